//! Designs and their differences as phrases.

use super::text::printable;
use crate::case::name_with_size;
use crate::input::listed;
use crate::results::{CaseSummary, PeriodFigures, PolicyOutline, Row, SiteSummary, Variation};

/// A list such as "A, B and C", or the first few "and 20 more".
pub fn names(names: &[impl AsRef<str>]) -> String {
    listed(names.iter().map(|name| printable(name.as_ref())), names.len())
}

/// A clause such as "open B and C" for each verb that has any names.
fn clauses(names_by_verb: &[(&str, &[String])]) -> Vec<String> {
    let mut clauses = Vec::new();
    for (verb, objects) in names_by_verb {
        if !objects.is_empty() {
            clauses.push(format!("{verb} {}", names(objects)));
        }
    }
    clauses
}

/// What turns the base into this row's design.
pub fn changes(variation: &Variation) -> String {
    let clauses = clauses(&[
        ("add", &variation.opened),
        ("drop", &variation.closed),
        ("change the timing of", &variation.retimed),
    ]);
    if clauses.is_empty() {
        return "the same sites, with other contracts or sources".to_owned();
    }
    clauses.join(", ")
}

/// The name under which a site is open at first.
fn first_open_name(row: &Row, site: &SiteSummary) -> Option<String> {
    let mut names = site.open_names();
    names.retain(|name| row.open.contains(name));
    if names.len() <= 1 {
        return names.pop();
    }
    let first = row
        .design
        .iter()
        .find(|choice| choice.decision == "open" && choice.site == site.name)?;
    Some(name_with_size(&first.site, &first.size))
}

/// A phrase such as "Leeds (large) in 2028" for each change of size.
fn later_sizes(row: &Row) -> Vec<String> {
    let changes = row
        .periods
        .iter()
        .flat_map(|period| period.resizes.iter().map(move |name| (name, period)));
    changes
        .map(|(name, period)| with_period(name, Some(period), row))
        .collect()
}

/// What a policy asks of a director today.
fn commitments(policy: &PolicyOutline) -> String {
    let now = policy
        .steps
        .iter()
        .filter(|step| step.is_of_sites && step.known.is_none());
    let actions: Vec<String> = now.map(|step| printable(&step.dated_action())).collect();
    if actions.is_empty() {
        return "commit to no facility yet".to_owned();
    }
    format!("{}; let the later decisions wait", actions.join("; "))
}

/// What must be done to have a row's facilities, and when.
pub fn action(row: &Row, summary: &CaseSummary) -> String {
    if let Some(policy) = &row.policy {
        return commitments(policy);
    }
    let mut kept = Vec::new();
    let mut resized = Vec::new();
    let mut opened = Vec::new();
    let mut closed = Vec::new();
    for site in &summary.sites {
        // The name under which a site is open tells its size.
        let open_name = first_open_name(row, site);
        if !site.is_existing {
            if let Some(name) = open_name {
                let opening = row.periods.iter().find(|period| period.opens.contains(&name));
                opened.push(with_period(&name, opening, row));
            }
            continue;
        }
        let closing = row.periods.iter().find(|period| period.closes.contains(&site.name));
        match (open_name, closing) {
            (Some(name), None) if site.is_resized_to(&name) => resized.push(name),
            (Some(name), None) => kept.push(name),
            _ => closed.push(with_period(&site.name, closing, row)),
        }
    }
    let clauses = clauses(&[
        ("keep", &kept),
        ("rebuild as", &resized),
        ("open", &opened),
        ("change size to", &later_sizes(row)),
        ("close", &closed),
    ]);
    if clauses.is_empty() {
        return "open no facility".to_owned();
    }
    clauses.join("; ")
}

/// A phrase such as "Leeds in 2028". The period is left out where the row has only one.
fn with_period(name: &str, period: Option<&PeriodFigures>, row: &Row) -> String {
    match period {
        Some(period) if row.periods.len() > 1 => format!("{name} in {}", period.period),
        _ => name.to_owned(),
    }
}
