//! LaTeX tables. Only TeX knows the page's width, so the template measures each table and picks its type size.

mod escape;

use anyhow::Result;
use serde_json::{Value, json};

pub use self::escape::{escaped, number, printed_width};
use super::Style;
use super::page::{Fact, Kind, Page, PageColumn, PageTable, transposed};
use super::text::one_line;

/// A table of more lines than this may break across pages.
const MOST_LINES_UNBROKEN: usize = 30;
/// A column with text of more letters than this wraps.
const WIDEST_UNWRAPPED: usize = 20;
/// A low guess at the letters on a line of a wrapped column.
const WRAPPED_LINE: usize = 30;
/// Over a 0/1 column, a name of more letters than this is turned on its side.
const WIDEST_UPRIGHT: usize = 3;

pub fn render(page: &Page, style: &Style) -> Result<String> {
    let mut grids = Vec::new();
    if !page.facts.is_empty() {
        grids.push(grid_layout(&table_of_facts(&page.facts), &page.title));
    }
    for grid in &page.grids {
        let caption = if grid.title.is_empty() {
            &page.title
        } else {
            &grid.title
        };
        grids.push(grid_layout(grid, caption));
    }
    let notes: Vec<String> = page.notes.iter().map(|note| escaped(&one_line(note))).collect();
    let context = json!({ "standalone": style.standalone, "grids": grids, "notes": notes });
    style.fill("table.tex.j2", &context)
}

fn table_of_facts(facts: &[Fact]) -> PageTable {
    let labels = facts.iter().map(|fact| fact.label.clone());
    let values = facts.iter().map(|fact| fact.text.clone());
    let all_are_numbers = facts.iter().all(|fact| fact.numeric);
    let value_kind = if all_are_numbers { Kind::Number } else { Kind::Text };
    PageTable {
        title: String::new(),
        columns: vec![
            PageColumn::new("item", Kind::Text, labels),
            PageColumn::new("value", value_kind, values),
        ],
    }
}

fn grid_layout(grid: &PageTable, caption: &str) -> Value {
    let line_count = grid.columns.iter().map(printed_lines).max().unwrap_or(0);
    let columns: Vec<Value> = grid.columns.iter().map(column_layout).collect();
    json!({
        "caption": escaped(caption),
        "long": line_count > MOST_LINES_UNBROKEN,
        "columns": columns,
        "rows": transposed(grid.columns.iter().map(cells)),
    })
}

/// About how many lines a column takes, once its long cells have wrapped.
fn printed_lines(column: &PageColumn) -> usize {
    let lines_of = |cell: &String| printed_width(cell).div_ceil(WRAPPED_LINE).max(1);
    column.cells.iter().map(lines_of).sum()
}

fn column_layout(column: &PageColumn) -> Value {
    let widest = column.cells.iter().max_by_key(|text| printed_width(text));
    let widest = widest.map_or("", String::as_str);
    let heading = if column.key == "w" {
        "$w$".to_owned()
    } else {
        escaped(&column.heading)
    };
    json!({
        "heading": heading,
        "kind": column.kind,
        "turned": column.kind == Kind::Flag && printed_width(&column.heading) > WIDEST_UPRIGHT,
        "wraps": column.kind == Kind::Text && printed_width(widest) > WIDEST_UNWRAPPED,
        "widest": cell(column, widest),
    })
}

fn cells(column: &PageColumn) -> Vec<String> {
    column.cells.iter().map(|text| cell(column, text)).collect()
}

fn cell(column: &PageColumn, text: &str) -> String {
    if column.kind == Kind::Text {
        escaped(text)
    } else {
        number(text)
    }
}
