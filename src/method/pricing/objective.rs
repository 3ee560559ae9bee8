//! What designs are measured by: a weighted sum of the scenarios' costs that bounds the target's `w` from below.

use anyhow::{Result, ensure};

use super::dive::EstimatedDesign;
use super::lagrangian::LagrangianFunction;
use super::sourcing::with_sources;
use crate::method::refitting::refit;
use crate::method::search_state::SearchState;
use crate::method::subproblems::RecourseEvaluator;
use crate::objectives::{Aim, Spread};
use crate::program::dot;
use crate::tolerances::{SAME_PLAN, TIE};

/// Halvings that find the cost at which the gap closes.
const BISECTIONS: usize = 60;
/// The CVaR's share in a blend with the mean is a multiple of one in this many.
const BLENDS: usize = 20;
/// A tail's weights lean toward the mean as for a gap of at most this.
const WIDEST_LEANING: f64 = 0.04;
/// Beyond this, a double can't tell whether a number is whole.
const LARGEST_WHOLE: f64 = (1_u64 << 40) as f64;

pub struct WeightedObjective<'s, 'a> {
    pub evaluator: &'s mut RecourseEvaluator<'a>,
    pub state: &'s mut SearchState,
    /// The weights of the scenarios, which sum to 1.
    pub weights: Vec<f64>,
    /// The weighted cost of every plan is at most `goal + weight × w`.
    aim: Aim,
    /// Every design's least cost is a whole number.
    is_whole: bool,
    /// How many designs have been costed since the incumbent last changed.
    pub fruitless: usize,
}

/// Whether every design's least cost is a whole number: there is one scenario, all its numbers are whole, and its
/// matrix is unimodular.
fn has_whole_costs(evaluator: &RecourseEvaluator) -> bool {
    let is_whole = |number: f64| number.fract() == 0.0 && number.abs() < LARGEST_WHOLE;
    let decisions = &evaluator.first_stage().decisions;
    if evaluator.probabilities.len() != 1 || !decisions.iter().all(|decision| is_whole(decision.cost)) {
        return false;
    }
    let scale = evaluator.scale();
    let has_whole_lp = evaluator.with_lp(0, |lp| {
        lp.rhs.iter().all(|rhs| is_whole(rhs * scale.quantity))
            && lp.links.iter().all(|link| is_whole(link.coefficient * scale.quantity))
            && lp.cost.iter().all(|cost| is_whole(cost * scale.money / scale.quantity))
    });
    has_whole_lp && evaluator.program.is_unimodular()
}

/// A plan that attains both aims attains any blend of them, as no weighting of a tail costs more than the CVaR. This
/// is the blend that would give the highest bound if the designs that have been costed were all that there are.
fn best_blend(evaluator: &RecourseEvaluator, tail: &[f64], mean: Aim, cvar: Aim) -> Option<(Vec<f64>, Aim)> {
    let blend = |step: usize| {
        let share = step as f64 / BLENDS as f64;
        let mix = |of_mean: f64, of_cvar: f64| (1.0 - share) * of_mean + share * of_cvar;
        let pairs = evaluator.probabilities.iter().zip(tail);
        let weights: Vec<f64> = pairs.map(|(&probability, &tail)| mix(probability, tail)).collect();
        let aim = Aim {
            goal: mix(mean.goal, cvar.goal),
            weight: mix(mean.weight, cvar.weight),
        };
        (weights, aim)
    };
    let least_attainment = |(weights, aim): &(Vec<f64>, Aim)| {
        let costs = evaluator.costed.values().flatten().map(|costs| dot(weights, costs));
        (costs.fold(f64::INFINITY, f64::min) - aim.goal) / aim.weight
    };
    let blends = (0..=BLENDS).map(blend).filter(|(_, aim)| aim.weight > 0.0);
    blends.max_by(|a, b| least_attainment(a).total_cmp(&least_attainment(b)))
}

/// Gives a little of a tail's weight to all scenarios, so that the branches outside it are still decided sensibly. The
/// mean is no higher than the CVaR, so bounds stay valid, and lose only a small part of the gap.
fn lean_toward_mean(tail: &mut [f64], probabilities: &[f64], gap: f64) {
    let share = gap.min(WIDEST_LEANING) / 4.0;
    for (weight, probability) in tail.iter_mut().zip(probabilities) {
        *weight += share * (probability - *weight);
    }
}

