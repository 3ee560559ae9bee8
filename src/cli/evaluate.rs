//! `scdgen evaluate`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::flags::{Given, Measures, Solve};
use super::invocation::Invocation;
use super::output::Output;
use crate::objectives::Recourse;
use crate::workflow::{EvaluationOptions, Work};

/// Cost a given design: each scenario, each facility, the cost to serve each customer, and what more capacity is worth
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("which").args(["open", "design"]).required(true))]
#[command(after_help = "Example:\n  scdgen evaluate cases/wine --open F,G --budget 2200000")]
pub struct EvaluateArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    #[command(flatten)]
    given: Given,
    /// Where the bands of delivery distance end, such as 100,300,600 [default: round steps]
    #[arg(long, value_name = "DISTANCES", value_delimiter = ',')]
    bands: Vec<f64>,
    /// How many binding capacities to work out the worth of [default: as many as take a few seconds]
    #[arg(long, value_name = "N")]
    capacities: Option<usize>,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solve: Solve,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &EvaluateArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let source = invocation.load_for(&args.case, &args.output)?;
    let selection = args.measures.selection(Some(Recourse::Optimal));
    // A CSV of one table wants all of the capacities, or has no place for any.
    let sheet = args.output.printing.csv_sheet().filter(|_| args.output.out.is_none());
    let wanted = sheet.map(|sheet| if sheet == Some("capacities") { usize::MAX } else { 0 });
    let details = EvaluationOptions {
        bands: args.bands.clone(),
        capacities: args.capacities.or(wanted),
    };
    let design = args.given.design(invocation.reading.is_strict);
    let work = Work::evaluate(&source.case, &selection, &design, &details, &invocation.monitor)?;
    let end = invocation.solve(
        &source,
        work,
        args.solve.solving(None)?,
        Default::default(),
        &args.output,
    )?;
    invocation.show(end, &args.output.printing)
}
