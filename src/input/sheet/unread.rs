//! The columns that a table lacks, and those that it has and that aren't read.

use super::flags;
use super::header;
use super::header::{NEEDS_PERIODS, is_index, is_unnamed, recognise};
use super::part::{TablePart, toml_text};
use super::units;
use super::units::split_unit;
use crate::case::{Holds, InputColumn, NameIndex, same_name};
use crate::input::findings::{Findings, quoted, quoted_list};
use crate::input::location::{Location, column_letters};
use crate::input::schema::{CaseFormat, Schema, TABLES, is_among, is_near_miss, squashed};
use crate::input::vocabulary::{MODE_WORDS, PlaceWord, has_word, is_identifier, is_period_word, is_scenario_word};

/// The column that an unknown header is a slip for.
fn near_miss(word: &str, part: &TablePart) -> Option<&'static InputColumn> {
    if is_among(
        word,
        "altitude post host lost costcenter code model node mile side find states cause",
    ) {
        return None;
    }
    part.schema.columns().find(|column| {
        let mut synonyms = column.synonyms.split(' ').filter(|synonym| synonym.len() > 5);
        is_near_miss(word, &squashed(column.name))
            || !part.has(column.name) && synonyms.any(|synonym| is_near_miss(word, synonym))
    })
}

/// Reports a column that only another format, or a case with periods, would read. Says whether it is one.
fn report_out_of_format(text: &str, part: &TablePart, findings: &mut Findings) -> bool {
    let schema = &part.schema;
    let at = part.header_at();
    let shown = quoted(text);
    let newest = schema.in_format(CaseFormat::NEWEST);
    let with_periods = recognise(
        &Schema {
            has_periods: true,
            ..newest
        },
        text,
    );
    if let Some((_, own)) = with_periods.filter(|(column, _)| column.name == "period" && !schema.has_periods) {
        // A case that doesn't state its format may be older than periods.
        match (schema.format, own) {
            (CaseFormat::Two | CaseFormat::Three, true) => {
                findings.error(at, format_args!("column {shown} {NEEDS_PERIODS}"))
            }
            (CaseFormat::One, true) => findings.warn(at, format_args!("column {shown} {}", schema.format.ignoring(2))),
            (CaseFormat::One, false) => findings.note(at, format_args!("column {shown} is ignored")),
            _ => findings.warn(at, format_args!("column {shown} is ignored, as it {NEEDS_PERIODS}")),
        }
    } else if let Some((column, _)) = recognise(&newest, text).filter(|(it, _)| schema.column(it.name).is_none()) {
        findings.warn(
            at,
            format_args!("column {shown} {}", schema.format.ignoring(column.first_format)),
        );
    } else {
        return false;
    }
    true
}

/// What a column of numbers that isn't read may have been meant as.
fn guess(text: &str, part: &TablePart) -> Option<String> {
    let schema = &part.schema;
    let word = squashed(split_unit(text).0);
    let resembles = |column: &&InputColumn| {
        let name = squashed(column.name);
        column.is_numeric()
            && !part.has(column.name)
            && word.len() > 3
            && (word.contains(&name) || name.contains(&word))
    };
    if let Some((column, _)) = recognise(schema, text) {
        return Some(format!(", as another column gives \"{}\"", column.name));
    } else if let Some(column) = near_miss(&word, part).or_else(|| schema.columns().find(resembles)) {
        return Some(format!("; did you mean \"{}\"?", column.name));
    }
    let mut others = (TABLES.iter().map(|other| other.in_format(schema.format)))
        .filter(|other| other.name != "periods" || schema.has_periods)
        .filter(|other| schema.format != CaseFormat::One || !other.is_of_format_2);
    let home = others.find(|other| recognise(other, text).is_some_and(|(column, own)| own && column.is_numeric()))?;
    Some(format!("; it belongs in {}", home.file_name()))
}

fn how_to_ignore<'a>(headers: impl IntoIterator<Item = &'a str>, part: &TablePart) -> String {
    let names = Vec::from_iter(headers.into_iter().take(30).map(toml_text));
    part.advice(format_args!("ignore = [{}]", names.join(", ")))
}

/// For a column such as `UoM`, which says that the rows aren't in one unit.
pub fn warn_of_mixed_units(
    heading: &str,
    units: [&str; 2],
    at: Location,
    how_to_ignore: &str,
    findings: &mut Findings,
) {
    let message = format!(
        "column {} has both {}, and no number is converted",
        quoted(heading),
        quoted_list(units)
    );
    let remedy = "give each unit a source block with keep and scale; or if each product keeps to its own";
    findings.warn(at, format_args!("{message}; {remedy}, {how_to_ignore}"));
}

