//! `scdgen templates`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::invocation::Invocation;
use crate::new_file;
use crate::templates::BUILT_IN;

/// Write out the built-in templates and solvers.toml, to change and pass back
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen templates mine\n  scdgen run cases/wine --format latex --templates mine")]
pub struct TemplatesArgs {
    /// The folder to write in
    dir: PathBuf,
}

pub fn run(args: &TemplatesArgs, invocation: &Invocation) -> Result<ExitCode> {
    let texts = BUILT_IN.iter().copied().chain([("solvers.toml", include_str!("../../solvers.toml"))]);
    let files: Vec<_> = texts.map(|(name, text)| (args.dir.join(name), text)).collect();
    new_file::create_all(&files)?;
    invocation.monitor.remark(format_args!("Wrote {} files in {}.", files.len(), args.dir.display()));
    Ok(ExitCode::SUCCESS)
}
