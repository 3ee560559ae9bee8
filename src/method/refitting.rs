//! Fits the options of a design's refinements to its plan.

use anyhow::Result;

use super::search_state::SearchState;
use super::subproblems::RecourseEvaluator;
use crate::two_stage::StagedPlan;

/// A design's options are fitted to its plan at most this many times in a row.
const MOST_FITTINGS: usize = 4;

/// Fits the incumbent's options to its plan for as long as that gives a better design.
pub fn refit(evaluator: &mut RecourseEvaluator, state: &mut SearchState) -> Result<()> {
    if evaluator.first_stage().refinements.is_empty() || !evaluator.tuning.refitting {
        return Ok(());
    }
    for _ in 0..MOST_FITTINGS {
        let Some(plan) = incumbent_plan(evaluator, state)? else {
            break;
        };
        let design = evaluator.program.refitted(&plan)?;
        if !state.offer_without_cuts(evaluator, &design)? {
            break;
        }
        evaluator.prover().tally().paths.refitted_designs += 1;
    }
    Ok(())
}

pub fn incumbent_plan(evaluator: &mut RecourseEvaluator, state: &SearchState) -> Result<Option<StagedPlan>> {
    let Some(incumbent) = &state.incumbent else {
        return Ok(None);
    };
    Ok(evaluator
        .cheapest_plan(&incumbent.design)?
        .map(|checked| checked.plan.clone()))
}
