//! Which row is the header, and which column each of its cells names.

use super::grid::Grid;
use super::number::{CURRENCY_CODES, is_currency, looks_numeric};
use crate::case::column::{Holds, InputColumn};
use crate::case::findings::{Findings, quoted};
use crate::case::schema::{CaseFormat, Schema, TABLES, is_among, is_near_miss, squashed};

/// How far down a header is looked for.
pub const TITLE_ROWS: usize = 30;
/// Follows the name of a column or a table.
pub const IGNORED_IN_FORMAT_1: &str =
    "is ignored, as the case is read in format 1; `format = 2` in case.toml would use it";
pub const NEEDS_PERIODS: &str = "needs a periods.csv that lists the periods in order";
/// What may stand between a column's name and a key's in one header.
pub const JOINTS: &str = " _-.:()[]";

/// A header's name, and the unit in brackets after it.
pub fn split_unit(header: &str) -> (&str, &str) {
    match header.find(['(', '[']) {
        Some(at) if at > 0 => (header[..at].trim(), header[at + 1..].trim_end_matches([')', ']']).trim()),
        _ => (header, ""),
    }
}

/// The column that a header names, and whether by its own name rather than a synonym.
pub fn recognise(schema: &Schema, header: &str) -> Option<(&'static InputColumn, bool)> {
    if header.len() > 200 {
        return None;
    }
    let word = squashed(split_unit(header).0);
    let suffixes = ["s", "perunit"].into_iter().chain(CURRENCY_CODES.split(' '));
    let mut stems = [word.as_str()].into_iter().chain(suffixes.filter_map(|suffix| word.strip_suffix(suffix)));
    let named = |stem: &str| {
        let is_own = |column: &&InputColumn| column.name.bytes().filter(|&byte| byte != b'_').eq(stem.bytes());
        let is_synonym = |column: &&InputColumn| is_among(stem, column.synonyms);
        let own = schema.columns().find(is_own).map(|column| (column, true));
        own.or_else(|| schema.columns().find(is_synonym).map(|column| (column, false)))
    };
    stems.find_map(named).or_else(|| {
        let (column, _) = named(["id", "name", "code"].iter().find_map(|suffix| word.strip_suffix(suffix))?)?;
        (column.holds == Holds::Key).then_some((column, false))
    })
}

/// The row that names the most columns, and how many it names.
pub fn find(grid: &Grid, schema: &Schema) -> Option<(usize, usize)> {
    let mut best = None;
    for row in 0..grid.len().min(TITLE_ROWS) {
        let mut named: Vec<_> =
            grid.filled(row).filter_map(|(_, cell)| recognise(schema, cell)).map(|(column, _)| column.name).collect();
        named.sort_unstable();
        named.dedup();
        let score = (named.len(), grid.filled(row).count());
        if score.0 > 0 && best.is_none_or(|(_, best)| score > best) {
            best = Some((row, score));
        }
        if score.0 > 1 && !schema.columns().any(|column| column.is_missing(|name| named.contains(&name))) {
            break;
        }
    }
    best.map(|(row, (named, _))| (row, named))
}

/// Whether a header is a number, alone or beside a column's name.
pub fn names_a_year(text: &str, schema: &Schema) -> bool {
    let rest = text.trim_matches(|character: char| character.is_ascii_digit() || JOINTS.contains(character));
    text.contains(|character: char| character.is_ascii_digit())
        && (rest.is_empty() || recognise(schema, rest).is_some())
}

pub fn is_unnamed(header: &str) -> bool {
    header.is_empty() || header.starts_with("Unnamed: ")
}

/// Whether a column only numbers the rows, as pandas and R write it.
pub fn is_index(grid: &Grid, header: usize, column: usize) -> bool {
    let name = grid.cell(header, column);
    (is_unnamed(name) || name == "index")
        && (header + 1..grid.len()).all(|row| grid.cell(row, column).bytes().all(|byte| byte.is_ascii_digit()))
}

