//! Makes one of the rows that have the same keys, such as the order lines of one customer and product. It adds up the
//! columns that the block sums, if there are any.

use indexmap::{IndexMap, IndexSet};
use twofloat::TwoFloat;

use super::fields::{Field, FieldList, SourceRecord};
use super::rows::SourceRows;
use crate::case::limits::CELLS;
use crate::case::{Holds, InputColumn, NameIndex, same_name};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::number::{self, Mark};
use crate::input::sheet::{
    CellKind, Grid, Namesakes, flags, toml_text, units, value, warn_of_choice, warn_of_mixed_units,
};
use crate::input::vocabulary::{PlaceWord, is_total, words};

/// How many texts of a column that isn't read are remembered.
const MOST_CLEARED: usize = 1_000;

/// Writes one row for each group. It takes one pass, and keeps only the groups.
pub fn add_up(rows: &mut SourceRows, long: &mut Grid, findings: &mut Findings) {
    let fields = rows.fields;
    let mut adder = Adder {
        rows,
        roles: roles_of(fields),
        cleared_places: IndexSet::new(),
        groups: IndexMap::new(),
        key: Vec::new(),
    };
    for record in fields.records() {
        if adder.rows.keeps(record, findings) {
            adder.add(record, findings);
        }
        // Writing this many groups will report the limit.
        if adder.groups.len() * fields.list.len() > CELLS {
            break;
        }
    }
    adder.warn_of_unread(findings);
    adder.write(long);
}

/// What a field is to the sum.
enum Role {
    /// The field says which group a row is in. These are its names so far.
    Key(NameIndex),
    Summed,
    /// The rows of a group must agree on the field.
    Shared,
    /// The field isn't read. These texts are known to mark no total, which saves time as a few of them fill most rows.
    Unread(IndexSet<String>),
    /// The field says where a site is, so rows that differ in it may be of two sites.
    Place,
    /// The field has the towns of a site that is a whole region, and so says nothing of where that is.
    Omitted,
}

fn roles_of(fields: &FieldList) -> Vec<Role> {
    let summed = &fields.frame.block.summed;
    let site_heading = site_field(fields).map(|site| fields.list[site].heading);
    let roles = fields.list.iter().map(|field| match field.column {
        Some(column) if column.holds == Holds::Key => Role::Key(NameIndex::default()),
        Some(column) if summed.iter().any(|summed| summed.name == column.name) => Role::Summed,
        Some(column) if column.holds == Holds::Text && column.describes_site => {
            if site_heading.is_none_or(|site| PlaceWord::should_agree(site, column.name)) {
                Role::Place
            } else {
                Role::Omitted
            }
        }
        Some(_) => Role::Shared,
        None if site_heading.is_some_and(|site| PlaceWord::should_agree(site, field.heading)) => Role::Place,
        None => Role::Unread(IndexSet::new()),
    });
    roles.collect()
}

/// The field that names a row's site, or the end of its lane.
fn site_field(fields: &FieldList) -> Option<usize> {
    let schema = fields.frame.block.schema;
    let name = if schema.is_of_lanes() {
        "to"
    } else {
        schema.keys[0].name
    };
    fields.position(name)
}

struct Adder<'r, 'a> {
    rows: &'r mut SourceRows<'a>,
    /// Each field's role.
    roles: Vec<Role>,
    /// Some texts of the fields of [`Role::Place`] that are known to mark no total.
    cleared_places: IndexSet<String>,
    /// Each group's key, and its tally for each field that some row fills.
    groups: IndexMap<Box<[u32]>, Box<[Option<Tally>]>>,
    /// The key of the record that is being added: the number of its name in each key field.
    key: Vec<u32>,
}

impl Adder<'_, '_> {
    /// Sets `key` to a record's. Returns whether the record names anything at all.
    fn read_key(&mut self, record: SourceRecord) -> bool {
        let mut has_name = false;
        self.key.clear();
        for (field, role) in self.roles.iter_mut().enumerate() {
            if let Role::Key(names) = role {
                let name = self.rows.text(field, record).map(|(text, _)| text).unwrap_or_default();
                has_name |= !name.is_empty();
                self.key.push(names.add(&name) as u32);
            }
        }
        has_name
    }

    /// The index of the group of `key`, which is added if it is new.
    fn group(&mut self) -> usize {
        if let Some(index) = self.groups.get_index_of(self.key.as_slice()) {
            return index;
        }
        let tallies = vec![None; self.roles.len()];
        let (index, _) = self.groups.insert_full(self.key.as_slice().into(), tallies.into());
        index
    }

