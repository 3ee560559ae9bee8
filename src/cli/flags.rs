//! Groups of flags that several commands share.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::input::TableInput;
use crate::method::Method;
use crate::objectives::{Foresight, Objective, Recourse};
use crate::workflow::{ModelFormat, NamedDesign, Selection, Solving, Start};

#[derive(clap::Args)]
#[command(next_help_heading = "What to solve")]
pub struct Measures {
    /// The cost that risk is measured against, in place of the case's own
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    budget: Option<f64>,
    /// The level of the CVaR [default: 0.9]
    #[arg(long, value_name = "A")]
    alpha: Option<f64>,
    /// What operation knows of later periods
    #[arg(long, default_value = "full")]
    foresight: Foresight,
}

impl Measures {
    pub fn selection(&self, recourse: Option<Recourse>) -> Selection {
        Selection {
            budget: self.budget,
            alpha: self.alpha,
            foresight: self.foresight,
            recourse,
            ..Selection::default()
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "What to solve")]
pub struct Select {
    /// A row of goals.csv; repeat it for more [default: every row, or the least mean]
    #[arg(long, value_name = "ID", conflicts_with = "minimize")]
    goal: Vec<String>,
    /// Minimise one objective, in place of the goals
    #[arg(long, value_name = "OBJECTIVE", alias = "minimise")]
    minimize: Option<Objective>,
    /// Whether plans may waste money [default: as in case.toml, or else free]
    #[arg(long)]
    recourse: Option<Recourse>,
    #[command(flatten)]
    measures: Measures,
}

impl Select {
    pub fn selection(&self) -> Selection {
        Selection {
            goal: self.goal.clone(),
            minimize: self.minimize,
            ..self.measures.selection(self.recourse)
        }
    }
}

/// A design that the user gives.
#[derive(clap::Args)]
pub struct Given {
    /// The facilities that are open, joined by commas or `|`, such as "Lyon (large)"; their timing and any other decisions are chosen for the least mean
    #[arg(long, value_name = "NAMES")]
    open: Vec<String>,
    /// A plan's design.csv, which lists every decision
    #[arg(long, value_name = "FILE", conflicts_with = "open")]
    design: Option<PathBuf>,
}

impl Given {
    pub fn design(&self, is_strict: bool) -> NamedDesign {
        NamedDesign {
            open: self.open.clone(),
            table: self.design.as_ref().map(TableInput::file),
            records: None,
            is_strict,
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverChoice {
    /// `embedded`, or a name that `scdgen solvers` lists [default: embedded]
    #[arg(long, value_name = "NAME")]
    pub solver: Option<String>,
    /// A solvers.toml that adds solvers or changes the built-in ones
    #[arg(long, value_name = "FILE", alias = "solvers")]
    pub solvers_file: Option<PathBuf>,
}

impl SolverChoice {
    pub fn solving(&self) -> Result<Solving> {
        Solving {
            solver: self.solver.clone(),
            solvers_file: self.solvers_file.clone(),
            ..Solving::default()
        }
        .with_absolute_paths()
    }
}

fn key_and_value(text: &str) -> Result<(String, String)> {
    let (key, value) = text
        .split_once('=')
        .filter(|(key, _)| !key.trim().is_empty())
        .context("it must be KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub struct Solve {
    #[command(flatten)]
    choice: SolverChoice,
    /// How designs are searched
    #[arg(long, default_value = "auto")]
    method: Method,
    /// Stop each row's search after this long, and keep its best plan
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<f64>,
    /// End the whole command after this long, sharing the time among its searches, and print what it has
    #[arg(long, value_name = "SECONDS")]
    deadline: Option<f64>,
    /// The relative gap at which a row counts as optimal [default: 1e-6]
    #[arg(long, value_name = "RELATIVE")]
    gap: Option<f64>,
    /// A row also counts as optimal once no plan can be better by more than this sum
    #[arg(long, value_name = "MONEY")]
    gap_amount: Option<f64>,
    /// A design.csv or a run folder, whose designs every search tries first; repeat it for more
    #[arg(long, value_name = "PATH")]
    start: Vec<PathBuf>,
    /// Threads for an external solver [default: --jobs, if that is given]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// An option for the solver of the extensive form, in its own spelling; repeat it for more
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value, allow_hyphen_values = true)]
    solver_option: Vec<(String, String)>,
    /// The format that an external solver is given [default: its preferred one]
    #[arg(long, value_name = "FORMAT")]
    model_format: Option<ModelFormat>,
}

impl Solve {
    pub fn starts(&self) -> Vec<Start> {
        self.start.iter().cloned().map(Start::Path).collect()
    }

    pub fn solving(&self, templates: Option<&Path>) -> Result<Solving> {
        Solving {
            method: self.method,
            time_limit: self.time_limit,
            deadline: self.deadline,
            gap: self.gap,
            gap_amount: self.gap_amount,
            starts: self.starts(),
            solver_option: self.solver_option.clone(),
            model_format: self
                .model_format
                .map(|format| format.matrix_format().context("no solver is run on AMPL files"))
                .transpose()?,
            model_templates: templates.map(Path::to_owned),
            threads: self.threads,
            ..self.choice.solving()?
        }
        .with_absolute_paths()
    }
}
