//! The parts of one table, with their columns and decimal marks known: rows of names and checked numbers.

use std::ops::Range;

use super::grid::CellKind;
use super::number;
use super::number::{Locale, Mark};
use super::part::{Constant, TablePart, toml_text};
use super::{units, unread, value};
use crate::case::{Holds, InputColumn, same_name};
use crate::input::findings::{Findings, quoted};
use crate::input::location::{Location, column_letters};

/// A column that some part of a table has.
#[derive(Clone, Copy)]
pub struct Slot {
    pub column: &'static InputColumn,
    index: usize,
}

/// Where one part keeps a column.
#[derive(Clone, Copy)]
enum Keeping<'a> {
    Absent,
    Constant(&'a Constant),
    Cells {
        at: usize,
        /// The header says that its numbers are percentages.
        in_percent: bool,
        scale: Option<f64>,
    },
}

struct BoundPart<'a> {
    part: &'a TablePart,
    /// Its first row's number in the whole table.
    start: usize,
    /// By slot.
    keeping: Vec<Keeping<'a>>,
    /// None where the file's numbers were found to be ambiguous.
    mark: Option<Mark>,
}

/// A column's header in one part, as it was written.
#[derive(Clone, Copy)]
pub struct Heading<'a> {
    pub column: &'static InputColumn,
    pub text: &'a str,
    pub part: &'a TablePart,
}

pub struct InputTable<'a> {
    /// Never empty.
    parts: Vec<BoundPart<'a>>,
    slots: Vec<Slot>,
    len: usize,
}

fn report_twins(part: &TablePart, findings: &mut Findings) {
    for (at, column) in part
        .columns
        .iter()
        .enumerate()
        .filter_map(|(at, column)| Some((at, (*column)?)))
    {
        let Some(first) = part.position(column.name).filter(|&first| first < at) else {
            continue;
        };
        let one = part.heading(first);
        let other = part.heading(at);
        let name = column.name;
        let choice = if same_name(one, other) {
            column_letters(first as u32)
        } else {
            one.to_owned()
        };
        let remedy = part.advice(format_args!("columns = {{ {name} = {} }}", toml_text(&choice)));
        let message = format!(
            "columns {} and {} both stand for \"{name}\"",
            quoted(one),
            quoted(other)
        );
        findings.error_once(
            part.header_at(),
            format_args!("{message}; rename one, or to read only the first, {remedy}"),
        );
    }
}

/// Reports a line of units, or a second header, below the header. Says whether there is one.
fn report_second_header(part: &TablePart, findings: &mut Findings) -> bool {
    let grid = &part.grid;
    let row = part.header + 1;
    let columns = Vec::from_iter(part.figures().filter_map(|column| part.position(column.name)));
    let is_number = |row: usize, at: &usize| {
        number::looks_numeric(grid.cell(row, *at)) || number::is_unlimited(grid.cell(row, *at))
    };
    let is_one = row + 1 < grid.len()
        && columns.iter().filter(|&&at| !grid.cell(row, at).is_empty()).count() > 1
        && !columns.iter().any(|at| is_number(row, at))
        && columns.iter().any(|at| is_number(row + 1, at));
    if is_one {
        let (at, text) = columns
            .iter()
            .map(|&at| (at, grid.cell(row, at)))
            .find(|(_, text)| !text.is_empty())
            .unwrap_or_default();
        let remedy = part.advice(format_args!(
            "skip = {{ {} = {} }}",
            toml_text(part.heading(at)),
            toml_text(text)
        ));
        let message = format!("the row has {} and other text for all its numbers", quoted(text));
        findings.error(
            grid.at(row),
            format_args!("{message}; if those are units, move them into the header, or {remedy}"),
        );
    }
    is_one
}

/// Under `reliability (%)`, 90 is 0.9. But 0.9 there could be either, unless its cell shows it as 90%.
fn is_in_percent(part: &TablePart, at: usize, column: &InputColumn, mark: Mark, findings: &mut Findings) -> bool {
    let grid = &part.grid;
    let header = part.heading(at);
    let unit = units::split_unit(header).1.to_lowercase();
    if !(header.contains('%') || unit == "percent" || unit == "per cent") || !column.is_numeric() {
        return false;
    }
    let bare = part
        .body()
        .filter(|&row| !grid.cell(row, at).contains('%') && grid.kind(row, at) != CellKind::Percentage);
    let value = |row| number::ratio(grid.name(row, at), mark.in_cell(grid.kind(row, at)));
    let values = Vec::from_iter(bare.filter_map(|row| Some((row, value(row)?))));
    if column.name == "probability" {
        return values.iter().map(|(_, value)| value).sum::<f64>()
            > if values.len() < part.body().len() { 1.0 } else { 10.0 };
    }
    let is_fraction = |(_, value): &&(usize, f64)| *value > 0.0 && *value <= 1.0;
    let message = format!("{} says per cent, but", quoted(header));
    match values.iter().find(is_fraction) {
        Some(_) if values.iter().all(|(_, value)| *value <= 1.0) => {
            let remedy = "write them as 90%, or take the sign out of the header";
            findings.error(
                part.header_at(),
                format_args!("{message} its numbers look like fractions; {remedy}"),
            );
        }
        Some(&(row, value)) if column.holds == Holds::Chance => {
            let remedy = format!("write {value}% or {}%", value::as_decimal(100.0 * value));
            findings.error_once(
                grid.cell_at(row, at),
                format_args!("{message} {value} looks like a fraction; {remedy}"),
            );
        }
        _ => {}
    }
    true
}

