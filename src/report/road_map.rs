//! The road maps and the policies of a table's designs, for people.

use indexmap::IndexMap;
use indexmap::map::Entry;

use super::page::{Page, PageTable};
use super::profit::Money;
use crate::results::{Cell, PeriodFigures, PolicyStep, Row, Sheet, Table};

/// The row whose road map is shown for a design, which is the one of least mean that has the design.
struct ShownRow<'a> {
    row: &'a Row,
    /// Whether other rows have the same design.
    is_shared: bool,
}

/// One row for each design that has periods or a policy, in the order of the designs' first use.
fn shown_rows(table: &Table) -> Vec<ShownRow<'_>> {
    let mean = |row: &Row| row.figures.map(|figures| figures.mean);
    let mut by_design: IndexMap<_, ShownRow> = IndexMap::new();
    for row in table
        .rows
        .iter()
        .filter(|row| !row.periods.is_empty() || row.policy.is_some())
    {
        match by_design.entry(&row.design) {
            Entry::Vacant(entry) => {
                entry.insert(ShownRow { row, is_shared: false });
            }
            Entry::Occupied(entry) => {
                let shown = entry.into_mut();
                shown.is_shared = true;
                if mean(row) < mean(shown.row) {
                    shown.row = row;
                }
            }
        }
    }
    by_design.into_values().collect()
}

/// The road maps as one table. A case without periods has none, and nor has a table without plans.
pub fn grid(table: &Table) -> Option<PageTable> {
    let shown_rows = shown_rows(table);
    if shown_rows.iter().all(|shown| shown.row.periods.is_empty()) {
        return None;
    }

    let shows_ids = table.rows.len() > 1;
    let together = PeriodFigures::sheet(shown_rows.iter().flat_map(|shown| &shown.row.periods));
    let mut sheet = Sheet::new("road_map", "Road map", "id", []).and_columns(together.columns);
    let mut lines = together.rows.into_iter();
    for ShownRow { row, .. } in shown_rows {
        for (period, line) in lines.by_ref().take(row.periods.len()).enumerate() {
            let id = if period == 0 && shows_ids {
                Cell::Text(row.id.clone())
            } else {
                Cell::Blank
            };
            sheet.rows.push([vec![id], line].concat());
        }
    }
    Some(PageTable::of(&sheet, Money::of(table)))
}

/// The steps of the policies that change facilities or suppliers, as one table.
pub fn policy_grid(table: &Table) -> Option<PageTable> {
    let shows_ids = table.rows.len() > 1;
    let mut sheet = Sheet::new("policy", "Policy", "id", []).and_columns(PolicyStep::COLUMNS.split(' '));
    for ShownRow { row, .. } in shown_rows(table) {
        for (place, step) in steps_of_sites(row).take(Page::TEXT_LINES).enumerate() {
            let id = Cell::text(Some(row.id.as_str()).filter(|_| place == 0 && shows_ids));
            sheet.rows.push([vec![id], step.cells()].concat());
        }
    }
    (!sheet.rows.is_empty()).then(|| PageTable::of(&sheet, Money::of(table)))
}

fn steps_of_sites(row: &Row) -> impl Iterator<Item = &PolicyStep> {
    let steps = row.policy.iter().flat_map(|policy| &policy.steps);
    steps.filter(|step| step.is_of_sites)
}

/// The note that says how to read the policies, if there are any.
pub fn policy_note(table: &Table) -> Option<String> {
    let policies: Vec<_> = table
        .rows
        .iter()
        .filter_map(|row| Some((row, row.policy.as_ref()?)))
        .collect();
    policies.first()?;

    let mut note =
        "Commit only to what the policy decides now. The open facilities are those of any scenario, and a road \
                    map lists only the changes that all scenarios make."
            .to_owned();
    let is_abridged = policies
        .iter()
        .any(|(row, policy)| steps_of_sites(row).count().min(Page::TEXT_LINES) < policy.steps.len());
    if is_abridged {
        note += " The policy has more steps than are shown, and with --out a plan's policy.csv lists them all.";
    }
    Some(note)
}

/// The note that says how to read the road maps, if there are any.
pub fn note(table: &Table) -> Option<String> {
    let shown_rows = shown_rows(table);
    if shown_rows.iter().all(|shown| shown.row.periods.is_empty()) {
        return None;
    }

    let mut note = "A road map's figures are means over the scenarios, with stock at each period's end.".to_owned();
    if shown_rows.iter().any(|shown| shown.is_shared) {
        note += " A design that several rows share is shown for the one of least mean.";
    }
    Some(note)
}
