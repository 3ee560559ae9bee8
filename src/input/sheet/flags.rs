//! Words for yes and no, and for whether a site or a lane may be used.

use super::grid::Grid;
use crate::case::{Holds, InputColumn, Standing};
use crate::input::schema::{is_among, squashed};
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
/// These do so only among their like, as they are also the codes of regions and countries.
const SHORT_ANSWERS: &str = "no y n x t f j si sí on off ✓ ✔ ✗ ✘ ☑ ☐ 0 1";

/// Yes or no.
pub fn flag(text: &str) -> Option<bool> {
    let word = text.to_lowercase();
    ["no n false 0 0.0", "yes y true 1 1.0"]
        .iter()
        .position(|words| is_among(&word, words))
        .map(|index| index > 0)
}

fn is_usable(word: &str) -> Option<bool> {
    [UNUSABLE, USABLE]
        .iter()
        .position(|words| is_among(word, words))
        .map(|index| index > 0)
}

/// A cell of a column of flags or of statuses, as a number: 1 for yes, and a status's place among [`STANDINGS`].
pub fn number(text: &str, column: &InputColumn) -> Option<f64> {
    if column.holds == Holds::Flag {
        let in_other_words = || is_usable(&squashed(text)).filter(|_| column.name == "can_use");
        return flag(text).or_else(in_other_words).map(f64::from);
    }
    let word = squashed(text);
    let name = is_usable(&word).map_or(
        word.as_str(),
        |is_usable| if is_usable { "candidate" } else { "closed" },
    );
    STANDINGS
        .iter()
        .position(|(_, own)| *own == name)
        .map(|index| index as f64)
}

/// The status that a [`number`] stands for in `status`, `can_use` or `must_use`.
pub fn standing(column: &str, number: f64) -> Standing {
    match column {
        "can_use" if number == 0.0 => Standing::Closed,
        "must_use" if number == 1.0 => Standing::Open,
        "status" => STANDINGS[number as usize].0,
        _ => Standing::Candidate,
    }
}

/// A status once one of those columns is changed. A site that may be used can still be one that must be.
pub fn changed_standing(old: Standing, column: &InputColumn, number: f64) -> Standing {
    match (column.name, standing(column.name, number), old) {
        ("can_use", Standing::Candidate, Standing::Open) | ("must_use", Standing::Candidate, Standing::Closed) => old,
        (_, new, _) => new,
    }
}

/// What such a column can hold, in words.
pub fn choices(column: &InputColumn) -> &'static str {
    if column.holds == Holds::Flag {
        "yes or no"
    } else {
        "candidate, open or closed"
    }
}

/// The first entry of a column of flags or of statuses that can't be read as one.
pub fn first_misfit<'a>(grid: &'a Grid, header: usize, at: usize, column: &InputColumn) -> Option<&'a str> {
    let entries = grid.entries(header, at);
    entries
        .filter(|_| matches!(column.holds, Holds::Flag | Holds::Status))
        .find(|text| number(text, column).is_none())
}

/// If a column that isn't read may say which rows count: the entry that shows it best.
pub fn sign_of_choice<'a>(heading: &str, entries: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const SAMPLE: usize = 100_000;
    let mut answer = None;
    let mut short_answer = None;
    let mut counts = [0, 0, 0];
    for text in entries.take(SAMPLE) {
        let word = if text.len() > 20 {
            String::new()
        } else {
            text.to_lowercase().replace([' ', '_', '-'], "")
        };
        if is_among(&word, UNUSABLE) || is_among(&word, RULING_OUT) {
            return Some(text);
        } else if is_among(&word, ANSWERS) || is_among(&word, USABLE) {
            answer = answer.filter(|_| flag(text) != Some(false)).or(Some(text));
            counts[0] += 1;
        } else if is_among(&word, SHORT_ANSWERS) {
            short_answer = short_answer.filter(|_| flag(text) != Some(false)).or(Some(text));
            counts[1] += 1;
        } else {
            counts[2] += 1;
        }
    }
    let [answers, short_answers, others] = counts;
    let holds_codes =
        PlaceWord::of(heading).is_some() || is_identifier(heading) && !squashed(heading).ends_with("yesno");
    let says_so = if answers > 0 {
        answers + short_answers >= others
    } else {
        others == 0 && !holds_codes
    };
    let negative = short_answer.filter(|text| flag(text) == Some(false));
    negative.or(answer).or(short_answer).filter(|_| says_so)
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
