//! What every command is given besides its own arguments.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, ensure};

use super::exit::ExitStatus;
use super::output::{Output, Printing, print_lines};
use crate::input::{Reading, TableInput};
use crate::method::Settings;
use crate::monitor::Monitor;
use crate::options::{Measures, ModelFormat, Scheduling, Solving};
use crate::questions::{NamedDesign, Work};
use crate::workflow::{RunEnd, Runner, Source};

pub struct Invocation {
    pub monitor: Monitor,
    /// The value of `--jobs`.
    pub threads: Option<usize>,
    /// The values of `--strict` and `--allow-dir`.
    pub reading: Reading,
    /// How a cluster's task starts this same program.
    pub command: Vec<OsString>,
}

impl Invocation {
    pub fn load(&self, case: &Path) -> Result<Source<'static>> {
        Source::load(case, None, None, &self.reading, &self.monitor)
    }

    /// Loads a case, and gives it the notice that applies.
    pub fn load_to_solve(&self, case: &Path, measures: &Measures) -> Result<Source<'static>> {
        self.with_notice(self.load(case)?, measures, None)
    }

    /// Loads a case for work that may be resumed in the folder of `--out`.
    pub fn load_for(&self, case: &Path, measures: &Measures, output: &Output) -> Result<Source<'static>> {
        self.load_for_design(case, measures, output, None)
    }

    /// As [`Self::load_for`], for work on a design that may need a notice.
    pub fn load_for_design(
        &self,
        case: &Path,
        measures: &Measures,
        output: &Output,
        design: Option<&NamedDesign>,
    ) -> Result<Source<'static>> {
        let source = Source::load(case, None, output.out.as_deref(), &self.reading, &self.monitor)?;
        self.with_notice(source, measures, design)
    }

    pub fn with_notice<'s>(
        &self,
        source: Source<'s>,
        measures: &Measures,
        design: Option<&NamedDesign>,
    ) -> Result<Source<'s>> {
        source.with_notice(measures, design, self.reading.is_strict, &self.monitor)
    }

    /// The design that `--open` names or `--design` lists.
    pub fn named_design(&self, open: &[String], file: Option<&Path>) -> NamedDesign {
        NamedDesign {
            open: open.to_vec(),
            table: file.map(TableInput::file),
            records: None,
            is_strict: self.reading.is_strict,
        }
    }

    /// The flags for the solver, checked, and with paths that hold in any folder.
    pub fn solving(&self, flags: &Solving) -> Result<Solving> {
        ensure!(
            flags.model_format != Some(ModelFormat::Ampl),
            "no solver is run on AMPL files"
        );
        flags.with_absolute_paths()
    }

    /// The settings of a search for work that has no run folder.
    pub fn settings(&self, flags: &Solving) -> Result<Settings> {
        self.solving(flags)?.settings(None, self.threads, &self.monitor)
    }

    pub fn solve(
        &self,
        mut source: Source,
        work: Work,
        solving: &Solving,
        scheduling: &Scheduling,
        output: &Output,
    ) -> Result<RunEnd> {
        source.warn(work.warnings.clone(), self.reading.is_strict, &self.monitor)?;

        let runner = Runner {
            source: &source,
            solving: self.solving(solving)?,
            threads: self.threads,
            out: output.out.as_deref(),
            keeps_plans: output.printing.needs_plans(),
            scheduling: Scheduling {
                command: self.command.clone(),
                ..scheduling.clone()
            },
            monitor: &self.monitor,
        };

        // A mistake in the flags for output is better found before the work than after.
        output.printing.style()?;
        runner.run(work)
    }

    pub fn solve_and_show(
        &self,
        source: Source,
        work: Work,
        solving: &Solving,
        scheduling: &Scheduling,
        output: &Output,
    ) -> Result<ExitStatus> {
        let end = self.solve(source, work, solving, scheduling, output)?;
        self.show(end, &output.printing)
    }

    pub fn show(&self, end: RunEnd, printing: &Printing) -> Result<ExitStatus> {
        match end {
            RunEnd::Result { table, error } => {
                let status = printing.print_table(&table, &self.monitor)?;
                match error {
                    Some(error) => Err(error),
                    None => Ok(status),
                }
            }
            RunEnd::LeftToOthers(lines) => print_lines(lines),
        }
    }
}