    fn add(&mut self, record: SourceRecord, findings: &mut Findings) {
        let fields = self.rows.fields;
        let grid = fields.frame.grid;
        let is_summing = !fields.frame.block.summed.is_empty();
        let has_name = self.read_key(record);
        let group = self.group();
        for (field, (role, tally)) in self.roles.iter_mut().zip(&mut self.groups[group]).enumerate() {
            if matches!(role, Role::Omitted) || (matches!(role, Role::Key(_)) && tally.is_some()) {
                continue;
            }
            let Some((text, source)) = self.rows.text(field, record) else {
                continue;
            };
            let Field { column, heading, .. } = fields.list[field];
            if text.is_empty() {
                // A blank that `values` has made is meant.
                if matches!(role, Role::Summed) && has_name && source.text.is_empty() {
                    let name = column.map_or(heading, |column| column.name);
                    warn_of_blank(name, grid.at(record.row), findings);
                }
                continue;
            }
            let tally = tally.get_or_insert(Tally::starting_at(record));
            let cell = FilledCell {
                text: &text,
                mark: self.rows.mark.in_cell(source.kind),
                location: grid.cell_at(source.row, source.column),
                heading,
            };
            match (role, column) {
                (Role::Summed, Some(column)) => {
                    if source.kind == CellKind::Percentage {
                        cell.warn_of_percentage(column, fields, findings);
                    }
                    tally.add(&cell, column, findings);
                }
                (Role::Shared, Some(column)) => {
                    let first = self
                        .rows
                        .text(field, tally.first)
                        .map(|(text, _)| text)
                        .unwrap_or_default();
                    cell.check_agrees(&first, grid.at(tally.first.row), column, is_summing, findings);
                }
                (Role::Place, _) => {
                    check_one_place(fields, field, tally.first, record, findings);
                    if is_summing {
                        cell.check_no_total(&mut self.cleared_places, findings);
                    }
                }
                (Role::Unread(cleared), _) if is_summing => cell.check_no_total(cleared, findings),
                (Role::Unread(texts), _) => remember(texts, cell.text),
                _ => {}
            }
        }
    }

    /// Warns of unread fields that hold units or choose rows. Later steps can't, as a group keeps only its first row's
    /// text in such a field.
    fn warn_of_unread(&self, findings: &mut Findings) {
        let fields = self.rows.fields;
        let frame = fields.frame;
        let location = frame.grid.at(frame.header);
        let advice = |setting: String| format!("put {setting} in its source block");
        for (&Field { heading, .. }, role) in fields.list.iter().zip(&self.roles) {
            let Role::Unread(texts) = role else { continue };
            let texts = || texts.iter().map(String::as_str);
            if let Some(pair) = units::mixed(texts()) {
                let remedy = advice(format!("ignore = [{}]", toml_text(heading)));
                warn_of_mixed_units(heading, pair, location, &remedy, findings);
            } else if let Some(sign) = flags::sign_of_choice(heading, texts()) {
                warn_of_choice(heading, sign, frame.block.schema, location, advice, findings);
            }
        }
    }

    fn write(self, long: &mut Grid) {
        let fields = self.rows.fields;
        let grid = fields.frame.grid;
        for tallies in self.groups.values() {
            for (field, (role, tally)) in self.roles.iter().zip(tallies).enumerate() {
                let Some(tally) = tally else {
                    long.push("");
                    continue;
                };
                if matches!(role, Role::Summed)
                    && let Some(first) = fields.cell(fields.list[field].source, tally.first)
                {
                    let sum = value::as_decimal(tally.sum.hi()).to_string();
                    long.push_in_place_of(&sum, CellKind::Number, grid, first.row, first.column);
                } else {
                    self.rows.push(field, tally.first, long);
                }
            }
            let lines = tallies.iter().flatten().map(|tally| grid.line(tally.first.row));
            long.end_row(lines.min().unwrap_or(0));
        }
    }
}

/// What a group's rows say in one field.
#[derive(Clone, Copy)]
struct Tally {
    /// The first record that fills the field.
    first: SourceRecord,
    sum: TwoFloat,
    /// The line and column of the last cell that was added. A merged cell stands on several rows, and counts once.
    last_cell: (u32, Option<u32>),
}

impl Tally {
    fn starting_at(first: SourceRecord) -> Self {
        Self {
            first,
            sum: 0.0.into(),
            last_cell: (0, None),
        }
    }

    fn add(&mut self, cell: &FilledCell, column: &InputColumn, findings: &mut Findings) {
        let location = cell.location;
        if location.column.is_some() {
            if self.last_cell == (location.line, location.column) {
                return;
            }
            self.last_cell = (location.line, location.column);
        }
        match value::parse(cell.text, column, cell.mark, false) {
            Ok(number) if number.is_finite() && self.sum.hi().is_finite() => self.sum += number,
            Ok(_) => self.sum = TwoFloat::INFINITY,
            Err(cause) => findings.error(
                location,
                format_args!("{} is {}, {cause}", column.name, quoted(cell.text)),
            ),
        }
    }
}

