//! `scdgen templates`

use std::path::PathBuf;

use anyhow::Result;

use super::exit::ExitStatus;
use super::invocation::Invocation;
use crate::templates::write_built_in;

/// Write out the built-in templates and solvers.toml, to change and pass back
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen templates mine\n  scdgen run cases/wine --format latex --templates mine")]
pub struct TemplatesArgs {
    /// The folder to write in
    dir: PathBuf,
}

pub fn run(args: &TemplatesArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let count = write_built_in(&args.dir)?;
    invocation
        .monitor
        .remark(format_args!("Wrote {count} files in {}.", args.dir.display()));
    Ok(ExitStatus::Success)
}
