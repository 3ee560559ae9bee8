//! Two rows that state the same thing: what to say of them, so that following it loses no data.

use super::collection::{KEYS, Statement, Statements};
use crate::case::InputColumn;
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{CaseFormat, Schema};
use crate::input::sheet::{Slot, header, toml_text};

/// How to have two rows of a column both count.
fn how_to_add(statements: &Statements, column: &InputColumn, a: &Statement, b: &Statement) -> String {
    let [earlier, later] = [a.row.min(b.row), a.row.max(b.row)].map(|row| statements.table.part(row as usize));
    let setting = if std::ptr::eq(earlier, later) { "sum" } else { "add" };
    later.advice(format_args!("{setting} = \"{}\"", column.name))
}

/// The key by which a table's rows are alternatives, and what they would then be.
fn alternatives(schema: &Schema) -> Option<(&'static str, &'static str)> {
    let keys = [
        ("mode", "ways to ship"),
        ("size", "sizes to choose from"),
        ("recipe", "ways to make it"),
    ];
    keys.into_iter()
        .find(|(key, _)| schema.in_format(CaseFormat::NEWEST).column(key).is_some())
}

/// What to do about two statements in one place that differ.
pub fn remedy(statements: &Statements, column: &InputColumn, a: &Statement, b: &Statement) -> String {
    let part = statements.table.part(b.row as usize);
    let differing = statements.table.unread_differences(a.row as usize, b.row as usize);
    let with_periods = Schema {
        has_periods: true,
        ..part.schema
    };
    let is_period =
        |text: &&str| header::recognise(&with_periods, text).is_some_and(|(column, _)| column.name == "period");
    let adding = || format!("to add such rows up, {}", how_to_add(statements, column, a, b));
    if statements.size_of(a) != statements.size_of(b) {
        return "it can't vary by size".to_owned();
    } else if let Some(key) = (0..KEYS.len()).rfind(|&key| !column.varies_by()[key] && a.keys()[key] != b.keys()[key]) {
        return format!("it can't vary by {}", KEYS[key]);
    } else if !part.schema.has_periods && differing.iter().any(is_period) {
        let or_adding = if column.name == "demand" {
            format!("; or {}", adding())
        } else {
            String::new()
        };
        return format!("their periods differ, but that {}{or_adding}", header::NEEDS_PERIODS);
    }
    let is_split = !std::ptr::eq(part, statements.table.part(a.row as usize));
    match (
        alternatives(&part.schema).filter(|_| !column.describes_site),
        differing.first(),
    ) {
        _ if is_split && (column.is_money || column.is_quantity) => {
            format!(
                "correct one, or if both count, {}",
                how_to_add(statements, column, a, b)
            )
        }
        (Some((key, _)), _) if part.schema.column(key).is_none() => {
            format!("with `format = 2` in case.toml, a column \"{key}\" tells such rows apart")
        }
        (Some((key, what)), Some(text)) if !part.has(key) => {
            format!(
                "if they are {what}, {}",
                part.advice(format_args!("columns = {{ {key} = {} }}", toml_text(text)))
            )
        }
        (Some((key, what)), _) => {
            format!("if they are {what}, give each its own {key} in a column \"{key}\"; if not, correct one")
        }
        _ if column.name == "demand" => adding(),
        _ if part.schema.name == "suppliers" && !column.describes_site => {
            "if they are different offers, list each as a supplier of its own; if not, correct one".to_owned()
        }
        _ => "a site has one value, so correct one, or tell them apart by product, period or scenario".to_owned(),
    }
}

/// `subject` is what the two statements are about.
pub fn report(
    statements: &Statements,
    slot: Slot,
    subject: &str,
    mut pair: [&Statement; 2],
    remedy: &str,
    findings: &mut Findings,
) {
    pair.sort_by_key(|statement| statement.row);
    let table = &statements.table;
    let [(earlier, there), (later, here)] = pair.map(|it| {
        (
            quoted(table.text(it.row as usize, slot)),
            table.cell_at(it.row as usize, slot),
        )
    });
    let message = format!(
        "{} of {subject} is {later} here, but {earlier} {}",
        slot.column.name,
        there.seen_from(here)
    );
    findings.error_with_remedy(here, message, remedy);
}

/// Equal rows count once. That is harmless for a cost, but two equal amounts may well be meant as twice as much.
pub fn warn_of_repeat(
    statements: &Statements,
    slot: Slot,
    first: &Statement,
    repeat: &Statement,
    findings: &mut Findings,
) {
    let table = &statements.table;
    let column = slot.column;
    let row = repeat.row as usize;
    let is_flattened = first.keys() != repeat.keys() || statements.size_of(first) != statements.size_of(repeat);
    let counts = first.value > 0.0 && first.value.is_finite() && !repeat.value.is_nan();
    if !(column.is_quantity || repeat.addend > 0) || !counts || is_flattened || table.is_constant(row, slot) {
        return;
    }
    let here = table.at(row);
    let adding = how_to_add(statements, column, first, repeat);
    let there = Some(table.at(first.row as usize)).filter(|there| there.file != here.file);
    let there = there.map_or_else(
        || format!("line {}", table.at(first.row as usize).line),
        |there| there.to_string(),
    );
    let apart = alternatives(&table.part(row).schema)
        .map(|(key, _)| format!("give each its own {key}, or "))
        .unwrap_or_default();
    let remedy = format!("if it is a copy, remove it; if both count, {apart}{adding}");
    findings.warn_once(
        here,
        format_args!("repeats the {} of {there}; it counts once; {remedy}", column.name),
    );
}
