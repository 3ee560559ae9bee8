//! The expected value of perfect information and the value of the stochastic solution
//! (Birge and Louveaux, 2011, chapter 4).

use std::sync::Arc;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::diagnosis::unmet_demand;
use super::planner::Planner;
use crate::model::{Design, Target, averaged};
use crate::results::Analysis;

struct Cheapest {
    design: Design,
    mean: f64,
    proven: bool,
}

/// The design of least mean, with the cost of its verified plan.
fn cheapest(planner: &mut Planner, target: &Target) -> Result<Option<Cheapest>> {
    let (contest, proof) = planner.search_and_verify(target, "mean")?;
    let Some(leader) = &contest.leader else { return Ok(None) };
    let plan = planner.cheapest_plan(&leader.design)?.context("the best design has no plan")?;
    let proven =
        target.gap(leader.attained.point, proof.bound) <= contest.gap && contest.doubt(&planner.ledger).is_none();
    Ok(Some(Cheapest { design: leader.design.clone(), mean: planner.ledger.odds.mean(&plan.costs()), proven }))
}

/// `None` if the case has no plan. The target is the least mean.
///
/// Each search is only as good as its gap, so each figure also takes the designs that the other
/// searches found. That makes it no less true, and keeps EVPI and VSS at 0 or more.
pub fn analyze(planner: &mut Planner, target: &Target) -> Result<Option<Analysis>> {
    let (case, target) = (planner.ledger.case, &Target { budget: None, ..*target });
    let Some(best) = cheapest(planner, target)? else { return Ok(None) };
    let weights: Vec<(usize, f64)> =
        case.probabilities().into_iter().enumerate().filter(|(_, probability)| *probability > 0.0).collect();
    let (settings, prover) = (planner.settings, Arc::clone(&planner.ledger.prover));
    let cheapest_for = |weights: &[(usize, f64)]| {
        cheapest(&mut Planner::with(&averaged(case, weights), settings, Arc::clone(&prover)), target)
    };
    let foreseen: Vec<Option<Cheapest>> =
        weights.par_iter().map(|&(scenario, _)| cheapest_for(&[(scenario, 1.0)])).collect::<Result<_>>()?;
    let average = cheapest_for(&weights)?;

    let mut costs_of = |found: &Cheapest| anyhow::Ok(planner.cheapest_plan(&found.design)?.map(|plan| plan.costs()));
    let average_costs = average.as_ref().map(&mut costs_of).transpose()?.flatten();
    let best_costs = costs_of(&best)?.context("the best design has no plan")?;
    let mean_value_mean = average_costs.as_ref().map(|costs| planner.ledger.odds.mean(costs));
    let (least_mean, mut costs) = match mean_value_mean.zip(average_costs) {
        Some((mean, costs)) if mean < best.mean => (mean, costs),
        _ => (best.mean, best_costs),
    };
    for (&(scenario, _), known) in weights.iter().zip(&foreseen) {
        costs[scenario] = known.iter().fold(costs[scenario], |least, known| least.min(known.mean));
    }
    let mut analysis = Analysis {
        least_mean,
        wait_and_see: planner.ledger.odds.mean(&costs).min(least_mean),
        mean_value_open: average.as_ref().map(|average| case.open_names(&average.design)),
        mean_value_mean,
        proven: best.proven
            && foreseen.iter().all(|known| known.as_ref().is_some_and(|known| known.proven))
            && average.as_ref().is_none_or(|average| average.proven),
        notes: Vec::new(),
    };
    match &average {
        None => analysis.notes.push("The mean-value problem is infeasible, so there is no VSS.".to_owned()),
        Some(average) if mean_value_mean.is_none() => {
            let cause = unmet_demand(&planner.ledger, &average.design)?;
            analysis.notes.push(format!("The mean-value design is infeasible, so the VSS is unbounded: {cause}"));
        }
        Some(_) => {}
    }
    if !analysis.proven {
        analysis.notes.push("Some search ended without a proof, so EVPI and VSS are estimates.".to_owned());
    }
    Ok(Some(analysis))
}
