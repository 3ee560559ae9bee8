//! Bounds a region's risk: a scenario exceeds the budget in all of its designs if even the fractional design that
//! suits that scenario best does.
//!
//! Risk isn't convex, so the master problem hardly sees it. But the design that is best for one scenario near the
//! budget is nearly so for the others there, and these bounds are about as tight as the master's is on a mean.

use std::collections::HashMap;

use anyhow::Result;
use rayon::prelude::*;

use super::master::{AT_NODE, DenseMaster, Master, MasterLp, Relaxed};
use super::node::Node;
use super::scoring::Scoring;
use crate::method::cuts::{AggregatedCut, Cut, CutPool};
use crate::objectives::{Aim, MEAN, RISK, SPREAD, Target};
use crate::tolerances::{FEASIBILITY_CUT_TOLERANCE, FEASIBILITY_CUT_VIOLATION, GOAL_ROW_VIOLATION, TIE};

/// The range of a scenario's column for its cost, which ends at the budget.
const STEPS: f64 = 100.0;
/// One solve draws at most this many rows from the pool.
const MOST_ROWS: usize = 60;
/// Scenarios that the incumbent keeps within the budget by less than this share of its cost may exceed it elsewhere.
const NEAR_BUDGET: f64 = 0.02;
/// A master takes memory by the square of the decisions. None is made if the squares of all scenarios sum to more.
const MOST_SQUARES: usize = 4 << 20;

/// One scenario's least cost over the fractional designs, as far as its cuts show.
struct ScenarioMaster {
    lp: DenseMaster,
    /// `cost = threshold + step × (column − STEPS)`.
    step: f64,
}

/// A lower bound on a scenario's cost that lies within the budget, and the point that gives it.
struct WithinBudget {
    bound: f64,
    point: Vec<f64>,
}

/// The feasibility cut that a point breaks most, if it breaks any.
fn deepest_broken_cut<'p>(pool: &'p CutPool, point: &[f64]) -> Option<&'p Cut> {
    let depths = pool.feasibility_cuts.iter().map(|cut| (cut.at(point), cut));
    let (depth, cut) = depths.max_by(|(a, _), (b, _)| a.total_cmp(b))?;
    (depth > FEASIBILITY_CUT_VIOLATION).then_some(cut)
}

impl ScenarioMaster {
    /// Returns `None` if the scenario exceeds the threshold everywhere in the region.
    fn solve(
        &mut self,
        pool: &CutPool,
        scenario: usize,
        region: &[Option<bool>],
        threshold: f64,
    ) -> Result<Option<WithinBudget>> {
        let least = threshold - STEPS * self.step;
        let mut added_rows = 0;
        while let Some(optimum) = self.lp.solve(region, STEPS)? {
            let mut point = optimum.point;
            let reached = least + self.step * point.pop().unwrap_or(0.0);
            let highest = pool.highest_of(scenario, &point);
            let may_add = added_rows < MOST_ROWS;
            if may_add && let Some(cut) = deepest_broken_cut(pool, &point) {
                let row = AggregatedCut::of(cut, region.len());
                self.lp.add_row(&row, 0.0, cut.constant - FEASIBILITY_CUT_TOLERANCE);
            } else if may_add && highest.at(&point, &pool.costs) > reached + GOAL_ROW_VIOLATION * STEPS * self.step {
                self.lp.add_row(&highest, self.step, highest.constant - least);
            } else {
                let bound = least + self.step * optimum.bound;
                return Ok(Some(WithinBudget { bound, point }));
            }
            added_rows += 1;
        }
        Ok(None)
    }
}

/// For some scenarios, a master with the goals and that scenario's budget together. A region may have designs for
/// either and none for both.
#[derive(Default)]
struct JointMasters {
    masters: HashMap<usize, Master>,
    /// The masters hold for this cutoff only.
    cutoff: f64,
}

impl JointMasters {
    /// Returns `None` if no design of the region keeps the scenario within the budget and reaches the cutoff too.
    fn solve(&mut self, scoring: &Scoring, scenario: usize, region: &[Option<bool>]) -> Result<Option<Relaxed>> {
        let cutoff = scoring.cutoff();
        if self.cutoff != cutoff {
            self.cutoff = cutoff;
            self.masters.clear();
        }
        let new_master = || scoring.new_master().limiting(scenario, budget_as_goal(scoring));
        let master = self.masters.entry(scenario).or_insert_with(new_master);
        master.solve(scoring.evaluator, scoring.state, region, cutoff, AT_NODE)
    }
}

/// The budget as a goal that is just reached at the cutoff. Any weight is valid, and this one is a fair guide.
fn budget_as_goal(scoring: &Scoring) -> Aim {
    let cutoff = scoring.cutoff();
    let step = scoring.phase.money / STEPS;
    let money_per_w = step / scoring.in_terms_of_w(step);
    let weight = if money_per_w.is_normal() { money_per_w } else { 0.0 };
    // The margin keeps rounding from ruling out a cost that is just the budget.
    let margin = TIE * (scoring.phase.money + (weight * cutoff).abs());
    let goal = scoring.phase.target.threshold() + margin - weight * cutoff;
    Aim { goal, weight }
}

/// Whether the master's point is a guide to good designs. It isn't where only the risk has a weight.
fn master_guides(target: &Target) -> bool {
    target.weighted().any(|(index, _)| index == MEAN || index == SPREAD)
}

