//! Leaves a planned folder's tasks to Slurm, or to whoever calls `scdgen task`.

use std::path::PathBuf;

use anyhow::Result;

use super::slurm::{self, Submission};
use super::{scheduled, study_run};
use crate::errors::FolderInUse;
use crate::monitor::Monitor;
use crate::options::{Executor, Scheduling};
use crate::results::Outcome;
use crate::stored::Study;
use crate::stored::run_folder::{self, RunFolder};

pub enum Handover {
    /// With the indices of the tasks, or the scheduler's ids.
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
        let lock = folder.store.try_lock("submit")?;
        let _lock =
            lock.ok_or_else(|| FolderInUse(format!("{}: another scdgen is submitting this folder", path.display())))?;
        let arrays = Submission {
            options: &self.sbatch,
            max_running: self.max_running,
            allowed,
            command: &self.command,
            monitor,
        }
        .submit(folder, &tasks)?;
        if self.detach && !arrays.is_empty() {
            return Ok(Handover::Pending(arrays.into_iter().map(|array| array.id).collect()));
        }
        slurm::wait(folder, study, arrays, monitor)?;
        self.await_outcomes(folder, study, &before, monitor)?;
        Ok(Handover::Ended)
    }

    fn await_outcomes(
        &self,
        folder: &RunFolder,
        study: &Study,
        before: &[Option<Outcome>],
        monitor: &Monitor,
    ) -> Result<()> {
        let path = &folder.store.path;
        let now = || run_folder::read_outcomes(path, study).map(|stored| stored.outcomes);
        // A job that was tried again has a new file, if only by its time.
        let has_come = |(now, before): (&Option<Outcome>, &Option<Outcome>)| {
            now.as_ref()
                .is_some_and(|now| now.is_final() || before.as_ref().is_none_or(|before| before.rows != now.rows))
        };
        let have_come = || now().is_ok_and(|now| now.iter().zip(before).all(has_come));
        scheduled::await_files(
            &path.join(run_folder::ROWS),
            self.latency_wait,
            &monitor.cancellation,
            have_come,
        )?;
        if let count @ 1.. = run_folder::missing_tasks(study, &now()?).len() {
            monitor.complain(format_args!(
                "{count} tasks didn't finish; their logs are in {}. The same command submits only those again.",
                path.join(run_folder::SLURM).display()
            ));
        }
        Ok(())
    }
}
