//! Dates, however they are spelled. Where a spelling can be read in several ways, the rest of its column may tell.

use std::ops::RangeInclusive;

use chrono::{Datelike, Days, Months, NaiveDate};

use crate::case::{narrowed, quoted};
use crate::input::schema::is_among;
use crate::input::vocabulary::plain_letters;

/// The days that a text stands for: one, or all those of a month or a year.
pub type Span = RangeInclusive<NaiveDate>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

impl DateOrder {
    /// Each order, after what case.toml calls it.
    pub const NAMED: [(&str, Self); 3] = [("dmy", Self::Dmy), ("mdy", Self::Mdy), ("ymd", Self::Ymd)];
}

/// The months in English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
const MONTHS: [&str; 12] = [
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
const FILLERS: &str = "st nd rd th er of de z 年 月 日";

const YEARS: RangeInclusive<u32> = 1900..=2200;
/// A number in this range is a spreadsheet's count of days, from 1954 to 2119.
const SERIALS: RangeInclusive<u32> = 20_000..=80_000;
/// A year of two digits is in this century if it is below this.
const CENTURY_PIVOT: u32 = 70;
/// To take days for years spreads a column's dates over more years than this.
const LONGEST_LIKELY_YEARS: i32 = 10;

/// A text without its time of day.
pub fn without_time(text: &str) -> std::borrow::Cow<'_, str> {
    let Some((before, after)) = text.split_once(':') else {
        return text.into();
    };
    let without_hour = before.trim_end_matches(|character: char| character.is_ascii_digit());
    // In `04MAR2025:10:30`, the digits before the colon are the year.
    let day = if before.len() - without_hour.len() > 2 {
        before
    } else {
        without_hour
    };
    let day = day.trim_end_matches([' ', ',', 'T']);
    match after.rsplit_once(' ') {
        Some((_, year)) if year.len() == 4 && year.bytes().all(|byte| byte.is_ascii_digit()) => {
            format!("{day} {year}").into()
        }
        _ => day.into(),
    }
}

fn begins_a_word_of(start: &str, words: &str) -> bool {
    start.len() >= 3 && words.split(' ').any(|word| word.starts_with(start))
}

/// The numbers of a date as they are written, and the month that it names in letters.
struct Parts {
    numbers: Vec<String>,
    month: Option<u32>,
}

impl Parts {
    /// `None` if the text has a word that is no part of a date.
    fn of(text: &str) -> Option<Self> {
        let characters: Vec<char> = plain_letters(text).chars().collect();
        let kind = |character: &char| (character.is_ascii_digit(), character.is_alphabetic());
        let mut parts = Self {
            numbers: Vec::new(),
            month: None,
        };
        for run in characters.chunk_by(|one, next| kind(one) == kind(next)) {
            let word = String::from_iter(run);
            if run[0].is_ascii_digit() {
                parts.numbers.push(word);
            } else if !run[0].is_alphabetic() {
                if !run.iter().all(|&character| " -/.,'_".contains(character)) {
                    return None;
                }
            } else if !is_among(&word, FILLERS) && !begins_a_word_of(&word, WEEKDAYS) {
                let mut months = (1..).zip(MONTHS).filter(|(_, names)| begins_a_word_of(&word, names));
                let (month, _) = months.next()?;
                if months.next().is_some() || parts.month.replace(month).is_some() {
                    return None;
                }
            }
        }
        Some(parts)
    }
}

fn year_of(digits: &str) -> Option<i32> {
    let number: u32 = digits.parse().ok()?;
    let year = match digits.len() {
        2 if number < CENTURY_PIVOT => 2000 + number,
        2 => 1900 + number,
        4 if YEARS.contains(&number) => number,
        _ => return None,
    };
    Some(year as i32)
}

fn short_number(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| digits.len() <= 2)
}

fn day(year: &str, month: u32, day: &str) -> Option<Span> {
    let date = NaiveDate::from_ymd_opt(year_of(year)?, month, short_number(day)?)?;
    Some(date..=date)
}

/// So many whole months, from this one on.
fn months(year: &str, month: u32, count: u32) -> Option<Span> {
    let first = NaiveDate::from_ymd_opt(year_of(year)?, month, 1)?;
    Some(first..=first.checked_add_months(Months::new(count))?.pred_opt()?)
}

