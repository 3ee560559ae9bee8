//! `scdgen aggregate`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Printing;
use crate::derive::Aggregation;
use crate::options::{Measures, Solving};
use crate::workflow::aggregation::SmallerCase;

/// Write a smaller case, with zones, product families or fewer scenarios, and measure how far its costs are off
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen aggregate cases/bakery --zones 8 --products family --out smaller")]
pub struct AggregateArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// The folder to write, or a workbook if it ends in .xlsx
    #[arg(long, value_name = "NEW_CASE")]
    out: PathBuf,
    #[command(flatten)]
    aggregation: Aggregation,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    printing: Printing,
}

pub fn run(args: &AggregateArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let source = invocation.load(&args.case)?;
    let settings = invocation.settings(&args.solving)?;
    args.printing.style()?;

    // The case is saved first, as to cost a design on a very large one may take longer than its owner will wait.
    let smaller = SmallerCase::of(&source.case, &args.aggregation)?;
    smaller.files.save(&args.out)?;
    invocation.monitor.remark(format_args!("Wrote {}.", args.out.display()));

    let document = smaller.describe(&source.case, &args.measures.operating(), &settings)?;
    args.printing.print_document(&document, &invocation.monitor)
}
