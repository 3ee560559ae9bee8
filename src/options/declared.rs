//! The options that shape the work. Each is one field here, with its help text as its comment.
//!
//! clap makes the field a flag of the command, `Setters` a method of [`Options`], and serde a part of the run folder.
//! Python finds its keyword argument among the flags. A field that `Setters` skips has its method in `library.rs`, as
//! that takes another type than the field has.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueHint};
use derive_setters::Setters;
use serde::{Deserialize, Serialize};

use super::model_format::ModelFormat;
use super::scheduling::Scheduling;
use super::watching::Watching;
use crate::case::{ChoiceRecord, Distinction};
use crate::method::Method;
use crate::method::pareto::frontier::Scalarization;
use crate::objectives::{Foresight, Objective, Recourse};
use crate::results::TradeOff;

/// What to solve, and how. Each method sets the command's option of the same name.
///
/// By default every goal of the case is solved, or the least mean if it has none.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    pub(crate) selection: Selection,
    pub(crate) solving: Solving,
    pub(crate) frontier: FrontierOptions,
    pub(crate) evaluation: EvaluationOptions,
    pub(crate) scheduling: Scheduling,
    pub(crate) alternatives: Option<(usize, Distinction)>,
    pub(crate) is_strict: bool,
    pub(crate) keeps_plans: bool,
    pub(crate) gzip: bool,
    pub(crate) prove: bool,
    pub(crate) jobs: Option<usize>,
    pub(crate) out: Option<PathBuf>,
    pub(crate) allowed: Vec<PathBuf>,
    pub(crate) watching: Watching,
}

impl Options {
    fn measures_mut(&mut self) -> &mut Measures {
        &mut self.selection.measures
    }
}

/// Which plans are wanted.
#[derive(Debug, Clone, Default, Args, Serialize, Setters)]
#[command(next_help_heading = "What to solve")]
#[setters(strip_option, generate_delegates(ty = "Options", field = "selection"))]
pub struct Selection {
    /// A row of goals.csv; repeat it for more [default: every row, or the least mean]
    #[arg(long, value_name = "ID", conflicts_with = "minimize")]
    #[setters(skip)]
    pub(crate) goal: Vec<String>,
    /// Minimise one objective, in place of the goals
    #[arg(long, value_name = "OBJECTIVE", alias = "minimise")]
    pub(crate) minimize: Option<Objective>,
    /// Whether plans may waste money [default: as in case.toml, or else free]
    #[arg(long)]
    pub(crate) recourse: Option<Recourse>,
    #[command(flatten)]
    #[serde(flatten)]
    #[setters(skip)]
    pub(crate) measures: Measures,
}

/// How a plan is measured.
#[derive(Debug, Clone, Default, Args, Serialize, Setters)]
#[command(next_help_heading = "What to solve")]
#[setters(strip_option, generate_delegates(ty = "Options", method = "measures_mut"))]
pub struct Measures {
    /// The cost that risk is measured against, in place of the case's own
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    pub(crate) budget: Option<f64>,
    /// The level of the CVaR [default: 0.9]
    #[arg(long, value_name = "A")]
    pub(crate) alpha: Option<f64>,
    /// What operation knows of later periods [default: full, or none with a notice]
    #[arg(long)]
    // A run folder from before there was such an option resumes only if the default is left out.
    #[serde(skip_serializing_if = "is_full_or_unset")]
    pub(crate) foresight: Option<Foresight>,
    /// Let each decision wait until this many periods before it takes effect; implies --foresight none [default: as in case.toml]
    #[arg(long, value_name = "N")]
    // A run folder stores the notice that applies, wherever it comes from.
    #[serde(skip)]
    pub(crate) notice: Option<usize>,
}

fn is_full_or_unset(foresight: &Option<Foresight>) -> bool {
    foresight.as_ref().is_none_or(Foresight::is_full)
}

#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[command(next_help_heading = "Solver")]
pub struct SolverChoice {
    /// `embedded`, or a name that `scdgen solvers` lists [default: embedded]
    #[arg(long, value_name = "NAME")]
    pub(crate) solver: Option<String>,
    /// A solvers.toml that adds solvers or changes the built-in ones
    #[arg(long, value_name = "FILE", alias = "solvers")]
    pub(crate) solvers_file: Option<PathBuf>,
}

