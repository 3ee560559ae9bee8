//! What all solving work shares: plan or resume a study, have its tasks done, and merge their rows.

use std::path::Path;

use anyhow::{Context, Result};

use super::cluster::Handover;
use super::source::Source;
use super::starts::read_starts;
use super::study_run::StudyRun;
use crate::case::Policy;
use crate::method::Settings;
use crate::monitor::Monitor;
use crate::options::{Executor, Scheduling, Solving};
use crate::planning::Planner;
use crate::questions::{Work, perform};
use crate::results::Table;
use crate::stored::run_folder::{self, RunFolder};
use crate::stored::store::Access;
use crate::stored::{Request, Study};

pub struct Runner<'a> {
    pub source: &'a Source<'a>,
    pub solving: Solving,
    /// The threads of an external solver, unless `solving` sets them.
    pub threads: Option<usize>,
    /// The run folder.
    pub out: Option<&'a Path>,
    /// Whether the result has every plan, even without a folder.
    pub keeps_plans: bool,
    pub scheduling: Scheduling,
    pub monitor: &'a Monitor,
}

pub enum RunEnd {
    /// What was finished is worth seeing, whatever stopped the rest or kept it from being saved.
    Result {
        table: Box<Table>,
        error: Option<anyhow::Error>,
    },
    /// Others have yet to do the work. These are the indices of the tasks, or the scheduler's ids.
    LeftToOthers(Vec<String>),
}

impl RunEnd {
    /// Merges a run's rows, and saves their table if the work went well. If it failed before any job had an outcome,
    /// there is only the error.
    pub(super) fn of(run: &StudyRun, worked: Result<()>) -> Result<Self> {
        let error = match worked {
            Err(error) if run.outcomes.iter().all(Option::is_none) => return Err(error),
            Err(error) => Some(error),
            Ok(()) => None,
        };

        let table = Box::new(run.merged());
        let error = error.or_else(|| run.save_table(&table).err());
        Ok(Self::Result { table, error })
    }
}

impl Runner<'_> {
    pub fn run(&self, work: Work) -> Result<RunEnd> {
        let solves = self.out.map(|out| out.join(run_folder::SOLVES));
        let settings = self.solving.settings(solves.as_deref(), self.threads, self.monitor)?;
        let request = self.request(&work, &settings)?;
        let starts = read_starts(&self.solving.starts, &self.source.case, self.monitor)?;
        let mut planner = self.source.planner(&settings, &starts);
        let (study, folder) = self.plan_or_resume(work, request, &starts, &mut planner)?;

        if let Some(out) = self.out
            && self.scheduling.executor != Executor::Local
        {
            // A new folder was locked exclusively, and its tasks must now be let in.
            drop(folder);
            return self.run_elsewhere(out, &study);
        }

        let mut run = StudyRun::resume(&study, folder.as_ref(), self.monitor)?.keeping_plans(self.keeps_plans);
        let worked = run.work_on_all(&self.source.case, &settings.deadline, |job| {
            perform(&*study.job_list.question, &mut planner, job)
        });
        RunEnd::of(&run, worked)
    }

    /// Leaves the study's tasks to Slurm, or to the user.
    fn run_elsewhere(&self, out: &Path, study: &Study) -> Result<RunEnd> {
        let (folder, _) = RunFolder::claim(out, &study.request, Access::Shared, self.monitor)?;
        let allowed = self.source.allowed_folders();
        match self.scheduling.hand_over(&folder, study, allowed, self.monitor)? {
            Handover::Pending(lines) => Ok(RunEnd::LeftToOthers(lines)),
            Handover::Ended => {
                let run = StudyRun::resume(study, Some(&folder), self.monitor)?;
                RunEnd::of(&run, Ok(()))
            }
        }
    }

    fn request(&self, work: &Work, settings: &Settings) -> Result<Request> {
        let mut solving = self.solving.clone();
        solving.choice.solver = Some(settings.solver.name().to_owned());

        // Only a run folder needs the version, and asking for it may start the solver.
        let solver_version = if self.out.is_some() {
            settings.solver.version()
        } else {
            None
        };
        let mut options = work.options.clone();
        if let Some(notice) = self.source.case.notice {
            options["notice"] = notice.into();
        }
        Ok(Request {
            command: work.command.to_owned(),
            case_hash: self.source.hash_for(self.out),
            options,
            solving: serde_json::to_value(solving)?,
            solver_version,
        })
    }

    fn plan_or_resume(
        &self,
        work: Work,
        request: Request,
        starts: &[Policy],
        planner: &mut Planner,
    ) -> Result<(Study, Option<RunFolder>)> {
        let access = if self.scheduling.executor == Executor::Local {
            Access::Exclusive
        } else {
            Access::Shared
        };

        let mut new_folder = None;
        if let Some(out) = self.out {
            let (folder, earlier) = RunFolder::claim(out, &request, access, self.monitor)?;
            if let Some(mut study) = earlier {
                run_folder::ensure_same_case(&folder.store.path, &study, planner)?;
                // A file that isn't read, and so doesn't change the case, can still add a warning.
                study.summary.warnings = self.source.case.warnings().to_vec();
                let folder = self.split_again(&mut study, folder)?;
                return Ok((study, Some(folder)));
            }
            new_folder = Some(folder);
        }

        let steps = self.monitor.start(1);
        steps.begin(0, "planning");
        let job_list = (work.list_jobs)(planner)?;
        let mut study = self.source.study(request, job_list, self.scheduling.tasks);
        study.starts = starts.iter().map(|start| self.source.case.records_of(start)).collect();
        if let Some(folder) = &new_folder {
            folder.save_study(&study)?;
        }
        Ok((study, new_folder))
    }

    /// Splits a resumed study into as many tasks as are asked for now. The folder may have to be locked anew for that.
    fn split_again(&self, study: &mut Study, folder: RunFolder) -> Result<RunFolder> {
        let tasks = study.job_list.split_into_tasks(self.scheduling.tasks);
        if self.scheduling.tasks.is_none() || tasks == study.tasks {
            return Ok(folder);
        }

        // A running task would go on with the rows that it had, so none may hold the folder.
        let path = folder.store.path.clone();
        drop(folder);
        let (folder, _) = RunFolder::claim(&path, &study.request, Access::Exclusive, self.monitor)
            .context("--tasks can't be changed now")?;

        study.tasks = tasks;
        folder.save_study(study)?;
        self.monitor
            .note(format_args!("the rows are now split into {} tasks", study.tasks.len()));
        Ok(folder)
    }
}
