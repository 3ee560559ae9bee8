//! Adds up the rows that have the same keys, such as the order lines of one customer and product.

use indexmap::{IndexMap, IndexSet};

use super::fields::{Field, FieldList, SourceRecord};
use super::rows::SourceRows;
use crate::case::limits::CELLS;
use crate::case::{Holds, InputColumn, NameIndex, same_name};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::number;
use crate::input::sheet::number::Mark;
use crate::input::sheet::{
    CellKind, Grid, flags, toml_text, units, value, warn_of_choice, warn_of_mixed_units, warn_of_namesakes,
};
use crate::input::vocabulary::{PlaceWord, is_total, words};

/// How many texts of a column that isn't read are remembered.
const MOST_CLEARED: usize = 1_000;

/// What a field is to the sum.
enum Duty {
    Key(NameIndex),
    Summed,
    /// The rows of a group must agree on it.
    Shared,
    /// With some texts that are known to mark no total, as a few of them fill most rows.
    Unread(IndexSet<String>),
    /// It isn't read, but it says where a site is, so rows that differ in it may be of two sites.
    Place,
}

/// What a group's rows say in one field.
#[derive(Clone, Copy)]
struct FieldTally {
    /// The first row that states it.
    first: SourceRecord,
    sum: twofloat::TwoFloat,
    /// The line and column of the last cell that was added. A merged cell stands on several rows, and counts once.
    last: (u32, Option<u32>),
}

/// Whether a cell that isn't read marks its row as a subtotal: `Total`, `March total` or `Subtotal 1001`.
fn marks_total(text: &str) -> bool {
    let starts_with = |word: &str| {
        text.get(..word.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    // Most such columns hold an order's number, so those are dealt with quickly.
    match text.ends_with(|character: char| character.is_ascii_digit()) {
        true => starts_with("total ") && words(text).len() == 2 || starts_with("subtotal") || starts_with("total for "),
        false => is_total(text) || words(text).last().is_some_and(|word| word.contains("total")),
    }
}

/// One filled cell of a row that is being added.
struct AddedCell<'e> {
    text: &'e str,
    mark: Mark,
    at: Location<'e>,
    /// Of its column, in the user's file.
    heading: &'e str,
}

impl FieldTally {
    fn add(&mut self, AddedCell { text, mark, at, .. }: AddedCell, column: &InputColumn, findings: &mut Findings) {
        if at.column.is_some() && std::mem::replace(&mut self.last, (at.line, at.column)) == (at.line, at.column) {
            return;
        }
        match value::parse(text, column, mark, false) {
            Ok(number) if number.is_finite() && self.sum.hi().is_finite() => self.sum += number,
            Ok(_) => self.sum = twofloat::TwoFloat::INFINITY,
            Err(fault) => findings.error(at, format_args!("{} is {}, {fault}", column.name, quoted(text))),
        }
    }
}

impl AddedCell<'_> {
    /// `first` is what the group's first row has in its column, and on which line.
    fn check_agrees(&self, (first, line): (&str, u32), column: &InputColumn, findings: &mut Findings) {
        let [own, other] = [self.text, first].map(|text| move || number::ratio(text, self.mark));
        if !same_name(first, self.text) && own().is_none_or(|own| Some(own) != other()) {
            let message = format!(
                "{} is {} here, but {} on line {line}",
                column.name,
                quoted(self.text),
                quoted(first)
            );
            let ignoring = format!("put ignore = [{}] in their source block", toml_text(self.heading));
            findings.error_with_remedy(
                self.at,
                message,
                &format!("rows that are added up must agree on it; or {ignoring}"),
            );
        }
    }

    fn check_no_total(&self, cleared: &mut IndexSet<String>, findings: &mut Findings) {
        if cleared.contains(self.text) {
            return;
        } else if !marks_total(self.text) {
            return cleared.extend((cleared.len() < MOST_CLEARED).then(|| self.text.to_owned()));
        }
        let skipping = format!(
            "put skip = {{ {} = {} }} in its source block",
            toml_text(self.heading),
            toml_text(self.text)
        );
        let message = format!("{} looks like a row of totals", quoted(self.text));
        findings.error_with_remedy(
            self.at,
            message,
            &format!("{skipping}, or if it isn't one, ignore that column"),
        );
    }
}

