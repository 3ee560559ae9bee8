//! The errors that a caller may want to act on. They travel inside an [`anyhow::Error`].

use std::error::Error;
use std::fmt::{self, Display};
use std::io;
use std::path::Path;

/// One thing that is wrong in a table.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mistake {
    /// The file's name, such as `arcs.csv`, or `case.xlsx[arcs]` for a sheet.
    pub file: String,
    /// The line, counted from 1 with the header, or `None` if the mistake is about the whole file.
    pub line: Option<u32>,
    /// What is wrong, and often how to mend it.
    pub cause: String,
}

impl Mistake {
    /// Reads back what `to_string` wrote. Run folders keep warnings as such lines.
    pub(crate) fn parse(text: &str) -> Self {
        let (place, cause) = text.split_once(": ").unwrap_or(("case", text));
        let (file, line) = if let Some((file, number)) = place.rsplit_once(':')
            && let Ok(line) = number.parse()
        {
            (file, Some(line))
        } else {
            (place, None)
        };
        Self {
            file: file.to_owned(),
            line,
            cause: cause.to_owned(),
        }
    }
}

impl Display for Mistake {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "{}:{line}: {}", self.file, self.cause),
            None => write!(formatter, "{}: {}", self.file, self.cause),
        }
    }
}

/// The tables can't be read as they are. In [strict](crate::Options::strict) work, warnings count too.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mistakes(pub(crate) Vec<Mistake>);

impl Mistakes {
    /// The mistakes, by file and then by line. One that many lines repeat is listed once, at the first of them.
    pub fn list(&self) -> &[Mistake] {
        &self.0
    }
}

impl Display for Mistakes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.list().iter().map(Mistake::to_string).collect();
        formatter.write_str(&lines.join("\n"))
    }
}

impl Error for Mistakes {}

/// The work was asked to stop, through its [`Cancellation`](crate::Cancellation).
#[derive(Debug)]
#[non_exhaustive]
pub struct Cancelled;

impl Display for Cancelled {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("interrupted")
    }
}

impl Error for Cancelled {}

/// Declares error types that hold nothing but their message.
macro_rules! message_errors {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone)]
        pub struct $name(pub(crate) String);

        impl Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(&self.0)
            }
        }

        impl Error for $name {}
    )*};
}

message_errors! {
    /// An option or an argument is out of range, or doesn't fit the case. Nothing has been solved.
    InvalidOption,
    /// The solver that was asked for is unknown, or isn't installed. Another may do.
    SolverUnavailable,
    /// Another process is working in the folder. The same call may succeed later.
    FolderInUse,
    /// The folder was made for another case or other options, or holds files that scdgen didn't write.
    FolderMismatch,
}

/// Makes an error that has no type yet an [`InvalidOption`]. It is for the steps that check what the caller asked for.
pub fn blame_options(error: anyhow::Error) -> anyhow::Error {
    let has_type = error.is::<Mistakes>() || error.is::<Cancelled>() || error.is::<SolverUnavailable>();
    if has_type {
        error
    } else {
        InvalidOption(format!("{error:#}")).into()
    }
}

/// A fault that scdgen itself finds with a file, as an [`io::Error`], so that callers handle it like the system's.
pub fn file_error(kind: io::ErrorKind, path: &Path, cause: impl Display) -> io::Error {
    io::Error::new(kind, format!("{}: {cause}", path.display()))
}
