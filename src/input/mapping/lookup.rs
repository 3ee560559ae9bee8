//! Gives each row of a file some columns of the row that it matches in another.

use std::collections::HashMap;

use super::block::{Lookup, SourceBlock};
use super::frame::BlockFrame;
use crate::case::{NameIndex, quoted, same_name};
use crate::input::findings::Findings;
use crate::input::sheet::number::{self, Locale, Mark};
use crate::input::sheet::{CellKind, Grid, header};

/// The rows that have matched none. That is a mistake only in a row that the block doesn't leave out.
#[derive(Default)]
pub struct Unmatched {
    /// The first column that comes from another file, if any does.
    first_looked_up: Option<usize>,
    messages: NameIndex,
    /// Each such row's message.
    rows: HashMap<usize, usize>,
}

impl Unmatched {
    pub fn is_looked_up(&self, column: usize) -> bool {
        self.first_looked_up.is_some_and(|first| column >= first)
    }

    pub fn report(&self, grid: &Grid, row: usize, findings: &mut Findings) {
        if !self.rows.is_empty()
            && let Some(&message) = self.rows.get(&row)
        {
            let remedy = "add it there, or skip such rows, or put optional = true in the lookup to leave them blank";
            findings.error_with_remedy(grid.at(row), self.messages.get(message), remedy);
        }
    }
}

/// What a row has in some columns, as one name.
fn key_of(grid: &Grid, row: usize, columns: &[usize]) -> String {
    Vec::from_iter(columns.iter().map(|&column| grid.name(row, column))).join(" | ")
}

/// The other file of a lookup, ready to be searched.
struct Searched<'a> {
    grid: &'a Grid,
    header: usize,
    keys: NameIndex,
    /// The first row of each key.
    rows: Vec<usize>,
    /// The columns that are taken, each with its decimal mark if it holds figures.
    taken: Vec<(usize, Option<Mark>)>,
}

/// Whether a block makes names of a column, which must then stay as they are written.
fn is_read_as_text(block: &SourceBlock, heading: &str) -> bool {
    let of_text = block
        .columns
        .iter()
        .filter(|(column, _)| !column.is_numeric())
        .flat_map(|(_, names)| names);
    let matched = block.lookups.iter().flat_map(|lookup| &lookup.by).map(|(own, _)| own);
    of_text.chain(matched).any(|name| name.matches(heading))
}

impl<'a> Searched<'a> {
    fn new(
        block: &SourceBlock,
        lookup: &Lookup,
        grid: &'a Grid,
        locale: Locale,
        findings: &mut Findings,
    ) -> Option<Self> {
        let has_key = |&row: &usize| {
            grid.filled(row)
                .any(|(_, cell)| lookup.by.iter().any(|(_, other)| other.matches(cell)))
        };
        let header = (0..grid.len().min(header::TITLE_ROWS))
            .find(has_key)
            .or_else(|| header::first_full_row(grid));
        let Some(header) = header else {
            return lookup
                .toml
                .refuse("file", format_args!("{} is empty", grid.file), findings);
        };
        let errors_before = findings.error_count();
        header::check_widths(grid, header, findings);
        let frame = BlockFrame::new(block, grid, header);
        let key_columns: Vec<usize> = lookup
            .by
            .iter()
            .filter_map(|(_, other)| frame.column(other, findings))
            .collect();
        let taken = frame.all_columns(&lookup.taken, findings);
        if findings.error_count() > errors_before {
            return None;
        }

        let holds_figures = |column: usize| {
            header::holds_numbers(grid, header, column) && !is_read_as_text(block, grid.name(header, column))
        };
        let figures: Vec<usize> = taken.iter().copied().filter(|&column| holds_figures(column)).collect();
        let cells = (header + 1..grid.len()).flat_map(|row| figures.iter().map(move |&column| (row, column)));
        let mark = locale.mark(grid, cells, findings)?;
        let mut searched = Self {
            grid,
            header,
            keys: NameIndex::default(),
            rows: Vec::new(),
            taken: taken
                .iter()
                .map(|column| (*column, figures.contains(column).then_some(mark)))
                .collect(),
        };
        for row in header + 1..grid.len() {
            if key_columns.iter().any(|&column| !grid.cell(row, column).is_empty()) {
                searched.add_row(row, &key_of(grid, row, &key_columns), findings);
            }
        }
        (findings.error_count() == errors_before).then_some(searched)
    }

    /// A key may be repeated, as long as its rows agree in all that is taken.
    fn add_row(&mut self, row: usize, key: &str, findings: &mut Findings) {
        let grid = self.grid;
        let index = self.keys.add(key);
        self.rows.resize(self.keys.len(), row);
        let first = self.rows[index];
        for &(column, _) in &self.taken {
            if !same_name(grid.name(first, column), grid.name(row, column)) {
                let message = format!(
                    "{} of {} is {} here, but {} {}",
                    quoted(grid.name(self.header, column)),
                    quoted(key),
                    quoted(grid.name(row, column)),
                    quoted(grid.name(first, column)),
                    grid.at(first).seen_from(grid.at(row))
                );
                findings.error_with_remedy(
                    grid.at(row),
                    message,
                    "a lookup needs one, so correct one, or look up by more columns",
                );
            }
        }
    }

    /// A cell that is taken. A figure gets a decimal point, as the block's own file may have another mark.
    fn cell(&self, row: usize, column: usize, mark: Option<Mark>) -> (String, CellKind) {
        let text = self.grid.cell(row, column);
        let kind = self.grid.kind(row, column);
        match mark {
            Some(mark) if kind == CellKind::Text && number::looks_numeric(text) => {
                (mark.with_point(text), CellKind::Number)
            }
            _ => (text.to_owned(), kind),
        }
    }
}

/// The frame's grid, with the columns that a lookup takes from `other` after its own.
pub fn widened(
    frame: BlockFrame,
    lookup: &Lookup,
    other: &Grid,
    locale: Locale,
    unmatched: &mut Unmatched,
    findings: &mut Findings,
) -> Option<Grid> {
    let BlockFrame {
        grid, header, width, ..
    } = frame;
    let searched = Searched::new(frame.block, lookup, other, locale, findings)?;
    let key_columns: Vec<usize> = lookup
        .by
        .iter()
        .map(|(own, _)| frame.column(own, findings))
        .collect::<Option<_>>()?;
    let body = header + frame.block.unfold.as_ref().map_or(1, |unfold| unfold.by.len());
    unmatched.first_looked_up.get_or_insert(width);

    let mut wide = grid.derived();
    let offset = wide.admit(other, grid);
    for row in 0..grid.len() {
        for column in 0..if row < header { grid.width(row) } else { width } {
            wide.push_from(grid, row, column);
        }
        if row == header {
            for &(column, _) in &searched.taken {
                wide.push(other.cell(searched.header, column));
            }
        } else if row >= body {
            let key = key_of(grid, row, &key_columns);
            if let Some(found) = searched.keys.find(&key) {
                for &(column, mark) in &searched.taken {
                    let (text, kind) = searched.cell(searched.rows[found], column, mark);
                    wide.push_foreign(&text, kind, other, (searched.rows[found], column), offset);
                }
            } else if !lookup.is_optional {
                let message = format!(
                    "{} has no row for {}{}",
                    other.file,
                    quoted(&key),
                    searched.keys.hint(&key)
                );
                unmatched.rows.entry(row).or_insert(unmatched.messages.add(&message));
            }
        }
        wide.end_row(grid.line(row));
    }
    wide.finish(findings)
}
