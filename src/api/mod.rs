//! The public functions, over the same workflow as the command.

mod decisions;
mod options;
mod running;

use std::path::{Path, PathBuf};

use anyhow::Result;

pub use self::decisions::{ChosenDesign, compare, evaluate, explore, stress, sweep};
pub use self::options::Options;
use self::running::tabulate;
use crate::case::Case;
use crate::monitor::Monitor;
use crate::report::{self, ReportFormat, Style};
use crate::results::{Row, Table};
use crate::templates::Templates;
use crate::workflow::build::Build;
use crate::workflow::{FrontierOptions, ModelFormat, Source, Work};

/// Solves the chosen goals or objective.
///
/// # Errors
/// For options that are invalid or don't fit the case. A row without a plan is no error: see its
/// [`Status`](crate::Status).
pub fn solve(case: &Case, options: &Options) -> Result<Table> {
    let work = match options.alternatives {
        Some((count, distinction)) => Work::alternatives(case, &options.selection, count, distinction)?,
        None => Work::run(case, &options.selection)?,
    };
    tabulate(&Source::in_memory(case), options, work)
}

/// Finds up to `points` undominated points over mean, variance and risk; with
/// [`Recourse::Optimal`](crate::Recourse::Optimal), every undominated design.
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
    let frontier = FrontierOptions::new(case, &options.selection, options.spread, points)?.within(options.within)?;
    tabulate(&Source::in_memory(case), options, Work::frontier(&frontier))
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
    let (jobs, templates) = (options.selection.jobs_to_build(case, &Monitor::default())?, Templates::default());
    let (source, monitor) = (&Source::in_memory(case), &Monitor::default());
    case.remarks.pass_on(options.is_strict, monitor)?;
    Build { source, jobs, format, quadratic, gzip: false, templates, monitor }.write(folder.as_ref())
}

impl Table {
    /// Those that have plans, and those that say why they have none.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The table as the command prints it.
    ///
    /// # Errors
    /// If a plot is asked of a table that can't be drawn, or for a workbook, which is no text.
    pub fn render(&self, format: ReportFormat) -> Result<String> {
        report::render(self, &Style { format, ..Style::default() })
    }

    /// The same in any format. A workbook has the plans too, if they were [kept](Options::keep_plans).
    ///
    /// # Errors
    /// If a plot is asked of a table that can't be drawn.
    pub fn to_bytes(&self, format: ReportFormat) -> Result<Vec<u8>> {
        report::bytes(self, &Style { format, ..Style::default() })
    }
}