impl<'a> BoundPart<'a> {
    fn new(part: &'a TablePart, start: usize, slots: &[Slot], locale: Locale, findings: &mut Findings) -> Self {
        let numeric = Vec::from_iter(part.figures().filter_map(|column| part.position(column.name)));
        let cells = part.body().flat_map(|row| numeric.iter().map(move |&at| (row, at)));
        let mark = locale.mark(&part.grid, cells, findings);
        let keeping = |&Slot { column, .. }: &Slot| match (part.position(column.name), part.constant(column.name)) {
            (Some(at), _) => {
                let scale = part.provenance.scale(column.name);
                let in_percent =
                    scale.is_none() && mark.is_some_and(|mark| is_in_percent(part, at, column, mark, findings));
                Keeping::Cells { at, in_percent, scale }
            }
            (None, constant) => constant.map_or(Keeping::Absent, Keeping::Constant),
        };
        Self {
            part,
            start,
            keeping: slots.iter().map(keeping).collect(),
            mark,
        }
    }
}

impl<'a> InputTable<'a> {
    /// None if there are no parts, or one lacks the column that says what a row is about. `unread_files` ends the
    /// message about a missing column.
    pub fn bind(parts: &'a [TablePart], locale: Locale, unread_files: &str, findings: &mut Findings) -> Option<Self> {
        let first = parts.first()?;
        let has = |name: &str| parts.iter().any(|part| part.has(name));
        if parts.iter().filter(|part| report_second_header(part, findings)).count() > 0 {
            return None;
        }
        let mut meant = Vec::new();
        for part in parts {
            meant.extend(unread::report_unread(part, findings));
            report_twins(part, findings);
        }
        for column in first
            .schema
            .columns()
            .filter(|column| column.required && !meant.contains(&column.name))
        {
            let lacks = |part: &&TablePart| {
                if column.holds == Holds::Key {
                    !part.has(column.name)
                } else {
                    column.is_missing(has)
                }
            };
            let lacking = parts
                .iter()
                .filter(lacks)
                .take(if column.holds == Holds::Key { parts.len() } else { 1 });
            lacking.for_each(|part| unread::report_missing(column, part, unread_files, findings));
        }
        let columns = first.schema.columns().filter(|column| has(column.name));
        let slots = columns
            .enumerate()
            .map(|(index, column)| Slot { column, index })
            .collect();
        let mut table = Self {
            parts: Vec::new(),
            slots,
            len: 0,
        };
        for part in parts {
            table
                .parts
                .push(BoundPart::new(part, table.len, &table.slots, locale, findings));
            table.len += part.body().len();
        }
        parts.iter().all(TablePart::has_keys).then_some(table)
    }

    /// A row's place among the parts, its part, and its row in that part's grid.
    fn locate(&self, row: usize) -> (usize, &BoundPart<'a>, usize) {
        let index = self.parts.partition_point(|part| part.start <= row) - 1;
        let bound = &self.parts[index];
        (index, bound, row - bound.start + bound.part.header + 1)
    }

    /// The table as a whole, by its first file.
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

