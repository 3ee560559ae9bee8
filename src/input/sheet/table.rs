//! The parts of one table, with their columns and decimal marks known: rows of names and checked numbers.

use std::ops::Range;

use super::grid::CellKind;
use super::number::{self, Locale, Mark};
use super::part::{Constant, TablePart, toml_text};
use super::{header_checks, unread, value};
use crate::case::{Holds, InputColumn, Measure};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;

/// A column that some part of a table has.
#[derive(Clone, Copy)]
pub struct Slot {
    pub column: &'static InputColumn,
    index: usize,
}

/// Where one part has a column.
#[derive(Clone, Copy)]
enum Storage<'a> {
    Absent,
    Constant(&'a Constant),
    Cells {
        /// The column of the part's grid.
        index: usize,
        /// The header says that its numbers are percentages.
        in_percent: bool,
        scale: Option<f64>,
    },
}

/// A part, with its place in the table.
struct BoundPart<'a> {
    part: &'a TablePart,
    /// Its first row's number in the whole table.
    start: usize,
    /// Where it has each slot's column.
    storage: Vec<Storage<'a>>,
    /// The decimal mark, or `None` if the file's numbers were found to be ambiguous.
    mark: Option<Mark>,
}

/// A column's header in one part, as it was written.
#[derive(Clone, Copy)]
pub struct Heading<'a> {
    pub column: &'static InputColumn,
    pub text: &'a str,
    pub part: &'a TablePart,
}

/// A table, whose rows are numbered through all its parts.
pub struct InputTable<'a> {
    /// There is at least one part.
    parts: Vec<BoundPart<'a>>,
    slots: Vec<Slot>,
    len: usize,
}

impl<'a> Storage<'a> {
    fn of(column: &InputColumn, part: &'a TablePart, mark: Option<Mark>, findings: &mut Findings) -> Self {
        let Some(index) = part.position(column.name) else {
            return part.constant(column.name).map_or(Self::Absent, Self::Constant);
        };
        let scale = part.provenance.scale(column.name);
        let in_percent = match mark {
            Some(mark) if scale.is_none() => header_checks::is_in_percent(part, index, column, mark, findings),
            _ => false,
        };
        Self::Cells {
            index,
            in_percent,
            scale,
        }
    }
}

impl<'a> BoundPart<'a> {
    fn new(part: &'a TablePart, start: usize, slots: &[Slot], locale: Locale, findings: &mut Findings) -> Self {
        let numeric = part.figure_positions();
        let cells = part
            .body()
            .flat_map(|row| numeric.iter().map(move |&column| (row, column)));
        let mark = locale.mark(&part.grid, cells, findings);
        let storage = slots
            .iter()
            .map(|slot| Storage::of(slot.column, part, mark, findings))
            .collect();
        Self {
            part,
            start,
            storage,
            mark,
        }
    }

    /// The row of the part's grid that is this row of the table.
    fn grid_row(&self, row: usize) -> usize {
        row - self.start + self.part.header + 1
    }
}

impl<'a> InputTable<'a> {
    /// Returns `None` if there are no parts, or one has a second header or lacks the column that says what a row is
    /// about. `unread_files` ends the message about a missing column.
    pub fn bind(parts: &'a [TablePart], locale: Locale, unread_files: &str, findings: &mut Findings) -> Option<Self> {
        let schema = &parts.first()?.schema;
        let mut has_second_header = false;
        for part in parts {
            has_second_header |= header_checks::report_second_header(part, findings);
        }
        if has_second_header {
            return None;
        }
        let mut misspelt = Vec::new();
        for part in parts {
            misspelt.extend(unread::report_unread(part, findings));
            header_checks::report_duplicates(part, findings);
        }
        let mut slots = Vec::new();
        for column in schema.columns() {
            if column.required && !misspelt.contains(&column.name) {
                header_checks::check_required(column, parts, unread_files, findings);
            }
            if parts.iter().any(|part| part.has(column.name)) {
                let index = slots.len();
                slots.push(Slot { column, index });
            }
        }
        let mut bound_parts = Vec::new();
        let mut len = 0;
        for part in parts {
            bound_parts.push(BoundPart::new(part, len, &slots, locale, findings));
            len += part.body().len();
        }
        parts.iter().all(TablePart::has_keys).then_some(Self {
            parts: bound_parts,
            slots,
            len,
        })
    }

