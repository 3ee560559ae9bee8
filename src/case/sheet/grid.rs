//! The cells of one table, as trimmed text in a single buffer.

use crate::case::findings::Findings;
use crate::case::limits::{CELLS, FILE_BYTES, MEGABYTE, TABLE_COLUMNS};
use crate::case::names::{trimmed, undefused};

/// Marks a cell that a workbook stored as a number, so that no local spelling applies to it.
const STORED_NUMBER: u32 = 1 << 31;

#[derive(Clone, Copy)]
struct GridRow {
    start: u32,
    end: u32,
    line: u32,
}

/// Blank rows are left out; the others remember their line.
pub struct Grid {
    pub file: String,
    /// None for a sheet of a workbook.
    pub delimiter: Option<u8>,
    text: String,
    /// Where each cell ends in `text`, after a leading 0.
    ends: Vec<u32>,
    rows: Vec<GridRow>,
    overflowed: bool,
}

impl Grid {
    pub fn new(file: &str, delimiter: Option<u8>) -> Self {
        Self {
            file: file.to_owned(),
            delimiter,
            text: String::new(),
            ends: vec![0],
            rows: Vec::new(),
            overflowed: false,
        }
    }

    fn open_row(&self) -> usize {
        self.rows.last().map_or(0, |row| row.end as usize)
    }

    /// How many cells the unfinished row has.
    pub fn pushed(&self) -> usize {
        self.ends.len() - 1 - self.open_row()
    }

    pub fn push(&mut self, cell: &str, stored_number: bool) {
        self.overflowed |=
            self.ends.len() > CELLS || self.pushed() >= TABLE_COLUMNS || self.text.len() + cell.len() > FILE_BYTES;
        if !self.overflowed {
            self.text.push_str(trimmed(cell));
            self.ends.push(self.text.len() as u32 | if stored_number { STORED_NUMBER } else { 0 });
        }
    }

    pub fn push_from(&mut self, other: &Grid, row: usize, column: usize) {
        self.push(other.cell(row, column), other.is_stored_number(row, column));
    }

    pub fn end_row(&mut self, line: u32) {
        let start = self.open_row();
        if (self.ends[start] & !STORED_NUMBER) as usize == self.text.len() {
            self.ends.truncate(start + 1);
        } else {
            self.rows.push(GridRow { start: start as u32, end: self.ends.len() as u32 - 1, line });
        }
    }

    pub fn is_full(&self) -> bool {
        self.overflowed
    }

    /// The grid, unless it outgrew a limit.
    pub fn finish(self, findings: &mut Findings) -> Option<Self> {
        if self.overflowed {
            let size = FILE_BYTES / MEGABYTE;
            let message = format!("is over the limit of {CELLS} cells, {TABLE_COLUMNS} columns or {size} MB of text");
            return findings.refuse(&self.file, 0, message);
        }
        Some(self)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn line(&self, row: usize) -> u32 {
        self.rows[row].line
    }

    pub fn width(&self, row: usize) -> usize {
        (self.rows[row].end - self.rows[row].start) as usize
    }

    /// Blank past the end of the row.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.width(row) {
            return "";
        }
        let at = self.rows[row].start as usize + column;
        &self.text[(self.ends[at] & !STORED_NUMBER) as usize..(self.ends[at + 1] & !STORED_NUMBER) as usize]
    }

    /// A cell that holds a name.
    pub fn name(&self, row: usize, column: usize) -> &str {
        undefused(self.cell(row, column))
    }

    pub fn is_stored_number(&self, row: usize, column: usize) -> bool {
        column < self.width(row) && self.ends[self.rows[row].start as usize + column + 1] & STORED_NUMBER != 0
    }

    /// The cells of a row that aren't blank, with their columns.
    pub fn filled(&self, row: usize) -> impl Iterator<Item = (usize, &str)> {
        (0..self.width(row)).map(move |column| (column, self.cell(row, column))).filter(|(_, cell)| !cell.is_empty())
    }

    /// For each column, the first row below `header` in which it isn't blank.
    pub fn first_entries(&self, header: usize) -> Vec<Option<usize>> {
        let mut first = vec![None; self.width(header)];
        for row in header + 1..self.len() {
            first.resize(first.len().max(self.width(row)), None);
            for (column, entry) in first.iter_mut().enumerate().take(self.width(row)) {
                if entry.is_none() && !self.cell(row, column).is_empty() {
                    *entry = Some(row);
                }
            }
        }
        first
    }
}
