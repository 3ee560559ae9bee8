//! Numbers as people write them: decimal commas, thousands separators, currency and per cent signs.

use super::grid::{CellKind, Grid};
use crate::case::narrowed;
use crate::input::findings::{Findings, quoted};
use crate::input::schema::is_among;

/// What separates the whole part of a number from its decimals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// The mark of one cell, in a file that has this one. A stored number has a point, whatever the file has.
    pub fn in_cell(self, kind: CellKind) -> Self {
        if kind == CellKind::Text { self } else { Self::Point }
    }

    /// A number that is written with this mark, as it is written with a point.
    pub fn with_point(self, text: &str) -> String {
        let (decimal, grouping) = self.characters();
        let swapped = |character| match character {
            _ if character == decimal => '.',
            _ if character == grouping => ',',
            _ => character,
        };
        text.chars().map(swapped).collect()
    }

    /// The decimal mark, and the other one, which may then group thousands.
    fn characters(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

const CURRENCY_SIGNS: &str = "$ € £ ¥ ￥ ₹ ₩ ₽ ₺ ₪ ₫ ₱ ฿ r$ us$ c$ a$ ca$ au$ nz$ hk$ s$ kr zł kč";
pub const CURRENCY_CODES: &str = "usd eur gbp chf jpy cny rmb inr cad aud nzd brl sek nok dkk pln czk mxn zar krw";

pub fn is_currency(text: &str) -> bool {
    let text = text.to_lowercase();
    is_among(&text, CURRENCY_SIGNS) || is_among(&text, CURRENCY_CODES)
}

pub fn is_unlimited(text: &str) -> bool {
    let words = ["inf", "+inf", "infinity", "infinite", "unlimited", "no limit", "∞"];
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

pub fn is_spreadsheet_error(text: &str) -> bool {
    const OTHER_ERRORS: &str = "N/A NV N/D N/B N/V Н/Д GETTING_DATA ERROR";
    if let Some(code) = text.strip_prefix("Err:") {
        return code.len() == 3 && all_digits(code);
    }
    let Some(rest) = text.strip_prefix('#') else {
        return false;
    };
    // Excel adds errors with its features, and translates them, but nearly all are capitals before a ! or a ?.
    let is_usual_error =
        rest.ends_with(['!', '?']) && rest.chars().any(char::is_uppercase) && !rest.chars().any(char::is_lowercase);
    // A column that is too narrow for its number shows only #### in its place.
    let is_too_narrow = rest.len() > 2 && rest.bytes().all(|byte| byte == b'#');
    is_usual_error || is_too_narrow || is_among(rest, OTHER_ERRORS)
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A number taken apart, before it is known which mark is the decimal one.
pub struct Written<'a> {
    negative: bool,
    /// The digits, with any decimal mark and thousands separators.
    digits: &'a str,
    exponent: Option<i32>,
    pub percent: bool,
    pub currency: &'a str,
}

impl<'a> Written<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let text = text.strip_prefix('\'').unwrap_or(text);
        let start = text.find(|character: char| character.is_ascii_digit() || matches!(character, '.' | ','))?;
        let mut end = text.rfind(|character: char| character.is_ascii_digit())? + 1;
        if &text[end..] == "." {
            end += 1;
        }
        let before = &text[..start];
        let body = text.get(start..end)?;
        let after = &text[end..];

        // An accountant writes a negative number in brackets.
        let minus_signs = |part: &str| part.matches(['-', '−', '(']).count();
        let signs = minus_signs(before) + minus_signs(after);
        if signs > 1 || before.contains('(') != after.contains(')') || after.contains('+') {
            return None;
        }
        let is_sign = |character: char| character.is_whitespace() || "+-−()".contains(character);
        let (percent, currency) = match (before.trim_matches(is_sign), after.trim_matches(is_sign)) {
            ("", "") => (false, ""),
            ("", "%") => (true, ""),
            (currency, "") | ("", currency) if is_currency(currency) => (false, currency),
            _ => return None,
        };
        let (digits, exponent) = match body.split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, Some(exponent.parse().ok()?)),
            None => (body, None),
        };
        Some(Self {
            negative: signs == 1,
            digits,
            exponent,
            percent,
            currency,
        })
    }

    /// Whether the digits make a number if this is the decimal mark.
    fn fits(&self, mark: Mark) -> bool {
        let (decimal, other) = mark.characters();
        let (whole, decimals) = self.digits.split_once(decimal).unwrap_or((self.digits, ""));
        all_digits(decimals) && (all_digits(whole) || (self.exponent.is_none() && is_grouped(whole, other)))
    }

    /// `hundredths` divides by 100 as a per cent sign does, without the rounding of a division.
    pub fn value(&self, mark: Mark, hundredths: bool) -> Option<f64> {
        if !self.fits(mark) {
            return None;
        }
        let (decimal, _) = mark.characters();
        let mut digits = String::new();
        for character in self.digits.chars() {
            if character == decimal {
                digits.push('.');
            } else if character.is_ascii_digit() {
                digits.push(character);
            }
        }
        let mut exponent = i64::from(self.exponent.unwrap_or(0));
        if self.percent || hundredths {
            exponent -= 2;
        }
        let size: f64 = format!("{digits}e{exponent}").parse().ok()?;
        Some(if self.negative && size != 0.0 { -size } else { size })
    }
}

