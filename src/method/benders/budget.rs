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
use crate::method::cuts::{AggregatedCut, CutPool};
use crate::objectives::{Aim, MEAN, RISK, SPREAD};
use crate::tolerances::{FEASIBILITY_CUT_TOLERANCE, FEASIBILITY_CUT_VIOLATION, GOAL_ROW_VIOLATION, TIE};

/// The range of a scenario's column for its cost, which ends at the budget.
const STEPS: f64 = 100.0;
/// One solve draws at most this many rows from the pool.
const MOST_ROWS: usize = 60;
/// Scenarios that the incumbent keeps within the budget by less than this share of its cost may exceed it elsewhere.
const NEAR_BUDGET: f64 = 0.02;
/// A master takes memory by the square of the decisions. Beyond this in all scenarios together, none is made.
const MOST_SQUARES: usize = 4 << 20;

/// One scenario's least cost over the fractional designs, as far as its cuts show.
struct ScenarioMaster {
    lp: DenseMaster,
    /// `cost = threshold + step × (column − STEPS)`.
    step: f64,
}

/// A lower bound within the budget, and the point that gives it.
type Within = (f64, Vec<f64>);

impl ScenarioMaster {
    /// `None` if the scenario exceeds the threshold everywhere in the region.
    fn solve(
        &mut self,
        pool: &CutPool,
        scenario: usize,
        region: &[Option<bool>],
        threshold: f64,
    ) -> Result<Option<Within>> {
        let least = threshold - STEPS * self.step;
        for rows in 0.. {
            let Some(mut optimum) = self.lp.solve(region, STEPS)? else {
                break;
            };
            let reached = least + self.step * optimum.point.pop().unwrap_or(0.0);
            let point = &optimum.point;
            let cut = pool.highest_of(scenario, &optimum.point);
            let breaches = pool.feasibility_cuts.iter().map(|cut| (cut.at(point), cut));
            let deepest = breaches
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|it| it.0 > FEASIBILITY_CUT_VIOLATION);
            if let Some((_, cut)) = deepest.filter(|_| rows < MOST_ROWS) {
                self.lp.add_row(
                    &AggregatedCut::of(cut, region.len()),
                    0.0,
                    cut.constant - FEASIBILITY_CUT_TOLERANCE,
                );
            } else if rows < MOST_ROWS && cut.at(point, &pool.costs) > reached + GOAL_ROW_VIOLATION * STEPS * self.step
            {
                self.lp.add_row(&cut, self.step, cut.constant - least);
            } else {
                return Ok(Some((least + self.step * optimum.bound, optimum.point)));
            }
        }
        Ok(None)
    }
}

/// For some scenarios, a master with the goals and that scenario's budget together. A region may have designs for
/// either and none for both.
#[derive(Default)]
struct JointMasters {
    masters: HashMap<usize, Master>,
    /// They hold for this cutoff only.
    cutoff: f64,
}

impl JointMasters {
    /// `None` if no design of the region keeps the scenario within the budget and reaches the cutoff too.
    fn solve(&mut self, scoring: &Scoring, scenario: usize, region: &[Option<bool>]) -> Result<Option<Relaxed>> {
        let cutoff = scoring.cutoff();
        let step = scoring.phase.money / STEPS;
        if std::mem::replace(&mut self.cutoff, cutoff) != cutoff {
            self.masters.clear();
        }
        let master = self.masters.entry(scenario).or_insert_with(|| {
            // The budget is a goal that is just reached at the cutoff. Any weight is valid, and this one is a fair guide.
            let weight = Some(step / scoring.in_terms_of_w(step))
                .filter(|it| it.is_normal())
                .unwrap_or(0.0);
            // The margin keeps rounding from ruling out a cost that is just the budget.
            let margin = TIE * (scoring.phase.money + (weight * cutoff).abs());
            let goal = scoring.phase.target.threshold() + margin - weight * cutoff;
            scoring.new_master().limiting(scenario, Aim { goal, weight })
        });
        master.solve(scoring.evaluator, scoring.state, region, cutoff, AT_NODE)
    }
}

#[derive(Default)]
pub struct BudgetBounds {
    alone: Vec<Option<ScenarioMaster>>,
    with_goals: JointMasters,
}

