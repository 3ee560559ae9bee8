//! The columns that a table has and that aren't read.

use super::header::{self, NEEDS_PERIODS, bare_word, is_index, is_unnamed, recognise};
use super::part::{TablePart, toml_text};
use super::{flags, units};
use crate::case::{Holds, InputColumn, NameIndex, same_name};
use crate::input::findings::{Findings, quoted, quoted_list};
use crate::input::location::{Location, column_letters};
use crate::input::schema::{CaseFormat, Schema, TABLES, is_among, is_near_miss, squashed};
use crate::input::vocabulary::{PlaceWord, is_identifier};

/// What is left to do about a column that isn't read.
enum Verdict {
    /// All has been said.
    Reported,
    /// It was reported as a slip for this column, which therefore needn't be reported as missing.
    SlipFor(&'static str),
    /// It holds numbers whose meaning can't be guessed. One message lists all such columns.
    UnknownNumbers,
}

/// Reports the columns that aren't read, and returns those that a misspelt header probably meant.
pub fn report_unread(part: &TablePart, findings: &mut Findings) -> Vec<&'static str> {
    let mut misspelt = Vec::new();
    let mut numeric = Vec::new();
    for (index, first_entry) in part.grid.first_entries(part.header).into_iter().enumerate() {
        if let Some(Some(column)) = part.columns.get(index) {
            if column.holds == Holds::Text {
                check_one_place(part, index, findings);
            }
            continue;
        }
        let heading = part.heading(index);
        if is_unnamed(heading) {
            if let Some(row) = first_entry {
                report_unnamed(part, row, index, findings);
            }
            continue;
        }
        if report_out_of_format(heading, part, findings) {
            continue;
        }
        check_one_place(part, index, findings);
        let is_numeric =
            first_entry.is_some() && header::holds_numbers(&part.grid, part.header, index) && !is_identifier(heading);
        match report_named(part, index, is_numeric, findings) {
            Verdict::Reported => {}
            Verdict::SlipFor(column) => misspelt.push(column),
            Verdict::UnknownNumbers => numeric.push(heading),
        }
    }
    let subject = match numeric[..] {
        [] => return misspelt,
        [only] => format!("column {} is ignored, though it holds numbers", quoted(only)),
        _ => format!(
            "columns {} are ignored, though they hold numbers",
            quoted_list(&numeric)
        ),
    };
    let remedy = format!("use the manual's column names, or {}", how_to_ignore(&numeric, part));
    findings.warn(part.header_at(), format_args!("{subject}; {remedy}"));
    misspelt
}

/// Warns of a column without a header, whose first entry is in `row`, unless it only numbers the rows.
fn report_unnamed(part: &TablePart, row: usize, index: usize, findings: &mut Findings) {
    let grid = &*part.grid;
    if index <= 2 && is_index(grid, part.header, index) {
        return;
    }
    let in_file = grid.cell_at(row, index).column.unwrap_or(index as u32);
    let message = format!("column {} has no header, so it is ignored", in_file + 1);
    let ignoring = how_to_ignore(&[&column_letters(in_file)], part);
    findings.warn(grid.at(row), format_args!("{message}; give it one, or {ignoring}"));
}

/// Reports a column that has a header, and isn't read.
fn report_named(part: &TablePart, index: usize, is_numeric: bool, findings: &mut Findings) -> Verdict {
    let grid = &*part.grid;
    let schema = &part.schema;
    let location = part.header_at();
    let heading = part.heading(index);
    let shown = quoted(heading);
    let known = recognise(schema, heading).map(|(column, _)| column);
    let slip = near_miss(&bare_word(heading), part);

    let status = known.filter(|column| column.first_format > 2 && !column.is_numeric());
    let is_unknown = known.is_none() && slip.is_none();
    let mut sign = status.and_then(|column| flags::first_misfit(grid, part.header, index, column));
    if sign.is_none() && !is_numeric && (status.is_some() || is_unknown) {
        sign = flags::sign_of_choice(heading, grid.entries(part.header, index));
    }
    if let Some(sign) = sign {
        warn_of_choice(
            heading,
            sign,
            schema,
            location,
            |setting| part.advice(setting),
            findings,
        );
        return Verdict::Reported;
    }

    match (known, slip) {
        (None, Some(column)) if !schema.may_predate(column) => {
            let message = format!("no column is named {shown}; did you mean \"{}\"?", column.name);
            findings.error(location, message);
            return Verdict::SlipFor(column.name);
        }
        (Some(column), _) if !column.is_numeric() => {
            let message = format!("column {shown} is ignored, as another column gives \"{}\"", column.name);
            findings.note(location, message);
        }
        (None, None) if !is_numeric => {
            let texts = NameIndex::of(grid.entries(part.header, index));
            match units::mixed(texts.iter()) {
                Some(pair) => warn_of_mixed_units(heading, pair, location, &how_to_ignore(&[heading], part), findings),
                None => findings.note(location, format_args!("column {shown} is ignored")),
            }
        }
        _ => {
            let Some(guess) = guess(heading, part) else {
                return Verdict::UnknownNumbers;
            };
            let remedy = how_to_ignore(&[heading], part);
            findings.warn(
                location,
                format_args!("column {shown} is ignored{guess} (if rightly, {remedy})"),
            );
        }
    }
    Verdict::Reported
}

