//! The expected value of perfect information and the value of the stochastic solution
//! (Birge and Louveaux, 2011, chapter 4).

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::conclusion::NoPlan;
use super::optimizer::Optimizer;
use super::settings::Settings;
use crate::ids::ScenarioId;
use crate::objectives::Target;
use crate::two_stage::Design;

/// Of a deadline, the least mean gets this share, the average scenario the same of the rest, and the scenarios what is left.
const SHARE_OF_ONE_SEARCH: f64 = 0.25;

/// The design of least mean, with the cost of its checked plan.
pub struct Cheapest {
    design: Design,
    mean: f64,
    /// No design has a lower mean.
    bound: f64,
    proven: bool,
}

pub fn cheapest(optimizer: &mut Optimizer, target: &Target) -> Result<Result<Cheapest, NoPlan>> {
    let (state, proof) = optimizer.search_and_verify(target, "mean")?;
    let Some(incumbent) = &state.incumbent else {
        return Ok(Err(NoPlan::of(&optimizer.evaluator, &state, proof)));
    };
    let plan = optimizer
        .cheapest_plan(&incumbent.design)?
        .context("the best design has no plan")?;
    let doubt = state.doubt(&optimizer.evaluator);
    let proven = state.is_within_gap(incumbent.attained.point, proof.bound) && doubt.is_none();
    let mean = optimizer.evaluator.probabilities.mean(&plan.costs);
    let bound = proof.bound.min(doubt.unwrap_or(f64::INFINITY)).min(mean);
    Ok(Ok(Cheapest {
        design: incumbent.design.clone(),
        mean,
        bound,
        proven,
    }))
}

pub struct InformationValues {
    pub least_mean: f64,
    /// The expected cost if the scenario were known before the first stage.
    pub wait_and_see: f64,
    /// The most by which either of those two may be too high, if both have bounds.
    pub gap_amount: Option<f64>,
    /// How many scenarios got no design of their own, and so count with that of the least mean.
    pub unsolved_scenarios: usize,
    /// The best design for the average scenario, or why there is none.
    pub mean_value_design: Result<Design, NoPlan>,
    /// That design's expected cost over the true scenarios, if it has a plan in them all.
    pub mean_value_mean: Option<f64>,
    /// Every optimum behind these figures is proven.
    pub proven: bool,
}

/// The target is the least mean, and `cheapest_averaged` solves it for the one scenario that is a weighted average of some.
///
/// Each search is only as good as its gap, so each figure also takes the designs that the other
/// searches found. That makes it no less true, and keeps EVPI and VSS at 0 or more.
pub fn information_values(
    optimizer: &mut Optimizer,
    target: &Target,
    cheapest_averaged: impl Fn(&[(ScenarioId, f64)], &Settings) -> Result<Result<Cheapest, NoPlan>> + Sync,
) -> Result<Result<InformationValues, NoPlan>> {
    let settings = optimizer.settings;
    let share = settings.deadline.share(SHARE_OF_ONE_SEARCH);
    let best = match cheapest(optimizer, target)? {
        Ok(best) => best,
        Err(no_plan) => return Ok(Err(no_plan)),
    };
    drop(share);
    let probabilities = optimizer.evaluator.probabilities.clone();
    let weights: Vec<(ScenarioId, f64)> = (0..)
        .map(ScenarioId)
        .zip(probabilities.iter().copied())
        .filter(|(_, probability)| *probability > 0.0)
        .collect();
    let search = |weights: &[(ScenarioId, f64)], share: f64| {
        if settings.deadline.has_passed() {
            return Ok(Err(NoPlan::SearchStopped));
        }
        cheapest_averaged(
            weights,
            &Settings {
                deadline: settings.deadline.split_off(share),
                ..settings.clone()
            },
        )
    };
    let average = search(&weights, SHARE_OF_ONE_SEARCH)?;
    let mut costs_of =
        |found: &Cheapest| anyhow::Ok(optimizer.cheapest_plan(&found.design)?.map(|plan| plan.costs.clone()));
    let average_costs = average.as_ref().ok().map(&mut costs_of).transpose()?.flatten();
    let best_costs = costs_of(&best)?.context("the best design has no plan")?;

    let waiting = AtomicUsize::new(weights.len());
    let search_alone = |&(scenario, _): &(ScenarioId, f64)| {
        let turns = waiting
            .fetch_sub(1, Ordering::Relaxed)
            .div_ceil(rayon::current_num_threads());
        search(&[(scenario, 1.0)], 1.0 / turns as f64).map(Result::ok)
    };
    let foreseen: Vec<Option<Cheapest>> = weights.par_iter().map(search_alone).collect::<Result<_>>()?;

    let mean_value_mean = average_costs.as_ref().map(|costs| probabilities.mean(costs));
    let (least_mean, mut costs) = match mean_value_mean.zip(average_costs) {
        Some((mean, costs)) if mean < best.mean => (mean, costs),
        _ => (best.mean, best_costs),
    };
    let mut foreseen_bound = 0.0;
    for (&(scenario, probability), known) in weights.iter().zip(&foreseen) {
        costs[scenario.0] = known
            .iter()
            .fold(costs[scenario.0], |least, known| least.min(known.mean));
        foreseen_bound += probability * known.as_ref().map_or(f64::NEG_INFINITY, |known| known.bound);
    }
    let wait_and_see = probabilities.mean(&costs).min(least_mean);
    let gap_amount = (least_mean - best.bound).max(wait_and_see - foreseen_bound).max(0.0);
    let is_average_proven = match &average {
        Ok(average) => average.proven,
        Err(no_plan) => *no_plan == NoPlan::Infeasible,
    };
    Ok(Ok(InformationValues {
        least_mean,
        wait_and_see,
        gap_amount: gap_amount.is_finite().then_some(gap_amount),
        unsolved_scenarios: foreseen.iter().filter(|known| known.is_none()).count(),
        mean_value_mean,
        proven: best.proven
            && is_average_proven
            && foreseen
                .iter()
                .all(|known| known.as_ref().is_some_and(|known| known.proven)),
        mean_value_design: average.map(|average| average.design),
    }))
}
