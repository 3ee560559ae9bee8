//! One solver's table in solvers.toml. docs/solvers.md describes each key.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::formats::{Dialect, Format};

/// The argument that stands for all of the options.
pub const OPTIONS_ARGUMENT: &str = "{options}";
/// The names that may stand in braces within any other argument.
pub const PLACEHOLDERS: [&str; 6] = [
    "model",
    "solution",
    "binary_solution",
    "options_file",
    "format",
    "format_flag",
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Abilities {
    /// The formats that the solver reads, with the preferred one first.
    pub formats: Vec<Format>,
    /// Whether it solves a model with a quadratic row.
    pub quadratic: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SolverEntry {
    pub command: PathBuf,
    #[serde(default)]
    pub install: String,
    pub version_arguments: Option<Vec<String>>,
    pub formats: Vec<Format>,
    #[serde(default)]
    pub quadratic: bool,
    /// The dialect of its solution file. Without one, it is detected from the file.
    pub dialect: Option<Dialect>,
    pub arguments: Vec<String>,
    #[serde(default)]
    pub format_flags: HashMap<Format, String>,
    #[serde(default = "default_solution")]
    pub solution: String,
    pub options_file: Option<String>,
    /// How one option is spelled: as arguments, or as lines of the options file.
    #[serde(default = "default_option")]
    pub option: Vec<String>,
    #[serde(default)]
    pub options: BTreeMap<String, Setting>,
    #[serde(default)]
    pub quadratic_options: BTreeMap<String, Setting>,
    /// The names of the options that take the time limit.
    #[serde(default)]
    pub time: Vec<String>,
    #[serde(default)]
    pub whole_seconds: bool,
    /// The name of the option that takes the relative gap.
    pub gap: Option<String>,
    pub absolute_gap: Option<String>,
    /// A solver that meets a quadratic row by cutting planes may never close a smaller gap.
    #[serde(default)]
    pub least_quadratic_gap: f64,
    /// Parts of the names of other options that may let the solver finish early.
    #[serde(default)]
    pub other_gaps: Vec<String>,
    /// The names of the options that take the number of threads.
    #[serde(default)]
    pub threads: Vec<String>,
    /// A larger number of threads is lowered to this.
    pub most_threads: Option<usize>,
    #[serde(default)]
    pub log: LogPhrases,
}

/// An option's value.
#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "a string or a number")]
pub enum Setting {
    Text(String),
    Whole(i64),
    Real(f64),
}

impl std::fmt::Display for Setting {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Text(text) => write!(formatter, "{text}"),
            Self::Whole(number) => write!(formatter, "{number}"),
            Self::Real(number) => write!(formatter, "{number:?}"),
        }
    }
}

/// What the solver's log says that its solution file doesn't.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LogPhrases {
    pub bound_after: Vec<String>,
    pub bound_digits: Option<u8>,
    pub bound_decimals: Option<u8>,
    pub solved: Vec<String>,
    pub unbounded: Vec<String>,
    pub infeasible: Vec<String>,
    pub stopped: Vec<String>,
    pub refused: Vec<String>,
}

fn default_solution() -> String {
    "solution.sol".to_owned()
}

fn default_option() -> Vec<String> {
    vec!["{name}={value}".to_owned()]
}

impl SolverEntry {
    pub fn abilities(&self) -> Abilities {
        Abilities {
            formats: self.formats.clone(),
            quadratic: self.quadratic,
        }
    }

    pub fn takes_options(&self) -> bool {
        self.options_file.is_some() || self.arguments.iter().any(|argument| argument == OPTIONS_ARGUMENT)
    }

    pub fn check(&self) -> Result<()> {
        ensure!(!self.formats.is_empty(), "`formats` is empty");
        if let Some(options_file) = &self.options_file {
            check_file_name(options_file)?;
        }
        check_file_name(&self.solution)?;
        for argument in &self.arguments {
            if argument != OPTIONS_ARGUMENT {
                check_placeholders(argument)?;
            }
        }
        // Without a place for options, we would trust a gap that never reached the solver.
        let has_options =
            self.gap.is_some() || !self.time.is_empty() || !self.threads.is_empty() || !self.options.is_empty();
        ensure!(
            self.takes_options() || !has_options,
            "its options need an `options_file`, or \"{{options}}\" in `arguments`"
        );
        Ok(())
    }
}

fn check_file_name(file: &str) -> Result<()> {
    let is_plain = Path::new(file).file_name().is_some_and(|name| name == file);
    ensure!(is_plain, "{file:?} is not a plain file name");
    Ok(())
}

/// Catches misspelled placeholders. Braces around anything but a lower-case name are the solver's own.
fn check_placeholders(argument: &str) -> Result<()> {
    for after_brace in argument.split('{').skip(1) {
        let Some((name, _)) = after_brace.split_once('}') else {
            continue;
        };
        let is_name = !name.is_empty() && name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'_'));
        ensure!(
            !is_name || PLACEHOLDERS.contains(&name),
            "{{{name}}} in {argument:?} is not one of: {}, or {{options}} alone",
            PLACEHOLDERS.join(", ")
        );
    }
    Ok(())
}
