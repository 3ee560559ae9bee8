//! LaTeX tables. Only TeX knows the page's width, so the template measures each table and picks its type size.

mod escape;

use anyhow::Result;
use serde_json::{Value, json};

pub use self::escape::{escaped, number, printed_width};
use super::Style;
use super::page::{Kind, Page, PageColumn, PageTable, transposed};
use super::text::one_line;

/// A table of more lines may break across pages.
const MOST_LINES_UNBROKEN: usize = 30;
/// A column with longer text wraps.
const WIDEST_UNWRAPPED: usize = 20;
/// A low guess at the letters on a line of a wrapped column.
const WRAPPED_LINE: usize = 30;
/// A longer name over a 0/1 column is turned on its side.
const WIDEST_UPRIGHT: usize = 3;

pub fn render(page: &Page, style: &Style) -> Result<String> {
    let mut grids: Vec<Value> = facts(page).into_iter().collect();
    for grid in &page.grids {
        grids.push(laid_out(
            grid,
            if grid.title.is_empty() {
                &page.title
            } else {
                &grid.title
            },
        ));
    }
    let notes: Value = page.notes.iter().map(|note| escaped(&one_line(note))).collect();
    style.fill(
        "table.tex.j2",
        &json!({ "standalone": style.standalone, "grids": grids, "notes": notes }),
    )
}

fn facts(page: &Page) -> Option<Value> {
    let all_numbers = page.facts.iter().all(|fact| fact.numeric);
    let values = page.facts.iter().map(|fact| fact.text.clone());
    let columns = vec![
        PageColumn::new("item", Kind::Text, page.facts.iter().map(|fact| fact.label.clone())),
        PageColumn::new("value", if all_numbers { Kind::Number } else { Kind::Text }, values),
    ];
    (!page.facts.is_empty()).then(|| {
        laid_out(
            &PageTable {
                title: String::new(),
                columns,
            },
            &page.title,
        )
    })
}

fn laid_out(grid: &PageTable, caption: &str) -> Value {
    let heights = grid.columns.iter().map(|column| {
        column
            .cells
            .iter()
            .map(|cell| printed_width(cell).div_ceil(WRAPPED_LINE).max(1))
            .sum::<usize>()
    });
    json!({
        "caption": escaped(caption),
        "long": heights.max().unwrap_or(0) > MOST_LINES_UNBROKEN,
        "columns": grid.columns.iter().map(column).collect::<Value>(),
        "rows": transposed(grid.columns.iter().map(|column| column.cells.iter().map(|text| cell(column, text)).collect())),
    })
}

fn column(column: &PageColumn) -> Value {
    let widest = column
        .cells
        .iter()
        .max_by_key(|text| printed_width(text))
        .map_or("", String::as_str);
    json!({
        "heading": if column.key == "w" { "$w$".to_owned() } else { escaped(&column.heading) },
        "kind": column.kind,
        "turned": column.kind == Kind::Flag && printed_width(&column.heading) > WIDEST_UPRIGHT,
        "wraps": column.kind == Kind::Text && printed_width(widest) > WIDEST_UNWRAPPED,
        "widest": cell(column, widest),
    })
}

fn cell(column: &PageColumn, text: &str) -> String {
    if column.kind == Kind::Text {
        escaped(text)
    } else {
        number(text)
    }
}
