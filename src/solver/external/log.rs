//! What a solver printed: its dual bound, its version, and how it ended where no file says so.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::RangeInclusive;
use std::path::Path;

use nom::Parser;
use nom::number::complete::recognize_float;

use super::entry::LogPhrases;
use crate::program::Ending;

/// Of a long log this much of each end is read. Options are refused at the start, and results come last.
const BYTES_AT_EACH_END: u64 = 1 << 18;
const LINES_IN_ERRORS: usize = 12;
const LINE_WIDTH_IN_ERRORS: usize = 200;

pub struct Log {
    text: String,
}

impl Log {
    /// A log that can't be read says nothing.
    pub fn read(path: &Path) -> Self {
        let bytes = both_ends(path).unwrap_or_default();
        Self {
            text: String::from_utf8_lossy(&bytes).into_owned(),
        }
    }

    /// The last lines, for an error message.
    pub fn tail(&self) -> String {
        let lines = self.text.lines().filter(|line| !line.trim().is_empty());
        let mut last_lines: Vec<String> = lines.rev().take(LINES_IN_ERRORS).map(printable).collect();
        if last_lines.is_empty() {
            return "Its log is empty.".to_owned();
        }
        last_lines.reverse();
        format!("Its log ends:\n    {}", last_lines.join("\n    "))
    }

    /// The first line that holds any of these phrases.
    fn line_with(&self, phrases: &[String]) -> Option<String> {
        let has_phrase = |line: &&str| phrases.iter().any(|phrase| line.contains(phrase));
        self.text.lines().find(has_phrase).map(printable)
    }

    /// The first line that says that an option was refused, or ignored.
    pub fn refusal(&self, phrases: &LogPhrases) -> Option<String> {
        self.line_with(&phrases.refused)
    }

    /// How the log says that the solve ended, among the endings that are possible with or without values.
    pub fn ending(&self, phrases: &LogPhrases, has_values: bool) -> Option<Ending> {
        let says = |phrases: &[String]| self.line_with(phrases).is_some();
        if has_values && says(&phrases.solved) {
            Some(Ending::Solved)
        } else if !has_values && says(&phrases.unbounded) {
            Some(Ending::Unbounded)
        } else if !has_values && says(&phrases.infeasible) {
            Some(Ending::Infeasible)
        } else if says(&phrases.stopped) {
            Some(Ending::Stopped)
        } else {
            None
        }
    }

    /// Where the dual bound lies, given the digits with which it was last printed.
    pub fn bound(&self, phrases: &LogPhrases) -> Option<RangeInclusive<f64>> {
        let after_phrase = self.after_last(&phrases.bound_after)?;
        let from_number = after_phrase.trim_start_matches([' ', '\t', ':', '=']);
        let (_, printed) = recognize_float::<_, ()>.parse(from_number).ok()?;
        let value: f64 = printed.parse().ok()?;
        // Solvers print infinity as 1e20 and more.
        if value.abs() >= 1e19 {
            return None;
        }
        let precision = stated_precision(value, phrases).unwrap_or_else(|| last_place(printed));
        Some(value - precision..=value + precision)
    }

    /// What follows one of these phrases, in the last line that has any of them.
    fn after_last(&self, phrases: &[String]) -> Option<&str> {
        for line in self.text.lines().rev() {
            for phrase in phrases {
                if let Some((_, rest)) = line.rsplit_once(phrase.as_str()) {
                    return Some(rest);
                }
            }
        }
        None
    }

    /// A development build's commit, or else the first word like `10.0.2`.
    pub fn version(&self) -> Option<String> {
        let first_lines = self.text.lines().take(5);
        let words: Vec<&str> = first_lines.flat_map(|line| line.split([' ', '(', ')', ','])).collect();
        if let Some(commit) = words.iter().find(|word| word.starts_with("git:")) {
            return Some(printable(commit));
        }
        let mut without_prefix = words.iter().map(|word| word.trim_start_matches('v'));
        without_prefix.find(|word| is_version(word)).map(printable)
    }
}

fn is_version(word: &str) -> bool {
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    word.contains('.') && word.split('.').all(is_number)
}

/// How far a printed bound may be off, if the solver's entry says how many digits or decimals it prints.
fn stated_precision(value: f64, phrases: &LogPhrases) -> Option<f64> {
    let by_digits = phrases.bound_digits.map(|digits| {
        if value == 0.0 {
            return 0.0;
        }
        let whole_digits = value.abs().log10().floor() + 1.0;
        10f64.powf(whole_digits - f64::from(digits))
    });
    let by_decimals = phrases.bound_decimals.map(|decimals| 10f64.powi(-i32::from(decimals)));
    [by_digits, by_decimals].into_iter().flatten().reduce(f64::max)
}

/// What one unit in a printed number's last digit is worth.
fn last_place(printed: &str) -> f64 {
    let (mantissa, exponent) = printed.split_once(['e', 'E']).unwrap_or((printed, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    10f64.powf(exponent.parse().unwrap_or(0.0) - decimals as f64)
}

/// A line cut to a width that suits a message, without the characters that steer a terminal.
fn printable(line: &str) -> String {
    let letters = line.trim_end().chars().take(LINE_WIDTH_IN_ERRORS);
    letters
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect()
}

fn both_ends(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let mut bytes = Vec::new();
    file.by_ref().take(BYTES_AT_EACH_END).read_to_end(&mut bytes)?;
    let start_of_last_part = file.metadata()?.len().saturating_sub(BYTES_AT_EACH_END);
    if start_of_last_part > BYTES_AT_EACH_END {
        // A line that was cut may end in part of a number.
        let last_line_end = bytes.iter().rposition(|&byte| byte == b'\n');
        bytes.truncate(last_line_end.map_or(0, |index| index + 1));
        file.seek(SeekFrom::Start(start_of_last_part))?;
    }
    file.take(BYTES_AT_EACH_END).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn least(text: &str, bound_digits: Option<u8>, bound_decimals: Option<u8>) -> Option<f64> {
        let phrases = LogPhrases {
            bound_after: vec!["bound".to_owned()],
            bound_digits,
            bound_decimals,
            ..Default::default()
        };
        Log { text: text.to_owned() }
            .bound(&phrases)
            .map(|range| *range.start())
    }

    #[test]
    fn the_last_bound_is_rounded_down_by_its_precision() {
        assert_eq!(least("bound 1\nbound: 100\n", Some(6), None), Some(99.999));
        assert_eq!(least("bound -0.500", Some(6), Some(3)), Some(-0.501));
        assert_eq!(least("(bound = +1.25e+03), and more", None, None), Some(1240.0));
        assert_eq!(least("bound 0", Some(12), None), Some(0.0));
    }

    #[test]
    fn an_infinite_or_absent_bound_is_none() {
        let infinite = ["bound -inf", "bound -1.0e+20", "(bound -1.7976931e+308)"];
        let absent = ["bound 3\nbound tree is empty", "nothing", "bound 1e"];
        for text in infinite.into_iter().chain(absent) {
            assert_eq!(least(text, Some(6), None), None, "{text}");
        }
    }

    #[test]
    fn both_ends_of_a_long_log_are_read_and_shown_without_control_codes() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("first\n{}\x1b[2Jlast\n", "filler\n".repeat(200_000))).unwrap();
        let log = Log::read(file.path());
        assert!(log.line_with(&["first".to_owned()]).is_some());
        assert!(log.tail().ends_with("filler\n     [2Jlast"));
    }
}
