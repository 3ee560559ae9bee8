//! The cells of a file that a source block is about, and their header.

use std::rc::Rc;

use super::block::SourceBlock;
use super::pattern::Pattern;
use crate::case::did_you_mean_or;
use crate::input::findings::{Findings, quoted, quoted_list};
use crate::input::location::{column_letters, lettered_column};
use crate::input::schema::{Schema, squashed};
use crate::input::sheet::Grid;
use crate::input::sheet::header;
use crate::input::sheet::header::TITLE_ROWS;

/// The grid without what is outside the block's range, or hidden and to be skipped. Columns keep their letters.
pub fn cropped(block: &SourceBlock, grid: &Rc<Grid>, findings: &mut Findings) -> Option<Rc<Grid>> {
    let range = block.range.as_ref();
    let skips_hidden = block.skips_hidden == Some(true);
    let has_header = block.header_row != Some(0);
    if range.is_none() && !skips_hidden && has_header {
        return Some(Rc::clone(grid));
    }
    let has_line =
        |line| range.is_none_or(|it| it.lines.contains(&line)) && !(skips_hidden && grid.hidden.has_line(line));
    let has_column = |at: usize| {
        range.is_none_or(|it| it.columns.contains(&at)) && !(skips_hidden && grid.hidden.has_column(at as u32))
    };
    let rows = || (0..grid.len()).filter(|&row| has_line(grid.line(row)));
    let width = |row: usize| {
        grid.width(row)
            .min(range.map_or(usize::MAX, |range| range.columns.end() + 1))
    };
    let mut inside = grid.derived();
    if !has_header {
        let letters = |at: usize| {
            if has_column(at) {
                column_letters(at as u32)
            } else {
                String::new()
            }
        };
        (0..rows().map(width).max().unwrap_or(0)).for_each(|at| inside.push(&letters(at)));
        inside.end_row(0);
    }
    for row in rows() {
        (0..width(row)).for_each(|at| {
            if has_column(at) {
                inside.push_from(grid, row, at)
            } else {
                inside.push("")
            }
        });
        inside.end_row(grid.line(row));
    }
    inside.finish(findings).map(Rc::new)
}

/// The row that the block states, or else the one that has the most of the columns that it names.
pub fn header_of(block: &SourceBlock, grid: &Grid, schema: &Schema, findings: &mut Findings) -> Option<usize> {
    let named = Vec::from_iter(
        (block.columns.iter().map(|it| &it.1))
            .chain(block.filters.iter().map(|it| &it.column))
            .chain(&block.ignored),
    );
    let matches = |row: usize| {
        named
            .iter()
            .filter(|name| grid.filled(row).any(|(_, cell)| name.matches(cell)))
            .count()
    };
    let of_names = || {
        (0..grid.len().min(TITLE_ROWS))
            .rev()
            .max_by_key(|&row| matches(row))
            .filter(|&row| matches(row) > 0)
    };
    let of_columns = || {
        header::find(grid, schema)
            .filter(|(_, named)| *named > 1)
            .map(|(row, _)| row)
    };
    let found = match block.header_row {
        Some(line) => (0..grid.len()).find(|&row| grid.line(row) == line),
        None if block.range.is_some() => (!grid.is_empty()).then_some(0),
        None if block.unfold.as_ref().is_some_and(|it| it.by.len() > 1) => {
            (0..grid.len().min(TITLE_ROWS)).find(|&row| grid.filled(row).any(|(at, _)| at > 0))
        }
        None if block.unfold.is_some() || block.names.is_some() => header::first_full_row(grid),
        None => of_names()
            .filter(|&row| grid.filled(row).count() > 1)
            .or_else(of_columns)
            .or_else(|| header::first_full_row(grid)),
    };
    let key = if block.header_row.is_some() {
        "header_row"
    } else {
        "range"
    };
    found.or_else(|| {
        block.toml.refuse(
            key,
            format_args!("{} has nothing where the header should be", grid.file),
            findings,
        )
    })
}

/// A grid's header, in which a block's words for columns are looked up.
#[derive(Clone, Copy)]
pub struct BlockFrame<'a> {
    pub block: &'a SourceBlock,
    pub grid: &'a Grid,
    pub header: usize,
    /// Of the widest row.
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
        let headed = |fits: &dyn Fn(&str) -> bool| {
            Vec::from_iter(
                self.grid
                    .filled(self.header)
                    .map(|(at, _)| at)
                    .filter(|&at| fits(self.grid.name(self.header, at))),
            )
        };
        let exact = headed(&|text| name.matches(text));
        let word = squashed(&name.text);
        let (first, last) = name.text.split_once(':').unwrap_or((&name.text, &name.text));
        match lettered_column(first).zip(lettered_column(last)) {
            _ if !exact.is_empty() || name.has_star() || word.is_empty() => exact,
            Some((first, last)) if first < self.width => (first..self.width.min(last + 1)).collect(),
            // `Ship-to` in one month's export is `Ship To` in the next.
            _ => headed(&|text| squashed(text) == word),
        }
    }

    pub fn refuse<T>(&self, name: &Pattern, message: impl std::fmt::Display, findings: &mut Findings) -> Option<T> {
        findings.refuse((&self.block.toml.file, name.line), message)
    }

    /// As [`Self::look_up`], but to find none is a mistake.
    pub fn columns(&self, name: &Pattern, findings: &mut Findings) -> Option<Vec<usize>> {
        Some(self.look_up(name)).filter(|found| !found.is_empty()).or_else(|| {
            let headers = || self.grid.filled(self.header).map(|(_, cell)| cell);
            let hint = did_you_mean_or(&name.text, headers(), || {
                format!("; its header has {}", quoted_list(headers()))
            });
            self.refuse(
                name,
                format_args!(
                    "{} has no column {}{hint}",
                    self.grid.at(self.header),
                    quoted(&name.text)
                ),
                findings,
            )
        })
    }

    pub fn column(&self, name: &Pattern, findings: &mut Findings) -> Option<usize> {
        match self.columns(name, findings)?[..] {
            [only] => Some(only),
            ref several => {
                let letters = quoted_list(several.iter().map(|&at| column_letters(at as u32)));
                let message = format!("{} has several columns {}", self.grid.file, quoted(&name.text));
                self.refuse(
                    name,
                    format_args!("{message}; give the letter of one: they are {letters}"),
                    findings,
                )
            }
        }
    }

    /// The first column with entries, other than one that numbers the rows beside their names.
    pub fn side(&self) -> Option<usize> {
        let first = self.grid.first_entries(self.header).iter().position(Option::is_some)?;
        let is_index = header::is_index(self.grid, self.header, first)
            && !header::holds_numbers(self.grid, self.header, first + 1);
        Some(first + usize::from(is_index && first + 1 < self.width))
    }
}