/// How the plans are found. A run folder stores it, so that its tasks are solved alike anywhere.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize, Setters)]
#[command(next_help_heading = "Solver")]
#[serde(default)]
#[setters(strip_option, generate_delegates(ty = "Options", field = "solving"))]
pub struct Solving {
    #[command(flatten)]
    #[serde(flatten)]
    #[setters(skip)]
    pub(crate) choice: SolverChoice,
    /// How designs are searched
    #[arg(long, default_value = "auto")]
    pub(crate) method: Method,
    /// Stop each row's search after this long, and keep its best plan
    #[arg(long, value_name = "SECONDS")]
    #[setters(skip)]
    pub(crate) time_limit: Option<f64>,
    /// End the whole command after this long, sharing the time among its searches, and print what it has
    #[arg(long, value_name = "SECONDS")]
    #[serde(skip_serializing_if = "Option::is_none")]
    #[setters(skip)]
    pub(crate) deadline: Option<f64>,
    /// The relative gap at which a row counts as optimal [default: 1e-6]
    #[arg(long, value_name = "RELATIVE")]
    pub(crate) gap: Option<f64>,
    /// A row also counts as optimal once no plan can be better by more than this sum
    #[arg(long, value_name = "MONEY")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gap_amount: Option<f64>,
    /// A design.csv or a run folder, whose designs every search tries first; repeat it for more
    #[arg(long = "start", id = "start", value_name = "PATH", value_hint = ValueHint::AnyPath)]
    #[arg(value_parser = PathBufValueParser::new().map(Start::Path))]
    // A run folder keeps the designs themselves, and resumes with any.
    #[serde(skip)]
    #[setters(skip)]
    pub(crate) starts: Vec<Start>,
    /// Threads for an external solver [default: --jobs, if that is given]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<usize>,
    /// An option for the solver of the extensive form, in its own spelling; repeat it for more
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value, allow_hyphen_values = true)]
    #[setters(skip)]
    pub(crate) solver_option: Vec<(String, String)>,
    /// The format that an external solver is given [default: its preferred one]
    #[arg(long, value_name = "FORMAT")]
    #[setters(skip)]
    pub(crate) model_format: Option<ModelFormat>,
    /// The command takes it from `--templates`, which is among the flags for output.
    #[arg(skip)]
    #[setters(skip)]
    pub(crate) model_templates: Option<PathBuf>,
}

/// Where designs to try first come from.
#[derive(Debug, Clone)]
pub enum Start {
    /// A design file, a folder that holds one, or a run folder.
    Path(PathBuf),
    /// The choices of a row, which may be of an earlier version of the case.
    Choices(Vec<ChoiceRecord>),
}

#[derive(Debug, Clone, Copy, Default, Args, Setters)]
#[setters(generate_delegates(ty = "Options", field = "frontier"))]
pub struct FrontierOptions {
    /// Only the designs whose mean is within this of the least, such as 5%; implies optimal recourse
    #[arg(long, value_name = "SHARE", value_parser = share)]
    #[setters(skip)]
    pub(crate) within: Option<f64>,
    /// What the mean is traded against
    #[arg(long, default_value = "variance")]
    pub(crate) spread: TradeOff,
    /// How each point is asked for
    #[arg(long, default_value = "attainment", alias = "scalarisation")]
    pub(crate) scalarization: Scalarization,
}

#[derive(Debug, Clone, Default, Args, Serialize, Deserialize, Setters)]
#[setters(strip_option, generate_delegates(ty = "Options", field = "evaluation"))]
pub struct EvaluationOptions {
    /// Where the bands of delivery distance end, such as 100,300,600 [default: round steps]
    #[arg(long, value_name = "DISTANCES", value_delimiter = ',')]
    #[setters(skip)]
    pub(crate) bands: Vec<f64>,
    /// How many binding capacities to work out the worth of [default: as many as take a few seconds]
    #[arg(long, value_name = "N")]
    pub(crate) capacities: Option<usize>,
}

fn key_and_value(text: &str) -> Result<(String, String)> {
    let (key, value) = text
        .split_once('=')
        .filter(|(key, _)| !key.trim().is_empty())
        .context("it must be KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

/// Reads `5%` or `0.05`. A bare `5` is refused, as it is more likely a percentage without its sign than five times the cost.
fn share(text: &str) -> Result<f64, &'static str> {
    let share = match text.trim().strip_suffix('%') {
        Some(percentage) => percentage.trim().parse().ok().map(|percentage: f64| percentage / 100.0),
        None => text.trim().parse().ok().filter(|&share: &f64| share < 1.0),
    };
    let share = share.filter(|share| *share >= 0.0 && share.is_finite());
    share.ok_or("write a percentage such as 5%, or a share below 1 such as 0.05")
}