impl<'s, 'a> WeightedObjective<'s, 'a> {
    /// `None` unless the target's goals are on the mean and the CVaR alone. The CVaR needs an incumbent, whose tail it
    /// goes by.
    pub fn of(evaluator: &'s mut RecourseEvaluator<'a>, state: &'s mut SearchState) -> Option<Self> {
        let (weights, aim) = match state.target.aims {
            [Some(aim), None, None] => (evaluator.probabilities.to_vec(), aim),
            [mean, Some(cvar), None] if state.target.spread == Spread::Cvar => {
                let costs = &state.incumbent.as_ref()?.attained.costs;
                let mut tail = evaluator.probabilities.tail_weights(costs, state.target.alpha);
                if evaluator.first_stage().branches.is_some() {
                    lean_toward_mean(&mut tail, &evaluator.probabilities, state.relative_gap());
                }
                match mean {
                    Some(mean) => best_blend(evaluator, &tail, mean, cvar)?,
                    None => (tail, cvar),
                }
            }
            _ => return None,
        };
        let is_whole = has_whole_costs(evaluator);
        (aim.weight > 0.0).then_some(Self {
            evaluator,
            state,
            weights,
            aim,
            is_whole,
            fruitless: 0,
        })
    }

    /// The bound on `w` that a bound on the weighted cost gives.
    pub fn attainment(&self, bound: f64) -> f64 {
        let bound = if self.is_whole { bound.ceil() } else { bound };
        (bound - self.aim.goal) / self.aim.weight
    }

    /// What the incumbent's `w` allows the weighted cost to be.
    pub fn best(&self) -> f64 {
        let attainment = self
            .state
            .point()
            .map_or(f64::INFINITY, |point| self.state.target.attainment(point.values));
        self.aim.goal + self.aim.weight * attainment
    }

    /// Whether designs that tie are to be found too. With one scenario, a lower cost is the only way to be better.
    fn lists_ties(&self) -> bool {
        self.state.searches_ties() && self.weights.len() > 1
    }

    /// The least bound that leaves nothing worth finding.
    pub fn cutoff(&self) -> f64 {
        let (Some(point), Some(phase)) = (self.state.point(), self.state.phase(0)) else {
            return f64::INFINITY;
        };
        let mut closed = self.best();
        if self.lists_ties() {
            return closed + 2.0 * TIE * point.size();
        }
        let mut open = closed - 2.0 * point.size() - f64::from(self.is_whole);
        for _ in 0..BISECTIONS {
            let middle = (open + closed) / 2.0;
            if self.state.closes(&phase, self.attainment(middle)) {
                closed = middle;
            } else {
                open = middle;
            }
        }
        closed
    }

    /// Tells the monitor and the search's state what a bound on the weighted cost leaves of the gap.
    pub fn report(&mut self, bound: f64) {
        let bound = self.attainment(bound);
        if let Some(phase) = self.state.phase(0) {
            self.state.report_progress(&phase, bound, self.evaluator);
        }
        if let Some(point) = self.state.point() {
            self.state
                .note_progress(self.state.target.gap(point, bound), self.evaluator.solves);
        }
    }

    /// Costs a design exactly, with a source for each customer that needs one, and offers it to the search.
    /// Returns its weighted cost, if it has a plan. `bound` is what has been certified of it.
    pub fn cost(
        &mut self,
        lagrangian: &mut LagrangianFunction,
        estimated: &EstimatedDesign,
        bound: f64,
    ) -> Result<Option<f64>> {
        let mut design = lagrangian.problem.patterns.design(&estimated.chosen);
        if self.has_sources() {
            let iterate = &estimated.iterate;
            lagrangian.start(&estimated.chosen, &iterate.prices, &iterate.fractional.shares);
            lagrangian.settle(iterate);
            design = with_sources(lagrangian, self.evaluator.first_stage(), design);
            self.evaluator.prover().tally().paths.sourced_designs += 1;
        }
        let has_won = self.state.offer_without_cuts(self.evaluator, &design)?;
        self.fruitless = if has_won { 0 } else { self.fruitless + 1 };
        if has_won && bound < self.cutoff() {
            refit(self.evaluator, self.state)?;
        }
        let costs = self.evaluator.costed.get(&design).and_then(Option::as_ref);
        let cost = costs.map(|costs| dot(&self.weights, costs));
        // Whole sets of designs are ruled out by such bounds, so one that is wrong must not go unseen.
        let size = self.evaluator.program.magnitudes().most_earned + bound.abs();
        let is_refuted = cost.is_some_and(|cost| cost < bound - SAME_PLAN * size);
        ensure!(!is_refuted, "a plan costs less than the bound that was proven for it");
        Ok(cost)
    }

    /// Whether some customer is single-sourced. A pattern for each unit then leaves many designs.
    pub fn has_sources(&self) -> bool {
        !self.evaluator.first_stage().sources.is_empty()
    }
}
