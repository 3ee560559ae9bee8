//! Aligned text without colour, the same on a terminal and in a pipe.

use unicode_width::UnicodeWidthStr;

use super::page::{Fact, Kind, Page, PageColumn, PageTable, transposed};
use super::text::{left_aligned, right_aligned};

const GUTTER: &str = "  ";
/// The rule under a long last column stops here, so that it doesn't wrap too.
const LONGEST_LAST_RULE: usize = 32;

pub fn render(page: &Page) -> String {
    let mut blocks = vec![page.title.clone(), facts(&page.facts)];
    blocks.extend(page.grids.iter().map(grid));
    blocks.push(notes(&page.notes));
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n") + "\n"
}

/// A line for each fact. Numbers are aligned on the right among themselves.
fn facts(facts: &[Fact]) -> String {
    let label_width = facts.iter().map(|fact| fact.label.width()).max().unwrap_or(0);
    let numbers = facts.iter().filter(|fact| fact.numeric);
    let number_width = numbers.map(|fact| fact.text.width()).max().unwrap_or(0);
    let mut lines = Vec::new();
    for fact in facts {
        let label = left_aligned(&fact.label, label_width);
        let value = if fact.numeric {
            right_aligned(&fact.text, number_width)
        } else {
            fact.text.clone()
        };
        lines.push(format!("{label}{GUTTER}{value}"));
    }
    lines.join("\n")
}

fn grid(grid: &PageTable) -> String {
    let mut columns = Vec::new();
    for (index, column) in grid.columns.iter().enumerate() {
        let is_last = index + 1 == grid.columns.len();
        let longest_rule = if is_last { LONGEST_LAST_RULE } else { usize::MAX };
        columns.push(column_lines(column, longest_rule));
    }
    let mut lines = Vec::new();
    if !grid.title.is_empty() {
        lines.push(grid.title.clone());
    }
    for row in transposed(columns) {
        lines.push(row.join(GUTTER).trim_end().to_owned());
    }
    lines.join("\n")
}

/// A column's heading, rule and cells. The heading is its key, which is what a user types in options and scripts.
fn column_lines(column: &PageColumn, longest_rule: usize) -> Vec<String> {
    let widest_cell = column.cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
    let width = widest_cell.max(column.key.width());
    let aligned = if column.kind == Kind::Text {
        left_aligned
    } else {
        right_aligned
    };
    let rule = "-".repeat(width.min(longest_rule));
    let mut lines = vec![aligned(column.key, width), aligned(&rule, width)];
    lines.extend(column.cells.iter().map(|cell| aligned(cell, width)));
    lines
}

/// The further lines of a note are indented under its first.
fn notes(notes: &[String]) -> String {
    let indented: Vec<String> = notes.iter().map(|note| note.replace('\n', "\n    ")).collect();
    indented.join("\n")
}