/// Whether the whole part of a number is in groups of thousands. `mark` is the one that isn't the decimal mark.
fn is_grouped(whole: &str, mark: char) -> bool {
    let Some(separator) = whole.chars().find(|character| !character.is_ascii_digit()) else {
        return false;
    };
    if separator != mark && !separator.is_whitespace() && !"'’_".contains(separator) {
        return false;
    }
    let separates =
        |character: char| character == separator || (character.is_whitespace() && separator.is_whitespace());
    let mut groups = whole.split(separates);
    let first = groups.next().unwrap_or_default();
    let last = groups.next_back().unwrap_or_default();
    let rest_have = |size: usize| groups.clone().all(|group| group.len() == size && all_digits(group));
    let first_fits = (1..=3).contains(&first.len()) && !first.starts_with('0');
    let last_fits = last.len() == 3 && all_digits(last);
    // Indian grouping puts pairs between the first group and the last.
    first_fits && last_fits && (rest_have(3) || (first.len() < 3 && rest_have(2)))
}

pub fn looks_numeric(text: &str) -> bool {
    Written::parse(text).is_some_and(|written| written.fits(Mark::Point) || written.fits(Mark::Comma))
}

/// A number, or a fraction such as `1/3`.
pub fn ratio(text: &str, mark: Mark) -> Option<f64> {
    let number = |text: &str| Written::parse(text.trim())?.value(mark, false);
    let Some((above, below)) = text.split_once('/') else {
        return number(text);
    };
    let value = number(above)? / number(below)?;
    value.is_finite().then_some(value)
}

/// Some text of a file, with its line.
#[derive(Clone, Copy)]
struct Example<Text> {
    line: u32,
    text: Text,
}

/// The first cell of each sort among a file's numbers.
#[derive(Default)]
struct Evidence<'a> {
    /// A number whose decimal mark can only be a point.
    point: Option<Example<&'a str>>,
    /// A number whose decimal mark can only be a comma.
    comma: Option<Example<&'a str>>,
    /// A number such as `1,234`, which either mark can explain.
    doubtful_comma: Option<Example<&'a str>>,
    /// A number such as `1.234`, which either mark can explain.
    doubtful_point: Option<Example<&'a str>>,
    currency: Option<Example<String>>,
    other_currency: Option<Example<String>>,
}

impl<'a> Evidence<'a> {
    /// `cells` are the rows and columns of the cells to look at.
    fn gather(grid: &'a Grid, cells: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut evidence = Self::default();
        for (row, column) in cells {
            let cell = grid.cell(row, column);
            let adds_nothing = |byte: u8| byte.is_ascii_digit() || (byte == b'.' && evidence.point.is_some());
            if cell.bytes().all(adds_nothing) || grid.is_stored_number(row, column) {
                continue;
            }
            let line = grid.line(row);
            for written in narrowed(cell).split('/').filter_map(Written::parse) {
                evidence.add_currency(written.currency, line);
                evidence.add_number(&written, Example { line, text: cell });
            }
        }
        evidence
    }

    fn add_currency(&mut self, currency: &str, line: u32) {
        if currency.is_empty() {
            return;
        }
        let example = || Example {
            line,
            text: currency.to_owned(),
        };
        let first = self.currency.get_or_insert_with(example);
        if first.text != currency {
            self.other_currency.get_or_insert_with(example);
        }
    }

