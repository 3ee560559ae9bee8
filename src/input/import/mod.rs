//! Looks at a heap of files, and drafts the case.toml that maps them.
//!
//! Lists of sites go first, as their headers say the most. The names in them then show what the sides of each matrix
//! are, and which lanes lead where. Nothing here decides an answer: the draft is for its owner to read, and each guess
//! in it has a comment.

mod draft;
mod gaps;
mod lists;
mod matrices;
mod survey;

use std::path::Path;

use anyhow::{Result, ensure};

use self::draft::{BlockDraft, KnownNames, comment, toml_list};
use self::matrices::Crosstab;
use self::survey::Surveyed;
use super::files::{CaseFolder, naming};
use super::findings::Findings;
use super::schema::{GOALS, PERIODS, RULES, SCENARIOS, SERVICE, TABLES};
use crate::case::Case;

pub struct DraftedSettings {
    /// Of case.toml.
    pub text: String,
    pub guesses: usize,
    /// The files and sheets that are left unread, in whole or in part.
    pub unread: usize,
}

/// A table that needs no guess, and whose names the others may use.
fn by_its_name<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Option<Vec<BlockDraft<'a>>> {
    let schema = table.own_table().filter(|own| {
        [&SCENARIOS, &PERIODS, &GOALS, &RULES, &SERVICE]
            .iter()
            .any(|it| it.name == own.name)
    })?;
    let key = schema.keys[0].name;
    let mut draft = BlockDraft::new(schema, Some(table));
    table
        .as_part(schema)
        .position(key)
        .inspect(|&at| known.add(key, &table.names_in(at)));
    draft.used.extend(table.numbers.iter().chain(&table.texts));
    Some(vec![draft])
}

/// The blocks for all that can be placed, and the label of each table that can't, with the reason.
fn draft_all(tables: &[Surveyed]) -> (Vec<BlockDraft<'_>>, Vec<(String, String)>) {
    let mut known = KnownNames::default();
    let mut drafts = Vec::new();
    let mut left = Vec::from_iter(tables);
    left.retain(|table| {
        by_its_name(table, &mut known)
            .map(|found| drafts.extend(found))
            .is_none()
    });
    let mut lanes = Vec::new();
    left.retain(|table| {
        let found = Crosstab::of(table).and_then(|matrix| matrix.into_tableau(&mut known));
        found
            .map(|(sites, arcs)| (drafts.extend(sites), lanes.push(arcs)))
            .is_none()
    });
    // What one table names may place another that came before it.
    for _ in 0..2 {
        left.retain(|table| {
            let is_open = !lists::is_of_lanes(table);
            is_open
                .then(|| lists::of_sites(table, &mut known))
                .flatten()
                .map(|found| drafts.extend(found))
                .is_none()
        });
        left.retain(|table| {
            let matrix = Crosstab::of(table).filter(|_| !lists::is_of_lanes(table));
            matrix
                .and_then(|matrix| matrix.of_sites(&mut known))
                .map(|found| drafts.extend(found))
                .is_none()
        });
    }
    let ends_of = |table: &&Surveyed| match table.texts[..] {
        [one, other, ..] => Some([one, other].map(|at| table.names_in(at))),
        _ => Crosstab::of(table).map(|matrix| matrix.names),
    };
    gaps::match_customers(
        &Vec::from_iter(left.iter().filter_map(ends_of)),
        &mut drafts,
        &mut known,
    );
    left.retain(|table| {
        lists::of_lanes(table, &mut known)
            .or_else(|| Crosstab::of(table)?.of_lanes(&known))
            .map(|it| lanes.push(it))
            .is_none()
    });
    let mut unread = gaps::add_costs(&mut lanes);
    unread.extend(left.iter().map(|table| {
        (
            table.label.clone(),
            "nothing says which of scdgen's tables it is".to_owned(),
        )
    }));
    drafts.extend(gaps::unlisted_sites(&mut lanes, &mut known));
    gaps::complete_sites(&mut drafts);
    drafts.extend(lanes);
    drafts.extend(gaps::lanes_by_distance(&drafts, &known));
    drafts.sort_by_key(|draft| TABLES.iter().position(|schema| schema.name == draft.schema.name));
    (drafts, unread)
}

pub fn draft_settings(path: &Path) -> Result<DraftedSettings> {
    ensure!(
        !path.is_file(),
        "{}: is a file; name the folder that holds your files",
        path.display()
    );
    let mut findings = Findings::default();
    let folder = CaseFolder::open(path, &[], &mut findings);
    let (mut folder, _) = findings.conclude(folder)?;
    let (tables, others) = survey::survey(&mut folder, &mut Findings::default());
    ensure!(
        !tables.is_empty(),
        "{}: holds no table in CSV or in a workbook",
        path.display()
    );
    let mut text = comment(
        "Drafted by `scdgen import`. Check each guess, and then see the outcome with `scdgen check` and `scdgen tidy`.",
    );
    // Format 3 would refuse a column of statuses with words of its own. Without the line, it gets a warning.
    if !tables.iter().any(Surveyed::has_other_statuses) {
        text += "format = 3\n";
    }
    let has_settings = folder.files.iter().any(|file| naming::is_settings_file(file));
    if !has_settings && Case::load(path).is_ok_and(|case| case.warnings().is_empty()) {
        return Ok(DraftedSettings {
            text: text + "\n" + &comment("The files are read as they are, and need no source block."),
            guesses: 0,
            unread: 0,
        });
    }
    let (drafts, mut unread) = draft_all(&tables);
    unread.extend(others.into_iter().map(|(label, reason)| (label, reason.to_owned())));
    if !unread.is_empty() {
        text += "\n";
        text.extend(
            unread
                .iter()
                .map(|(label, reason)| comment(&format!("Left unread: {label}, as {reason}."))),
        );
        text += &format!(
            "# If that is right, this says so:\n# ignore = {}\n",
            toml_list(unread.iter().map(|(label, _)| label))
        );
    }
    for draft in &drafts {
        text += &format!("\n{}", draft.text()?);
    }
    let guesses = drafts.iter().map(BlockDraft::guesses).sum();
    let partly = drafts.iter().filter(|draft| draft.leaves_unread()).count();
    Ok(DraftedSettings {
        text,
        guesses,
        unread: unread.len() + partly,
    })
}
