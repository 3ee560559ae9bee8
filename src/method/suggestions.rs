//! Designs that a search tries before any of its own. No bound rests on them.

use anyhow::Result;

use super::search_state::SearchState;
use super::subproblems::RecourseEvaluator;
use crate::two_stage::{Design, FirstStage};

/// The design that takes all of the decisions on which a suggestion is silent, or else none of them, if the rows on the
/// decisions allow that. A decision that is fixed keeps its value.
fn completed(first_stage: &FirstStage, suggestion: &[Option<bool>]) -> Option<Design> {
    if suggestion.len() != first_stage.decisions.len() {
        return None;
    }
    for where_silent in [true, false] {
        let mut design = Design::with_capacity(suggestion.len());
        for (decision, &suggested) in first_stage.decisions.iter().zip(suggestion) {
            design.push(decision.fixed.or(suggested).unwrap_or(where_silent));
        }
        if first_stage.allows(&design) {
            return Some(design);
        }
    }
    None
}

/// Offers the suggestions that are whole or trivially completed, in order. It stops when the time is up, if one has a
/// plan.
pub fn offer_suggested(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    suggested: &[Vec<Option<bool>>],
) -> Result<()> {
    for suggestion in suggested {
        if state.out_of_time()? && state.incumbent.is_some() {
            break;
        }
        if let Some(design) = completed(evaluator.first_stage(), suggestion) {
            state.offer_without_cuts(evaluator, &design)?;
        }
    }
    Ok(())
}
