//! Says which programs and targets suit the method, and finds the prices that a search starts from.

use std::sync::Arc;

use anyhow::Result;

use super::ascent::ascend;
use super::by_delivery::ByDelivery;
use super::by_source::BySource;
use super::heuristics::ReducedSearch;
use super::known_prices::KnownPrices;
use super::lagrangian::LagrangianFunction;
use super::objective::WeightedObjective;
use super::primal_step::{FractionalDesign, Iterate};
use super::problem::{PricedProblem, PricingPurpose, Weighting};
use super::representatives::Representatives;
use super::source_table::SourceTable;
use super::stages::PricedSearch;
use crate::method::schedule::StepSchedule;
use crate::method::search_state::{Proof, SearchState};
use crate::method::subproblems::RecourseEvaluator;
use crate::objectives::MEAN;

/// The root's first ascent takes this many steps.
const FIRST_STEPS: usize = 100;
/// From the prices of an earlier search, it takes this many instead.
const STEPS_FROM_KNOWN: usize = 40;
/// This many sets of designs are bounded or searched at once, whatever the number of threads.
const AT_ONCE: usize = 2;
/// For another target, the least mean only has to give good designs.
const WARM_UP_GAP: f64 = 0.01;
/// The first prices get this share of the time, so that some is left to make a design of them.
const ROOT_SHARE: f64 = 0.4;

/// Whether prices suit the program.
#[derive(Default)]
enum Suitability {
    #[default]
    Unknown,
    Unsuited,
    Suited(Box<PricedProblem>),
}

impl Suitability {
    fn of(evaluator: &RecourseEvaluator, purpose: PricingPurpose) -> Self {
        match PricedProblem::of(evaluator, purpose) {
            Some(problem) => Self::Suited(Box::new(problem)),
            None => Self::Unsuited,
        }
    }
}

/// What the method keeps from one search of a program to the next.
#[derive(Default)]
pub struct Pricing {
    suitability: Suitability,
    /// The prices of the last root, here or in the program that this one is derived from.
    pub prices: Option<Arc<KnownPrices>>,
    /// No design has a lower mean. `None` until the least mean has been searched for.
    least_mean: Option<f64>,
}

impl Pricing {
    /// Whether the method is to search this program. It is worked out once.
    pub fn suits(&mut self, evaluator: &RecourseEvaluator) -> bool {
        if matches!(self.suitability, Suitability::Unknown) {
            self.suitability = Suitability::of(evaluator, PricingPurpose::Proof);
        }
        matches!(self.suitability, Suitability::Suited(_))
    }

    /// Takes on a program that doesn't suit, because it has no design with a plan yet. Says whether it has taken it on.
    pub fn step_in(&mut self, evaluator: &RecourseEvaluator) -> bool {
        if self.suits(evaluator) {
            return false;
        }
        self.suitability = Suitability::of(evaluator, PricingPurpose::FirstDesign);
        self.suits(evaluator)
    }

    /// Searches for the state's target. If the proof isn't finished and there is time left, other methods should go on
    /// from the designs that it found.
    pub fn search(
        &mut self,
        evaluator: &mut RecourseEvaluator,
        state: &mut SearchState,
        suggested: &[Vec<Option<bool>>],
    ) -> Result<Proof> {
        if !state.target.is_mean_alone() && self.least_mean.is_none() {
            let target = state.target.least(MEAN, [f64::INFINITY; 3]);
            let mut cheapest = state.for_target(target, evaluator, WARM_UP_GAP.max(state.gap));
            cheapest.offer_known(evaluator)?;
            self.search(evaluator, &mut cheapest, suggested)?;
            state.offer_known(evaluator)?;
        }
        let mut proof = Proof::new(self.bound_by_mean(state), false);
        if let Suitability::Suited(problem) = &self.suitability
            && let Some(objective) = WeightedObjective::of(evaluator, state)
        {
            // The search shares out many short pieces of work, which a thread of the pool does far sooner than any
            // other.
            let own = rayon::scope(|_| search_from(&mut self.prices, problem, objective, suggested))?;
            proof = Proof::new(own.bound.max(proof.bound), own.finished);
        }
        if state.target.is_mean_alone() {
            // A proof is silent on the designs that were scored, and the incumbent is the cheapest of those.
            let best = state.point().map_or(f64::INFINITY, |point| point[MEAN]);
            let is_in_doubt = !evaluator.unproven.is_empty();
            let least = if is_in_doubt {
                f64::NEG_INFINITY
            } else {
                state.target.caps(proof.bound)[MEAN].min(best)
            };
            self.least_mean = Some(least);
        }
        Ok(proof)
    }

