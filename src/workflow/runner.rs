//! Plans a study, and does its jobs, saving each as it finishes.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Solving;
use super::summary::{Merged, merge};
use crate::case::{Case, Sampler};
use crate::console::{self, Progress};
use crate::method::{Performed, Planner, perform};
use crate::report::{self, ReportFormat, Style};
use crate::results::folder::{self, RunFolder, Stored};
use crate::results::storage::{Access, Store};
use crate::results::{
    Agenda, Draw, Job, Outcome, Outline, Request, Row, STUDY_FORMAT, Status, Study, Summary, plan_sheets,
};

/// Rows in one task share their cuts, so the first costs the most and the rest come cheaply.
const ROWS_PER_TASK: usize = 8;

/// Each task's jobs: in `tasks` tasks, or as many as pay.
pub fn split_into_tasks(agenda: &Agenda, tasks: Option<usize>) -> Vec<Vec<usize>> {
    let count = agenda.jobs.len();
    let share_nothing = matches!(agenda.summary, Summary::Replications { .. });
    let tasks =
        tasks.unwrap_or(if share_nothing { count } else { count.div_ceil(ROWS_PER_TASK) }).clamp(1, count.max(1));
    (0..tasks).map(|task| (task * count / tasks..(task + 1) * count / tasks).collect()).collect()
}

/// The case that a study works on, and where it came from.
pub struct Source {
    pub path: PathBuf,
    pub case: Case,
    pub sampling: Option<(Sampler, Draw)>,
}

impl Source {
    /// Reads a case, or draws a sample of one, and prints the reader's remarks.
    pub fn load(path: &Path, draw: Option<Draw>) -> Result<Self> {
        let sampling = draw.map(|draw| Sampler::load(path).map(|sampler| (sampler, draw))).transpose()?;
        let case = match &sampling {
            Some((sampler, draw)) => sampler.draw(draw.scenarios, draw.seed)?,
            None => Case::load(path)?,
        };
        sampling.as_ref().map_or(&case.remarks, |(sampler, _)| &sampler.remarks).iter().for_each(console::say);
        Ok(Self { path: std::path::absolute(path)?, case, sampling })
    }

    pub fn study(&self, request: Request, agenda: Agenda, tasks: Option<usize>) -> Study {
        Study {
            format: STUDY_FORMAT,
            scdgen: env!("CARGO_PKG_VERSION").to_owned(),
            case_path: self.path.to_string_lossy().into_owned().into(),
            draw: self.sampling.as_ref().map(|sampling| sampling.1),
            request,
            tasks: split_into_tasks(&agenda, tasks),
            agenda,
            outline: Outline::of(&self.case),
        }
    }

    pub fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        perform(planner, job, self.sampling.as_ref().map(|(sampler, draw)| (sampler, draw.scenarios)))
    }
}

/// A study under way, in memory and perhaps in a folder.
pub struct Run<'a> {
    pub study: &'a Study,
    pub folder: Option<&'a RunFolder>,
    pub outcomes: Vec<Option<Outcome>>,
    /// The jobs whose stored file is damaged, each with a message.
    damaged: Vec<(usize, String)>,
}

/// What a folder holds, with a warning of each file that is damaged.
pub fn read_outcomes(path: &Path, study: &Study) -> Stored {
    let stored = folder::read_outcomes(path, study);
    for (job, damage) in &stored.damaged {
        console::complain(format_args!("warning: {damage}, so {} counts as not solved", study.agenda.jobs[*job].id));
    }
    stored
}

impl<'a> Run<'a> {
    pub fn resume(study: &'a Study, folder: Option<&'a RunFolder>) -> Self {
        let Some(path) = folder.map(|folder| &folder.store.path) else { return Self::afresh(study, None) };
        let Stored { outcomes, damaged } = read_outcomes(path, study);
        Self { study, folder, outcomes, damaged }
    }

    pub fn afresh(study: &'a Study, folder: Option<&'a RunFolder>) -> Self {
        Self { study, folder, outcomes: vec![None; study.agenda.jobs.len()], damaged: Vec::new() }
    }

