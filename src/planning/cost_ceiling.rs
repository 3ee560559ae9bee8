//! Keeps prohibitive prices out of the CVaR's rows on a scenario tree.
//!
//! There a cost is a coefficient, and one of 1e9 beside others of 1 is more than an LP solver can take. So the work is
//! done with such costs lowered. No plan costs more for that, so every bound holds for the case itself. And a plan that
//! pays none of those costs is just as cheap in the case itself, so it is as well proven there.
//!
//! A scenario outside the tail has money to spare, and may spend it on a sliver of something dear, for a tiny gain in
//! the tail. So where the plan does pay a lowered cost, one that avoids them all is tried against the same bound.

use std::time::Instant;

use anyhow::Result;

use super::planner::Planner;
use crate::method::Settings;
use crate::model::{Checker, Tolerance, TreeAim, VerifiedPlan};
use crate::objectives::MEAN;
use crate::results::{Job, Solved, Status};
use crate::tolerances::TIE;
use crate::two_stage::TwoStage;

/// Costs are lowered to each of these multiples of a typical one in turn, until a plan is proven.
const CEILINGS: [f64; 2] = [1e3, 1e5];
/// An activity's cost is net of any price that it earns, so it counts as lowered from this share of the ceiling.
const LOWERED_FROM: f64 = 0.5;
const UNPROVEN: &str = "some costs are so far above the others that a plan with a lower CVaR can't be ruled out";

/// How a row does by its job: its `w`, or its mean if there are hard limits alone. It is infinite if it misses those.
fn score(job: &Job, solved: &Solved) -> f64 {
    let target = &job.target;
    let point = solved.row.figures.map(|figures| figures.point(target.spread));
    match point.filter(|&point| target.excess(point, target.caps(f64::INFINITY)) <= TIE) {
        None => f64::INFINITY,
        Some(point) if target.weighted().next().is_none() => point[MEAN],
        Some(point) => target.attainment(point.values),
    }
}

/// The planner's settings, with the time since `started` taken off its time limit.
fn with_time_left(planner: &Planner, started: Instant) -> Settings {
    Settings {
        time_limit: planner
            .time_limit()
            .map(|limit| limit.saturating_sub(started.elapsed())),
        ..planner.optimizer.settings.clone()
    }
}

impl Planner<'_> {
    /// The row of a plan that was made with lowered costs, at what it really costs.
    fn at_true_cost(&self, job: &Job, lowered: &VerifiedPlan) -> Result<Solved> {
        let checker = Checker {
            case: self.case(),
            tolerance: Tolerance::OWN_PLANS,
        };
        let verified = checker.verify_without_foresight(lowered.plan.clone())?;
        let costs = verified.costs();
        Ok(self.describe(job, verified, costs))
    }

    /// Gives a plan at its true cost what the work on lowered costs proves of it. Says whether it is within the gap.
    fn carry_over_proof(&self, job: &Job, lowered: &Solved, solved: &mut Solved) -> bool {
        solved.bound = lowered.bound;
        if let Some(figures) = solved.row.figures
            && let Some(bound) = lowered.bound
            && job.target.weighted().next().is_some()
        {
            let point = figures.point(job.target.spread);
            solved.row.gap = Some(job.target.gap(point, bound));
            solved.row.gap_amount = job.target.gap_amount(point, bound);
        }

        let excess = match solved.row.gap {
            Some(gap) => gap,
            // The work on a given design has no bound, but that design costs no less than with lowered costs.
            None => (score(job, solved) - score(job, lowered)) / score(job, solved).abs(),
        };
        let allowed = self.relative_gap(&solved.row).max(lowered.row.gap.unwrap_or(0.0));
        let is_within_gap = excess <= allowed && score(job, solved).is_finite();

        if is_within_gap {
            solved.row.status = lowered.row.status;
            solved.row.message = lowered.row.message.clone();
        } else {
            solved.row.status = Status::Feasible;
            solved.row.message = Some(UNPROVEN.to_owned());
        }
        is_within_gap
    }

    /// Does some work on the tree, with prohibitive costs lowered where that is needed. The work gives a job's row, or
    /// `None` if it finds that there is no plan.
    pub(super) fn with_cost_ceilings(
        &mut self,
        job: &Job,
        mut work: impl FnMut(&mut Planner) -> Result<Option<Solved>>,
    ) -> Result<Option<Solved>> {
        if TreeAim::of(&job.target).is_plain() {
            return work(self);
        }

        let case = self.case();
        let magnitudes = self.program.magnitudes();
        let unit_cost = magnitudes.typical_unit_cost;
        // A prohibitive fixed cost would spoil the typical total, so that is judged by the operation alone.
        let total_cost = unit_cost * case.greatest_total_demand().max(magnitudes.typical_quantity);
        let started = Instant::now();

        let mut unproven: Vec<Solved> = Vec::new();
        for ceiling in CEILINGS {
            let Some(lowered_case) = case.with_costs_at_most(ceiling * unit_cost, ceiling * total_cost) else {
                break;
            };
            let outcome = work(&mut self.for_derived_with(&lowered_case, &with_time_left(self, started)));
            let Ok(Some(lowered @ Solved { plan: Some(plan), .. })) = &outcome else {
                if unproven.is_empty() {
                    // Costs decide nothing about whether there is a plan.
                    return outcome;
                }
                break;
            };

            let mut best = self.at_true_cost(job, plan)?;
            let pays_no_lowered_cost = best.row.costs == plan.costs();
            if pays_no_lowered_cost {
                return outcome;
            }

            let later_settings = with_time_left(self, started);
            let mut avoiding = self.for_derived_with(&lowered_case, &later_settings);
            avoiding.avoided_unit_cost = Some(LOWERED_FROM * ceiling * unit_cost);
            if let Ok(Some(Solved { plan: Some(plan), .. })) = work(&mut avoiding) {
                let other = self.at_true_cost(job, &plan)?;
                if score(job, &other) < score(job, &best) {
                    best = other;
                }
            }

            if self.carry_over_proof(job, lowered, &mut best) {
                return Ok(Some(best));
            }
            // A plan that misses a hard limit at its true cost is no plan.
            if score(job, &best).is_finite() {
                unproven.push(best);
            }
        }

        // Among equal plans, the last has the highest bound.
        match unproven
            .into_iter()
            .rev()
            .min_by(|a, b| score(job, a).total_cmp(&score(job, b)))
        {
            Some(fallback) => self.try_true_costs(job, work, started, fallback).map(Some),
            None => work(self),
        }
    }

    /// Does the work on the case's own costs, which a solver may fail at. Gives `fallback` unless that does as well.
    fn try_true_costs(
        &self,
        job: &Job,
        mut work: impl FnMut(&mut Planner) -> Result<Option<Solved>>,
        started: Instant,
        fallback: Solved,
    ) -> Result<Solved> {
        let settings = self.optimizer.settings;
        let outcome = work(&mut self.for_derived_with(self.case(), &with_time_left(self, started)));
        settings.monitor.cancellation.check()?;

        match outcome {
            Ok(Some(solved))
                if solved.row.status == Status::Optimal || score(job, &solved) <= score(job, &fallback) =>
            {
                Ok(solved)
            }
            _ => Ok(fallback),
        }
    }
}
