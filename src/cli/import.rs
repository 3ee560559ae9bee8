//! `scdgen import`

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::print;
use crate::case::Case;
use crate::input::draft_settings;
use crate::new_file::create_all;

/// Look at a folder of your own files, and draft the case.toml that maps them; each guess in it warns until you remove it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen import from-erp\n  scdgen check from-erp")]
pub struct ImportArgs {
    /// A folder of CSV files and workbooks, which stay untouched
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// Print the draft, and write nothing
    #[arg(long)]
    print: bool,
}

pub fn run(args: &ImportArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let draft = draft_settings(&args.dir)?;
    if args.print {
        print(draft.text)?;
        return Ok(ExitStatus::Success);
    }

    let monitor = &invocation.monitor;
    let path = args.dir.join("case.toml");
    create_all(&[(&path, &draft.text)]).context("the draft isn't saved, and --print would show it")?;
    monitor.remark(format_args!(
        "Wrote {}. Guesses to check: {}. Choices to make: {}. Tables left unread, in whole or part: {}.",
        path.display(),
        draft.guesses,
        draft.choices.len(),
        draft.unread
    ));
    for question in &draft.choices {
        monitor.remark(format_args!("To choose: {question}"));
    }

    match Case::load_as(&args.dir, &invocation.reading) {
        Ok(case) => case.remarks.pass_on(invocation.reading.is_strict, monitor)?,
        Err(mistakes) if invocation.reading.is_strict => return Err(mistakes),
        Err(mistakes) => monitor.complain(format_args!("The case can't be read yet:\n{mistakes:#}")),
    }
    Ok(ExitStatus::Success)
}
