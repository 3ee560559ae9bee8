//! The jobs of the commands that must solve something before they know what to ask.

use anyhow::Result;

use super::planner::Planner;
use crate::method::pareto::frontier::{Scalarization, inner_targets, payoff_objectives, payoff_table, typical_budget};
use crate::model::TreeProgram;
use crate::objectives::{Foresight, Recourse, Target};
use crate::results::{Job, JobKind, JobList, ResultKind};

/// A frontier spends at most this share of a deadline on choosing its points, and the second of that on finding its ends.
const SHARE_FOR_CHOOSING_POINTS: f64 = 0.5;
const SHARE_FOR_THE_ENDS: f64 = 0.7;

/// The target with a budget, and a note if one had to be picked.
pub fn with_budget(planner: &mut Planner, target: Target) -> Result<(Target, Vec<String>)> {
    if target.budget.is_some() {
        return Ok((target, Vec::new()));
    }
    let budget = typical_budget(&mut planner.optimizer, target)?;
    let note = budget.map(|budget| {
        format!(
            "No budget was given, so risk is measured against {budget}: the least-mean design's mean plus half its \
             standard deviation, rounded up."
        )
    });
    Ok((
        Target {
            budget: budget.or(Some(0.0)),
            ..target
        },
        note.into_iter().collect(),
    ))
}

fn payoff_jobs(target: Target) -> Result<Vec<Job>> {
    payoff_objectives(&target)
        .into_iter()
        .map(|objective| Job::minimizing(target, objective))
        .collect()
}

pub fn frontier_jobs(
    planner: &mut Planner,
    target: Target,
    points: usize,
    scalarization: Scalarization,
    within: Option<f64>,
) -> Result<JobList> {
    let (target, mut notes) = with_budget(planner, target)?;
    if target.recourse == Recourse::Optimal {
        let kind = within.map_or(JobKind::OperableFront, JobKind::OperableFrontWithin);
        let jobs = vec![Job {
            id: "front".to_owned(),
            kind,
            target,
        }];
        return Ok(JobList {
            result: ResultKind::Rows,
            jobs,
            notes,
        });
    }
    let kind = if scalarization == Scalarization::Attainment {
        JobKind::Goal
    } else {
        JobKind::Objective
    };
    let mut jobs = payoff_jobs(target)?;
    let deadline = &planner.optimizer.settings.deadline;
    let _share = deadline.share(SHARE_FOR_CHOOSING_POINTS);
    let payoff = {
        let _share = deadline.share(SHARE_FOR_THE_ENDS);
        payoff_table(&mut planner.optimizer, &target)?
    };
    if payoff.was_stopped {
        let note = "A limit stopped the searches that the points were chosen by, so parts of the front may be missing.";
        notes.push(note.to_owned());
    }
    let inner = (1..).zip(inner_targets(
        &mut planner.optimizer,
        target,
        payoff,
        points,
        scalarization,
    )?);
    jobs.extend(inner.map(|(number, target)| Job {
        id: format!("p{number}"),
        kind: kind.clone(),
        target,
    }));
    Ok(JobList {
        result: ResultKind::Frontier { points },
        jobs,
        notes,
    })
}

/// A time limit is for each search, and whoever sets one may not expect a search for each scenario.
fn say_how_many_searches(planner: &Planner, target: &Target) {
    let case = planner.program.case;
    let settings = planner.optimizer.settings;
    if settings.time_limit.is_none() || settings.deadline.left().is_some() {
        return;
    }
    let scenarios = case
        .scenarios
        .iter()
        .filter(|scenario| scenario.probability > 0.0)
        .count();
    let has_tree = TreeProgram::tree_for(
        case,
        &Target {
            foresight: Foresight::None,
            ..*target
        },
    )
    .is_some();
    // There are three objectives, the least mean, the average scenario, and perhaps a budget to find.
    let others = 5 + usize::from(target.budget.is_none()) + usize::from(has_tree);
    settings.monitor.remark(format_args!(
        "note: this takes up to {} searches, {scenarios} of them for single scenarios. --time-limit is for each search, \
         and --deadline for all of them together",
        scenarios + others
    ));
}

pub fn analysis_jobs(planner: &mut Planner, target: Target) -> Result<JobList> {
    say_how_many_searches(planner, &target);
    let (target, notes) = with_budget(planner, target)?;
    let mut jobs = payoff_jobs(target)?;
    jobs.push(Job {
        id: "evpi".to_owned(),
        kind: JobKind::Analysis,
        target: jobs[0].target,
    });
    Ok(JobList {
        result: ResultKind::Analysis,
        jobs,
        notes,
    })
}
