//! The expected value of perfect information and the value of the stochastic solution
//! (Birge and Louveaux, 2011, chapter 4).

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::optimizer::Optimizer;
use crate::ids::ScenarioId;
use crate::objectives::Target;
use crate::two_stage::Design;

/// The design of least mean, with the cost of its checked plan.
pub struct Cheapest {
    design: Design,
    mean: f64,
    proven: bool,
}

pub fn cheapest(optimizer: &mut Optimizer, target: &Target) -> Result<Option<Cheapest>> {
    let (state, proof) = optimizer.search_and_verify(target, "mean")?;
    let Some(incumbent) = &state.incumbent else { return Ok(None) };
    let plan = optimizer.cheapest_plan(&incumbent.design)?.context("the best design has no plan")?;
    let proven =
        state.is_within_gap(incumbent.attained.point, proof.bound) && state.doubt(&optimizer.evaluator).is_none();
    let mean = optimizer.evaluator.probabilities.mean(&plan.costs);
    Ok(Some(Cheapest { design: incumbent.design.clone(), mean, proven }))
}

pub struct InformationValues {
    pub least_mean: f64,
    /// The expected cost if the scenario were known before the first stage.
    pub wait_and_see: f64,
    /// The best design for the average scenario, if there is one.
    pub mean_value_design: Option<Design>,
    /// That design's expected cost over the true scenarios, if it has a plan in them all.
    pub mean_value_mean: Option<f64>,
    /// Every optimum behind these figures is proven.
    pub proven: bool,
}

/// `None` if the program has no plan. The target is the least mean, and `cheapest_averaged` solves it for
/// the one scenario that is a weighted average of some.
///
/// Each search is only as good as its gap, so each figure also takes the designs that the other
/// searches found. That makes it no less true, and keeps EVPI and VSS at 0 or more.
pub fn information_values(
    optimizer: &mut Optimizer,
    target: &Target,
    cheapest_averaged: impl Fn(&[(ScenarioId, f64)]) -> Result<Option<Cheapest>> + Sync,
) -> Result<Option<InformationValues>> {
    let Some(best) = cheapest(optimizer, target)? else { return Ok(None) };
    let probabilities = optimizer.evaluator.probabilities.clone();
    let weights: Vec<(ScenarioId, f64)> = (0..)
        .map(ScenarioId)
        .zip(probabilities.iter().copied())
        .filter(|(_, probability)| *probability > 0.0)
        .collect();
    let foreseen: Vec<Option<Cheapest>> =
        weights.par_iter().map(|&(scenario, _)| cheapest_averaged(&[(scenario, 1.0)])).collect::<Result<_>>()?;
    let average = cheapest_averaged(&weights)?;

    let mut costs_of =
        |found: &Cheapest| anyhow::Ok(optimizer.cheapest_plan(&found.design)?.map(|plan| plan.costs.clone()));
    let average_costs = average.as_ref().map(&mut costs_of).transpose()?.flatten();
    let best_costs = costs_of(&best)?.context("the best design has no plan")?;
    let mean_value_mean = average_costs.as_ref().map(|costs| probabilities.mean(costs));
    let (least_mean, mut costs) = match mean_value_mean.zip(average_costs) {
        Some((mean, costs)) if mean < best.mean => (mean, costs),
        _ => (best.mean, best_costs),
    };
    for (&(scenario, _), known) in weights.iter().zip(&foreseen) {
        costs[scenario.0] = known.iter().fold(costs[scenario.0], |least, known| least.min(known.mean));
    }
    Ok(Some(InformationValues {
        least_mean,
        wait_and_see: probabilities.mean(&costs).min(least_mean),
        mean_value_mean,
        proven: best.proven
            && foreseen.iter().all(|known| known.as_ref().is_some_and(|known| known.proven))
            && average.as_ref().is_none_or(|average| average.proven),
        mean_value_design: average.map(|average| average.design),
    }))
}
