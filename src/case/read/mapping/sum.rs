//! Adds up the rows that have the same keys, such as the order lines of one customer and product.

use indexmap::{IndexMap, IndexSet};

use super::fields::SourceRecord;
use super::rows::SourceRows;
use crate::case::column::Holds;
use crate::case::findings::{Findings, quoted};
use crate::case::limits::CELLS;
use crate::case::names::{NameIndex, same_name};
use crate::case::sheet::number::{self, Mark};
use crate::case::sheet::{CellKind, Grid, toml_text, units, value, warn_of_mixed_units};
use crate::case::vocabulary::{is_total, words};

const MOST_CLEARED: usize = 1_000;

/// What a field is to the sum.
enum Duty {
    Key(NameIndex),
    Summed,
    /// The rows of a group must agree on it.
    Shared,
    /// With some texts that are known to mark no total, as a few of them fill most rows.
    Unread(IndexSet<String>),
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

/// Whether a cell that isn't read marks its row as a subtotal: `Total`, or `March total`.
fn marks_total(text: &str) -> bool {
    let has_letters = text.len() < 60 && text.chars().filter(|character| character.is_alphabetic()).count() > 2;
    // Most such columns hold an order's number, with or without letters before it.
    let is_numbered = text.ends_with(|character: char| character.is_ascii_digit());
    has_letters && !is_numbered && (is_total(text) || words(text).last().is_some_and(|word| word.contains("total")))
}

struct Adder<'r, 'a> {
    rows: &'r mut SourceRows<'a>,
    duties: Vec<Duty>,
    /// By keys, a tally for each field.
    groups: IndexMap<Box<[u32]>, Box<[Option<FieldTally>]>>,
}

impl Adder<'_, '_> {
    fn add(&mut self, record: SourceRecord, key: &mut Vec<u32>, findings: &mut Findings) {
        let (fields, grid) = (self.rows.fields, self.rows.fields.frame.grid);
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
        let index = known
            .unwrap_or_else(|| self.groups.insert_full(key.as_slice().into(), vec![None; self.duties.len()].into()).0);
        for (field, (duty, tally)) in self.duties.iter_mut().zip(&mut self.groups[index]).enumerate() {
            if matches!(duty, Duty::Key(_)) && tally.is_some() {
                continue;
            }
            let Some((text, cell)) = self.rows.text(field, record) else { continue };
            if text.is_empty() {
                // A blank that `values` has made is meant.
                if let (Duty::Summed, Some(column), true) =
                    (&duty, fields.list[field].column, has_subject && cell.text.is_empty())
                {
                    let remedy = format!(
                        "fill it in, or put values = {{ {} = {{ \"\" = 0 }} }} in its source block",
                        column.name
                    );
                    findings.warn_once(
                        grid.at(record.row),
                        format_args!("the row has no {}, so it adds nothing; {remedy}", column.name),
                    );
                }
                continue;
            }
            let tally = tally.get_or_insert(FieldTally { first: record, sum: 0.0.into(), last: (0, None) });
            let (at, heading) = (|| grid.cell_at(cell.place.0, cell.place.1), fields.list[field].heading);
            let mark = if cell.kind == CellKind::Text { self.rows.mark } else { Mark::Point };
            match (duty, fields.list[field].column) {
                (Duty::Summed, _)
                    if std::mem::replace(&mut tally.last, (at().line, at().column)) == tally.last
                        && tally.last.1.is_some() => {}
                (Duty::Summed, Some(column)) => match value::parse(&text, column, mark, false) {
                    Ok(number) if number.is_finite() && tally.sum.hi().is_finite() => tally.sum += number,
                    Ok(_) => tally.sum = twofloat::TwoFloat::INFINITY,
                    Err(fault) => findings.error(at(), format_args!("{} is {}, {fault}", column.name, quoted(&text))),
                },
                (Duty::Shared, Some(column)) => {
                    let Some((first, _)) = self.rows.text(field, tally.first) else { continue };
                    let is_equal =
                        || number::ratio(&first, mark).is_some_and(|it| Some(it) == number::ratio(&text, mark));
                    if !same_name(&first, &text) && !is_equal() {
                        let message = format!(
                            "{} is {} here, but {} on line {}",
                            column.name,
                            quoted(&text),
                            quoted(&first),
                            grid.line(tally.first.row)
                        );
                        let remedy = format!(
                            "rows that are added up must agree on it; or put ignore = [{}] in their source block",
                            toml_text(heading)
                        );
                        findings.error_with_remedy(at(), message, &remedy);
                    }
                }
                (Duty::Unread(cleared), _) if cleared.contains(&*text) => {}
                (Duty::Unread(cleared), _) if !marks_total(&text) => {
                    cleared.extend((cleared.len() < MOST_CLEARED).then(|| text.into_owned()));
                }
                (Duty::Unread(_), _) => {
                    let remedy = format!(
                        "put skip = {{ {} = {} }} in its source block, or if it isn't one, ignore that column",
                        toml_text(heading),
                        toml_text(&text)
                    );
                    findings.error_with_remedy(
                        at(),
                        format_args!("{} looks like a row of totals", quoted(&text)),
                        &remedy,
                    );
                }
                _ => {}
            }
        }
    }

    fn write(self, long: &mut Grid) {
        let (fields, grid) = (self.rows.fields, self.rows.fields.frame.grid);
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
            long.end_row(tallies.iter().flatten().map(|tally| grid.line(tally.first.row)).min().unwrap_or(0));
        }
    }
}

/// Writes one row for each group. It takes one pass, and memory for the groups alone.
pub fn add_up(rows: &mut SourceRows, long: &mut Grid, findings: &mut Findings) {
    let (fields, block) = (rows.fields, rows.fields.frame.block);
    let duties = fields.list.iter().map(|field| match field.column {
        Some(column) if column.holds == Holds::Key => Duty::Key(NameIndex::default()),
        Some(column) if block.summed.iter().any(|summed| summed.name == column.name) => Duty::Summed,
        Some(_) => Duty::Shared,
        None => Duty::Unread(IndexSet::new()),
    });
    let (mut adder, mut key) = (Adder { duties: duties.collect(), rows, groups: IndexMap::new() }, Vec::new());
    for record in fields.records() {
        if adder.rows.keeps(record, findings) {
            adder.add(record, &mut key, findings);
        }
        if adder.groups.len() * fields.list.len() > CELLS {
            break;
        }
    }
    for (field, duty) in fields.list.iter().zip(&adder.duties) {
        let Duty::Unread(texts) = duty else { continue };
        if let Some(pair) = units::mixed(texts.iter().map(String::as_str)) {
            let remedy = format!("put ignore = [{}] in its source block", toml_text(field.heading));
            warn_of_mixed_units(field.heading, pair, fields.frame.grid.at(fields.frame.header), &remedy, findings);
        }
    }
    adder.write(long);
}
