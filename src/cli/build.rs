//! `scdgen build`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::print_lines;
use crate::monitor::Monitor;
use crate::options::{ModelFormat, Selection, SolverChoice};
use crate::templates::Templates;
use crate::workflow::build::{Build, format_for};

/// In the current folder: the case that `run` takes when it is given none.
const LAST_BUILD: &str = ".scdgen-last-build";
const LAST_BUILD_HEADER: &str = "# scdgen run takes this case when it is given none\n";

/// Write a model file for each goal, for any solver on any machine
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen build cases/wine --format nl --goal 2 --out models")]
pub struct BuildArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// The kind of file [default: the solver's preferred one, or mps]
    #[arg(long)]
    format: Option<ModelFormat>,
    /// The folder to write in
    #[arg(long, value_name = "DIR", default_value = "scdgen-build")]
    out: PathBuf,
    /// Compress the model files
    #[arg(long)]
    gzip: bool,
    /// A folder of templates that override the built-in ones
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    solver: SolverChoice,
}

fn remembered() -> Option<String> {
    Some(
        std::fs::read_to_string(LAST_BUILD)
            .ok()?
            .strip_prefix(LAST_BUILD_HEADER)?
            .to_owned(),
    )
}

pub fn last_built_case(monitor: &Monitor) -> Result<PathBuf> {
    let path = remembered().context("name a case: this folder isn't one, and none has been built from it")?;
    monitor.remark(format_args!(
        "note: taking {path}, the case last built from this folder"
    ));
    Ok(path.into())
}

pub fn run(args: &BuildArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let (format, quadratic) = format_for(&args.solver.with_absolute_path()?, args.format)?;
    let source = &invocation.load(&args.case)?;
    let templates = Templates::from_option(args.templates.as_deref())?;
    let jobs = args.selection.jobs_to_build(&source.case, &invocation.monitor)?;
    let monitor = &invocation.monitor;
    let files = Build {
        source,
        jobs,
        format,
        quadratic,
        gzip: args.gzip,
        templates,
        monitor,
    }
    .write(&args.out)?;
    if let Some(path) = source
        .path
        .as_ref()
        .filter(|_| remembered().is_some() || !Path::new(LAST_BUILD).exists())
    {
        // A read-only current folder is no reason to fail a build.
        drop(std::fs::write(
            LAST_BUILD,
            format!("{LAST_BUILD_HEADER}{}", path.display()),
        ));
    }
    print_lines(files.iter().map(|file| file.display()))
}
