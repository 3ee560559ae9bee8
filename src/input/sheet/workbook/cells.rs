//! What the three kinds of workbook share: cells as text, laid out in a grid, with merged cells filled in.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, ensure};
use calamine::{Data, DataType, Dimensions, ExcelDateTime, ExcelDateTimeType, Sheet, SheetType, SheetVisible};

use super::moments;
use crate::input::findings::Findings;
use crate::input::sheet::grid::{CellKind, Grid, Hidden};

/// Stands in for a formula that was saved without its result.
pub const UNCALCULATED: &str = "#UNCALCULATED!";

/// The workbook is encrypted.
#[derive(Debug)]
pub struct Locked;

impl std::fmt::Display for Locked {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(
            "is encrypted, as it has a password or a protected structure; unprotect it, or save it as .xlsx without a password",
        )
    }
}

pub trait SheetReader {
    fn sheets(&self) -> Vec<String>;
    fn read(&mut self, sheet: &str, cells: &mut SheetCells) -> Result<()>;
}

/// The names of the sheets that hold cells, and not a chart or a macro.
pub fn worksheets(sheets: &[Sheet]) -> Vec<String> {
    sheets
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect()
}

pub fn is_hidden(sheets: &[Sheet], name: &str) -> bool {
    sheets
        .iter()
        .any(|sheet| sheet.name == name && sheet.visible != SheetVisible::Visible)
}

/// What a number format says of a cell, where calamine doesn't pass that on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ShownAs {
    Percentage,
    /// A date as its week, its quarter or its day of the week, in LibreOffice's own codes.
    PartOfDate,
}

impl ShownAs {
    /// A sign or a letter in quotes, in brackets or behind a backslash is only text.
    pub fn by_format(code: &str) -> Option<Self> {
        let unquoted = String::from_iter(code.split('"').step_by(2));
        if unquoted
            .match_indices('%')
            .any(|(at, _)| !unquoted[..at].ends_with(['\\', '_', '*']))
        {
            return Some(Self::Percentage);
        }
        let after_locale = unquoted.rsplit(']').next().unwrap_or_default();
        let letters = after_locale.replace("\\ ", "");
        ["WW", "Q", "QQ", "NN", "NNN", "NNNN"]
            .contains(&letters.trim())
            .then_some(Self::PartOfDate)
    }
}

/// `is_1904` says from which year the workbook counts its days.
pub fn text_of(value: Data, shown: Option<ShownAs>, is_1904: bool) -> (String, CellKind) {
    let number = if shown == Some(ShownAs::Percentage) {
        CellKind::Percentage
    } else {
        CellKind::Number
    };
    if let Some(days) = value
        .as_f64()
        .filter(|_| shown == Some(ShownAs::PartOfDate) && !value.is_string())
    {
        let moment = ExcelDateTime::new(days, ExcelDateTimeType::DateTime, is_1904);
        return (moments::of_serial(&moment), CellKind::Text);
    }
    match value {
        Data::Int(value) => (value.to_string(), number),
        Data::Float(value) => (value.to_string(), number),
        Data::DateTime(moment) => (moments::of_serial(&moment), CellKind::Text),
        Data::DateTimeIso(text) | Data::DurationIso(text) => (moments::of_iso(&text).unwrap_or(text), CellKind::Text),
        other => (other.to_string(), CellKind::Text),
    }
}

/// A sheet's merged cells, while its cells arrive in order.
#[derive(Default)]
pub struct Merges {
    /// In order of their first rows.
    all: Vec<Dimensions>,
    /// How many of them have begun.
    begun: usize,
    /// Those that have begun and may not have ended, by their first columns.
    current: BTreeMap<u32, Dimensions>,
}

impl Merges {
    pub fn of(mut all: Vec<Dimensions>) -> Self {
        all.sort_by_key(|merge| merge.start);
        Self { all, ..Self::default() }
    }

    /// It must start no higher than those before it.
    pub fn push(&mut self, merge: Dimensions) {
        self.all.push(merge);
    }

    /// Whether a cell lies under a merged cell, which shows only the value of its top left corner.
    fn hide(&mut self, (row, column): (u32, u32)) -> bool {
        while let Some(&merge) = self.all.get(self.begun).filter(|merge| merge.start.0 <= row) {
            self.current.insert(merge.start.1, merge);
            self.begun += 1;
        }
        while let Some((&first_column, merge)) = self.current.range(..=column).next_back() {
            if row <= merge.end.0 {
                return column <= merge.end.1 && (row, column) != merge.start;
            }
            self.current.remove(&first_column);
        }
        false
    }
}

