//! Self-contained HTML. The table and the frontier are in the markup; a script draws the plan that is picked.

mod flows;
mod script_data;
mod timeline;

use std::collections::HashSet;

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::chart::Picture;
use super::number::grouped;
use super::page::{Page, PageColumn};
use super::plot::Plot;
use super::row_sheet::row_sheet;
use super::text::printable;
use super::{Style, headline, pareto};
use crate::report::profit::Money;
use crate::report::row_columns::shown_columns;
use crate::results::{CaseSummary, Cell, Document, Role, Table};
use crate::text::exact;

/// The table may cut off a list of more facilities than this, so such a list starts with their number.
const SHORT_LIST: usize = 5;

/// The interactive report of a table of plans.
pub fn report(table: &Table, style: &Style) -> Result<String> {
    style.fill("report.html.j2", &context(table))
}

/// The page of a result that has no plans.
pub fn document(document: &Document, style: &Style) -> Result<String> {
    fill_document(document, json!({ "has_plans": false }), style)
}

/// The page of an evaluation or a stress test: its tables, with all that a report shows of its plans.
pub fn document_with_plans(table: &Table, document: &Document, style: &Style) -> Result<String> {
    fill_document(document, context(table), style)
}

/// The document's own title, tables and notes replace those of the same names in `context`.
fn fill_document(document: &Document, mut context: Value, style: &Style) -> Result<String> {
    let page = json!(Page::of(document, Page::BROWSER_LINES));
    if let Value::Object(context) = &mut context
        && let Value::Object(page) = page
    {
        context.extend(page);
    }
    style.fill("document.html.j2", &context)
}

/// What the templates see. Users' templates rely on these names.
fn context(table: &Table) -> Value {
    let summary = &table.summary;
    // Without a `<`, no name can end the script element that holds the data.
    let data = script_data::of(table).to_string().replace('<', "\\u003c");
    json!({
        "has_plans": true,
        "has_places": summary.sites.iter().any(|site| site.place.is_some() || site.point.is_some()),
        "headline": headline::opening(table).sentences,
        "topic": pareto::title(table),
        "chart": Picture::of(table),
        "grids": pareto::sheet_grids(table),
        "name": printable(&summary.name),
        "suppliers": count_of_sites(summary, Role::Supplier),
        "facilities": count_of_sites(summary, Role::Facility),
        "customers": count_of_sites(summary, Role::Customer),
        "scenarios": grouped(summary.scenarios.len() as f64, 0),
        "periods": summary.periods.len(),
        "has_policy": table.rows.iter().any(|row| row.policy.is_some()),
        "designs": count_of_designs(table),
        "plot": Plot::of(table),
        "columns": columns(table),
        "sort_keys": sort_keys(table),
        "notes": pareto::notes(table),
        "warnings": pareto::warnings(table),
        "data": data,
    })
}

fn count_of_sites(summary: &CaseSummary, role: Role) -> String {
    let count = summary.sites.iter().filter(|site| site.role == role).count();
    grouped(count as f64, 0)
}

/// How many different designs the table's plans have.
fn count_of_designs(table: &Table) -> usize {
    let rows_with_plans = table.rows.iter().filter(|row| row.figures.is_some());
    let designs: HashSet<_> = rows_with_plans.map(|row| (&row.open, &row.design)).collect();
    designs.len()
}

/// The columns of the page's table of plans.
fn columns(table: &Table) -> Vec<PageColumn> {
    let mut columns = shown_columns(table);
    columns.retain(|column| column.key != "seconds");
    if let Some(open) = columns.iter_mut().find(|column| column.key == "open") {
        for (cell, row) in open.cells.iter_mut().zip(&table.rows) {
            if row.open.len() > SHORT_LIST {
                *cell = format!("{} sites: {cell}", row.open.len());
            }
        }
    }
    columns
}

/// For each row, the unrounded number of each column, or empty text where there is none.
fn sort_keys(table: &Table) -> Vec<Map<String, Value>> {
    let money = Money::of(table);
    let sheet = row_sheet(table);
    let mut keys_of_rows = Vec::new();
    for (row, cells) in table.rows.iter().zip(sheet.rows) {
        let lanes = ("lanes", Cell::Amount(row.count_of("lane") as f64));
        let mut keys = Map::new();
        for (column, cell) in sheet.columns.iter().copied().zip(cells).chain([lanes]) {
            // Where the mean is shown as a profit, both columns have the same name and number.
            let shown_column = money.name(column);
            let number = money.cell(column, &cell).number();
            keys.insert(shown_column.to_owned(), number.map(exact).unwrap_or_default().into());
        }
        keys_of_rows.push(keys);
    }
    keys_of_rows
}
