//! Where each column of a source block's outcome comes from.

use super::block::Unfold;
use super::frame::BlockFrame;
use super::pattern::Pattern;
use crate::case::{Holds, InputColumn};
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{PERIODS, SCENARIOS, Schema};
use crate::input::sheet::header::{self, Assigned};
use crate::input::sheet::{CellKind, number, units};
use crate::input::vocabulary::{has_word, is_identifier, is_total};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FieldSource {
    /// This column of the file.
    Column(usize),
    /// The name above an unfolded cell, in this row of the header.
    Above(usize),
    /// The unfolded cell itself.
    Unfolded,
    /// The texts of several columns, which are at this place among [`FieldList::joined`].
    Joined(usize),
}

/// One column of the outcome.
pub struct Field<'a> {
    pub source: FieldSource,
    /// The table's column that it stands for, if any.
    pub column: Option<&'static InputColumn>,
    pub heading: &'a str,
}

/// One row of the outcome: a row of the file, or one unfolded cell of it.
#[derive(Clone, Copy)]
pub struct SourceRecord {
    pub row: usize,
    /// The cell's place among the unfolded columns.
    pub unfolded: Option<usize>,
}

/// A cell, with its row and column in the grid.
#[derive(Clone, Copy)]
pub struct SourceCell<'a> {
    pub text: &'a str,
    pub kind: CellKind,
    pub row: usize,
    pub column: usize,
}

struct UnfoldedColumn<'a> {
    /// The column of the grid.
    index: usize,
    /// The name above it in each row of the header.
    names: Vec<SourceCell<'a>>,
}

pub struct FieldList<'a> {
    pub frame: BlockFrame<'a>,
    pub list: Vec<Field<'a>>,
    /// The columns of each name that is made of several.
    pub joined: Vec<Vec<usize>>,
    unfolded: Vec<UnfoldedColumn<'a>>,
    /// A site's other columns stand on a row of their own, and aren't repeated for each unfolded cell.
    has_site_rows: bool,
    /// The first row below the header.
    body: usize,
}

/// The columns that the header names, apart from the cells that are taken and the columns that the block gives.
fn guess_columns(frame: BlockFrame, is_taken: &[bool], schema: &Schema) -> Assigned {
    let mut headings = Vec::with_capacity(is_taken.len());
    for (index, &is_taken) in is_taken.iter().enumerate() {
        // A question mark names no column, whereas a blank header may be taken for the key's.
        headings.push(if is_taken {
            "?"
        } else {
            frame.grid.cell(frame.header, index)
        });
    }
    let mut guessed = header::assign_cells(&headings, frame.grid, frame.header, schema);
    for guess in &mut guessed {
        guess.take_if(|column| frame.block.gives(column.name));
    }
    header::drop_lone_areas(&mut guessed, |name| frame.block.gives(name));
    guessed
}

/// Takes back what the header seemed to say of columns that are to be unfolded, and finds the key down the side.
/// Returns the corner's text, where that is about the cells.
fn revise_for_unfolding<'a>(frame: BlockFrame<'a>, schema: &Schema, guessed: &mut Assigned) -> Option<&'a str> {
    let grid = frame.grid;
    let side = frame.side()?;
    for (index, guess) in guessed.iter_mut().enumerate() {
        let is_required_key = guess.is_some_and(|column| column.holds == Holds::Key && column.required);
        let is_axis = guess.is_some_and(|column| column.is_incidental && column.is_numeric());
        if is_axis || (is_required_key && index != side && header::holds_numbers(grid, frame.header, index)) {
            *guess = None;
        }
    }
    if guessed[side].is_some_and(|column| column.holds == Holds::Key) {
        return None;
    }
    let is_missing = |key: &&InputColumn| !frame.block.gives(key.name) && !header::is_assigned(guessed, key.name);
    if let Some(key) = schema.required_keys().find(is_missing) {
        guessed[side] = Some(key);
    }
    let corner = grid.cell(frame.header, side);
    (!corner.is_empty()).then_some(corner)
}

/// Whether a column that stands for nothing else holds the table's figure, and is no index, code or comment.
fn is_unfolded_by_default(frame: BlockFrame, unfold: &Unfold, index: usize, side: Option<usize>) -> bool {
    let grid = frame.grid;
    let last_header = frame.header + unfold.by.len() - 1;
    let heading = grid.cell(last_header, index);
    let is_wordy = |text: &str| {
        !text.contains(|character: char| character.is_ascii_digit() || character == '#') && !number::is_unlimited(text)
    };
    let mut entries = grid.entries(last_header, index).peekable();
    let is_comment =
        unfold.value.is_numeric() && Some(index) != side && entries.peek().is_some() && entries.all(is_wordy);
    let is_code = has_word(heading, "zip postcode phone id") && is_identifier(heading);
    !(header::is_unnamed(heading) || header::is_index(grid, frame.header, index) || is_comment || is_code)
}

