//! `scdgen weights`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Printing;
use crate::input::TableInput;
use crate::options::{Measures, Solving};
use crate::results::Document;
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
    let monitor = &invocation.monitor;
    let source = args
        .case
        .as_ref()
        .map(|path| invocation.load_to_solve(path, &args.measures))
        .transpose()?;
    let units = match &source {
        Some(source) => Units::OfCase(&source.case),
        None => Units::Given(&args.units),
    };

    let settings = || invocation.settings(&args.solving);
    let comparisons = TableInput::file(&args.comparisons);
    let selection = args.measures.with_recourse(None);
    let mut document = goal_weights(&comparisons, units, &selection, settings, &args.solving.starts, monitor)?;

    if args.printing.is_csv() {
        move_facts_into_sheet(&mut document);
    }
    args.printing.print_document(&document, monitor)
}

/// CSV holds only one table, so each fact becomes a column of the document's only sheet.
fn move_facts_into_sheet(document: &mut Document) {
    let [sheet] = document.sheets.as_mut_slice() else {
        return;
    };
    for (key, cell) in document.facts.drain(..) {
        sheet.columns.push(key);
        for row in &mut sheet.rows {
            row.push(cell.clone());
        }
    }
}
