//! A place in one of the user's files.

use std::fmt::{self, Display};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Location<'a> {
    pub file: &'a str,
    /// 0 stands for the file as a whole.
    pub line: u32,
    /// From 0. It is left out where the message's own words find the cell.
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
        match self.column.filter(|_| self.line == here.line) {
            _ if self.file != here.file => format!("at {self}"),
            Some(column) => format!("in cell {}{}", column_letters(column), self.line),
            None => format!("on line {}", self.line),
        }
    }
}

impl Display for Location<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.file.replace(char::is_control, " "))?;
        if self.line == 0 {
            Ok(())
        } else {
            write!(formatter, ":{}", self.line)
        }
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
    is_valid.then(|| {
        letters
            .bytes()
            .fold(0, |column, letter| column * 26 + usize::from(letter - b'A') + 1)
            - 1
    })
}