/// Reports what is skipped above the header, and rows whose cells don't line up with it.
pub fn check_shape(grid: &Grid, header: usize, findings: &mut Findings) {
    for row in 0..header {
        let text = quoted(&grid.filled(row).map(|(_, cell)| cell).take(5).collect::<Vec<_>>().join(", "));
        if grid.filled(row).skip(1).any(|(_, cell)| looks_numeric(cell)) {
            findings.warn(&grid.file, grid.line(row), format_args!("{text} is above the header, so it is ignored"));
        } else {
            findings.note(&grid.file, grid.line(row), format_args!("{text} is taken for a title"));
        }
    }
    let Some(delimiter) = grid.delimiter else { return };
    let (width, body) = (grid.width(header), header + 1..grid.len());
    let all_alike = body.clone().all(|row| grid.width(row) == grid.width(header + 1));
    for row in body.clone().filter(|&row| grid.width(row) > width) {
        // "1,000" without quotes pushes the last cell out, and that cell may well be blank.
        let is_whole = |column: usize| grid.cell(row, column).parse::<u64>().is_ok();
        let may_be_split = delimiter == b',' && !all_alike && (1..width).any(|at| is_whole(at - 1) && is_whole(at));
        if may_be_split || grid.filled(row).any(|(column, _)| column >= width) {
            let message = format!("has {} cells, but the header has {width}", grid.width(row));
            let remedy = format!("put quotes round a name or number that holds {:?}", delimiter as char);
            findings.error(&grid.file, grid.line(row), format_args!("{message}; {remedy}"));
        }
    }
    let named = grid.filled(header).last().map_or(0, |(column, _)| column + 1);
    if let Some(row) = body.into_iter().find(|&row| grid.width(row) < named) {
        let message = format!("has {} cells, but the header has {named}; the rest count as blank", grid.width(row));
        findings.warn(&grid.file, grid.line(row), message);
    }
}

/// For each cell of the header, the column that it names.
pub fn assign(grid: &Grid, header: usize, schema: &Schema) -> Vec<Option<&'static InputColumn>> {
    let named: Vec<_> = (0..grid.width(header)).map(|at| recognise(schema, grid.cell(header, at))).collect();
    let owned: Vec<_> = named.iter().flatten().filter(|(_, own)| *own).map(|(column, _)| column.name).collect();
    // A synonym gives way to the column's own name: `name` beside `facility` is only a description.
    let stands = |&(column, own): &(&InputColumn, bool)| own || !owned.contains(&column.name);
    let mut columns: Vec<_> = named.into_iter().map(|named| named.filter(stands).map(|(column, _)| column)).collect();

    let key = &schema.keys[0];
    // Exports give a site both an id and a name. Arcs that use the other one are reported as unknown.
    let keys: Vec<usize> =
        (0..columns.len()).filter(|&at| columns[at].is_some_and(|column| column.name == key.name)).collect();
    if !owned.contains(&key.name) {
        let rank = |&at: &usize| {
            let word = squashed(grid.cell(header, at));
            [key.name].into_iter().chain(key.synonyms.split(' ')).position(|synonym| word.starts_with(synonym))
        };
        let best = keys.iter().copied().min_by_key(rank);
        keys.iter().filter(|&&at| Some(at) != best).for_each(|&at| columns[at] = None);
    }
    if keys.is_empty() {
        // A data frame indexed by name is saved with a blank corner.
        let holds_names = |&at: &usize| is_unnamed(grid.cell(header, at)) && !is_index(grid, header, at);
        if let Some(at) = (0..columns.len().min(2)).find(holds_names) {
            columns[at] = schema.keys.first();
        }
    }
    columns
}

/// Whether a unit such as `k€`, `$000` or `millions` says that the numbers are scaled.
fn is_scaled(unit: &str) -> bool {
    let unit = unit.to_lowercase();
    let is_scale = |word: &str| is_among(word, "k m mm mn mio bn tsd");
    let scales_money = |at: usize| {
        let (start, end) = unit.split_at(at);
        is_scale(start.trim()) && is_currency(end.trim()) || is_currency(start.trim()) && is_scale(end.trim())
    };
    ["000", "thousand", "million", "billion", "cent"].iter().any(|word| unit.contains(word) && unit != "percent")
        || unit == "k"
        || unit.char_indices().any(|(at, _)| scales_money(at))
}

pub fn check_unit(grid: &Grid, header: usize, at: usize, findings: &mut Findings) {
    let text = grid.cell(header, at);
    if is_scaled(split_unit(text).1) {
        let message = format!("the unit of {} isn't converted; its numbers are used as written", quoted(text));
        findings.warn(&grid.file, grid.line(header), message);
    }
}