/// The column that an unknown header is a slip for.
fn near_miss(word: &str, part: &TablePart) -> Option<&'static InputColumn> {
    // Each of these is a word in its own right, though it is close to a column's name.
    const NO_SLIPS: &str = "altitude post host lost costcenter code model node mile side find states cause";
    if is_among(word, NO_SLIPS) {
        return None;
    }
    part.schema
        .columns()
        .filter(|column| !column.is_incidental)
        .find(|column| {
            let mut long_synonyms = column.synonyms.split(' ').filter(|synonym| synonym.len() > 5);
            is_near_miss(word, &squashed(column.name))
                || (!part.has(column.name) && long_synonyms.any(|synonym| is_near_miss(word, synonym)))
        })
}

/// Reports a column that only another format, or a case with periods, would read. Returns whether it is one.
fn report_out_of_format(heading: &str, part: &TablePart, findings: &mut Findings) -> bool {
    let schema = &part.schema;
    let newest = schema.in_format(CaseFormat::NEWEST);
    let with_periods = Schema {
        has_periods: true,
        ..newest
    };
    if !schema.has_periods
        && let Some((column, is_own)) = recognise(&with_periods, heading)
        && column.name == "period"
    {
        report_period(heading, is_own, part, findings);
        return true;
    }
    if let Some((column, _)) = recognise(&newest, heading)
        && schema.column(column.name).is_none()
    {
        let cause = schema.format.ignoring(column.first_format);
        findings.warn(part.header_at(), format_args!("column {} {cause}", quoted(heading)));
        return true;
    }
    false
}

/// Reports a column of periods in a case that has none. `is_own_name` is false for a synonym, such as `year`.
fn report_period(heading: &str, is_own_name: bool, part: &TablePart, findings: &mut Findings) {
    let format = part.schema.format;
    let location = part.header_at();
    let shown = quoted(heading);
    match format {
        CaseFormat::Two | CaseFormat::Three if is_own_name => {
            findings.error(location, format_args!("column {shown} {NEEDS_PERIODS}"));
        }
        CaseFormat::One if is_own_name => {
            findings.warn(location, format_args!("column {shown} {}", format.ignoring(2)))
        }
        CaseFormat::One => findings.note(location, format_args!("column {shown} is ignored")),
        // A case that doesn't state its format may be older than periods.
        _ => findings.warn(
            location,
            format_args!("column {shown} is ignored, as it {NEEDS_PERIODS}"),
        ),
    }
}

/// The end of a message that says what a column of numbers that isn't read may have been meant as.
fn guess(heading: &str, part: &TablePart) -> Option<String> {
    let schema = &part.schema;
    if let Some((column, _)) = recognise(schema, heading) {
        return Some(format!(", as another column gives \"{}\"", column.name));
    }
    let word = bare_word(heading);
    let resembles = |column: &&InputColumn| {
        if column.is_incidental {
            return false;
        }
        let name = squashed(column.name);
        let overlaps = word.len() > 3 && (word.contains(&name) || name.contains(&word));
        overlaps && column.is_numeric() && !part.has(column.name)
    };
    if let Some(column) = near_miss(&word, part).or_else(|| schema.columns().find(resembles)) {
        return Some(format!("; did you mean \"{}\"?", column.name));
    }
    for other in TABLES {
        let other = other.in_format(schema.format);
        let is_unavailable =
            (other.name == "periods" && !schema.has_periods) || other.first_format > schema.format.number();
        if !is_unavailable && recognise(&other, heading).is_some_and(|(column, is_own)| is_own && column.is_numeric()) {
            return Some(format!("; it belongs in {}", other.file_name()));
        }
    }
    None
}

