//! One solve by a command: write the model, run it, and work out from its files what it has shown.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::entry::{Abilities, SolverEntry};
use super::log::Log;
use super::options::{BINARY_SOLUTION, SolverOptions};
use super::process::{self, Exit};
use crate::errors::Cancelled;
use crate::formats::{self, Format};
use crate::monitor::Cancellation;
use crate::program::{Ending, Model, Solution};
use crate::solver::Limits;
use crate::templates::Templates;

const LOG: &str = "solver.log";
const VERSION_PATIENCE: Duration = Duration::from_secs(10);

/// A solver whose command was found.
#[derive(Debug, Clone)]
pub struct External {
    name: String,
    pub(super) path: PathBuf,
    pub(super) entry: SolverEntry,
    /// Whether this build of the solver has refused the option for threads, as a CBC without them does.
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

    /// Runs the command to ask for its version.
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
        let entry = &self.entry;
        let format = format.unwrap_or(entry.formats[0]);
        self.check_can_solve(model, format, folder)?;
        let mut own_limits = limits.clone();
        if self.lacks_threads.load(Ordering::Relaxed) {
            own_limits.threads = 0;
        }
        let options = SolverOptions::new(entry, &own_limits, model.core.quadratic.is_some())?;
        if formats::is_plainly_infeasible(model) {
            return Ok(without_values(Ending::Infeasible));
        }

        let model_file = format!("model.{format}");
        let model_path = folder.join(&model_file);
        let cancellation = &limits.cancellation;
        let files = formats::write_model(model, format, &model_path, templates, false, cancellation)?;
        if let Some(options_file) = &entry.options_file {
            let path = folder.join(options_file);
            fs::write(&path, options.file()).with_context(|| format!("{}: can't be written", path.display()))?;
        }

        let arguments = options.arguments(&model_file, format);
        let log_path = folder.join(LOG);
        let patience = limits.time.map(|limit| patience(limit, total_bytes(&files)));
        let exit = process::run(&self.path, &arguments, folder, &log_path, patience, cancellation);
        let log = Log::read(&log_path);
        let exit = exit.map_err(|error| self.failure(error, &log))?;

        if own_limits.threads > 0 && self.refused_threads(&log) {
            self.lacks_threads.store(true, Ordering::Relaxed);
            // The solver may have gone on to solve, but it took the number of threads for another command.
            for file in [entry.solution.as_str(), BINARY_SOLUTION] {
                fs::remove_file(folder.join(file)).ok();
            }
            return self.solve(model, Some(format), limits, templates, folder);
        }
        let run = FinishedRun {
            entry,
            options,
            limits,
            folder,
            exit,
            log: &log,
        };
        run.solution(model, format).map_err(|error| self.failure(error, &log))
    }

    fn check_can_solve(&self, model: &Model, format: Format, folder: &Path) -> Result<()> {
        let Self { name, entry, .. } = self;
        if !entry.formats.contains(&format) {
            let readable: Vec<&str> = entry.formats.iter().map(|format| format.extension()).collect();
            bail!("{name} doesn't read {format}; it reads {}", readable.join(", "));
        }
        // CBC would read a quadratic row as linear nonsense, and say Optimal.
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
        Ok(())
    }

    fn refused_threads(&self, log: &Log) -> bool {
        let Some(refusal) = log.refusal(&self.entry.log) else {
            return false;
        };
        self.entry.threads.iter().any(|option| refusal.contains(option))
    }

    /// Adds the solver's name and the end of its log to an error. A cancellation is no failure, and keeps its type.
    fn failure(&self, error: anyhow::Error, log: &Log) -> anyhow::Error {
        if error.is::<Cancelled>() {
            return error;
        }
        anyhow!("{} failed: {error:#}\n{}", self.name, log.tail())
    }
}

fn without_values(ending: Ending) -> Solution {
    Solution {
        ending,
        values: None,
        bound: None,
    }
}

fn total_bytes(files: &[PathBuf]) -> u64 {
    let found = files.iter().filter_map(|file| fs::metadata(file).ok());
    found.map(|metadata| metadata.len()).sum()
}

/// How long the watchdog waits. A solver's own clock may leave out starting up, reading and writing.
fn patience(limit: Duration, model_bytes: u64) -> Duration {
    const START_UP: Duration = Duration::from_secs(3);
    const BYTES_PER_SECOND: u64 = 5_000_000;
    let reading = Duration::from_secs(model_bytes / BYTES_PER_SECOND);
    limit.saturating_add(limit / 5 + START_UP + reading)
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
        // Some solvers' files don't say why they stopped.
        if solution.ending == Ending::Stopped
            && let Some(logged) = log.ending(&entry.log, solution.values.is_some())
        {
            solution.ending = logged;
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
        let limit = self.options.time().or(self.limits.time);
        limit.is_some_and(|limit| self.exit.elapsed >= limit)
    }

    /// Reads the solution file. The log stands in for a file that is missing, and for one that can't be read if the
    /// model is infeasible.
    fn read(&self, model: &Model, format: Format) -> Result<Solution> {
        let path = self.folder.join(&self.entry.solution);
        let logged_ending = self.log.ending(&self.entry.log, false);
        if !path.exists() {
            return logged_ending.map(without_values).context("it wrote no solution file");
        }
        let binary_path = self.folder.join(BINARY_SOLUTION);
        let binary = binary_path.exists().then_some(binary_path.as_path());
        match formats::read_solution(&path, self.entry.dialect, binary, model, format) {
            Err(_) if logged_ending == Some(Ending::Infeasible) => Ok(without_values(Ending::Infeasible)),
            outcome => outcome,
        }
    }

    /// The dual bound that the run has shown, which is never above the objective of its own values.
    fn bound(&self, model: &Model, solution: &Solution) -> Option<f64> {
        if matches!(solution.ending, Ending::Infeasible | Ending::Unbounded) {
            return None;
        }
        let objective = solution
            .values
            .as_ref()
            .map(|values| formats::objective_of(model, values));
        let implied = match objective {
            Some(objective) if solution.ending == Ending::Solved => self.bound_implied_by_solving(model, objective),
            _ => None,
        };
        let stated = match solution.bound {
            Some(bound) => Some(bound..=bound),
            None => self.log.bound(&self.entry.log),
        };
        let bound = match (stated, implied) {
            // The gap only sharpens a bound that was printed with few digits, and never overrules it.
            (Some(stated), Some(implied)) if stated.contains(&implied) => implied,
            (Some(stated), _) => *stated.start(),
            (None, implied) => implied?,
        };
        match objective {
            Some(objective) => Some(bound.min(objective)),
            None => Some(bound),
        }
    }

    fn bound_implied_by_solving(&self, model: &Model, objective: f64) -> Option<f64> {
        let is_lp = model.core.quadratic.is_none() && model.core.columns.iter().all(|column| !column.integer);
        if is_lp {
            // An LP that is solved has no gap.
            Some(objective)
        } else {
            self.options.bound_at_gap(objective)
        }
    }
}
