//! The road maps of a table's designs, for people.

use indexmap::IndexMap;

use super::page::PageTable;
use super::profit::Money;
use crate::results::{Cell, PeriodFigures, Row, Sheet, Table};

/// For each design, the row of least mean that has it, and whether others have it too.
fn of_each_design(table: &Table) -> Vec<(&Row, bool)> {
    let mut designs: IndexMap<_, (&Row, bool)> = IndexMap::new();
    let mean = |row: &Row| row.figures.map(|figures| figures.mean);
    for row in table.rows.iter().filter(|row| !row.periods.is_empty()) {
        let shared = |known: &mut (&Row, bool)| known.1 = true;
        let known = designs.entry(&row.design).and_modify(shared).or_insert((row, false));
        if mean(row) < mean(known.0) {
            known.0 = row;
        }
    }
    designs.into_values().collect()
}

/// `None` for a case without periods, or a table without plans.
pub fn grid(table: &Table) -> Option<PageTable> {
    let designs = of_each_design(table);
    let names_rows = table.rows.len() > 1;
    let mut sheet = Sheet::new("road_map", "Road map", "id", []).and_columns(PeriodFigures::sheet(&[]).columns);
    for (row, _) in &designs {
        for (period, line) in PeriodFigures::sheet(&row.periods).rows.into_iter().enumerate() {
            let id = if period == 0 && names_rows {
                Cell::Text(row.id.clone())
            } else {
                Cell::Blank
            };
            sheet.rows.push([vec![id], line].concat());
        }
    }
    (!designs.is_empty()).then(|| {
        PageTable::of(
            &sheet,
            Money {
                is_profit: table.summary.has_prices,
            },
        )
    })
}

/// How to read it.
pub fn note(table: &Table) -> Option<String> {
    let designs = of_each_design(table);
    let shared = designs.iter().any(|(_, is_shared)| *is_shared);
    let shared = if shared {
        " A design that several rows share is shown for the one of least mean."
    } else {
        ""
    };
    (!designs.is_empty())
        .then(|| format!("A road map's figures are means over the scenarios, with stock at each period's end.{shared}"))
}
