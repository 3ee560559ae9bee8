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

    /// If a name matches: what its stars stand for, from the first to the last, or else the whole of it.
    pub fn capture<'a>(&self, name: &'a str) -> Option<&'a str> {
        let Some((start, rest)) = self.text.split_once('*') else {
            return same_name(&self.text, name).then_some(name);
        };
        let (between, end) = rest.rsplit_once('*').unwrap_or(("", rest));
        let offset = |text: &str, count: usize| text.char_indices().map(|(at, _)| at).chain([text.len()]).nth(count);
        let (head, rest) = name.split_at(offset(name, start.chars().count())?);
        let (middle, tail) = rest.split_at(offset(rest, rest.chars().count().checked_sub(end.chars().count())?)?);
        if !same_name(head, start) || !same_name(tail, end) {
            return None;
        }
        let mut pieces = between.split('*').filter(|piece| !piece.is_empty());
        let has_pieces = between.is_empty()
            || pieces
                .try_fold(folded(middle).as_str(), |left, piece| {
                    Some(left.split_once(&folded(piece))?.1)
                })
                .is_some();
        has_pieces.then(|| trimmed(middle))
    }

    pub fn matches(&self, name: &str) -> bool {
        self.capture(name).is_some()
    }
}
