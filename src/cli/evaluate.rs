//! `scdgen evaluate`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::flags::{Measures, Solve};
use super::invocation::Invocation;
use super::output::Output;
use crate::objectives::Recourse;
use crate::workflow::{NamedDesign, Work};

/// Cost a given design: each scenario's breakdown, fill rate, utilisation and expansions
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen evaluate cases/wine --open F,G --budget 2200000")]
pub struct EvaluateArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// The facilities that are open, joined by commas or `|`, such as "Lyon (large)"; their timing and any other decisions are chosen for the least mean
    #[arg(long, value_name = "NAMES", required_unless_present = "design")]
    open: Vec<String>,
    /// A plan's design.csv, which lists every decision
    #[arg(long, value_name = "FILE", conflicts_with = "open")]
    design: Option<PathBuf>,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solve: Solve,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &EvaluateArgs, invocation: &Invocation) -> Result<ExitCode> {
    let (source, selection) =
        (invocation.load_for(&args.case, &args.output)?, args.measures.selection(Recourse::Optimal));
    let design =
        NamedDesign { open: args.open.clone(), file: args.design.clone(), is_strict: invocation.reading.is_strict };
    let work = Work::evaluate(&source.case, &selection, &design, &invocation.monitor)?;
    let end = invocation.solve(&source, work, args.solve.solving(None)?, Default::default(), &args.output)?;
    invocation.show(end, &args.output.printing)
}
