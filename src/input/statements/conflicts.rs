//! Two rows that state the same thing: what to say of them, so that following it loses no data.

use super::collection::{KEYS, Statement, Statements};
use super::subject::SubjectRows;
use crate::case::{InputColumn, quoted};
use crate::input::findings::Findings;
use crate::input::schema::{CaseFormat, SUPPLIERS, Schema};
use crate::input::sheet::{Slot, TablePart, header, toml_text};

/// A key that tells apart the rows of a table which are alternatives to each other.
struct Alternatives {
    key: &'static str,
    /// What such rows are.
    meaning: &'static str,
}

impl Alternatives {
    /// Those that a table can have in the newest format.
    fn of(schema: &Schema) -> Option<Self> {
        let keys = [
            ("mode", "ways to ship"),
            ("size", "sizes to choose from"),
            ("recipe", "ways to make it"),
        ];
        let newest = schema.in_format(CaseFormat::NEWEST);
        let (key, meaning) = keys.into_iter().find(|(key, _)| newest.column(key).is_some())?;
        Some(Self { key, meaning })
    }

    /// How to make alternatives of two rows. `unread_heading` is that of a column in which they differ.
    fn remedy(&self, part: &TablePart, unread_heading: Option<&str>) -> String {
        let Self { key, meaning } = self;
        if part.schema.column(key).is_none() {
            return format!("with `format = 2` in case.toml, a column \"{key}\" tells such rows apart");
        }
        if let Some(heading) = unread_heading
            && !part.has(key)
        {
            let advice = part.advice(format_args!("columns = {{ {key} = {} }}", toml_text(heading)));
            return format!("if they are {meaning}, {advice}");
        }
        format!("if they are {meaning}, give each its own {key} in a column \"{key}\"; if not, correct one")
    }
}

/// How to have two rows of a column both count.
fn how_to_add(statements: &Statements, column: &InputColumn, one: &Statement, other: &Statement) -> String {
    let earlier = statements.table.part(one.row.min(other.row) as usize);
    let later = statements.table.part(one.row.max(other.row) as usize);
    let setting = if std::ptr::eq(earlier, later) { "sum" } else { "add" };
    later.advice(format_args!("{setting} = \"{}\"", column.name))
}

/// Whether a heading would be that of the periods, if the case had any.
fn would_be_period(heading: &str, schema: &Schema) -> bool {
    let with_periods = Schema {
        has_periods: true,
        ..*schema
    };
    header::recognise(&with_periods, heading).is_some_and(|(column, _)| column.name == "period")
}

/// What to do about two statements in one place that differ.
pub fn remedy(statements: &Statements, column: &InputColumn, first: &Statement, second: &Statement) -> String {
    if statements.size_of(first) != statements.size_of(second) {
        return "it can't vary by size".to_owned();
    }
    let differs_in_vain = |&key: &usize| !column.varies_by()[key] && first.keys()[key] != second.keys()[key];
    if let Some(key) = (0..KEYS.len()).rfind(differs_in_vain) {
        return format!("it can't vary by {}", KEYS[key]);
    }

    let table = &statements.table;
    let part = table.part(second.row as usize);
    let unread_headings = table.unread_differences(first.row as usize, second.row as usize);
    let adding = || how_to_add(statements, column, first, second);
    if !part.schema.has_periods
        && unread_headings
            .iter()
            .any(|heading| would_be_period(heading, &part.schema))
    {
        let mut remedy = format!("their periods differ, but that {}", header::NEEDS_PERIODS);
        if column.comes_in_orders {
            remedy += &format!("; or to add such rows up, {}", adding());
        }
        return remedy;
    }

    let are_in_two_parts = !std::ptr::eq(part, table.part(first.row as usize));
    if are_in_two_parts && (column.is_money || column.is_quantity) {
        format!("correct one, or if both count, {}", adding())
    } else if !column.describes_site
        && let Some(alternatives) = Alternatives::of(&part.schema)
    {
        alternatives.remedy(part, unread_headings.first().copied())
    } else if column.comes_in_orders {
        format!("to add such rows up, {}", adding())
    } else if part.schema.is(&SUPPLIERS) && !column.describes_site {
        "if they are different offers, list each as a supplier of its own; if not, correct one".to_owned()
    } else {
        "a site has one value, so correct one, or tell them apart by product, period or scenario".to_owned()
    }
}

/// Reports two statements that contradict each other, in the cell of the later.
pub fn report(rows: &SubjectRows, slot: Slot, pair: [&Statement; 2], remedy: &str, findings: &mut Findings) {
    let [one, other] = pair;
    let earlier = one.row.min(other.row) as usize;
    let later = one.row.max(other.row) as usize;
    let table = &rows.statements.table;
    let here = table.cell_at(later, slot);
    let message = format!(
        "{} of {} is {} here, but {} {}",
        slot.column.name,
        (rows.name)(),
        quoted(table.text(later, slot)),
        quoted(table.text(earlier, slot)),
        table.cell_at(earlier, slot).seen_from(here)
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
    let may_add_up = column.is_quantity || repeat.addend > 0;
    let would_matter = first.value > 0.0 && first.value.is_finite() && !repeat.value.is_nan();
    let is_flattened = first.keys() != repeat.keys() || statements.size_of(first) != statements.size_of(repeat);
    if !may_add_up || !would_matter || is_flattened || table.is_constant(row, slot) {
        return;
    }

    let here = statements.line_of(repeat);
    let there = statements.line_of(first);
    let there = if there.file == here.file {
        format!("line {}", there.line)
    } else {
        there.to_string()
    };
    let telling_apart = match Alternatives::of(&table.part(row).schema) {
        Some(alternatives) => format!("give each its own {}, or ", alternatives.key),
        None => String::new(),
    };
    let adding = how_to_add(statements, column, first, repeat);
    let remedy = format!("if it is a copy, remove it; if both count, {telling_apart}{adding}");
    findings.warn_once(
        here,
        format_args!("repeats the {} of {there}; it counts once; {remedy}", column.name),
    );
}
