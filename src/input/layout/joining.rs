//! Puts the parts of one table together: inbound and outbound lanes, plants and warehouses, demand and addresses.

use std::collections::{HashMap, HashSet};

use super::context::LayoutContext;
use super::shapes::set_by_file_name;
use crate::case::limits::CELLS;
use crate::case::{folded, quoted};
use crate::input::files::{TableSource, how_to_read_or_ignore, unread_hint};
use crate::input::findings::Findings;
use crate::input::schema::{SUPPLIERS, Schema};
use crate::input::sheet::{InputTable, TablePart};
use crate::input::vocabulary::is_total;

/// A table in long form.
pub struct LongForm {
    /// Empty after a mistake.
    parts: Vec<TablePart>,
    /// The table isn't there, or is optional and has no rows.
    pub is_absent: bool,
    /// The files that are named for it, and aren't read.
    unread: Vec<String>,
}

/// Whether a part has all the columns that its table needs.
fn is_whole(part: &TablePart) -> bool {
    let schema = &part.schema;
    // A table of suppliers may lack a supply, but a part of it that does can't be taken for all of it.
    let main_value = schema.main_value.and_then(|name| schema.column(name));
    if schema.is(&SUPPLIERS) && !main_value.is_some_and(|supply| supply.is_given(|name| part.has(name))) {
        return false;
    }
    let states = |name: &str| part.has(name) && !part.provenance.added.contains(&name);
    !schema.columns().any(|column| column.is_missing(states))
}

/// The folded keys of each row that states a figure.
fn subjects_with(part: &TablePart, figure: &str, keys: &[&str]) -> HashSet<Vec<String>> {
    part.body()
        .filter(|&row| !part.text(row, figure).is_empty())
        .map(|row| keys.iter().map(|key| folded(part.text(row, key))).collect())
        .collect()
}

/// Whether a part states a figure of some site or lane that another has stated.
fn restates(part: &TablePart, other: &TablePart) -> bool {
    let keys: Vec<&str> = part
        .schema
        .required_keys()
        .map(|key| key.name)
        .chain(["mode", "size"])
        .collect();
    let mut shared_figures = part
        .figures()
        .map(|figure| figure.name)
        .filter(|figure| other.has(figure));
    shared_figures.any(|figure| !subjects_with(part, figure, &keys).is_disjoint(&subjects_with(other, figure, &keys)))
}

/// Why a file that was only guessed to be a part of a table is none.
fn objection(table: &TableSource, sure_parts: &[TablePart], context: LayoutContext) -> Option<String> {
    let name = table.schema.name;
    // Suppliers are optional, so a guess that stands alone has to be a whole table of them.
    let must_be_whole = sure_parts.is_empty() && table.schema.is(&SUPPLIERS);
    let fits = |part: &TablePart| part.has_keys() && part.has_values() && (!must_be_whole || is_whole(part));
    let Some(part) = context.lengthen(table, &mut Findings::default()).filter(fits) else {
        return Some(format!("its header doesn't fit the {name}"));
    };
    let rival = sure_parts
        .iter()
        .find(|other| is_whole(other) && restates(&part, other))?;
    Some(format!("{} holds the {name}", rival.grid.file))
}

/// Facilities from plants.csv and warehouses.csv are of those kinds, unless a table says otherwise. `kinds` has the
/// kind that each part's name gives.
fn name_kinds(parts: &mut [TablePart], kinds: &[Option<&str>]) {
    let are_several = kinds.iter().flatten().count() > 1 && kinds.iter().any(|kind| *kind != kinds[0]);
    if !are_several || parts.iter().any(|part| part.has("kind")) {
        return;
    }
    for (part, kind) in parts.iter_mut().zip(kinds) {
        if let Some(kind) = kind {
            set_by_file_name(part, "kind", kind);
        }
    }
}

