//! The cells of a file that a source block is about, and their header.

use std::rc::Rc;

use super::block::SourceBlock;
use super::pattern::Pattern;
use crate::case::did_you_mean_or;
use crate::input::findings::{Findings, quoted, quoted_list};
use crate::input::location::{column_letters, lettered_column};
use crate::input::schema::{Schema, squashed};
use crate::input::sheet::Grid;
use crate::input::sheet::header::{self, TITLE_ROWS};

/// The grid without what is outside the block's range, or hidden and to be skipped. Columns keep their letters.
pub fn cropped(block: &SourceBlock, grid: &Rc<Grid>, findings: &mut Findings) -> Option<Rc<Grid>> {
    let range = block.range.as_ref();
    let skips_hidden = block.skips_hidden == Some(true);
    let has_header = block.header_row != Some(0);
    if range.is_none() && !skips_hidden && has_header {
        return Some(Rc::clone(grid));
    }
    let has_line = |line: u32| {
        let is_skipped = skips_hidden && grid.hidden.has_line(line);
        !is_skipped && range.is_none_or(|range| range.lines.contains(&line))
    };
    let has_column = |column: usize| {
        let is_skipped = skips_hidden && grid.hidden.has_column(column as u32);
        !is_skipped && range.is_none_or(|range| range.columns.contains(&column))
    };
    let rows = || (0..grid.len()).filter(|&row| has_line(grid.line(row)));
    let most_columns = range.map_or(usize::MAX, |range| range.columns.end() + 1);
    let width = |row: usize| grid.width(row).min(most_columns);

    let mut inside = grid.derived();
    if !has_header {
        // The columns' letters serve as a header.
        for column in 0..rows().map(width).max().unwrap_or(0) {
            if has_column(column) {
                inside.push(&column_letters(column as u32));
            } else {
                inside.push("");
            }
        }
        inside.end_row(0);
    }
    for row in rows() {
        for column in 0..width(row) {
            if has_column(column) {
                inside.push_from(grid, row, column);
            } else {
                inside.push("");
            }
        }
        inside.end_row(grid.line(row));
    }
    inside.finish(findings).map(Rc::new)
}

/// The header's row: the one that the block states, or else the likeliest.
pub fn header_of(block: &SourceBlock, grid: &Grid, schema: &Schema, findings: &mut Findings) -> Option<usize> {
    let (key, header) = match block.header_row {
        Some(line) => ("header_row", (0..grid.len()).find(|&row| grid.line(row) == line)),
        None => ("range", guess_header(block, grid, schema)),
    };
    if header.is_none() {
        let message = format!("{} has nothing where the header should be", grid.file);
        return block.toml.refuse(key, message, findings);
    }
    header
}

fn guess_header(block: &SourceBlock, grid: &Grid, schema: &Schema) -> Option<usize> {
    if block.range.is_some() {
        return (!grid.is_empty()).then_some(0);
    }
    if block.unfold.as_ref().is_some_and(|unfold| unfold.by.len() > 1) {
        // The top row of such a header may be nearly empty, but a title has only its first cell.
        return (0..grid.len().min(TITLE_ROWS)).find(|&row| grid.filled(row).any(|(column, _)| column > 0));
    }
    if block.unfold.is_none() && block.names.is_none() {
        if let Some(row) = row_with_most_names(block, grid)
            && grid.filled(row).count() > 1
        {
            return Some(row);
        }
        if let Some((row, named)) = header::find(grid, schema)
            && named > 1
        {
            return Some(row);
        }
    }
    header::first_full_row(grid)
}

/// The first row that has the most of the headers that the block names, if any row has one.
fn row_with_most_names(block: &SourceBlock, grid: &Grid) -> Option<usize> {
    let names: Vec<&Pattern> = block.named_columns().chain(&block.ignored).collect();
    let mut best = None;
    let mut most = 0;
    for row in 0..grid.len().min(TITLE_ROWS) {
        let is_in_row = |name: &Pattern| grid.filled(row).any(|(_, cell)| name.matches(cell));
        let count = names.iter().filter(|name| is_in_row(name)).count();
        if count > most {
            best = Some(row);
            most = count;
        }
    }
    best
}

