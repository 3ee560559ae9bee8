//! The cells of one table, as trimmed text in a single buffer.

use std::num::NonZeroU32;
use std::ops::Range;

use crate::case::limits::{CELLS, FILE_BYTES, MEGABYTE, TABLE_COLUMNS};
use crate::case::{trimmed, undefused};
use crate::input::findings::Findings;
use crate::input::location::Location;

/// A cell's [`CellKind`] is kept above this many bits of its end, which the limit on text leaves free.
const END_BITS: u32 = 30;
const END_MASK: u32 = (1 << END_BITS) - 1;
const _: () = assert!(FILE_BYTES <= END_MASK as usize);

/// How a cell was stored.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum CellKind {
    #[default]
    Text,
    /// A stored number, which has a decimal point whatever the file's text has.
    Number,
    /// A number that is shown with a per cent sign: 0.9 for 90%.
    Percentage,
}

/// What a spreadsheet program doesn't show of a sheet.
#[derive(Clone, Default)]
pub struct Hidden {
    /// The whole sheet is hidden.
    pub is_sheet: bool,
    /// The hidden lines, ascending and counted from 1.
    pub lines: Vec<Range<u32>>,
    /// The hidden columns, ascending and counted from 0.
    pub columns: Vec<Range<u32>>,
}

impl Hidden {
    fn holds(spans: &[Range<u32>], place: u32) -> bool {
        let index = spans.partition_point(|span| span.end <= place);
        spans.get(index).is_some_and(|span| span.contains(&place))
    }

    pub fn has_line(&self, line: u32) -> bool {
        Self::holds(&self.lines, line)
    }

    pub fn has_column(&self, column: u32) -> bool {
        Self::holds(&self.columns, column)
    }
}

/// A row's cells, as indices among all of the grid's, and its line in the user's file.
#[derive(Clone, Copy)]
struct GridRow {
    start: u32,
    end: u32,
    line: u32,
}

/// Where a cell is in the user's file.
#[derive(Clone, Copy)]
struct Origin {
    line: NonZeroU32,
    column: u32,
}

