//! Finds the periods and the scenarios that only a column of a long table lists.

use super::draft::{BlockDraft, KnownNames};
use super::survey::Surveyed;
use crate::case::quoted;
use crate::input::findings::quoted_list;
use crate::input::schema::{CUSTOMERS, PERIODS, SCENARIOS};
use crate::input::sheet::toml_text;

/// A column with more values than this has the days of order lines, and no periods that a design would be made for.
const MOST_LISTED: usize = 120;

/// The block that lists a column's values as periods or as scenarios. Any other key needs none.
pub fn listing<'a>(table: &'a Surveyed, key: &'static str, column: usize) -> Option<BlockDraft<'a>> {
    let schema = [&PERIODS, &SCENARIOS]
        .into_iter()
        .find(|schema| schema.keys[0].name == key)?;
    let names = table.names_in(column);
    let listed = quoted_list(names.iter());
    let mut draft = BlockDraft::new(schema, Some(table));
    draft.map(key, column);
    draft.skip_stray_rows(&[column], &[column]);
    draft.state("ignore", toml_text("*"));
    let probability = table
        .as_part(&SCENARIOS)
        .position("probability")
        .filter(|&other| table.determines(&[column], other));
    if schema.is(&PERIODS) {
        draft.guess(format_args!(
            "{listed} are periods in this order, each with the whole of every capacity and fixed cost"
        ));
    } else if let Some(probability) = probability {
        draft.map("probability", probability);
        draft.explain(format_args!(
            "{} has one value for each scenario",
            quoted(table.heading(probability))
        ));
    } else {
        draft.guess(format_args!("the scenarios {listed} are each as likely as any other"));
        draft.set("probability", &format!("1/{}", names.len()));
    }
    Some(draft)
}

/// The blocks for a list whose rows are told apart only by a column of periods or scenarios that no table lists.
pub fn drafts<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Vec<BlockDraft<'a>> {
    let part = table.as_part(&CUSTOMERS);
    let keyed: Vec<(&str, usize)> = ["period", "scenario"]
        .into_iter()
        .filter_map(|key| Some((key, part.position(key)?)))
        .collect();
    let mut keys: Vec<usize> = table.texts.iter().copied().chain(part.position("customer")).collect();
    keys.extend(keyed.iter().map(|&(_, column)| column));

    let mut drafts = Vec::new();
    for &(key, column) in &keyed {
        let others: Vec<usize> = keys.iter().copied().filter(|&other| other != column).collect();
        let names = table.names_in(column);
        let tells_rows_apart = !others.is_empty() && !table.is_unique_by(&others) && table.is_unique_by(&keys);
        if tells_rows_apart && names.len() <= MOST_LISTED && !known.has_any(key) {
            known.add(key, &names);
            drafts.extend(listing(table, key, column));
        }
    }
    drafts
}
