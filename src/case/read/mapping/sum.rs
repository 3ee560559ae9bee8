//! Adds up the rows that have the same keys, such as the order lines of one customer and product.

use indexmap::IndexMap;

use super::fields::SourceRecord;
use super::rows::SourceRows;
use crate::case::column::Holds;
use crate::case::findings::{Findings, quoted};
use crate::case::limits::CELLS;
use crate::case::names::{NameIndex, same_name};
use crate::case::sheet::number::{self, Mark};
use crate::case::sheet::{CellKind, Grid, toml_text, value};
use crate::case::vocabulary::{is_total, words};

/// What a field is to the sum.
enum Duty {
    Key(NameIndex),
    Summed,
    /// The rows of a group must agree on it.
    Shared,
    Unread,
}

/// What a group's rows say in one field.
#[derive(Clone, Copy)]
struct FieldTally {
    /// The first row that states it.
    first: SourceRecord,
    sum: twofloat::TwoFloat,
}

/// Whether a cell that isn't read marks its row as a subtotal: `Total`, or `March total`.
fn marks_total(text: &str) -> bool {
    let has_letters = text.len() < 60 && text.chars().filter(|character| character.is_alphabetic()).count() > 2;
    has_letters && (is_total(text) || words(text).last().is_some_and(|word| word.contains("total")))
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
        key.clear();
        for (field, duty) in self.duties.iter_mut().enumerate() {
            if let Duty::Key(names) = duty {
                key.push(names.add(&self.rows.text(field, record).map(|it| it.0).unwrap_or_default()) as u32);
            }
        }
        let known = self.groups.get_index_of(key.as_slice());
        let index = known
            .unwrap_or_else(|| self.groups.insert_full(key.as_slice().into(), vec![None; self.duties.len()].into()).0);
        for (field, (duty, tally)) in self.duties.iter().zip(&mut self.groups[index]).enumerate() {
            if matches!(duty, Duty::Key(_)) && tally.is_some() {
                continue;
            }
            let Some((text, cell)) = self.rows.text(field, record).filter(|(text, _)| !text.is_empty()) else {
                continue;
            };
            let tally = tally.get_or_insert(FieldTally { first: record, sum: 0.0.into() });
            let (at, heading) = (|| grid.cell_at(cell.place.0, cell.place.1), fields.list[field].heading);
            let mark = if cell.kind == CellKind::Text { self.rows.mark } else { Mark::Point };
            match (duty, fields.list[field].column) {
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
                (Duty::Unread, _) if marks_total(&text) => {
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
        None => Duty::Unread,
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
    adder.write(long);
}
