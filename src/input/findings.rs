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

/// One message, wherever it applies.
struct Occurrence {
    column: Option<u32>,
    /// The first few.
    lines: Vec<u32>,
    count: usize,
}

/// The messages about one file that differ only in their names and numbers.
#[derive(Default)]
struct Cause {
    findings: IndexMap<String, Occurrence>,
    count: usize,
    /// However few they are, they become one.
    is_one: bool,
}

/// The texts that a message has in quotes.
fn quotations(message: &str) -> impl Iterator<Item = &str> {
    message.split('"').skip(1).step_by(2)
}

fn without_particulars(message: &str) -> String {
    message
        .split('"')
        .step_by(2)
        .flat_map(str::chars)
        .filter(|character| !character.is_ascii_digit())
        .collect()
}

/// "a, b and c", or "a, b and 5 more" where there are `count` in all.
pub fn listed(items: impl IntoIterator<Item = impl Display>, count: usize) -> String {
    let mut shown: Vec<String> = items.into_iter().take(LISTED).map(|item| item.to_string()).collect();
    shown.extend((count > shown.len()).then(|| format!("{} more", count - shown.len())));
    match shown.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => String::new(),
    }
}

/// [`listed`] for names, which are put in quotes.
pub fn quoted_list<Name: AsRef<str>>(names: impl IntoIterator<Item = Name>) -> String {
    let names = Vec::from_iter(names);
    listed(names.iter().map(|name| quoted(name.as_ref())), names.len())
}

impl Occurrence {
    fn text(&self, message: &str, others: Option<String>) -> (u32, String) {
        let cell = self
            .column
            .map(|column| format!("cell {}{}", column_letters(column), self.lines[0]));
        let asides = Vec::from_iter(cell.into_iter().chain(others));
        (
            self.lines[0],
            if asides.is_empty() {
                message.to_owned()
            } else {
                format!("{message} ({})", asides.join("; "))
            },
        )
    }

    fn other_lines(&self) -> Option<String> {
        let plural = if self.count > 2 { "s" } else { "" };
        (self.count > 1).then(|| format!("also on line{plural} {}", listed(&self.lines[1..], self.count - 1)))
    }
}

impl Cause {
    /// Each text with its line.
    fn texts(&self) -> Vec<(u32, String)> {
        let Some((message, first)) = self.findings.first() else {
            return Vec::new();
        };
        let separate = if message.contains("did you mean") {
            SEPARATE_SLIPS
        } else {
            SEPARATE
        };
        if self.findings.len() <= if self.is_one { 1 } else { separate } {
            return self
                .findings
                .iter()
                .map(|(message, it)| it.text(message, it.other_lines()))
                .collect();
        }
        let other = |(other, finding): (&String, &Occurrence)| {
            let differing = quotations(other)
                .zip(quotations(message))
                .find(|(own, first)| own != first);
            match (differing, finding.lines[0]) {
                (Some((name, _)), line) if line == first.lines[0] => format!("\"{name}\""),
                (Some((name, _)), line) => format!("\"{name}\" on line {line}"),
                (None, line) => format!("line {line}"),
            }
        };
        let others = listed(self.findings.iter().skip(1).map(other), self.count - 1);
        vec![first.text(message, Some(format!("likewise {others}")))]
    }
}

/// The messages of one level, by file and then by cause.
#[derive(Default)]
struct Pile {
    files: IndexMap<String, (IndexMap<String, Cause>, usize)>,
    /// A row about a group, or about all of a site's sizes, is read for each of them.
    seen: HashSet<u64>,
    hasher: RandomState,
}

