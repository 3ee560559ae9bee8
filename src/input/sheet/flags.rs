//! Words for yes and no, and for whether a site or a lane may be used.

use super::grid::Grid;
use crate::case::{Holds, InputColumn, Standing};
use crate::input::schema::{CAN_USE, is_among, squashed};
use crate::input::vocabulary::{PlaceWord, is_identifier};

/// Each status with its name.
pub const STANDINGS: [(Standing, &str); 3] = [
    (Standing::Candidate, "candidate"),
    (Standing::Open, "open"),
    (Standing::Closed, "closed"),
];

const USABLE: &str = "active enabled include included";
const UNUSABLE: &str = "inactive disabled exclude excluded";
/// Each of these may have been meant to leave its row out.
const RULING_OUT: &str = "closed cancelled canceled deleted obsolete discontinued blocked forbidden donotuse notused";
/// Each of these says yes or no, though not always in a way that can be read.
const ANSWERS: &str = "yes true false ja nein oui non wahr falsch vrai faux consider open candidate allowed";
/// These are answers only in a column that has little else, as they are also the codes of regions and countries.
const SHORT_ANSWERS: &str = "no y n x t f j si sí on off ✓ ✔ ✗ ✘ ☑ ☐ 0 1";

/// Reads a word for yes or no.
pub fn flag(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "no" | "n" | "false" | "0" | "0.0" => Some(false),
        "yes" | "y" | "true" | "1" | "1.0" => Some(true),
        _ => None,
    }
}

/// Reads a squashed word such as `active` or `excluded`.
fn is_usable(word: &str) -> Option<bool> {
    if is_among(word, UNUSABLE) {
        Some(false)
    } else if is_among(word, USABLE) {
        Some(true)
    } else {
        None
    }
}

/// A cell of a column of flags or of statuses, as a number: 1 for yes, and a status's place among [`STANDINGS`].
pub fn number(text: &str, column: &InputColumn) -> Option<f64> {
    if column.holds == Holds::Flag {
        let mut answer = flag(text);
        if answer.is_none() && column.name == CAN_USE.name {
            answer = is_usable(&squashed(text));
        }
        return answer.map(f64::from);
    }
    let word = squashed(text);
    let status = match is_usable(&word) {
        Some(true) => "candidate",
        Some(false) => "closed",
        None => &word,
    };
    let index = STANDINGS.iter().position(|&(_, name)| name == status)?;
    Some(index as f64)
}

/// The status that a [`number`] stands for in `status`, `can_use` or `must_use`.
pub fn standing(column: &str, number: f64) -> Standing {
    match column {
        "can_use" if number == 0.0 => Standing::Closed,
        "must_use" if number == 1.0 => Standing::Open,
        "status" => {
            let (standing, _) = STANDINGS[number as usize];
            standing
        }
        _ => Standing::Candidate,
    }
}

/// A status after a change to `status`, `can_use` or `must_use`. To allow a site leaves it open if it was open, and
/// to stop requiring it leaves it closed if it was closed.
pub fn changed_standing(old: Standing, column: &InputColumn, number: f64) -> Standing {
    match (column.name, standing(column.name, number), old) {
        ("can_use", Standing::Candidate, Standing::Open) | ("must_use", Standing::Candidate, Standing::Closed) => old,
        (_, new, _) => new,
    }
}

/// What a column of flags or of statuses can hold, in words.
pub fn choices(column: &InputColumn) -> &'static str {
    if column.holds == Holds::Flag {
        "yes or no"
    } else {
        "candidate, open or closed"
    }
}

/// The first entry of a column of flags or of statuses that can't be read as one.
pub fn first_misfit<'a>(grid: &'a Grid, header: usize, index: usize, column: &InputColumn) -> Option<&'a str> {
    if !matches!(column.holds, Holds::Flag | Holds::Status) {
        return None;
    }
    grid.entries(header, index).find(|text| number(text, column).is_none())
}

/// The entries of one sort in a column.
#[derive(Default)]
struct Answers<'a> {
    count: usize,
    /// The last entry that says no, or else the first entry.
    example: Option<&'a str>,
}

impl<'a> Answers<'a> {
    fn add(&mut self, text: &'a str) {
        self.count += 1;
        if self.example.is_none() || flag(text) == Some(false) {
            self.example = Some(text);
        }
    }
}

/// If a column that isn't read may say which rows count, this returns the entry that shows it best.
pub fn sign_of_choice<'a>(heading: &str, entries: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const SAMPLE: usize = 100_000;
    const LONGEST_ANSWER: usize = 20;
    let mut answers = Answers::default();
    let mut short_answers = Answers::default();
    let mut others = 0;
    for text in entries.take(SAMPLE) {
        if text.len() > LONGEST_ANSWER {
            others += 1;
            continue;
        }
        let word = text.to_lowercase().replace([' ', '_', '-'], "");
        if is_among(&word, UNUSABLE) || is_among(&word, RULING_OUT) {
            return Some(text);
        } else if is_among(&word, ANSWERS) || is_among(&word, USABLE) {
            answers.add(text);
        } else if is_among(&word, SHORT_ANSWERS) {
            short_answers.add(text);
        } else {
            others += 1;
        }
    }
    let holds_codes =
        PlaceWord::of(heading).is_some() || (is_identifier(heading) && !squashed(heading).ends_with("yesno"));
    let holds_answers = if answers.count > 0 {
        answers.count + short_answers.count >= others
    } else {
        others == 0 && !holds_codes
    };
    if !holds_answers {
        return None;
    }
    let short_no = short_answers.example.filter(|text| flag(text) == Some(false));
    short_no.or(answers.example).or(short_answers.example)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_of_answers_is_told_from_one_of_codes() {
        for (heading, entries, sign) in [
            ("Initially Open", "True False", Some("False")),
            ("Inclusion Type", "Consider Exclude Include", Some("Exclude")),
            ("Approved", "yes pending no", Some("no")),
            ("Use", "x x", Some("x")),
            ("Use yes/no", "1 0", Some("0")),
            ("Status", "shipped shipped shipped cancelled", Some("cancelled")),
            ("Country", "NO SI", None),
            ("Area", "N S E", None),
            ("Row no", "0 1", None),
            ("Note", "new old yes", None),
        ] {
            assert_eq!(sign_of_choice(heading, entries.split(' ')), sign, "{heading}");
        }
    }
}
