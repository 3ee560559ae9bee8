//! Markdown, with pipe tables that also read well as plain text.

use anyhow::Result;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::Style;
use super::page::{Kind, Page, PageColumn, PageTable, transposed};
use super::text::{one_line, padded};

/// One long cell doesn't widen the rest of its column beyond this.
const WIDEST_PADDING: usize = 40;

pub fn render(page: &Page, style: &Style) -> Result<String> {
    let facts = page
        .facts
        .iter()
        .map(|fact| json!({ "label": escaped(&fact.label), "text": escaped(&fact.text) }));
    let context = json!({
        "title": escaped(&page.title),
        "facts": facts.collect::<Value>(),
        "grids": page.grids.iter().map(grid).collect::<Value>(),
        "notes": page.notes.iter().map(|note| paragraph(note)).collect::<Value>(),
    });
    Ok(style.fill("table.md.j2", &context)?.trim().to_owned() + "\n")
}

fn grid(grid: &PageTable) -> Value {
    json!({ "title": escaped(&grid.title), "lines": transposed(grid.columns.iter().map(lines)) })
}

/// The heading, the rule and the cells.
fn lines(column: &PageColumn) -> Vec<String> {
    let to_the_right = column.kind != Kind::Text;
    let mut texts: Vec<String> = [&column.heading]
        .into_iter()
        .chain(&column.cells)
        .map(|text| escaped(text))
        .collect();
    let width = texts
        .iter()
        .map(|text| text.width())
        .max()
        .unwrap_or(0)
        .clamp(3, WIDEST_PADDING);
    texts.insert(1, "-".repeat(width - 1) + if to_the_right { ":" } else { "-" });
    texts.iter().map(|text| padded(text, width, to_the_right)).collect()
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

/// A note, which must not open a list or a rule.
fn paragraph(note: &str) -> String {
    let mut text = escaped(&one_line(note));
    let digits = text.len()
        - text
            .trim_start_matches(|character: char| character.is_ascii_digit())
            .len();
    if text.starts_with(['-', '+']) || text[digits..].starts_with(". ") || text[digits..].starts_with(") ") {
        text.insert(digits, '\\');
    }
    text
}
