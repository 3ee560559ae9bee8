//! Draws the master's rows from the pool.
//!
//! Its columns are the decisions and `w`. Each row is a weighted sum of scenario cuts that supports
//! the mean, variance or CVaR goal. Risk isn't convex: its rows only keep out designs that are too
//! risky to reach the cutoff.

use std::sync::Arc;

use anyhow::Result;

use super::dense::DenseMaster;
use super::lp::{MasterLp, MasterOptimum};
use super::sparse::SparseMaster;
use super::supports::{Support, supports};
use crate::ids::DecisionId;
use crate::method::cuts::{AggregatedCut, Cut, HighestCuts};
use crate::method::region::free_decisions;
use crate::method::search_state::SearchState;
use crate::method::subproblems::RecourseEvaluator;
use crate::objectives::{Aim, RISK, Target};
use crate::tolerances::{
    FEASIBILITY_CUT_TOLERANCE, FEASIBILITY_CUT_VIOLATION, GOAL_ROW_VIOLATION, RISK_ROW_VIOLATION, WORTHWHILE_AT_ROOT,
};

/// The range of the column for `w`.
const STEPS: f64 = 100.0;

/// How hard one solve draws rows from the pool.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most times that rows are added.
    pub rounds: usize,
    /// A row is added only if it raises `w` by this share of what is left to the cutoff.
    pub worthwhile: f64,
}

pub const AT_ROOT: Effort = Effort {
    rounds: 2000,
    worthwhile: WORTHWHILE_AT_ROOT,
};
pub const AT_NODE: Effort = Effort {
    rounds: 40,
    worthwhile: 0.01,
};

/// The master's solution over a region.
pub struct Relaxed {
    pub point: Vec<f64>,
    pub bound: f64,
    /// How near the region is to being ruled out, on the scale of `w`. It is the bound, unless the limit on risk is
    /// nearer to ruling the region out; the point is then the one that this must rule out.
    pub guide: f64,
    /// How far the bound rises if a decision moves off its end: positive at 0, negative at 1.
    pub penalties: Vec<f64>,
}

impl Relaxed {
    /// The free decisions that can't leave their ends without raising the bound above the cutoff, each with its value.
    pub fn decided_by_reduced_costs(&self, region: &[Option<bool>], cutoff: f64) -> Vec<(usize, bool)> {
        let mut decided = Vec::new();
        for decision in free_decisions(region) {
            let penalty = self.penalties[decision];
            if self.bound + penalty.abs() > cutoff {
                decided.push((decision, penalty < 0.0));
            }
        }
        decided
    }
}

/// The rows on the decisions alone that are worth adding at a point: some of the feasibility cuts that it breaks, or if
/// there are none, the program's own inequalities.
fn broken_decision_rows(evaluator: &RecourseEvaluator, point: &[f64]) -> Vec<Cut> {
    let pool = &evaluator.pool;
    let mut broken = Vec::new();
    for (index, cut) in pool.feasibility_cuts.iter().enumerate() {
        let depth = cut.at(point);
        if depth > FEASIBILITY_CUT_VIOLATION {
            broken.push((index, depth));
        }
    }
    broken.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    let mut cuts = Vec::new();
    let Some((deepest, _)) = broken.pop() else {
        for terms in evaluator.program.violated_inequalities(point) {
            let slopes = terms
                .into_iter()
                .map(|(DecisionId(decision), slope)| (decision, -slope))
                .collect();
            cuts.push(Cut { constant: 1.0, slopes });
        }
        return cuts;
    };
    cuts.push(pool.feasibility_cuts[deepest].clone());
    // The first stage's rows are short and each about other decisions, where cuts are long and much alike.
    for (index, _) in broken {
        if pool.is_first_stage_row(index) {
            cuts.push(pool.feasibility_cuts[index].clone());
        }
    }
    cuts
}

pub struct Master {
    lp: Box<dyn MasterLp>,
    target: Target,
    /// A scenario whose cost has a goal of its own.
    limited: Option<(usize, Aim)>,
    /// `w = least + step × column`.
    least: f64,
    step: f64,
}

impl Master {
    /// No design has a `w` below `least`, and none above `cutoff` is of interest.
    pub fn new(evaluator: &RecourseEvaluator, target: Target, least: f64, cutoff: f64) -> Self {
        let costs = Arc::clone(&evaluator.pool.costs);
        let lp: Box<dyn MasterLp> = if evaluator.pool.is_dense {
            Box::new(DenseMaster::new(costs))
        } else {
            Box::new(SparseMaster::new(
                costs,
                Arc::clone(evaluator.prover()),
                evaluator.tuning,
            ))
        };
        Self {
            lp,
            target,
            limited: None,
            least,
            step: ((cutoff - least) / STEPS).max(f64::MIN_POSITIVE),
        }
    }

    /// This master with a goal for one scenario's cost.
    pub fn limiting(self, scenario: usize, aim: Aim) -> Self {
        Self {
            limited: Some((scenario, aim)),
            ..self
        }
    }

