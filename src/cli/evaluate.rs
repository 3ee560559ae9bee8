//! `scdgen evaluate`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::flags::{Measures, Solve};
use super::invocation::Invocation;
use super::output::Output;
use crate::objectives::Recourse;
use crate::workflow::Work;

/// Cost a given design: each scenario's breakdown, fill rate, utilisation and expansions
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen evaluate cases/wine --open F,G --budget 2200000")]
pub struct EvaluateArgs {
    /// A folder of tables, or an .xlsx workbook
    case: PathBuf,
    /// The facilities that are built, joined by commas or `|`
    #[arg(long, value_name = "NAMES", required = true)]
    open: Vec<String>,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solve: Solve,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &EvaluateArgs, invocation: &Invocation) -> Result<ExitCode> {
    let (source, selection) = (invocation.load(&args.case)?, args.measures.selection(Recourse::Optimal));
    let work = Work::evaluate(&source.case, &selection, &args.open, &invocation.monitor)?;
    let end = invocation.solve(&source, work, args.solve.solving(None)?, Default::default(), &args.output)?;
    invocation.show(end, &args.output.printing)
}