    fn add_number(&mut self, written: &Written, cell: Example<&'a str>) {
        let first_of_sort = match (written.fits(Mark::Point), written.fits(Mark::Comma)) {
            (true, false) => &mut self.point,
            (false, true) => &mut self.comma,
            (true, true) if written.digits.contains(',') => &mut self.doubtful_comma,
            (true, true) if written.digits.contains('.') => &mut self.doubtful_point,
            _ => return,
        };
        first_of_sort.get_or_insert(cell);
    }
}

/// What can settle the decimal mark of a file whose own numbers don't.
#[derive(Clone, Copy, Default)]
pub struct Locale<'a> {
    /// The mark that case.toml states.
    pub stated: Option<Mark>,
    /// The case's files.
    pub siblings: &'a [&'a Grid],
}

impl Locale<'_> {
    /// The mark that the files saved in the same way as this one agree on.
    fn of_siblings(&self, grid: &Grid) -> Option<Mark> {
        let mut has_point = false;
        let mut has_comma = false;
        for other in self.siblings {
            if other.delimiter != grid.delimiter || other.file == grid.file {
                continue;
            }
            let cells = (0..other.len()).flat_map(|row| (0..other.width(row)).map(move |column| (row, column)));
            let evidence = Evidence::gather(other, cells);
            has_point |= evidence.point.is_some();
            has_comma |= evidence.comma.is_some();
        }
        match (has_point, has_comma) {
            (true, false) => Some(Mark::Point),
            (false, true) => Some(Mark::Comma),
            _ => None,
        }
    }

    /// The decimal mark of a file, judged from the rows and columns of all of its `cells` that hold numbers.
    /// Returns `None` if a mistake in them is reported, so that no mark can be trusted.
    pub fn mark(
        &self,
        grid: &Grid,
        cells: impl Iterator<Item = (usize, usize)>,
        findings: &mut Findings,
    ) -> Option<Mark> {
        let evidence = Evidence::gather(grid, cells);
        if let (Some(first), Some(other)) = (&evidence.currency, &evidence.other_currency) {
            let here = grid.at_line(other.line);
            let message = format!(
                "{} here, but {} {}",
                other.text,
                first.text,
                grid.at_line(first.line).seen_from(here)
            );
            findings.error(here, format_args!("{message}; use one currency"));
        }
        match (evidence.point, evidence.comma) {
            (Some(point), Some(comma)) => {
                let here = grid.at_line(comma.line);
                let message = format!(
                    "{} has a decimal comma, but {} {} has a decimal point; use one throughout the file",
                    quoted(comma.text),
                    quoted(point.text),
                    grid.at_line(point.line).seen_from(here)
                );
                findings.refuse(here, message)
            }
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            (None, None) => self.settle_doubt(grid, &evidence, findings),
        }
    }

    /// The decimal mark of a file in which every number fits both marks.
    fn settle_doubt(&self, grid: &Grid, evidence: &Evidence, findings: &mut Findings) -> Option<Mark> {
        let Some(doubtful) = evidence.doubtful_comma.or(evidence.doubtful_point) else {
            return Some(Mark::Point);
        };
        if self.stated.is_some() {
            return self.stated;
        }
        let mut mark = self.of_siblings(grid);
        // Where commas part the cells, the decimal mark is nearly always a point.
        if grid.delimiter == Some(b',') {
            if mark == Some(Mark::Comma) {
                mark = None;
            } else if evidence.doubtful_comma.is_none() {
                return Some(Mark::Point);
            } else {
                mark = Some(Mark::Point);
            }
        }
        let location = grid.at_line(doubtful.line);
        let reading = |mark| ratio(doubtful.text, mark).unwrap_or(f64::NAN);
        let cell = quoted(doubtful.text);
        let remedy = "write it without a thousands separator, or put decimal = \".\" or decimal = \",\" in case.toml";
        match mark {
            Some(mark) => findings.note(
                location,
                format_args!("{cell} is read as {}; if not, {remedy}", reading(mark)),
            ),
            None => {
                let one = reading(Mark::Point);
                let other = reading(Mark::Comma);
                let message = format!("{cell} is ambiguous: it could be {one} or {other}; {remedy}");
                findings.error(location, message);
            }
        }
        mark
    }
}