/// A grid's header, in which a block's words for columns are looked up.
#[derive(Clone, Copy)]
pub struct BlockFrame<'a> {
    pub block: &'a SourceBlock,
    pub grid: &'a Grid,
    pub header: usize,
    /// The width of the widest row.
    pub width: usize,
}

impl<'a> BlockFrame<'a> {
    pub fn new(block: &'a SourceBlock, grid: &'a Grid, header: usize) -> Self {
        Self {
            block,
            grid,
            header,
            width: (header..grid.len()).map(|row| grid.width(row)).max().unwrap_or(0),
        }
    }

    /// The columns with this header, or else the one with this letter, or else those in a span such as `C:F`.
    pub fn look_up(&self, name: &Pattern) -> Vec<usize> {
        let exact = self.headed(|text| name.matches(text));
        let word = squashed(&name.text);
        if !exact.is_empty() || name.has_star() || word.is_empty() {
            return exact;
        }
        let (first, last) = name.text.split_once(':').unwrap_or((&name.text, &name.text));
        if let (Some(first), Some(last)) = (lettered_column(first), lettered_column(last))
            && first < self.width
        {
            return (first..self.width.min(last + 1)).collect();
        }
        // `Ship-to` in one month's export is `Ship To` in the next.
        self.headed(|text| squashed(text) == word)
    }

    /// The columns whose headers fit.
    fn headed(&self, fits: impl Fn(&str) -> bool) -> Vec<usize> {
        let columns = self.grid.filled(self.header).map(|(column, _)| column);
        columns
            .filter(|&column| fits(self.grid.name(self.header, column)))
            .collect()
    }

    fn refuse<T>(&self, name: &Pattern, message: impl std::fmt::Display, findings: &mut Findings) -> Option<T> {
        findings.refuse((&self.block.toml.file, name.line), message)
    }

    /// As [`Self::look_up`], but to find none is a mistake.
    pub fn columns(&self, name: &Pattern, findings: &mut Findings) -> Option<Vec<usize>> {
        let columns = self.look_up(name);
        if !columns.is_empty() {
            return Some(columns);
        }
        let headers = || self.grid.filled(self.header).map(|(_, cell)| cell);
        let hint = did_you_mean_or(&name.text, headers(), || {
            format!("; its header has {}", quoted_list(headers()))
        });
        let message = format!(
            "{} has no column {}{hint}",
            self.grid.at(self.header),
            quoted(&name.text)
        );
        self.refuse(name, message, findings)
    }

    /// The columns of all these names. Each name that finds none is a mistake.
    pub fn all_columns(&self, names: &[Pattern], findings: &mut Findings) -> Vec<usize> {
        let mut columns = Vec::new();
        for name in names {
            columns.extend(self.columns(name, findings).unwrap_or_default());
        }
        columns
    }

    /// As [`Self::look_up`], but to find none or several is a mistake.
    pub fn column(&self, name: &Pattern, findings: &mut Findings) -> Option<usize> {
        let columns = self.columns(name, findings)?;
        if let [only] = columns[..] {
            return Some(only);
        }
        let letters = quoted_list(columns.iter().map(|&column| column_letters(column as u32)));
        let message = format!("{} has several columns {}", self.grid.file, quoted(&name.text));
        let remedy = format!("give the letter of one: they are {letters}");
        self.refuse(name, format_args!("{message}; {remedy}"), findings)
    }

    /// The first column with entries, other than one that numbers the rows beside their names.
    pub fn side(&self) -> Option<usize> {
        let first = self.grid.first_entries(self.header).iter().position(Option::is_some)?;
        let next = first + 1;
        let numbers_rows =
            header::is_index(self.grid, self.header, first) && !header::holds_numbers(self.grid, self.header, next);
        Some(if numbers_rows && next < self.width { next } else { first })
    }
}
