//! Draws the master's rows from the pool.
//!
//! Its columns are the decisions and `w`. Each row is a weighted sum of scenario cuts that supports
//! the mean, variance or CVaR goal. Risk isn't convex: its rows only keep out designs that are too
//! risky to reach the cutoff.

use std::sync::Arc;

use anyhow::Result;

use super::dense::DenseMaster;
use super::lp::MasterLp;
use super::sparse::SparseMaster;
use super::supports::{Support, supports};
use crate::method::cuts::{AggregatedCut, Cut};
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

pub struct Relaxed {
    pub point: Vec<f64>,
    pub bound: f64,
    /// How near the region is to being ruled out, on the scale of `w`. It is the bound, unless the limit on risk is
    /// nearer to ruling the region out; the point is then the one that this must rule out.
    pub guide: f64,
    /// How far the bound rises if a decision moves off its end: positive at 0, negative at 1.
    pub penalties: Vec<f64>,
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
        let lp: Box<dyn MasterLp> = match evaluator.pool.is_dense {
            true => Box::new(DenseMaster::new(costs)),
            false => Box::new(SparseMaster::new(
                costs,
                Arc::clone(evaluator.prover()),
                evaluator.tuning,
            )),
        };
        Self {
            lp,
            target,
            limited: None,
            least,
            step: ((cutoff - least) / STEPS).max(f64::MIN_POSITIVE),
        }
    }

    pub fn limiting(self, scenario: usize, aim: Aim) -> Self {
        Self {
            limited: Some((scenario, aim)),
            ..self
        }
    }

    /// Solves over a region, drawing rows from the pool. `None` if the cutoff can't be reached there.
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
        let mut rounds = 0;
        while let Some(mut optimum) = self.lp.solve(region, (cutoff - self.least).max(0.0) / self.step)? {
            let w = self.least + self.step * optimum.point.pop().unwrap_or(0.0);
            if rounds == effort.rounds
                || state.out_of_time()?
                || !self.separate(evaluator, &optimum.point, w, cutoff, effort)
            {
                let penalties = optimum.reduced_costs[..region.len()]
                    .iter()
                    .map(|cost| cost * self.step)
                    .collect();
                let bound = self.least + self.step * optimum.bound;
                return Ok(Some(Relaxed {
                    point: optimum.point,
                    bound,
                    guide: bound,
                    penalties,
                }));
            }
            rounds += 1;
        }
        Ok(None)
    }

    /// Adds rows that the point breaks, and says whether there were any.
    fn separate(&mut self, evaluator: &RecourseEvaluator, point: &[f64], w: f64, cutoff: f64, effort: Effort) -> bool {
        let pool = &evaluator.pool;
        let probabilities = &evaluator.probabilities;
        let values = pool
            .feasibility_cuts
            .iter()
            .enumerate()
            .map(|(index, cut)| (index, cut.at(point)));
        let mut broken: Vec<_> = values.filter(|&(_, value)| value > FEASIBILITY_CUT_VIOLATION).collect();
        broken.sort_by(|a, b| a.1.total_cmp(&b.1));
        // The first stage's rows are short and each about other decisions, where cuts are long and much alike.
        let deepest = broken
            .pop()
            .into_iter()
            .chain(broken.into_iter().filter(|&(index, _)| pool.is_first_stage_row(index)));
        let mut cuts: Vec<Cut> = deepest.map(|(index, _)| pool.feasibility_cuts[index].clone()).collect();
        if cuts.is_empty() {
            let rows = evaluator.program.violated_inequalities(point).into_iter();
            cuts.extend(rows.map(|slopes| Cut {
                constant: 1.0,
                slopes: slopes.into_iter().map(|(it, slope)| (it.0, -slope)).collect(),
            }));
        }
        for cut in &cuts {
            self.add_row(
                &AggregatedCut::of(cut, point.len()),
                Aim {
                    goal: FEASIBILITY_CUT_TOLERANCE,
                    weight: 0.0,
                },
            );
        }
        if !cuts.is_empty() {
            return true;
        }
        let highest = pool.highest_at(point);
        let mut added = false;
        let limit = self.limited.map(|(limited, aim)| Support {
            weights: (0..probabilities.len())
                .map(|scenario| f64::from(scenario == limited))
                .collect(),
            aim,
        });
        for Support { weights, aim } in
            supports(probabilities, &self.target, &highest.lower_bounds, w, cutoff).chain(limit)
        {
            let cut = pool.aggregate(&highest, &weights);
            let value = cut.at(point, &pool.costs);
            let allowed = aim.goal + aim.weight * w;
            if value - allowed > (aim.weight * effort.worthwhile * (cutoff - w)).max(GOAL_ROW_VIOLATION * value.abs()) {
                self.add_row(&cut, aim);
                added = true;
            }
        }
        let budget = self.target.threshold();
        let risk = self.target.caps(cutoff)[RISK];
        // This row takes long to make, and is seldom broken, so it waits until no other is.
        if !added && probabilities.risk(&highest.lower_bounds, &self.target) > risk {
            let cut = pool.quantile_cut(&highest, point, probabilities, risk);
            if let Some(cut) = cut.filter(|cut| cut.at(point, &pool.costs) > budget + RISK_ROW_VIOLATION * budget.abs())
            {
                self.add_row(
                    &cut,
                    Aim {
                        goal: budget,
                        weight: 0.0,
                    },
                );
                added = true;
            }
        }
        added
    }

    /// `cut ≤ aim.goal + aim.weight × w`.
    fn add_row(&mut self, cut: &AggregatedCut, aim: Aim) {
        self.lp.add_row(
            cut,
            aim.weight * self.step,
            cut.constant - aim.goal - aim.weight * self.least,
        );
    }
}
