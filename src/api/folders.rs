//! Build folders, whose models are solved elsewhere, and run folders, which keep results.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::case::Case;
use crate::errors::blame_options;
use crate::input::Reading;
use crate::monitor::Monitor;
use crate::options::{ModelFormat, Options};
use crate::results::Table;
use crate::templates::Templates;
use crate::workflow::build::{Build, format_for};
use crate::workflow::collect::Collect;
use crate::workflow::task::run_task;
use crate::workflow::{Source, missing_tasks, stored_result};

/// Writes a model for each chosen goal into a folder that [`collect`] can read solutions from. Returns each model's
/// main file. The folder has its own copy of the case.
///
/// ```
/// use scdgen::{Case, ModelFormat, Options};
///
/// let (case, folder) = (Case::load("cases/wine")?, tempfile::tempdir()?);
/// let files = scdgen::build(&case, &Options::default().goal("2"), ModelFormat::Mps, folder.path())?;
/// assert_eq!(files, [folder.path().join("goal-2.mps")]);
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// For invalid options, or files that can't be written.
pub fn build(case: &Case, options: &Options, format: ModelFormat, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let folder = folder.as_ref();
    options.watch(|monitor| {
        let without_path = Source {
            path: None,
            ..Source::of(case)
        };
        let source = &options.prepare(without_path, None, monitor)?;
        let (_, quadratic) = format_for(&options.solving.choice, None)?;
        let jobs = options
            .selection
            .jobs_to_build(&source.case, monitor)
            .map_err(blame_options)?;
        let templates = Templates::from_option(options.solving.model_templates.as_deref())?;

        let build = Build {
            source,
            jobs,
            format,
            quadratic,
            gzip: options.gzip,
            templates,
            monitor,
        };
        build.write(folder)
    })
}

impl Options {
    /// The format that its solver prefers, or MPS if it names none. With `asked`, that format if the solver reads it.
    ///
    /// # Errors
    /// For a solver that is unknown, or doesn't read the format.
    pub fn format_to_build(&self, asked: Option<ModelFormat>) -> Result<ModelFormat> {
        let (format, _) = format_for(&self.solving.choice, asked).map_err(blame_options)?;
        Ok(format)
    }

    /// How to read the case that a run folder or a build folder points to.
    fn reading(&self) -> Reading {
        Reading {
            is_strict: self.is_strict,
            ..Reading::allowing(&self.allowed)
        }
    }
}

/// Reads the solutions that were made elsewhere for a [`build`], and checks each against the case. The rows are
/// [`Feasible`](crate::Status::Feasible) at best, unless the options say to [prove](Options::prove) them.
///
/// # Errors
/// [`FolderMismatch`](crate::FolderMismatch) if the case has changed since the build. A solution that is missing or
/// refused is no error, but a row without a plan.
pub fn collect(folder: impl AsRef<Path>, options: &Options) -> Result<Table> {
    let folder = folder.as_ref();
    let out = options.run_folder()?;
    options.watch(|monitor| {
        let collect = Collect {
            folder,
            prove: options.prove,
            solving: options.solving.with_absolute_paths()?,
            threads: options.jobs,
            out: out.as_deref(),
            keeps_plans: options.keeps_plans,
            reading: &options.reading(),
            monitor,
        };
        options.table_of(collect.run()?)
    })
}

/// A [run folder's](Options::out) result as it stands, with its plans. Nothing is solved.
///
/// # Errors
/// For a folder that is no run folder, is damaged, or is of a later release.
pub fn report(folder: impl AsRef<Path>) -> Result<Table> {
    stored_result(&std::path::absolute(folder)?)
}

/// The tasks of a run folder that are not yet done.
///
/// # Errors
/// As [`report`].
pub fn tasks(folder: impl AsRef<Path>) -> Result<Vec<usize>> {
    missing_tasks(folder.as_ref(), &Monitor::default())
}

/// Does one task of a run folder, with the solver and the limits that were stored there. Repeating it is safe. Says
/// whether each of its rows has a plan.
///
/// # Errors
/// As [`report`], and [`FolderMismatch`](crate::FolderMismatch) if the case has changed since the work was planned.
pub fn task(folder: impl AsRef<Path>, index: usize, options: &Options) -> Result<bool> {
    let folder = folder.as_ref();
    options.watch(|monitor| run_task(folder, index, options.jobs, &options.reading(), monitor))
}
