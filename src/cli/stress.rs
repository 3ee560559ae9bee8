//! `scdgen stress`

use std::path::PathBuf;

use anyhow::Result;

use super::cluster::OnCluster;
use super::exit::ExitStatus;
use super::flags::{Given, Measures, Solve};
use super::invocation::Invocation;
use super::output::Output;
use crate::objectives::Recourse;
use crate::workflow::Work;

/// Take each supplier and facility of a design out in turn, and rank them by the harm that does
#[derive(clap::Args)]
#[command(after_help = "Without --open or --design, it is the design of least mean.\n\n\
    Example:\n  scdgen stress cases/wine --open F,G")]
pub struct StressArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solve: Solve,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    cluster: OnCluster,
}

pub fn run(args: &StressArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let source = invocation.load_for(&args.case, &args.output)?;
    let design = args.given.design(invocation.reading.is_strict);
    let work = Work::stress(
        &source.case,
        &args.measures.selection(Some(Recourse::Optimal)),
        &design,
        &invocation.monitor,
    )?;
    let end = invocation.solve(
        &source,
        work,
        args.solve.solving(None)?,
        args.cluster.scheduling(),
        &args.output,
    )?;
    invocation.show(end, &args.output.printing)
}
