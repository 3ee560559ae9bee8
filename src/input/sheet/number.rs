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
    // Excel adds errors with its features, and translates them, but nearly all are capitals before a ! or a ?.
    const OTHERS: &str = "N/A NV N/D N/B N/V Н/Д GETTING_DATA ERROR";
    let is_shouted = |rest: &str| {
        rest.ends_with(['!', '?']) && rest.chars().any(char::is_uppercase) && !rest.chars().any(char::is_lowercase)
    };
    let is_too_narrow = |rest: &str| rest.len() > 2 && rest.bytes().all(|byte| byte == b'#');
    text.strip_prefix('#')
        .is_some_and(|rest| is_shouted(rest) || is_too_narrow(rest) || is_among(rest, OTHERS))
        || text
            .strip_prefix("Err:")
            .is_some_and(|code| code.len() == 3 && all_digits(code))
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A number taken apart, before it is known which mark is the decimal one.
pub struct Written<'a> {
    negative: bool,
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
        end += usize::from(&text[end..] == ".");
        let before = &text[..start];
        let body = text.get(start..end)?;
        let after = &text[end..];

        let bracketed = before.contains('(');
        let signs = [before, after]
            .map(|part| part.matches(['-', '−', '(']).count())
            .iter()
            .sum::<usize>();
        let is_sign = |character: char| character.is_whitespace() || "+-−()".contains(character);
        let percent = after.trim_matches(is_sign) == "%";
        let currency = match (
            before.trim_matches(is_sign),
            if percent { "" } else { after.trim_matches(is_sign) },
        ) {
            ("", "") => "",
            (currency, "") | ("", currency) if is_currency(currency) && !percent => currency,
            _ => return None,
        };
        if signs > 1 || bracketed != after.contains(')') || after.contains('+') {
            return None;
        }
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

    fn fits(&self, mark: Mark) -> bool {
        let (decimal, other) = mark.characters();
        let (whole, decimals) = self.digits.split_once(decimal).unwrap_or((self.digits, ""));
        if !all_digits(decimals) || all_digits(whole) {
            return all_digits(decimals);
        }
        let separator = whole
            .chars()
            .find(|character| !character.is_ascii_digit())
            .unwrap_or(other);
        let mut groups = whole
            .split(|character: char| character == separator || character.is_whitespace() && separator.is_whitespace());
        let first = groups.next().unwrap_or_default();
        let last = groups.next_back().unwrap_or_default();
        // Indian grouping puts pairs between the first group and the last.
        let between = |size: usize| groups.clone().all(|group| group.len() == size && all_digits(group));
        (separator == other || separator.is_whitespace() || "'’_".contains(separator))
            && self.exponent.is_none()
            && (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && (last.len() == 3 && all_digits(last))
            && (between(3) || first.len() < 3 && between(2))
    }

    /// `hundredths` divides by 100 as a per cent sign does, without the rounding of a division.
    pub fn value(&self, mark: Mark, hundredths: bool) -> Option<f64> {
        let decimal = mark.characters().0;
        let kept = self
            .digits
            .chars()
            .filter(|&character| character.is_ascii_digit() || character == decimal);
        let digits: String = kept
            .map(|character| if character == decimal { '.' } else { character })
            .collect();
        let exponent = i64::from(self.exponent.unwrap_or(0)) - if self.percent || hundredths { 2 } else { 0 };
        let size: f64 = format!("{digits}e{exponent}")
            .parse()
            .ok()
            .filter(|_| self.fits(mark))?;
        Some(if self.negative && size != 0.0 { -size } else { size })
    }
}

pub fn looks_numeric(text: &str) -> bool {
    Written::parse(text).is_some_and(|written| written.fits(Mark::Point) || written.fits(Mark::Comma))
}

/// A number, or a fraction such as `1/3`.
pub fn ratio(text: &str, mark: Mark) -> Option<f64> {
    let number = |text: &str| Written::parse(text.trim())?.value(mark, false);
    match text.split_once('/') {
        Some((above, below)) => Some(number(above)? / number(below)?).filter(|value| value.is_finite()),
        None => number(text),
    }
}

