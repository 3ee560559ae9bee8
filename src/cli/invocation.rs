//! What every command is given besides its own arguments.

use std::ffi::OsString;
use std::path::Path;

use anyhow::Result;

use super::exit::ExitStatus;
use super::output::{Output, Printing};
use crate::input::Reading;
use crate::monitor::Monitor;
use crate::workflow::cluster::Scheduling;
use crate::workflow::{RunEnd, Runner, Solving, Source, Work};

pub struct Invocation {
    pub monitor: Monitor,
    /// `--jobs`
    pub threads: Option<usize>,
    /// `--strict` and `--allow-dir`
    pub reading: Reading,
    /// How a cluster's task starts this same program.
    pub command: Vec<OsString>,
}

impl Invocation {
    pub fn load(&self, case: &Path) -> Result<Source<'static>> {
        Source::load(case, None, None, &self.reading, &self.monitor)
    }

    /// For work that may be resumed.
    pub fn load_for(&self, case: &Path, output: &Output) -> Result<Source<'static>> {
        Source::load(case, None, output.out.as_deref(), &self.reading, &self.monitor)
    }

    pub fn solve(
        &self,
        source: &Source,
        work: Work,
        solving: Solving,
        scheduling: Scheduling,
        output: &Output,
    ) -> Result<RunEnd> {
        // A mistake in these is better found before the work than after.
        output.printing.style()?;
        let threads = self.threads;
        let out = output.out.as_deref();
        let scheduling = Scheduling {
            command: self.command.clone(),
            ..scheduling
        };
        let keeps_plans = output.printing.needs_plans();
        Runner {
            source,
            solving,
            threads,
            out,
            keeps_plans,
            scheduling,
            monitor: &self.monitor,
        }
        .run(work)
    }

    pub fn show(&self, end: RunEnd, printing: &Printing) -> Result<ExitStatus> {
        match end {
            RunEnd::Result { table, error } => {
                let code = printing.result(&table, &self.monitor)?;
                error.map_or(Ok(code), Err)
            }
            RunEnd::LeftToOthers(lines) => super::output::print_lines(lines),
        }
    }
}
