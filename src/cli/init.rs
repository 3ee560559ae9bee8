//! `scdgen init`

use std::path::PathBuf;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use crate::export::{CaseFiles, Example};

/// Write a starter case
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  scdgen init my-case\n  scdgen init wine.xlsx --example wine")]
pub struct InitArgs {
    /// The folder to write, or a workbook if it ends in .xlsx
    #[arg(value_name = "DIR")]
    target: PathBuf,
    /// The case to start from
    #[arg(long, value_name = "NAME", default_value = "starter")]
    example: Example,
    /// Write one workbook, DIR/case.xlsx, in place of CSV files
    #[arg(long)]
    xlsx: bool,
}

pub fn run(args: &InitArgs, invocation: &Invocation) -> anyhow::Result<ExitStatus> {
    let files = args
        .example
        .files_for(args.xlsx || CaseFiles::names_workbook(&args.target))?;
    if args.xlsx && !CaseFiles::names_workbook(&args.target) {
        files.save_as_workbook_in(&args.target)?;
    } else {
        files.save(&args.target)?;
    }

    invocation.monitor.remark(format_args!(
        "Wrote {0}. Solve it with: scdgen run {0}",
        args.target.display()
    ));
    Ok(ExitStatus::Success)
}