impl Pile {
    /// Messages that have one `remedy` have one cause, whatever else they say.
    fn add(&mut self, at: Location, message: &dyn Display, remedy: Option<&str>, is_one: bool) {
        let message = message.to_string() + remedy.unwrap_or_default();
        if !self
            .seen
            .insert(self.hasher.hash_one((at.file, at.line, remedy.unwrap_or(&message))))
        {
            return;
        }
        let key = without_particulars(remedy.unwrap_or(&message));
        let (causes, left_out) = self.files.entry(at.file.to_owned()).or_default();
        if causes.len() == CAUSES_PER_FILE && !causes.contains_key(&key) {
            return *left_out += 1;
        }
        let cause = causes.entry(key).or_default();
        cause.count += 1;
        cause.is_one = is_one;
        if cause.findings.len() <= SEPARATE_SLIPS || cause.findings.contains_key(&message) {
            let new = || Occurrence {
                column: at.column,
                lines: Vec::new(),
                count: 0,
            };
            let finding = cause.findings.entry(message).or_insert_with(new);
            finding.lines.extend((finding.count <= LISTED).then_some(at.line));
            finding.count += 1;
        }
    }

    fn lines(&self, what: &str) -> Vec<String> {
        self.entries(what).iter().map(Mistake::to_string).collect()
    }

    fn entries(&self, what: &str) -> Vec<Mistake> {
        let mut entries = Vec::new();
        for (file, (causes, left_out)) in &self.files {
            let mut texts = Vec::from_iter(causes.values().flat_map(Cause::texts));
            texts.sort_by_key(|(line, _)| *line);
            texts.extend((*left_out > 0).then(|| (0, format!("and {left_out} more {what}"))));
            let file = Location::from((file, 0)).to_string();
            let entry = |(line, cause)| Mistake {
                file: file.clone(),
                line: (line > 0).then_some(line),
                cause,
            };
            entries.extend(texts.into_iter().map(entry));
        }
        entries
    }
}

#[derive(Default)]
pub struct Findings {
    errors: Pile,
    warnings: Pile,
    notes: Pile,
    /// Something has been read otherwise than release 0.2.0 read it, so what that stored for these files doesn't hold.
    pub has_correction: bool,
}

impl Findings {
    pub fn error<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display) {
        self.errors.add(at.into(), &message, None, false);
    }

    /// For a mistake whose one remedy mends it on every line.
    pub fn error_once<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display) {
        self.errors.add(at.into(), &message, None, true);
    }

    /// For mistakes in several columns that one remedy mends.
    pub fn error_with_remedy<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display, remedy: &str) {
        self.errors
            .add(at.into(), &format_args!("{message}; "), Some(remedy), true);
    }

    /// An error after which there is nothing to return.
    pub fn refuse<'a, T>(&mut self, at: impl Into<Location<'a>>, message: impl Display) -> Option<T> {
        self.error(at, message);
        None
    }

    pub fn warn<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display) {
        self.warnings.add(at.into(), &message, None, false);
    }

    /// As [`Self::error_once`].
    pub fn warn_once<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display) {
        self.warnings.add(at.into(), &message, None, true);
    }

    /// As [`Self::error_with_remedy`].
    pub fn warn_with_remedy<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display, remedy: &str) {
        self.warnings
            .add(at.into(), &format_args!("{message}; "), Some(remedy), true);
    }

    pub fn note<'a>(&mut self, at: impl Into<Location<'a>>, message: impl Display) {
        self.notes.add(at.into(), &message, None, false);
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.files.is_empty()
    }

    /// The first mistake, without its place.
    pub fn first_error(&self) -> Option<&str> {
        Some(self.errors.files.first()?.1.0.first()?.1.findings.first()?.0)
    }

    /// It grows with each mistake, so it shows whether some step has made one.
    pub fn error_count(&self) -> usize {
        self.errors.seen.len()
    }

    /// What was read and the remarks on it, or every mistake.
    pub fn conclude<T>(self, read: Option<T>) -> Result<(T, Remarks), Mistakes> {
        match read {
            Some(read) if !self.has_errors() => Ok((
                read,
                Remarks {
                    notes: self.notes.lines("notes"),
                    warnings: self.warnings.lines("warnings"),
                },
            )),
            _ => Err(Mistakes(self.errors.entries("mistakes"))),
        }
    }
}
