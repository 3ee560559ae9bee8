//! A plan's road map, with a column for each period.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::case::{ChoiceRecord, name_with_size};
use crate::report::page::{Kind, PageTable};
use crate::report::profit::Money;
use crate::report::text::printable;
use crate::results::{CaseSummary, PeriodFigures, Role, Row, Table};

/// The periods, the state of each site in each, and the figures of each. It is null for a case without periods.
pub fn road_map(row: &Row, table: &Table) -> Value {
    if row.periods.is_empty() {
        return Value::Null;
    }
    let periods: Vec<String> = row.periods.iter().map(|period| printable(&period.period)).collect();
    let figure_table = PageTable::of(&PeriodFigures::sheet(&row.periods), Money::of(table));
    let mut figures = Vec::new();
    for column in figure_table.columns {
        if column.kind == Kind::Number {
            figures.push(json!([column.heading, column.cells]));
        }
    }
    json!({ "periods": periods, "sites": site_lines(row), "figures": figures })
}

/// A line for each facility that is ever open or closed, and for each contracted supplier.
fn site_lines(row: &Row) -> Vec<Value> {
    let mut lines = Vec::new();
    let openings = row.choices_of("open");
    for (choice, open_periods) in &openings {
        let sized_name = name_with_size(&choice.site, &choice.size);
        let name = if row.open.contains(&sized_name) {
            &sized_name
        } else {
            &choice.site
        };
        lines.push(site_line(row, name, |period| {
            if period.opens.contains(name) {
                Some("opens")
            } else if period.resizes.contains(name) {
                Some("resizes")
            } else if period.closes.contains(&choice.site) {
                Some("closes")
            } else {
                open_periods
                    .contains(&period.period.as_str())
                    .then(|| if_certain(row, choice, period, "open"))
            }
        }));
    }
    for closure in row.choices_of("close").keys() {
        let site = &closure.site;
        let has_line = openings.keys().any(|opening| opening.site == *site);
        if !has_line {
            lines.push(site_line(row, site, |period| {
                period.closes.contains(site).then_some("closes")
            }));
        }
    }
    for (contract, contract_periods) in row.choices_of("supplier") {
        lines.push(site_line(row, &contract.site, |period| {
            contract_periods
                .contains(&period.period.as_str())
                .then(|| if_certain(row, &contract, period, "contracted"))
        }));
    }
    lines
}

/// `state` if every scenario takes a choice in a period, and else the state that says that only some do.
fn if_certain(row: &Row, choice: &ChoiceRecord, period: &PeriodFigures, state: &'static str) -> &'static str {
    let is_partial = |record: &ChoiceRecord| {
        !record.scenarios.is_empty() && record.period == period.period && record.timeless() == *choice
    };
    if row.policy.is_some() && row.design.iter().any(is_partial) {
        "maybe"
    } else {
        state
    }
}

/// A site's name, and for each period its state or empty text. The page uses a state as a word and as a CSS class.
fn site_line(row: &Row, name: &str, state_in: impl Fn(&PeriodFigures) -> Option<&'static str>) -> Value {
    let states: Vec<&str> = row
        .periods
        .iter()
        .map(|period| state_in(period).unwrap_or(""))
        .collect();
    json!([printable(name), states])
}

/// For each of a case's periods, the indexes of the sites that are open facilities in it.
pub fn open_in_each_period(row: &Row, summary: &CaseSummary) -> Vec<Vec<usize>> {
    summary
        .periods
        .iter()
        .map(|period| open_in(period, row, summary))
        .collect()
}

fn open_in(period: &str, row: &Row, summary: &CaseSummary) -> Vec<usize> {
    let open: HashSet<&String> = row
        .design
        .iter()
        .filter(|choice| choice.decision == "open" && choice.period == period)
        .map(|choice| &choice.site)
        .collect();
    let mut indexes = Vec::new();
    for (index, site) in summary.sites.iter().enumerate() {
        if site.role == Role::Facility && open.contains(&site.name) {
            indexes.push(index);
        }
    }
    indexes
}

/// Text such as " (2027 to 2029, 2031)" for some of the periods, or nothing for all of them.
pub fn spans(chosen: &[&str], all: &[String]) -> String {
    if chosen.len() >= all.len() {
        return String::new();
    }
    let is_chosen = |period: &String| chosen.contains(&period.as_str());
    let mut spans = Vec::new();
    for run in all.chunk_by(|period, next| is_chosen(period) == is_chosen(next)) {
        match run {
            [only] if is_chosen(only) => spans.push(only.clone()),
            [first, .., last] if is_chosen(first) => spans.push(format!("{first} to {last}")),
            _ => {}
        }
    }
    format!(" ({})", spans.join(", "))
}
