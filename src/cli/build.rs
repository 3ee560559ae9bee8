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

/// This file in the current folder names the case that `run` takes when it is given none.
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

/// The path in [`LAST_BUILD`], or `None` if there is no such file or scdgen didn't write it.
fn read_last_build() -> Option<String> {
    let text = std::fs::read_to_string(LAST_BUILD).ok()?;
    let path = text.strip_prefix(LAST_BUILD_HEADER)?;
    Some(path.to_owned())
}

fn write_last_build(case: &Path) {
    let is_foreign_file = read_last_build().is_none() && Path::new(LAST_BUILD).exists();
    if is_foreign_file {
        return;
    }
    let text = format!("{LAST_BUILD_HEADER}{}", case.display());
    // A read-only current folder is no reason to fail a build.
    drop(std::fs::write(LAST_BUILD, text));
}

pub fn last_built_case(monitor: &Monitor) -> Result<PathBuf> {
    let path = read_last_build().context("name a case: this folder isn't one, and none has been built from it")?;
    monitor.note(format_args!("taking {path}, the case last built from this folder"));
    Ok(path.into())
}

pub fn run(args: &BuildArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let (format, quadratic) = format_for(&args.solver.with_absolute_path()?, args.format)?;
    let source = &invocation.load_to_solve(&args.case, &args.selection.measures)?;
    let templates = Templates::from_option(args.templates.as_deref())?;
    let monitor = &invocation.monitor;
    let jobs = args.selection.jobs_to_build(&source.case, monitor)?;

    let build = Build {
        source,
        jobs,
        format,
        quadratic,
        gzip: args.gzip,
        templates,
        monitor,
    };
    let files = build.write(&args.out)?;

    if let Some(path) = &source.path {
        write_last_build(path);
    }
    print_lines(files.iter().map(|file| file.display()))
}
