//! What the text parsers share: numbered lines, words, numbers, and errors.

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
pub struct ParseError {
    pub line: Option<usize>,
    pub cause: String,
}

pub type ParseResult<T> = Result<T, ParseError>;

impl ParseError {
    pub fn new(line: Option<usize>, cause: impl Into<String>) -> Self {
        Self {
            line,
            cause: cause.into(),
        }
    }

    /// An error that belongs to no one line.
    pub fn of_file(cause: impl Into<String>) -> Self {
        Self::new(None, cause)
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
    /// The number of the line that was taken last, counted from 1.
    pub number: usize,
}

impl<'t> Lines<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { rest: text, number: 0 }
    }

    /// An error in the line that was taken last.
    pub fn error(&self, cause: impl Into<String>) -> ParseError {
        ParseError::new(Some(self.number), cause)
    }

    pub fn peek(&self) -> Option<&'t str> {
        self.rest.lines().map(str::trim).find(|line| !line.is_empty())
    }

    /// Takes the next line, which `expected` describes. A line without its end is refused, as it may have lost digits.
    pub fn line(&mut self, expected: &str) -> ParseResult<&'t str> {
        loop {
            self.number += 1;
            let Some((line, rest)) = self.rest.split_once('\n') else {
                return Err(self.error(format!("the file is cut short: expected a whole line with {expected}")));
            };
            self.rest = rest;
            if !line.trim().is_empty() {
                return Ok(line.trim());
            }
        }
    }

    /// Passes over the lines that a later version of a solver may have added to its header, up to the next line that
    /// `is_known`. That must be true of any line that may hold a value.
    pub fn skip_unknown(&mut self, is_known: impl Fn(&str) -> bool) -> ParseResult<()> {
        while self.peek().is_some_and(|line| !is_known(line)) {
            self.line("the rest of the header")?;
        }
        Ok(())
    }

    /// Takes the next line, all of which `parser` must match.
    pub fn parse<P>(&mut self, expected: &str, parser: P) -> ParseResult<P::Output>
    where
        P: Parser<&'t str, Error = Error<&'t str>>,
    {
        let line = self.line(expected)?;
        match all_consuming(terminated(parser, space0)).parse(line) {
            Ok((_, output)) => Ok(output),
            Err(_) => Err(self.error(format!("expected {expected}, not {}", excerpt(line)))),
        }
    }

    pub fn unknown_status(&self, status: &str) -> ParseError {
        self.error(format!("the solver did not finish: its status is {}", excerpt(status)))
    }
}
