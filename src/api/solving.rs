//! The best design for each goal, and the trade-offs between the objectives.

use anyhow::Result;

use super::options::Options;
use crate::case::Case;
use crate::input::TableInput;
use crate::results::Table;
use crate::workflow::goal_weights::{Units, goal_weights};
use crate::workflow::{FrontierOptions, Source, Work};

/// Solves the chosen goals or objective, as `scdgen run` does.
///
/// # Errors
/// See [the crate's errors](crate#errors). A row without a plan is no error: see its [`Status`](crate::Status).
pub fn solve(case: &Case, options: &Options) -> Result<Table> {
    options.tabulate(Source::of(case), |_, _| match options.alternatives {
        Some((count, distinction)) => Work::alternatives(case, &options.selection, count, distinction),
        None => Work::run(case, &options.selection),
    })
}

/// Finds up to `points` undominated points over mean, variance and risk.
///
/// With [`Recourse::Optimal`](crate::Recourse::Optimal) it lists undominated designs, however many they are. Where
/// several have the same figures it gives one. The list is known to be complete only if its rows are
/// [`Optimal`](crate::Status::Optimal). If a time limit or the size of the case stopped the search, they are
/// [`Feasible`](crate::Status::Feasible), and a [note](Table::notes) says how far it got.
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
/// As [`solve`], and for a solver that fails on the payoff table.
pub fn frontier(case: &Case, options: &Options, points: usize) -> Result<Table> {
    options.tabulate(Source::of(case), |_, _| {
        let mut frontier =
            FrontierOptions::new(case, &options.selection, options.spread, points)?.within(options.within)?;
        frontier.scalarization = options.scalarization;
        Ok(Work::frontier(&frontier))
    })
}

/// Turns pairwise comparisons of the objectives into weights for goals.csv, by Saaty's method. The table has the sheet
/// `weights` and the [fact](Table::fact) `consistency_ratio`.
///
/// # Errors
/// [`Mistakes`](crate::Mistakes) in the matrix, or units that don't fit it.
pub fn weights(comparisons: &TableInput, units: Units, options: &Options) -> Result<Table> {
    options.watch(|monitor| {
        if let Units::OfCase(case) = units {
            case.remarks.pass_on(options.is_strict, monitor)?;
        }
        let settings = || options.solving.settings(None, options.jobs, monitor);
        let starts = &options.solving.starts;
        goal_weights(comparisons, units, &options.selection, settings, starts, monitor).map(Table::of_document)
    })
}