    /// Does those of these jobs that aren't finished.
    pub fn work(
        &mut self,
        case: &Case,
        jobs: &[usize],
        mut perform: impl FnMut(&Job) -> Result<Performed>,
    ) -> Result<()> {
        let left: Vec<usize> =
            jobs.iter().copied().filter(|&job| !self.outcomes[job].as_ref().is_some_and(Outcome::is_final)).collect();
        if left.len() < jobs.len() {
            console::say(format_args!("note: resuming, with {} of {} rows kept", jobs.len() - left.len(), jobs.len()));
        }
        let progress = Progress::start(left.len());
        for (done, index) in left.into_iter().enumerate() {
            let job = &self.study.agenda.jobs[index];
            crate::interrupt::check()?;
            progress.step(done, &job.id);
            let (solved, finding) = perform(job)?;
            let outcome = Outcome { rows: solved.iter().map(|solved| solved.row.clone()).collect(), finding };
            if let Some(folder) = self.folder {
                for (row, (plan, breakdowns)) in
                    solved.iter().filter_map(|solved| Some((&solved.row, solved.plan.as_ref()?)))
                {
                    for sheet in plan_sheets(case, row, plan, breakdowns) {
                        folder.save_plan_file(&row.id, sheet.key, &report::sheet_csv(&sheet)?)?;
                    }
                }
                if let Some(at) = self.damaged.iter().position(|damaged| damaged.0 == index) {
                    folder.set_aside_outcome(self.damaged.remove(at).0)?;
                }
                folder.save_outcome(index, &outcome)?;
            }
            self.outcomes[index] = Some(outcome);
        }
        Ok(())
    }

    pub fn merged(&self) -> Merged {
        merge_stored(self.study, self.outcomes.clone(), &self.damaged)
    }

    /// Writes the folder's table, once every job has an outcome.
    pub fn save_table(&self) -> Result<()> {
        let Some(folder) = self.folder.filter(|_| self.outcomes.iter().all(Option::is_some)) else { return Ok(()) };
        let merged = self.merged();
        for sheet in merged.document.iter().flat_map(|document| &document.sheets) {
            folder.store.write(format!("table-{}.csv", sheet.key), report::sheet_csv(sheet)?.as_bytes())?;
        }
        folder
            .store
            .write(folder::TABLE, render(&merged, &Style { format: ReportFormat::Csv, ..Style::default() })?.as_bytes())
    }
}

/// The result of a folder, in which a damaged file's row says so.
pub fn merge_stored(study: &Study, mut outcomes: Vec<Option<Outcome>>, damaged: &[(usize, String)]) -> Merged {
    for (job, damage) in damaged {
        let row = Row::without_plan(&study.agenda.jobs[*job], Status::NoSolution, damage.clone());
        outcomes[*job] = Some(Outcome { rows: vec![row], finding: None });
    }
    merge(&study.agenda, &study.outline, &outcomes)
}

pub fn render(merged: &Merged, style: &Style) -> Result<String> {
    match &merged.document {
        Some(document) => report::render_document(document, style),
        None => report::render_table(&merged.table, style),
    }
}

/// Does one task of a planned folder. Says whether each of its rows has a plan.
pub fn run_task(path: &Path, task: usize, threads: Option<usize>) -> Result<bool> {
    let study = folder::read_study(path)?;
    let jobs = study.tasks.get(task).with_context(|| {
        format!("{}: has tasks 0 to {}, and no task {task}", path.display(), study.tasks.len().saturating_sub(1))
    })?;
    ensure!(
        study.request.command != "collect",
        "{}: was made by `scdgen collect`, and has no tasks to run",
        path.display()
    );
    let folder = RunFolder { store: Store::open(path, Access::Shared)? };
    // A second copy of a task waits for the first, and then finds its work done.
    let _lock = loop {
        match folder.store.try_lock(&format!("task-{task}"))? {
            Some(lock) => break lock,
            None => crate::interrupt::pause(std::time::Duration::from_millis(200))?,
        }
    };
    let mut run = Run::resume(&study, Some(&folder));
    if folder::missing_tasks(&study, &run.outcomes).contains(&task) {
        let source = Source::load(&study.case_path, study.draw)?;
        let settings = serde_json::from_value::<Solving>(study.request.solving.clone())?
            .settings(Some(&path.join(folder::SOLVES)), threads)?;
        let now = Request {
            case_hash: source.case.fingerprint.clone(),
            solver_version: settings.solver.version(),
            ..study.request.clone()
        };
        let changes = now.changes_from(&study.request);
        ensure!(changes.is_empty(), "{}: since it was planned, {}", path.display(), changes.join("; "));
        let mut planner = Planner::new(&source.case, &settings);
        run.work(&source.case, jobs, |job| source.perform(&mut planner, job))?;
    }
    // Whichever task ends last writes the table.
    run.outcomes = folder::read_outcomes(path, &study).outcomes;
    run.save_table()?;
    let rows = || jobs.iter().flat_map(|&job| &run.outcomes[job]).flat_map(|outcome| &outcome.rows);
    rows()
        .filter(|row| row.figures.is_none())
        .for_each(|row| console::complain(format_args!("{}: {}", row.id, row.message.as_deref().unwrap_or_default())));
    let sweeping = matches!(study.agenda.summary, Summary::Frontier { .. });
    Ok(rows().all(|row| row.figures.is_some() || (sweeping && row.status == Status::Infeasible)))
}
