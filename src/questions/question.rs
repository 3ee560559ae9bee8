//! What every question provides, so that its work can be saved, resumed, run on a cluster and reported.

use std::time::Instant;

use anyhow::Result;
use serde_json::Value;

use crate::case::{Case, ChoiceRecord};
use crate::monitor::Cancellation;
use crate::objectives::Target;
use crate::planning::Planner;
use crate::report;
use crate::results::{Job, Outcome, Performed, Row, Status, Table};

/// Rows in one task share their cuts, so the first costs the most and the rest come cheaply.
const JOBS_PER_TASK: usize = 8;

pub trait Question: Send + Sync {
    /// Its name in a run folder: a string, or an object that holds its settings under that name.
    /// `stored_as`, in this folder's mod.rs, reads it back.
    fn stored(&self) -> Value;

    /// Whether it knows a job that was read from a run folder.
    fn can_do(&self, job: &Job) -> bool {
        job.is_search()
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        Ok(planner.choose(job)?.into())
    }

    /// Makes the result out of a table that has every job's rows, in order.
    fn present(&self, table: &mut Table, answers: &Answers);

    /// What the reader should know of wide gaps.
    fn gap_notes(&self, table: &Table, _: &Answers) -> Vec<String> {
        report::gap_note(table).into_iter().collect()
    }

    /// Whether a job is one search. If a deadline cuts that short, a second turn may improve it.
    fn is_one_search(&self, job: &Job) -> bool {
        job.is_search()
    }

    /// About how many searches' time a job needs, when a deadline is shared out.
    fn weight(&self, _: &Job) -> f64 {
        1.0
    }

    fn jobs_per_task(&self) -> usize {
        JOBS_PER_TASK
    }

    /// Whether it tries limits that no plan may meet, so that an infeasible row is no failure of a task.
    fn expects_infeasible_rows(&self) -> bool {
        false
    }

    /// The design that it is about, if its rows don't keep theirs.
    fn own_design(&self) -> Option<&[ChoiceRecord]> {
        None
    }
}

/// Lists the jobs, for which it may have to solve something first.
pub type ListJobs = Box<dyn FnOnce(&mut Planner) -> Result<JobList>>;

/// A question as it was asked, with its options checked.
pub struct Work {
    pub command: &'static str,
    /// The options that shape its results. A run folder stores them, and resumes only with the same.
    pub options: Value,
    /// What checking the options has found, besides the case's own warnings.
    pub warnings: Vec<String>,
    /// It isn't called when a folder already holds the list.
    pub list_jobs: ListJobs,
}

impl Work {
    pub fn new(
        command: &'static str,
        options: Value,
        list_jobs: impl FnOnce(&mut Planner) -> Result<JobList> + 'static,
    ) -> Self {
        Self {
            command,
            options,
            warnings: Vec::new(),
            list_jobs: Box::new(list_jobs),
        }
    }

    /// For a question whose jobs are known before anything is solved.
    pub fn of_jobs(command: &'static str, options: Value, question: impl Question + 'static, jobs: Vec<Job>) -> Self {
        Self::new(command, options, move |planner| {
            let note = jobs
                .first()
                .and_then(|job| no_branching_note(planner.case(), &job.target));
            Ok(JobList::new(question, jobs, note))
        })
    }
}

/// Says why doing without foresight changes nothing, where the user may have expected it to.
pub fn no_branching_note(case: &Case, target: &Target) -> Option<String> {
    let could_matter = !target.foresight.is_full() && case.ties_periods() && case.scenarios.len() > 1;
    let note = "No two scenarios start alike and then part, so the first period shows all that is to come, and this is \
                the same as with foresight.";
    (could_matter && !case.scenario_tree().branches()).then(|| note.to_owned())
}

pub struct JobList {
    pub question: Box<dyn Question>,
    pub jobs: Vec<Job>,
    /// What the reader should know of how the jobs were chosen.
    pub notes: Vec<String>,
}

impl JobList {
    pub fn new(question: impl Question + 'static, jobs: Vec<Job>, notes: impl IntoIterator<Item = String>) -> Self {
        Self {
            question: Box::new(question),
            jobs,
            notes: notes.into_iter().collect(),
        }
    }

    /// Each task's jobs: in so many tasks, or else in as many as pay.
    pub fn split_into_tasks(&self, tasks: Option<usize>) -> Vec<Vec<usize>> {
        let jobs = self.jobs.len();
        let usual = jobs.div_ceil(self.question.jobs_per_task());
        let tasks = tasks.unwrap_or(usual).clamp(1, jobs.max(1));
        (0..tasks)
            .map(|task| (task * jobs / tasks..(task + 1) * jobs / tasks).collect())
            .collect()
    }
}

/// A question's jobs, and the outcome of each. One that isn't finished has a row that says so.
pub struct Answers<'a> {
    /// There is at least one.
    pub jobs: &'a [Job],
    pub outcomes: &'a [Outcome],
}

/// Does one job. A failure becomes a failed row, and only a cancellation is an error.
pub fn perform(question: &dyn Question, planner: &mut Planner, job: &Job) -> Result<Performed> {
    let started = Instant::now();
    let result = question.perform(planner, job);
    let prover = planner.optimizer.evaluator.prover();
    let mut performed = match result {
        Ok(performed) => performed,
        Err(error) => failed_row(job, &error, &prover.cancellation)?.into(),
    };
    if let [only] = performed.solved.as_mut_slice() {
        only.row.seconds = Some(performed.earlier_seconds + started.elapsed().as_secs_f64());
    }
    if let Some(first) = performed.solved.first_mut() {
        first.row.lps = prover.take_tally();
    }
    Ok(performed)
}

/// The row of a job that an error ended, unless that was a cancellation.
pub fn failed_row(job: &Job, error: &anyhow::Error, cancellation: &Cancellation) -> Result<Row> {
    cancellation.check()?;
    Ok(Row::without_plan(job, Status::Failed, format!("{error:#}")))
}
