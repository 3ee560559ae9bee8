//! Does one job of any kind.

use std::time::Instant;

use anyhow::Result;

use super::alternatives::alternatives;
use super::appraisal::appraise;
use super::comparison::{settled_row, today_row, what_if_row};
use super::emissions_sweep::within_limit;
use super::operable::list_front;
use super::outages::outage_row;
use super::planner::Planner;
use super::replication::{Sampling, replicate};
use super::sweeping::sweep_rows;
use super::worth::analyze;
use crate::monitor::Cancellation;
use crate::results::{Finding, Job, JobKind, Performed, Row, Solved, Status};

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
        &JobKind::Settled {
            ref design,
            status,
            gap,
            gap_amount,
            ref message,
            ..
        } => {
            let with_proof = |row: Row| Row {
                status,
                gap,
                gap_amount,
                message: message.clone(),
                ..row
            };
            settled_row(planner, job, design).map(|solved| {
                alone(Solved {
                    row: with_proof(solved.row),
                    ..solved
                })
            })
        }
        JobKind::WhatIf { what_if, base } => what_if_row(planner, job, what_if, base.as_ref()).map(alone),
        JobKind::Today => today_row(planner, job).map(alone),
        JobKind::Outage { site, design } => outage_row(planner, job, *site, design).map(alone),
        JobKind::Sweep(sweep) => sweep_rows(planner, job, sweep).map(|(rows, note)| (rows, Some(Finding::Note(note)))),
        JobKind::Analysis => analyze(planner, job),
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
        let pruned = |solved| {
            if is_chosen {
                planner.without_idle_choices(job, solved)
            } else {
                Ok(solved)
            }
        };
        Ok((rows.into_iter().map(pruned).collect::<Result<_>>()?, finding))
    });
    let prover = planner.optimizer.evaluator.prover();
    let (mut rows, finding) =
        result.or_else(|error| failure(job, &error, &prover.cancellation).map(|row| (vec![row], None)))?;
    if let [only] = rows.as_mut_slice() {
        let earlier = if let JobKind::Settled { seconds, .. } = job.kind {
            seconds
        } else {
            0.0
        };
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
