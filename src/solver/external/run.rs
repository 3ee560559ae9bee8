//! One solve by a command: write the model, run it, and work out from its files what it has shown.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::entry::{Abilities, SolverEntry};
use super::log::Log;
use super::options::{BINARY_SOLUTION, SolverOptions};
use super::process::{self, Exit};
use crate::{
    errors::Cancelled,
    formats::{self, Format},
    monitor::Cancellation,
    program::{Ending, Model, Solution},
    solver::Limits,
    templates::Templates,
};

const LOG: &str = "solver.log";
const VERSION_PATIENCE: Duration = Duration::from_secs(10);

/// A solver whose command was found.
#[derive(Debug, Clone)]
pub struct External {
    name: String,
    pub(super) path: PathBuf,
    pub(super) entry: SolverEntry,
    /// This build of it has refused the option for threads, as a CBC without them does.
    lacks_threads: Arc<AtomicBool>,
}

impl External {
    pub(super) fn new(name: String, path: PathBuf, entry: SolverEntry) -> Self {
        Self {
            name,
            path,
            entry,
            lacks_threads: Arc::default(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn abilities(&self) -> Abilities {
        self.entry.abilities()
    }

    /// Runs the command to ask it.
    pub fn version(&self) -> Option<String> {
        let arguments = self.entry.version_arguments.as_ref()?;
        let folder = tempfile::tempdir().ok()?;
        let log = folder.path().join(LOG);
        process::run(
            &self.path,
            arguments,
            folder.path(),
            &log,
            Some(VERSION_PATIENCE),
            &Cancellation::default(),
        )
        .ok()?;
        Log::read(&log).version()
    }

    /// Solves the model in `folder`, which must be fresh, and leaves every file there.
    pub fn solve(
        &self,
        model: &Model,
        format: Option<Format>,
        limits: &Limits,
        templates: &Templates,
        folder: &Path,
    ) -> Result<Solution> {
        let Self { name, entry, .. } = self;
        let format = format.unwrap_or(entry.formats[0]);
        let formats = || {
            entry
                .formats
                .iter()
                .map(|format| format.extension())
                .collect::<Vec<_>>()
                .join(", ")
        };
        ensure!(
            entry.formats.contains(&format),
            "{name} doesn't read {format}; it reads {}",
            formats()
        );
        // CBC would read one as linear nonsense, and say Optimal.
        ensure!(
            entry.quadratic || model.core.quadratic.is_none(),
            "{name} can't solve a model with a quadratic row"
        );
        // A solver that fails may leave an older solution where it was.
        ensure!(
            !folder.join(&entry.solution).exists(),
            "{}: already holds a solution",
            folder.display()
        );
        let threads = if self.lacks_threads.load(Ordering::Relaxed) {
            0
        } else {
            limits.threads
        };
        let options = SolverOptions::new(
            entry,
            &Limits {
                threads,
                ..limits.clone()
            },
            model.core.quadratic.is_some(),
        )?;
        if formats::is_plainly_infeasible(model) {
            return Ok(Solution {
                ending: Ending::Infeasible,
                values: None,
                bound: None,
            });
        }

        let model_file = format!("model.{format}");
        let files = formats::write_model(
            model,
            format,
            &folder.join(&model_file),
            templates,
            false,
            &limits.cancellation,
        )?;
        if let Some(path) = entry.options_file.as_ref().map(|file| folder.join(file)) {
            fs::write(&path, options.file()).with_context(|| format!("{}: can't be written", path.display()))?;
        }
        let bytes = files
            .iter()
            .filter_map(|file| fs::metadata(file).ok())
            .map(|file| file.len())
            .sum();
        let patience = limits.time.map(|limit| patience(limit, bytes));
        let exit = process::run(
            &self.path,
            &options.arguments(&model_file, format),
            folder,
            &folder.join(LOG),
            patience,
            &limits.cancellation,
        );
        let log = Log::read(&folder.join(LOG));
        let names_threads = |line: String| entry.threads.iter().any(|option| line.contains(option));
        if threads > 0 && exit.is_ok() && log.refusal(&entry.log).is_some_and(names_threads) {
            self.lacks_threads.store(true, Ordering::Relaxed);
            // It may have gone on to solve, but it took the count for another command.
            [entry.solution.as_str(), BINARY_SOLUTION]
                .iter()
                .for_each(|file| drop(fs::remove_file(folder.join(file))));
            return self.solve(model, Some(format), limits, templates, folder);
        }
        let run = exit.map(|exit| FinishedRun {
            entry,
            options,
            limits,
            folder,
            exit,
            log: &log,
        });
        run.and_then(|run| run.solution(model, format)).map_err(|error| {
            if error.is::<Cancelled>() {
                error
            } else {
                anyhow!("{name} failed: {error:#}\n{}", log.ending())
            }
        })
    }
}

/// How long the watchdog waits. A solver's own clock may leave out starting up, reading and writing.
fn patience(limit: Duration, model_bytes: u64) -> Duration {
    const START_UP: Duration = Duration::from_secs(3);
    const BYTES_PER_SECOND: u64 = 5_000_000;
    limit.saturating_add(limit / 5 + START_UP + Duration::from_secs(model_bytes / BYTES_PER_SECOND))
}

/// A solver's run that has ended by itself.
struct FinishedRun<'a> {
    entry: &'a SolverEntry,
    options: SolverOptions<'a>,
    limits: &'a Limits,
    folder: &'a Path,
    exit: Exit,
    log: &'a Log,
}

impl FinishedRun<'_> {
    fn solution(&self, model: &Model, format: Format) -> Result<Solution> {
        let Self { entry, log, exit, .. } = self;
        if let Some(line) = log.refusal(&entry.log) {
            bail!("it refused an option: {line}");
        }
        ensure!(
            exit.status.success() || self.only_warned(),
            "it ended with {}",
            exit.status
        );
        let mut solution = self.read(model, format)?;
        if solution.ending == Ending::Stopped {
            solution.ending = log
                .ending_of(&entry.log, solution.values.is_some())
                .unwrap_or(Ending::Stopped);
        }
        // Old CBC calls a model infeasible when its time runs out in preprocessing.
        if solution.ending == Ending::Infeasible && self.used_up_its_time() {
            solution.ending = Ending::Stopped;
        }
        solution.bound = self.bound(model, &solution);
        Ok(solution)
    }

    /// HiGHS exits with 1 after a mere warning, such as a limit that was reached.
    fn only_warned(&self) -> bool {
        self.entry.dialect == Some(formats::Dialect::Highs) && self.exit.status.code() == Some(1)
    }

    fn used_up_its_time(&self) -> bool {
        self.options
            .time()
            .or(self.limits.time)
            .is_some_and(|limit| self.exit.elapsed >= limit)
    }

    fn read(&self, model: &Model, format: Format) -> Result<Solution> {
        let path = self.folder.join(&self.entry.solution);
        let logged = self.log.ending_of(&self.entry.log, false);
        let logged = logged.map(|ending| Solution {
            ending,
            values: None,
            bound: None,
        });
        if !path.exists() {
            return logged.context("it wrote no solution file");
        }
        let binary = Some(self.folder.join(BINARY_SOLUTION)).filter(|path| path.exists());
        formats::read_solution(&path, self.entry.dialect, binary.as_deref(), model, format).or_else(|error| {
            logged
                .filter(|solution| solution.ending == Ending::Infeasible)
                .ok_or(error)
        })
    }

    fn bound(&self, model: &Model, solution: &Solution) -> Option<f64> {
        if matches!(solution.ending, Ending::Infeasible | Ending::Unbounded) {
            return None;
        }
        let objective = solution
            .values
            .as_ref()
            .map(|values| formats::objective_of(model, values));
        let is_lp = model.core.quadratic.is_none() && model.core.columns.iter().all(|column| !column.integer);
        let implied = objective
            .filter(|_| solution.ending == Ending::Solved)
            .and_then(|objective| {
                // An LP that is solved has no gap.
                if is_lp {
                    Some(objective)
                } else {
                    self.options.bound_at_gap(objective)
                }
            });
        let stated = solution
            .bound
            .map(|bound| bound..=bound)
            .or_else(|| self.log.bound(&self.entry.log));
        let bound = match (stated, implied) {
            // The gap only sharpens a bound that was printed with few digits, and never overrules it.
            (Some(stated), Some(implied)) if stated.contains(&implied) => implied,
            (Some(stated), _) => *stated.start(),
            (None, implied) => implied?,
        };
        Some(objective.map_or(bound, |objective| bound.min(objective)))
    }
}