    fn part_index(&self, row: usize) -> usize {
        self.parts.partition_point(|part| part.start <= row) - 1
    }

    fn bound_part(&self, row: usize) -> &BoundPart<'a> {
        &self.parts[self.part_index(row)]
    }

    /// The location of the table as a whole, which is its first file.
    pub fn whole(&self) -> Location<'a> {
        (&self.parts[0].part.grid.file, 0).into()
    }

    pub fn rows(&self) -> Range<usize> {
        0..self.len
    }

    /// Each part, with its rows.
    pub fn parts(&self) -> impl Iterator<Item = (&'a TablePart, Range<usize>)> {
        self.parts
            .iter()
            .map(|bound| (bound.part, bound.start..bound.start + bound.part.body().len()))
    }

    /// The part that a row is in.
    pub fn part(&self, row: usize) -> &'a TablePart {
        self.bound_part(row).part
    }

    /// Where a row is in the user's files.
    pub fn at(&self, row: usize) -> Location<'a> {
        let bound = self.bound_part(row);
        bound.part.grid.at(bound.grid_row(row))
    }

    /// Where a row's value is stated, which for a constant isn't on the row.
    pub fn cell_at(&self, row: usize, slot: Slot) -> Location<'a> {
        let bound = self.bound_part(row);
        let grid = &bound.part.grid;
        match bound.storage[slot.index] {
            Storage::Absent => grid.at(bound.grid_row(row)),
            Storage::Constant(constant) => {
                let (file, line) = &constant.stated_at;
                (file, *line).into()
            }
            Storage::Cells { index, .. } => grid.cell_at(bound.grid_row(row), index),
        }
    }

    /// Reports a row whose `name`, under the column `key`, is that of a total.
    pub fn refuse_total(&self, row: usize, key: &str, name: &str, findings: &mut Findings) {
        let skipping = self
            .part(row)
            .advice(format_args!("skip = {{ {key} = {} }}", toml_text(name)));
        let message = format!(
            "{} looks like a row of totals, not a {key}; remove it, or {skipping}",
            quoted(name)
        );
        findings.error(self.at(row), message);
    }

    /// The header of each column that is read, in each part.
    pub fn headings(&self) -> impl Iterator<Item = Heading<'a>> {
        self.parts().flat_map(|(part, _)| {
            part.columns.iter().enumerate().filter_map(move |(index, &column)| {
                Some(Heading {
                    column: column?,
                    text: part.heading(index),
                    part,
                })
            })
        })
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    pub fn slot(&self, name: &str) -> Option<Slot> {
        self.slots.iter().find(|slot| slot.column.name == name).copied()
    }

    pub fn text(&self, row: usize, slot: Slot) -> &'a str {
        let bound = self.bound_part(row);
        match bound.storage[slot.index] {
            Storage::Absent => "",
            Storage::Constant(constant) => &constant.text,
            Storage::Cells { index, .. } => bound.part.grid.name(bound.grid_row(row), index),
        }
    }

    pub fn is_constant(&self, row: usize, slot: Slot) -> bool {
        matches!(self.bound_part(row).storage[slot.index], Storage::Constant(_))
    }

    /// Which term of a sum a value is: 0 if it stands by itself, and its part's number from 1 if it adds to another.
    pub fn addend(&self, row: usize, slot: Slot) -> u16 {
        let index = self.part_index(row);
        let added = &self.parts[index].part.provenance.added;
        if added.contains(&slot.column.name) {
            index as u16 + 1
        } else {
            0
        }
    }

    /// Whether every column that is read is blank, as beside a margin note.
    pub fn is_blank(&self, row: usize) -> bool {
        self.slots
            .iter()
            .all(|&slot| self.is_constant(row, slot) || self.text(row, slot).is_empty())
    }

    /// The headers of the columns that aren't read, and in which two rows of one part differ.
    pub fn unread_differences(&self, row: usize, other: usize) -> Vec<&'a str> {
        if self.part_index(row) != self.part_index(other) {
            return Vec::new();
        }
        let bound = self.bound_part(row);
        let part = bound.part;
        let row = bound.grid_row(row);
        let other = bound.grid_row(other);
        let mut headings = Vec::new();
        for (index, heading) in part.grid.filled(part.header) {
            if part.columns[index].is_none() && part.grid.cell(row, index) != part.grid.cell(other, index) {
                headings.push(heading);
            }
        }
        headings
    }

    /// Whether a row came from a line of a wide table, and holds only what the next rows repeat.
    pub fn is_continued(&self, row: usize) -> bool {
        row + 1 < self.len && self.at(row + 1) == self.at(row)
    }

    /// A row's name in a column, or `None` if the cell is blank or the column absent.
    pub fn name(&self, row: usize, slot: Option<Slot>, findings: &mut Findings) -> Option<&'a str> {
        let slot = slot?;
        let text = self.text(row, slot);
        if text.is_empty() {
            return None;
        }
        if number::is_spreadsheet_error(text) {
            let cause = value::why_not_a_number(text);
            let message = format!("{} is {}, {cause}", slot.column.name, quoted(text));
            findings.error(self.cell_at(row, slot), message);
        }
        Some(text)
    }

    /// As [`Self::name`], but a blank is a mistake, unless the whole row is blank.
    pub fn required_name(&self, row: usize, slot: Slot, findings: &mut Findings) -> Option<&'a str> {
        let name = self.name(row, Some(slot), findings);
        if name.is_some() && self.is_constant(row, slot) && self.is_blank(row) {
            return None;
        }
        if name.is_none() && !self.is_blank(row) {
            let message = format!("\"{}\" is blank; every row needs it", slot.column.name);
            findings.error(self.cell_at(row, slot), message);
        }
        name
    }

    /// A row's number in a column. It is `None` if the cell is blank or the column absent, and NaN if a mistake was
    /// reported. A usage that names a measure gives its code.
    pub fn number(&self, row: usize, slot: Option<Slot>, findings: &mut Findings) -> Option<f64> {
        let slot = slot?;
        let text = self.text(row, slot);
        if text.is_empty() {
            return None;
        }
        let bound = self.bound_part(row);
        let own_holds = slot.column.holds_in(bound.part.schema.format.number());
        if own_holds == Holds::Usage
            && let Some(measure) = Measure::named(text)
        {
            return Some(measure.code());
        }
        let (kind, in_percent, scale) = match bound.storage[slot.index] {
            Storage::Cells {
                index,
                in_percent,
                scale,
            } => (bound.part.grid.kind(bound.grid_row(row), index), in_percent, scale),
            _ => (CellKind::Number, false, None),
        };
        let mark = match bound.mark {
            Some(mark) => mark.in_cell(kind),
            // The mistake in the file's decimal marks has been reported.
            None if kind == CellKind::Text && text.contains(['.', ',']) && number::looks_numeric(text) => {
                return Some(f64::NAN);
            }
            None => Mark::Point,
        };
        let shows_percentage = kind == CellKind::Percentage;
        if shows_percentage
            && scale.is_none()
            && let Some(doubt) = value::doubt_of_percentage(text, slot.column)
        {
            findings.warn_once(self.cell_at(row, slot), doubt);
        }
        let value = match value::parse(text, slot.column, mark, in_percent && !shows_percentage) {
            Ok(value) => scaled(value, scale),
            Err(cause) => return Some(self.report_number(row, slot, None, cause, findings)),
        };
        // A rebate adds less than nothing, so it is only the sum that can't be negative.
        let is_rebate = value < 0.0 && self.addend(row, slot) > 0;
        let holds = if is_rebate && own_holds != Holds::Usage {
            Holds::SignedAmount
        } else {
            own_holds
        };
        match value::check_range(value, holds) {
            Ok(value) => Some(value),
            Err(cause) => Some(self.report_number(row, slot, scale, cause, findings)),
        }
    }

    /// Reports why a cell, times any `scale`, can't be read. Returns the NaN that stands for it.
    fn report_number(&self, row: usize, slot: Slot, scale: Option<f64>, cause: &str, findings: &mut Findings) -> f64 {
        let text = quoted(self.text(row, slot));
        let times = scale.map(|factor| format!(" times {factor}")).unwrap_or_default();
        let message = format!("{} is {text}{times}, {cause}", slot.column.name);
        findings.error(self.cell_at(row, slot), message);
        f64::NAN
    }
}

fn scaled(value: f64, scale: Option<f64>) -> f64 {
    match scale {
        // Adding zero turns −0 into 0.
        Some(factor) if value.is_finite() && factor != 1.0 => value::as_decimal(value * factor) + 0.0,
        _ => value,
    }
}