fn warn_of_blank(column: &str, at: Location, findings: &mut Findings) {
    let remedy = format!("fill it in, or put values = {{ {column} = {{ \"\" = 0 }} }} in its source block");
    findings.warn_once(
        at,
        format_args!("the row has no {column}, so it adds nothing; {remedy}"),
    );
}

/// The field that names a row's site, or the end of its lane.
fn site_field(fields: &FieldList) -> Option<usize> {
    let schema = fields.frame.block.schema;
    fields.position(if schema.is_of_lanes() {
        "to"
    } else {
        schema.keys[0].name
    })
}

/// Warns if two records of one group differ in a field.
fn check_one_place(rows: &SourceRows, field: usize, records: [SourceRecord; 2], findings: &mut Findings) {
    let fields = rows.fields;
    let grid = rows.fields.frame.grid;
    let text = |field: usize, record| {
        fields
            .cell(fields.list[field].source, record)
            .map_or("", |cell| cell.text)
    };
    let places = records.map(|record| (text(field, record), grid.line(record.row)));
    if same_name(places[0].0, places[1].0) {
        return;
    }
    let [first_name, name] = records.map(|record| site_field(fields).map_or("", |site| text(site, record)));
    // Rows of different names have been made one on purpose, by `values`.
    if same_name(first_name, name) {
        let heading = fields.list[field].heading;
        let remedy = format!("put ignore = [{}] in its source block", toml_text(heading));
        warn_of_namesakes((name, heading), places, &grid.file, &remedy, findings);
    }
}

struct Adder<'r, 'a> {
    rows: &'r mut SourceRows<'a>,
    duties: Vec<Duty>,
    /// Some texts of the fields of [`Duty::Place`] that are known to mark no total.
    places_seen: IndexSet<String>,
    /// By keys, a tally for each field.
    groups: IndexMap<Box<[u32]>, Box<[Option<FieldTally>]>>,
}

impl Adder<'_, '_> {
    fn add(&mut self, record: SourceRecord, key: &mut Vec<u32>, findings: &mut Findings) {
        let fields = self.rows.fields;
        let grid = self.rows.fields.frame.grid;
        let mut has_subject = false;
        key.clear();
        for (field, duty) in self.duties.iter_mut().enumerate() {
            if let Duty::Key(names) = duty {
                let name = self.rows.text(field, record).map(|it| it.0).unwrap_or_default();
                has_subject |= !name.is_empty();
                key.push(names.add(&name) as u32);
            }
        }
        let known = self.groups.get_index_of(key.as_slice());
        let index = known.unwrap_or_else(|| {
            self.groups
                .insert_full(key.as_slice().into(), vec![None; self.duties.len()].into())
                .0
        });
        for (field, (duty, tally)) in self.duties.iter_mut().zip(&mut self.groups[index]).enumerate() {
            if matches!(duty, Duty::Key(_)) && tally.is_some() {
                continue;
            }
            let Some((text, cell)) = self.rows.text(field, record) else {
                continue;
            };
            let Field { column, heading, .. } = fields.list[field];
            if text.is_empty() {
                // A blank that `values` has made is meant.
                if matches!(duty, Duty::Summed) && has_subject && cell.text.is_empty() {
                    warn_of_blank(
                        column.map_or(heading, |column| column.name),
                        grid.at(record.row),
                        findings,
                    );
                }
                continue;
            }
            let tally = tally.get_or_insert(FieldTally {
                first: record,
                sum: 0.0.into(),
                last: (0, None),
            });
            let mark = self.rows.mark.in_cell(cell.kind);
            let entry = AddedCell {
                text: &text,
                mark,
                at: grid.cell_at(cell.place.0, cell.place.1),
                heading,
            };
            match (duty, column) {
                (Duty::Summed, Some(column)) => {
                    let is_scaled = || fields.frame.block.scales.iter().any(|(name, _)| *name == column.name);
                    if cell.kind == CellKind::Percentage
                        && !is_scaled()
                        && let Some(doubt) = value::doubt_of_percentage(&text, column)
                    {
                        findings.warn_once(entry.at, doubt);
                    }
                    tally.add(entry, column, findings);
                }
                (Duty::Shared, Some(column)) => {
                    let first = self
                        .rows
                        .text(field, tally.first)
                        .map(|(text, _)| text)
                        .unwrap_or_default();
                    entry.check_agrees((&first, grid.line(tally.first.row)), column, findings);
                }
                (Duty::Place, _) => {
                    let first = tally.first;
                    check_one_place(self.rows, field, [first, record], findings);
                    entry.check_no_total(&mut self.places_seen, findings);
                }
                (Duty::Unread(cleared), _) => entry.check_no_total(cleared, findings),
                _ => {}
            }
        }
    }

