//! Looks at a heap of files, and drafts the case.toml that maps them.
//!
//! Lists of sites go first, as their headers say the most. The names in them then show what the sides of each matrix
//! are, and which lanes lead where. Nothing here decides an answer: the draft is for its owner to read, and each guess
//! in it has a comment.

mod draft;
mod gaps;
mod lists;
mod matrices;
mod site_lists;
mod survey;

use std::path::Path;

use anyhow::{Result, ensure};

use self::draft::{BlockDraft, KnownNames, comment, toml_list};
use self::matrices::Matrix;
use self::survey::{LeftUnread, Surveyed};
use super::files::{CaseFolder, naming};
use super::findings::Findings;
use super::schema::{GOALS, PERIODS, RULES, SCENARIOS, SERVICE, TABLES};
use crate::case::{Case, NameIndex};

pub struct DraftedSettings {
    /// The text of case.toml.
    pub text: String,
    pub guesses: usize,
    /// The number of files and sheets that are left unread, in whole or in part.
    pub unread: usize,
}

pub fn draft_settings(path: &Path) -> Result<DraftedSettings> {
    let shown = path.display();
    ensure!(
        !path.is_file(),
        "{shown}: is a file; name the folder that holds your files"
    );
    let mut findings = Findings::default();
    let folder = CaseFolder::open(path, &[], &mut findings);
    let (mut folder, _) = findings.conclude(folder)?;
    let (tables, unreadable) = survey::survey(&mut folder, &mut Findings::default());
    ensure!(!tables.is_empty(), "{shown}: holds no table in CSV or in a workbook");

    let mut text = comment(
        "Drafted by `scdgen import`. Check each guess, and then see the outcome with `scdgen check` and `scdgen tidy`.",
    );
    // Format 3 would refuse a column of statuses with words of its own. Without the line, it gets a warning.
    if !tables.iter().any(Surveyed::has_other_statuses) {
        text += "format = 3\n";
    }
    let has_settings = folder.files.iter().any(|file| naming::is_settings_file(file));
    if !has_settings && Case::load(path).is_ok_and(|case| case.warnings().is_empty()) {
        text += "\n";
        text += &comment("The files are read as they are, and need no source block.");
        return Ok(DraftedSettings {
            text,
            guesses: 0,
            unread: 0,
        });
    }

    let (drafts, mut unread) = draft_all(&tables);
    unread.extend(unreadable);
    if !unread.is_empty() {
        text += "\n";
        for LeftUnread { label, reason } in &unread {
            text += &comment(&format!("Left unread: {label}, as {reason}."));
        }
        let labels = toml_list(unread.iter().map(|table| &table.label));
        text += &format!("# If that is right, this says so:\n# ignore = {labels}\n");
    }
    for draft in &drafts {
        text += "\n";
        text += &draft.text();
    }
    let partly_unread = drafts.iter().filter(|draft| draft.leaves_unread()).count();
    Ok(DraftedSettings {
        text,
        guesses: drafts.iter().map(BlockDraft::guesses).sum(),
        unread: unread.len() + partly_unread,
    })
}

/// The blocks for all the tables that can be placed, and the tables that can't.
fn draft_all(tables: &[Surveyed]) -> (Vec<BlockDraft<'_>>, Vec<LeftUnread>) {
    let mut drafter = Drafter::default();
    let mut left: Vec<&Surveyed> = tables.iter().collect();
    left.retain(|table| !drafter.place_by_name(table));
    left.retain(|table| !drafter.place_tableau(table));
    // What one table names may place another that came before it.
    for _ in 0..2 {
        left.retain(|table| !drafter.place_site_list(table));
        left.retain(|table| !drafter.place_site_matrix(table));
    }
    let lane_ends: Vec<_> = left.iter().filter_map(|table| possible_ends(table)).collect();
    gaps::match_customers(&lane_ends, &mut drafter.drafts, &mut drafter.known);
    left.retain(|table| !drafter.place_lanes(table));

    let Drafter {
        mut known,
        mut drafts,
        mut lanes,
    } = drafter;
    let mut unread = gaps::add_costs(&mut lanes);
    for table in left {
        unread.push(LeftUnread::new(
            &table.label,
            "nothing says which of scdgen's tables it is",
        ));
    }
    drafts.extend(gaps::unlisted_origins(&lanes, &mut known));
    for draft in &mut lanes {
        gaps::check_destinations(draft, &known);
    }
    gaps::complete_sites(&mut drafts);
    drafts.extend(lanes);
    drafts.extend(gaps::lanes_by_distance(&drafts, &known));
    drafts.sort_by_key(|draft| TABLES.iter().position(|schema| schema.name == draft.schema.name));
    (drafts, unread)
}

/// The names that would be at the two ends, if a table were of lanes.
fn possible_ends(table: &Surveyed) -> Option<[NameIndex; 2]> {
    if let [first, second, ..] = table.texts[..] {
        return Some([table.names_in(first), table.names_in(second)]);
    }
    let matrix = Matrix::of(table)?;
    Some([matrix.side_names, matrix.top_names])
}

/// The blocks so far. Each method tries one way to read a table, and returns whether that fits.
#[derive(Default)]
struct Drafter<'a> {
    known: KnownNames,
    /// The blocks that aren't of lanes.
    drafts: Vec<BlockDraft<'a>>,
    lanes: Vec<BlockDraft<'a>>,
}

impl<'a> Drafter<'a> {
    /// Places a table that needs no guess, and whose names the others may use.
    fn place_by_name(&mut self, table: &'a Surveyed) -> bool {
        let schemas = [&SCENARIOS, &PERIODS, &GOALS, &RULES, &SERVICE];
        let Some(schema) = schemas.into_iter().find(|schema| table.is_named_for(schema)) else {
            return false;
        };
        let key = schema.keys[0].name;
        if let Some(index) = table.as_part(schema).position(key) {
            self.known.add(key, &table.names_in(index));
        }
        let mut draft = BlockDraft::new(schema, Some(table));
        draft.used.extend(table.columns());
        self.drafts.push(draft);
        true
    }

    fn place_tableau(&mut self, table: &'a Surveyed) -> bool {
        let Some(tableau) = Matrix::of(table).and_then(|matrix| matrix.into_tableau(&mut self.known)) else {
            return false;
        };
        self.drafts.extend([tableau.sources, tableau.customers]);
        self.lanes.push(tableau.lanes);
        true
    }

    fn place_site_list(&mut self, table: &'a Surveyed) -> bool {
        if !lists::is_of_lanes(table)
            && let Some(drafts) = site_lists::drafts(table, &mut self.known)
        {
            self.drafts.extend(drafts);
            return true;
        }
        false
    }

    fn place_site_matrix(&mut self, table: &'a Surveyed) -> bool {
        if !lists::is_of_lanes(table)
            && let Some(matrix) = Matrix::of(table)
            && let Some(drafts) = matrix.of_sites(&mut self.known)
        {
            self.drafts.extend(drafts);
            return true;
        }
        false
    }

    fn place_lanes(&mut self, table: &'a Surveyed) -> bool {
        let as_list = lists::of_lanes(table, &mut self.known);
        let Some(draft) = as_list.or_else(|| Matrix::of(table)?.of_lanes(&self.known)) else {
            return false;
        };
        self.lanes.push(draft);
        true
    }
}