/// The column that an unknown header is a slip for.
fn near_miss(word: &str, schema: &Schema, is_absent: impl Fn(&InputColumn) -> bool) -> Option<&'static InputColumn> {
    if is_among(word, "altitude post host lost costcenter code model node mile side find") {
        return None;
    }
    schema.columns().find(|column| {
        let mut synonyms = column.synonyms.split(' ').filter(|synonym| synonym.len() > 5);
        is_near_miss(word, &squashed(column.name))
            || is_absent(column) && synonyms.any(|synonym| is_near_miss(word, synonym))
    })
}

/// Reports the columns that aren't read, and returns those that were probably meant.
pub fn report_unread(
    grid: &Grid,
    header: usize,
    schema: &Schema,
    columns: &[Option<&'static InputColumn>],
    findings: &mut Findings,
) -> Vec<&'static str> {
    let (file, line) = (&grid.file, grid.line(header));
    let present: Vec<_> = columns.iter().flatten().map(|column| column.name).collect();
    let is_absent = |column: &InputColumn| !present.contains(&column.name);
    let mut meant = Vec::new();
    for (at, entry) in grid.first_entries(header).into_iter().enumerate() {
        let text = grid.cell(header, at);
        if columns.get(at).is_some_and(Option::is_some) {
            continue;
        }
        if is_unnamed(text) {
            if let Some(row) = entry.filter(|_| at > 2 || !is_index(grid, header, at)) {
                findings.warn(file, grid.line(row), format_args!("column {} has no header, so it is ignored", at + 1));
            }
            continue;
        }
        let (word, shown) = (squashed(split_unit(text).0), quoted(text));
        let is_numeric = entry.is_some_and(|row| looks_numeric(grid.cell(row, at)));
        let resembles = |column: &&InputColumn| {
            let name = squashed(column.name);
            column.is_numeric() && is_absent(column) && word.len() > 3 && (word.contains(&name) || name.contains(&word))
        };
        let in_format_2 = recognise(&schema.in_format(CaseFormat::Two), text);
        let with_periods = recognise(&Schema { has_periods: true, ..schema.in_format(CaseFormat::Two) }, text);
        if let Some((_, own)) = with_periods.filter(|(column, _)| column.name == "period" && !schema.has_periods) {
            // A case that doesn't state its format may be older than periods.
            match (schema.format, own) {
                (CaseFormat::Two, true) => findings.error(file, line, format_args!("column {shown} {NEEDS_PERIODS}")),
                (CaseFormat::One, true) => {
                    findings.warn(file, line, format_args!("column {shown} {IGNORED_IN_FORMAT_1}"))
                }
                (CaseFormat::One, false) => findings.note(file, line, format_args!("column {shown} is ignored")),
                _ => findings.warn(file, line, format_args!("column {shown} is ignored, as it {NEEDS_PERIODS}")),
            }
        } else if in_format_2.is_some_and(|(column, _)| schema.column(column.name).is_none()) {
            findings.warn(file, line, format_args!("column {shown} {IGNORED_IN_FORMAT_1}"));
        } else if let Some((column, _)) = recognise(schema, text) {
            let message = format!("column {shown} is ignored, as another column gives \"{}\"", column.name);
            if column.is_numeric() { findings.warn(file, line, message) } else { findings.note(file, line, message) }
        } else if let Some(column) = near_miss(&word, schema, is_absent) {
            if schema.may_predate(column) {
                findings.warn(file, line, format_args!("column {shown} is ignored; did you mean \"{}\"?", column.name));
                continue;
            }
            findings.error(file, line, format_args!("no column is named {shown}; did you mean \"{}\"?", column.name));
            meant.push(column.name);
        } else if let Some(column) = schema.columns().find(resembles).filter(|_| is_numeric) {
            findings.warn(file, line, format_args!("column {shown} is ignored; did you mean \"{}\"?", column.name));
        } else if let Some(other) = TABLES
            .iter()
            .map(|other| other.in_format(schema.format))
            .filter(|other| other.name != "periods" || schema.has_periods)
            .filter(|other| schema.format != CaseFormat::One || !other.is_of_format_2)
            .find(|other| is_numeric && recognise(other, text).is_some_and(|(column, own)| own && column.is_numeric()))
        {
            findings.warn(file, line, format_args!("column {shown} is ignored; it belongs in {}", other.file_name()));
        } else {
            findings.note(file, line, format_args!("column {shown} is ignored"));
        }
    }
    meant
}
