//! `scdgen report`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::output::Printing;
use crate::results::folder;
use crate::workflow::runner::merge_stored;

/// Print a run folder's result again, without solving
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen report results --format latex --standalone > table.tex")]
pub struct Args {
    /// A folder that --out made
    dir: PathBuf,
    #[command(flatten)]
    printing: Printing,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let study = folder::read_study(&args.dir)?;
    let stored = folder::read_outcomes(&args.dir, &study);
    args.printing.result(&merge_stored(&study, stored.outcomes, &stored.damaged))
}
