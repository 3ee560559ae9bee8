//! `scdgen collect`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Output;
use crate::options::Solving;
use crate::workflow::collect::Collect;

/// Read the solutions that were made elsewhere for a build, verify them, and print the Pareto table
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  scdgen build cases/wine --format nl --goal 2 --out models\n  \
    scip models/goal-2.nl -AMPL\n  scdgen collect models"
)]
pub struct CollectArgs {
    /// A folder that `scdgen build` made, with a .sol file beside each model
    dir: PathBuf,
    /// Search on from each solution until its row is proven and Pareto-optimal
    #[arg(long)]
    prove: bool,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &CollectArgs, invocation: &Invocation) -> Result<ExitStatus> {
    // A mistake in the flags for output is better found before the work than after.
    args.output.printing.style()?;

    let collect = Collect {
        folder: &args.dir,
        prove: args.prove,
        solving: invocation.solving(&args.solving)?,
        threads: invocation.threads,
        out: args.output.out.as_deref(),
        keeps_plans: args.output.printing.needs_plans(),
        reading: &invocation.reading,
        monitor: &invocation.monitor,
    };
    invocation.show(collect.run()?, &args.output.printing)
}
