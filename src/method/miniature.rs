//! The least mean of a miniature of a large program. That gives a good design, and a point near which the first cuts
//! tell most. It is only a guess, and no bound rests on it.

use std::sync::Arc;

use anyhow::Result;

use super::attainment::ScoredDesign;
use super::benders;
use super::patience::Patience;
use super::search_state::SearchState;
use super::settings::Settings;
use super::subproblems::RecourseEvaluator;
use crate::objectives::MEAN;
use crate::two_stage::Design;

/// A program whose scenarios have this many columns in all is large.
const LARGE_ROUND: usize = 20_000;
/// Its miniature has a scenario for so many of its own, within these limits.
const SCENARIOS_PER_REPRESENTATIVE: usize = 16;
const REPRESENTATIVES: (usize, usize) = (4, 10);
/// That is searched to this gap, or for so many steps for each time that it is smaller, up to the last number.
const MINIATURE_GAP: f64 = 0.002;
const STEPS_PER_SHRINKING: usize = 8;
const MINIATURE_STEPS: usize = 350;
/// It is of use if it gets within this gap.
const USEFUL_MINIATURE_GAP: f64 = 0.15;

pub struct Guess {
    pub design: Design,
    /// Near the miniature's best fractional design.
    pub centre: Option<Vec<f64>>,
}

pub fn is_large(evaluator: &RecourseEvaluator) -> bool {
    evaluator.work_per_round() >= LARGE_ROUND
}

/// `None` if the program is small, or has no miniature that tells anything.
pub fn search(whole: &RecourseEvaluator, settings: &Settings, state: &SearchState) -> Result<Option<Guess>> {
    let (program, first_stage, mut found) = (&whole.program, whole.first_stage(), None);
    // A packing has a method of its own, and inequalities on lanes differ too much from scenario to scenario.
    let is_unlike = first_stage.whole_assignment().is_some() || program.is_rich_in_inequalities();
    if !is_large(whole) || is_unlike || !whole.prover().is_embedded() || state.out_of_time()? {
        return Ok(None);
    }
    let count = (whole.probabilities.len() / SCENARIOS_PER_REPRESENTATIVE).clamp(REPRESENTATIVES.0, REPRESENTATIVES.1);
    let searched = program.with_miniature(&whole.representatives(count), &mut |miniature| {
        let evaluator = &mut RecourseEvaluator::new(miniature, settings, Arc::clone(whole.prover()));
        evaluator.survey();
        let mut search = state.for_target(state.target.least(MEAN, [f64::INFINITY; 3]), evaluator, MINIATURE_GAP);
        let shrinking = whole.work_per_round() / evaluator.work_per_round().max(1);
        search.patience = Patience::for_steps((STEPS_PER_SHRINKING * shrinking).min(MINIATURE_STEPS));
        evaluator.least_costs(&evaluator.first_stage().fullest_design())?;
        search.offer_known(evaluator)?;
        let bound = benders::search(evaluator, &mut search)?.bound;
        // A search that has come nowhere near its end has nothing to tell.
        let is_near = |best: &ScoredDesign| search.target.gap(best.attained.point, bound) <= USEFUL_MINIATURE_GAP;
        let best = search.incumbent.clone().filter(is_near);
        found = best.map(|best| Guess { design: best.design, centre: evaluator.centre.take() });
        Ok(())
    });
    // What goes wrong with a guess is no fault of the row's.
    searched.or_else(|_| settings.monitor.cancellation.check())?;
    Ok(found.filter(|guess| first_stage.allows(&guess.design) && guess.design != first_stage.fullest_design()))
}
