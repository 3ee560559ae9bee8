//! `frontier --spread cvar` without foresight: the trade-off between the mean and the CVaR on the scenario tree.

use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::front_rows::keep_front;
use super::question::{Answers, JobList, Question, no_branching_note};
use super::settled::Settled;
use crate::method::pareto::frontier::Scalarization;
use crate::objectives::{Aim, MEAN, Objective, SPREAD, Target};
use crate::planning::Planner;
use crate::results::{Figures, Job, JobKind, Performed, Table, difference};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    /// An end of the frontier, which the other points were chosen by.
    Settled(Settled),
}

/// Searches for an end now. Returns the job that makes its row, and its figures if it has a plan.
fn settle_end(planner: &mut Planner, search: Job, later: usize) -> Result<(Job, Option<Figures>)> {
    let mut figures = None;
    let settled = Settled::by(planner, later, |planner| {
        let solved = planner.choose(&search)?;
        figures = solved.row.figures;
        Ok(solved)
    })?;
    let Some(settled) = settled else {
        return Ok((search, None));
    };
    planner.suggest_own(&planner.program.period.policy(&settled.design));
    let job = Job::of_step(search.id, search.target, &Step::Settled(settled))?;
    Ok((job, figures))
}

/// The least mean, the least CVaR, and targets that are evenly spaced between them.
pub fn list_jobs(
    planner: &mut Planner,
    target: Target,
    points: usize,
    scalarization: Scalarization,
    within: Option<f64>,
) -> Result<JobList> {
    let notes = no_branching_note(planner.case(), &target);
    let list = |jobs| JobList::new(TreeFrontier { points }, jobs, notes);
    let (cheapest_job, cheapest) = settle_end(planner, Job::minimizing(target, Objective::Mean)?, points)?;
    let Some(cheapest) = cheapest.filter(|_| points > 1) else {
        return Ok(list(vec![cheapest_job]));
    };

    let mut safest_search = Job::minimizing(target, Objective::Cvar)?;
    if let Some(share) = within {
        let most_mean = cheapest.mean + share * cheapest.mean.abs();
        safest_search.target = target.least(SPREAD, [most_mean, f64::INFINITY, f64::INFINITY]);
    }
    let (safest_job, safest) = settle_end(planner, safest_search, points - 2)?;
    let mut jobs = vec![cheapest_job, safest_job];

    let safest = safest.unwrap_or(cheapest);
    let mean_range = difference(safest.mean, cheapest.mean);
    let cvar_range = difference(cheapest.cvar, safest.cvar);
    if mean_range <= 0.0 || cvar_range <= 0.0 {
        return Ok(list(jobs));
    }
    for number in 1..points - 1 {
        let share = number as f64 / (points - 1) as f64;
        let mean = cheapest.mean + share * mean_range;
        let cvar = cheapest.cvar - share * cvar_range;
        let (kind, target) = match scalarization {
            Scalarization::Epsilon => (
                JobKind::Objective,
                target.least(MEAN, [f64::INFINITY, cvar, f64::INFINITY]),
            ),
            Scalarization::Attainment => {
                let aim = |goal, weight| Some(Aim { goal, weight });
                let aims = [aim(mean, mean_range), aim(cvar, cvar_range), None];
                (JobKind::Goal, Target { aims, ..target })
            }
        };
        let id = format!("p{number}");
        jobs.push(Job { id, kind, target });
    }
    Ok(list(jobs))
}

#[derive(Serialize, Deserialize)]
pub struct TreeFrontier {
    /// The most rows with a plan that it shows.
    points: usize,
}

impl Question for TreeFrontier {
    fn stored(&self) -> Value {
        json!({ "tree_frontier": self })
    }

    fn can_do(&self, job: &Job) -> bool {
        job.is_search() || job.step::<Step>().is_ok()
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        if job.is_search() {
            return Ok(planner.choose(job)?.into());
        }
        let Step::Settled(settled) = job.step()?;
        settled.perform(planner, job)
    }

    fn present(&self, table: &mut Table, answers: &Answers) {
        let without_risk = Target {
            budget: None,
            ..answers.jobs[0].target
        };
        keep_front(table, &without_risk, self.points);
    }

    fn expects_infeasible_rows(&self) -> bool {
        true
    }
}
