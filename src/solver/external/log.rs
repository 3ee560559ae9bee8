//! What a solver printed: its dual bound, its version, and how it ended where no file says so.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    ops::RangeInclusive,
    path::Path,
};

use nom::{Parser, number::complete::recognize_float};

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
        Self {
            text: String::from_utf8_lossy(&both_ends(path).unwrap_or_default()).into_owned(),
        }
    }

    /// The last lines, for an error message.
    pub fn ending(&self) -> String {
        let last = self
            .text
            .lines()
            .rev()
            .filter(|line| !line.trim().is_empty())
            .take(LINES_IN_ERRORS);
        let lines: Vec<String> = last.map(|line| format!("\n    {}", printable(line))).collect();
        if lines.is_empty() {
            return "Its log is empty.".to_owned();
        }
        format!("Its log ends:{}", lines.into_iter().rev().collect::<String>())
    }

    pub fn line_with(&self, phrases: &[String]) -> Option<String> {
        self.text
            .lines()
            .find(|line| phrases.iter().any(|phrase| line.contains(phrase)))
            .map(printable)
    }

    /// The first line that says that an option was refused, or ignored.
    pub fn refusal(&self, phrases: &LogPhrases) -> Option<String> {
        self.line_with(&phrases.refused)
    }

    pub fn ending_of(&self, phrases: &LogPhrases, has_values: bool) -> Option<Ending> {
        let candidates = [
            (has_values, &phrases.solved, Ending::Solved),
            (!has_values, &phrases.unbounded, Ending::Unbounded),
            (!has_values, &phrases.infeasible, Ending::Infeasible),
            (true, &phrases.stopped, Ending::Stopped),
        ];
        let is_said =
            |(is_possible, phrases, _): &(bool, &Vec<String>, _)| *is_possible && self.line_with(phrases).is_some();
        candidates.into_iter().find(is_said).map(|candidate| candidate.2)
    }

    /// Where the dual bound lies, given the digits with which it was last printed.
    pub fn bound(&self, phrases: &LogPhrases) -> Option<RangeInclusive<f64>> {
        let after_phrase = |line| {
            phrases
                .bound_after
                .iter()
                .find_map(|phrase| str::rsplit_once(line, phrase.as_str()))
        };
        let rest = self
            .text
            .lines()
            .rev()
            .find_map(after_phrase)?
            .1
            .trim_start_matches([' ', '\t', ':', '=']);
        let printed = recognize_float::<_, ()>.parse(rest).ok()?.1;
        // Solvers print infinity as 1e20 and more.
        let value = printed.parse().ok().filter(|value: &f64| value.abs() < 1e19)?;
        let by_digits = phrases.bound_digits.map(|digits| match value {
            0.0 => 0.0,
            _ => 10f64.powf(value.abs().log10().floor() + 1.0 - f64::from(digits)),
        });
        let by_decimals = phrases.bound_decimals.map(|decimals| 10f64.powi(-i32::from(decimals)));
        let unit = by_digits
            .into_iter()
            .chain(by_decimals)
            .reduce(f64::max)
            .unwrap_or_else(|| last_place(printed));
        Some(value - unit..=value + unit)
    }

    /// The first word like `10.0.2`, or else a development build's commit.
    pub fn version(&self) -> Option<String> {
        let words = || {
            self.text
                .lines()
                .take(5)
                .flat_map(|line| line.split([' ', '(', ')', ',']))
        };
        let is_version = |word: &&str| {
            word.contains('.')
                && word
                    .split('.')
                    .all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()))
        };
        let commit = words().find(|word| word.starts_with("git:"));
        commit
            .or_else(|| words().map(|word| word.trim_start_matches('v')).find(is_version))
            .map(printable)
    }
}

/// What one unit in a printed number's last digit is worth.
fn last_place(printed: &str) -> f64 {
    let (mantissa, exponent) = printed.split_once(['e', 'E']).unwrap_or((printed, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    10f64.powf(exponent.parse().unwrap_or(0.0) - decimals as f64)
}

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
    let last_part = file.metadata()?.len().saturating_sub(BYTES_AT_EACH_END);
    if last_part > BYTES_AT_EACH_END {
        // A line that was cut may end in part of a number.
        bytes.truncate(bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        file.seek(SeekFrom::Start(last_part))?;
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
        for text in infinite
            .into_iter()
            .chain(["bound 3\nbound tree is empty", "nothing", "bound 1e"])
        {
            assert_eq!(least(text, Some(6), None), None, "{text}");
        }
    }

    #[test]
    fn both_ends_of_a_long_log_are_read_and_shown_without_control_codes() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("first\n{}\x1b[2Jlast\n", "filler\n".repeat(200_000))).unwrap();
        let log = Log::read(file.path());
        assert!(log.line_with(&["first".to_owned()]).is_some());
        assert!(log.ending().ends_with("filler\n     [2Jlast"));
    }
}
