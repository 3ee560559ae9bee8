//! Warnings about sheets, rows and columns that are read though their owner can't see them.

use crate::input::files::TableSource;
use crate::input::findings::{Findings, listed};
use crate::input::location::column_letters;
use crate::input::sheet::Grid;

fn hidden_lines(grid: &Grid) -> Vec<String> {
    let lines = (0..grid.len()).map(|row| grid.line(row));
    lines
        .filter(|&line| grid.hidden.has_line(line))
        .map(|line| line.to_string())
        .collect()
}

/// The letters of the hidden columns that have any cell.
fn hidden_columns(grid: &Grid) -> Vec<String> {
    if grid.hidden.columns.is_empty() || grid.is_empty() {
        return Vec::new();
    }
    let mut letters = Vec::new();
    for (column, first_entry) in (0..).zip(grid.first_entries(0)) {
        if first_entry.is_some() && grid.hidden.has_column(column) {
            letters.push(column_letters(column));
        }
    }
    letters
}

pub fn warn(table: &TableSource, grid: &Grid, findings: &mut Findings) {
    let is_settled = table.block.as_ref().is_some_and(|block| block.skips_hidden.is_some());
    if is_settled {
        return;
    }
    let how_to_confirm = || table.provenance.advice(table.schema.name, "hidden = \"read\"");
    if grid.hidden.is_sheet && table.block.is_none() {
        let message = format!(
            "is a hidden sheet, and is read all the same; unhide or delete it, or {}",
            how_to_confirm()
        );
        findings.warn((&grid.file, 0), message);
    }
    for (plural, places) in [("rows", hidden_lines(grid)), ("columns", hidden_columns(grid))] {
        if !places.is_empty() {
            let message = format!(
                "has hidden {plural} ({}), which are read all the same; unhide them, or {}, or \"skip\"",
                listed(&places, places.len()),
                how_to_confirm()
            );
            findings.warn((&grid.file, 0), message);
        }
    }
}
