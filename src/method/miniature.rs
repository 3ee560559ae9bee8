//! The least mean of a miniature of a large program. That gives a good design, and a point near which the first cuts
//! tell most. It is only a guess, and no bound rests on it.

use std::sync::Arc;

use anyhow::Result;

use super::benders;
use super::patience::Patience;
use super::search_state::SearchState;
use super::settings::Settings;
use super::subproblems::RecourseEvaluator;
use crate::objectives::MEAN;
use crate::two_stage::{Design, TwoStage};

/// A miniature is searched to this gap, unless it runs out of steps.
const MINIATURE_GAP: f64 = 0.002;
/// A miniature's best design is of use if its search gets within this gap.
const USEFUL_MINIATURE_GAP: f64 = 0.15;

pub struct Guess {
    pub design: Design,
    /// A point near the miniature's best fractional design.
    pub centre: Option<Vec<f64>>,
}

/// Whether a round of a program's LPs is so much work that it pays to start from a miniature.
pub fn is_large(evaluator: &RecourseEvaluator) -> bool {
    evaluator.work_per_round() >= evaluator.tuning.large_round
}

/// Returns `None` if the program is small, or has no miniature that tells anything.
pub fn search(whole: &RecourseEvaluator, settings: &Settings, state: &SearchState) -> Result<Option<Guess>> {
    let program = &whole.program;
    let first_stage = whole.first_stage();
    let tuning = &whole.tuning;
    // A packing has a method of its own, and inequalities on lanes differ too much from scenario to scenario.
    let is_unsuited = first_stage.whole_assignment().is_some() || program.is_rich_in_inequalities();
    let is_wanted = tuning.miniature && is_large(whole) && !is_unsuited && whole.prover().is_embedded();
    if !is_wanted || state.out_of_time()? {
        return Ok(None);
    }
    let count = (whole.probabilities.len() / tuning.scenarios_per_representative)
        .max(tuning.fewest_representatives)
        .min(tuning.most_representatives);
    let scenarios = whole.representatives(count);
    let mut guess = None;
    let searched = program.with_miniature(&scenarios, tuning.least_shrinking, &mut |miniature| {
        guess = least_mean_of(miniature, whole, settings, state)?;
        Ok(())
    });
    // A guess that fails doesn't fail the row, unless the user has cancelled.
    if searched.is_err() {
        settings.monitor.cancellation.check()?;
    }
    let guess = guess.filter(|guess| first_stage.allows(&guess.design) && guess.design != first_stage.fullest_design());
    whole.prover().tally().paths.miniatures += u64::from(guess.is_some());
    Ok(guess)
}

/// Searches a miniature of the whole program, for more steps the smaller it is.
fn least_mean_of(
    miniature: Arc<dyn TwoStage + '_>,
    whole: &RecourseEvaluator,
    settings: &Settings,
    state: &SearchState,
) -> Result<Option<Guess>> {
    let tuning = &whole.tuning;
    let evaluator = &mut RecourseEvaluator::new(miniature, settings, Arc::clone(whole.prover()));
    evaluator.survey();
    let least_mean = state.target.least(MEAN, [f64::INFINITY; 3]);
    let mut search = state.for_target(least_mean, evaluator, MINIATURE_GAP);
    let shrinking = whole.work_per_round() / evaluator.work_per_round().max(1);
    let steps = (tuning.steps_per_shrinking * shrinking).min(tuning.most_miniature_steps);
    search.patience = Patience::for_steps(steps);

    evaluator.least_costs(&evaluator.first_stage().fullest_design())?;
    search.offer_known(evaluator)?;
    let bound = benders::search(evaluator, &mut search)?.bound;
    let Some(best) = search.incumbent else {
        return Ok(None);
    };
    // A search that has come nowhere near its end has nothing to tell.
    let is_near = search.target.gap(best.attained.point, bound) <= USEFUL_MINIATURE_GAP;
    Ok(is_near.then(|| Guess {
        design: best.design,
        centre: evaluator.centre.take(),
    }))
}