/// For a column such as `Approved`, which may say that some rows don't count. `sign` is one of its entries, and
/// `advice` says where to put a setting of a source block.
pub fn warn_of_choice(
    (heading, sign): (&str, &str),
    schema: &Schema,
    at: Location,
    advice: impl Fn(String) -> String,
    findings: &mut Findings,
) {
    let message = format!(
        "column {} is ignored, though it says {}, so every row counts",
        quoted(heading),
        quoted(sign)
    );
    let renaming = match schema.column("status") {
        Some(_) => "; to close a site or a lane, give it the status closed",
        None => "",
    };
    let heading = toml_text(heading);
    let sign = toml_text(sign);
    let skipping = format!("to leave such rows out, use skip = {{ {heading} = {sign} }} in a source block{renaming}");
    let remedy = format!("if they all do count, {}", advice(format!("ignore = [{heading}]")));
    findings.warn_with_remedy(at, format_args!("{message}; {skipping}"), &remedy);
}

/// For rows that are taken for one site, though they differ in a column such as `State`. Each of `places` is a text of
/// that column with its line.
pub fn warn_of_namesakes(
    (name, heading): (&str, &str),
    places: [(&str, u32); 2],
    file: &str,
    how_to_ignore: &str,
    findings: &mut Findings,
) {
    let [(first, first_line), (other, line)] = places;
    let message = format!(
        "{} has the {} {} here, but {} on line {first_line}, and the rows are taken for one site",
        quoted(name),
        quoted(heading),
        quoted(other),
        quoted(first)
    );
    let remedy = format!("if they are two, name them by a column that tells them apart; if not, {how_to_ignore}");
    findings.warn_with_remedy((file, line), message, &remedy);
}

/// Warns where the rows of one site differ in a column that says where it is.
fn check_one_place(part: &TablePart, at: usize, findings: &mut Findings) {
    let grid = &*part.grid;
    let Some(key) = part
        .position(part.schema.keys[0].name)
        .filter(|_| part.schema.is_of_sites())
    else {
        return;
    };
    if !PlaceWord::should_agree(part.heading(key), part.heading(at)) {
        return;
    }
    let mut names = NameIndex::default();
    let mut first_rows = Vec::new();
    for row in part
        .body()
        .filter(|&row| !grid.cell(row, at).is_empty() && !grid.cell(row, key).is_empty())
    {
        let site = names.add(grid.name(row, key));
        first_rows.resize(names.len(), row);
        let places = [first_rows[site], row].map(|row| (grid.name(row, at), grid.line(row)));
        if !same_name(places[0].0, places[1].0) {
            let remedy = how_to_ignore([part.heading(at)], part);
            warn_of_namesakes(
                (names.get(site), part.heading(at)),
                places,
                &grid.file,
                &remedy,
                findings,
            );
        }
    }
}

