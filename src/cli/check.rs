//! `scdgen check`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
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

pub fn run(args: &CheckArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let source = invocation.load(&args.case)?;
    let document = check(source, invocation.reading.is_strict, &invocation.monitor)?;
    args.printing.print_document(&document, &invocation.monitor)
}