fn of_three_numbers([first, second, third]: [&str; 3], order: DateOrder) -> Option<Span> {
    match order {
        _ if first.len() == 4 => day(first, short_number(second)?, third),
        DateOrder::Dmy => day(third, short_number(second)?, first),
        DateOrder::Mdy => day(third, short_number(first)?, second),
        // Those who start with a year of two digits write the month and the day with two as well.
        DateOrder::Ymd if second.len() == 2 && third.len() == 2 => day(first, short_number(second)?, third),
        DateOrder::Ymd => None,
    }
}

fn of_one_number(digits: &str, order: DateOrder) -> Option<Span> {
    match digits.len() {
        4 => months(digits, 1, 12),
        5 => {
            let serial: u32 = digits.parse().ok().filter(|serial| SERIALS.contains(serial))?;
            let date = NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(serial.into()))?;
            Some(date..=date)
        }
        6 => months(&digits[..4], short_number(&digits[4..])?, 1),
        8 | 12 | 14 => {
            let year_first = of_three_numbers([&digits[..4], &digits[4..6], &digits[6..8]], order);
            year_first.or_else(|| of_three_numbers([&digits[..2], &digits[2..4], &digits[4..8]], order))
        }
        _ => None,
    }
}

/// The days that a text stands for, if it is a date in this order. Most spellings are the same date in every order.
pub fn read(text: &str, order: DateOrder) -> Option<Span> {
    const LONGEST: usize = 60;
    let text = narrowed(&without_time(text.get(..=LONGEST).map_or(text, |_| "")));
    let parts = Parts::of(&text)?;
    let numbers: Vec<&str> = parts.numbers.iter().map(String::as_str).collect();
    if text.starts_with('-') {
        return None;
    }
    match (parts.month, &numbers[..]) {
        (None, &[only]) => of_one_number(only, order),
        // The fraction of a day is its time, and a data frame writes any whole number with a 0 after it.
        (None, &[whole, fraction]) if text.contains(['.', ',']) && (whole.len() == 5 || fraction == "0") => {
            of_one_number(whole, order)
        }
        // A spreadsheet would have made 2025.1 of October too.
        (None, &[year, month]) if year.len() == 4 && (month.len() == 2 || !text.contains('.')) => {
            months(year, short_number(month)?, 1)
        }
        (None, &[month, year]) if year.len() == 4 => months(year, short_number(month)?, 1),
        (None, &[first, second, third]) => of_three_numbers([first, second, third], order),
        // `Mar-25` is how a spreadsheet shows a month. In `25-Mar` and `Mar 25`, the number may well be the day.
        (Some(month), &[year]) if year.len() == 4 || text.ends_with(&format!("-{year}")) || text.contains('\'') => {
            months(year, month, 1)
        }
        (Some(month), &[first, second]) if first.len() == 4 => day(first, month, second),
        (Some(month), &[first, second]) => day(second, month, first),
        _ => None,
    }
}

/// The orders in which the dates of one column may be written.
pub struct DateOrders(Vec<DateOrder>);

