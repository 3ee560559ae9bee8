//! Looks at a heap of files, and drafts the case.toml that maps them.
//!
//! `evidence` first finds what the values show. Lists of sites go next, as their headers say the most. The names in them
//! then show what the sides of each matrix are, and which lanes lead where. Nothing here decides an answer: what is sure
//! is written, a guess that changes a number is marked so that the case warns of it, and the rest is left as a choice.

mod draft;
mod evidence;
mod gaps;
mod lists;
mod long_tables;
mod matrices;
mod order_lines;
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
use crate::input::schema::{ACTUALS, CUSTOMERS, FACILITIES, HISTORY, RATES, Schema};
use crate::input::sheet::toml_text;
use crate::input::vocabulary::has_word;

pub struct DraftedSettings {
    /// The text of case.toml.
    pub text: String,
    pub guesses: usize,
    /// The questions that are left to the user.
    pub choices: Vec<String>,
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
    let (mut tables, unreadable) = survey::survey(&mut folder, &mut Findings::default());
    evidence::gather(&mut tables);
    ensure!(!tables.is_empty(), "{shown}: holds no table in CSV or in a workbook");

    let mut text = comment(
        "Drafted by `scdgen import`. Each guess warns until you have checked and removed it. Settle what is left to choose, and \
 then see the outcome with `scdgen check` and `scdgen tidy`.",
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
            choices: Vec::new(),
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
        let reads_its_file = |other: &BlockDraft| {
            let is_same_file = other
                .table
                .zip(draft.table)
                .is_some_and(|(one, other)| std::ptr::eq(one, other));
            is_same_file && !std::ptr::eq(other, draft) && !other.has("names")
        };
        text += &draft.text(drafts.iter().any(reads_its_file));
    }
    let partly_unread = drafts.iter().filter(|draft| draft.leaves_unread()).count();
    Ok(DraftedSettings {
        text,
        guesses: drafts.iter().map(BlockDraft::guess_count).sum(),
        choices: drafts
            .iter()
            .flat_map(BlockDraft::choices)
            .map(|choice| choice.question.clone())
            .collect(),
        unread: unread.len() + partly_unread,
    })
}

/// The blocks for all the tables that can be placed, and the tables that can't.
fn draft_all(tables: &[Surveyed]) -> (Vec<BlockDraft<'_>>, Vec<LeftUnread>) {
    let mut drafter = Drafter::default();
    let mut left: Vec<&Surveyed> = tables.iter().collect();
    left.retain(|table| !drafter.place_by_name(table));
    for &table in &left {
        drafter.drafts.extend(long_tables::drafts(table, &mut drafter.known));
        if let Some((from, to)) = lists::ends_in_header(table) {
            drafter.known.add("from", &table.names_in(from));
            drafter.known.add("to", &table.names_in(to));
        }
    }
    left.retain(|table| !drafter.place_tableau(table));
    // The tables that others refer to go first, and what one table names may place another that came before it.
    left.retain(|table| table.referred_to.is_empty() || !drafter.place_site_list(table));
    left.retain(|table| !drafter.place_history(table));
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
        unread.push(LeftUnread::new(&table.label, &why_unplaced(table)));
    }
    drafts.extend(gaps::unlisted_origins(&lanes, &mut known));
    for draft in &mut lanes {
        gaps::check_destinations(draft, &known);
    }
    gaps::complete_sites(&mut drafts);
    drafts.extend(lanes);
    gaps::settle_places(&mut drafts);
    drafts.extend(gaps::unpriced_lanes(&drafts, &known));
    drafts.sort_by_key(|draft| TABLES.iter().position(|schema| schema.name == draft.schema.name));
    (drafts, unread)
}

/// Why no block reads a table, and what would.
fn why_unplaced(table: &Surveyed) -> String {
    let figure_of = |schema: &'static Schema| {
        let found = lists::matches(table, schema).into_iter();
        let mut figures = found.filter(|found| schema.column(found.name).is_some_and(|column| column.is_quantity));
        figures.next().map(|figure| (schema, figure))
    };
    match [&CUSTOMERS, &FACILITIES].into_iter().find_map(figure_of) {
        Some((schema, figure)) if site_lists::key_column(table, schema).is_none() => format!(
            "no column of it names a site. If it is about one, give it a block for each table, such as one with table = \"{}\", \
             columns = {{ {} = {} }} and set = {{ {} = \"its name\" }}",
            schema.name,
            figure.name,
            toml_text(&table.reference(figure.index)),
            schema.keys[0].name
        ),
        _ if has_word(&table.name, "tariff tariffs rate rates") => {
            "its names are no sites. If it is a carrier's rates, give it a block with table = \"rates\" and \
             set = { rate_card = \"its name\" }"
                .to_owned()
        }
        _ => "nothing says which of scdgen's tables it is".to_owned(),
    }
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
        let schemas = [
            &SCENARIOS, &PERIODS, &GOALS, &RULES, &SERVICE, &RATES, &HISTORY, &ACTUALS,
        ];
        let Some(schema) = schemas.into_iter().find(|schema| table.is_named_for(schema)) else {
            return false;
        };
        let key = schema.keys[0].name;
        if let Some(index) = table.as_part(schema).position(key) {
            self.known.add(key, &table.names_in(index));
        }
        let mut draft = BlockDraft::new(schema, Some(table));
        draft.used.extend(table.columns().chain(table.dates.iter().copied()));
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

    fn place_history(&mut self, table: &'a Surveyed) -> bool {
        let drafts =
            order_lines::of_history(table, &mut self.known).or_else(|| Some(vec![order_lines::of_ledger(table)?]));
        drafts.map(|drafts| self.drafts.extend(drafts)).is_some()
    }

    fn is_of_lanes(&self, table: &Surveyed) -> bool {
        lists::named_ends(table)
            .or_else(|| lists::ends_by_links(table, &self.known))
            .is_some()
    }

    fn place_site_list(&mut self, table: &'a Surveyed) -> bool {
        if !self.is_of_lanes(table)
            && let Some(drafts) = site_lists::drafts(table, &mut self.known)
        {
            self.drafts.extend(drafts);
            return true;
        }
        false
    }

    fn place_site_matrix(&mut self, table: &'a Surveyed) -> bool {
        if !self.is_of_lanes(table)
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
