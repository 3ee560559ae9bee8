//! What the solving commands share: plan or resume a study, have its tasks done, and print it.

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use serde_json::Value;

use super::output::{Output, print};
use crate::console::{self, Progress};
use crate::method::Planner;
use crate::results::folder::{self, RunFolder};
use crate::results::storage::Access;
use crate::results::{Agenda, Outcome, Request, Study};
use crate::workflow::runner::{Run, Source, read_outcomes, split_into_tasks};
use crate::workflow::slurm::{self, Submission};
use crate::workflow::summary::Merged;
use crate::workflow::{Solving, scheduled};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Executor {
    /// Solve here and now
    #[default]
    Local,
    /// Submit the tasks as a job array
    Slurm,
    /// Only plan the tasks, and print the indices that `scdgen task` has yet to do
    #[value(alias = "none")]
    Manual,
}

#[derive(Default, clap::Args)]
#[command(next_help_heading = "Clusters")]
pub struct Cluster {
    /// Who does the work; all but `local` need --out
    #[arg(long, default_value = "local", requires_ifs = [("slurm", "out"), ("manual", "out"), ("none", "out")])]
    executor: Executor,
    /// How many tasks to split the rows into [default: one for every 8 rows]
    #[arg(long, value_name = "N")]
    tasks: Option<usize>,
    /// An option for sbatch, such as --sbatch=--partition=long; repeat it for more
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, alias = "sbatch-option")]
    sbatch: Vec<String>,
    /// The most tasks that Slurm runs at once [default: no limit]
    #[arg(long, value_name = "N", alias = "throttle")]
    max_running: Option<NonZeroUsize>,
    /// How long a finished task's files may take to show on this machine, as over NFS
    #[arg(long, value_name = "SECONDS", default_value_t = scheduled::DEFAULT_LATENCY_SECONDS)]
    latency_wait: u32,
    /// Return once the tasks are submitted; `scdgen report` prints the result later
    #[arg(long)]
    detach: bool,
}

pub struct Conduct<'a> {
    pub command: &'static str,
    pub source: &'a Source,
    /// The command's own options, as far as they shape its results.
    pub options: Value,
    pub solving: Solving,
    pub jobs: Option<usize>,
    pub output: &'a Output,
    pub cluster: &'a Cluster,
}

impl Conduct<'_> {
    pub fn run(self, plan: impl FnOnce(&mut Planner) -> Result<Agenda>) -> Result<ExitCode> {
        self.run_then(plan, |_| Ok(()))
    }

    /// `finish` sees the result after it is printed.
    pub fn run_then(
        self,
        plan: impl FnOnce(&mut Planner) -> Result<Agenda>,
        finish: impl FnOnce(&Merged) -> Result<()>,
    ) -> Result<ExitCode> {
        let (source, out, printing) = (self.source, self.output.out.as_deref(), &self.output.printing);
        printing.style()?;
        let settings = self.solving.settings(out.map(|out| out.join(folder::SOLVES)).as_deref(), self.jobs)?;
        let request = Request {
            command: self.command.to_owned(),
            case_hash: source.case.fingerprint.clone(),
            options: self.options.clone(),
            solving: serde_json::to_value(Solving {
                solver: Some(settings.solver.name().to_owned()),
                ..self.solving.clone()
            })?,
            solver_version: out.and_then(|_| settings.solver.version()),
        };
        let access = if self.cluster.executor == Executor::Local { Access::Exclusive } else { Access::Shared };
        let (mut folder, earlier) = out.map(|out| RunFolder::claim(out, &request, access)).transpose()?.unzip();
        let mut planner = Planner::new(&source.case, &settings);
        let study = match earlier.flatten() {
            Some(mut study) => {
                let tasks = split_into_tasks(&study.agenda, self.cluster.tasks);
                if let Some(out) = out.filter(|_| self.cluster.tasks.is_some() && tasks != study.tasks) {
                    // A running task would go on with the rows that it had.
                    drop(folder.take());
                    let sole =
                        RunFolder::claim(out, &request, Access::Exclusive).context("--tasks can't be changed now")?.0;
                    study.tasks = tasks;
                    sole.save_study(&study)?;
                    console::say(format_args!("note: the rows are now split into {} tasks", study.tasks.len()));
                    folder = Some(sole);
                }
                study
            }
            None => {
                let progress = Progress::start(1);
                progress.step(0, "planning");
                let agenda = plan(&mut planner)?;
                let study = source.study(request.clone(), agenda, self.cluster.tasks);
                folder.iter().try_for_each(|folder| folder.save_study(&study))?;
                study
            }
        };
        if let Some(out) = out.filter(|_| access == Access::Shared) {
            // A new folder was claimed outright, and its tasks must now be let in.
            drop(folder.take());
            let shared = RunFolder::claim(out, &request, access)?.0;
            if !self.hand_over(&shared, &study)? {
                return Ok(ExitCode::SUCCESS);
            }
            folder = Some(shared);
        }
        let mut run = Run::resume(&study, folder.as_ref());
        if access == Access::Exclusive {
            let jobs: Vec<usize> = (0..study.agenda.jobs.len()).collect();
            if let Err(error) = run.work(&source.case, &jobs, |job| source.perform(&mut planner, job)) {
                // What was finished is worth seeing, whatever stopped the rest.
                if run.outcomes.iter().any(Option::is_some) {
                    printing.result(&run.merged())?;
                }
                return Err(error);
            }
        }
        let merged = run.merged();
        let code = printing.result(&merged)?;
        run.save_table()?;
        finish(&merged)?;
        Ok(code)
    }

    /// Leaves the missing tasks to others. Says whether there is now a result to print.
    fn hand_over(&self, folder: &RunFolder, study: &Study) -> Result<bool> {
        let path = &folder.store.path;
        let before = read_outcomes(path, study).outcomes;
        let tasks = folder::missing_tasks(study, &before);
        if self.cluster.executor == Executor::Manual {
            print(tasks.iter().map(|task| format!("{task}\n")).collect::<String>())?;
            console::say(format_args!(
                "{} of {} tasks are left: `scdgen task {} INDEX` does one.",
                tasks.len(),
                study.tasks.len(),
                path.display()
            ));
            return Ok(false);
        }
        let _lock = folder
            .store
            .try_lock("submit")?
            .with_context(|| format!("{}: another scdgen is submitting this folder", path.display()))?;
        let submission = Submission { options: &self.cluster.sbatch, max_running: self.cluster.max_running };
        let arrays = submission.submit(folder, &tasks)?;
        if self.cluster.detach && !arrays.is_empty() {
            print(arrays.iter().map(|array| format!("{}\n", array.id)).collect::<String>())?;
            return Ok(false);
        }
        slurm::wait(folder, study, arrays)?;
        let now = || folder::read_outcomes(path, study).outcomes;
        // A job that was tried again has a new file, if only by its time.
        let has_come = |(now, before): (&Option<Outcome>, &Option<Outcome>)| {
            now.as_ref()
                .is_some_and(|now| now.is_final() || before.as_ref().is_none_or(|before| before.rows != now.rows))
        };
        let latency = Duration::from_secs(self.cluster.latency_wait.into());
        scheduled::await_files(&path.join(folder::ROWS), latency, || now().iter().zip(&before).all(has_come))?;
        if let count @ 1.. = folder::missing_tasks(study, &now()).len() {
            console::complain(format_args!(
                "{count} tasks didn't finish; their logs are in {}. The same command submits only those again.",
                path.join(folder::SLURM).display()
            ));
        }
        Ok(true)
    }
}
