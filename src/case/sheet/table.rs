//! A grid whose columns and decimal mark are known: rows of names and checked numbers.

use std::ops::Range;

use super::grid::Grid;
use super::header;
use super::number::{self, Locale, Mark, Written};
use super::workbook::UNCALCULATED;
use crate::case::column::{Holds, InputColumn};
use crate::case::findings::{Findings, quoted};
use crate::case::limits::MAGNITUDE;
use crate::case::names::narrowed;
use crate::case::schema::{CaseFormat, Schema};

/// Goals and weights may be in squared money.
const LARGEST_TARGET: f64 = 1e60;

/// Where a column stands in a table.
#[derive(Clone, Copy)]
pub struct Slot {
    pub column: &'static InputColumn,
    at: usize,
    /// The header says that its numbers are percentages.
    in_percent: bool,
}

pub struct InputTable<'a> {
    grid: &'a Grid,
    header: usize,
    slots: Vec<Slot>,
    /// A column that would be the period, if the case had any.
    unread_period: Option<usize>,
    /// None where the file's numbers were found to be ambiguous.
    mark: Option<Mark>,
}

impl<'a> InputTable<'a> {
    /// None if the column that says what a row is about is missing.
    pub fn bind(
        grid: &'a Grid,
        header: usize,
        schema: &Schema,
        locale: Locale,
        findings: &mut Findings,
    ) -> Option<Self> {
        let (file, line) = (&grid.file, grid.line(header));
        let columns = header::assign(grid, header, schema);
        let meant = header::report_unread(grid, header, schema, &columns, findings);
        let with_periods = header::assign(grid, header, &Schema { has_periods: true, ..*schema });
        let unread_period =
            with_periods.iter().position(|it| !schema.has_periods && it.is_some_and(|it| it.name == "period"));
        let mut table = Self { grid, header, slots: Vec::new(), unread_period, mark: None };
        for (at, column) in columns.into_iter().enumerate().filter_map(|(at, column)| Some((at, column?))) {
            if let Some(first) = table.slot(column.name) {
                let (one, other) = (quoted(grid.cell(header, first.at)), quoted(grid.cell(header, at)));
                let message = format!("columns {one} and {other} both stand for \"{}\"; keep one", column.name);
                findings.error(file, line, message);
                continue;
            }
            header::check_unit(grid, header, at, findings);
            table.slots.push(Slot { column, at, in_percent: false });
        }
        let mut has_keys = true;
        for column in schema.columns().filter(|column| column.is_missing(|name| table.slot(name).is_some())) {
            has_keys &= column.holds != Holds::Key;
            if !meant.contains(&column.name) {
                let found: Vec<_> = grid.filled(header).take(12).map(|(_, cell)| quoted(cell)).collect();
                let message = format!("there is no column \"{}\"; the header has {}", column.name, found.join(", "));
                let has_years = grid.filled(header).any(|(_, cell)| header::names_a_year(cell, schema));
                let hint = match has_years && column.by_scenario && schema.format != CaseFormat::One {
                    true => "; if the numbers are periods, list them in periods.csv just as they are written here",
                    false => "",
                };
                findings.error(file, line, format_args!("{message}{hint}"));
            }
        }
        let numeric: Vec<_> = table.slots.iter().filter(|slot| slot.column.is_numeric()).map(|slot| slot.at).collect();
        let cells = table.rows().flat_map(|row| numeric.iter().map(move |&at| (row, at)));
        table.mark = locale.mark(grid, cells, findings);
        table.slots =
            table.slots.iter().map(|&slot| Slot { in_percent: table.is_in_percent(slot, findings), ..slot }).collect();
        has_keys.then_some(table)
    }

    /// Under `reliability (%)`, 90 is 0.9. But 0.9 there could be either.
    fn is_in_percent(&self, slot: Slot, findings: &mut Findings) -> bool {
        let header = self.grid.cell(self.header, slot.at);
        let says_percent = header.contains('%') || header::split_unit(header).1.eq_ignore_ascii_case("percent");
        let Some(mark) = self.mark.filter(|_| says_percent && slot.column.is_numeric()) else { return false };
        let bare = self.rows().filter(|&row| !self.text(row, slot).contains('%'));
        let values: Vec<f64> =
            bare.filter_map(|row| number::ratio(self.text(row, slot), self.mark_at(row, slot, mark))).collect();
        if slot.column.name == "probability" {
            return values.iter().sum::<f64>() > 10.0;
        }
        if values.iter().any(|&value| value > 0.0) && values.iter().all(|&value| value <= 1.0) {
            let message = format!("{} says per cent, but its numbers look like fractions", quoted(header));
            let remedy = "write them as 90%, or take the sign out of the header";
            findings.error(self.file(), self.header_line(), format_args!("{message}; {remedy}"));
        }
        true
    }

    fn mark_at(&self, row: usize, slot: Slot, mark: Mark) -> Mark {
        if self.grid.is_stored_number(row, slot.at) { Mark::Point } else { mark }
    }

