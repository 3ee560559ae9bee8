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

/// The search for the least mean gets this share of a deadline, and the average scenario's gets this share of the
/// rest. The single scenarios share what is left.
const SHARE_OF_ONE_SEARCH: f64 = 0.25;

/// The design of least mean, with the cost of its checked plan.
pub struct Cheapest {
    design: Design,
    mean: f64,
    /// No design has a lower mean.
    bound: f64,
    is_proven: bool,
}

/// Searches for the design of least mean, which must be the target.
pub fn cheapest(optimizer: &mut Optimizer, target: &Target) -> Result<Result<Cheapest, NoPlan>> {
    let (state, proof) = optimizer.search_and_verify(target, "mean")?;
    let Some(incumbent) = &state.incumbent else {
        return Ok(Err(NoPlan::of(&optimizer.evaluator, &state, proof)));
    };
    let plan = optimizer
        .cheapest_plan(&incumbent.design)?
        .context("the best design has no plan")?;
    let doubt = state.doubt(&optimizer.evaluator);
    let is_proven = state.is_within_gap(incumbent.attained.point, proof.bound) && doubt.is_none();
    let mean = optimizer.evaluator.probabilities.mean(&plan.costs);
    let bound = proof.bound.min(doubt.unwrap_or(f64::INFINITY)).min(mean);
    Ok(Ok(Cheapest {
        design: incumbent.design.clone(),
        mean,
        bound,
        is_proven,
    }))
}

pub struct InformationValues {
    pub least_mean: f64,
    /// The expected cost if the scenario were known before the first stage.
    pub wait_and_see: f64,
    /// The most by which `least_mean` or `wait_and_see` may be too high, if both have bounds.
    pub gap_amount: Option<f64>,
    /// How many scenarios got no design of their own, and so count with that of the least mean.
    pub unsolved_scenarios: usize,
    /// The best design for the average scenario, or why there is none.
    pub mean_value_design: Result<Design, NoPlan>,
    /// The expected cost of `mean_value_design` over the true scenarios, if it has a plan in them all.
    pub mean_value_mean: Option<f64>,
    /// Every optimum behind these figures is proven.
    pub proven: bool,
}

/// The scenarios that can occur, with their probabilities.
fn possible_scenarios(probabilities: &[f64]) -> Vec<(ScenarioId, f64)> {
    let mut scenarios = Vec::new();
    for (scenario, &probability) in probabilities.iter().enumerate() {
        if probability > 0.0 {
            scenarios.push((ScenarioId(scenario), probability));
        }
    }
    scenarios
}

/// What each scenario costs in a design's cheapest plan, if it has one.
fn scenario_costs(optimizer: &mut Optimizer, design: &[bool]) -> Result<Option<Vec<f64>>> {
    let plan = optimizer.cheapest_plan(design)?;
    Ok(plan.map(|plan| plan.costs.clone()))
}

/// The best design for each of these scenarios alone. `search` takes weighted scenarios and its share of the time.
fn search_each_alone(
    scenarios: &[(ScenarioId, f64)],
    search: impl Fn(&[(ScenarioId, f64)], f64) -> Result<Result<Cheapest, NoPlan>> + Sync,
) -> Result<Vec<Option<Cheapest>>> {
    let waiting = AtomicUsize::new(scenarios.len());
    let search_alone = |&(scenario, _): &(ScenarioId, f64)| {
        let searches_left = waiting.fetch_sub(1, Ordering::Relaxed);
        let turns_left = searches_left.div_ceil(rayon::current_num_threads());
        let found = search(&[(scenario, 1.0)], 1.0 / turns_left as f64)?;
        Ok(found.ok())
    };
    scenarios.par_iter().map(search_alone).collect()
}

/// The target is the least mean. `cheapest_averaged` solves it for one scenario that is a weighted average of some.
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
    let scenarios = possible_scenarios(&probabilities);
    let search = |weights: &[(ScenarioId, f64)], share: f64| {
        if settings.deadline.has_passed() {
            return Ok(Err(NoPlan::SearchStopped));
        }
        let own_settings = Settings {
            deadline: settings.deadline.split_off(share),
            ..settings.clone()
        };
        cheapest_averaged(weights, &own_settings)
    };

    let average = search(&scenarios, SHARE_OF_ONE_SEARCH)?;
    let average_costs = match &average {
        Ok(average) => scenario_costs(optimizer, &average.design)?,
        Err(_) => None,
    };
    let best_costs = scenario_costs(optimizer, &best.design)?.context("the best design has no plan")?;
    let foreseen = search_each_alone(&scenarios, search)?;

    let mean_value_mean = average_costs.as_ref().map(|costs| probabilities.mean(costs));
    let (least_mean, mut costs) = match (mean_value_mean, average_costs) {
        (Some(mean), Some(costs)) if mean < best.mean => (mean, costs),
        _ => (best.mean, best_costs),
    };
    let mut foreseen_bound = 0.0;
    for (&(ScenarioId(scenario), probability), found) in scenarios.iter().zip(&foreseen) {
        let mut bound = f64::NEG_INFINITY;
        if let Some(found) = found {
            costs[scenario] = costs[scenario].min(found.mean);
            bound = found.bound;
        }
        foreseen_bound += probability * bound;
    }
    let wait_and_see = probabilities.mean(&costs).min(least_mean);
    let gap_amount = (least_mean - best.bound).max(wait_and_see - foreseen_bound).max(0.0);

    let is_average_proven = match &average {
        Ok(average) => average.is_proven,
        Err(no_plan) => *no_plan == NoPlan::Infeasible,
    };
    let unsolved_scenarios = foreseen.iter().filter(|found| found.is_none()).count();
    let is_foresight_proven = unsolved_scenarios == 0 && foreseen.iter().flatten().all(|found| found.is_proven);
    Ok(Ok(InformationValues {
        least_mean,
        wait_and_see,
        gap_amount: gap_amount.is_finite().then_some(gap_amount),
        unsolved_scenarios,
        mean_value_mean,
        proven: best.is_proven && is_average_proven && is_foresight_proven,
        mean_value_design: average.map(|average| average.design),
    }))
}
