//! What each cost of a case is charged on, with its range and the header that it was read from.

use indexmap::{IndexMap, IndexSet};

use crate::case::{Case, InputColumn, StatedHeading, Subject};
use crate::results::{Cell, Sheet};
use crate::text::exact;

fn table_of(subject: Subject) -> &'static str {
    match subject {
        Subject::Site(site) if site.customer().is_some() => "customers",
        Subject::Site(site) if site.facility().is_none() => "suppliers",
        Subject::Site(_) | Subject::Size(_) => "facilities",
        Subject::Process(_) => "production",
        _ => "arcs",
    }
}

/// The headers that say more than the column's own name.
fn read_from(case: &Case, table: &str, column: &InputColumn) -> Cell {
    let own = case
        .headings
        .iter()
        .filter(|it| (it.table, it.column) == (table, column.name));
    let shown = |it: &StatedHeading| {
        it.scale
            .map_or(it.text.clone(), |factor| format!("{} × {factor}", it.text))
    };
    let texts = Vec::from_iter(IndexSet::<_>::from_iter(own.map(shown)));
    if texts.iter().all(|text| text == column.name) {
        Cell::Blank
    } else {
        Cell::Text(texts.join("; "))
    }
}

pub fn sheet(case: &Case) -> Sheet {
    let mut ranges = IndexMap::new();
    for (subject, column, value) in case.parameters().filter(|(_, column, _)| column.is_money) {
        if let Some((low, high)) = value.nonzero_range() {
            let range = ranges
                .entry((table_of(subject), column.name))
                .or_insert((column, low, high));
            *range = (column, range.1.min(low), range.2.max(high));
        }
    }
    let mut rows = Vec::new();
    for ((table, name), (column, low, high)) in ranges {
        let is_measured = name == "cost_per_distance"
            && case
                .lanes
                .iter()
                .any(|it| it.length.is_some() && !it.distance.is_ever_stated());
        let unit = if is_measured {
            column.charged.replace("unit of distance", case.geography.unit())
        } else {
            column.charged.to_owned()
        };
        let range = if low == high {
            exact(low)
        } else {
            format!("{} to {}", exact(low), exact(high))
        };
        let texts = [table.to_owned(), name.to_owned(), unit, range].map(Cell::Text);
        rows.push(texts.into_iter().chain([read_from(case, table, column)]).collect());
    }
    Sheet::new(
        "costs",
        "Costs that aren't 0",
        "table column charged range read_from",
        rows,
    )
}
