//! Mistakes, warnings and notes, gathered so that one pass reports them all, and each cause once.

use std::collections::HashSet;
use std::fmt::Display;
use std::hash::{BuildHasher, RandomState};

use anyhow::Result;
use indexmap::IndexMap;

use super::location::{Location, column_letters};
use crate::case::Remarks;
use crate::errors::{Mistake, Mistakes};

pub use crate::case::quoted;

const CAUSES_PER_FILE: usize = 50;
/// More messages than this that differ only in their names and numbers have one cause, and become one.
const SEPARATE: usize = 3;
/// Slips of the finger are each their own cause, until there are more than this.
const SEPARATE_SLIPS: usize = 10;
/// How many other lines or names a message lists.
const LISTED: usize = 8;

/// "a, b and c", or "a, b and 5 more" where there are `count` in all.
pub fn listed(items: impl IntoIterator<Item = impl Display>, count: usize) -> String {
    let mut shown: Vec<String> = items.into_iter().take(LISTED).map(|item| item.to_string()).collect();
    if count > shown.len() {
        shown.push(format!("{} more", count - shown.len()));
    }
    match shown.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => String::new(),
    }
}

/// [`listed`] for names, which are put in quotes.
pub fn quoted_list<Name: AsRef<str>>(names: impl IntoIterator<Item = Name>) -> String {
    let names: Vec<Name> = names.into_iter().collect();
    listed(names.iter().map(|name| quoted(name.as_ref())), names.len())
}

/// The texts that a message has in quotes.
fn quotations(message: &str) -> impl Iterator<Item = &str> {
    message.split('"').skip(1).step_by(2)
}

/// A message without its quotations and its digits.
fn without_particulars(message: &str) -> String {
    let unquoted = message.split('"').step_by(2);
    unquoted
        .flat_map(str::chars)
        .filter(|character| !character.is_ascii_digit())
        .collect()
}

/// The places at which one message applies.
struct Occurrences {
    /// The column of the first.
    column: Option<u32>,
    /// The lines of the first few. There is at least one.
    lines: Vec<u32>,
    count: usize,
}

impl Occurrences {
    fn first_line(&self) -> u32 {
        self.lines[0]
    }

    /// The first line and the message, with its cell and a remark on the `others` in brackets.
    fn text(&self, message: &str, others: Option<String>) -> (u32, String) {
        let line = self.first_line();
        let mut asides = Vec::new();
        if let Some(column) = self.column {
            asides.push(format!("cell {}{line}", column_letters(column)));
        }
        asides.extend(others);
        if asides.is_empty() {
            return (line, message.to_owned());
        }
        (line, format!("{message} ({})", asides.join("; ")))
    }

    fn other_lines(&self) -> Option<String> {
        if self.count == 1 {
            return None;
        }
        let plural = if self.count > 2 { "s" } else { "" };
        Some(format!(
            "also on line{plural} {}",
            listed(&self.lines[1..], self.count - 1)
        ))
    }
}

/// When the messages of one cause become one.
#[derive(Clone, Copy, Default)]
enum Merging {
    #[default]
    WhenMany,
    Always,
}

/// The messages about one file that differ only in their names and numbers.
#[derive(Default)]
struct Cause {
    /// The first few different messages.
    messages: IndexMap<String, Occurrences>,
    count: usize,
    merging: Merging,
}

impl Cause {
    fn add(&mut self, at: Location, message: String) {
        self.count += 1;
        if self.messages.len() > SEPARATE_SLIPS && !self.messages.contains_key(&message) {
            return;
        }
        let none_yet = || Occurrences {
            column: at.column,
            lines: Vec::new(),
            count: 0,
        };
        let occurrences = self.messages.entry(message).or_insert_with(none_yet);
        if occurrences.count <= LISTED {
            occurrences.lines.push(at.line);
        }
        occurrences.count += 1;
    }

    /// Each text to show, with its line.
    fn texts(&self) -> Vec<(u32, String)> {
        let Some((first_message, first)) = self.messages.first() else {
            return Vec::new();
        };
        let most_separate = match self.merging {
            Merging::Always => 1,
            Merging::WhenMany if first_message.contains("did you mean") => SEPARATE_SLIPS,
            Merging::WhenMany => SEPARATE,
        };
        if self.messages.len() <= most_separate {
            let separate = self
                .messages
                .iter()
                .map(|(message, places)| places.text(message, places.other_lines()));
            return separate.collect();
        }

        // Each later message shrinks to the first name that it has of its own, and its line.
        let mut others = Vec::new();
        for (message, occurrences) in self.messages.iter().skip(1) {
            let line = occurrences.first_line();
            let differing = quotations(message)
                .zip(quotations(first_message))
                .find(|(own, first)| own != first);
            others.push(match differing {
                Some((name, _)) if line == first.first_line() => format!("\"{name}\""),
                Some((name, _)) => format!("\"{name}\" on line {line}"),
                None => format!("line {line}"),
            });
        }
        let likewise = format!("likewise {}", listed(others, self.count - 1));
        vec![first.text(first_message, Some(likewise))]
    }
}