/// Whether no plant has a warehouse's name. It reports any that has, as the two would become one facility.
fn have_own_names(parts: &[TablePart], kinds: &[Option<&str>], findings: &mut Findings) -> bool {
    if parts.len() <= 1 {
        return true;
    }
    let errors_before = findings.error_count();
    let mut first_mentions = HashMap::new();
    for (part, kind) in parts.iter().zip(kinds) {
        let Some(kind) = kind else { continue };
        for row in part.body() {
            let name = part.text(row, "facility");
            if name.is_empty() || is_total(name) {
                continue;
            }
            let at = part.grid.at(row);
            let (first_kind, first_at) = *first_mentions.entry(folded(name)).or_insert((kind, at));
            if first_kind != kind {
                let remedy = "two facilities need two names, so rename one, here and in its lanes; `values` in a source block can";
                findings.error_with_remedy(at, format_args!("{} is also at {first_at}", quoted(name)), remedy);
            }
        }
    }
    findings.error_count() == errors_before
}

impl LongForm {
    pub fn read(schema: &Schema, context: LayoutContext, findings: &mut Findings) -> Self {
        let sources: Vec<&TableSource> = context.source.of(schema).collect();
        let is_needed = context.source.needs(schema);
        let mut parts = Vec::new();
        let mut kinds = Vec::new();
        // The sure sources come before the guesses, so their parts are the first.
        let mut sure_count = 0;
        let mut cell_count = 0;
        let mut is_readable = true;
        let mut unread = Vec::new();
        for (index, &source) in sources.iter().enumerate() {
            let file = source.grid.as_ref().map_or("", |grid| &grid.file);
            let at = (file, 0);
            // If nothing else holds a table that the case needs, the mistakes of its last candidate are what to hear.
            let is_last_hope = is_needed && is_readable && parts.is_empty() && index + 1 == sources.len();
            if source.is_guess && !is_last_hope {
                if let Some(objection) = objection(source, &parts[..sure_count], context) {
                    findings.warn(
                        at,
                        format_args!("is ignored, as {objection}; {}", how_to_read_or_ignore(file)),
                    );
                    unread.push(file.to_owned());
                    continue;
                }
                findings.note(at, format_args!("is read as part of the {}", schema.name));
            }

            let Some(part) = context.lengthen(source, findings) else {
                is_readable = false;
                continue;
            };
            if part.body().is_empty() {
                if is_last_hope {
                    findings.error(at, "has no rows; every case needs some");
                    is_readable = false;
                } else {
                    findings.warn(at, "has no rows, so the case is read without it");
                }
                continue;
            }
            cell_count += part.grid.cell_count();
            if cell_count > CELLS {
                findings.error(
                    at,
                    format_args!("takes the {} over the limit of {CELLS} cells", schema.name),
                );
                return Self::unreadable(unread);
            }
            parts.push(part);
            kinds.push(source.name.as_ref().and_then(|name| name.kind));
            if !source.is_guess {
                sure_count += 1;
            }
        }

        name_kinds(&mut parts, &kinds);
        if !have_own_names(&parts, &kinds, findings) || !is_readable {
            return Self::unreadable(unread);
        }
        Self {
            is_absent: parts.is_empty(),
            parts,
            unread,
        }
    }

    fn unreadable(unread: Vec<String>) -> Self {
        Self {
            parts: Vec::new(),
            is_absent: false,
            unread,
        }
    }

    pub fn parts_mut(&mut self) -> &mut [TablePart] {
        &mut self.parts
    }

    /// The parts as one table. `None` if it is absent, and after a mistake.
    pub fn table(&self, context: LayoutContext, findings: &mut Findings) -> Option<InputTable<'_>> {
        let hint = if self.unread.is_empty() {
            context.source.unread_hint.clone()
        } else {
            unread_hint(&self.unread)
        };
        let table = InputTable::bind(&self.parts, context.locale, &hint, findings)?;
        if table.rows().all(|row| table.is_blank(row)) && !findings.has_errors() {
            let message = format!("states no {}; fill it in", self.parts[0].schema.name);
            return findings.refuse(table.whole(), message);
        }
        Some(table)
    }
}
