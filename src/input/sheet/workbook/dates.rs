//! Dates and times as text, which is the same whichever kind of workbook has stored them.

use calamine::ExcelDateTime;

const SECONDS_PER_DAY: u64 = 86_400;
/// A time without a date may be stored as a time of this day, from which spreadsheets count.
const DAY_ZERO: Date = Date {
    year: 1899,
    month: 12,
    day: 30,
};

#[derive(Clone, Copy, PartialEq)]
struct Date {
    year: u16,
    month: u8,
    day: u8,
}

impl Date {
    fn parse(text: &str) -> Option<Self> {
        let mut parts = text.split(['-', 'Z', '+']);
        Some(Self {
            year: parts.next()?.parse().ok()?,
            month: parts.next()?.parse().ok()?,
            day: parts.next()?.parse().ok()?,
        })
    }

    fn next_day(self) -> Self {
        let Self { year, month, day } = self;
        let is_leap_year = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let last_day = match month {
            2 if is_leap_year => 29,
            2 => 28,
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };

        if day < last_day {
            Self { day: day + 1, ..self }
        } else if month < 12 {
            Self {
                year,
                month: month + 1,
                day: 1,
            }
        } else {
            Self {
                year: year.saturating_add(1),
                month: 1,
                day: 1,
            }
        }
    }
}

/// A time such as "06:30", with the seconds only where there are some.
fn clock_text(seconds: f64) -> String {
    // A time is a fraction of a day, so 06:30 is often stored as a hair before it.
    let seconds = seconds.round() as u64;
    let minutes = format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
    if seconds.is_multiple_of(60) {
        minutes
    } else {
        format!("{minutes}:{:02}", seconds % 60)
    }
}

/// A date, with its time unless that is midnight.
fn date_text(date: Date, seconds: f64) -> String {
    if date == DAY_ZERO {
        return clock_text(seconds);
    }

    let whole_seconds = seconds.round() as u64;
    let Date { year, month, day } = if whole_seconds >= SECONDS_PER_DAY {
        date.next_day()
    } else {
        date
    };
    let text = format!("{year:04}-{month:02}-{day:02}");
    if whole_seconds.is_multiple_of(SECONDS_PER_DAY) {
        text
    } else {
        format!("{text} {}", clock_text(seconds))
    }
}

/// The text of a date, a time or a duration that is stored as a number of days, as Excel stores it.
pub fn of_serial(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !(0.0..3e6).contains(&days) {
        return "#VALUE!".to_owned();
    }
    if days < 1.0 || moment.is_duration() {
        return clock_text(days * SECONDS_PER_DAY as f64);
    }

    let (year, month, day, hours, minutes, seconds, milliseconds) = moment.to_ymd_hms_milli();
    let minutes = 60.0 * f64::from(hours) + f64::from(minutes);
    let seconds = 60.0 * minutes + f64::from(seconds) + f64::from(milliseconds) / 1000.0;
    date_text(Date { year, month, day }, seconds)
}

/// The seconds in `06:30` or `06:30:00.5`. A time zone isn't shown, so it is left out.
fn seconds_on_clock(time: &str) -> Option<f64> {
    let without_zone = time.split(['Z', '+', '-']).next()?;
    let mut total = 0.0;
    for (count, unit_seconds) in without_zone.split(':').zip([3600.0, 60.0, 1.0]) {
        total += count.parse::<f64>().ok()? * unit_seconds;
    }
    Some(total)
}

/// The seconds in a duration such as `1DT06H30M00S`, whose leading `P` has been stripped.
fn seconds_of_duration(duration: &str) -> Option<f64> {
    let mut rest = duration.replace('T', "");
    let mut total = 0.0;
    for (letter, unit_seconds) in [('D', SECONDS_PER_DAY as f64), ('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((count, after)) = rest.split_once(letter) {
            total += count.parse::<f64>().ok()? * unit_seconds;
            rest = after.to_owned();
        }
    }
    rest.is_empty().then_some(total)
}

/// The text of a date, a time, both, or a duration, which is stored as ISO 8601 writes it.
pub fn of_iso(text: &str) -> Option<String> {
    if let Some(duration) = text.strip_prefix('P') {
        return seconds_of_duration(duration).map(clock_text);
    }
    match text.split_once('T') {
        Some(("", time)) => seconds_on_clock(time).map(clock_text),
        Some((date, time)) => Some(date_text(Date::parse(date)?, seconds_on_clock(time)?)),
        None => match Date::parse(text) {
            Some(date) => Some(date_text(date, 0.0)),
            None => seconds_on_clock(text).map(clock_text),
        },
    }
}

#[cfg(test)]
mod tests {
    use calamine::ExcelDateTimeType;

    use super::*;

    #[test]
    fn a_moment_is_rounded_to_the_second_however_it_is_stored() {
        for (stored, shown) in [
            ("2030-01-31", "2030-01-31"),
            ("2030-01-31T00:00:00", "2030-01-31"),
            ("2030-01-31T06:29:59.999999", "2030-01-31 06:30"),
            ("2030-01-31T06:30:15Z", "2030-01-31 06:30:15"),
            ("2030-12-31T23:59:59.7", "2031-01-01"),
            ("2028-02-28T23:59:59.7", "2028-02-29"),
            ("2100-02-28T23:59:59.7", "2100-03-01"),
            ("1899-12-30T06:00:00", "06:00"),
            ("06:29:59.9", "06:30"),
            ("PT00H59M59.999999S", "01:00"),
            ("P1DT2H", "26:00"),
        ] {
            assert_eq!(of_iso(stored).as_deref(), Some(shown), "{stored}");
        }
        assert_eq!(of_iso("soon"), None);
        for (days, shown) in [
            (47_514.999_999_999_94, "2030-02-01"),
            (47_514.999_997, "2030-02-01"),
            (47_514.270_833_333, "2030-01-31 06:30"),
            (0.041_666_666, "01:00"),
        ] {
            let moment = ExcelDateTime::new(days, ExcelDateTimeType::DateTime, false);
            assert_eq!(of_serial(&moment), shown);
        }
    }
}
