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
    /// The rows that keep them from holding.
    pub binding: Vec<usize>,
}

/// An optimum of a least-violation LP, whose duals rest on the program's own rows and not on the bounds that we give
/// the columns. `allowed` are the program's own bounds.
fn solve_exactly(prover: &Prover, mut lp: Lp, allowed: Vec<f64>) -> Result<Option<Vertex>> {
    let out_of_reach = 2.0 * lp.upper.iter().sum::<f64>();
    lp.upper
        .iter_mut()
        .zip(allowed)
        .for_each(|(upper, allowed)| *upper = allowed.min(out_of_reach));
    Ok(prover.solve_alone(&lp)?.point())
}

/// The same for a large LP, on which a solver would stall for minutes among the ties. The columns that the design shuts
/// stay shut, so no closed site is blamed.
fn solve_guided(whole: &Subproblems, recourse: &RecourseLp, mut lp: Lp, allowed: Vec<f64>) -> Result<Option<Vertex>> {
    let prover = &whole.prover;
    prover.tally().paths.guided_violations += 1;
    lp.upper
        .iter_mut()
        .zip(allowed)
        .for_each(|(upper, allowed)| *upper = allowed.min(2.0 * *upper));
    let (guided, penalty) = guided_by_costs(&lp, &recourse.cost);
    let simplex = Some(recourse.simplex()).filter(|simplex| simplex.is_suited());
    let sharing = whole.tuning.step_sharing();
    let mut start = HotStart::default();
    let own = simplex.and_then(|it| it.solve(&guided, Wanted::Optimum, sharing, &mut start.gub, &prover.cancellation));
    let found = if own.is_some() {
        own
    } else {
        prover.guess_in_memory(guided, &mut start)?
    };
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
        let point = as_point(design);
        let outlay = self.partition.whole_outlay(&point);
        let narrowing = self
            .first_stage()
            .allows(design)
            .then(|| Narrowing::of(whole, &point))
            .flatten();
        let mut whole_start = Starts::default();
        let mut narrow_start = Starts::default();
        let mut infeasible = Vec::new();
        for scenario in (0..self.probabilities.len()).map(ScenarioId) {
            let lp = whole.lps.of(scenario);
            let narrow = narrowing
                .as_ref()
                .and_then(|it| Some((&it.solver, it.lp(&whole.lps, &lp, &point)?)));
            let (solver, lp, point, start) = match &narrow {
                Some((solver, narrow)) => (*solver, narrow, &[][..], &mut narrow_start),
                None => (whole, &lp, &point[..], &mut whole_start),
            };
            if let Answer::Infeasible { cut } = solver.solve(lp, Query::for_plan(point, outlay), start)? {
                infeasible.push((scenario, cut.at(point)));
            }
        }
        Ok(infeasible)
    }

    /// `None` if no scenario can be shown to be infeasible.
    pub fn worst_violation(&self, design: &[bool]) -> Result<Option<Violation>> {
        let whole = Subproblems {
            lps: RecourseLps::new(Arc::clone(&self.program), false),
            prover: Arc::clone(self.prover()),
            tuning: self.tuning,
        };
        let lps = &whole.lps;
        let infeasible = self.infeasible_scenarios(&whole, design)?;
        let Some(&(scenario, _)) = infeasible.iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Ok(None);
        };

        let recourse = lps.of(scenario);
        let lp = lps.least_violation(&recourse, &as_point(design));
        let allowed = lps.scale.apply(self.program.block(scenario, 0.0)).upper;
        let vertex = if lps.columns() < self.tuning.fewest_columns_to_guide {
            solve_exactly(self.prover(), lp, allowed)?
        } else {
            solve_guided(&whole, &recourse, lp, allowed)?
        };
        let Some(vertex) = vertex else { return Ok(None) };
        let broken = lps
            .artificials
            .iter()
            .zip(&vertex.values[lps.columns()..])
            .filter(|(_, value)| **value > 0.0);
        Ok(Some(Violation {
            scenario,
            others: infeasible.len() - 1,
            broken: broken
                .map(|(&(row, sign), value)| (row, sign * value * lps.scale.quantity))
                .collect(),
            binding: (0..vertex.duals.len())
                .filter(|&row| vertex.duals[row].abs() > BINDING_DUAL)
                .collect(),
        }))
    }
}