#[derive(Default)]
struct FileMessages {
    /// By what their messages have in common.
    causes: IndexMap<String, Cause>,
    /// How many messages came after the file had all the causes that are shown.
    left_out: usize,
}

/// The mistakes, the warnings or the notes, by file and then by cause.
#[derive(Default)]
struct Messages {
    files: IndexMap<String, FileMessages>,
    /// Hashes of what has been said on which line. A row about a group, or about all of a site's sizes, is read for
    /// each of them, and would repeat its messages.
    seen: HashSet<u64>,
    hasher: RandomState,
}

impl Messages {
    /// Messages that have one `remedy` have one cause, whatever else they say.
    fn add(&mut self, at: Location, message: &dyn Display, remedy: Option<&str>, merging: Merging) {
        let message = message.to_string() + remedy.unwrap_or_default();
        let gist = remedy.unwrap_or(&message);
        let is_new = self.seen.insert(self.hasher.hash_one((at.file, at.line, gist)));
        if !is_new {
            return;
        }
        let key = without_particulars(gist);
        let file = self.files.entry(at.file.to_owned()).or_default();
        if file.causes.len() == CAUSES_PER_FILE && !file.causes.contains_key(&key) {
            file.left_out += 1;
            return;
        }
        let cause = file.causes.entry(key).or_default();
        cause.merging = merging;
        cause.add(at, message);
    }

    /// `plural` is what these messages are called.
    fn lines(&self, plural: &str) -> Vec<String> {
        self.entries(plural).iter().map(Mistake::to_string).collect()
    }

    fn entries(&self, plural: &str) -> Vec<Mistake> {
        let mut entries = Vec::new();
        for (file, messages) in &self.files {
            let mut texts: Vec<_> = messages.causes.values().flat_map(Cause::texts).collect();
            texts.sort_by_key(|(line, _)| *line);
            if messages.left_out > 0 {
                texts.push((0, format!("and {} more {plural}", messages.left_out)));
            }
            let file = Location::from((file, 0)).to_string();
            for (line, cause) in texts {
                entries.push(Mistake {
                    file: file.clone(),
                    line: (line > 0).then_some(line),
                    cause,
                });
            }
        }
        entries
    }
}

#[derive(Default)]
pub struct Findings {
    errors: Messages,
    warnings: Messages,
    notes: Messages,
    /// Something has been read otherwise than release 0.2.0 read it, so what that stored for these files doesn't hold.
    pub has_correction: bool,
}

impl Findings {
    pub fn error<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display) {
        self.errors.add(at.into(), &message, None, Merging::WhenMany);
    }

    /// Reports a mistake whose one remedy mends it on every line, so that all its lines share one message.
    pub fn error_once<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display) {
        self.errors.add(at.into(), &message, None, Merging::Always);
    }

    /// Reports a mistake that shares one message with all that have the same remedy, even in other columns.
    pub fn error_with_remedy<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display, remedy: &str) {
        self.errors
            .add(at.into(), &format_args!("{message}; "), Some(remedy), Merging::Always);
    }

    /// Reports a mistake after which there is nothing to return.
    pub fn refuse<'a, T>(&mut self, at: impl Into<Location<'a>>, message: impl Display) -> Option<T> {
        self.error(at, message);
        None
    }

    /// The value, or else `None` once each of the mistakes is reported.
    pub fn report_all<T>(&mut self, at: Location, result: Result<T, impl IntoIterator<Item: Display>>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(mistakes) => {
                for mistake in mistakes {
                    self.error(at, mistake);
                }
                None
            }
        }
    }

    pub fn warn<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display) {
        self.warnings.add(at.into(), &message, None, Merging::WhenMany);
    }

    /// A warning that is merged as by [`Self::error_once`].
    pub fn warn_once<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display) {
        self.warnings.add(at.into(), &message, None, Merging::Always);
    }

    /// A warning that is merged as by [`Self::error_with_remedy`].
    pub fn warn_with_remedy<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display, remedy: &str) {
        self.warnings
            .add(at.into(), &format_args!("{message}; "), Some(remedy), Merging::Always);
    }

    pub fn note<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display) {
        self.notes.add(at.into(), &message, None, Merging::WhenMany);
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.files.is_empty()
    }

    /// The first mistake, without its place.
    pub fn first_error(&self) -> Option<&str> {
        let (_, file) = self.errors.files.first()?;
        let (_, cause) = file.causes.first()?;
        let (message, _) = cause.messages.first()?;
        Some(message)
    }

    /// The count grows with each mistake, so it shows whether some step has made one.
    pub fn error_count(&self) -> usize {
        self.errors.seen.len()
    }

    /// What was read and the remarks on it, or every mistake.
    pub fn conclude<T>(self, read: Option<T>) -> Result<(T, Remarks), Mistakes> {
        match read {
            Some(read) if !self.has_errors() => {
                let remarks = Remarks {
                    notes: self.notes.lines("notes"),
                    warnings: self.warnings.lines("warnings"),
                };
                Ok((read, remarks))
            }
            _ => Err(Mistakes(self.errors.entries("mistakes"))),
        }
    }
}