    pub fn part(&self, row: usize) -> &'a TablePart {
        self.locate(row).1.part
    }

    pub fn at(&self, row: usize) -> Location<'a> {
        let (_, bound, row) = self.locate(row);
        bound.part.grid.at(row)
    }

    pub fn cell_at(&self, row: usize, slot: Slot) -> Location<'a> {
        let (_, bound, row) = self.locate(row);
        match bound.keeping[slot.index] {
            Keeping::Absent => bound.part.grid.at(row),
            Keeping::Constant(Constant {
                stated_at: (file, line),
                ..
            }) => (file, *line).into(),
            Keeping::Cells { at, .. } => bound.part.grid.cell_at(row, at),
        }
    }

    pub fn headings(&self) -> impl Iterator<Item = Heading<'a>> {
        self.parts().flat_map(|(part, _)| {
            let heading = move |(at, column): (usize, &Option<_>)| {
                Some(Heading {
                    column: (*column)?,
                    text: part.heading(at),
                    part,
                })
            };
            part.columns.iter().enumerate().filter_map(heading)
        })
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    pub fn slot(&self, name: &str) -> Option<Slot> {
        self.slots.iter().find(|slot| slot.column.name == name).copied()
    }

    pub fn text(&self, row: usize, slot: Slot) -> &'a str {
        let (_, bound, row) = self.locate(row);
        match bound.keeping[slot.index] {
            Keeping::Absent => "",
            Keeping::Constant(constant) => &constant.text,
            Keeping::Cells { at, .. } => bound.part.grid.name(row, at),
        }
    }

    pub fn is_constant(&self, row: usize, slot: Slot) -> bool {
        matches!(self.locate(row).1.keeping[slot.index], Keeping::Constant(_))
    }

    /// 0 for a value that stands by itself. Those that add to it have a number for each part.
    pub fn addend(&self, row: usize, slot: Slot) -> u32 {
        let (index, bound, _) = self.locate(row);
        if bound.part.provenance.added.contains(&slot.column.name) {
            index as u32 + 1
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
        let (index, BoundPart { part, .. }, row) = self.locate(row);
        let (other_index, _, other) = self.locate(other);
        let differs = |at: usize| part.columns[at].is_none() && part.grid.cell(row, at) != part.grid.cell(other, at);
        let headers = part
            .grid
            .filled(part.header)
            .filter(|(at, _)| index == other_index && differs(*at));
        headers.map(|(_, text)| text).collect()
    }

    /// Whether a row came from a line of a wide table, and holds only what the next rows repeat.
    pub fn is_continued(&self, row: usize) -> bool {
        row + 1 < self.len && self.at(row + 1) == self.at(row)
    }

    /// None where the cell is blank or the column absent.
    pub fn name(&self, row: usize, slot: Option<Slot>, findings: &mut Findings) -> Option<&'a str> {
        let (slot, text) = slot
            .map(|slot| (slot, self.text(row, slot)))
            .filter(|(_, text)| !text.is_empty())?;
        if number::is_spreadsheet_error(text) {
            let message = format!(
                "{} is {}, {}",
                slot.column.name,
                quoted(text),
                value::why_not_a_number(text)
            );
            findings.error(self.cell_at(row, slot), message);
        }
        Some(text)
    }

    /// As [`Self::name`], but a blank is a mistake.
    pub fn required_name(&self, row: usize, slot: Slot, findings: &mut Findings) -> Option<&'a str> {
        let name = self
            .name(row, Some(slot), findings)
            .filter(|_| !self.is_constant(row, slot) || !self.is_blank(row));
        if name.is_none() && !self.is_blank(row) {
            findings.error(
                self.cell_at(row, slot),
                format_args!("\"{}\" is blank; every row needs it", slot.column.name),
            );
        }
        name
    }

    /// None where the cell is blank or the column absent, and NaN where a mistake was reported.
    pub fn number(&self, row: usize, slot: Option<Slot>, findings: &mut Findings) -> Option<f64> {
        let (slot, text) = slot
            .map(|slot| (slot, self.text(row, slot)))
            .filter(|(_, text)| !text.is_empty())?;
        let (_, bound, own_row) = self.locate(row);
        let (kind, in_percent, scale) = match bound.keeping[slot.index] {
            Keeping::Cells { at, in_percent, scale } => (bound.part.grid.kind(own_row, at), in_percent, scale),
            _ => (CellKind::Number, false, None),
        };
        let mark = match bound.mark {
            _ if kind != CellKind::Text => Mark::Point,
            None if text.contains(['.', ',']) && number::looks_numeric(text) => return Some(f64::NAN),
            mark => mark.unwrap_or(Mark::Point),
        };
        // Adding zero turns −0 into 0.
        let scaled = |value: f64| match scale.filter(|&factor| value.is_finite() && factor != 1.0) {
            Some(factor) => value::as_decimal(value * factor) + 0.0,
            None => value,
        };
        let is_bare_percentage = kind == CellKind::Percentage && scale.is_none();
        if let Some(doubt) = is_bare_percentage
            .then(|| value::doubt_of_percentage(text, slot.column))
            .flatten()
        {
            findings.warn_once(self.cell_at(row, slot), doubt);
        }
        let parsed = value::parse(text, slot.column, mark, in_percent && kind != CellKind::Percentage);
        let is_number = parsed.is_ok();
        let checked = |value: f64| {
            // A rebate adds less than nothing. It is the sum that can't be negative.
            let takes_away = value < 0.0 && self.addend(row, slot) > 0;
            value::check_range(
                value,
                if takes_away {
                    Holds::SignedAmount
                } else {
                    slot.column.holds
                },
            )
        };
        Some(parsed.and_then(|value| checked(scaled(value))).unwrap_or_else(|fault| {
            let times = scale
                .filter(|_| is_number)
                .map(|factor| format!(" times {factor}"))
                .unwrap_or_default();
            findings.error(
                self.cell_at(row, slot),
                format_args!("{} is {}{times}, {fault}", slot.column.name, quoted(text)),
            );
            f64::NAN
        }))
    }
}
