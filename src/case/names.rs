//! When two spellings are one name, and what a misspelt name was meant to be.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{ad}'
    )
}

/// Text without the spaces, control characters and invisible marks at its ends.
pub fn trimmed(text: &str) -> &str {
    let bytes = text.as_bytes();
    if bytes.first().is_none_or(u8::is_ascii_graphic) && bytes.last().is_none_or(u8::is_ascii_graphic) {
        return text;
    }
    text.trim_matches(|character: char| character.is_whitespace() || character.is_control() || is_invisible(character))
}

/// A name as it is shown: composed accents, single spaces, no control characters.
pub fn tidied(name: &str) -> String {
    let composed: String = name
        .chars()
        .filter(|&character| !is_invisible(character))
        .nfc()
        .collect();
    let words = composed.split(|character: char| character.is_whitespace() || character.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Text with the full-width letters, digits and signs of East Asian keyboards as plain ones.
pub fn narrowed(text: &str) -> String {
    let narrow = |character: char| match character {
        '！'..='～' => char::from((character as u32 - '！' as u32) as u8 + b'!'),
        _ => character,
    };
    text.chars().map(narrow).collect()
}

/// A form that is equal for all spellings of one name. Going through capitals makes "ß" meet "SS".
pub fn folded(name: &str) -> String {
    if name.bytes().all(|byte| byte.is_ascii_graphic()) {
        return name.to_ascii_lowercase();
    }
    narrowed(&tidied(name)).to_uppercase().to_lowercase().replace('’', "'")
}

/// Whether two names differ only in case, spacing or the Unicode form of an accent.
pub fn same_name(a: &str, b: &str) -> bool {
    a == b || folded(a) == folded(b)
}

/// The part of a name that slips are looked for in. Spreadsheets drop leading zeros, and comparing long texts takes
/// quadratic time.
fn comparable(name: &str) -> String {
    folded(name).trim_start_matches('0').chars().take(64).collect()
}

/// The candidate that `name` is most likely a slip for, if any is close.
fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = comparable(name);
    let length = name.chars().count();
    let allowed_edits = (length / 3).clamp(1, 3).min(length.saturating_sub(1));
    let (_, closest) = candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&name, &comparable(candidate)), candidate))
        .filter(|&(edits, _)| edits <= allowed_edits)
        .min_by_key(|&(edits, _)| edits)?;
    Some(closest)
}

/// `; did you mean "London"?`, or nothing.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    did_you_mean_or(name, candidates, String::new)
}

/// [`did_you_mean`], with another hint where no candidate is close.
pub fn did_you_mean_or<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    otherwise: impl FnOnce() -> String,
) -> String {
    match suggestion(name, candidates) {
        Some(meant) => format!("; did you mean {}?", quoted(meant)),
        None => otherwise(),
    }
}

/// Text from a file, in quotes, on one line and of bounded length.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 80;
    let mut characters = text
        .chars()
        .map(|character| if character.is_control() { ' ' } else { character });
    let shown: String = characters.by_ref().take(LONGEST).collect();
    let ellipsis = if characters.next().is_some() { "…" } else { "" };
    format!("\"{shown}{ellipsis}\"")
}

fn needs_apostrophe(name: &str) -> bool {
    name.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// A name as a CSV cell that no spreadsheet takes for a formula. The reader undoes it.
pub fn defused(name: &str) -> Cow<'_, str> {
    if needs_apostrophe(name) {
        format!("'{name}").into()
    } else {
        name.into()
    }
}

/// The opposite of [`defused`].
pub fn undefused(cell: &str) -> &str {
    match cell.strip_prefix('\'') {
        Some(name) if needs_apostrophe(name) => trimmed(name),
        _ => cell,
    }
}

/// Names in order of first appearance, found by any spelling.
#[derive(Default)]
pub struct NameIndex {
    list: Vec<String>,
    /// Each spelling that has been added, which spares nearly every look-up the cost of folding.
    by_spelling: HashMap<String, usize>,
    by_fold: HashMap<String, usize>,
    last_found: Cell<usize>,
    /// The answers that [`Self::closest`] has given.
    suggested: RefCell<HashMap<String, Option<usize>>>,
}

impl NameIndex {
    pub fn of<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut all = Self::default();
        for name in names {
            all.add(name);
        }
        all
    }

    /// Tables are mostly sorted, so the last name found and the one after it are tried before hashing.
    fn as_spelled(&self, name: &str) -> Option<usize> {
        let last = self.last_found.get();
        // `memcmp` takes a hundred times as long on empty text, whose address is no memory, and most lanes have no mode.
        let is_same = |known: &String| known.len() == name.len() && known.bytes().eq(name.bytes());
        let near = (last..last + 2).find(|&index| self.list.get(index).is_some_and(is_same));
        let index = near.or_else(|| self.by_spelling.get(name).copied())?;
        self.last_found.set(index);
        Some(index)
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.as_spelled(name)
            .or_else(|| self.by_fold.get(&folded(name)).copied())
    }

    /// Finds a name that may be a year, which a data frame may write as 2027.0, either here or in the list.
    pub fn find_period(&self, name: &str) -> Option<usize> {
        if let Some(index) = self.find(name) {
            return Some(index);
        }
        let whole = name.strip_suffix(".0").or(name.strip_suffix(",0")).unwrap_or(name);
        if whole.parse::<u64>().is_err() {
            return None;
        }
        ["", ".0", ",0"]
            .into_iter()
            .find_map(|ending| self.find(&format!("{whole}{ending}")))
    }

    /// The name's index, which is new unless the name is known.
    pub fn add(&mut self, name: &str) -> usize {
        if let Some(index) = self.as_spelled(name) {
            return index;
        }
        let index = *self.by_fold.entry(folded(name)).or_insert(self.list.len());
        if index == self.list.len() {
            self.list.push(tidied(name));
        }
        self.by_spelling.insert(name.to_owned(), index);
        index
    }

    /// Adds a name that none of the others has: this one, or else this one with a number.
    pub fn add_unused(&mut self, name: &str) -> String {
        let numbered = (2..).map(|number| format!("{name} {number}"));
        let mut names = [name.to_owned()].into_iter().chain(numbered);
        let unused = names.find(|name| self.find(name).is_none()).unwrap_or_default();
        self.add(&unused);
        unused
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn get(&self, index: usize) -> &str {
        &self.list[index]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.list.iter().map(String::as_str)
    }

    /// [`suggestion`], with a bound on the work that a flood of unknown names can cause.
    pub fn closest(&self, name: &str) -> Option<&str> {
        const COMPARISONS: usize = 200_000;
        let mut suggested = self.suggested.borrow_mut();
        let is_affordable = suggested.len() * self.len().max(1_000) < COMPARISONS;
        if is_affordable && !suggested.contains_key(name) {
            let meant = suggestion(name, self.iter()).and_then(|meant| self.find(meant));
            suggested.insert(name.to_owned(), meant);
        }
        let index = suggested.get(name).copied().flatten()?;
        Some(self.get(index))
    }

    /// [`did_you_mean`] among these names.
    pub fn hint(&self, name: &str) -> String {
        did_you_mean(name, self.closest(name))
    }
}
