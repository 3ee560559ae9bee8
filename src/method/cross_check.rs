//! A solver's proof on the extensive form, which our own search may refute.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::patience::Patience;
use super::search_state::{Proof, SearchState};
use super::settings::Settings;
use super::subproblems::RecourseEvaluator;
use super::{benders, extensive};

/// Our own search gets as long to refute a proof as the solver took to make it, and at least this long.
const LEAST_CROSS_CHECK: Duration = Duration::from_secs(5);
/// Where decomposition has stood aside because the program doesn't suit it, it gets only this many steps.
const CROSS_CHECK_STEPS: usize = 20;

/// The extensive form, with decomposition to check its proof or to take over where it fails.
pub fn through_solver(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    settings: &Settings,
    name: &str,
) -> Result<Proof> {
    let started = Instant::now();
    let proof = match extensive::search(evaluator, state, settings, name) {
        Ok(proof) => proof,
        Err(error) => return take_over(evaluator, state, settings, error),
    };
    let can_be_checked = proof.finished && cfg!(feature = "embedded");
    if !can_be_checked {
        return Ok(proof);
    }
    if settings.decomposes() {
        state.patience = Patience::for_steps(CROSS_CHECK_STEPS);
    } else {
        let end = Instant::now() + started.elapsed().max(LEAST_CROSS_CHECK);
        state.deadline = Some(state.deadline.map_or(end, |deadline| deadline.min(end)));
    }
    cross_check(evaluator, state, proof, settings.solver.name())
}

/// Searches by decomposition after the extensive form has failed. If that fails too, the first failure is reported.
fn take_over(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    settings: &Settings,
    failure: anyhow::Error,
) -> Result<Proof> {
    let sequel = if state.out_of_time()? {
        "left no time for decomposition"
    } else {
        "decomposition took over"
    };
    let remark = format!("the extensive form failed, and {sequel}: {failure:#}");
    state.remarks.push(remark);
    match benders::search(evaluator, state) {
        Err(_) if !settings.monitor.cancellation.is_requested() => Err(failure),
        result => result,
    }
}

/// Solvers do call wrong answers optimal, and feasible models infeasible. So our own search, whose
/// bounds are checked, gets a chance to find a design that the solver's proof rules out.
fn cross_check(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    claimed: Proof,
    solver: &str,
) -> Result<Proof> {
    let before = state.point();
    let own = benders::search(evaluator, state)?;
    let is_refuted = match (before, state.point()) {
        (Some(before), Some(after)) => state.beats_beyond_gap(after, before),
        (None, Some(_)) => true,
        (_, None) => false,
    };
    if !is_refuted {
        return Ok(claimed);
    }
    let remark = format!("{solver}'s proof was false; decomposition found this plan");
    state.remarks.push(remark);
    Ok(own)
}
