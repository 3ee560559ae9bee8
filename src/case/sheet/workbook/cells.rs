//! What the three kinds of workbook share: cells as text, laid out in a grid, with merged cells filled in.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use calamine::{Data, Dimensions, ExcelDateTime, Sheet, SheetType, SheetVisible};

use crate::case::findings::Findings;
use crate::case::sheet::grid::{CellKind, Grid, Hidden};

/// Stands in for a formula that was saved without its result.
pub const UNCALCULATED: &str = "#UNCALCULATED!";
const SECONDS_A_DAY: f64 = 86_400.0;

pub trait SheetReader {
    fn sheets(&self) -> Vec<String>;
    fn read(&mut self, sheet: &str, cells: &mut SheetCells) -> Result<()>;
}

/// The names of the sheets that hold cells, and not a chart or a macro.
pub fn worksheets(sheets: &[Sheet]) -> Vec<String> {
    sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).map(|sheet| sheet.name.clone()).collect()
}

pub fn is_hidden(sheets: &[Sheet], name: &str) -> bool {
    sheets.iter().any(|sheet| sheet.name == name && sheet.visible != SheetVisible::Visible)
}

/// Whether a number format multiplies by 100. A sign in quotes or behind a backslash is only a letter.
pub fn is_percent_format(code: &str) -> bool {
    let mut unquoted = code.split('"').step_by(2);
    unquoted.any(|part| part.match_indices('%').any(|(at, _)| !part[..at].ends_with(['\\', '_', '*'])))
}

/// "06:30", with the seconds only where there are some.
pub fn clock_text(seconds: u64) -> String {
    let minutes = format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
    if seconds.is_multiple_of(60) { minutes } else { format!("{minutes}:{:02}", seconds % 60) }
}

/// A date, with its time unless that is midnight.
pub fn date_text(date: &str, seconds: u64) -> String {
    if seconds == 0 { date.to_owned() } else { format!("{date} {}", clock_text(seconds)) }
}

fn moment_text(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !(0.0..3e6).contains(&days) {
        return "#VALUE!".to_owned();
    } else if days < 1.0 || moment.is_duration() {
        return clock_text((days * SECONDS_A_DAY).round() as u64);
    }
    let (year, month, day, ..) = moment.to_ymd_hms_milli();
    let seconds = (days.fract() * SECONDS_A_DAY).round().min(SECONDS_A_DAY - 1.0);
    date_text(&format!("{year:04}-{month:02}-{day:02}"), seconds as u64)
}

pub fn text_of(value: Data, is_percent: bool) -> (String, CellKind) {
    let number = if is_percent { CellKind::Percentage } else { CellKind::Number };
    match value {
        Data::Int(value) => (value.to_string(), number),
        Data::Float(value) => (value.to_string(), number),
        Data::DateTime(moment) => (moment_text(&moment), CellKind::Text),
        other => (other.to_string(), CellKind::Text),
    }
}

/// A sheet while its cells arrive, in order.
pub struct SheetCells {
    grid: Grid,
    row: u32,
    pub merges: Vec<Dimensions>,
    pub hidden: Hidden,
    formulas: usize,
    zero_formulas: usize,
}

impl SheetCells {
    pub fn new(file: &str) -> Self {
        let grid = Grid::new(file, None);
        Self { grid, row: 0, merges: Vec::new(), hidden: Hidden::default(), formulas: 0, zero_formulas: 0 }
    }

    pub fn is_full(&self) -> bool {
        self.grid.is_full()
    }

    pub fn place(&mut self, (row, column): (u32, u32), (text, kind): (&str, CellKind), is_formula: bool) -> Result<()> {
        self.formulas += usize::from(is_formula);
        self.zero_formulas += usize::from(is_formula && text == "0");
        if text.is_empty() {
            return Ok(());
        }
        ensure!((row, column as usize) >= (self.row, self.grid.pushed()), "its cells are out of order");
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
        let mut grid = if self.merges.is_empty() { grid } else { unmerged(&grid, &self.merges).finish(findings)? };
        grid.hidden = self.hidden;
        Some(grid)
    }
}

/// Repeats each merged cell's value in all that it covers. Two merges are only for looks, and aren't filled across:
/// a title, which is alone in its row, and any that widens a column over another with nothing of its own.
fn unmerged(grid: &Grid, merges: &[Dimensions]) -> Grid {
    let ends: HashMap<_, _> = merges.iter().map(|merge| (merge.start, merge.end)).collect();
    let mut is_used = vec![false; (0..grid.len()).map(|row| grid.width(row)).max().unwrap_or(0)];
    (0..grid.len()).flat_map(|row| grid.filled(row)).for_each(|(column, _)| is_used[column] = true);
    // By column: the last line to fill, and the cell to fill it from.
    let mut covering: Vec<(u32, usize, usize)> = Vec::new();
    let mut filled = grid.derived();
    for row in 0..grid.len() {
        let (line, is_title) = (grid.line(row), grid.filled(row).count() == 1);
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
                    let last = if is_title { column } else { (last_column as usize).clamp(column, is_used.len() - 1) };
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
