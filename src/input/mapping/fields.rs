//! Where each column of a source block's outcome comes from.

use super::block::{OwnColumn, Unfold};
use super::frame::BlockFrame;
use super::pattern::Pattern;
use crate::case::Holds;
use crate::input::findings::{Findings, quoted};
use crate::input::schema::Schema;
use crate::input::sheet::header;
use crate::input::sheet::header::Assigned;
use crate::input::sheet::{CellKind, number, units};
use crate::input::vocabulary::{has_word, is_identifier, is_total};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FieldSource {
    Column(usize),
    /// The name above an unfolded cell, in this row of the header.
    Above(usize),
    Unfolded,
}

pub struct Field<'a> {
    pub source: FieldSource,
    /// None for a column of the file that stands for nothing.
    pub column: Option<OwnColumn>,
    pub heading: &'a str,
}

/// One row of the outcome: a row of the file, or one unfolded cell of it.
#[derive(Clone, Copy)]
pub struct SourceRecord {
    pub row: usize,
    /// Its place among the unfolded columns.
    pub unfolded: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct SourceCell<'a> {
    pub text: &'a str,
    pub kind: CellKind,
    /// Its row and column in the grid.
    pub place: (usize, usize),
}

struct UnfoldedColumn<'a> {
    at: usize,
    /// For each row of the header.
    names: Vec<SourceCell<'a>>,
}

pub struct FieldList<'a> {
    pub frame: BlockFrame<'a>,
    pub list: Vec<Field<'a>>,
    unfolded: Vec<UnfoldedColumn<'a>>,
    /// A site's other columns stand on a row of their own, and aren't repeated for each unfolded cell.
    has_site_rows: bool,
    /// The first row below the header.
    body: usize,
}

/// Takes back what the header seemed to say of columns that are to be unfolded, and finds the key down the side.
/// Returns the corner's text, where that is about the cells.
fn make_way<'a>(frame: BlockFrame<'a>, schema: &Schema, guessed: &mut Assigned) -> Option<&'a str> {
    let grid = frame.grid;
    let block = frame.block;
    let side = frame.side()?;
    for (at, guess) in guessed.iter_mut().enumerate() {
        let holds_figures = |column: OwnColumn| {
            column.holds == Holds::Key && at != side && header::holds_numbers(grid, frame.header, at)
        };
        *guess = guess.filter(|&column| !(holds_figures(column) && column.required));
    }
    let corner = grid.cell(frame.header, side);
    let is_key = guessed[side].is_some_and(|column| column.holds == Holds::Key);
    let is_missing = |key: &OwnColumn| !block.gives(key.name) && guessed.iter().flatten().all(|it| it.name != key.name);
    if let Some(key) = schema.required_keys().find(is_missing).filter(|_| !is_key) {
        guessed[side] = Some(key);
    }
    (!is_key && !corner.is_empty()).then_some(corner)
}

/// Whether a column that stands for nothing else holds the table's figure, and is no index, code or comment.
fn is_unfolded_by_default(frame: BlockFrame, unfold: &Unfold, at: usize, is_side: bool) -> bool {
    let grid = frame.grid;
    let last_header = frame.header + unfold.by.len() - 1;
    let heading = grid.cell(last_header, at);
    let mut entries = grid.entries(last_header, at).peekable();
    let is_wordy =
        |text: &str| !text.contains(|it: char| it.is_ascii_digit() || it == '#') && !number::is_unlimited(text);
    let is_comment = unfold.value.is_numeric() && !is_side && entries.peek().is_some() && entries.all(is_wordy);
    let is_code = has_word(heading, "zip postcode phone id") && is_identifier(heading);
    !(header::is_unnamed(heading) || header::is_index(grid, frame.header, at) || is_comment || is_code)
}

