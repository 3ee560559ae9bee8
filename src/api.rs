//! The public functions, over the same workflow as the command.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};

use crate::case::Case;
use crate::method::Method;
use crate::monitor::Monitor;
use crate::objectives::{Foresight, Objective, Recourse};
use crate::report::{ReportFormat, Style, render_table};
use crate::results::{Row, Table, TradeOff};
use crate::templates::Templates;
use crate::workflow::build::Build;
use crate::workflow::{FrontierOptions, ModelFormat, RunEnd, Runner, Selection, Solving, Source, Work};

/// What to solve, and how. Each method sets the command's option of the same name.
///
/// By default every goal of the case is solved, or the least mean if it has none.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    selection: Selection,
    solving: Solving,
    is_strict: bool,
    within: Option<f64>,
}

impl Options {
    /// Adds a row of goals.csv to those that are solved.
    pub fn goal(mut self, id: &str) -> Self {
        self.selection.goal.push(id.to_owned());
        self
    }

    /// Minimises one objective, in place of the goals.
    pub fn minimize(mut self, objective: Objective) -> Self {
        self.selection.minimize = Some(objective);
        self
    }

    /// The cost that risk is measured against.
    pub fn budget(mut self, budget: f64) -> Self {
        self.selection.budget = Some(budget);
        self
    }

    /// The level of the CVaR; 0.9 by default.
    pub fn alpha(mut self, alpha: f64) -> Self {
        self.selection.alpha = Some(alpha);
        self
    }

    /// Whether plans may waste money.
    pub fn recourse(mut self, recourse: Recourse) -> Self {
        self.selection.recourse = recourse;
        self
    }

    /// Narrows a [`frontier`] to the designs whose mean is within this share of the least, such as 0.05.
    /// It sets [`Recourse::Optimal`].
    pub fn within(mut self, share: f64) -> Self {
        self.within = Some(share);
        self.recourse(Recourse::Optimal)
    }

    /// What operation knows of later periods. [`Foresight::None`] is for the least mean and the least CVaR.
    pub fn foresight(mut self, foresight: Foresight) -> Self {
        self.selection.foresight = foresight;
        self
    }

    /// A solver of solvers.toml, or `embedded`.
    pub fn solver(mut self, name: &str) -> Self {
        self.solving.solver = Some(name.to_owned());
        self
    }

    /// How designs are searched.
    pub fn method(mut self, method: Method) -> Self {
        self.solving.method = method;
        self
    }

    /// The time that each row's search may take.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.solving.time_limit = Some(limit.as_secs_f64());
        self
    }

    /// The relative gap at which a row counts as optimal; 1e-6 by default.
    pub fn gap(mut self, gap: f64) -> Self {
        self.solving.gap = Some(gap);
        self
    }

    /// Whether a case that has [warnings](Case::warnings) is refused.
    pub fn strict(mut self, is_strict: bool) -> Self {
        self.is_strict = is_strict;
        self
    }
}

fn tabulate(case: &Case, options: &Options, work: Work) -> Result<Table> {
    let (source, solving, monitor) = (&Source::in_memory(case), options.solving.clone(), &Monitor::default());
    case.remarks.pass_on(options.is_strict, monitor)?;
    match (Runner { source, solving, threads: None, out: None, scheduling: Default::default(), monitor }).run(work)? {
        RunEnd::Result { merged, error } => error.map_or(Ok(merged.table), Err),
        RunEnd::LeftToOthers(_) => bail!("the work was left to a cluster"),
    }
}

/// Solves the chosen goals or objective.
///
/// # Errors
/// For options that are invalid or don't fit the case. A row without a plan is no error: see its
/// [`Status`](crate::Status).
pub fn solve(case: &Case, options: &Options) -> Result<Table> {
    tabulate(case, options, Work::run(case, &options.selection)?)
}

/// Finds up to `points` undominated points over mean, variance and risk; with
/// [`Recourse::Optimal`], every undominated design.
///
/// ```
/// use scdgen::{Case, Options, Recourse};
///
/// let case = Case::load("cases/wine")?;
/// let front = scdgen::frontier(&case, &Options::default().recourse(Recourse::Optimal).budget(2_200_000.0), 20)?;
/// let designs: Vec<String> = front.rows().iter().map(|row| row.open.join("+")).collect();
/// assert_eq!(designs, ["F+G", "E+G", "E+F+G"]);
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// For invalid options, or a solver that fails on the payoff table.
pub fn frontier(case: &Case, options: &Options, points: usize) -> Result<Table> {
    tabulate(
        case,
        options,
        Work::frontier(
            &FrontierOptions::new(case, &options.selection, TradeOff::Variance, points)?.within(options.within)?,
        ),
    )
}

/// Writes a model for each chosen goal into a folder that `scdgen collect` can read solutions
/// from. Returns each model's main file.
///
/// ```
/// use scdgen::{Case, ModelFormat, Options};
///
/// let (case, folder) = (Case::load("cases/wine")?, tempfile::tempdir()?);
/// let files = scdgen::build(&case, &Options::default().goal("2"), ModelFormat::Mps, folder.path())?;
/// assert_eq!(files, [folder.path().join("goal-2.mps")]);
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// For invalid options, or files that can't be written.
pub fn build(case: &Case, options: &Options, format: ModelFormat, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let quadratic = match &options.solving.solver {
        Some(solver) => crate::solver::abilities(solver, None)?.quadratic,
        None => true,
    };
    let (jobs, templates) = (options.selection.jobs(case)?, Templates::default());
    let (source, monitor) = (&Source::in_memory(case), &Monitor::default());
    case.remarks.pass_on(options.is_strict, monitor)?;
    Build { source, jobs, format, quadratic, gzip: false, templates, monitor }.write(folder.as_ref())
}

impl Table {
    /// The Pareto points, and the rows that have no plan.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The table as the command prints it.
    ///
    /// # Errors
    /// If a plot is asked of a table that can't be drawn.
    pub fn render(&self, format: ReportFormat) -> Result<String> {
        render_table(self, &Style { format, ..Style::default() })
    }
}