    /// What the least mean shows of the `w` of a target with a goal on the mean.
    fn bound_by_mean(&self, state: &SearchState) -> f64 {
        match (state.target.aims[MEAN], self.least_mean) {
            (Some(aim), Some(least)) if aim.weight > 0.0 => (least - aim.goal) / aim.weight,
            _ => f64::NEG_INFINITY,
        }
    }
}

fn functions_by_delivery<'p>(problem: &'p PricedProblem, weighting: &'p Weighting) -> Vec<LagrangianFunction<'p>> {
    (0..AT_ONCE)
        .map(|_| LagrangianFunction::new(problem, weighting, ByDelivery::new(problem, &weighting.blocks)))
        .collect()
}

/// The root's prices when none are known. They are first found in the representatives, if there are any.
fn first_ascent(
    lagrangian: &mut LagrangianFunction,
    reduced: Option<&mut ReducedSearch>,
    allowed: &[u32],
    schedule: StepSchedule,
) -> Iterate {
    let from_nothing = |lagrangian: &mut LagrangianFunction| {
        let problem = lagrangian.problem;
        let prices =
            ByDelivery::new(problem, &lagrangian.weighting.blocks).first_prices(&problem.patterns.possible(allowed));
        let start = Iterate {
            prices,
            fractional: FractionalDesign::least(&problem.patterns, allowed),
        };
        ascend(lagrangian, allowed, &start, schedule.starting_large(FIRST_STEPS)).iterate
    };
    let Some(reduced) = reduced else {
        return from_nothing(lagrangian);
    };
    let mut start = from_nothing(&mut reduced.lagrangians[0]);
    reduced.representatives.spread(lagrangian.problem, &mut start.prices);
    ascend(lagrangian, allowed, &start, schedule).iterate
}

/// Finds the root's prices, from the known ones if they fit, leaves them in `known`, and searches from there.
fn search_from(
    known: &mut Option<Arc<KnownPrices>>,
    problem: &PricedProblem,
    objective: WeightedObjective,
    suggested: &[Vec<Option<bool>>],
) -> Result<Proof> {
    let evaluator = &*objective.evaluator;
    let cancellation = evaluator.monitor.cancellation.clone();
    let schedule = StepSchedule::usual(&cancellation, objective.state.stop_at()).with_share_of_time(ROOT_SHARE);
    let weighting = Weighting::of(problem, evaluator, &objective.weights);
    let weights = &weighting.blocks;
    evaluator.prover().tally().paths.priced_policies += u64::from(problem.patterns.has_sequels());
    let has_weight = weights.iter().any(|&weight| weight > 0.0);
    let allowed = match problem.patterns.propagated(problem.patterns.all()) {
        Some(allowed) if has_weight => allowed,
        _ => return Ok(Proof::new(f64::NEG_INFINITY, false)),
    };
    let mut lagrangians = functions_by_delivery(problem, &weighting);
    let representatives = Representatives::of(problem, &weighting, evaluator);
    let mut reduced = representatives.as_ref().map(|representatives| ReducedSearch {
        representatives,
        lagrangians: functions_by_delivery(problem, &representatives.weighting),
    });
    evaluator.prover().tally().paths.reduced_searches += u64::from(reduced.is_some());

    let root = match known.as_ref().and_then(|known| known.fitted_to(problem)) {
        Some(start) => {
            evaluator.prover().tally().paths.searches_from_known_prices += 1;
            let schedule = schedule.starting_large(STEPS_FROM_KNOWN).with_aim(objective.cutoff());
            ascend(&mut lagrangians[0], &allowed, &start, schedule).iterate
        }
        None => first_ascent(&mut lagrangians[0], reduced.as_mut(), &allowed, schedule),
    };
    *known = Some(Arc::new(KnownPrices::new(problem, root.clone())));

    lagrangians[0].settle(&root);
    let Some(table) = SourceTable::of(problem, weights, &*lagrangians[0].relaxation, evaluator) else {
        return PricedSearch::new(objective, &cancellation, lagrangians, reduced, allowed, root).run(suggested);
    };
    // Single sources have a stronger relaxation, which starts from the prices that were found without them.
    let by_source = |_| LagrangianFunction::new(problem, &weighting, BySource::new(problem, &table));
    let mut lagrangians: Vec<_> = (0..AT_ONCE).map(by_source).collect();
    let start = Iterate {
        prices: BySource::first_prices(&table),
        ..root
    };
    let root = ascend(
        &mut lagrangians[0],
        &allowed,
        &start,
        schedule.starting_large(FIRST_STEPS),
    )
    .iterate;
    PricedSearch::new(objective, &cancellation, lagrangians, None, allowed, root).run(suggested)
}