/// Rows of cells. Blank rows are left out, and the others remember their line.
#[derive(Clone)]
pub struct Grid {
    pub file: String,
    /// What separates the cells of a text file. A sheet of a workbook has none.
    pub delimiter: Option<u8>,
    text: String,
    /// Where each cell ends in `text`, after a leading 0.
    ends: Vec<u32>,
    rows: Vec<GridRow>,
    /// The origin of each cell, if this grid is derived from another.
    origins: Option<Vec<Option<Origin>>>,
    /// Where the rows of several files are stacked, their lines are numbered on through them all. Each further file is
    /// here, after the number that its line 0 has.
    further_files: Vec<(u32, String)>,
    pub hidden: Hidden,
    /// The sheet has text that is no cell's, which release 0.2.0 took for a cell's.
    pub has_stray_text: bool,
    /// A limit was reached, after which no cell is added.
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
            origins: None,
            further_files: Vec::new(),
            hidden: Hidden::default(),
            has_stray_text: false,
            overflowed: false,
        }
    }

    /// An empty grid for this one's cells in another layout. They remember where they came from.
    pub fn derived(&self) -> Self {
        Self {
            origins: Some(Vec::new()),
            further_files: self.further_files.clone(),
            ..Self::new(&self.file, self.delimiter)
        }
    }

    /// Adds these rows of another file's grid, with these of its columns. A column that it lacks is `None`.
    pub fn stack(&mut self, other: &Grid, rows: Range<usize>, columns: &[Option<usize>]) {
        let offset = self.rows.last().map_or(0, |row| row.line.saturating_add(1));
        if offset > 0 {
            self.further_files.push((offset, other.file.clone()));
        }
        for row in rows {
            for &column in columns {
                let Some(column) = column else {
                    self.push("");
                    continue;
                };
                self.push_foreign(
                    other.cell(row, column),
                    other.kind(row, column),
                    other,
                    (row, column),
                    offset,
                );
            }
            self.end_row(other.line(row).saturating_add(offset));
        }
    }

    /// Lets cells of another file's grid be added, beside those of `own`. Returns what their lines are to be raised by.
    pub fn admit(&mut self, other: &Grid, own: &Grid) -> u32 {
        let of_cells = own.origins.iter().flatten().flatten().map(|origin| origin.line.get());
        let of_rows = own.rows.iter().map(|row| row.line);
        let of_files = own.further_files.iter().map(|&(offset, _)| offset);
        let offset = of_cells
            .chain(of_rows)
            .chain(of_files)
            .max()
            .unwrap_or(0)
            .saturating_add(1);
        self.further_files.push((offset, other.file.clone()));
        offset
    }

    /// Adds a cell that stands for one of another file, whose lines are raised by `offset`.
    pub fn push_foreign(
        &mut self,
        cell: &str,
        kind: CellKind,
        other: &Grid,
        (row, column): (usize, usize),
        offset: u32,
    ) {
        let origin = other.origin(row, column).map(|origin| Origin {
            line: origin.line.saturating_add(offset),
            ..origin
        });
        self.push_cell(cell, kind, origin);
    }

    /// A copy that messages call by another name.
    pub fn copied_as(&self, file: &str) -> Self {
        Self {
            file: file.to_owned(),
            ..self.clone()
        }
    }

    /// Bytes that differ wherever the cells do, for a fingerprint.
    pub fn identity(&self) -> Vec<u8> {
        let sizes = [self.rows.len() as u32, self.ends.len() as u32];
        let row_ends = self.rows.iter().map(|row| row.end);
        let layout = sizes.into_iter().chain(row_ends).chain(self.ends.iter().copied());
        layout.flat_map(u32::to_le_bytes).chain(self.text.bytes()).collect()
    }

    /// The index of the unfinished row's first cell.
    fn unfinished_start(&self) -> usize {
        self.rows.last().map_or(0, |row| row.end as usize)
    }

    /// How many cells the unfinished row has.
    pub fn pushed(&self) -> usize {
        self.cell_count() - self.unfinished_start()
    }

    fn push_cell(&mut self, cell: &str, kind: CellKind, origin: Option<Origin>) {
        self.overflowed |=
            self.ends.len() > CELLS || self.pushed() >= TABLE_COLUMNS || self.text.len() + cell.len() > FILE_BYTES;
        if self.overflowed {
            return;
        }
        self.text.push_str(trimmed(cell));
        self.ends.push(self.text.len() as u32 | (kind as u32) << END_BITS);
        if let Some(origins) = &mut self.origins {
            origins.push(origin);
        }
    }

    pub fn push(&mut self, text: &str) {
        self.push_cell(text, CellKind::Text, None);
    }

    pub fn push_stored(&mut self, cell: &str, kind: CellKind) {
        self.push_cell(cell, kind, None);
    }

    /// Adds a copy of a cell of another grid.
    pub fn push_from(&mut self, other: &Grid, row: usize, column: usize) {
        self.push_cell(
            other.cell(row, column),
            other.kind(row, column),
            other.origin(row, column),
        );
    }

    /// Adds a cell that is worked out from one of another grid, which messages then point to.
    pub fn push_in_place_of(&mut self, cell: &str, kind: CellKind, other: &Grid, row: usize, column: usize) {
        self.push_cell(cell, kind, other.origin(row, column));
    }

    /// Finishes a row, or drops it if all its cells are blank.
    pub fn end_row(&mut self, line: u32) {
        let start = self.unfinished_start();
        let is_blank = self.text_offset(start) == self.text.len();
        if is_blank {
            self.ends.truncate(start + 1);
            if let Some(origins) = &mut self.origins {
                origins.truncate(start);
            }
        } else {
            let end = self.cell_count() as u32;
            self.rows.push(GridRow {
                start: start as u32,
                end,
                line,
            });
        }
    }

    /// Where the cell with this index starts in `text`.
    fn text_offset(&self, index: usize) -> usize {
        (self.ends[index] & END_MASK) as usize
    }

    pub fn is_full(&self) -> bool {
        self.overflowed
    }

    /// The grid, unless it outgrew a limit.
    pub fn finish(self, findings: &mut Findings) -> Option<Self> {
        if self.overflowed {
            let size = FILE_BYTES / MEGABYTE;
            let message = format!("is over the limit of {CELLS} cells, {TABLE_COLUMNS} columns or {size} MB of text");
            return findings.refuse((&self.file, 0), message);
        }
        Some(self)
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn cell_count(&self) -> usize {
        self.ends.len() - 1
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

    /// A cell's text, which is blank past the end of the row.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.width(row) {
            return "";
        }
        let index = self.rows[row].start as usize + column;
        &self.text[self.text_offset(index)..self.text_offset(index + 1)]
    }

    /// A cell's text as a name, without the mark that keeps a spreadsheet from taking it for a formula.
    pub fn name(&self, row: usize, column: usize) -> &str {
        undefused(self.cell(row, column))
    }

    pub fn kind(&self, row: usize, column: usize) -> CellKind {
        if column >= self.width(row) {
            return CellKind::Text;
        }
        let index = self.rows[row].start as usize + column;
        let bits = self.ends[index + 1] >> END_BITS;
        [CellKind::Text, CellKind::Number, CellKind::Percentage][bits as usize]
    }

    pub fn is_stored_number(&self, row: usize, column: usize) -> bool {
        self.kind(row, column) != CellKind::Text
    }

    fn origin(&self, row: usize, column: usize) -> Option<Origin> {
        match &self.origins {
            Some(origins) if column < self.width(row) => origins[self.rows[row].start as usize + column],
            Some(_) => None,
            None => Some(Origin {
                line: NonZeroU32::new(self.line(row))?,
                column: column as u32,
            }),
        }
    }

    /// Where a row is in the user's file.
    pub fn at(&self, row: usize) -> Location<'_> {
        self.at_line(self.line(row))
    }

    /// The file and its own line, for a line as [`Self::line`] numbers it.
    pub fn at_line(&self, line: u32) -> Location<'_> {
        match self.further_files.iter().rfind(|(offset, _)| *offset <= line) {
            Some((offset, file)) => (file, line - offset).into(),
            None => (&self.file, line).into(),
        }
    }

    /// Where a cell is in the user's file. In a text file that is read as it lies, its column's name says enough.
    pub fn cell_at(&self, row: usize, column: usize) -> Location<'_> {
        let names_cells = self.origins.is_some() || self.delimiter.is_none();
        if names_cells && let Some(origin) = self.origin(row, column) {
            return Location {
                column: Some(origin.column),
                ..self.at_line(origin.line.get())
            };
        }
        self.at(row)
    }

    /// The cells of a column below `header` that aren't blank.
    pub fn entries(&self, header: usize, column: usize) -> impl Iterator<Item = &str> {
        (header + 1..self.len())
            .map(move |row| self.name(row, column))
            .filter(|cell| !cell.is_empty())
    }

    /// The cells of a row that aren't blank, with their columns.
    pub fn filled(&self, row: usize) -> impl Iterator<Item = (usize, &str)> {
        (0..self.width(row))
            .map(move |column| (column, self.cell(row, column)))
            .filter(|(_, cell)| !cell.is_empty())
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
