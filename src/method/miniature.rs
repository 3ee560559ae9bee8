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

/// A miniature is searched to this gap, unless it runs out of steps.
const MINIATURE_GAP: f64 = 0.002;
/// It is of use if it gets within this gap.
const USEFUL_MINIATURE_GAP: f64 = 0.15;

pub struct Guess {
    pub design: Design,
    /// Near the miniature's best fractional design.
    pub centre: Option<Vec<f64>>,
}

pub fn is_large(evaluator: &RecourseEvaluator) -> bool {
    evaluator.work_per_round() >= evaluator.tuning.large_round
}

/// `None` if the program is small, or has no miniature that tells anything.
pub fn search(whole: &RecourseEvaluator, settings: &Settings, state: &SearchState) -> Result<Option<Guess>> {
    let program = &whole.program;
    let first_stage = whole.first_stage();
    let mut found = None;
    // A packing has a method of its own, and inequalities on lanes differ too much from scenario to scenario.
    let is_unlike = first_stage.whole_assignment().is_some() || program.is_rich_in_inequalities();
    let tuning = &whole.tuning;
    if !tuning.miniature || !is_large(whole) || is_unlike || !whole.prover().is_embedded() || state.out_of_time()? {
        return Ok(None);
    }
    let count = whole.probabilities.len() / tuning.scenarios_per_representative;
    let count = count
        .max(tuning.fewest_representatives)
        .min(tuning.most_representatives);
    let searched = program.with_miniature(
        &whole.representatives(count),
        tuning.least_shrinking,
        &mut |miniature| {
            let evaluator = &mut RecourseEvaluator::new(miniature, settings, Arc::clone(whole.prover()));
            evaluator.survey();
            let mut search = state.for_target(state.target.least(MEAN, [f64::INFINITY; 3]), evaluator, MINIATURE_GAP);
            let shrinking = whole.work_per_round() / evaluator.work_per_round().max(1);
            search.patience =
                Patience::for_steps((tuning.steps_per_shrinking * shrinking).min(tuning.most_miniature_steps));
            evaluator.least_costs(&evaluator.first_stage().fullest_design())?;
            search.offer_known(evaluator)?;
            let bound = benders::search(evaluator, &mut search)?.bound;
            // A search that has come nowhere near its end has nothing to tell.
            let is_near = |best: &ScoredDesign| search.target.gap(best.attained.point, bound) <= USEFUL_MINIATURE_GAP;
            let best = search.incumbent.clone().filter(is_near);
            found = best.map(|best| Guess {
                design: best.design,
                centre: evaluator.centre.take(),
            });
            Ok(())
        },
    );
    // What goes wrong with a guess is no fault of the row's.
    searched.or_else(|_| settings.monitor.cancellation.check())?;
    let found = found.filter(|guess| first_stage.allows(&guess.design) && guess.design != first_stage.fullest_design());
    whole.prover().tally().paths.miniatures += u64::from(found.is_some());
    Ok(found)
}
