//! What the text parsers share: numbered lines, words, numbers, and faults.

use nom::{
    IResult, Parser,
    bytes::complete::take_till1,
    character::complete::space0,
    combinator::all_consuming,
    error::Error,
    sequence::{preceded, terminated},
};

/// Why a file is refused.
#[derive(Debug)]
pub struct Fault {
    pub line: Option<usize>,
    pub cause: String,
}

pub type Parsed<T> = Result<T, Fault>;

impl Fault {
    pub fn of_file(cause: impl Into<String>) -> Self {
        Self {
            line: None,
            cause: cause.into(),
        }
    }
}

/// The start of some text from a file, quoted and safe for a terminal.
pub fn excerpt(text: &str) -> String {
    format!("{:?}", text.chars().take(110).collect::<String>())
}

pub fn word(input: &str) -> IResult<&str, &str> {
    preceded(space0, take_till1(|letter| letter == ' ' || letter == '\t')).parse(input)
}

/// Lets `inf` and `nan` through, since some statuses come with them.
pub fn number(input: &str) -> IResult<&str, f64> {
    word.map_res(str::parse).parse(input)
}

pub fn count(input: &str) -> IResult<&str, usize> {
    word.map_res(str::parse).parse(input)
}

/// The lines of a file that aren't blank, trimmed.
pub struct Lines<'t> {
    rest: &'t str,
    /// Of the line that was taken last.
    pub number: usize,
}

impl<'t> Lines<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { rest: text, number: 0 }
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault {
            line: Some(self.number),
            cause: cause.into(),
        }
    }

    pub fn peek(&self) -> Option<&'t str> {
        self.rest.lines().map(str::trim).find(|line| !line.is_empty())
    }

    /// The next line, which must be `expected`. Without its line end it may have lost digits.
    pub fn line(&mut self, expected: &str) -> Parsed<&'t str> {
        loop {
            self.number += 1;
            let Some((line, rest)) = self.rest.split_once('\n') else {
                return Err(self.fault(format!("the file is cut short: expected a whole line with {expected}")));
            };
            self.rest = rest;
            if !line.trim().is_empty() {
                return Ok(line.trim());
            }
        }
    }

    /// Passes over the lines that a later version of a solver may have added to its header. `is_known` says which
    /// lines aren't of that kind, and must be true of any that may hold a value.
    pub fn skip_unknown(&mut self, is_known: impl Fn(&str) -> bool) -> Parsed<()> {
        while self.peek().is_some_and(|line| !is_known(line)) {
            self.line("the rest of the header")?;
        }
        Ok(())
    }

    pub fn parse<P>(&mut self, expected: &str, parser: P) -> Parsed<P::Output>
    where
        P: Parser<&'t str, Error = Error<&'t str>>,
    {
        let line = self.line(expected)?;
        let parsed = all_consuming(terminated(parser, space0)).parse(line);
        parsed
            .map(|(_, output)| output)
            .map_err(|_| self.fault(format!("expected {expected}, not {}", excerpt(line))))
    }

    pub fn unknown_status(&self, status: &str) -> Fault {
        self.fault(format!("the solver did not finish: its status is {}", excerpt(status)))
    }
}
