//! What each solving command asks for.

use anyhow::{Result, bail, ensure};
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::named_design::named_design;
use super::options::Selection;
use crate::case::Case;
use crate::method::pareto::frontier::Scalarization;
use crate::monitor::Monitor;
use crate::objectives::{Objective, Spread, Target};
use crate::planning::{Planner, analysis_jobs, frontier_jobs};
use crate::results::{Draw, Job, JobKind, JobList, ResultKind};

type ListJobs = Box<dyn FnOnce(&mut Planner) -> Result<JobList>>;

pub struct Work {
    pub command: &'static str,
    /// The options that shape its results. A run folder stores them, and resumes only with the same.
    pub options: Value,
    /// Isn't called when a folder already holds the list.
    pub list_jobs: ListJobs,
}

pub struct FrontierOptions {
    pub target: Target,
    pub points: usize,
    pub scalarization: Scalarization,
}

impl FrontierOptions {
    pub fn new(case: &Case, selection: &Selection, spread: Spread, points: usize) -> Result<Self> {
        Ok(Self { target: Target { spread, ..selection.base(case, None)? }, points, scalarization: Default::default() })
    }
}

pub struct ReplicationOptions {
    /// The sample that the design is chosen on.
    pub draw: Draw,
    pub replications: usize,
    pub confidence: f64,
    /// The facilities to check, in place of choosing a design.
    pub open: Vec<String>,
    pub selection: Selection,
}

fn listed(result: ResultKind, jobs: Vec<Job>) -> ListJobs {
    Box::new(|_| Ok(JobList { result, jobs, notes: Vec::new() }))
}

impl Work {
    pub fn run(case: &Case, selection: &Selection) -> Result<Self> {
        let list_jobs = listed(ResultKind::Rows, selection.jobs(case)?);
        Ok(Self { command: "run", options: serde_json::to_value(selection)?, list_jobs })
    }

    pub fn frontier(&FrontierOptions { target, points, scalarization }: &FrontierOptions) -> Self {
        let options = json!({
            "points": points, "recourse": target.recourse, "spread": target.spread, "scalarization": scalarization,
            "budget": target.budget, "alpha": target.alpha,
        });
        let list_jobs = Box::new(move |planner: &mut Planner| frontier_jobs(planner, target, points, scalarization));
        Self { command: "frontier", options, list_jobs }
    }

    pub fn evaluate(case: &Case, selection: &Selection, open: &[String], monitor: &Monitor) -> Result<Self> {
        let design = named_design(case, open, monitor)?;
        let target = selection.base(case, None)?.minimizing(Objective::Mean)?;
        let options = json!({"open": case.open_names(&design), "budget": target.budget, "alpha": target.alpha});
        let job = Job { id: "design".to_owned(), kind: JobKind::Evaluation(design), target };
        Ok(Self { command: "evaluate", options, list_jobs: listed(ResultKind::Evaluation, vec![job]) })
    }

    pub fn analyze(case: &Case, selection: &Selection) -> Result<Self> {
        let target = selection.base(case, None)?;
        let list_jobs = Box::new(move |planner: &mut Planner| analysis_jobs(planner, target));
        Ok(Self { command: "analyze", options: serde_json::to_value(selection)?, list_jobs })
    }

    /// `case` is the first sample.
    pub fn replicate(case: &Case, options: ReplicationOptions, monitor: &Monitor) -> Result<Self> {
        let ReplicationOptions { draw, replications, confidence, open, mut selection } = options;
        ensure!((0.5..1.0).contains(&confidence), "--confidence must be at least 0.5 and below 1");
        ensure!(selection.goal.len() <= 1, "a design is chosen for one goal, so give --goal once");
        selection.minimize = selection.minimize.or(selection.goal.is_empty().then_some(Objective::Mean));
        let choosing = selection.jobs(case)?.remove(0);
        let given = (!open.is_empty()).then(|| named_design(case, &open, monitor)).transpose()?;
        let options = json!({
            "scenarios": draw.scenarios, "replications": replications, "seed": draw.seed, "confidence": confidence,
            "open": open, "selection": selection,
        });
        let list_jobs = move |planner: &mut Planner| {
            let candidate = given.map_or_else(|| chosen_design(planner, &choosing), Ok)?;
            let target = choosing.target.minimizing(Objective::Mean)?;
            let mut seeds = rand_chacha::ChaCha8Rng::seed_from_u64(draw.seed);
            let job = |number| {
                let kind = JobKind::Replication { seed: seeds.random(), candidate: candidate.clone() };
                Job { id: format!("r{number}"), kind, target }
            };
            let jobs = (1..=replications).map(job).collect();
            Ok(JobList { result: ResultKind::Replications { confidence }, jobs, notes: Vec::new() })
        };
        Ok(Self { command: "replicate", options, list_jobs: Box::new(list_jobs) })
    }
}

fn chosen_design(planner: &mut Planner, job: &Job) -> Result<Vec<bool>> {
    let solved = planner.solve(job)?;
    match solved.plan {
        Some(verified) => Ok(verified.plan.design),
        None => bail!("the first sample has no plan: {}", solved.row.message.unwrap_or_default()),
    }
}