/// The names above a column. In all but the last row of the header, a blank repeats the name to its left.
fn names_above<'a>(
    frame: BlockFrame<'a>,
    unfold: &Unfold,
    column: usize,
    left: Option<&UnfoldedColumn<'a>>,
) -> Vec<SourceCell<'a>> {
    let levels = unfold.by.len();
    let mut names = Vec::with_capacity(levels);
    for level in 0..levels {
        let row = frame.header + level;
        let mut text = frame.grid.cell(row, column);
        if let Some(left) = left
            && text.is_empty()
            && level + 1 < levels
        {
            names.push(left.names[level]);
            continue;
        }
        if level == 0 {
            text = unfold
                .columns
                .iter()
                .find_map(|pattern| pattern.capture(text))
                .unwrap_or(text);
        }
        names.push(SourceCell {
            text,
            kind: CellKind::Text,
            row,
            column,
        });
    }
    names
}

impl<'a> FieldList<'a> {
    pub fn new(frame: BlockFrame<'a>, schema: &Schema, findings: &mut Findings) -> Option<Self> {
        let block = frame.block;
        let unfold = block.unfold.as_ref();
        let errors_before = findings.error_count();

        let ignored = frame.all_columns(&block.ignored, findings);
        let mut to_unfold = frame.all_columns(unfold.map_or(&[], |unfold| &unfold.columns), findings);
        let mut is_taken = vec![false; frame.width];
        for &index in ignored.iter().chain(&to_unfold) {
            is_taken[index] = true;
        }
        // Each of these is a column of the file, with the table's column that it stands for.
        let mut columns = Vec::new();
        let mut joined = Vec::new();
        for &(column, ref names) in &block.columns {
            let indices: Vec<usize> = names.iter().filter_map(|name| frame.column(name, findings)).collect();
            match indices[..] {
                [] => {}
                [only] => {
                    is_taken[only] = true;
                    columns.push((only, Some(column)));
                }
                _ => joined.push((column, indices)),
            }
        }
        let mut guessed = guess_columns(frame, &is_taken, schema);
        let mut corner = None;
        if unfold.is_some() {
            corner = revise_for_unfolding(frame, schema, &mut guessed);
        }
        // A column that helps, or is part of a name, has been used, whatever else it stands for.
        let used = block.helping_columns().flat_map(|name| frame.look_up(name));
        for index in used.chain(joined.iter().flat_map(|(_, indices)| indices).copied()) {
            is_taken[index] |= guessed[index].is_none();
        }

        let body = frame.header + unfold.map_or(1, |unfold| unfold.by.len());
        if body > frame.grid.len() {
            let message = format!("{} has too few rows for this header", frame.grid.file);
            return block.toml.refuse("unfold", message, findings);
        }
        let mut free: Vec<usize> = (0..frame.width).filter(|&index| !is_taken[index]).collect();
        if let Some(unfold) = unfold
            && unfold.columns.is_empty()
        {
            let side = frame.side();
            let is_meant =
                |&mut index: &mut usize| guessed[index].is_none() && is_unfolded_by_default(frame, unfold, index, side);
            to_unfold = free.extract_if(.., is_meant).collect();
        }
        columns.extend(free.into_iter().map(|index| (index, guessed[index])));

        let mut fields = Self::of_columns(frame, columns, body);
        for (column, indices) in joined {
            fields.list.push(Field {
                source: FieldSource::Joined(fields.joined.len()),
                column: Some(column),
                heading: column.name,
            });
            fields.joined.push(indices);
        }
        if let Some(unfold) = unfold {
            fields.add_unfolded_columns(unfold, to_unfold, findings);
            fields.add_unfolded_fields(unfold, corner);
            fields.has_site_rows = schema.is_of_sites() && unfold.by.iter().all(|key| !key.required);
        }
        (findings.error_count() == errors_before).then_some(fields)
    }

