//! A name in which `*` stands for any text.

use crate::case::{folded, same_name, trimmed};

#[derive(Clone)]
pub struct Pattern {
    pub text: String,
    /// The line of case.toml that it is on.
    pub line: u32,
}

impl Pattern {
    pub fn has_star(&self) -> bool {
        self.text.contains('*')
    }

    /// Matches a name. Returns what the stars stand for, from the first to the last, or else the whole name.
    pub fn capture<'a>(&self, name: &'a str) -> Option<&'a str> {
        let Some((start, rest)) = self.text.split_once('*') else {
            return same_name(&self.text, name).then_some(name);
        };
        let (between, end) = rest.rsplit_once('*').unwrap_or(("", rest));
        let (head, rest) = split_after_characters(name, start.chars().count())?;
        let middle_length = rest.chars().count().checked_sub(end.chars().count())?;
        let (middle, tail) = split_after_characters(rest, middle_length)?;
        let is_match = same_name(head, start) && same_name(tail, end) && has_pieces(middle, between);
        is_match.then(|| trimmed(middle))
    }

    pub fn matches(&self, name: &str) -> bool {
        self.capture(name).is_some()
    }
}

/// Splits a text after `count` characters, if it has as many.
fn split_after_characters(text: &str, count: usize) -> Option<(&str, &str)> {
    let mut boundaries = text.char_indices().map(|(offset, _)| offset).chain([text.len()]);
    Some(text.split_at(boundaries.nth(count)?))
}

/// Whether a text has, in order, the pieces that stars separate.
fn has_pieces(text: &str, pieces: &str) -> bool {
    if pieces.is_empty() {
        return true;
    }
    let text = folded(text);
    let mut rest = text.as_str();
    for piece in pieces.split('*').filter(|piece| !piece.is_empty()) {
        match rest.split_once(&folded(piece)) {
            Some((_, after)) => rest = after,
            None => return false,
        }
    }
    true
}