/// The first cell of each sort among a file's numbers, with its line.
#[derive(Default)]
struct Evidence<'a> {
    point: Option<(u32, &'a str)>,
    comma: Option<(u32, &'a str)>,
    /// Such as `1,234`, which either mark can explain.
    doubtful_comma: Option<(u32, &'a str)>,
    doubtful_point: Option<(u32, &'a str)>,
    currency: Option<(u32, String)>,
    other_currency: Option<(u32, String)>,
}

impl<'a> Evidence<'a> {
    fn gather(grid: &'a Grid, cells: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut found = Self::default();
        for (row, column) in cells {
            let cell = grid.cell(row, column);
            let adds_nothing = |byte: u8| byte.is_ascii_digit() || byte == b'.' && found.point.is_some();
            if cell.bytes().all(adds_nothing) || grid.is_stored_number(row, column) {
                continue;
            }
            let line = grid.line(row);
            let narrow = narrowed(cell);
            for written in narrow.split('/').filter_map(Written::parse) {
                if !written.currency.is_empty()
                    && found
                        .currency
                        .get_or_insert_with(|| (line, written.currency.to_owned()))
                        .1
                        != written.currency
                {
                    found
                        .other_currency
                        .get_or_insert_with(|| (line, written.currency.to_owned()));
                }
                let sort = match (written.fits(Mark::Point), written.fits(Mark::Comma)) {
                    (true, false) => &mut found.point,
                    (false, true) => &mut found.comma,
                    (true, true) if written.digits.contains(',') => &mut found.doubtful_comma,
                    (true, true) if written.digits.contains('.') => &mut found.doubtful_point,
                    _ => continue,
                };
                sort.get_or_insert((line, cell));
            }
        }
        found
    }
}

/// What can settle the decimal mark of a file whose own numbers don't.
#[derive(Clone, Copy, Default)]
pub struct Locale<'a> {
    /// From case.toml.
    pub stated: Option<Mark>,
    pub siblings: &'a [&'a Grid],
}

impl Locale<'_> {
    /// The mark that the files saved in the same way as this one agree on.
    fn of_siblings(&self, grid: &Grid) -> Option<Mark> {
        let mut point = false;
        let mut comma = false;
        for other in self
            .siblings
            .iter()
            .filter(|other| other.delimiter == grid.delimiter && other.file != grid.file)
        {
            let cells = (0..other.len()).flat_map(|row| (0..other.width(row)).map(move |column| (row, column)));
            let evidence = Evidence::gather(other, cells);
            point |= evidence.point.is_some();
            comma |= evidence.comma.is_some();
        }
        (point != comma).then_some(if point { Mark::Point } else { Mark::Comma })
    }

    /// The decimal mark of a file, judged from all of its `cells` that hold numbers.
    /// None where a mistake in them is reported, so that no mark can be trusted.
    pub fn mark(
        &self,
        grid: &Grid,
        cells: impl Iterator<Item = (usize, usize)>,
        findings: &mut Findings,
    ) -> Option<Mark> {
        let file = &grid.file;
        let evidence = Evidence::gather(grid, cells);
        if let (Some((first, one)), Some((line, other))) = (&evidence.currency, &evidence.other_currency) {
            findings.error(
                (file, *line),
                format_args!("{other} here, but {one} on line {first}; use one currency"),
            );
        }
        let doubtful = evidence.doubtful_comma.or(evidence.doubtful_point);
        let (line, cell) = match (evidence.point, evidence.comma, doubtful) {
            (Some((point_line, point)), Some((line, comma)), _) => {
                let comma = quoted(comma);
                let point = quoted(point);
                let message =
                    format!("{comma} has a decimal comma, but {point} on line {point_line} has a decimal point");
                return findings.refuse((file, line), format_args!("{message}; use one throughout the file"));
            }
            (Some(_), None, _) | (None, None, None) => return Some(Mark::Point),
            (None, Some(_), _) => return Some(Mark::Comma),
            (None, None, Some(doubtful)) => doubtful,
        };
        if self.stated.is_some() {
            return self.stated;
        }
        // Where commas part the cells, the decimal mark is nearly always a point.
        let has_commas = grid.delimiter == Some(b',');
        let mark = match self.of_siblings(grid) {
            Some(Mark::Comma) if has_commas => None,
            _ if has_commas && evidence.doubtful_comma.is_none() => return Some(Mark::Point),
            None if has_commas => Some(Mark::Point),
            agreed => agreed,
        };
        let reading = |mark| ratio(cell, mark).unwrap_or(f64::NAN);
        let cell = quoted(cell);
        let remedy = "write it without a thousands separator, or put decimal = \".\" or decimal = \",\" in case.toml";
        match mark {
            Some(mark) => findings.note(
                (file, line),
                format_args!("{cell} is read as {}; if not, {remedy}", reading(mark)),
            ),
            None => {
                let one = reading(Mark::Point);
                let other = reading(Mark::Comma);
                findings.error(
                    (file, line),
                    format_args!("{cell} is ambiguous: it could be {one} or {other}; {remedy}"),
                );
            }
        }
        mark
    }
}
