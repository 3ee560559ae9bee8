//! `scdgen weights`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Printing;
use crate::input::TableInput;
use crate::options::{Measures, Solving};
use crate::report::ReportFormat;
use crate::workflow::goal_weights::{Units, goal_weights};

/// Turn pairwise comparisons of the objectives into goal weights, by Saaty's method
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen weights comparisons.csv --case cases/wine --budget 2200000")]
pub struct WeightsArgs {
    /// A square matrix: how many times as important the row's objective is as the column's
    comparisons: PathBuf,
    /// Take each objective's unit and goal from this case's payoff table
    #[arg(long, value_name = "CASE", conflicts_with = "units")]
    case: Option<PathBuf>,
    /// A comparable amount of each objective, in the matrix's order, such as its range or goal
    #[arg(long, value_name = "AMOUNTS", value_delimiter = ',')]
    units: Vec<f64>,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    printing: Printing,
}

pub fn run(args: &WeightsArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let source = args.case.as_ref().map(|path| invocation.load(path)).transpose()?;
    let monitor = &invocation.monitor;
    let units = source
        .as_ref()
        .map_or(Units::Given(&args.units), |source| Units::OfCase(&source.case));
    let settings = || invocation.settings(&args.solving);
    let comparisons = TableInput::file(&args.comparisons);
    let selection = args.measures.with_recourse(None);
    let mut document = goal_weights(&comparisons, units, &selection, settings, &args.solving.starts, monitor)?;
    if let (ReportFormat::Csv, [sheet]) = (args.printing.format, document.sheets.as_mut_slice()) {
        // One table must hold it all.
        for (key, cell) in document.facts.drain(..) {
            sheet.columns.push(key);
            sheet.rows.iter_mut().for_each(|row| row.push(cell.clone()));
        }
    }
    args.printing.document(&document, &invocation.monitor)
}