    /// Solves over a region, drawing rows from the pool. Returns `None` if the cutoff can't be reached there.
    pub fn solve(
        &mut self,
        evaluator: &RecourseEvaluator,
        state: &SearchState,
        region: &[Option<bool>],
        cutoff: f64,
        effort: Effort,
    ) -> Result<Option<Relaxed>> {
        // A much better incumbent has left the column's steps too coarse.
        if cutoff > self.least && cutoff - self.least < self.step / 10.0 {
            *self = Self {
                limited: self.limited,
                ..Self::new(evaluator, self.target, self.least, cutoff)
            };
        }
        let top = (cutoff - self.least).max(0.0) / self.step;
        let mut rounds = 0;
        while let Some(mut optimum) = self.lp.solve(region, top)? {
            let w = self.least + self.step * optimum.point.pop().unwrap_or(0.0);
            let must_stop = rounds == effort.rounds || state.out_of_time()?;
            if must_stop || !self.separate(evaluator, &optimum.point, w, cutoff, effort) {
                return Ok(Some(self.in_terms_of_w(optimum)));
            }
            rounds += 1;
        }
        Ok(None)
    }

    /// An optimum whose point has only the decisions, with its bound and reduced costs turned from steps into `w`.
    fn in_terms_of_w(&self, optimum: MasterOptimum) -> Relaxed {
        let reduced_costs = &optimum.reduced_costs[..optimum.point.len()];
        let bound = self.least + self.step * optimum.bound;
        Relaxed {
            penalties: reduced_costs.iter().map(|cost| cost * self.step).collect(),
            point: optimum.point,
            bound,
            guide: bound,
        }
    }

    /// Adds rows of the first kind that the point breaks, and says whether there were any.
    fn separate(&mut self, evaluator: &RecourseEvaluator, point: &[f64], w: f64, cutoff: f64, effort: Effort) -> bool {
        let cuts = broken_decision_rows(evaluator, point);
        for cut in &cuts {
            self.add_limit(&AggregatedCut::of(cut, point.len()), FEASIBILITY_CUT_TOLERANCE);
        }
        if !cuts.is_empty() {
            return true;
        }
        let highest = evaluator.pool.highest_at(point);
        // The row for the risk takes long to make, and is seldom broken, so it waits until no other is.
        self.add_goal_rows(evaluator, &highest, point, w, cutoff, effort)
            || self.add_risk_row(evaluator, &highest, point, cutoff)
    }

    /// Adds a row for each goal that the point breaks by enough to be worth one. Says whether there were any.
    fn add_goal_rows(
        &mut self,
        evaluator: &RecourseEvaluator,
        highest: &HighestCuts,
        point: &[f64],
        w: f64,
        cutoff: f64,
        effort: Effort,
    ) -> bool {
        let pool = &evaluator.pool;
        let probabilities = &evaluator.probabilities;
        let of_target = supports(probabilities, &self.target, &highest.lower_bounds, w, cutoff);
        let of_scenario = self.limited.map(|(limited, aim)| Support {
            weights: (0..probabilities.len())
                .map(|scenario| f64::from(scenario == limited))
                .collect(),
            aim,
        });
        let mut has_added = false;
        for Support { weights, aim } in of_target.chain(of_scenario) {
            let cut = pool.aggregate(highest, &weights);
            let value = cut.at(point, &pool.costs);
            let allowed = aim.goal + aim.weight * w;
            let worthwhile = aim.weight * effort.worthwhile * (cutoff - w);
            if value - allowed > worthwhile.max(GOAL_ROW_VIOLATION * value.abs()) {
                self.add_row(&cut, aim);
                has_added = true;
            }
        }
        has_added
    }

    /// Adds a row that keeps out a point that is too risky to reach the cutoff. Says whether there was one.
    fn add_risk_row(
        &mut self,
        evaluator: &RecourseEvaluator,
        highest: &HighestCuts,
        point: &[f64],
        cutoff: f64,
    ) -> bool {
        let pool = &evaluator.pool;
        let probabilities = &evaluator.probabilities;
        let budget = self.target.threshold();
        let most_risk = self.target.caps(cutoff)[RISK];
        if probabilities.risk(&highest.lower_bounds, &self.target) > most_risk
            && let Some(cut) = pool.quantile_cut(highest, point, probabilities, most_risk)
            && cut.at(point, &pool.costs) > budget + RISK_ROW_VIOLATION * budget.abs()
        {
            self.add_limit(&cut, budget);
            return true;
        }
        false
    }

    /// Adds the row `cut ≤ limit`.
    fn add_limit(&mut self, cut: &AggregatedCut, limit: f64) {
        self.add_row(
            cut,
            Aim {
                goal: limit,
                weight: 0.0,
            },
        );
    }

    /// Adds the row `cut ≤ aim.goal + aim.weight × w`.
    fn add_row(&mut self, cut: &AggregatedCut, aim: Aim) {
        let rhs = cut.constant - aim.goal - aim.weight * self.least;
        self.lp.add_row(cut, aim.weight * self.step, rhs);
    }
}
