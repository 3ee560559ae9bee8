//! A plan's road map, with a column for each period.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::case::name_with_size;
use crate::report::page::{Kind, PageTable};
use crate::report::pareto::{choices_of, money_of};
use crate::report::text::printable;
use crate::results::{CaseSummary, PeriodFigures, Role, Row, Table};

/// " (2027 to 2029, 2031)" for some of the periods, or nothing for all of them.
pub fn spans(own: &[&str], all: &[String]) -> String {
    if own.len() >= all.len() {
        return String::new();
    }
    let is_own = |period: &String| own.contains(&period.as_str());
    let span = |run: &[String]| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run.concat(),
    };
    let runs = all
        .chunk_by(|a, b| is_own(a) == is_own(b))
        .filter(|run| is_own(&run[0]));
    format!(" ({})", Vec::from_iter(runs.map(span)).join(", "))
}

/// A line for each facility that is ever open or closed, and for each contracted supplier: its name, and
/// for each period a state.
fn sites(row: &Row) -> Vec<Value> {
    let line = |name: &str, state: &dyn Fn(&PeriodFigures) -> &'static str| {
        json!([printable(name), Value::from_iter(row.periods.iter().map(state))])
    };
    let open = choices_of(row, "open");
    let mut lines = Vec::new();
    for (choice, periods) in &open {
        let sized = name_with_size(&choice.site, &choice.size);
        let name = if row.open.contains(&sized) {
            &sized
        } else {
            &choice.site
        };
        lines.push(line(name, &|it| match () {
            () if it.opens.contains(name) => "opens",
            () if it.closes.contains(&choice.site) => "closes",
            () if periods.contains(&it.period.as_str()) => "open",
            () => "",
        }));
    }
    for site in choices_of(row, "close")
        .keys()
        .map(|it| &it.site)
        .filter(|site| open.keys().all(|it| it.site != **site))
    {
        lines.push(line(site, &|it| if it.closes.contains(site) { "closes" } else { "" }));
    }
    for (choice, periods) in choices_of(row, "supplier") {
        lines.push(line(&choice.site, &|it| {
            if periods.contains(&it.period.as_str()) {
                "contracted"
            } else {
                ""
            }
        }));
    }
    lines
}

/// The places of the facilities that are open, for each of a case's periods.
pub fn open_in_each_period(row: &Row, summary: &CaseSummary) -> Value {
    let in_period = |period: &String| {
        let openings = row
            .design
            .iter()
            .filter(|it| it.decision == "open" && it.period == *period);
        let open = HashSet::<&String>::from_iter(openings.map(|it| &it.site));
        let sites = summary.sites.iter().enumerate();
        Value::from_iter(
            sites
                .filter(|(_, site)| site.role == Role::Facility && open.contains(&site.name))
                .map(|it| it.0),
        )
    };
    summary.periods.iter().map(in_period).collect()
}

/// Null for a case without periods.
pub fn road_map(row: &Row, table: &Table) -> Value {
    if row.periods.is_empty() {
        return Value::Null;
    }
    let figures = PageTable::of(&PeriodFigures::sheet(&row.periods), money_of(table))
        .columns
        .into_iter();
    json!({
        "periods": Value::from_iter(row.periods.iter().map(|it| printable(&it.period))),
        "sites": sites(row),
        "figures": Value::from_iter(figures.filter(|it| it.kind == Kind::Number).map(|it| json!([it.heading, it.cells]))),
    })
}
