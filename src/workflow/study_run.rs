//! Does a study's jobs, saving each as it finishes.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use super::merging::merge;
use super::turns::{Turn, Turns};
use crate::case::Case;
use crate::method::Deadline;
use crate::monitor::Monitor;
use crate::new_file::Outlasts;
use crate::report::{self, ReportFormat, Style};
use crate::results::{Job, Outcome, Performed, PlanFiles, PlanTexts, Row, Solved, Table, plan_sheets};
use crate::stored::Study;
use crate::stored::run_folder::{self, DamagedFile, RunFolder, StoredOutcomes};

/// The files of a job that took less than this aren't flushed to the disk. Doing it again after a power cut costs less
/// than waiting for the disk each time.
const WORTH_FLUSHING: Duration = Duration::from_millis(250);

/// What a folder holds, with a warning of each file that is damaged. A job counts as not done if a power cut has emptied
/// a file of one of its plans.
pub fn read_outcomes(path: &Path, study: &Study, monitor: &Monitor) -> Result<StoredOutcomes> {
    let mut stored = run_folder::read_outcomes(path, study)?;
    let has_lost_plan = |row: &Row| !run_folder::emptied_plan_files(path, &row.id).is_empty();
    for outcome in &mut stored.outcomes {
        outcome.take_if(|outcome| outcome.rows.iter().any(has_lost_plan));
    }
    for DamagedFile { job, message } in &stored.damaged {
        let id = &study.job_list.jobs[*job].id;
        monitor.warn_urgently(format_args!("{message}, so {id} counts as not solved"));
    }
    Ok(stored)
}

/// The tasks of a run folder that have a job still to do.
pub fn missing_tasks(path: &Path, monitor: &Monitor) -> Result<Vec<usize>> {
    let study = run_folder::read_study(path)?;
    let outcomes = read_outcomes(path, &study, monitor)?.outcomes;
    Ok(run_folder::missing_tasks(&study, &outcomes))
}

/// A run folder's result as it stands.
pub fn stored_result(path: &Path) -> Result<Table> {
    let study = run_folder::read_study(path)?;
    let StoredOutcomes { outcomes, damaged } = run_folder::read_outcomes(path, &study)?;
    Ok(Table {
        plans: PlanFiles::Folder(path.to_owned()),
        ..merge(&study, &outcomes, &damaged)
    })
}

/// Each table of a row's plan, as CSV.
pub fn plan_texts(case: &Case, solved: &Solved) -> Result<PlanTexts> {
    let Some(plan) = &solved.plan else {
        return Ok(Vec::new());
    };
    let case = solved.changed_case.as_deref().unwrap_or(case);

    let mut texts = Vec::new();
    for sheet in plan_sheets(case, &solved.row, plan) {
        texts.push((sheet.key, report::sheet_csv(&sheet)?.into()));
    }
    Ok(texts)
}

/// A study under way, in memory and perhaps in a folder.
pub struct StudyRun<'a> {
    study: &'a Study,
    folder: Option<&'a RunFolder>,
    monitor: &'a Monitor,
    pub outcomes: Vec<Option<Outcome>>,
    damaged: Vec<DamagedFile>,
    plans: PlanFiles,
}

impl<'a> StudyRun<'a> {
    pub fn resume(study: &'a Study, folder: Option<&'a RunFolder>, monitor: &'a Monitor) -> Result<Self> {
        let mut run = Self::afresh(study, folder, monitor);
        if let Some(folder) = folder {
            let stored = read_outcomes(&folder.store.path, study, monitor)?;
            run.outcomes = stored.outcomes;
            run.damaged = stored.damaged;
        }
        Ok(run)
    }

    pub fn afresh(study: &'a Study, folder: Option<&'a RunFolder>, monitor: &'a Monitor) -> Self {
        let plans = match folder {
            Some(folder) => PlanFiles::Folder(folder.store.path.clone()),
            None => PlanFiles::NotKept,
        };
        Self {
            study,
            folder,
            monitor,
            outcomes: vec![None; study.job_list.jobs.len()],
            damaged: Vec::new(),
            plans,
        }
    }

