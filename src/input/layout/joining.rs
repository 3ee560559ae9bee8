//! Puts the parts of one table together: inbound and outbound lanes, plants and warehouses, demand and addresses.

use std::collections::{HashMap, HashSet};

use super::shapes::Layouts;
use crate::case::folded;
use crate::case::limits::CELLS;
use crate::input::files::{TableSource, hint_of, how_to_read_or_ignore};
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{SUPPLIERS, Schema};
use crate::input::sheet::{Constant, InputTable, TablePart};
use crate::input::vocabulary::is_total;

/// A table in long form.
pub struct LongForm {
    /// Empty after a mistake.
    parts: Vec<TablePart>,
    /// It isn't there, or is optional and has no rows.
    pub is_absent: bool,
    /// The files that are named for it, and aren't read.
    unread: Vec<String>,
}

fn cells(parts: &[TablePart]) -> usize {
    parts.iter().map(|part| part.grid.cell_count()).sum()
}

fn is_whole(part: &TablePart) -> bool {
    let has_supply = part.schema.name != SUPPLIERS.name || part.has("supply") || part.has("total_supply");
    has_supply
        && !part
            .schema
            .columns()
            .any(|column| column.is_missing(|name| part.has(name) && !part.provenance.added.contains(&name)))
}

/// Whether a part states a figure of some site or lane that another has stated.
fn restates(part: &TablePart, other: &TablePart) -> bool {
    let keys = Vec::from_iter(part.schema.required_keys().map(|key| key.name).chain(["mode", "size"]));
    let subjects = |part: &'_ TablePart, figure: &str| -> HashSet<Vec<String>> {
        let stating = part.body().filter(|&row| !part.text(row, figure).is_empty());
        stating
            .map(|row| keys.iter().map(|key| folded(part.text(row, key))).collect())
            .collect()
    };
    let mut shared = part.figures().filter(|figure| other.has(figure.name));
    shared.any(|figure| !subjects(part, figure.name).is_disjoint(&subjects(other, figure.name)))
}

/// Why a file that was only guessed to be a part of a table is none.
fn objection(table: &TableSource, surer: &[TablePart], layouts: Layouts) -> Option<String> {
    let name = table.schema.name;
    let part = layouts.lengthen(table, &mut Findings::default());
    let makes_table = |part: &TablePart| !surer.is_empty() || name != SUPPLIERS.name || is_whole(part);
    let Some(part) = part.filter(|part| part.has_keys() && part.figures().next().is_some() && makes_table(part)) else {
        return Some(format!("its header doesn't fit the {name}"));
    };
    let rival = surer.iter().find(|other| is_whole(other) && restates(&part, other))?;
    Some(format!("{} holds the {name}", rival.grid.file))
}

/// Facilities from plants.csv and warehouses.csv are of those kinds, unless a table says otherwise.
fn name_kinds(parts: &mut [TablePart], kinds: &[Option<&str>]) {
    let are_several = kinds.iter().any(|kind| *kind != kinds[0]) && !parts.iter().any(|part| part.has("kind"));
    for (part, kind) in parts
        .iter_mut()
        .zip(kinds)
        .filter(|_| are_several && kinds.iter().flatten().count() > 1)
    {
        if let Some((column, kind)) = part.schema.column("kind").zip(*kind) {
            part.provenance.constants.push(Constant {
                column,
                text: kind.to_owned(),
                stated_at: (part.grid.file.clone(), 0),
            });
        }
    }
}

/// Whether no plant has a warehouse's name. The two would become one facility.
fn have_own_names(parts: &[TablePart], kinds: &[Option<&str>], findings: &mut Findings) -> bool {
    let before = findings.error_count();
    let mut homes = HashMap::new();
    for (part, kind) in parts
        .iter()
        .zip(kinds)
        .filter(|(_, kind)| kind.is_some() && parts.len() > 1)
    {
        for (row, name) in part
            .body()
            .map(|row| (row, part.text(row, "facility")))
            .filter(|(_, name)| !name.is_empty() && !is_total(name))
        {
            let (first_kind, first) = *homes.entry(folded(name)).or_insert((kind, part.grid.at(row)));
            if first_kind != kind {
                let remedy = "two facilities need two names, so rename one, here and in its lanes; `values` in a source block can";
                findings.error_with_remedy(
                    part.grid.at(row),
                    format_args!("{} is also at {first}", quoted(name)),
                    remedy,
                );
            }
        }
    }
    findings.error_count() == before
}

impl LongForm {
    pub fn read(schema: &Schema, layouts: Layouts, findings: &mut Findings) -> Self {
        let tables = Vec::from_iter(layouts.source.of(schema));
        let is_needed = layouts.source.needs(schema);
        let mut parts = Vec::new();
        let mut kinds = Vec::new();
        let mut surer = 0;
        let mut is_readable = true;
        let mut unread = Vec::new();
        for (at, &table) in tables.iter().enumerate() {
            let at_file = (table.grid.as_ref().map_or("", |grid| &grid.file), 0);
            // If nothing else holds a table that the case needs, the mistakes of its last candidate are what to hear.
            let is_last_hope = is_needed && is_readable && parts.is_empty() && at + 1 == tables.len();
            if table.is_guess && !is_last_hope {
                if let Some(objection) = objection(table, &parts[..surer], layouts) {
                    findings.warn(
                        at_file,
                        format_args!("is ignored, as {objection}; {}", how_to_read_or_ignore(at_file.0)),
                    );
                    unread.push(at_file.0.to_owned());
                    continue;
                }
                findings.note(at_file, format_args!("is read as part of the {}", schema.name));
            }
            match layouts.lengthen(table, findings) {
                Some(part) if part.body().is_empty() && is_last_hope => {
                    findings.error(at_file, "has no rows; every case needs some");
                    is_readable = false;
                }
                Some(part) if part.body().is_empty() => {
                    findings.warn(at_file, "has no rows, so the case is read without it")
                }
                Some(part) if cells(&parts) + cells(std::slice::from_ref(&part)) > CELLS => {
                    findings.error(
                        at_file,
                        format_args!("takes the {} over the limit of {CELLS} cells", schema.name),
                    );
                    return Self {
                        parts: Vec::new(),
                        is_absent: false,
                        unread,
                    };
                }
                Some(part) => {
                    parts.push(part);
                    kinds.push(table.name.as_ref().and_then(|name| name.kind));
                    surer += usize::from(!table.is_guess);
                }
                None => is_readable = false,
            }
        }
        name_kinds(&mut parts, &kinds);
        is_readable &= have_own_names(&parts, &kinds, findings);
        Self {
            unread,
            is_absent: is_readable && parts.is_empty(),
            parts: if is_readable { parts } else { Vec::new() },
        }
    }

    pub fn table(&self, layouts: Layouts, findings: &mut Findings) -> Option<InputTable<'_>> {
        let hint = if self.unread.is_empty() {
            layouts.source.unread_hint.clone()
        } else {
            hint_of(&self.unread)
        };
        let table = InputTable::bind(&self.parts, layouts.locale, &hint, findings)?;
        if table.rows().all(|row| table.is_blank(row)) && !findings.has_errors() {
            return findings.refuse(
                table.whole(),
                format_args!("states no {}; fill it in", self.parts[0].schema.name),
            );
        }
        Some(table)
    }
}
