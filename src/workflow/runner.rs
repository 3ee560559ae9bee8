//! What all solving work shares: plan or resume a study, have its tasks done, and merge their rows.

use std::path::Path;

use anyhow::{Context, Result};

use super::cluster::Handover;
use super::source::Source;
use super::starts::read_starts;
use super::study_run::StudyRun;
use crate::case::RoadMap;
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
    /// For an external solver, unless `solving` sets its threads.
    pub threads: Option<usize>,
    /// The run folder.
    pub out: Option<&'a Path>,
    /// The result then has every plan, even without a folder.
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

impl Runner<'_> {
    pub fn run(&self, work: Work) -> Result<RunEnd> {
        let solves = self.out.map(|out| out.join(run_folder::SOLVES));
        let settings = self.solving.settings(solves.as_deref(), self.threads, self.monitor)?;
        let request = self.request(&work, &settings)?;
        let starts = read_starts(&self.solving.starts, &self.source.case, self.monitor)?;
        let mut planner = self.source.planner(&settings, &starts);
        let (study, folder) = self.plan_or_resume(work, request, &starts, &mut planner)?;

        let Some(out) = self.out.filter(|_| self.scheduling.executor != Executor::Local) else {
            let mut run = StudyRun::resume(&study, folder.as_ref(), self.monitor)?.keeping_plans(self.keeps_plans);
            let worked = run.work_on_all(&self.source.case, &settings.deadline, |job| {
                perform(&*study.job_list.question, &mut planner, job)
            });
            return Self::end(&run, worked);
        };
        // A new folder was claimed outright, and its tasks must now be let in.
        drop(folder);
        let shared = RunFolder::claim(out, &study.request, Access::Shared, self.monitor)?.0;
        match self
            .scheduling
            .hand_over(&shared, &study, self.source.allowed_folders(), self.monitor)?
        {
            Handover::Pending(lines) => Ok(RunEnd::LeftToOthers(lines)),
            Handover::Ended => Self::end(&StudyRun::resume(&study, Some(&shared), self.monitor)?, Ok(())),
        }
    }

    pub(super) fn end(run: &StudyRun, worked: Result<()>) -> Result<RunEnd> {
        match worked {
            Err(error) if run.outcomes.iter().all(Option::is_none) => Err(error),
            _ => {
                let table = Box::new(run.merged());
                Ok(RunEnd::Result {
                    error: worked.and_then(|()| run.save_table(&table)).err(),
                    table,
                })
            }
        }
    }

    fn request(&self, work: &Work, settings: &Settings) -> Result<Request> {
        let mut solving = self.solving.clone();
        solving.choice.solver = Some(settings.solver.name().to_owned());
        Ok(Request {
            command: work.command.to_owned(),
            case_hash: self.source.hash_for(self.out),
            options: work.options.clone(),
            solving: serde_json::to_value(solving)?,
            solver_version: self.out.and_then(|_| settings.solver.version()),
        })
    }

    fn plan_or_resume(
        &self,
        work: Work,
        request: Request,
        starts: &[RoadMap],
        planner: &mut Planner,
    ) -> Result<(Study, Option<RunFolder>)> {
        let access = if self.scheduling.executor == Executor::Local {
            Access::Exclusive
        } else {
            Access::Shared
        };
        let claimed = self
            .out
            .map(|out| RunFolder::claim(out, &request, access, self.monitor))
            .transpose()?;
        let folder = match claimed {
            Some((folder, Some(mut study))) => {
                run_folder::ensure_same_case(&folder.store.path, &study, planner)?;
                // A file that isn't read, and so doesn't change the case, can still add a warning.
                study.summary.warnings = self.source.case.warnings().to_vec();
                return self.split_again(study, folder);
            }
            fresh => fresh.map(|claim| claim.0),
        };
        let steps = self.monitor.start(1);
        steps.begin(0, "planning");
        let mut study = self
            .source
            .study(request, (work.list_jobs)(planner)?, self.scheduling.tasks);
        study.starts = starts.iter().map(|start| self.source.case.records_of(start)).collect();
        folder.iter().try_for_each(|folder| folder.save_study(&study))?;
        Ok((study, folder))
    }

    /// A resumed study, in as many tasks as are asked for now.
    fn split_again(&self, mut study: Study, folder: RunFolder) -> Result<(Study, Option<RunFolder>)> {
        let tasks = study.job_list.split_into_tasks(self.scheduling.tasks);
        if self.scheduling.tasks.is_none() || tasks == study.tasks {
            return Ok((study, Some(folder)));
        }
        // A running task would go on with the rows that it had, so none may hold the folder.
        let path = folder.store.path.clone();
        drop(folder);
        let claimed = RunFolder::claim(&path, &study.request, Access::Exclusive, self.monitor);
        let sole = claimed.context("--tasks can't be changed now")?.0;
        study.tasks = tasks;
        sole.save_study(&study)?;
        self.monitor.remark(format_args!(
            "note: the rows are now split into {} tasks",
            study.tasks.len()
        ));
        Ok((study, Some(sole)))
    }
}
