//! Keeps prices that are meant to forbid out of the CVaR's rows on a scenario tree.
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
use super::rows::describe;
use crate::method::Settings;
use crate::model::{Checker, Tolerance, TreeAim};
use crate::results::{Job, Row, Solved, Status};
use crate::two_stage::TwoStage;

/// Costs are lowered to each of these multiples of a typical one in turn, until a plan is proven.
const CEILINGS: [f64; 2] = [1e3, 1e5];
/// An activity's cost is net of any price that it earns, so it counts as lowered from this share of the ceiling.
const LOWERED_FROM: f64 = 0.5;
const UNPROVEN: &str = "some costs are so far above the others that a plan with a lower CVaR can't be ruled out";

fn cvar(solved: &Solved) -> f64 {
    solved.row.figures.map_or(f64::INFINITY, |figures| figures.cvar)
}

impl Planner<'_> {
    /// A plan that was made with lowered costs, at what it really costs, and whether that is just what it seemed to.
    fn at_true_cost(&self, job: &Job, lowered: &Solved) -> Result<Option<(Solved, bool)>> {
        let Some(found) = &lowered.plan else { return Ok(None) };
        let case = self.program.case;
        let checker = Checker {
            case,
            tolerance: Tolerance::OWN_PLANS,
        };
        let verified = checker.verify_without_foresight(found.plan.clone())?;
        let costs = verified.costs();
        let is_unchanged = costs == found.costs();
        Ok(Some((
            describe(case, self.program.period.big_numbers, job, verified, costs),
            is_unchanged,
        )))
    }

    /// A plan at its true cost, with what the work on lowered costs proves of it, and whether that is enough.
    fn judged_by(&self, job: &Job, lowered: &Solved, mut solved: Solved) -> (Solved, bool) {
        let point = solved.row.figures.map(|figures| figures.point(job.target.spread));
        let bounded = point.zip(lowered.bound);
        let gap = bounded.map(|(point, bound)| job.target.gap(point, bound));
        // The work on a given design has no bound, but that design costs no less than with lowered costs.
        let excess = gap.unwrap_or_else(|| (cvar(&solved) - cvar(lowered)) / cvar(&solved).abs());
        let is_near = excess <= self.relative_gap(&solved.row).max(lowered.row.gap.unwrap_or(0.0));
        solved.row = Row {
            status: if is_near { lowered.row.status } else { Status::Feasible },
            gap,
            gap_amount: bounded.and_then(|(point, bound)| job.target.gap_amount(point, bound)),
            message: if is_near {
                lowered.row.message.clone()
            } else {
                Some(UNPROVEN.to_owned())
            },
            ..solved.row
        };
        (
            Solved {
                bound: lowered.bound,
                ..solved
            },
            is_near,
        )
    }

    /// The outcome of some work on the tree, which gives a job's row or finds that it has no plan.
    pub(super) fn with_tamed_costs(
        &mut self,
        job: &Job,
        mut work: impl FnMut(&mut Planner) -> Result<Option<Solved>>,
    ) -> Result<Option<Solved>> {
        let case = self.program.case;
        let magnitudes = self.program.magnitudes();
        let unit_cost = magnitudes.typical_unit_cost;
        // A forbidding fixed cost would spoil the typical total, so that is judged by the operation alone.
        let total = unit_cost * case.greatest_total_demand().max(magnitudes.typical_quantity);
        let settings = self.optimizer.settings;
        let started = Instant::now();
        let with_time_left = || {
            let time_limit = settings.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
            Settings {
                time_limit,
                ..settings.clone()
            }
        };
        let mut unproven: Vec<Solved> = Vec::new();
        for ceiling in CEILINGS
            .into_iter()
            .filter(|_| TreeAim::of(&job.target) != TreeAim::Mean)
        {
            let Some(tamed) = case.with_costs_at_most(ceiling * unit_cost, ceiling * total) else {
                break;
            };
            let lowered = match work(&mut self.for_derived_with(&tamed, &with_time_left())) {
                Err(_) if !unproven.is_empty() => break,
                outcome => outcome?,
            };
            let costed = lowered
                .as_ref()
                .map(|it| self.at_true_cost(job, it))
                .transpose()?
                .flatten();
            let (lowered, mut best) = match (lowered, costed) {
                (Some(lowered), Some((solved, false))) => (lowered, solved),
                (lowered, Some(_)) => return Ok(lowered),
                // Costs decide nothing about whether there is a plan.
                (lowered, None) if unproven.is_empty() => return Ok(lowered),
                (_, None) => break,
            };

            let settings = with_time_left();
            let mut avoiding = self.for_derived_with(&tamed, &settings);
            avoiding.avoided_unit_cost = Some(LOWERED_FROM * ceiling * unit_cost);
            if let Ok(Some(other)) = work(&mut avoiding)
                && let Some((other, _)) = self.at_true_cost(job, &other)?
                && cvar(&other) < cvar(&best)
            {
                best = other;
            }
            match self.judged_by(job, &lowered, best) {
                (best, true) => return Ok(Some(best)),
                (best, false) => unproven.push(best),
            }
        }
        // Among equal plans, the last has the highest bound.
        let least = unproven.into_iter().rev().min_by(|a, b| cvar(a).total_cmp(&cvar(b)));
        let Some(fallback) = least else { return work(self) };
        let outcome = work(&mut self.for_derived_with(case, &with_time_left()));
        settings.monitor.cancellation.check()?;
        let is_better = |solved: &Solved| solved.row.status == Status::Optimal || cvar(solved) <= cvar(&fallback);
        Ok(Some(outcome.ok().flatten().filter(is_better).unwrap_or(fallback)))
    }
}