impl DateOrders {
    /// Those that read the most of a column's texts, unless case.toml states one.
    pub fn of<'t>(texts: impl Iterator<Item = &'t str> + Clone, stated: Option<DateOrder>) -> Self {
        if let Some(order) = stated {
            return Self(vec![order]);
        }
        let mut trials = Vec::new();
        for (_, order) in DateOrder::NAMED {
            let years: Vec<i32> = texts
                .clone()
                .filter_map(|text| Some(read(text, order)?.start().year()))
                .collect();
            let spread = years
                .iter()
                .max()
                .zip(years.iter().min())
                .map_or(0, |(last, first)| last - first);
            trials.push((order, years.len(), spread));
        }
        let most_read = trials.iter().map(|&(_, count, _)| count).max();
        trials.retain(|&(_, count, _)| Some(count) == most_read);
        let least_spread = trials.iter().map(|&(.., spread)| spread).min().unwrap_or(0);
        trials.retain(|&(.., spread)| spread <= LONGEST_LIKELY_YEARS.max(2 * least_spread));

        let mut orders: Vec<DateOrder> = trials.into_iter().map(|(order, ..)| order).collect();
        // Where dates are written with points, the month doesn't come first.
        let mut doubtful = texts.filter(|text| read(text, DateOrder::Dmy) != read(text, DateOrder::Mdy));
        if orders.contains(&DateOrder::Dmy) && doubtful.all(|text| without_time(text).contains('.')) {
            orders.retain(|&order| order != DateOrder::Mdy);
        }
        Self(orders)
    }

    /// What `judge` makes of a text's days, or the end of a message about the text. A date that can be read in several
    /// ways is a mistake only if that changes the judgement.
    pub fn judge<T: PartialEq>(&self, text: &str, judge: impl Fn(&Span) -> T) -> Result<T, String> {
        let spans: Vec<Span> = self.0.iter().filter_map(|&order| read(text, order)).collect();
        let Some(first) = spans.first() else {
            let has_other_order = DateOrder::NAMED.iter().any(|&(_, order)| read(text, order).is_some());
            let cause = if has_other_order {
                "whose day and month aren't in the order of the other dates"
            } else {
                "which isn't a date"
            };
            return Err(format!("{cause}; write it like 2025-03-31"));
        };
        if let Some(other) = spans.iter().find(|other| judge(other) != judge(first)) {
            let [one, other] = [first, other].map(|span| quoted(&span.start().to_string()));
            return Err(format!(
                "which could be {one} or {other}; put date_order = \"dmy\", \"mdy\" or \"ymd\" in case.toml"
            ));
        }
        Ok(judge(first))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_column(texts: &[&str]) -> Result<String, String> {
        let orders = DateOrders::of(texts.iter().copied(), None);
        orders.judge(texts[0], |span| format!("{} {}", span.start(), span.end()))
    }

    #[test]
    fn every_usual_spelling_of_a_day_is_that_day() {
        let spellings = [
            "2025-03-04",
            "2025/3/4",
            "2025.03.04",
            "20250304",
            "20250304.0",
            "20250304103000",
            "2025-03-04 00:00:00",
            "2025-03-04T23:59:59.120Z",
            "2025-03-04T10:30:00+02:00",
            "04.03.2025",
            "4.3.2025 10:30",
            "4-Mar-25",
            "04MAR2025",
            "04MAR2025:10:30:00",
            "March 4, 2025",
            "Mar 4th 2025 1:05 PM",
            "Tuesday, 4 March 2025",
            "Tue Mar 04 10:30:00 UTC 2025",
            "4. März 2025",
            "4 de marzo de 2025",
            "2025-Mar-04",
            "2025年3月4日",
            "45720",
            "45720.75",
            "２０２５/３/４",
        ];
        for text in spellings {
            assert_eq!(in_column(&[text]).as_deref(), Ok("2025-03-04 2025-03-04"), "{text}");
        }
    }

    #[test]
    fn a_month_or_a_year_stands_for_all_its_days() {
        for text in ["2024-02", "02/2024", "Feb 2024", "Feb-24", "202402", "2024年2月"] {
            assert_eq!(in_column(&[text]).as_deref(), Ok("2024-02-01 2024-02-29"), "{text}");
        }
        assert_eq!(in_column(&["2024"]).as_deref(), Ok("2024-01-01 2024-12-31"));
    }

    #[test]
    fn the_column_tells_which_number_is_the_day() {
        let columns = [
            ["3/4/2025", "3/14/2025"],
            ["4/3/2025", "14/3/2025"],
            ["3/4/25", "12/31/24"],
            ["04/03/25", "28/03/25"],
            ["25-03-04", "25-12-31"],
            ["04032025", "31122025"],
        ];
        for column in columns {
            assert_eq!(in_column(&column).as_deref(), Ok("2025-03-04 2025-03-04"), "{column:?}");
        }
        assert!(in_column(&["3/4/2025", "5/6/2025"]).unwrap_err().contains("date_order"));
        assert!(
            in_column(&["13/4/2025", "3/14/2025", "3/15/2025"])
                .unwrap_err()
                .contains("order of the other dates")
        );
    }

    #[test]
    fn what_is_no_date_is_refused() {
        for text in [
            "soon",
            "2025-02-30",
            "4 Mar",
            "Mar 25",
            "25-Mar",
            "17",
            "2025.1",
            "Q1 2025",
            "1/2",
            "0000-00-00",
            "-45720",
            "10:30",
        ] {
            assert!(in_column(&[text]).is_err(), "{text}");
        }
    }
}
