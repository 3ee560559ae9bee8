//! Rows of totals, which would count everything twice.

use std::collections::HashSet;

use crate::case::{Case, NameIndex, Site};
use crate::input::CaseFormat;
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::toml_text;
use crate::input::statements::{Statement, Statements};
use crate::input::vocabulary::{is_total, mentions_total};
use crate::tolerances::ROUNDED_TOTAL;

/// How many rows are added up, over all of a table's suspects.
const BUDGET: usize = 50_000_000;
/// The advice names this many totals to skip.
const MOST_LISTED: usize = 30;

/// The rows, among some that are suspected, whose amount is the sum of two or more rows above or below them.
fn adding_up(table: &Statements, suspects: &HashSet<usize>) -> HashSet<usize> {
    let mut found = HashSet::new();
    let mut budget = BUDGET;
    for (_, statements) in table
        .columns()
        .filter(|(slot, _)| slot.column.is_quantity && !suspects.is_empty())
    {
        let mut rows = Vec::from_iter(statements.iter().filter(|it| it.value.is_finite() && it.value > 0.0));
        rows.sort_by_key(|statement| statement.row);
        for (at, total) in rows
            .iter()
            .enumerate()
            .filter(|(_, it)| suspects.contains(&(it.row as usize)))
        {
            // A total is for one time, and may be for one product or over all.
            let mut sums_to = |run: &mut dyn Iterator<Item = &&Statement>, from_key: usize, skips_suspects: bool| {
                let parts = run.take_while(|_| budget.checked_sub(1).inspect(|left| budget = *left).is_some());
                let parts = parts.filter(|it| {
                    it.keys()[from_key..] == total.keys()[from_key..]
                        && !(skips_suspects && suspects.contains(&(it.row as usize)))
                });
                let sums = parts.scan(0.0, |sum, it| Some(*sum + it.value).inspect(|next| *sum = *next));
                let mut within = sums
                    .take_while(|sum| *sum <= total.value * (1.0 + ROUNDED_TOTAL))
                    .skip(1);
                within.any(|sum| sum >= total.value * (1.0 - ROUNDED_TOTAL))
            };
            // Another suspect may be a subtotal, or a real name.
            if [(0, true), (1, true), (0, false), (1, false)]
                .into_iter()
                .any(|(key, skips)| {
                    sums_to(&mut rows[..at].iter().rev(), key, skips) || sums_to(&mut rows[at + 1..].iter(), key, skips)
                })
            {
                found.insert(total.row as usize);
            }
        }
    }
    found
}

/// Each row comes with whether it is surely a total, and so a mistake.
fn report(table: &Statements, key: &str, rows: &[(usize, bool)], findings: &mut Findings) {
    let Some(slot) = table.table.slot(key) else { return };
    let names = NameIndex::of(rows.iter().map(|&(row, _)| table.table.text(row, slot)));
    let skipped = Vec::from_iter(names.iter().take(MOST_LISTED).map(toml_text));
    let skipped = if skipped.len() == 1 {
        skipped.concat()
    } else {
        format!("[{}]", skipped.join(", "))
    };
    for &(row, is_sure) in rows {
        let name = table.table.text(row, slot);
        let at = table.table.cell_at(row, slot);
        let message = format!("{} looks like a row of totals, not a {key}", quoted(name));
        let skipping = table
            .table
            .part(row)
            .advice(format_args!("skip = {{ {key} = {skipped} }}"));
        let remedy = format!("remove such rows, or {skipping}; if it is a {key}, rename it");
        if is_sure {
            findings.error_with_remedy(at, message, &remedy)
        } else {
            findings.warn_with_remedy(at, message, &remedy)
        }
    }
}

/// The rows of a table that have one of these names under a key.
fn rows_named(table: &Statements, key: &str, names: &NameIndex) -> HashSet<usize> {
    let Some(slot) = table.table.slot(key).filter(|_| !names.is_empty()) else {
        return HashSet::new();
    };
    table
        .table
        .rows()
        .filter(|&row| names.find(table.table.text(row, slot)).is_some())
        .collect()
}

fn in_order(rows: HashSet<usize>) -> Vec<usize> {
    let mut rows = Vec::from_iter(rows);
    rows.sort_unstable();
    rows
}

/// Totals over products, or over sizes. Format 1 has always read them, so there they only draw a warning.
/// `names` are all of the case's.
pub fn check_key(table: &Statements, key: &str, names: &NameIndex, format: CaseFormat, findings: &mut Findings) {
    let suspects = rows_named(
        table,
        key,
        &NameIndex::of(names.iter().filter(|name| names.len() > 1 && mentions_total(name))),
    );
    let adding = adding_up(table, &suspects);
    let slot = table.table.slot(key);
    let is_one = |row: &usize| adding.contains(row) || slot.is_some_and(|slot| is_total(table.table.text(*row, slot)));
    let totals = in_order(suspects)
        .into_iter()
        .filter(is_one)
        .map(|row| (row, format != CaseFormat::One));
    report(table, key, &Vec::from_iter(totals), findings);
}

/// Totals over the sites of one role. A company may be called Total, so the name alone isn't enough where it has lanes.
pub fn check_sites(
    case: &Case,
    table: &Statements,
    role: &str,
    named_by_lanes: &dyn Fn(Site) -> bool,
    findings: &mut Findings,
) {
    let suspects = Vec::from_iter(
        case.sites()
            .filter(|&site| site.role() == role && mentions_total(case.site_name(site))),
    );
    if suspects.is_empty() {
        return;
    }
    let names = NameIndex::of(suspects.iter().map(|&site| case.site_name(site)));
    let linked = HashSet::<_>::from_iter(case.lanes.iter().flat_map(|lane| [lane.from, lane.to]));
    let rows = rows_named(table, role, &names);
    let adding = adding_up(table, &rows);
    let verdict = |row: usize| {
        let name = table.table.text(row, table.table.slot(role)?);
        let site = suspects[names.find(name)?];
        let is_old = table.table.part(row).schema.format == CaseFormat::One;
        let is_sure = match (linked.contains(&site), named_by_lanes(site)) {
            // It can't be used, and a warning says so.
            (false, _) if site.customer().is_none() => None,
            (false, _) if is_total(name) => Some(true),
            (_, is_named) if adding.contains(&row) && (!is_named || is_total(name)) => Some(!is_old),
            (_, false) if is_total(name) => Some(false),
            _ => None,
        };
        Some((row, is_sure?))
    };
    report(
        table,
        role,
        &Vec::from_iter(in_order(rows).into_iter().filter_map(verdict)),
        findings,
    );
}
