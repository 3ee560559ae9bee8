//! `scdgen tidy`

use std::path::PathBuf;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use crate::export::CaseFiles;

/// Write a case again as clean tables, to see exactly how it is read
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen tidy from-erp.xlsx --out clean")]
pub struct TidyArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// The folder to write, or a workbook if it ends in .xlsx
    #[arg(long, value_name = "NEW_CASE")]
    out: PathBuf,
}

pub fn run(args: &TidyArgs, invocation: &Invocation) -> anyhow::Result<ExitStatus> {
    let (files, remarks) = CaseFiles::tidied(&args.case, &invocation.reading)?;
    remarks.pass_on(invocation.reading.is_strict, &invocation.monitor)?;
    files.save(&args.out)?;
    invocation.monitor.remark(format_args!("Wrote {}.", args.out.display()));
    Ok(ExitStatus::Success)
}
