//! What the three kinds of workbook share: cells as text, laid out in a grid, with merged cells filled in.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, ensure};
use calamine::{Data, DataType, Dimensions, ExcelDateTime, ExcelDateTimeType, Sheet, SheetType, SheetVisible};

use super::dates;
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
    /// The names of the sheets that hold cells.
    fn sheets(&self) -> Vec<String>;
    /// Places a sheet's cells, row by row.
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
    /// Reads a number format. A sign or a letter in quotes, in brackets or behind a backslash is only text.
    pub fn by_format(code: &str) -> Option<Self> {
        let unquoted: String = code.split('"').step_by(2).collect();
        let is_escaped = |offset: usize| unquoted[..offset].ends_with(['\\', '_', '*']);
        if unquoted.match_indices('%').any(|(offset, _)| !is_escaped(offset)) {
            return Some(Self::Percentage);
        }
        let after_locale = unquoted.rsplit(']').next().unwrap_or_default();
        match after_locale.replace("\\ ", "").trim() {
            "WW" | "Q" | "QQ" | "NN" | "NNN" | "NNNN" => Some(Self::PartOfDate),
            _ => None,
        }
    }
}

/// A cell's text and kind. `is_1904` says from which year the workbook counts its days.
pub fn text_of(value: Data, shown: Option<ShownAs>, is_1904: bool) -> (String, CellKind) {
    if shown == Some(ShownAs::PartOfDate)
        && !value.is_string()
        && let Some(days) = value.as_f64()
    {
        let moment = ExcelDateTime::new(days, ExcelDateTimeType::DateTime, is_1904);
        return (dates::of_serial(&moment), CellKind::Text);
    }
    let number_kind = match shown {
        Some(ShownAs::Percentage) => CellKind::Percentage,
        _ => CellKind::Number,
    };
    match value {
        Data::Int(value) => (value.to_string(), number_kind),
        Data::Float(value) => (value.to_string(), number_kind),
        Data::DateTime(moment) => (dates::of_serial(&moment), CellKind::Text),
        Data::DateTimeIso(text) | Data::DurationIso(text) => (dates::of_iso(&text).unwrap_or(text), CellKind::Text),
        other => (other.to_string(), CellKind::Text),
    }
}

/// A sheet's merged cells, while its cells arrive in order.
#[derive(Default)]
pub struct Merges {
    /// Every merge, in order of its first row.
    all: Vec<Dimensions>,
    /// How many of the merges have begun.
    begun: usize,
    /// The merges that have begun and may not have ended, by their first columns.
    current: BTreeMap<u32, Dimensions>,
}

impl Merges {
    pub fn of(mut all: Vec<Dimensions>) -> Self {
        all.sort_by_key(|merge| merge.start);
        Self { all, ..Self::default() }
    }

    /// Adds a merge, which must start no higher than those before it.
    pub fn push(&mut self, merge: Dimensions) {
        self.all.push(merge);
    }

    /// Whether a cell lies under a merged cell, which shows only the value of its top left corner.
    fn hide(&mut self, row: u32, column: u32) -> bool {
        while let Some(&merge) = self.all.get(self.begun) {
            let (first_row, first_column) = merge.start;
            if first_row > row {
                break;
            }
            self.current.insert(first_column, merge);
            self.begun += 1;
        }
        while let Some((&first_column, merge)) = self.current.range(..=column).next_back() {
            let (last_row, last_column) = merge.end;
            if row <= last_row {
                return column <= last_column && (row, column) != merge.start;
            }
            self.current.remove(&first_column);
        }
        false
    }
}

/// A sheet while its cells arrive, in order.
pub struct SheetCells {
    grid: Grid,
    /// The sheet's row that is being filled, counted from 0.
    row: u32,
    pub merges: Merges,
    /// The sheet has text that is no cell's: under a merged cell, or in a drawing.
    pub has_stray_text: bool,
    pub hidden: Hidden,
    formulas: usize,
    /// The number of formulas whose stored result is 0.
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

    /// Adds a cell, whose row and column are counted from 0.
    pub fn place(&mut self, row: u32, column: u32, text: &str, kind: CellKind, is_formula: bool) -> Result<()> {
        if self.merges.hide(row, column) {
            self.has_stray_text |= !text.is_empty();
            return Ok(());
        }
        self.formulas += usize::from(is_formula);
        self.zero_formulas += usize::from(is_formula && text == "0");
        if text.is_empty() {
            return Ok(());
        }
        let is_in_order = row > self.row || (row == self.row && column as usize >= self.grid.pushed());
        ensure!(is_in_order, "its cells are out of order");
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
        let mut grid = self.grid.finish(findings)?;
        if !self.merges.all.is_empty() {
            grid = unmerged(&grid, &self.merges.all).finish(findings)?;
        }
        grid.hidden = self.hidden;
        grid.has_stray_text = self.has_stray_text;
        Some(grid)
    }
}

/// The merged cell that fills a column down to some line.
#[derive(Clone, Copy, Default)]
struct Cover {
    last_line: u32,
    /// The row and column in the grid of the cell that has the value.
    row: usize,
    column: usize,
}

/// For each column, whether any of its cells is filled.
fn used_columns(grid: &Grid) -> Vec<bool> {
    let width = (0..grid.len()).map(|row| grid.width(row)).max().unwrap_or(0);
    let mut is_used = vec![false; width];
    for row in 0..grid.len() {
        for (column, _) in grid.filled(row) {
            is_used[column] = true;
        }
    }
    is_used
}

/// Repeats each merged cell's value in all that it covers. Two merges are only for looks, and aren't filled across:
/// a title, which is alone in its row, and any that widens a column over another with nothing of its own.
fn unmerged(grid: &Grid, merges: &[Dimensions]) -> Grid {
    let merge_ends: HashMap<_, _> = merges.iter().map(|merge| (merge.start, merge.end)).collect();
    let is_used = used_columns(grid);
    let mut covers: Vec<Cover> = Vec::new();
    let mut filled = grid.derived();
    for row in 0..grid.len() {
        let line = grid.line(row);
        let is_title = grid.filled(row).count() == 1;
        while covers.last().is_some_and(|cover| cover.last_line < line) {
            covers.pop();
        }
        let mut column = 0;
        while column < grid.width(row).max(covers.len()) && !filled.is_full() {
            let cover = covers.get(column).copied().filter(|cover| cover.last_line >= line);
            let is_blank = grid.cell(row, column).is_empty();
            match cover {
                Some(cover) if is_blank && is_used[column] => filled.push_from(grid, cover.row, cover.column),
                _ => filled.push_from(grid, row, column),
            }
            if cover.is_none()
                && !is_blank
                && let Some(&(last_row, last_column)) = merge_ends.get(&(line - 1, column as u32))
            {
                let last_column = if is_title {
                    column
                } else {
                    (last_column as usize).clamp(column, is_used.len() - 1)
                };
                let last_line = last_row.saturating_add(1);
                covers.resize(covers.len().max(last_column + 1), Cover::default());
                covers[column..=last_column].fill(Cover { last_line, row, column });
            }
            column += 1;
        }
        filled.end_row(line);
    }
    filled
}
