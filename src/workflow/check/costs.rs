//! What each cost of a case is charged on, with its range and the header that it was read from.

use indexmap::{IndexMap, IndexSet};

use crate::case::{Case, InputColumn, Subject};
use crate::results::{Cell, Sheet};
use crate::text::exact;

fn table_of(subject: Subject) -> &'static str {
    match subject {
        Subject::Site(site) if site.customer().is_some() => "customers",
        Subject::Site(site) if site.facility().is_none() => "suppliers",
        Subject::Site(_) | Subject::Size(_) => "facilities",
        Subject::Process(_) => "production",
        Subject::Network => "products",
        _ => "arcs",
    }
}

/// The headers that say more than the column's own name.
fn read_from(case: &Case, table: &str, column: &InputColumn) -> Cell {
    let mut texts = IndexSet::new();
    for heading in &case.headings {
        if heading.table == table && heading.column == column.name {
            texts.insert(format!("{}{}", heading.text, heading.scaling));
        }
    }

    if texts.iter().all(|text| text == column.name) {
        Cell::Blank
    } else {
        Cell::Text(Vec::from_iter(texts).join("; "))
    }
}

/// What a cost is charged on. Where distances are measured and not stated, their unit is known.
fn charged_on(case: &Case, column: &InputColumn) -> String {
    let is_measured = column.name == "cost_per_distance"
        && case
            .lanes
            .iter()
            .any(|lane| lane.length.is_some() && !lane.distance.is_ever_stated());
    if is_measured {
        column.charged.replace("unit of distance", case.geography.unit())
    } else {
        column.charged.to_owned()
    }
}

/// The range of a column's values that aren't 0.
struct CostRange<'a> {
    column: &'a InputColumn,
    low: f64,
    high: f64,
}

pub fn sheet(case: &Case) -> Sheet {
    let mut ranges = IndexMap::new();
    for (subject, column, value) in case.parameters().filter(|(_, column, _)| column.is_money) {
        if let Some((low, high)) = value.nonzero_range() {
            let key = (table_of(subject), column.name);
            let range = ranges.entry(key).or_insert(CostRange { column, low, high });
            *range = CostRange {
                column,
                low: range.low.min(low),
                high: range.high.max(high),
            };
        }
    }

    let mut rows = Vec::new();
    for ((table, name), CostRange { column, low, high }) in ranges {
        let range = if low == high {
            exact(low)
        } else {
            format!("{} to {}", exact(low), exact(high))
        };
        rows.push(vec![
            Cell::Text(table.to_owned()),
            Cell::Text(name.to_owned()),
            Cell::Text(charged_on(case, column)),
            Cell::Text(range),
            read_from(case, table, column),
        ]);
    }
    let columns = "table column charged range read_from";
    Sheet::new("costs", "Costs that aren't 0", columns, rows)
}