    pub fn file(&self) -> &'a str {
        &self.grid.file
    }

    pub fn rows(&self) -> Range<usize> {
        self.header + 1..self.grid.len()
    }

    pub fn line(&self, row: usize) -> u32 {
        self.grid.line(row)
    }

    /// A column's header as it was written.
    pub fn heading(&self, slot: Slot) -> &'a str {
        self.grid.cell(self.header, slot.at)
    }

    pub fn header_line(&self) -> u32 {
        self.line(self.header)
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    pub fn slot(&self, name: &str) -> Option<Slot> {
        self.slots.iter().find(|slot| slot.column.name == name).copied()
    }

    pub fn text(&self, row: usize, slot: Slot) -> &'a str {
        self.grid.name(row, slot.at)
    }

    /// Whether every column that is read is blank, as beside a margin note.
    pub fn is_blank(&self, row: usize) -> bool {
        self.slots.iter().all(|slot| self.grid.cell(row, slot.at).is_empty())
    }

    pub fn differs_in_unread_period(&self, row: usize, other: usize) -> bool {
        self.unread_period.is_some_and(|at| self.grid.cell(row, at) != self.grid.cell(other, at))
    }

    /// Whether a row came from a line of a wide table, and holds only what the next rows repeat.
    pub fn is_continued(&self, row: usize) -> bool {
        row + 1 < self.grid.len() && self.line(row + 1) == self.line(row)
    }

    /// None where the cell is blank or the column absent.
    pub fn name(&self, row: usize, slot: Option<Slot>, findings: &mut Findings) -> Option<&'a str> {
        let (slot, text) = slot.map(|slot| (slot, self.text(row, slot))).filter(|(_, text)| !text.is_empty())?;
        if number::is_spreadsheet_error(text) {
            let message = format!("{} is {}, {}", slot.column.name, quoted(text), why_not_a_number(text));
            findings.error(self.file(), self.line(row), message);
        }
        Some(text)
    }

    /// As [`Self::name`], but a blank is a mistake.
    pub fn required_name(&self, row: usize, slot: Slot, findings: &mut Findings) -> Option<&'a str> {
        let name = self.name(row, Some(slot), findings);
        if name.is_none() && !self.is_blank(row) {
            findings.error(
                self.file(),
                self.line(row),
                format_args!("\"{}\" is blank; every row needs it", slot.column.name),
            );
        }
        name
    }

    /// None where the cell is blank or the column absent, and NaN where a mistake was reported.
    pub fn number(&self, row: usize, slot: Option<Slot>, findings: &mut Findings) -> Option<f64> {
        let (slot, text) = slot.map(|slot| (slot, self.text(row, slot))).filter(|(_, text)| !text.is_empty())?;
        let mark = match self.mark {
            None if text.contains(['.', ',']) && number::looks_numeric(text) => return Some(f64::NAN),
            mark => self.mark_at(row, slot, mark.unwrap_or(Mark::Point)),
        };
        let checked = parse(text, slot, mark).and_then(|value| check_range(value, slot.column.holds));
        Some(checked.unwrap_or_else(|fault| {
            findings.error(
                self.file(),
                self.line(row),
                format_args!("{} is {}, {fault}", slot.column.name, quoted(text)),
            );
            f64::NAN
        }))
    }
}

fn why_not_a_number(text: &str) -> &'static str {
    if text == UNCALCULATED {
        "a formula saved without its result; open the workbook in a spreadsheet program and save it"
    } else if number::is_spreadsheet_error(text) {
        "a spreadsheet error; mend the formula behind it"
    } else if ["-", "–", "—", "na", "n/a", "nan", "null", "none"].iter().any(|word| word.eq_ignore_ascii_case(text))
    {
        "which isn't a number; write 0 for zero, or leave the cell blank to state nothing"
    } else {
        "which isn't a number; write it like 1234.5"
    }
}

fn parse(text: &str, slot: Slot, mark: Mark) -> Result<f64, &'static str> {
    let holds = slot.column.holds;
    let is_plain = |byte: u8| byte.is_ascii_digit() || byte == b'.' && mark == Mark::Point;
    if !slot.in_percent && text.bytes().all(is_plain) {
        return text.parse().map_err(|_| why_not_a_number(text));
    }
    let text = &*narrowed(text);
    if number::is_unlimited(text) {
        return match (holds, slot.column.name) {
            (Holds::Limit, _) => Ok(f64::INFINITY),
            (_, "shortage_cost") => Err("but it must be finite; leave it blank where demand must be met"),
            (_, "cost" | "cost_per_distance") => Err("but it must be finite; leave it blank to close the arc"),
            _ => Err("but it must be finite; only a supply, a capacity or a limit can be unlimited"),
        };
    }
    let is_relative = matches!(holds, Holds::Ratio | Holds::Chance | Holds::Target);
    let value = match Written::parse(text) {
        _ if is_relative && text.contains('/') => number::ratio(text, mark),
        Some(written) if (written.percent || slot.in_percent) && !is_relative => {
            return Err("a percentage; write the amount itself");
        }
        written => written.and_then(|written| written.value(mark, slot.in_percent)),
    };
    value.ok_or_else(|| why_not_a_number(text))
}

fn check_range(value: f64, holds: Holds) -> Result<f64, &'static str> {
    match holds {
        Holds::Angle(most) if value.abs() > f64::from(most) => Err("which is off the globe; give it in degrees"),
        Holds::Target | Holds::Ratio if value.abs() > LARGEST_TARGET => Err("which is too large; use larger units"),
        Holds::SignedAmount if value.abs() >= MAGNITUDE => Err("which is too large; use larger units"),
        Holds::Angle(_) | Holds::Target | Holds::SignedAmount => Ok(value),
        _ if value < 0.0 => Err("but it can't be negative; write 0 or more"),
        Holds::Chance if value > 1.0 => Err("but it must be from 0 to 1; write 0.9 or 90%"),
        Holds::Limit if value >= MAGNITUDE => Ok(f64::INFINITY),
        Holds::Amount if value >= MAGNITUDE => Err("which is too large; use larger units"),
        _ => Ok(value),
    }
}
