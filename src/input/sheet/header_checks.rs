//! Mistakes in a table's header: a column that is missing or given twice, a second header, and a false per cent sign.

use super::grid::CellKind;
use super::number::{self, Mark};
use super::part::{TablePart, toml_text};
use super::{header, units, value};
use crate::case::{CaseField, Holds, InputColumn, same_name};
use crate::input::findings::{Findings, quoted, quoted_list};
use crate::input::location::column_letters;
use crate::input::schema::CaseFormat;
use crate::input::vocabulary::{MODE_WORDS, has_word, is_identifier, is_period_word, is_scenario_word};

/// Reports two headers that stand for the same column.
pub fn report_duplicates(part: &TablePart, findings: &mut Findings) {
    for (index, column) in part.columns.iter().enumerate() {
        let Some(InputColumn { name, .. }) = column else {
            continue;
        };
        let Some(first) = part.position(name).filter(|&first| first < index) else {
            continue;
        };
        let one = part.heading(first);
        let other = part.heading(index);
        let choice = if same_name(one, other) {
            column_letters(first as u32)
        } else {
            one.to_owned()
        };
        let message = format!(
            "columns {} and {} both stand for \"{name}\"",
            quoted(one),
            quoted(other)
        );
        let remedy = part.advice(format_args!("columns = {{ {name} = {} }}", toml_text(&choice)));
        findings.error_once(
            part.header_at(),
            format_args!("{message}; rename one, or to read only the first, {remedy}"),
        );
    }
}

/// Reports a line of units, or a second header, below the header. Returns whether there is one.
pub fn report_second_header(part: &TablePart, findings: &mut Findings) -> bool {
    let grid = &part.grid;
    let row = part.header + 1;
    if row + 1 >= grid.len() {
        return false;
    }
    let columns = part.figure_positions();
    let has_number = |row: usize| {
        let mut cells = columns.iter().map(|&column| grid.cell(row, column));
        cells.any(|cell| number::looks_numeric(cell) || number::is_unlimited(cell))
    };
    let mut filled = columns
        .iter()
        .copied()
        .filter(|&column| !grid.cell(row, column).is_empty());
    let (Some(first), Some(_second)) = (filled.next(), filled.next()) else {
        return false;
    };
    if has_number(row) || !has_number(row + 1) {
        return false;
    }
    let text = grid.cell(row, first);
    let heading = toml_text(part.heading(first));
    let message = format!("the row has {} and other text for all its numbers", quoted(text));
    let remedy = part.advice(format_args!("skip = {{ {heading} = {} }}", toml_text(text)));
    findings.error(
        grid.at(row),
        format_args!("{message}; if those are units, move them into the header, or {remedy}"),
    );
    true
}

/// Whether a header says that its numbers are percentages. Under `reliability (%)`, 90 is 0.9. But 0.9 there could be
/// either, and is reported, unless its cell shows it as 90%.
pub fn is_in_percent(
    part: &TablePart,
    index: usize,
    column: &InputColumn,
    mark: Mark,
    findings: &mut Findings,
) -> bool {
    let heading = part.heading(index);
    let unit = units::unit_of(heading).to_lowercase();
    let says_percent = heading.contains('%') || unit == "percent" || unit == "per cent";
    if !says_percent || !column.is_numeric() {
        return false;
    }
    let values = numbers_without_percent(part, index, mark);
    if column.field == Some(CaseField::Probability) {
        // Probabilities add up to 1, so their sum shows how they are meant.
        let sum: f64 = values.iter().map(|(_, value)| value).sum();
        let are_all_rows = values.len() == part.body().len();
        let threshold = if are_all_rows { 10.0 } else { 1.0 };
        return sum > threshold;
    }
    let Some(&(row, fraction)) = values.iter().find(|&&(_, value)| value > 0.0 && value <= 1.0) else {
        return true;
    };
    let start = format!("{} says per cent, but", quoted(heading));
    if values.iter().all(|&(_, value)| value <= 1.0) {
        let remedy = "write them as 90%, or take the sign out of the header";
        let message = format!("{start} its numbers look like fractions; {remedy}");
        findings.error(part.header_at(), message);
    } else if column.holds == Holds::Chance {
        let remedy = format!("write {fraction}% or {}%", value::as_decimal(100.0 * fraction));
        let message = format!("{start} {fraction} looks like a fraction; {remedy}");
        findings.error_once(part.grid.cell_at(row, index), message);
    }
    true
}

