//! What a search's bound proves of its incumbent, and what it leaves in doubt.

use super::state::SearchState;
use crate::method::attainment::Relaxation;
use crate::method::region::states_of;
use crate::method::subproblems::RecourseEvaluator;
use crate::objectives::{Point, Target};
use crate::tolerances::TIE;
use crate::two_stage::Design;

/// How a search ended.
#[derive(Debug, Clone, Copy)]
pub struct Proof {
    /// No design that wasn't scored has a lower `w`.
    pub bound: f64,
    /// The search has proven every rank, or that there is no design at all.
    pub finished: bool,
}

impl Proof {
    /// What is known before any search.
    pub const NOTHING: Self = Self::new(f64::NEG_INFINITY, false);
    /// The proof that no design has a plan.
    pub const INFEASIBLE: Self = Self::new(f64::INFINITY, true);

    pub const fn new(bound: f64, finished: bool) -> Self {
        Self { bound, finished }
    }

    /// This proof with a bound that another method has proven, if that is higher.
    pub fn at_least(self, bound: f64) -> Self {
        Self::new(self.bound.max(bound), self.finished)
    }
}

impl SearchState {
    /// Whether a bound on `w` proves a point, by the gap or by the sum of money.
    pub fn is_within_gap(&self, point: Point, bound: f64) -> bool {
        self.target.gap(point, bound) <= self.gap || self.is_within_amount(self.gap_amount, point, bound)
    }

    /// Whether a bound on `w` lies within this sum of money of a point.
    pub fn is_within_amount(&self, amount: f64, point: Point, bound: f64) -> bool {
        amount > 0.0 && self.target.attainment_less(point, amount) <= bound
    }

    /// Whether a search that ended without an incumbent has shown that there is no plan.
    pub fn proves_none(&self, proof: Proof) -> bool {
        proof.finished && self.scored_bound == f64::INFINITY
    }

    /// Whether a new incumbent shows that an old one wasn't within the gap, on `w` or in tie-breaking.
    pub fn beats_beyond_gap(&self, new: Point, old: Point) -> bool {
        let target = &self.target;
        if !self.is_within_gap(old, target.attainment(new.values)) {
            return true;
        }
        let is_tied = target.excess(old, target.caps_around(new)) <= TIE;
        is_tied && self.searches_ties() && target.excess(old, new.values) > self.relative_gap()
    }

    /// The least `w` that a design with an unproven cost might reach, if it might beat or tie the incumbent.
    pub fn doubt(&self, evaluator: &RecourseEvaluator) -> Option<f64> {
        let caps = match self.point() {
            Some(point) => self.target.near_on_w(point, TIE),
            None => self.target.caps(f64::INFINITY),
        };
        let bound = |design: &Design| {
            let lower_bounds = evaluator.pool.lower_bounds_over(&states_of(design));
            let relaxation = Relaxation::new(&evaluator.probabilities, &self.target, &lower_bounds);
            let might_win = evaluator.first_stage().allows(design) && relaxation.can_meet(caps);
            might_win.then(|| relaxation.bound(f64::MAX).unwrap_or(f64::NEG_INFINITY))
        };
        evaluator.unproven.iter().filter_map(bound).reduce(f64::min)
    }

    /// What the cuts show of a target over all designs without any search, such as that a variance is at least 0.
    pub fn obvious_bound(evaluator: &RecourseEvaluator, target: &Target, cutoff: f64) -> Option<f64> {
        let lower_bounds = evaluator.pool.lower_bounds_over(&evaluator.first_stage().domain());
        Relaxation::new(&evaluator.probabilities, target, &lower_bounds).bound(cutoff)
    }
}
