//! What every solving function does with its options: check them, run the work, and hand over what came of it.

use std::fmt::{self, Display};
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::case::Case;
use crate::errors::{Cancelled, InvalidOption, blame_options};
use crate::monitor::Monitor;
use crate::options::{Executor, MOST_THREADS, Options};
use crate::questions::{NamedDesign, Work};
use crate::results::Table;
use crate::workflow::{RunEnd, Runner, Source, stored_result};

/// Each thread gets as much stack as the main thread has, on which the command does its work.
pub const STACK_BYTES: usize = 8 << 20;

/// The work stopped part of the way. The error's cause says why, and may be [`Cancelled`].
#[derive(Debug)]
pub struct Unfinished(Table);

impl Unfinished {
    /// The rows that were finished. The others are there too, without a plan.
    pub fn table(&self) -> &Table {
        &self.0
    }
}

impl Display for Unfinished {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("the work is unfinished")
    }
}

impl Options {
    /// Runs `work` with a monitor that reports to the caller's callbacks, on as many threads as `jobs` asks for.
    pub(super) fn watch<T: Send>(&self, work: impl FnOnce(&Monitor) -> Result<T> + Send) -> Result<T> {
        let monitor = self.watching.monitor();
        monitor.cancellation.check()?;

        let result = match self.jobs {
            Some(jobs) => thread_pool(jobs)?.install(|| work(&monitor)),
            None => work(&monitor),
        };
        result.map_err(|error| self.blame_cancellation(error))
    }

    /// Once the work has been asked to stop, any error counts as [`Cancelled`], because a solver that is stopped may
    /// report that as a failure of its own.
    fn blame_cancellation(&self, error: anyhow::Error) -> anyhow::Error {
        let is_explained = error.is::<Cancelled>() || error.is::<Unfinished>();
        if self.watching.cancellation.is_requested() && !is_explained {
            Cancelled.into()
        } else {
            error
        }
    }

    /// The path is made absolute, since a table reads its plans from there later.
    pub(super) fn run_folder(&self) -> Result<Option<PathBuf>> {
        let Some(out) = &self.out else {
            return Ok(None);
        };
        let folder = std::path::absolute(out).map_err(|error| blame_options(error.into()))?;
        Ok(Some(folder))
    }

    /// The table that a run ended with. If the run stopped early, the error carries its rows as [`Unfinished`].
    pub(super) fn table_of(&self, end: RunEnd) -> Result<Table> {
        let out = self.run_folder()?;
        match end {
            RunEnd::Result { table, error } => match error {
                None => Ok(*table),
                Some(error) => Err(self.blame_cancellation(error).context(Unfinished(*table))),
            },
            RunEnd::LeftToOthers(_) => stored_result(&out.unwrap_or_default()),
        }
    }

    /// Checks the options, has `ask` turn them into work, and runs that work.
    pub(super) fn tabulate(
        &self,
        source: Source,
        ask: impl FnOnce(&Case, &Monitor) -> Result<Work> + Send,
    ) -> Result<Table> {
        self.tabulate_design(source, None, ask)
    }

    /// Passes on the remarks about a case, and gives it the notice that applies.
    pub(super) fn prepare<'s>(
        &self,
        source: Source<'s>,
        design: Option<&NamedDesign>,
        monitor: &Monitor,
    ) -> Result<Source<'s>> {
        source.case.remarks.pass_on(self.is_strict, monitor)?;
        source
            .with_notice(&self.selection.measures, design, self.is_strict, monitor)
            .map_err(blame_options)
    }

    /// As [`Self::tabulate`], for work on a design that may need a notice.
    pub(super) fn tabulate_design(
        &self,
        source: Source,
        design: Option<&NamedDesign>,
        ask: impl FnOnce(&Case, &Monitor) -> Result<Work> + Send,
    ) -> Result<Table> {
        self.watch(|monitor| {
            let mut source = self.prepare(source, design, monitor)?;
            self.check_cluster(&source).map_err(blame_options)?;

            let work = ask(&source.case, monitor).map_err(blame_options)?;
            source
                .warn(work.warnings.clone(), self.is_strict, monitor)
                .map_err(blame_options)?;

            let out = self.run_folder()?;
            let runner = Runner {
                source: &source,
                solving: self.solving.with_absolute_paths()?,
                threads: self.jobs,
                out: out.as_deref(),
                keeps_plans: self.keeps_plans,
                scheduling: self.scheduling.clone(),
                monitor,
            };
            self.table_of(runner.run(work)?)
        })
    }

    fn check_cluster(&self, source: &Source) -> Result<()> {
        if self.scheduling.executor == Executor::Local {
            return Ok(());
        }
        ensure!(self.out.is_some(), "work on a cluster needs a run folder; give `out`");
        ensure!(
            source.path.is_some(),
            "a cluster's tasks read the case from its files; save it, and load it from there"
        );
        ensure!(
            !self.scheduling.command.is_empty(),
            "a cluster's command needs a program"
        );
        Ok(())
    }
}

fn thread_pool(jobs: usize) -> Result<rayon::ThreadPool> {
    ensure!(jobs > 0, InvalidOption("jobs must be at least 1".to_owned()));
    let builder = rayon::ThreadPoolBuilder::new()
        .num_threads(jobs.min(MOST_THREADS))
        .stack_size(STACK_BYTES);
    Ok(builder.build()?)
}
