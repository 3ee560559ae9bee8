//! `frontier`: the trade-offs between the mean, its spread and the risk, with no goals given.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::front_rows::keep_front;
use super::question::{Answers, JobList, Question, Work};
use super::{emissions, operable_front, tree_frontier};
use crate::case::Case;
use crate::method::pareto::frontier::{Scalarization, inner_targets, payoff_objectives, payoff_table};
use crate::objectives::{Recourse, Target};
use crate::options::{FrontierOptions, Selection};
use crate::planning::{Planner, with_budget};
use crate::results::{Job, JobKind, Table, TradeOff};

/// A frontier spends at most this share of a deadline on choosing its points.
const SHARE_FOR_CHOOSING_POINTS: f64 = 0.5;
/// Of that time, it spends at most this share on finding its ends.
const SHARE_FOR_THE_ENDS: f64 = 0.7;

/// The settings that all of a frontier's points share.
pub fn target(case: &Case, selection: &Selection, options: &FrontierOptions) -> Result<Target> {
    match options.spread {
        TradeOff::Cvar => {}
        TradeOff::Emissions => {
            selection.refuse_without_foresight(case, "a frontier of emissions", "give --spread cvar")?
        }
        _ => selection.refuse_without_foresight(case, "a frontier of the variance", "give --spread cvar")?,
    }
    let mut target = Target {
        spread: options.spread.spread(),
        ..selection.base_target(case, None)?
    };
    if let Some(share) = options.within {
        target.recourse = selection.recourse.unwrap_or(Recourse::Optimal);
        ensure!(
            share >= 0.0 && share.is_finite(),
            "--within must be a share of at least 0, such as 5%"
        );
        ensure!(
            options.spread != TradeOff::Emissions,
            "--within can't be used with --spread emissions"
        );
        ensure!(
            target.recourse == Recourse::Optimal,
            "--within narrows the operable front, so it needs --recourse optimal"
        );
    }
    Ok(target)
}

pub fn work(case: &Case, selection: &Selection, options: &FrontierOptions, points: usize) -> Result<Work> {
    let target = target(case, selection, options)?;
    let FrontierOptions {
        within,
        spread,
        scalarization,
    } = *options;
    let mut stored = json!({
        "points": points,
        "recourse": target.recourse,
        "spread": spread,
        "scalarization": scalarization,
        "budget": target.budget,
        "alpha": target.alpha,
    });
    if let Some(share) = within {
        stored["within"] = json!(share);
    }
    if !target.foresight.is_full() {
        stored["foresight"] = json!(target.foresight);
    }
    Ok(Work::new("frontier", stored, move |planner| {
        if spread == TradeOff::Emissions {
            return emissions::list_jobs(planner, target, points);
        }
        if !target.foresight.is_full() {
            return tree_frontier::list_jobs(planner, target, points, scalarization, within);
        }
        let (target, notes) = with_budget(planner, target)?;
        match target.recourse {
            Recourse::Optimal => Ok(operable_front::list_jobs(target, within, notes)),
            Recourse::Free => list_jobs(planner, target, points, scalarization, notes),
        }
    }))
}

/// A search for the least of each objective.
pub fn payoff_jobs(target: Target) -> Result<Vec<Job>> {
    payoff_objectives(&target)
        .into_iter()
        .map(|objective| Job::minimizing(target, objective))
        .collect()
}

/// The ends of the frontier, and then targets that lie between them.
fn list_jobs(
    planner: &mut Planner,
    target: Target,
    points: usize,
    scalarization: Scalarization,
    mut notes: Vec<String>,
) -> Result<JobList> {
    let mut jobs = payoff_jobs(target)?;
    let _share = planner.deadline().share(SHARE_FOR_CHOOSING_POINTS);
    let payoff = {
        let _share = planner.deadline().share(SHARE_FOR_THE_ENDS);
        payoff_table(&mut planner.optimizer, &target)?
    };
    if payoff.was_stopped {
        let note = "A limit stopped the searches that the points were chosen by, so parts of the front may be missing.";
        notes.push(note.to_owned());
    }
    let kind = if scalarization == Scalarization::Attainment {
        JobKind::Goal
    } else {
        JobKind::Objective
    };
    for (number, target) in (1..).zip(inner_targets(
        &mut planner.optimizer,
        target,
        payoff,
        points,
        scalarization,
    )?) {
        jobs.push(Job {
            id: format!("p{number}"),
            kind: kind.clone(),
            target,
        });
    }
    Ok(JobList::new(Frontier { points }, jobs, notes))
}

#[derive(Serialize, Deserialize)]
pub struct Frontier {
    /// The most rows with a plan that it shows.
    points: usize,
}

impl Question for Frontier {
    fn stored(&self) -> Value {
        json!({ "frontier": self })
    }

    fn present(&self, table: &mut Table, answers: &Answers) {
        keep_front(table, &answers.jobs[0].target, self.points);
    }

    fn expects_infeasible_rows(&self) -> bool {
        true
    }
}
