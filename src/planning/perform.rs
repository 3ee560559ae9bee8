//! Does one job of any kind.

use std::time::Instant;

use anyhow::{Context, Result};

use super::alternatives::alternatives;
use super::appraisal::appraise;
use super::comparison::{settled_row, today_row, what_if_row};
use super::emissions_sweep::within_limit;
use super::outages::outage_row;
use super::planner::Planner;
use super::rows::figures;
use super::sweeping::sweep_rows;
use super::worth::analyze;
use crate::case::Sampler;
use crate::method::Caveat;
use crate::method::pareto::operable::{OperableFront, operable_front};
use crate::monitor::Cancellation;
use crate::objectives::Probabilities;
use crate::results::{Finding, Job, JobKind, Row, Solved, Status, Trial};
use crate::two_stage::Design;

/// A job's rows with their plans, and whatever else it found.
pub type Performed = (Vec<Solved>, Option<Finding>);

/// Where replications draw their samples, and how many scenarios each has.
pub type Sampling<'a> = Option<(&'a Sampler, usize)>;

fn alone(solved: Solved) -> Performed {
    (vec![solved], None)
}

/// A failure becomes a failed row. Only a cancellation is an error.
pub fn perform(planner: &mut Planner, job: &Job, sampling: Sampling) -> Result<Performed> {
    let started = Instant::now();
    let result = match &job.kind {
        JobKind::Goal | JobKind::Objective => planner.solve(job).map(alone),
        JobKind::OperableFront => list_front(planner, job, None),
        JobKind::OperableFrontWithin(share) => list_front(planner, job, Some(*share)),
        JobKind::WithinEmissions(limit) => within_limit(planner, job, *limit).map(alone),
        JobKind::Evaluation(_) | JobKind::Completion(_) => appraise(planner, job, &job.kind, None),
        JobKind::PricingAtMost(most, kind) => appraise(planner, job, kind, Some(*most)),
        JobKind::Alternatives { count, distinction } => {
            alternatives(planner, job, *count, *distinction).map(|(rows, note)| (rows, note.map(Finding::Note)))
        }
        JobKind::Settled { design, status, gap, message, .. } => settled_row(planner, job, design).map(|solved| {
            alone(Solved { row: Row { status: *status, gap: *gap, message: message.clone(), ..solved.row }, ..solved })
        }),
        JobKind::WhatIf { what_if, base } => what_if_row(planner, job, what_if, base.as_ref()).map(alone),
        JobKind::Today => today_row(planner, job).map(alone),
        JobKind::Outage { site, design } => outage_row(planner, job, *site, design).map(alone),
        JobKind::Sweep(sweep) => sweep_rows(planner, job, sweep).map(|(rows, note)| (rows, Some(Finding::Note(note)))),
        JobKind::Analysis => analyze(planner, job).map(|found| (Vec::new(), found.map(Finding::Analysis))),
        JobKind::Replication { seed, candidate } => replicate(planner, job, sampling, *seed, candidate),
    };
    let is_chosen = matches!(
        job.kind,
        JobKind::Goal
            | JobKind::Objective
            | JobKind::OperableFront
            | JobKind::OperableFrontWithin(_)
            | JobKind::WithinEmissions(_)
    );
    let result = result.and_then(|(rows, finding)| {
        let pruned = |solved| if is_chosen { planner.without_idle_choices(job, solved) } else { Ok(solved) };
        Ok((rows.into_iter().map(pruned).collect::<Result<_>>()?, finding))
    });
    let prover = planner.optimizer.evaluator.prover();
    let (mut rows, finding) =
        result.or_else(|error| failure(job, &error, &prover.cancellation).map(|row| (vec![row], None)))?;
    if let [only] = rows.as_mut_slice() {
        let earlier = if let JobKind::Settled { seconds, .. } = job.kind { seconds } else { 0.0 };
        only.row.seconds = Some(earlier + started.elapsed().as_secs_f64());
    }
    if let Some(first) = rows.first_mut() {
        first.row.lps = prover.take_tally();
    }
    Ok((rows, finding))
}

/// The row of a job that an error ended, unless that was a cancellation.
pub fn failure(job: &Job, error: &anyhow::Error, cancellation: &Cancellation) -> Result<Solved> {
    cancellation.check()?;
    Ok(Row::without_plan(job, Status::Failed, format!("{error:#}")).into())
}

fn completeness(front: &OperableFront, within: Option<f64>) -> String {
    let (costed, free) = (front.designs_costed, front.free_decisions);
    let all = if free < 50 { (1_u64 << free).to_string() } else { format!("2^{free}") };
    let scope = |share: f64| format!(" within {}% of the least mean", (100.0 * share) as f32);
    let scope = within.map(scope).unwrap_or_default();
    match front.is_exhausted {
        true if front.is_in_doubt => {
            format!("This front{scope} may be incomplete: {}.", Caveat::UnprovenCost.message())
        }
        true => format!("This is the whole operable front{scope}: each of the {all} designs was costed or ruled out."),
        false => format!(
            "This front{scope} is incomplete: the search stopped with {costed} of the {all} designs costed, and no other is \
             better than these among them. Raise --time-limit to go further, or narrow the search with --within."
        ),
    }
}

fn list_front(planner: &mut Planner, job: &Job, within: Option<f64>) -> Result<Performed> {
    let (front, remarks) = match operable_front(&mut planner.optimizer, job.target, within)? {
        (Ok(front), remarks) => (front, remarks),
        (Err(no_plan), remarks) => return Ok((vec![planner.without_plan(job, no_plan, &remarks)?.into()], None)),
    };
    let mut rows = Vec::new();
    for (number, design) in (1..).zip(&front.designs) {
        let job = Job { id: format!("p{number}"), ..job.clone() };
        let mut solved = planner.realise(&job, design)?.context("a design has no plan when it is costed afresh")?;
        if front.is_exhausted && !front.is_in_doubt {
            (solved.row.status, solved.row.gap) = (Status::Optimal, Some(0.0));
        }
        planner.remark_on(&mut solved.row, &remarks);
        rows.push(solved);
    }
    Ok((rows, Some(Finding::Note(completeness(&front, within)))))
}

fn replicate(outer: &Planner, job: &Job, sampling: Sampling, seed: u64, candidate: &Design) -> Result<Performed> {
    let (sampler, scenarios) = sampling.context("a replication needs a case to sample from")?;
    let case = sampler.draw(scenarios, seed)?;
    let mut planner = outer.for_derived(&case);
    let Solved { row, bound, .. } = planner.solve(job)?;
    let population = Probabilities::new(case.probabilities().to_vec(), 1.0);
    let plan = planner.realise(job, candidate)?.and_then(|solved| solved.plan);
    let trial = Trial { bound, candidate: plan.map(|plan| figures(&population, &plan, &plan.costs(), &job.target)) };
    let row = Row {
        costs: Vec::new(),
        least_costs: Vec::new(),
        flows: Vec::new(),
        design: Vec::new(),
        periods: Vec::new(),
        detail: None,
        ..row
    };
    Ok((vec![row.into()], Some(Finding::Trial(trial))))
}
