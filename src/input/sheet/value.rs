//! A cell's text → a number that its column can hold, or the reason that it is none.

use super::number::{self, Mark, Written};
use super::workbook::UNCALCULATED;
use crate::case::limits::MAGNITUDE;
use crate::case::{Enables, Holds, InputColumn, narrowed};

/// Goals and weights may be in squared money.
const LARGEST_TARGET: f64 = 1e60;

/// A sum or a product without the binary rounding that a spreadsheet, with its 15 digits, wouldn't show.
pub fn as_decimal(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}

/// The end of a message about a cell that holds no number.
pub fn why_not_a_number(text: &str) -> &'static str {
    const WORDS_FOR_NOTHING: [&str; 8] = ["-", "–", "—", "na", "n/a", "nan", "null", "none"];
    if text == UNCALCULATED {
        "a formula saved without its result; open the workbook in a spreadsheet program and save it"
    } else if number::is_spreadsheet_error(text) {
        "a spreadsheet error; mend the formula behind it"
    } else if WORDS_FOR_NOTHING.iter().any(|word| word.eq_ignore_ascii_case(text)) {
        "which isn't a number; write 0 for zero, or leave the cell blank to state nothing"
    } else {
        "which isn't a number; write it like 1234.5"
    }
}

/// A cell's number, or the end of a message about it. `in_percent` is for a column whose header says that its numbers
/// are percentages.
pub fn parse(text: &str, column: &InputColumn, mark: Mark, in_percent: bool) -> Result<f64, &'static str> {
    let holds = column.holds;
    let is_plain = |byte: u8| byte.is_ascii_digit() || (byte == b'.' && mark == Mark::Point);
    if !in_percent && text.bytes().all(is_plain) {
        return text.parse().map_err(|_| why_not_a_number(text));
    }
    let text = &*narrowed(text);
    if number::is_unlimited(text) {
        return if holds == Holds::Limit || holds == Holds::Positive {
            Ok(f64::INFINITY)
        } else if column.name == "shortage_cost" {
            Err("but it must be finite; leave it blank where demand must be met")
        } else if column.enables == Some(Enables::Carriage) {
            Err("but it must be finite; leave it blank to close the arc")
        } else {
            Err("but it must be finite; only a supply, a capacity or a limit can be unlimited")
        };
    }
    if holds.is_relative() && text.contains('/') {
        return number::ratio(text, mark).ok_or_else(|| why_not_a_number(text));
    }
    let Some(written) = Written::parse(text) else {
        if holds == Holds::Usage && text.bytes().all(|byte| byte.is_ascii_alphabetic()) && text.len() > "null".len() {
            return Err("which isn't a number; write one, or with format 3 the word weight or volume");
        }
        return Err(why_not_a_number(text));
    };
    if (written.percent || in_percent) && !holds.is_relative() {
        return Err("a percentage; write the amount itself");
    }
    written.value(mark, in_percent).ok_or_else(|| why_not_a_number(text))
}

/// What to say of a sheet's cell that shows a percentage, where its column holds amounts.
pub fn doubt_of_percentage(text: &str, column: &InputColumn) -> Option<String> {
    let value: f64 = text.parse().ok()?;
    if value == 0.0 || column.holds.is_relative() {
        return None;
    }
    Some(format!(
        "{} shows {}%, but it is an amount and no share, so it is read as {value}; write the amount itself, in a cell \
         that isn't formatted as a percentage",
        column.name,
        as_decimal(100.0 * value)
    ))
}

/// The value if its column can hold it, or the end of a message about it. A huge limit becomes no limit.
pub fn check_range(value: f64, holds: Holds) -> Result<f64, &'static str> {
    match holds {
        Holds::Angle(90) if value.abs() > 90.0 && value.abs() <= 180.0 => {
            Err("which is off the globe; give it in degrees, and see that latitude and longitude aren't swapped")
        }
        Holds::Angle(most) if value.abs() > f64::from(most) => Err("which is off the globe; give it in degrees"),
        Holds::Target | Holds::Ratio | Holds::Usage if value.abs() > LARGEST_TARGET => {
            Err("which is too large; use larger units")
        }
        Holds::SignedAmount if value.abs() >= MAGNITUDE => Err("which is too large; use larger units"),
        Holds::Angle(_) | Holds::Target | Holds::SignedAmount => Ok(value),
        Holds::Positive if value <= 0.0 => Err("but it must be above 0; leave it blank to state nothing"),
        _ if value < 0.0 => Err("but it can't be negative; write 0 or more"),
        Holds::Chance if value > 1.0 => Err("but it must be from 0 to 1; write 0.9 or 90%"),
        Holds::Count if value.fract() > 0.0 => Err("but it must be a whole number"),
        Holds::Limit | Holds::Positive if value >= MAGNITUDE => Ok(f64::INFINITY),
        Holds::Amount | Holds::Count if value >= MAGNITUDE => Err("which is too large; use larger units"),
        _ => Ok(value),
    }
}