impl BudgetBounds {
    /// The scenarios that must be shown to exceed the budget, if that is to rule the region out.
    fn candidates(scoring: &Scoring, node: &Node, relaxed: &Relaxed, is_guided: bool) -> Option<Vec<bool>> {
        let evaluator = &*scoring.evaluator;
        let target = &scoring.phase.target;
        let costs = match is_guided {
            true => evaluator.pool.highest_at(&relaxed.point).lower_bounds,
            false => scoring
                .incumbent_costs()?
                .iter()
                .map(|cost| cost + NEAR_BUDGET * scoring.phase.money)
                .collect(),
        };
        let costs = node.raised(&costs, target.threshold());
        let is_open = |(scenario, &cost): (usize, &f64)| cost > target.threshold() && !node.exceeds(scenario);
        (evaluator.probabilities.risk(&costs, target) > target.caps(scoring.cutoff())[RISK])
            .then(|| costs.iter().enumerate().map(is_open).collect())
    }

    /// Marks in the node the scenarios that exceed the budget. Where that comes nearer to ruling it out than the
    /// master does, the master's point gives way to that of the scenario which decides it.
    pub fn tighten(
        &mut self,
        scoring: &Scoring,
        node: &mut Node,
        states: &[Option<bool>],
        relaxed: &mut Relaxed,
    ) -> Result<()> {
        let pool = &scoring.evaluator.pool;
        let probabilities = &scoring.evaluator.probabilities;
        let target = &scoring.phase.target;
        let money = scoring.phase.money;
        let fits = pool.is_dense && probabilities.len() * states.len().pow(2) <= MOST_SQUARES;
        if target.aims[RISK].is_none() || !fits || !money.is_normal() {
            return Ok(());
        }
        let is_guided = target.weighted().any(|(index, _)| [MEAN, SPREAD].contains(&index));
        let Some(candidates) = Self::candidates(scoring, node, relaxed, is_guided) else {
            return Ok(());
        };
        self.alone.resize_with(candidates.len(), || None);
        let solve = |(scenario, master): (usize, &mut Option<ScenarioMaster>)| {
            let fresh = || ScenarioMaster {
                lp: DenseMaster::new(pool.costs.clone()),
                step: money / STEPS,
            };
            Ok((
                scenario,
                master
                    .get_or_insert_with(fresh)
                    .solve(pool, scenario, states, target.threshold())?,
            ))
        };
        let masters = Vec::from_iter(
            self.alone
                .iter_mut()
                .enumerate()
                .filter(|(scenario, _)| candidates[*scenario]),
        );
        let solved: Vec<(usize, Option<Within>)> = masters
            .into_par_iter()
            .with_min_len(4)
            .map(solve)
            .collect::<Result<_>>()?;
        let known = |scenario: usize| {
            if node.exceeds(scenario) {
                f64::INFINITY
            } else {
                f64::NEG_INFINITY
            }
        };
        let mut bounds = Vec::from_iter((0..candidates.len()).map(known));
        solved
            .iter()
            .for_each(|(at, within)| bounds[*at] = within.as_ref().map_or(f64::INFINITY, |it| it.0));
        while let Some(deciding) = probabilities.quantile(&bounds, target.caps(scoring.cutoff())[RISK]) {
            let is_deciding = |it: &&(usize, Option<Within>)| deciding.is_finite() && bounds[it.0] == deciding;
            let Some((scenario, Some((bound, point)))) = solved.iter().find(is_deciding) else {
                break;
            };
            let found = match is_guided {
                true => self
                    .with_goals
                    .solve(scoring, *scenario, states)?
                    .map(|joint| (joint.guide, joint.point)),
                false => Some((
                    scoring.cutoff() - scoring.in_terms_of_w(target.threshold() - bound),
                    point.clone(),
                )),
            };
            let Some(found) = found else {
                bounds[*scenario] = f64::INFINITY;
                continue;
            };
            if found.0 > relaxed.guide || !is_guided {
                (relaxed.guide, relaxed.point) = found;
            }
            break;
        }
        node.exceeding = Some(bounds.iter().map(|&bound| bound == f64::INFINITY).collect());
        Ok(())
    }
}
