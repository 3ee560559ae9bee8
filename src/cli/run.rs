//! `scdgen run`

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::cluster::OnCluster;
use super::exit::ExitStatus;
use super::flags::{Select, Solve};
use super::invocation::Invocation;
use super::output::Output;
use crate::case::Distinction;
use crate::workflow::Work;

/// Solve a case's goals, or minimise one objective, and print the Pareto table
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen run cases/wine --goal 2 --goal 29 --format csv --out results")]
pub struct RunArgs {
    /// A folder of tables, or a workbook [default: this folder, or the case last built from it]
    case: Option<PathBuf>,
    /// Give the N best designs for each goal, in order
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    alternatives: Option<u16>,
    /// What the alternatives must differ in
    #[arg(long, value_name = "WHAT", default_value = "all", requires = "alternatives")]
    distinct: Distinction,
    #[command(flatten)]
    select: Select,
    #[command(flatten)]
    solve: Solve,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    cluster: OnCluster,
}

pub fn run(args: &RunArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let path = match &args.case {
        Some(path) => path.clone(),
        None if crate::input::is_case(Path::new(".")) => PathBuf::from("."),
        None => super::build::last_built_case(&invocation.monitor)?,
    };
    let source = invocation.load_for(&path, &args.output)?;
    let work = match args.alternatives {
        Some(count) => Work::alternatives(&source.case, &args.select.selection(), count.into(), args.distinct)?,
        None => Work::run(&source.case, &args.select.selection())?,
    };
    let solving = args.solve.solving(args.output.printing.templates.as_deref())?;
    let end = invocation.solve(&source, work, solving, args.cluster.scheduling(), &args.output)?;
    invocation.show(end, &args.output.printing)
}