/// One filled cell of a row that is being added.
struct FilledCell<'a> {
    text: &'a str,
    mark: Mark,
    location: Location<'a>,
    /// The header of its column, in the user's file.
    heading: &'a str,
}

impl FilledCell<'_> {
    /// Warns of a cell that shows a percentage in a column of amounts, unless the block scales that column.
    fn warn_of_percentage(&self, column: &InputColumn, fields: &FieldList, findings: &mut Findings) {
        let is_scaled = fields.frame.block.scales.iter().any(|(name, _)| *name == column.name);
        if !is_scaled && let Some(doubt) = value::doubt_of_percentage(self.text, column) {
            findings.warn_once(self.location, doubt);
        }
    }

    /// Reports a cell that differs from `first`, which its group has in the same column at `first_at`.
    fn check_agrees(
        &self,
        first: &str,
        first_at: Location,
        column: &InputColumn,
        is_summing: bool,
        findings: &mut Findings,
    ) {
        if same_name(first, self.text) {
            return;
        }
        if let Some(own) = number::ratio(self.text, self.mark)
            && number::ratio(first, self.mark) == Some(own)
        {
            return;
        }
        let own = quoted(self.text);
        let message = format!(
            "{} is {own} here, but {} {}",
            column.name,
            quoted(first),
            first_at.seen_from(self.location)
        );
        let ignoring = format!("put ignore = [{}] in their source block", toml_text(self.heading));
        let rows = if is_summing {
            "rows that are added up"
        } else {
            "the rows of one name"
        };
        let remedy = format!("{rows} must agree on it; or {ignoring}");
        findings.error_with_remedy(self.location, message, &remedy);
    }

    /// Reports a cell that marks its row as a total. `cleared` remembers texts that don't.
    fn check_no_total(&self, cleared: &mut IndexSet<String>, findings: &mut Findings) {
        if cleared.contains(self.text) {
            return;
        }
        if !marks_total(self.text) {
            remember(cleared, self.text);
            return;
        }
        let message = format!("{} looks like a row of totals", quoted(self.text));
        let setting = format!("skip = {{ {} = {} }}", toml_text(self.heading), toml_text(self.text));
        let remedy = format!("put {setting} in its source block, or if it isn't one, ignore that column");
        findings.error_with_remedy(self.location, message, &remedy);
    }
}

fn remember(texts: &mut IndexSet<String>, text: &str) {
    if texts.len() < MOST_CLEARED && !texts.contains(text) {
        texts.insert(text.to_owned());
    }
}

/// Whether a cell that isn't read marks its row as a subtotal: `Total`, `March total` or `Subtotal 1001`.
fn marks_total(text: &str) -> bool {
    let starts_with = |word: &str| {
        text.get(..word.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    // Most such columns hold an order's number, so those are dealt with quickly.
    if text.ends_with(|character: char| character.is_ascii_digit()) {
        (starts_with("total ") && words(text).len() == 2) || starts_with("subtotal") || starts_with("total for ")
    } else {
        is_total(text) || words(text).last().is_some_and(|word| word.contains("total"))
    }
}

fn warn_of_blank(column: &str, location: Location, findings: &mut Findings) {
    let remedy = format!("fill it in, or put values = {{ {column} = {{ \"\" = 0 }} }} in its source block");
    findings.warn_once(
        location,
        format_args!("the row has no {column}, so it adds nothing; {remedy}"),
    );
}

/// Warns if a record differs from the first of its group in a field that says where their site is.
fn check_one_place(
    fields: &FieldList,
    field: usize,
    first: SourceRecord,
    record: SourceRecord,
    findings: &mut Findings,
) {
    let grid = fields.frame.grid;
    let text = |field: usize, record: SourceRecord| {
        let cell = fields.cell(fields.list[field].source, record);
        cell.map_or("", |cell| cell.text)
    };
    let first_place = text(field, first);
    let place = text(field, record);
    if same_name(first_place, place) {
        return;
    }
    let site_of = |record| site_field(fields).map_or("", |site| text(site, record));
    let site = site_of(record);
    // Rows of different names have been made one on purpose, by `values`.
    if !same_name(site_of(first), site) {
        return;
    }
    let heading = fields.list[field].heading;
    let namesakes = Namesakes {
        site,
        heading,
        first_place,
        first_at: grid.at(first.row),
        place,
        at: grid.at(record.row),
    };
    let remedy = format!("put ignore = [{}] in its source block", toml_text(heading));
    namesakes.warn(&remedy, findings);
}
