//! Aligned text without colour, the same on a terminal and in a pipe.

use unicode_width::UnicodeWidthStr;

use super::page::{Fact, Kind, Page, PageColumn, PageTable, transposed};
use super::text::padded;

const GUTTER: &str = "  ";
/// The rule under a long last column stops here, so that it doesn't wrap too.
const LONGEST_LAST_RULE: usize = 32;

pub fn render(page: &Page) -> String {
    let mut blocks = vec![page.title.clone(), facts(&page.facts)];
    blocks.extend(page.grids.iter().map(grid));
    blocks.push(
        page.notes
            .iter()
            .map(|note| note.replace('\n', "\n    "))
            .collect::<Vec<_>>()
            .join("\n"),
    );
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n") + "\n"
}

fn facts(facts: &[Fact]) -> String {
    let label_width = facts.iter().map(|fact| fact.label.width()).max().unwrap_or(0);
    let number_width = facts
        .iter()
        .filter(|fact| fact.numeric)
        .map(|fact| fact.text.width())
        .max()
        .unwrap_or(0);
    let line = |fact: &Fact| {
        let value = padded(&fact.text, if fact.numeric { number_width } else { 0 }, true);
        padded(&fact.label, label_width, false) + GUTTER + &value
    };
    facts.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn grid(grid: &PageTable) -> String {
    let columns = grid
        .columns
        .iter()
        .enumerate()
        .map(|(place, column)| lines(column, place + 1 == grid.columns.len()));
    let rows = transposed(columns)
        .into_iter()
        .map(|row| row.join(GUTTER).trim_end().to_owned());
    let title = Some(grid.title.clone()).filter(|title| !title.is_empty());
    title.into_iter().chain(rows).collect::<Vec<_>>().join("\n")
}

/// Headed by its key, which is what a user types in options and scripts.
fn lines(column: &PageColumn, last: bool) -> Vec<String> {
    let width = column
        .cells
        .iter()
        .map(|cell| cell.width())
        .fold(column.key.width(), usize::max);
    let rule = "-".repeat(if last { width.min(LONGEST_LAST_RULE) } else { width });
    let texts = [column.key, &rule]
        .into_iter()
        .chain(column.cells.iter().map(String::as_str));
    texts
        .map(|text| padded(text, width, column.kind != Kind::Text))
        .collect()
}
