//! All that one search keeps. The other files of this folder each have some of its methods.

use std::time::{Duration, Instant};

use indexmap::IndexSet;

use crate::method::attainment::{Ranking, ScoredDesign};
use crate::method::patience::Patience;
use crate::method::subproblems::RecourseEvaluator;
use crate::monitor::Cancellation;
use crate::objectives::{Point, Target};
use crate::tolerances::{ABOVE_ANY_COST, WIDEST_GAP_WITH_TIES};
use crate::two_stage::Design;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

pub struct SearchState {
    pub target: Target,
    pub incumbent: Option<ScoredDesign>,
    pub scored: IndexSet<Design>,
    /// The least `w` that a scored design might reach, of those whose closed form is inexact.
    pub scored_bound: f64,
    pub gap: f64,
    /// A bound within this sum of money of the incumbent closes the search too, whatever `gap` is.
    pub gap_amount: f64,
    pub deadline: Option<Instant>,
    pub patience: Patience,
    /// How many more times the search may ask whether it can go on, once it has a plan. Unlike a time, that is the same everywhere.
    pub steps_left: Option<Arc<AtomicUsize>>,
    /// The designs that may keep the target's limits, in a search that only lists those and costs none.
    pub listed: Option<IndexSet<Design>>,
    /// What the row's reader should know of how it was searched.
    pub remarks: Vec<String>,
    /// Until this time the search may go on even past the deadline, while it has yet to come near a good design.
    pub(super) grace: Option<Instant>,
    /// How long a design takes to cost. That is kept back from the deadline, for the one that may be under way.
    pub(super) costing_time: Duration,
    pub(super) ranking: Ranking,
    /// Whether decisions wait. Ties are then broken by the mean alone, as there may be countless of them.
    pub(super) is_for_policy: bool,
    /// The least mean of the incumbent's design, of its plans that tie with the incumbent on `w`.
    pub(super) mean_within_tie: f64,
    /// A cost above that of any plan.
    pub(super) most_cost: f64,
    /// The earliest rank at which the incumbent has been beaten since this was last taken.
    pub(super) beaten_at: Option<usize>,
    pub(super) cancellation: Cancellation,
}

impl SearchState {
    pub fn new(target: Target, evaluator: &RecourseEvaluator, gap: f64, deadline: Option<Instant>) -> Self {
        let most_cost = evaluator.program.magnitudes().most_cost * ABOVE_ANY_COST;
        Self {
            target,
            incumbent: None,
            scored: IndexSet::new(),
            scored_bound: f64::INFINITY,
            gap,
            gap_amount: 0.0,
            deadline,
            patience: Patience::ENDLESS,
            steps_left: None,
            listed: None,
            grace: None,
            costing_time: evaluator.costing_time,
            remarks: Vec::new(),
            ranking: Ranking::new(target),
            is_for_policy: evaluator.first_stage().branches.is_some(),
            mean_within_tie: f64::INFINITY,
            most_cost,
            beaten_at: None,
            cancellation: evaluator.monitor.cancellation.clone(),
        }
    }

    /// A search for another target, within the same limits.
    pub fn for_target(&self, target: Target, evaluator: &RecourseEvaluator, gap: f64) -> Self {
        Self {
            patience: self.patience,
            steps_left: self.steps_left.clone(),
            grace: self.grace,
            gap_amount: self.gap_amount,
            ..Self::new(target, evaluator, gap, self.deadline)
        }
    }

    /// The incumbent's mean, spread and risk.
    pub fn point(&self) -> Option<Point> {
        self.incumbent.as_ref().map(|incumbent| incumbent.attained.point)
    }

    pub fn is_listing(&self) -> bool {
        self.listed.is_some()
    }

    /// The gap, or the sum of money as a share of the incumbent's size if that is wider. It serves to choose how hard
    /// to search, and only [`Self::closes`] says what is proven.
    pub fn relative_gap(&self) -> f64 {
        match self.point() {
            Some(point) if self.gap_amount > 0.0 => self.gap.max(self.gap_amount / point.size().max(f64::MIN_POSITIVE)),
            _ => self.gap,
        }
    }

    /// Whether the gap is narrow enough for ties on `w` to be worth breaking.
    pub fn searches_ties(&self) -> bool {
        let has_nothing_to_break = self.is_for_policy && self.target.is_mean_alone();
        self.relative_gap() <= WIDEST_GAP_WITH_TIES && !has_nothing_to_break
    }
}