/// The numbers of a column that are neither written nor shown as percentages, each after its row.
fn numbers_without_percent(part: &TablePart, index: usize, mark: Mark) -> Vec<(usize, f64)> {
    let grid = &part.grid;
    let mut numbers = Vec::new();
    for row in part.body() {
        let kind = grid.kind(row, index);
        if kind == CellKind::Percentage || grid.cell(row, index).contains('%') {
            continue;
        }
        if let Some(value) = number::ratio(grid.name(row, index), mark.in_cell(kind)) {
            numbers.push((row, value));
        }
    }
    numbers
}

/// Reports a required column if it is missing. Each part needs a key, but a value may be in any one part.
/// `unread_files` ends the message.
pub fn check_required(column: &InputColumn, parts: &[TablePart], unread_files: &str, findings: &mut Findings) {
    if column.holds == Holds::Key {
        for part in parts.iter().filter(|part| !part.has(column.name)) {
            report_missing(column, part, unread_files, findings);
        }
    } else if parts[0]
        .schema
        .lacks(column, |name| parts.iter().any(|part| part.has(name)))
    {
        report_missing(column, &parts[0], unread_files, findings);
    }
}

fn report_missing(column: &InputColumn, part: &TablePart, unread_files: &str, findings: &mut Findings) {
    let headings: Vec<_> = part
        .grid
        .filled(part.header)
        .take(12)
        .map(|(_, cell)| quoted(cell))
        .collect();
    let mut message = format!(
        "there is no column \"{}\"; the header has {}",
        column.name,
        headings.join(", ")
    );
    if let Some(remedy) = remedy_for_missing(column, part) {
        message += &format!("; {remedy}");
    }
    findings.error(part.header_at(), message + unread_files);
}

/// The headers of the unread columns that could stand in for this one: names for a key, and numbers otherwise.
fn spare_headings<'a>(column: &InputColumn, part: &'a TablePart) -> Vec<&'a str> {
    let needs_numbers = column.holds != Holds::Key;
    let mut spare = Vec::new();
    for (index, text) in part.grid.filled(part.header) {
        if part.columns[index].is_none_or(|own| own.holds == Holds::Text)
            && header::holds_numbers(&part.grid, part.header, index) == needs_numbers
            && !is_identifier(text)
        {
            spare.push(text);
        }
    }
    spare
}

/// How to have a missing column read from the columns that the part does have.
fn remedy_for_missing(column: &InputColumn, part: &TablePart) -> Option<String> {
    if part.schema.format == CaseFormat::One {
        return None;
    }
    let name = column.name;
    let spare = spare_headings(column, part);
    let are_several = spare.len() > 1;
    if column.by_scenario && spare.iter().any(|text| header::names_a_year(text, &part.schema)) {
        return Some("if the numbers are periods, list them in periods.csv just as they are written here".to_owned());
    }
    if are_several && column.by_scenario && spare.iter().any(|text| is_scenario_word(text) || is_period_word(text)) {
        return Some("if those are scenarios or periods, list them in scenarios.csv or periods.csv".to_owned());
    }
    if are_several && (column.by_product || column.by_size) {
        return Some(how_to_unfold(column, part, &spare));
    }
    if let Some(text) = spare.first() {
        let advice = part.advice(format_args!("columns = {{ {name} = {} }}", toml_text(text)));
        return Some(format!("if {} is it, {advice}", quoted(text)));
    }
    if !column.by_size {
        return None;
    }
    let example = if column.holds == Holds::Limit { "\"inf\"" } else { "0" };
    let advice = part.advice(format_args!("set = {{ {name} = {example} }}"));
    Some(format!("to give all the same, {advice}"))
}

/// How to have a missing column read from several spare ones, which may be sizes, modes, products or parts of a sum.
fn how_to_unfold(column: &InputColumn, part: &TablePart, spare: &[&str]) -> String {
    let name = column.name;
    let key = if column.by_size {
        "size"
    } else if part.schema.is_of_lanes() && spare.iter().any(|text| has_word(text, MODE_WORDS)) {
        "mode"
    } else {
        "product"
    };
    let unfolding = part.advice(format_args!("unfold = {{ by = \"{key}\", value = \"{name}\" }}"));
    let adding = format!("give each a block, with add = \"{name}\" on all but the first");
    let spare = quoted_list(spare);
    format!("if {spare} are {key}s, {unfolding}; if they are parts of one {name}, {adding}")
}
