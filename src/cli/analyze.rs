//! `scdgen analyze`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::flags::{Measures, Solve};
use super::invocation::Invocation;
use super::output::Output;
use crate::objectives::Recourse;
use crate::workflow::Work;

/// Print the payoff table, and the value of perfect information (EVPI), of the stochastic solution (VSS) and of foresight
#[derive(clap::Args)]
#[command(
    alias = "analyse",
    after_help = "Example:\n  scdgen analyze cases/wine --format json"
)]
pub struct AnalyzeArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// Whether the payoff table's plans may waste money [default: as in case.toml, or else free]
    #[arg(long)]
    recourse: Option<Recourse>,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solve: Solve,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &AnalyzeArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let source = invocation.load_for(&args.case, &args.output)?;
    let work = Work::analyze(&source.case, &args.measures.selection(args.recourse))?;
    let end = invocation.solve(
        &source,
        work,
        args.solve.solving(None)?,
        Default::default(),
        &args.output,
    )?;
    invocation.show(end, &args.output.printing)
}
