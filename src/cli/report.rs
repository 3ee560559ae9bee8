//! `scdgen report`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Printing;
use crate::case::Remarks;
use crate::workflow::stored_result;

/// Print a run folder's result again, without solving
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen report results --format latex --standalone > table.tex")]
pub struct ReportArgs {
    /// A folder that --out made
    dir: PathBuf,
    #[command(flatten)]
    printing: Printing,
}

pub fn run(args: &ReportArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let table = stored_result(&args.dir)?;
    let remarks = Remarks {
        warnings: table.summary.warnings.clone(),
        ..Remarks::default()
    };
    remarks.pass_on(invocation.reading.is_strict, &invocation.monitor)?;
    args.printing.print_table(&table, &invocation.monitor)
}
