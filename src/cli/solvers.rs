//! `scdgen solvers`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Printing;
use crate::workflow::installed_solvers;

/// Show which solvers are installed, their versions, and how to get the rest
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen solvers --format json")]
pub struct SolversArgs {
    /// A solvers.toml that adds solvers or changes the built-in ones
    #[arg(long, value_name = "FILE", alias = "solvers")]
    solvers_file: Option<PathBuf>,
    #[command(flatten)]
    printing: Printing,
}

pub fn run(args: &SolversArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let document = installed_solvers(args.solvers_file.as_deref())?;
    args.printing.print_document(&document, &invocation.monitor)
}