/// Reports the columns that aren't read, and returns those that were probably meant.
pub fn report_unread(part: &TablePart, findings: &mut Findings) -> Vec<&'static str> {
    let grid = &*part.grid;
    let header = part.header;
    let schema = &part.schema;
    let mut meant = Vec::new();
    let mut numeric = Vec::new();
    let entries = grid.first_entries(header).into_iter().enumerate();
    for (at, entry) in entries.filter(|(at, _)| part.columns.get(*at).is_none_or(Option::is_none)) {
        let text = part.heading(at);
        let shown = quoted(part.heading(at));
        if is_unnamed(text) {
            if let Some(row) = entry.filter(|_| at > 2 || !is_index(grid, header, at)) {
                let place = grid.cell_at(row, at).column.unwrap_or(at as u32);
                let remedy = format!("give it one, or {}", how_to_ignore([&*column_letters(place)], part));
                findings.warn(
                    grid.at(row),
                    format_args!("column {} has no header, so it is ignored; {remedy}", place + 1),
                );
            }
            continue;
        } else if report_out_of_format(text, part, findings) {
            continue;
        }
        check_one_place(part, at, findings);
        let known = recognise(schema, text);
        let slip = near_miss(&squashed(split_unit(text).0), part);
        let is_numeric = entry.is_some() && header::holds_numbers(grid, header, at) && !is_identifier(text);
        let is_of_status = known.is_some_and(|(column, _)| column.first_format > 2 && !column.is_numeric());
        let sign = match known {
            Some((column, _)) if is_of_status => flags::first_misfit(grid, header, at, column),
            _ => None,
        };
        let is_spare = !is_numeric && (is_of_status || known.is_none() && slip.is_none());
        let sign = sign.or_else(|| {
            is_spare
                .then(|| flags::sign_of_choice(text, grid.entries(header, at)))
                .flatten()
        });
        if let Some(sign) = sign {
            warn_of_choice(
                (text, sign),
                schema,
                part.header_at(),
                |setting| part.advice(setting),
                findings,
            );
            continue;
        }
        match (known, slip) {
            (None, Some(column)) if !schema.may_predate(column) => {
                let message = format!("no column is named {shown}; did you mean \"{}\"?", column.name);
                findings.error(part.header_at(), message);
                meant.push(column.name);
            }
            (Some((column, _)), _) if !column.is_numeric() => {
                let message = format!("column {shown} is ignored, as another column gives \"{}\"", column.name);
                findings.note(part.header_at(), message);
            }
            (None, None) if !is_numeric => match units::mixed(NameIndex::of(grid.entries(header, at)).iter()) {
                Some(pair) => warn_of_mixed_units(text, pair, part.header_at(), &how_to_ignore([text], part), findings),
                None => findings.note(part.header_at(), format_args!("column {shown} is ignored")),
            },
            _ => match guess(text, part) {
                Some(guess) => {
                    let remedy = how_to_ignore([text], part);
                    findings.warn(
                        part.header_at(),
                        format_args!("column {shown} is ignored{guess} (if rightly, {remedy})"),
                    );
                }
                None => numeric.push(text),
            },
        }
    }
    if !numeric.is_empty() {
        let subject = match numeric.len() {
            1 => format!("column {} is ignored, though it holds numbers", quoted(numeric[0])),
            _ => format!(
                "columns {} are ignored, though they hold numbers",
                quoted_list(&numeric)
            ),
        };
        let remedy = format!("use the manual's column names, or {}", how_to_ignore(numeric, part));
        findings.warn(part.header_at(), format_args!("{subject}; {remedy}"));
    }
    meant
}

/// How to have a missing column read from the columns that the part does have.
fn remedy_for_missing(column: &InputColumn, part: &TablePart) -> Option<String> {
    let grid = &*part.grid;
    let name = column.name;
    let spare = grid.filled(part.header).filter(|(at, _)| part.columns[*at].is_none());
    let fits = |(at, text): &(usize, &str)| {
        header::holds_numbers(grid, part.header, *at) != (column.holds == Holds::Key) && !is_identifier(text)
    };
    let spare = Vec::from_iter(spare.filter(fits).map(|(_, text)| text));
    if part.schema.format == CaseFormat::One {
        None
    } else if column.by_scenario && spare.iter().any(|text| header::names_a_year(text, &part.schema)) {
        Some("if the numbers are periods, list them in periods.csv just as they are written here".to_owned())
    } else if spare.len() > 1 && column.by_scenario && spare.iter().any(|it| is_scenario_word(it) || is_period_word(it))
    {
        Some("if those are scenarios or periods, list them in scenarios.csv or periods.csv".to_owned())
    } else if spare.len() > 1 && (column.by_product || column.by_size) {
        let is_mode = |text: &&str| has_word(text, MODE_WORDS);
        let key = if column.by_size {
            "size"
        } else if part.schema.is_of_lanes() && spare.iter().any(is_mode) {
            "mode"
        } else {
            "product"
        };
        let setting = format!("unfold = {{ by = \"{key}\", value = \"{name}\" }}");
        let parts =
            format!("if they are parts of one {name}, give each a block, with add = \"{name}\" on all but the first");
        Some(format!(
            "if {} are {key}s, {}; {parts}",
            quoted_list(spare),
            part.advice(setting)
        ))
    } else if let Some(text) = spare.first() {
        let setting = format!("columns = {{ {name} = {} }}", toml_text(text));
        Some(format!("if {} is it, {}", quoted(text), part.advice(setting)))
    } else {
        let example = if column.holds == Holds::Limit { "\"inf\"" } else { "0" };
        let advice = part.advice(format_args!("set = {{ {name} = {example} }}"));
        (column.by_size).then(|| format!("to give all the same, {advice}"))
    }
}

pub fn report_missing(column: &InputColumn, part: &TablePart, unread_files: &str, findings: &mut Findings) {
    let found: Vec<_> = part
        .grid
        .filled(part.header)
        .take(12)
        .map(|(_, cell)| quoted(cell))
        .collect();
    let remedy = remedy_for_missing(column, part)
        .map(|remedy| format!("; {remedy}"))
        .unwrap_or_default();
    let message = format!(
        "there is no column \"{}\"; the header has {}",
        column.name,
        found.join(", ")
    );
    findings.error(part.header_at(), format_args!("{message}{remedy}{unread_files}"));
}
