//! Why a design has no plan: the scenario in which it falls shortest, and the rows that are to blame.

use std::sync::Arc;

use anyhow::Result;

use super::evaluator::RecourseEvaluator;
use super::narrowing::Narrowing;
use super::recourse_lp::{RecourseLp, RecourseLps, guided_by_costs, without_guidance};
use super::solving::{Answer, Query, Starts, Subproblems};
use crate::ids::ScenarioId;
use crate::program::{Lp, Vertex};
use crate::solver::gub_simplex::Wanted;
use crate::solver::{HotStart, Prover, rounding_of};
use crate::tolerances::BINDING_DUAL;
use crate::two_stage::as_point;

/// How a design falls short in the scenario where it does so most.
pub struct Violation {
    pub scenario: ScenarioId,
    /// How many more scenarios are infeasible.
    pub others: usize,
    /// The elastic rows that are broken, and what each would need added to its left side.
    pub broken: Vec<(usize, f64)>,
    /// The rows that keep the broken ones from holding.
    pub binding: Vec<usize>,
}

/// An optimum of a least-violation LP, whose duals rest on the program's own rows and not on the bounds that we give
/// the columns. `allowed` are the program's own bounds.
fn solve_exactly(prover: &Prover, mut lp: Lp, allowed: Vec<f64>) -> Result<Option<Vertex>> {
    let out_of_reach = 2.0 * lp.upper.iter().sum::<f64>();
    for (upper, allowed) in lp.upper.iter_mut().zip(allowed) {
        *upper = allowed.min(out_of_reach);
    }
    Ok(prover.solve_alone(&lp)?.point())
}

/// An optimum of a least-violation LP that is so large that a solver would stall for minutes among the ties. The
/// columns that the design shuts stay shut, so no closed site is blamed.
fn solve_guided(whole: &Subproblems, recourse: &RecourseLp, mut lp: Lp, allowed: Vec<f64>) -> Result<Option<Vertex>> {
    let prover = &whole.prover;
    prover.tally().paths.guided_violations += 1;
    for (upper, allowed) in lp.upper.iter_mut().zip(allowed) {
        *upper = allowed.min(2.0 * *upper);
    }
    let (guided, penalty) = guided_by_costs(&lp, &recourse.cost);
    let simplex = recourse.simplex();
    let mut start = HotStart::default();
    let mut found = None;
    if simplex.is_suited() {
        let sharing = whole.tuning.step_sharing();
        found = simplex.solve(&guided, Wanted::Optimum, sharing, &mut start.gub, &prover.cancellation);
    }
    if found.is_none() {
        found = prover.guess_in_memory(guided, &mut start)?;
    }
    Ok(found.map(|Vertex { values, duals }| Vertex {
        values: without_rounding(&values),
        duals: duals.iter().map(|dual| without_guidance(dual / penalty)).collect(),
    }))
}

/// A row that is only broken by rounding must not be blamed.
fn without_rounding(values: &[f64]) -> Vec<f64> {
    let rounding = rounding_of(values);
    values
        .iter()
        .map(|&value| if value > rounding { value } else { 0.0 })
        .collect()
}

impl RecourseEvaluator<'_> {
    /// Each scenario that is proven to have no plan, with a measure of how far it is from one.
    fn infeasible_scenarios(&self, whole: &Subproblems, design: &[bool]) -> Result<Vec<(ScenarioId, f64)>> {
        let whole_point = as_point(design);
        let outlay = self.partition.whole_outlay(&whole_point);
        let is_allowed = self.first_stage().allows(design);
        let mut point = None;
        let mut narrowing = None;
        let mut whole_start = Starts::default();
        let mut narrow_start = Starts::default();
        let mut infeasible = Vec::new();
        for scenario in (0..self.probabilities.len()).map(ScenarioId) {
            let own_point = self.first_stage().scope_of(scenario.0).within(&whole_point);
            if is_allowed && point.as_ref() != Some(&own_point) {
                narrowing = Narrowing::of(whole, &own_point);
                narrow_start = Starts::default();
            }
            let point = &**point.insert(own_point);
            let lp = whole.lps.of(scenario);
            let (answer, point) = if let Some(narrowing) = &narrowing
                && let Some(narrow) = narrowing.lp(&whole.lps, &lp, point)
            {
                // A narrowed LP has no decisions.
                let query = Query::for_plan(&[], outlay);
                (narrowing.solver.solve(&narrow, query, &mut narrow_start)?, query.point)
            } else {
                let query = Query::for_plan(point, outlay);
                (whole.solve(&lp, query, &mut whole_start)?, query.point)
            };
            if let Answer::Infeasible { cut } = answer {
                infeasible.push((scenario, cut.at(point)));
            }
        }
        Ok(infeasible)
    }

    /// Returns `None` if no scenario can be shown to be infeasible.
    pub fn worst_violation(&self, design: &[bool]) -> Result<Option<Violation>> {
        let whole = Subproblems {
            lps: RecourseLps::of_whole_scenarios(Arc::clone(&self.program)),
            prover: Arc::clone(self.prover()),
            tuning: self.tuning,
        };
        let lps = &whole.lps;
        let infeasible = self.infeasible_scenarios(&whole, design)?;
        // Of equally bad scenarios, the first is named.
        let Some(&(scenario, _)) = infeasible.iter().rev().max_by(|(_, a), (_, b)| a.total_cmp(b)) else {
            return Ok(None);
        };

        let recourse = lps.of(scenario);
        let point = as_point(&self.first_stage().scope_of(scenario.0).within(design));
        let lp = lps.least_violation(&recourse, &point);
        let allowed = lps.scale.apply(self.program.block(scenario, 0.0)).upper;
        let vertex = if lps.columns() < self.tuning.fewest_columns_to_guide {
            solve_exactly(self.prover(), lp, allowed)?
        } else {
            solve_guided(&whole, &recourse, lp, allowed)?
        };
        let Some(vertex) = vertex else { return Ok(None) };
        let mut broken = Vec::new();
        for (&(row, sign), &value) in lps.artificials.iter().zip(&vertex.values[lps.columns()..]) {
            if value > 0.0 {
                broken.push((row, sign * value * lps.scale.quantity));
            }
        }
        let is_binding = |&row: &usize| vertex.duals[row].abs() > BINDING_DUAL;
        Ok(Some(Violation {
            scenario,
            others: infeasible.len() - 1,
            broken,
            binding: (0..vertex.duals.len()).filter(is_binding).collect(),
        }))
    }
}