/// The names above a column. Over several rows, a blank repeats the name to its left.
fn names_above<'a>(
    frame: BlockFrame<'a>,
    unfold: &Unfold,
    at: usize,
    left: Option<&UnfoldedColumn<'a>>,
) -> Vec<SourceCell<'a>> {
    let name = |level: usize| {
        let row = frame.header + level;
        let whole = frame.grid.cell(row, at);
        let text = unfold
            .columns
            .iter()
            .find_map(|pattern| pattern.capture(whole).filter(|_| level == 0));
        let own = SourceCell {
            text: text.unwrap_or(whole),
            kind: CellKind::Text,
            place: (row, at),
        };
        left.filter(|_| whole.is_empty() && level + 1 < unfold.by.len())
            .map_or(own, |left| left.names[level])
    };
    (0..unfold.by.len()).map(name).collect()
}

impl<'a> FieldList<'a> {
    pub fn new(frame: BlockFrame<'a>, schema: &Schema, findings: &mut Findings) -> Option<Self> {
        let BlockFrame {
            block,
            grid,
            header,
            width,
        } = frame;
        let before = findings.error_count();
        let mut columns_of =
            |names: &[Pattern]| Vec::from_iter(names.iter().filter_map(|it| frame.columns(it, findings)).flatten());
        let mut is_taken = vec![false; width];
        let ignored = columns_of(&block.ignored);
        let listed = block
            .unfold
            .as_ref()
            .map(|unfold| columns_of(&unfold.columns))
            .unwrap_or_default();
        let stated = Vec::from_iter(
            block
                .columns
                .iter()
                .filter_map(|(column, name)| Some((*column, frame.column(name, findings)?))),
        );
        ignored
            .iter()
            .chain(&listed)
            .chain(stated.iter().map(|it| &it.1))
            .for_each(|&at| is_taken[at] = true);

        let headers = Vec::from_iter((0..width).map(|at| if is_taken[at] { "?" } else { grid.cell(header, at) }));
        let mut guessed = header::assign_cells(&headers, grid, header, schema);
        guessed
            .iter_mut()
            .for_each(|guess| *guess = guess.filter(|column| !block.gives(column.name)));
        let corner = block
            .unfold
            .as_ref()
            .and_then(|_| make_way(frame, schema, &mut guessed));
        // A column that chooses rows has been used, whatever else it stands for.
        for at in block.filters.iter().flat_map(|filter| frame.look_up(&filter.column)) {
            is_taken[at] |= guessed[at].is_none();
        }

        let levels = block.unfold.as_ref().map_or(1, |unfold| unfold.by.len());
        let mut fields = Self {
            frame,
            list: Vec::new(),
            unfolded: Vec::new(),
            has_site_rows: false,
            body: header + levels,
        };
        if fields.body > grid.len() {
            return block.toml.refuse(
                "unfold",
                format_args!("{} has too few rows for this header", grid.file),
                findings,
            );
        }
        let field = |at: usize, column| Field {
            source: FieldSource::Column(at),
            column,
            heading: grid.cell(header, at),
        };
        let mut spare = Vec::from_iter((0..width).filter(|&at| !is_taken[at] && guessed[at].is_none()));
        if let Some(unfold) = &block.unfold {
            let side = frame.side();
            let is_meant = |at: &mut usize| is_unfolded_by_default(frame, unfold, *at, Some(*at) == side);
            let across = if unfold.columns.is_empty() {
                spare.extract_if(.., is_meant).collect()
            } else {
                listed
            };
            fields.unfold(unfold, across, corner, schema, findings);
        }
        let own = (0..width).filter(|&at| !is_taken[at] && guessed[at].is_some() || spare.binary_search(&at).is_ok());
        let from_columns = own
            .map(|at| field(at, guessed[at]))
            .chain(stated.iter().map(|&(column, at)| field(at, Some(column))));
        fields.list.splice(0..0, from_columns);
        fields.list.sort_by_key(|field| {
            if let FieldSource::Column(at) = field.source {
                at
            } else {
                width
            }
        });
        (findings.error_count() == before).then_some(fields)
    }

