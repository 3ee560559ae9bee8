//! What a search has shown: a best plan and how far it is proven, or why there is none.

use std::sync::Arc;

use super::search_state::{Proof, SearchState};
use super::subproblems::{CheckedPlan, RecourseEvaluator};
use crate::tolerances::GAP_ROUNDING;

/// Why a plan isn't proven best.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Caveat {
    UnprovenCost,
    TieBreakingStopped,
    SearchStopped,
    TooManySubsets,
    Rounding,
}

impl Caveat {
    pub fn message(self) -> &'static str {
        match self {
            Self::UnprovenCost => "the case's numbers span too wide a range to prove some design's least cost",
            Self::TieBreakingStopped => "a limit stopped tie-breaking, so another design may tie and be better",
            Self::SearchStopped => "a limit stopped the search before the gap closed",
            Self::TooManySubsets => "too many sets of scenarios could exceed the budget to try them all",
            Self::Rounding => "rounding keeps the bound from reaching this plan",
        }
    }
}

/// Why a search ended without a plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoPlan {
    /// The search has proven that no plan exists.
    Infeasible,
    SearchStopped,
    UnprovenCost,
}

impl NoPlan {
    /// Why a search that has no incumbent found none.
    pub(super) fn of(evaluator: &RecourseEvaluator, state: &SearchState, proof: Proof) -> Self {
        if state.doubt(evaluator).is_some() {
            Self::UnprovenCost
        } else if state.proves_none(proof) {
            Self::Infeasible
        } else {
            Self::SearchStopped
        }
    }
}

/// A design's best plan for a target, and its cheapest.
pub struct Realised {
    pub best: Arc<CheckedPlan>,
    pub cheapest: Arc<CheckedPlan>,
}

/// The best plan that a search found.
pub struct Optimum {
    pub plans: Realised,
    /// No plan has a lower `w`.
    pub bound: f64,
    pub gap: Option<f64>,
    /// The gap in money, where the target has an objective that is money.
    pub gap_amount: Option<f64>,
    /// Why the plan isn't proven best, or `None` if it is.
    pub caveat: Option<Caveat>,
}

impl Optimum {
    /// Says how far a search has proven the plans of its incumbent.
    pub(super) fn judged(plans: Realised, evaluator: &RecourseEvaluator, state: &SearchState, proof: Proof) -> Self {
        let target = &state.target;
        let doubt = state.doubt(evaluator);
        let point = target.without_rounding(evaluator.probabilities.point(&plans.best.costs, target));
        let has_w = target.weighted().next().is_some();
        let mut searched_bound = proof.bound;
        if has_w && proof.bound == f64::NEG_INFINITY {
            // A search that was stopped at once has no bound of its own, but the first cuts give one.
            let obvious = SearchState::obvious_bound(evaluator, target, target.attainment(point.values));
            searched_bound = obvious.unwrap_or(proof.bound);
        }
        let bound = searched_bound
            .min(state.scored_bound)
            .min(doubt.unwrap_or(f64::INFINITY));
        let gap = if has_w {
            (bound > f64::NEG_INFINITY).then(|| target.gap(point, bound))
        } else {
            (proof.finished && doubt.is_none()).then_some(0.0)
        };
        let is_within_amount = has_w && state.is_within_amount(state.gap_amount * (1.0 + GAP_ROUNDING), point, bound);
        let is_within_gap = is_within_amount || gap.is_some_and(|gap| gap <= state.gap * (1.0 + GAP_ROUNDING));
        let caveat = match (is_within_gap, proof.finished) {
            (_, true) if doubt.is_some() => Some(Caveat::UnprovenCost),
            (true, true) => None,
            (true, false) => Some(Caveat::TieBreakingStopped),
            (false, false) => Some(Caveat::SearchStopped),
            (false, true) if state.scored_bound < proof.bound => Some(Caveat::TooManySubsets),
            (false, true) => Some(Caveat::Rounding),
        };
        let gap_amount = gap.and(target.gap_amount(point, bound));
        Self {
            plans,
            bound: bound.min(target.attainment(point.values)),
            gap,
            gap_amount,
            caveat,
        }
    }
}

pub struct Conclusion {
    pub found: Result<Optimum, NoPlan>,
    /// What went wrong with a solver on the way.
    pub remarks: Vec<String>,
}
