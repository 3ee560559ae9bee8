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
use crate::results::{Job, Outcome, Performed, PlanFiles, PlanTexts, Solved, Table, plan_sheets};
use crate::stored::Study;
use crate::stored::run_folder::{self, RunFolder, Stored};

/// A job that took less than this is done again after a power cut, sooner than the disk is waited for each time.
const WORTH_FLUSHING: Duration = Duration::from_millis(250);

/// What a folder holds, with a warning of each file that is damaged.
pub fn read_outcomes(path: &Path, study: &Study, monitor: &Monitor) -> Result<Stored> {
    let stored = run_folder::read_outcomes(path, study)?;
    for (job, damage) in &stored.damaged {
        monitor.complain(format_args!(
            "warning: {damage}, so {} counts as not solved",
            study.job_list.jobs[*job].id
        ));
    }
    Ok(stored)
}

/// The tasks of a run folder that have a job still to do.
pub fn missing_tasks(path: &Path, monitor: &Monitor) -> Result<Vec<usize>> {
    let study = run_folder::read_study(path)?;
    Ok(run_folder::missing_tasks(
        &study,
        &read_outcomes(path, &study, monitor)?.outcomes,
    ))
}

/// A run folder's result as it stands.
pub fn stored_result(path: &Path) -> Result<Table> {
    let study = run_folder::read_study(path)?;
    let Stored { outcomes, damaged } = run_folder::read_outcomes(path, &study)?;
    Ok(Table {
        plans: PlanFiles::Folder(path.to_owned()),
        ..merge(&study, &outcomes, &damaged)
    })
}

/// Each table of a row's plan, as CSV.
pub fn plan_texts(
    case: &Case,
    Solved {
        row,
        plan,
        changed_case,
        ..
    }: &Solved,
) -> Result<PlanTexts> {
    let sheets = plan
        .iter()
        .flat_map(|plan| plan_sheets(changed_case.as_deref().unwrap_or(case), row, plan));
    sheets
        .map(|sheet| Ok((sheet.key, report::sheet_csv(&sheet)?.into())))
        .collect()
}

/// A study under way, in memory and perhaps in a folder.
pub struct StudyRun<'a> {
    study: &'a Study,
    folder: Option<&'a RunFolder>,
    monitor: &'a Monitor,
    pub outcomes: Vec<Option<Outcome>>,
    /// The jobs whose stored file is damaged, each with a message.
    damaged: Vec<(usize, String)>,
    plans: PlanFiles,
}

impl<'a> StudyRun<'a> {
    pub fn resume(study: &'a Study, folder: Option<&'a RunFolder>, monitor: &'a Monitor) -> Result<Self> {
        let Some(path) = folder.map(|folder| &folder.store.path) else {
            return Ok(Self::afresh(study, None, monitor));
        };
        let Stored { outcomes, damaged } = read_outcomes(path, study, monitor)?;
        Ok(Self {
            outcomes,
            damaged,
            ..Self::afresh(study, folder, monitor)
        })
    }

    pub fn afresh(study: &'a Study, folder: Option<&'a RunFolder>, monitor: &'a Monitor) -> Self {
        let plans = folder.map_or(PlanFiles::NotKept, |folder| {
            PlanFiles::Folder(folder.store.path.clone())
        });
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
    pub fn keeping_plans(self, are_wanted: bool) -> Self {
        if are_wanted && self.folder.is_none() {
            Self {
                plans: PlanFiles::Memory(HashMap::new()),
                ..self
            }
        } else {
            self
        }
    }

    pub fn work_on_all(
        &mut self,
        case: &Case,
        deadline: &Deadline,
        perform: impl FnMut(&Job) -> Result<Performed>,
    ) -> Result<()> {
        self.work(case, &Vec::from_iter(0..self.outcomes.len()), deadline, perform)
    }

    /// Does those of these jobs that aren't finished.
    pub fn work(
        &mut self,
        case: &Case,
        jobs: &[usize],
        deadline: &Deadline,
        perform: impl FnMut(&Job) -> Result<Performed>,
    ) -> Result<()> {
        for &job in jobs {
            let mut rows = self.outcomes[job].iter().flat_map(|outcome| &outcome.rows);
            if self
                .folder
                .is_some_and(|folder| rows.any(|row| !folder.emptied_plan_files(&row.id).is_empty()))
            {
                self.outcomes[job] = None;
            }
        }
        let is_left = |&job: &usize| !self.outcomes[job].as_ref().is_some_and(Outcome::is_final);
        let left: Vec<usize> = jobs.iter().copied().filter(is_left).collect();
        let monitor = self.monitor;
        if left.len() < jobs.len() {
            monitor.remark(format_args!(
                "note: resuming, with {} of {} rows kept",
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
        turns.take(&left, |Turn { index, performed, took }| {
            let outlasts = if took < WORTH_FLUSHING {
                Outlasts::Kill
            } else {
                Outlasts::PowerCut
            };
            self.keep(case, index, performed, outlasts)
        })
    }

    fn keep(
        &mut self,
        case: &Case,
        job: usize,
        Performed { solved, finding, .. }: Performed,
        outlasts: Outlasts,
    ) -> Result<()> {
        let outcome = Outcome {
            rows: solved.iter().map(|solved| solved.row.clone()).collect(),
            finding,
        };
        if let Some(folder) = self.folder {
            if let Some(at) = self.damaged.iter().position(|damaged| damaged.0 == job) {
                folder.set_aside_outcome(self.damaged.remove(at).0)?;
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
        let Some(folder) = self.folder.filter(|_| self.outcomes.iter().all(Option::is_some)) else {
            return Ok(());
        };
        for sheet in table.sheets() {
            folder
                .store
                .write(format!("table-{}.csv", sheet.key), report::sheet_csv(sheet)?.as_bytes())?;
        }
        let csv = report::render(
            table,
            &Style {
                format: ReportFormat::Csv,
                ..Style::default()
            },
        )?;
        folder.store.write(run_folder::TABLE, csv.as_bytes())
    }
}
