//! One solver's table in solvers.toml. docs/solvers.md describes each key.

use std::{
    collections::{BTreeMap, HashMap},
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::formats::{Dialect, Format};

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
    /// The preferred one first.
    pub formats: Vec<Format>,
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
    /// Detected from the file when absent.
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
    #[serde(default)]
    pub time: Vec<String>,
    #[serde(default)]
    pub whole_seconds: bool,
    pub gap: Option<String>,
    pub absolute_gap: Option<String>,
    /// A solver that meets a quadratic row by cutting planes may never close a smaller gap.
    #[serde(default)]
    pub least_quadratic_gap: f64,
    /// Parts of the names of other options that may let the solver finish early.
    #[serde(default)]
    pub other_gaps: Vec<String>,
    #[serde(default)]
    pub threads: Vec<String>,
    /// A larger count is lowered to this.
    pub most_threads: Option<usize>,
    #[serde(default)]
    pub log: LogPhrases,
}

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
        self.options_file.is_some() || self.arguments.iter().any(|argument| argument == "{options}")
    }

    pub fn check(&self) -> Result<()> {
        ensure!(!self.formats.is_empty(), "`formats` is empty");
        for file in self.options_file.iter().chain([&self.solution]) {
            ensure!(
                Path::new(file).file_name().is_some_and(|name| name == file.as_str()),
                "{file:?} is not a plain file name"
            );
        }
        for argument in self.arguments.iter().filter(|&argument| argument != "{options}") {
            let names = argument
                .split('{')
                .skip(1)
                .filter_map(|rest| Some(rest.split_once('}')?.0));
            for name in
                names.filter(|name| !name.is_empty() && name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'_')))
            {
                let known = PLACEHOLDERS.join(", ");
                ensure!(
                    PLACEHOLDERS.contains(&name),
                    "{{{name}}} in {argument:?} is not one of: {known}, or {{options}} alone"
                );
            }
        }
        // Else we would trust a gap that never reached the solver.
        let has_options =
            self.gap.is_some() || !self.time.is_empty() || !self.threads.is_empty() || !self.options.is_empty();
        ensure!(
            self.takes_options() || !has_options,
            "its options need an `options_file`, or \"{{options}}\" in `arguments`"
        );
        Ok(())
    }
}
