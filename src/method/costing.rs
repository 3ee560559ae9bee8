//! From a design to a verified plan and its row. Every reported figure is computed here, from
//! the checker's costs.

use std::sync::Arc;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::ledger::{Ledger, as_point};
use super::subproblem::{Answer, Need};
use crate::case::Case;
use crate::model::{Breakdown, Checker, Odds, Plan, Sizes, Target, Tolerance};
use crate::results::{Figures, Job, JobKind, Row, Solved, Status};
use crate::solver::HotStart;

/// Differences in cost below this share of the mean are the rounding of sums.
const DUST: f64 = 1e-12;
/// Each quantity of our own plans keeps its limit to this share of itself. The LPs are held far
/// more tightly; this leaves room for sums of a million flows.
const CHECKED_TO: f64 = 1e-10;

/// A plan that the checker has passed.
pub struct Verified {
    pub plan: Plan,
    pub breakdowns: Vec<Breakdown>,
}

impl Verified {
    pub fn check(case: &Case, plan: Plan) -> Result<Self> {
        let tolerance = Tolerance { share: CHECKED_TO, quantity: 0.0 };
        Ok(Self { breakdowns: Checker { case, tolerance }.verify_operations(&plan)?, plan })
    }

    pub fn costs(&self) -> Vec<f64> {
        self.breakdowns.iter().map(Breakdown::total).collect()
    }
}

/// A design's cheapest plan, or `None` if it has none. From here on the checker's costs of this
/// plan are the design's costs, in every search.
///
/// It uses no hot start from the search, so the plan doesn't depend on what was solved before.
pub fn cheapest_plan(ledger: &mut Ledger, design: &[bool]) -> Result<Option<Verified>> {
    let (subproblems, point) = (&ledger.subproblems, as_point(design));
    let operate = |scenario: usize, start: &mut HotStart| -> Result<_> {
        Ok(match subproblems.solve(&subproblems.lps.sheet(scenario), &point, Need::Plan, start)? {
            Answer::Operated { values, is_least, .. } => {
                (Some(subproblems.lps.operations.operation(&values)), is_least)
            }
            Answer::Infeasible { .. } => (None, true),
            Answer::Unknown => (None, false),
        })
    };
    // Runs of a fixed length share a start, whatever the number of threads.
    let scenarios: Vec<usize> = (0..ledger.case.scenarios.len()).collect();
    let run = |run: &[usize]| {
        let mut start = HotStart::default();
        run.iter().map(|&scenario| operate(scenario, &mut start)).collect::<Result<Vec<_>>>()
    };
    let runs: Vec<Vec<_>> = scenarios.par_chunks(16).map(run).collect::<Result<_>>()?;
    let answers = || runs.iter().flatten();
    let is_proven = answers().all(|answer| answer.1) || answers().any(|answer| matches!(answer, (None, true)));
    ledger.unproven.extend((!is_proven).then(|| design.to_vec()));
    let operations: Option<_> = runs.into_iter().flatten().map(|answer| answer.0).collect();
    let plan = operations.map(|operations| Plan { design: design.to_vec(), operations });
    let verified = plan.map(|plan| Verified::check(ledger.case, plan)).transpose()?;
    ledger.costed.insert(design.to_vec(), verified.as_ref().map(|verified| verified.costs().into()));
    Ok(verified)
}

/// The best plan of a design for a target, given its cheapest; `None` if it can't keep the hard limits.
pub fn best_plan(ledger: &mut Ledger, cheapest: &Arc<Verified>, target: &Target) -> Result<Option<Arc<Verified>>> {
    let least = cheapest.costs();
    let Some(attained) = ledger.attain(&cheapest.plan.design, &least, target)?.best else { return Ok(None) };
    if attained.costs == least {
        return Ok(Some(Arc::clone(cheapest)));
    }
    let mut plan = cheapest.plan.clone();
    ledger.wasting.lift(&mut plan, &least, &attained.costs)?;
    let verified = Verified::check(ledger.case, plan)?;
    let point = ledger.odds.point(&verified.costs(), target);
    ensure!(
        target.excess(point, attained.point) <= 1e-8,
        "the plan doesn't reach the costs that were worked out for it"
    );
    Ok(Some(Arc::new(verified)))
}

pub fn figures(odds: &Odds, costs: &[f64], least: &[f64], target: &Target) -> Figures {
    let mean = odds.mean(costs);
    let unless_dust = |value: f64, money: f64| if money > DUST * mean { value } else { 0.0 };
    let (variance, waste) = (odds.variance(costs), mean - odds.mean(least));
    Figures {
        mean,
        variance: unless_dust(variance, variance.sqrt()),
        risk: target.budget.map(|budget| odds.risk(costs, Some(budget))),
        cvar: odds.cvar(costs, target.alpha),
        waste: unless_dust(waste, waste),
    }
}

/// A job's row for a verified plan, as yet unproven.
pub fn describe(case: &Case, sizes: &Sizes, job: &Job, verified: &Verified, least_costs: Vec<f64>) -> Solved {
    let (odds, target, costs) = (Odds::of(case), &job.target, verified.costs());
    let figures = figures(&odds, &costs, &least_costs, target);
    let mut flows = vec![0.0; case.arcs.len()];
    for (operation, probability) in verified.plan.operations.iter().zip(&odds.probabilities) {
        operation.flows.iter().for_each(|(&(arc, _), quantity)| flows[arc] += probability * quantity);
    }
    let row = Row {
        open: case.open_names(&verified.plan.design),
        figures: Some(figures),
        w: Some(target.attainment(figures.point(target.spread))).filter(|w| job.kind == JobKind::Goal && w.is_finite()),
        message: None,
        warnings: sizes.big_numbers.warning(case, &verified.plan, &verified.breakdowns).into_iter().collect(),
        costs,
        least_costs,
        flows,
        ..Row::without_plan(job, Status::Feasible, String::new())
    };
    Solved { row, plan: Some((verified.plan.clone(), verified.breakdowns.clone())) }
}