    /// A field for each of these columns of the file, from left to right.
    fn of_columns(frame: BlockFrame<'a>, mut columns: Vec<(usize, Option<&'static InputColumn>)>, body: usize) -> Self {
        columns.sort_by_key(|&(index, _)| index);
        let fields = columns.into_iter().map(|(index, column)| Field {
            source: FieldSource::Column(index),
            column,
            heading: frame.grid.cell(frame.header, index),
        });
        Self {
            frame,
            list: fields.collect(),
            joined: Vec::new(),
            unfolded: Vec::new(),
            has_site_rows: false,
            body,
        }
    }

    /// Finds the names above the columns to unfold, and leaves out totals.
    fn add_unfolded_columns(&mut self, unfold: &Unfold, mut indices: Vec<usize>, findings: &mut Findings) {
        let BlockFrame {
            block, grid, header, ..
        } = self.frame;
        indices.sort_unstable();
        indices.dedup();
        let side = self.frame.side();
        // A column that the block names outright is meant, whatever it is called.
        let skips_totals = unfold.columns.iter().all(Pattern::has_star);
        for index in indices {
            if Some(index) == side && !header::holds_numbers(grid, self.body - 1, index) {
                let message = format!("the names down the side of {} stand for nothing", grid.file);
                let remedy = "say what they are, like columns = { product = \"A\" }";
                block
                    .toml
                    .complain("unfold", format_args!("{message}; {remedy}"), findings);
                continue;
            }
            let names = names_above(self.frame, unfold, index, self.unfolded.last());
            if skips_totals && let Some(total) = names.iter().find(|name| is_total(name.text)) {
                findings.note(
                    grid.at(header),
                    format_args!("column {} is ignored", quoted(total.text)),
                );
            } else {
                self.unfolded.push(UnfoldedColumn { index, names });
            }
        }
        if self.unfolded.is_empty() {
            let message = format!("{} has no column to unfold", grid.file);
            block.toml.complain("unfold", message, findings);
        }
    }

    /// Adds a field for each row of the header, and one for the unfolded cells.
    fn add_unfolded_fields(&mut self, unfold: &Unfold, corner: Option<&'a str>) {
        for (level, &key) in unfold.by.iter().enumerate() {
            self.list.push(Field {
                source: FieldSource::Above(level),
                column: Some(key),
                heading: key.name,
            });
        }
        // The heading keeps any unit, for the warnings about units.
        let BlockFrame { grid, header, .. } = self.frame;
        let mut headings = self.unfolded.iter().map(|column| grid.cell(header, column.index));
        let scaled = headings.find(|heading| units::is_scaled(units::unit_of(heading)));
        self.list.push(Field {
            source: FieldSource::Unfolded,
            column: Some(unfold.value),
            heading: scaled.or(corner).unwrap_or(unfold.value.name),
        });
    }

    /// The field that stands for the table's column of this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.list
            .iter()
            .position(|field| field.column.is_some_and(|column| column.name == name))
    }

    pub fn records(&self) -> impl Iterator<Item = SourceRecord> {
        (self.body..self.frame.grid.len()).flat_map(|row| self.records_in(row))
    }

    /// The record of a row as a whole, if it has one, and then one for each unfolded cell that is filled.
    fn records_in(&self, row: usize) -> impl Iterator<Item = SourceRecord> {
        let grid = self.frame.grid;
        let has_whole = self.unfolded.is_empty() || self.has_site_rows;
        let whole = has_whole.then_some(SourceRecord { row, unfolded: None });
        let within = self
            .unfolded
            .iter()
            .take_while(move |column| column.index < grid.width(row));
        let cells = within
            .enumerate()
            .filter(move |(_, column)| !grid.cell(row, column.index).is_empty())
            .map(move |(place, _)| SourceRecord {
                row,
                unfolded: Some(place),
            });
        whole.into_iter().chain(cells)
    }

    /// A record's cell, or `None` if the source belongs to unfolded cells and the record is a whole row. Of a
    /// joined name, it is the first cell.
    pub fn cell(&self, source: FieldSource, record: SourceRecord) -> Option<SourceCell<'a>> {
        let SourceRecord { row, unfolded } = record;
        let column = match source {
            FieldSource::Column(column) => column,
            FieldSource::Joined(place) => self.joined[place][0],
            FieldSource::Above(level) => return Some(self.unfolded[unfolded?].names[level]),
            FieldSource::Unfolded => self.unfolded[unfolded?].index,
        };
        Some(SourceCell {
            text: self.frame.grid.cell(row, column),
            kind: self.frame.grid.kind(row, column),
            row,
            column,
        })
    }

    /// The filled cells of a joined name, with commas between them.
    pub fn joined_name(&self, place: usize, row: usize) -> String {
        let mut name = String::with_capacity(32);
        for &column in &self.joined[place] {
            let part = self.frame.grid.name(row, column);
            if !name.is_empty() && !part.is_empty() {
                name.push_str(", ");
            }
            name.push_str(part);
        }
        name
    }

    /// Whether its rows only list sites, periods or scenarios, so that one which is repeated counts once.
    pub fn is_list_of_names(&self) -> bool {
        let schema = self.frame.block.schema;
        let is_about_name = |field: &Field| match (field.column, field.source) {
            (Some(column), _) => column.holds == Holds::Key || column.describes_site,
            // Numbers that stand for nothing yet may turn out to be a demand, or a scenario's.
            (None, FieldSource::Column(index)) => !header::holds_numbers(self.frame.grid, self.frame.header, index),
            (None, _) => false,
        };
        let lists_sites = schema.is_of_sites() && self.list.iter().all(is_about_name);
        lists_sites || schema.is(&PERIODS) || schema.is(&SCENARIOS)
    }

    /// What a field holds for a record in the outcome.
    pub fn value(&self, field: &Field, record: SourceRecord) -> Option<SourceCell<'a>> {
        let is_key = field.column.is_some_and(|column| column.holds == Holds::Key);
        let is_on_site_row =
            self.has_site_rows && matches!(field.source, FieldSource::Column(_) | FieldSource::Joined(_)) && !is_key;
        if is_on_site_row && record.unfolded.is_some() {
            return None;
        }
        self.cell(field.source, record)
    }
}
