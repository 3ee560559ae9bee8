//! Mistakes, warnings and notes, gathered so that one pass reports them all.

use std::collections::HashMap;
use std::fmt::Display;

use indexmap::IndexMap;

const ERRORS_PER_FILE: usize = 50;
const REMARKS_PER_FILE: usize = 20;
/// One mistake made on a thousand lines must not crowd out the others.
const REPEATS: usize = 5;

/// The messages about one file.
#[derive(Default)]
struct Pile {
    shown: Vec<(u32, &'static str, String)>,
    repeats: HashMap<String, usize>,
    left_out: usize,
}

#[derive(Default)]
struct Piles(IndexMap<String, Pile>);

impl Piles {
    fn add(&mut self, cap: usize, level: &'static str, file: &str, line: u32, message: &dyn Display) {
        let pile = self.0.entry(file.to_owned()).or_default();
        if pile.shown.len() < cap {
            let message = message.to_string();
            // A row about a group, or about all of a site's sizes, is read for each of them.
            if pile.shown.iter().any(|shown| shown.0 == line && shown.2 == message) {
                return;
            }
            let repeats = pile.repeats.entry(message.clone()).or_default();
            *repeats += 1;
            if *repeats <= REPEATS {
                return pile.shown.push((line, level, message));
            }
        }
        pile.left_out += 1;
    }

    fn lines(self, level: &str, what: &str) -> Vec<String> {
        let mut lines = Vec::new();
        for (file, mut pile) in self.0 {
            let file = file.replace(char::is_control, " ");
            pile.shown.sort_by_key(|(line, ..)| *line);
            lines.extend(pile.shown.iter().map(|(line, level, message)| match line {
                0 => format!("{level}{file}: {message}"),
                _ => format!("{level}{file}:{line}: {message}"),
            }));
            if pile.left_out > 0 {
                lines.push(format!("{level}{file}: and {} more {what}", pile.left_out));
            }
        }
        lines
    }
}

/// Line 0 stands for a file as a whole.
#[derive(Default)]
pub struct Findings {
    errors: Piles,
    warnings: Piles,
    notes: Piles,
}

impl Findings {
    pub fn error(&mut self, file: &str, line: u32, message: impl Display) {
        self.errors.add(ERRORS_PER_FILE, "", file, line, &message);
    }

    /// An error after which there is nothing to return.
    pub fn refuse<T>(&mut self, file: &str, line: u32, message: impl Display) -> Option<T> {
        self.error(file, line, message);
        None
    }

    pub fn warn(&mut self, file: &str, line: u32, message: impl Display) {
        self.warnings.add(REMARKS_PER_FILE, "warning: ", file, line, &message);
    }

    pub fn note(&mut self, file: &str, line: u32, message: impl Display) {
        self.notes.add(REMARKS_PER_FILE, "note: ", file, line, &message);
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.0.is_empty()
    }

    /// What was read and the remarks on it, or every mistake.
    pub fn conclude<T>(self, read: Option<T>) -> anyhow::Result<(T, Vec<String>)> {
        match read {
            Some(read) if !self.has_errors() => {
                let mut remarks = self.notes.lines("note: ", "notes");
                remarks.extend(self.warnings.lines("warning: ", "warnings"));
                Ok((read, remarks))
            }
            _ => Err(anyhow::Error::msg(self.errors.lines("", "mistakes").join("\n"))),
        }
    }
}

/// Text from a file, in quotes, on one line and of bounded length.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 80;
    let mut characters = text.chars().map(|character| if character.is_control() { ' ' } else { character });
    let shown: String = characters.by_ref().take(LONGEST).collect();
    format!("\"{shown}{}\"", if characters.next().is_some() { "…" } else { "" })
}
