//! A place in one of the user's files.

use std::fmt::{self, Display};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Location<'a> {
    pub file: &'a str,
    /// The line, from 1. 0 stands for the file as a whole.
    pub line: u32,
    /// The column, from 0. It is left out where the message's own words find the cell.
    pub column: Option<u32>,
}

impl<'a, Name: AsRef<str> + ?Sized> From<(&'a Name, u32)> for Location<'a> {
    fn from((file, line): (&'a Name, u32)) -> Self {
        Self {
            file: file.as_ref(),
            line,
            column: None,
        }
    }
}

impl Location<'_> {
    /// How a message about `here` refers to it: "on line 4", or "at demand.csv:4".
    pub fn seen_from(self, here: Location) -> String {
        if self.file != here.file {
            return format!("at {self}");
        }
        match self.column {
            Some(column) if self.line == here.line => format!("in cell {}{}", column_letters(column), self.line),
            _ => format!("on line {}", self.line),
        }
    }
}

impl Display for Location<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.file.replace(char::is_control, " "))?;
        if self.line > 0 {
            write!(formatter, ":{}", self.line)?;
        }
        Ok(())
    }
}

/// A column's name in a spreadsheet: A, …, Z, AA, …
pub fn column_letters(column: u32) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 {
        last.to_string()
    } else {
        format!("{}{last}", column_letters(column / 26 - 1))
    }
}

/// The opposite of [`column_letters`], for up to three capitals.
pub fn lettered_column(letters: &str) -> Option<usize> {
    let is_valid = (1..=3).contains(&letters.len()) && letters.bytes().all(|byte| byte.is_ascii_uppercase());
    if !is_valid {
        return None;
    }
    let mut number = 0;
    for letter in letters.bytes() {
        number = number * 26 + usize::from(letter - b'A') + 1;
    }
    Some(number - 1)
}
