//! Rows of totals, which would count everything twice.

use std::collections::HashSet;

use indexmap::IndexSet;

use crate::case::{Case, NameIndex, Site};
use crate::input::CaseFormat;
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::{InputTable, Slot, toml_text};
use crate::input::statements::{Statement, Statements};
use crate::input::vocabulary::{is_total, mentions_total};
use crate::tolerances::ROUNDED_TOTAL;

/// At most this many rows are added up, over all of a table's suspects.
const BUDGET: usize = 50_000_000;
/// The advice names this many totals to skip.
const MOST_LISTED: usize = 30;

/// A row that is reported as a total.
struct Total {
    row: usize,
    /// The row is surely a total, and so a mistake. Otherwise it draws a warning.
    is_sure: bool,
}

/// Reports totals over products, or over sizes, as `key` says. `names` are all of the case's under that key.
pub fn check_key(statements: &Statements, key: &str, names: &NameIndex, format: CaseFormat, findings: &mut Findings) {
    let Some(slot) = statements.table.slot(key) else { return };
    if names.len() <= 1 {
        return;
    }
    let suspect_names = NameIndex::of(names.iter().filter(|name| mentions_total(name)));
    let suspects = rows_named(&statements.table, slot, &suspect_names);
    let sums = rows_that_are_sums(statements, &suspects);
    // Format 1 has always read such rows, so there they only draw a warning.
    let is_sure = format != CaseFormat::One;
    let mut totals = Vec::new();
    for row in suspects {
        if sums.contains(&row) || is_total(statements.table.text(row, slot)) {
            totals.push(Total { row, is_sure });
        }
    }
    report(&statements.table, slot, &totals, findings);
}

/// Reports totals over the sites of one role. A company may be called Total, so the name alone isn't enough where it
/// has lanes.
pub fn check_sites(
    case: &Case,
    statements: &Statements,
    role: &str,
    named_by_lanes: &dyn Fn(Site) -> bool,
    findings: &mut Findings,
) {
    let table = &statements.table;
    let Some(slot) = table.slot(role) else { return };
    let is_suspect = |&site: &Site| site.role() == role && mentions_total(case.site_name(site));
    let sites: Vec<Site> = case.sites().filter(is_suspect).collect();
    if sites.is_empty() {
        return;
    }
    let names = NameIndex::of(sites.iter().map(|&site| case.site_name(site)));
    let with_lanes: HashSet<Site> = case.lanes.iter().flat_map(|lane| [lane.from, lane.to]).collect();
    let suspects = rows_named(table, slot, &names);
    let sums = rows_that_are_sums(statements, &suspects);
    let mut totals = Vec::new();
    for row in suspects {
        let name = table.text(row, slot);
        let Some(index) = names.find(name) else { continue };
        let site = sites[index];
        let has_lanes = with_lanes.contains(&site);
        if !has_lanes && site.customer().is_none() {
            // The site can't be used, and another warning says so.
            continue;
        }
        let is_named = named_by_lanes(site);
        if !has_lanes && is_total(name) {
            totals.push(Total { row, is_sure: true });
        } else if sums.contains(&row) && (!is_named || is_total(name)) {
            let is_sure = table.part(row).schema.format != CaseFormat::One;
            totals.push(Total { row, is_sure });
        } else if !is_named && is_total(name) {
            totals.push(Total { row, is_sure: false });
        }
    }
    report(table, slot, &totals, findings);
}

/// The rows of a table that have one of these names in a column.
fn rows_named(table: &InputTable, slot: Slot, names: &NameIndex) -> IndexSet<usize> {
    if names.is_empty() {
        return IndexSet::new();
    }
    table
        .rows()
        .filter(|&row| names.find(table.text(row, slot)).is_some())
        .collect()
}

/// The suspect rows whose amount is the sum of two or more rows above or below them.
fn rows_that_are_sums(statements: &Statements, suspects: &IndexSet<usize>) -> HashSet<usize> {
    let mut sums = HashSet::new();
    if suspects.is_empty() {
        return sums;
    }
    let mut search = SumSearch {
        suspects,
        budget: BUDGET,
    };
    for (slot, column) in statements.columns() {
        if !slot.column.is_quantity {
            continue;
        }
        let is_amount = |statement: &&Statement| statement.value.is_finite() && statement.value > 0.0;
        let mut amounts: Vec<&Statement> = column.iter().filter(is_amount).collect();
        amounts.sort_by_key(|amount| amount.row);
        for (index, amount) in amounts.iter().enumerate() {
            let row = amount.row as usize;
            if suspects.contains(&row) && search.is_sum(amount, &amounts[..index], &amounts[index + 1..]) {
                sums.insert(row);
            }
        }
    }
    sums
}

struct SumSearch<'a> {
    suspects: &'a IndexSet<usize>,
    /// How many more rows may be looked at.
    budget: usize,
}

impl SumSearch<'_> {
    /// Whether an amount is the sum of some that come just before it, or just after it.
    fn is_sum(&mut self, total: &Statement, above: &[&Statement], below: &[&Statement]) -> bool {
        let suspects = self.suspects;
        // Another suspect may be a subtotal, or a real name.
        for skips_suspects in [true, false] {
            // A total is for one period and scenario, and may be for one product or over all.
            for is_over_products in [false, true] {
                let counts = |term: &Statement| {
                    (is_over_products || term.product == total.product)
                        && term.period == total.period
                        && term.scenario == total.scenario
                        && !(skips_suspects && suspects.contains(&(term.row as usize)))
                };
                if self.reaches(total.value, above.iter().rev().copied(), counts)
                    || self.reaches(total.value, below.iter().copied(), counts)
                {
                    return true;
                }
            }
        }
        false
    }

    /// Whether the running sum of two or more terms that count comes to the total, apart from rounding.
    fn reaches<'s>(
        &mut self,
        total: f64,
        terms: impl Iterator<Item = &'s Statement>,
        counts: impl Fn(&Statement) -> bool,
    ) -> bool {
        let mut sum = 0.0;
        let mut added = 0;
        for term in terms {
            if self.budget == 0 {
                return false;
            }
            self.budget -= 1;
            if !counts(term) {
                continue;
            }
            sum += term.value;
            added += 1;
            if sum > total * (1.0 + ROUNDED_TOTAL) {
                return false;
            }
            if added > 1 && sum >= total * (1.0 - ROUNDED_TOTAL) {
                return true;
            }
        }
        false
    }
}

fn report(table: &InputTable, slot: Slot, totals: &[Total], findings: &mut Findings) {
    let key = slot.column.name;
    let names = NameIndex::of(totals.iter().map(|total| table.text(total.row, slot)));
    let listed: Vec<String> = names.iter().take(MOST_LISTED).map(toml_text).collect();
    let skipped = match &listed[..] {
        [only] => only.clone(),
        _ => format!("[{}]", listed.join(", ")),
    };
    for &Total { row, is_sure } in totals {
        let location = table.cell_at(row, slot);
        let message = format!(
            "{} looks like a row of totals, not a {key}",
            quoted(table.text(row, slot))
        );
        let skipping = table.part(row).advice(format_args!("skip = {{ {key} = {skipped} }}"));
        let remedy = format!("remove such rows, or {skipping}; if it is a {key}, rename it");
        if is_sure {
            findings.error_with_remedy(location, message, &remedy);
        } else {
            findings.warn_with_remedy(location, message, &remedy);
        }
    }
}
