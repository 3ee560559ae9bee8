//! A solver's proof on the extensive form, which our own search may refute.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::patience::Patience;
use super::search_state::{Proof, SearchState};
use super::settings::Settings;
use super::subproblems::RecourseEvaluator;
use super::{benders, extensive};

/// Our own search gets as long as a solver had to refute its proof, and at least this long.
const LEAST_CROSS_CHECK: Duration = Duration::from_secs(5);
/// Where it stood aside because the program doesn't suit it, it gets only this many steps.
const CROSS_CHECK_STEPS: usize = 20;

/// The extensive form, with decomposition to check its proof or to take over where it fails.
pub fn through_solver(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    settings: &Settings,
    name: &str,
) -> Result<Proof> {
    let started = Instant::now();
    match extensive::search(evaluator, state, settings, name) {
        Ok(proof) if proof.finished && cfg!(feature = "embedded") => {
            if settings.decomposes() {
                state.patience = Patience::for_steps(CROSS_CHECK_STEPS);
            } else {
                let end = Instant::now() + started.elapsed().max(LEAST_CROSS_CHECK);
                state.deadline = state.deadline.into_iter().chain([end]).min();
            }
            cross_check(evaluator, state, proof, settings.solver.name())
        }
        Ok(proof) => Ok(proof),
        Err(error) => {
            let sequel = if state.out_of_time()? {
                "left no time for decomposition"
            } else {
                "decomposition took over"
            };
            state
                .remarks
                .push(format!("the extensive form failed, and {sequel}: {error:#}"));
            let is_cancelled = || settings.monitor.cancellation.is_requested();
            benders::search(evaluator, state).map_err(|second| if is_cancelled() { second } else { error })
        }
    }
}

/// Solvers do call wrong answers optimal, and feasible models infeasible. So our own search, whose
/// bounds are checked, gets a chance to find a design that its proof rules out.
fn cross_check(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    claimed: Proof,
    solver: &str,
) -> Result<Proof> {
    let before = state.point();
    let own = benders::search(evaluator, state)?;
    let refuted = match (before, state.point()) {
        (Some(before), Some(after)) => state.beats_beyond_gap(after, before),
        (before, after) => before.is_none() && after.is_some(),
    };
    state
        .remarks
        .extend(refuted.then(|| format!("{solver}'s proof was false; decomposition found this plan")));
    Ok(if refuted { own } else { claimed })
}