/// For each scenario, whether it must yet be shown to exceed the budget if that is to rule the node out. Returns
/// `None` if even all that seem to exceed it wouldn't do so.
fn candidates(scoring: &Scoring, node: &Node, relaxed: &Relaxed) -> Option<Vec<bool>> {
    let evaluator = &*scoring.evaluator;
    let target = &scoring.phase.target;
    let likely_costs = if master_guides(target) {
        evaluator.pool.highest_at(&relaxed.point).lower_bounds
    } else {
        let margin = NEAR_BUDGET * scoring.phase.money;
        scoring.incumbent_costs()?.iter().map(|cost| cost + margin).collect()
    };
    let costs = node.raised(&likely_costs, target.threshold());
    let is_too_risky = evaluator.probabilities.risk(&costs, target) > target.caps(scoring.cutoff())[RISK];
    let is_candidate = |(scenario, &cost): (usize, &f64)| cost > target.threshold() && !node.exceeds(scenario);
    is_too_risky.then(|| costs.iter().enumerate().map(is_candidate).collect())
}

#[derive(Default)]
pub struct BudgetBounds {
    /// For each scenario, its own master once it has been a candidate.
    alone: Vec<Option<ScenarioMaster>>,
    with_goals: JointMasters,
}

impl BudgetBounds {
    /// Marks in the node the scenarios that exceed the budget. Where that comes nearer to ruling it out than the
    /// master does, the master's point gives way to that of the scenario which decides it.
    pub fn tighten(
        &mut self,
        scoring: &Scoring,
        node: &mut Node,
        states: &[Option<bool>],
        relaxed: &mut Relaxed,
    ) -> Result<()> {
        let scenarios = scoring.evaluator.probabilities.len();
        let fits = scoring.evaluator.pool.is_dense && scenarios * states.len().pow(2) <= MOST_SQUARES;
        if scoring.phase.target.aims[RISK].is_none() || !fits || !scoring.phase.money.is_normal() {
            return Ok(());
        }
        let Some(candidates) = candidates(scoring, node, relaxed) else {
            return Ok(());
        };
        let solved = self.solve_alone(scoring, &candidates, states)?;

        // Each scenario's bound is infinite if it is proven to exceed the budget.
        let mut bounds = vec![f64::NEG_INFINITY; scenarios];
        for (scenario, bound) in bounds.iter_mut().enumerate() {
            if node.exceeds(scenario) {
                *bound = f64::INFINITY;
            }
        }
        for (scenario, within) in &solved {
            bounds[*scenario] = within.as_ref().map_or(f64::INFINITY, |within| within.bound);
        }
        self.follow_deciding_scenario(scoring, states, &solved, &mut bounds, relaxed)?;
        node.exceeding = Some(bounds.iter().map(|&bound| bound == f64::INFINITY).collect());
        Ok(())
    }

    /// Solves each candidate's own master. A scenario comes with `None` if it exceeds the budget throughout the region.
    fn solve_alone(
        &mut self,
        scoring: &Scoring,
        candidates: &[bool],
        states: &[Option<bool>],
    ) -> Result<Vec<(usize, Option<WithinBudget>)>> {
        let pool = &scoring.evaluator.pool;
        let threshold = scoring.phase.target.threshold();
        let step = scoring.phase.money / STEPS;
        self.alone.resize_with(candidates.len(), || None);
        let all_masters = self.alone.iter_mut().enumerate();
        let masters: Vec<_> = all_masters.filter(|&(scenario, _)| candidates[scenario]).collect();
        let solve = |(scenario, master): (usize, &mut Option<ScenarioMaster>)| {
            let master = master.get_or_insert_with(|| ScenarioMaster {
                lp: DenseMaster::new(pool.costs.clone()),
                step,
            });
            Ok((scenario, master.solve(pool, scenario, states, threshold)?))
        };
        masters.into_par_iter().with_min_len(4).map(solve).collect()
    }

    /// Takes the guide and the point of the scenario that decides whether the region is too risky. If that scenario
    /// can't keep the budget together with the goals, its bound becomes infinite, and the next one decides.
    fn follow_deciding_scenario(
        &mut self,
        scoring: &Scoring,
        states: &[Option<bool>],
        solved: &[(usize, Option<WithinBudget>)],
        bounds: &mut [f64],
        relaxed: &mut Relaxed,
    ) -> Result<()> {
        let target = &scoring.phase.target;
        let most_risk = target.caps(scoring.cutoff())[RISK];
        while let Some(deciding_bound) = scoring.evaluator.probabilities.quantile(bounds, most_risk)
            && deciding_bound.is_finite()
        {
            let deciding = solved.iter().find(|&&(scenario, _)| bounds[scenario] == deciding_bound);
            let Some((scenario, Some(within))) = deciding else {
                break;
            };
            if !master_guides(target) {
                relaxed.guide = scoring.cutoff() - scoring.in_terms_of_w(target.threshold() - within.bound);
                relaxed.point.clone_from(&within.point);
                break;
            }
            let Some(joint) = self.with_goals.solve(scoring, *scenario, states)? else {
                bounds[*scenario] = f64::INFINITY;
                continue;
            };
            if joint.guide > relaxed.guide {
                relaxed.guide = joint.guide;
                relaxed.point = joint.point;
            }
            break;
        }
        Ok(())
    }
}