    fn unfold(
        &mut self,
        unfold: &Unfold,
        mut across: Vec<usize>,
        corner: Option<&'a str>,
        schema: &Schema,
        findings: &mut Findings,
    ) {
        let BlockFrame {
            block, grid, header, ..
        } = self.frame;
        across.sort_unstable();
        across.dedup();
        let side = self.frame.side();
        for at in across {
            let names = names_above(self.frame, unfold, at, self.unfolded.last());
            if Some(at) == side && !header::holds_numbers(grid, self.body - 1, at) {
                let message = format!("the names down the side of {} stand for nothing", grid.file);
                block.toml.complain(
                    "unfold",
                    format_args!("{message}; say what they are, like columns = {{ product = \"A\" }}"),
                    findings,
                );
            } else if let Some(total) = names
                .iter()
                .find(|name| is_total(name.text) && unfold.columns.iter().all(Pattern::has_star))
            {
                findings.note(
                    grid.at(header),
                    format_args!("column {} is ignored", quoted(total.text)),
                );
            } else {
                self.unfolded.push(UnfoldedColumn { at, names });
            }
        }
        if self.unfolded.is_empty() {
            block.toml.complain(
                "unfold",
                format_args!("{} has no column to unfold", grid.file),
                findings,
            );
        }
        let mut headers = self.unfolded.iter().map(|column| grid.cell(header, column.at));
        let heading = headers
            .find(|text| units::is_scaled(units::split_unit(text).1))
            .or(corner)
            .unwrap_or(unfold.value.name);
        let key = |(level, &key): (usize, &OwnColumn)| Field {
            source: FieldSource::Above(level),
            column: Some(key),
            heading: key.name,
        };
        self.list.extend(unfold.by.iter().enumerate().map(key));
        self.list.push(Field {
            source: FieldSource::Unfolded,
            column: Some(unfold.value),
            heading,
        });
        self.has_site_rows = schema.is_of_sites() && unfold.by.iter().all(|key| !key.required);
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.list
            .iter()
            .position(|field| field.column.is_some_and(|column| column.name == name))
    }

    pub fn records(&self) -> impl Iterator<Item = SourceRecord> {
        let grid = self.frame.grid;
        (self.body..grid.len()).flat_map(move |row| {
            let within = self
                .unfolded
                .iter()
                .take_while(move |column| column.at < grid.width(row))
                .enumerate();
            let filled = within
                .filter(move |(_, column)| !grid.cell(row, column.at).is_empty())
                .map(|(index, _)| Some(index));
            let whole = (self.unfolded.is_empty() || self.has_site_rows).then_some(None);
            whole
                .into_iter()
                .chain(filled)
                .map(move |unfolded| SourceRecord { row, unfolded })
        })
    }

    /// None where the record isn't of an unfolded cell, and the source is.
    pub fn cell(&self, source: FieldSource, SourceRecord { row, unfolded }: SourceRecord) -> Option<SourceCell<'a>> {
        let at = match source {
            FieldSource::Column(at) => at,
            FieldSource::Above(level) => return Some(self.unfolded[unfolded?].names[level]),
            FieldSource::Unfolded => self.unfolded[unfolded?].at,
        };
        Some(SourceCell {
            text: self.frame.grid.cell(row, at),
            kind: self.frame.grid.kind(row, at),
            place: (row, at),
        })
    }

    /// What a field holds for a record in the outcome.
    pub fn value(&self, field: &Field, record: SourceRecord) -> Option<SourceCell<'a>> {
        let is_of_site =
            matches!(field.source, FieldSource::Column(_)) && field.column.is_none_or(|it| it.holds != Holds::Key);
        self.cell(field.source, record)
            .filter(|_| !(is_of_site && self.has_site_rows && record.unfolded.is_some()))
    }
}