    /// Keeps the plans in memory if they are wanted, and there is no folder to keep them in.
    pub fn keeping_plans(mut self, are_wanted: bool) -> Self {
        if are_wanted && self.folder.is_none() {
            self.plans = PlanFiles::Memory(HashMap::new());
        }
        self
    }

    pub fn work_on_all(
        &mut self,
        case: &Case,
        deadline: &Deadline,
        perform: impl FnMut(&Job) -> Result<Performed>,
    ) -> Result<()> {
        let jobs: Vec<usize> = (0..self.outcomes.len()).collect();
        self.work(case, &jobs, deadline, perform)
    }

    /// Does those of these jobs that aren't finished.
    pub fn work(
        &mut self,
        case: &Case,
        jobs: &[usize],
        deadline: &Deadline,
        perform: impl FnMut(&Job) -> Result<Performed>,
    ) -> Result<()> {
        let is_left = |&job: &usize| !self.outcomes[job].as_ref().is_some_and(Outcome::is_final);
        let left: Vec<usize> = jobs.iter().copied().filter(is_left).collect();
        let monitor = self.monitor;
        if left.len() < jobs.len() {
            monitor.note(format_args!(
                "resuming, with {} of {} rows kept",
                jobs.len() - left.len(),
                jobs.len()
            ));
        }

        let mut turns = Turns {
            question: &*self.study.job_list.question,
            jobs: &self.study.job_list.jobs,
            deadline,
            monitor,
            perform,
        };
        turns.run(&left, |Turn { index, performed, took }| {
            let outlasts = if took < WORTH_FLUSHING {
                Outlasts::Kill
            } else {
                Outlasts::PowerCut
            };
            self.save(case, index, performed, outlasts)
        })
    }

    fn save(&mut self, case: &Case, job: usize, performed: Performed, outlasts: Outlasts) -> Result<()> {
        let Performed { solved, finding, .. } = performed;
        let outcome = Outcome {
            rows: solved.iter().map(|solved| solved.row.clone()).collect(),
            finding,
        };

        if let Some(folder) = self.folder {
            if let Some(place) = self.damaged.iter().position(|file| file.job == job) {
                self.damaged.remove(place);
                folder.set_aside_outcome(job)?;
            }
            for solved in solved.iter().filter(|solved| solved.plan.is_some()) {
                folder.remove_emptied_plan_files(job, &solved.row.id)?;
                for (key, text) in plan_texts(case, solved)? {
                    folder.save_plan_file(&solved.row.id, key, &text, outlasts)?;
                }
            }
            folder.save_outcome(job, &outcome, outlasts)?;
        } else if let PlanFiles::Memory(texts) = &mut self.plans {
            for solved in &solved {
                texts.insert(solved.row.id.clone(), plan_texts(case, solved)?);
            }
        }

        self.outcomes[job] = Some(outcome);
        Ok(())
    }

    pub fn merged(&self) -> Table {
        Table {
            plans: self.plans.clone(),
            ..merge(self.study, &self.outcomes, &self.damaged)
        }
    }

    /// Writes the folder's table, once every job has an outcome.
    pub fn save_table(&self, table: &Table) -> Result<()> {
        let Some(folder) = self.folder else {
            return Ok(());
        };
        if self.outcomes.iter().any(Option::is_none) {
            return Ok(());
        }

        for sheet in table.sheets() {
            let csv = report::sheet_csv(sheet)?;
            folder.store.write(format!("table-{}.csv", sheet.key), csv.as_bytes())?;
        }

        let style = Style {
            format: ReportFormat::Csv,
            ..Style::default()
        };
        let csv = report::render(table, &style)?;
        folder.store.write(run_folder::TABLE, csv.as_bytes())
    }
}
