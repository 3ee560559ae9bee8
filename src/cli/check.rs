//! `scdgen check`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::invocation::Invocation;
use super::output::Printing;
use crate::workflow::check::check;

/// Validate a case, reporting every mistake, and print the size of its model
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen check cases/wine")]
pub struct CheckArgs {
    /// A folder of tables, or a workbook
    #[arg(default_value = ".")]
    case: PathBuf,
    #[command(flatten)]
    printing: Printing,
}

pub fn run(args: &CheckArgs, invocation: &Invocation) -> Result<ExitCode> {
    let mut source = invocation.load(&args.case)?;
    let warnings = source.case.check_what_ifs(source.case.what_ifs()?)?;
    source.warn(warnings, invocation.reading.is_strict, &invocation.monitor)?;
    args.printing.document(&check(&source.case)?, &invocation.monitor)
}