fn how_to_ignore(headings: &[&str], part: &TablePart) -> String {
    let names: Vec<String> = headings.iter().take(30).map(|heading| toml_text(heading)).collect();
    part.advice(format_args!("ignore = [{}]", names.join(", ")))
}

/// Warns of a column such as `UoM`, which says that the rows aren't in one unit.
pub fn warn_of_mixed_units(
    heading: &str,
    units: [&str; 2],
    location: Location,
    how_to_ignore: &str,
    findings: &mut Findings,
) {
    let heading = quoted(heading);
    let message = format!(
        "column {heading} has both {}, and no number is converted",
        quoted_list(units)
    );
    let remedy = "give each unit a source block with keep and scale; or if each product keeps to its own";
    findings.warn(location, format_args!("{message}; {remedy}, {how_to_ignore}"));
}

/// Warns of a column such as `Approved`, which may say that some rows don't count. `sign` is one of its entries, and
/// `advice` says where to put a setting of a source block.
pub fn warn_of_choice(
    heading: &str,
    sign: &str,
    schema: &Schema,
    location: Location,
    advice: impl Fn(String) -> String,
    findings: &mut Findings,
) {
    let message = format!(
        "column {} is ignored, though it says {}, so every row counts",
        quoted(heading),
        quoted(sign)
    );
    let closing = match schema.column("status") {
        Some(_) => "; to close a site or a lane, give it the status closed",
        None => "",
    };
    let heading = toml_text(heading);
    let sign = toml_text(sign);
    let skipping = format!("to leave such rows out, use skip = {{ {heading} = {sign} }} in a source block{closing}");
    let remedy = format!("if they all do count, {}", advice(format!("ignore = [{heading}]")));
    findings.warn_with_remedy(location, format_args!("{message}; {skipping}"), &remedy);
}

/// Two rows that are taken for one site, though they differ in a column such as `State`.
pub struct Namesakes<'a> {
    pub site: &'a str,
    pub heading: &'a str,
    /// What the earlier row has in that column.
    pub first_place: &'a str,
    pub first_at: Location<'a>,
    /// What the later row has in that column.
    pub place: &'a str,
    pub at: Location<'a>,
}

impl Namesakes<'_> {
    pub fn warn(&self, how_to_ignore: &str, findings: &mut Findings) {
        let message = format!(
            "{} has the {} {} here, but {} {}, and the rows are taken for one site",
            quoted(self.site),
            quoted(self.heading),
            quoted(self.place),
            quoted(self.first_place),
            self.first_at.seen_from(self.at)
        );
        let remedy = format!("if they are two, name them by a column that tells them apart; if not, {how_to_ignore}");
        findings.warn_with_remedy(self.at, message, &remedy);
    }
}

/// Warns where the rows of one site differ in a column that says where it is.
fn check_one_place(part: &TablePart, index: usize, findings: &mut Findings) {
    let grid = &*part.grid;
    let heading = part.heading(index);
    let Some(key) = part.position(part.schema.keys[0].name) else {
        return;
    };
    if !part.schema.is_of_sites() || !PlaceWord::should_agree(part.heading(key), heading) {
        return;
    }
    let mut sites = NameIndex::default();
    let mut first_rows = Vec::new();
    for row in part.body() {
        if grid.cell(row, index).is_empty() || grid.cell(row, key).is_empty() {
            continue;
        }
        let site = sites.add(grid.name(row, key));
        first_rows.resize(sites.len(), row);
        let first_place = grid.name(first_rows[site], index);
        let place = grid.name(row, index);
        if !same_name(first_place, place) {
            let namesakes = Namesakes {
                site: sites.get(site),
                heading,
                first_place,
                first_at: grid.at(first_rows[site]),
                place,
                at: grid.at(row),
            };
            namesakes.warn(&how_to_ignore(&[heading], part), findings);
        }
    }
}
