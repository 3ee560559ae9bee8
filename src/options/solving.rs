//! From the options that say how to solve to the settings of a search.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};

use super::declared::{SolverChoice, Solving};
use super::model_format::ModelFormat;
use crate::errors::blame_options;
use crate::formats::Format;
use crate::method::{Deadline, Settings, Tuning};
use crate::monitor::Monitor;
use crate::solver::Solver;
use crate::templates::Templates;
use crate::tolerances::DEFAULT_GAP;

/// The most threads that scdgen itself starts. More would only exhaust the system.
pub const MOST_THREADS: usize = 1024;
/// Solvers refuse limits of centuries, so one of this many seconds or more counts as none.
const ENDLESS_SECONDS: f64 = 1e9;

fn absolute(path: &Option<PathBuf>) -> std::io::Result<Option<PathBuf>> {
    path.as_ref().map(std::path::absolute).transpose()
}

fn finite_duration(seconds: Option<f64>) -> Option<Duration> {
    seconds
        .filter(|&seconds| seconds < ENDLESS_SECONDS)
        .map(Duration::from_secs_f64)
}

impl SolverChoice {
    /// A run folder stores absolute paths, because its tasks may start in any folder.
    pub fn with_absolute_path(&self) -> Result<Self> {
        Ok(Self {
            solvers_file: absolute(&self.solvers_file)?,
            ..self.clone()
        })
    }
}

impl Solving {
    /// A run folder stores absolute paths, because its tasks may start in any folder.
    pub fn with_absolute_paths(&self) -> Result<Self> {
        let mut model_templates = absolute(&self.model_templates)?;
        if self.choice.solver.is_none() {
            // Only a solver that is named is given model files.
            model_templates = None;
        }
        Ok(Self {
            choice: self.choice.with_absolute_path()?,
            model_templates,
            ..self.clone()
        })
    }

    /// `keep_in` is where an external solver's files are kept, and `jobs` is its threads unless those are set.
    pub fn settings(&self, keep_in: Option<&Path>, jobs: Option<usize>, monitor: &Monitor) -> Result<Settings> {
        let solver = self.solver(keep_in).map_err(blame_options)?;
        self.check_limits().map_err(blame_options)?;

        let started = monitor.started.unwrap_or_else(Instant::now);
        let settings = Settings {
            solver,
            method: self.method,
            time_limit: finite_duration(self.time_limit),
            deadline: Deadline::after(started, finite_duration(self.deadline)),
            most_steps: None,
            gap: self.gap.unwrap_or(DEFAULT_GAP),
            gap_amount: self.gap_amount.unwrap_or(0.0),
            threads: self.threads.or(jobs).unwrap_or(0),
            options: self.solver_option.clone(),
            tuning: Tuning::from_environment().map_err(blame_options)?,
            monitor: monitor.clone(),
        };

        if settings.decomposes() && !settings.options.is_empty() {
            monitor.warn("--solver-option has an effect only with --method extensive");
        }
        Ok(settings)
    }

    fn solver(&self, keep_in: Option<&Path>) -> Result<Solver> {
        let mut solver = Solver::find(self.choice.solver.as_deref(), self.choice.solvers_file.as_deref())?;
        solver.check_options(&self.solver_option)?;

        if let Solver::Command(command) = &mut solver {
            command.format = self.model_format.and_then(ModelFormat::matrix_format);
            if let Some(format) = command.format
                && (format == Format::Smps || !command.external.abilities().formats.contains(&format))
            {
                bail!(
                    "{} can't be run on {format} files; see `scdgen solvers`",
                    command.external.name()
                );
            }
            command.keep_in = keep_in.map(std::path::absolute).transpose()?;
            command.templates = Templates::from_option(self.model_templates.as_deref())?;
        }
        Ok(solver)
    }

    fn check_limits(&self) -> Result<()> {
        if let Some(gap) = self.gap {
            ensure!(
                (0.0..=1.0).contains(&gap),
                "the gap must lie between 0 and 1, not {gap}"
            );
        }
        ensure!(
            self.time_limit.is_none_or(|seconds| seconds > 0.0),
            "the time limit must be more than 0 seconds"
        );
        ensure!(
            self.deadline.is_none_or(|seconds| seconds > 0.0),
            "the deadline must be more than 0 seconds"
        );
        if let Some(amount) = self.gap_amount {
            ensure!(
                amount.is_finite() && amount >= 0.0,
                "the gap amount must be a sum of money of at least 0, not {amount}"
            );
        }
        Ok(())
    }
}
