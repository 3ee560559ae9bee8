//! `scdgen report`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::invocation::Invocation;
use super::output::Printing;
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

pub fn run(args: &ReportArgs, invocation: &Invocation) -> Result<ExitCode> {
    args.printing.result(&stored_result(&args.dir)?, &invocation.monitor)
}