    fn write(self, long: &mut Grid) {
        let fields = self.rows.fields;
        let grid = self.rows.fields.frame.grid;
        for tallies in self.groups.values() {
            for (field, (duty, tally)) in self.duties.iter().zip(tallies).enumerate() {
                let place = tally.and_then(|tally| fields.cell(fields.list[field].source, tally.first));
                match (duty, tally, place) {
                    (Duty::Summed, Some(tally), Some(cell)) => {
                        let sum = value::as_decimal(tally.sum.hi()).to_string();
                        long.push_in_place_of(&sum, CellKind::Number, grid, cell.place);
                    }
                    (_, Some(tally), _) => self.rows.push(field, tally.first, long),
                    (_, None, _) => long.push(""),
                }
            }
            long.end_row(
                tallies
                    .iter()
                    .flatten()
                    .map(|tally| grid.line(tally.first.row))
                    .min()
                    .unwrap_or(0),
            );
        }
    }
}

/// Writes one row for each group. It takes one pass, and keeps only the groups.
pub fn add_up(rows: &mut SourceRows, long: &mut Grid, findings: &mut Findings) {
    let fields = rows.fields;
    let block = rows.fields.frame.block;
    let site_heading = site_field(fields).map(|site| fields.list[site].heading);
    let duties = fields.list.iter().map(|field| match field.column {
        Some(column) if column.holds == Holds::Key => Duty::Key(NameIndex::default()),
        Some(column) if block.summed.iter().any(|summed| summed.name == column.name) => Duty::Summed,
        Some(_) => Duty::Shared,
        None if site_heading.is_some_and(|site| PlaceWord::should_agree(site, field.heading)) => Duty::Place,
        None => Duty::Unread(IndexSet::new()),
    });
    let mut adder = Adder {
        duties: duties.collect(),
        rows,
        places_seen: IndexSet::new(),
        groups: IndexMap::new(),
    };
    let mut key = Vec::new();
    for record in fields.records() {
        if adder.rows.keeps(record, findings) {
            adder.add(record, &mut key, findings);
        }
        // Writing these will then report the limit.
        if adder.groups.len() * fields.list.len() > CELLS {
            break;
        }
    }
    for (field, duty) in fields.list.iter().zip(&adder.duties) {
        let Duty::Unread(texts) = duty else { continue };
        // A group keeps only its first row's text in such a field, so later steps can't see these.
        let at = fields.frame.grid.at(fields.frame.header);
        let advice = |setting: String| format!("put {setting} in its source block");
        if let Some(pair) = units::mixed(texts.iter().map(String::as_str)) {
            let remedy = advice(format!("ignore = [{}]", toml_text(field.heading)));
            warn_of_mixed_units(field.heading, pair, at, &remedy, findings);
        } else if let Some(sign) = flags::sign_of_choice(field.heading, texts.iter().map(String::as_str)) {
            warn_of_choice((field.heading, sign), block.schema, at, advice, findings);
        }
    }
    adder.write(long);
}
