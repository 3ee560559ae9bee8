//! Leaves a planned folder's tasks to Slurm, or to whoever calls `scdgen task`.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::slurm::{self, Submission};
use super::{scheduled, study_run};
use crate::errors::FolderInUse;
use crate::monitor::Monitor;
use crate::options::{Executor, Scheduling};
use crate::results::Outcome;
use crate::stored::Study;
use crate::stored::run_folder::{self, RunFolder};

pub enum Handover {
    /// The tasks have yet to end. These are their indices, or the scheduler's ids.
    Pending(Vec<String>),
    /// The tasks have ended, well or not.
    Ended,
}

impl Scheduling {
    /// `allowed` are the other folders that each task needs to read the case.
    pub fn hand_over(
        &self,
        folder: &RunFolder,
        study: &Study,
        allowed: &[PathBuf],
        monitor: &Monitor,
    ) -> Result<Handover> {
        let path = &folder.store.path;
        let before = study_run::read_outcomes(path, study, monitor)?.outcomes;
        let tasks = run_folder::missing_tasks(study, &before);

        if self.executor == Executor::Manual {
            let left = tasks.len();
            let all = study.tasks.len();
            monitor.remark(format_args!(
                "{left} of {all} tasks are left: `scdgen task {} INDEX` does one.",
                path.display()
            ));
            return Ok(Handover::Pending(tasks.iter().map(usize::to_string).collect()));
        }

        let Some(_lock) = folder.store.try_lock("submit")? else {
            bail!(FolderInUse(format!(
                "{}: another scdgen is submitting this folder",
                path.display()
            )));
        };
        let submission = Submission {
            options: &self.sbatch,
            max_running: self.max_running,
            allowed,
            command: &self.command,
            monitor,
        };
        let arrays = submission.submit(folder, &tasks)?;
        if self.detach && !arrays.is_empty() {
            return Ok(Handover::Pending(arrays.into_iter().map(|array| array.id).collect()));
        }

        slurm::wait(folder, study, arrays, monitor)?;
        self.await_outcomes(folder, study, &before, monitor)?;
        Ok(Handover::Ended)
    }

    /// Waits for the row files of the ended tasks to show on this machine, and says how many tasks left none.
    fn await_outcomes(
        &self,
        folder: &RunFolder,
        study: &Study,
        before: &[Option<Outcome>],
        monitor: &Monitor,
    ) -> Result<()> {
        let path = &folder.store.path;
        let all_have_arrived = || {
            let Ok(stored) = run_folder::read_outcomes(path, study) else {
                return false;
            };
            stored
                .outcomes
                .iter()
                .zip(before)
                .all(|(now, before)| has_arrived(now.as_ref(), before.as_ref()))
        };
        let rows = path.join(run_folder::ROWS);
        scheduled::await_files(&rows, self.latency_wait, &monitor.cancellation, all_have_arrived)?;

        let outcomes = run_folder::read_outcomes(path, study)?.outcomes;
        let count = run_folder::missing_tasks(study, &outcomes).len();
        if count > 0 {
            monitor.complain(format_args!(
                "{count} tasks didn't finish; their logs are in {}. The same command submits only those again.",
                path.join(run_folder::SLURM).display()
            ));
        }
        Ok(())
    }
}

/// Whether a job's outcome is final, or is another than before its task was submitted.
fn has_arrived(now: Option<&Outcome>, before: Option<&Outcome>) -> bool {
    match (now, before) {
        (None, _) => false,
        (Some(_), None) => true,
        // A job that was tried again has new rows, even if only the time that they took differs.
        (Some(now), Some(before)) => now.is_final() || before.rows != now.rows,
    }
}
