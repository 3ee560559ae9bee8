//! Markdown, with pipe tables that also read well as plain text.

use anyhow::Result;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::Style;
use super::page::{Kind, Page, PageColumn, PageTable, transposed};
use super::text::{left_aligned, one_line, right_aligned};

/// One long cell doesn't widen the rest of its column beyond this.
const WIDEST_PADDING: usize = 40;
/// Some dialects need this many characters in the rule under a heading.
const SHORTEST_RULE: usize = 3;

pub fn render(page: &Page, style: &Style) -> Result<String> {
    let facts: Vec<Value> = page
        .facts
        .iter()
        .map(|fact| json!({ "label": escaped(&fact.label), "text": escaped(&fact.text) }))
        .collect();
    let grids: Vec<Value> = page.grids.iter().map(grid).collect();
    let notes: Vec<String> = page.notes.iter().map(|note| paragraph(note)).collect();
    let context = json!({ "title": escaped(&page.title), "facts": facts, "grids": grids, "notes": notes });
    let text = style.fill("table.md.j2", &context)?;
    Ok(format!("{}\n", text.trim()))
}

fn grid(grid: &PageTable) -> Value {
    let lines = transposed(grid.columns.iter().map(column_lines));
    json!({ "title": escaped(&grid.title), "lines": lines })
}

/// A column's heading, rule and cells, padded to one width.
fn column_lines(column: &PageColumn) -> Vec<String> {
    let heading = escaped(&column.heading);
    let cells: Vec<String> = column.cells.iter().map(|cell| escaped(cell)).collect();
    let widest_cell = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
    let width = widest_cell.max(heading.width()).clamp(SHORTEST_RULE, WIDEST_PADDING);

    let is_text = column.kind == Kind::Text;
    let aligned = if is_text { left_aligned } else { right_aligned };
    // A colon at the end of its rule aligns a column on the right.
    let rule = "-".repeat(width - 1) + if is_text { "-" } else { ":" };
    let mut lines = vec![aligned(&heading, width), rule];
    lines.extend(cells.iter().map(|cell| aligned(cell, width)));
    lines
}

fn escaped(text: &str) -> String {
    let mut safe = String::new();
    for character in text.chars() {
        match character {
            // Not every dialect honours a backslash before these.
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '&' => safe.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' | '{' | '}' => safe.extend(['\\', character]),
            _ => safe.push(character),
        }
    }
    safe
}

/// A note as a paragraph. A start that Markdown would read as a list or a rule is escaped.
fn paragraph(note: &str) -> String {
    let mut text = escaped(&one_line(note));
    let digit_count = text.bytes().take_while(u8::is_ascii_digit).count();
    let after_digits = &text[digit_count..];
    let looks_bulleted = text.starts_with(['-', '+']);
    let looks_numbered = after_digits.starts_with(". ") || after_digits.starts_with(") ");
    if looks_bulleted || looks_numbered {
        text.insert(digit_count, '\\');
    }
    text
}