/// A sheet while its cells arrive, in order.
pub struct SheetCells {
    grid: Grid,
    row: u32,
    pub merges: Merges,
    /// It has text that is no cell's: under a merged cell, or in a drawing.
    pub has_stray_text: bool,
    pub hidden: Hidden,
    formulas: usize,
    zero_formulas: usize,
}

impl SheetCells {
    pub fn new(file: &str) -> Self {
        Self {
            grid: Grid::new(file, None),
            row: 0,
            merges: Merges::default(),
            has_stray_text: false,
            hidden: Hidden::default(),
            formulas: 0,
            zero_formulas: 0,
        }
    }

    pub fn is_full(&self) -> bool {
        self.grid.is_full()
    }

    pub fn place(&mut self, (row, column): (u32, u32), (text, kind): (&str, CellKind), is_formula: bool) -> Result<()> {
        if self.merges.hide((row, column)) {
            self.has_stray_text |= !text.is_empty();
            return Ok(());
        }
        self.formulas += usize::from(is_formula);
        self.zero_formulas += usize::from(is_formula && text == "0");
        if text.is_empty() {
            return Ok(());
        }
        ensure!(
            (row, column as usize) >= (self.row, self.grid.pushed()),
            "its cells are out of order"
        );
        if row > self.row {
            self.grid.end_row(self.row + 1);
            self.row = row;
        }
        while self.grid.pushed() < column as usize && !self.is_full() {
            self.grid.push("");
        }
        self.grid.push_stored(text, kind);
        Ok(())
    }

    pub fn finish(mut self, findings: &mut Findings) -> Option<Grid> {
        self.grid.end_row(self.row.saturating_add(1));
        if self.formulas > 0 && self.formulas == self.zero_formulas {
            let message = "every formula was saved with the result 0; recalculate the workbook and save it";
            findings.warn((&self.grid.file, 0), message);
        }
        let grid = self.grid.finish(findings)?;
        let merges = &self.merges.all;
        let mut grid = if merges.is_empty() {
            grid
        } else {
            unmerged(&grid, merges).finish(findings)?
        };
        grid.hidden = self.hidden;
        grid.has_stray_text = self.has_stray_text;
        Some(grid)
    }
}

/// Repeats each merged cell's value in all that it covers. Two merges are only for looks, and aren't filled across:
/// a title, which is alone in its row, and any that widens a column over another with nothing of its own.
fn unmerged(grid: &Grid, merges: &[Dimensions]) -> Grid {
    let ends: HashMap<_, _> = merges.iter().map(|merge| (merge.start, merge.end)).collect();
    let mut is_used = vec![false; (0..grid.len()).map(|row| grid.width(row)).max().unwrap_or(0)];
    (0..grid.len())
        .flat_map(|row| grid.filled(row))
        .for_each(|(column, _)| is_used[column] = true);
    // By column: the last line to fill, and the cell to fill it from.
    let mut covering: Vec<(u32, usize, usize)> = Vec::new();
    let mut filled = grid.derived();
    for row in 0..grid.len() {
        let line = grid.line(row);
        let is_title = grid.filled(row).count() == 1;
        while covering.last().is_some_and(|(last, ..)| *last < line) {
            covering.pop();
        }
        let mut column = 0;
        while column < grid.width(row).max(covering.len()) && !filled.is_full() {
            let cover = covering.get(column).copied().filter(|(last, ..)| *last >= line);
            let is_blank = grid.cell(row, column).is_empty();
            match (cover, ends.get(&(line - 1, column as u32))) {
                (Some((_, row, at)), _) if is_blank && is_used[column] => filled.push_from(grid, row, at),
                (None, Some(&(last_row, last_column))) if !is_blank => {
                    let last = if is_title {
                        column
                    } else {
                        (last_column as usize).clamp(column, is_used.len() - 1)
                    };
                    covering.resize(covering.len().max(last + 1), (0, 0, 0));
                    covering[column..=last].fill((last_row.saturating_add(1), row, column));
                    filled.push_from(grid, row, column);
                }
                _ => filled.push_from(grid, row, column),
            }
            column += 1;
        }
        filled.end_row(line);
    }
    filled
}
