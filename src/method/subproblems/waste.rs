//! Spending more in a scenario than it need cost, which the paper's model does to lower the variance.

use std::sync::Arc;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::recourse_lp::rhs_at;
use crate::ids::ScenarioId;
use crate::program::{Lp, Matrix};
use crate::solver::{Prover, Refined};
use crate::two_stage::{Quantities, Scale, StagedPlan, TwoStage, as_point};

/// An LP's values in the program's own units.
pub fn quantities(values: &[f64], scale: Scale) -> Quantities {
    let used = values.iter().enumerate().filter(|(_, value)| **value > 0.0);
    used.map(|(column, value)| (column, value * scale.quantity)).collect()
}

/// Moves some quantities a share of the way to others. Their cost moves by the same share.
fn blend(own: &mut Quantities, other: &Quantities, share: f64) {
    for quantity in own.values_mut() {
        *quantity *= 1.0 - share;
    }
    for (&column, quantity) in other {
        *own.entry(column).or_default() += share * quantity;
    }
}

pub struct Wasting<'a> {
    program: Arc<dyn TwoStage + 'a>,
    prover: Arc<Prover>,
}

/// The most expensive recourse worth having.
struct Costliest {
    quantities: Quantities,
    total: f64,
    is_proven: bool,
}

/// The most that each scenario of a design can cost.
pub struct UpperBounds {
    pub costs: Vec<f64>,
    /// Whether all of them are proven.
    pub is_proven: bool,
}

impl<'a> Wasting<'a> {
    pub fn new(program: Arc<dyn TwoStage + 'a>, prover: Arc<Prover>) -> Self {
        Self { program, prover }
    }

    /// Whether every scenario can be made to cost any amount.
    pub fn is_unlimited(&self) -> bool {
        (0..self.program.probabilities().len())
            .all(|scenario| self.program.waste_column(ScenarioId(scenario)).is_some())
    }

    /// The most money that any column need cost. No scenario is ever raised above a design's most expensive one, and
    /// this allows twice that, so that an upper bound which is out of reach is plainly so.
    fn enough(&self, least: &[f64]) -> f64 {
        let highest = least.iter().copied().fold(0.0, f64::max);
        2.0 * self.program.magnitudes().most_spent(highest)
    }

    /// A scenario's most expensive recourse. `held` bounds some columns further, in the program's units.
    fn costliest(
        &self,
        design: &[bool],
        scenario: ScenarioId,
        enough: f64,
        held: &Quantities,
    ) -> Result<Option<Costliest>> {
        self.prover.cancellation.check()?;
        let scale = self.program.magnitudes().scenario_scale();
        let block = scale.apply(self.program.block(scenario, enough));
        let mut upper = self.program.bounds(scenario, enough);
        for (&column, &most) in held {
            upper[column] = upper[column].min(most);
        }
        for ((upper, &cost), &allowed) in upper.iter_mut().zip(&block.cost).zip(&block.upper) {
            let affordable = if cost > 0.0 {
                enough / scale.money / cost
            } else {
                f64::INFINITY
            };
            *upper = allowed.min(affordable).min(*upper / scale.quantity);
        }
        let lp = Lp {
            matrix: Arc::new(Matrix::of(&block.layout)),
            cost: block.cost.iter().map(|cost| -cost).collect(),
            lower: None,
            upper,
            rhs: rhs_at(&block.rhs, &block.links, &as_point(design)),
        };
        // No plan wastes money where decisions wait, so every scenario has the same outlay.
        let outlay = self.program.first_stage().outlays(design, 1)[0];
        let found = self.prover.solve_as_typed(&lp)?;
        let is_proven = matches!(found, Refined::Optimal(_));
        Ok(found.point().map(|vertex| Costliest {
            quantities: quantities(&vertex.values, scale),
            total: outlay - scale.money * lp.cost_of(&vertex.values),
            is_proven,
        }))
    }

    pub fn upper_bounds(&self, design: &[bool], least: &[f64]) -> Result<UpperBounds> {
        let enough = self.enough(least);
        let bound_and_proof = |scenario: usize| {
            if self.program.waste_column(ScenarioId(scenario)).is_some() {
                return Ok((f64::INFINITY, true));
            }
            match self.costliest(design, ScenarioId(scenario), enough, &Quantities::new())? {
                Some(Costliest { total, is_proven, .. }) => Ok((total, is_proven || total >= enough)),
                None => Ok((least[scenario], false)),
            }
        };
        let bounds: Vec<(f64, bool)> = (0..least.len())
            .into_par_iter()
            .map(bound_and_proof)
            .collect::<Result<_>>()?;
        Ok(UpperBounds {
            costs: bounds.iter().map(|&(cost, _)| cost).collect(),
            is_proven: bounds.iter().all(|&(_, is_proven)| is_proven),
        })
    }

    /// Raises each scenario of a cheapest plan from its least cost to the cost that is wanted.
    pub fn raise(&self, plan: &mut StagedPlan, least: &[f64], wanted: &[f64]) -> Result<()> {
        let enough = self.enough(least);
        let design = &plan.design;
        plan.recourse.par_iter_mut().enumerate().try_for_each(|(index, own)| {
            let scenario = ScenarioId(index);
            let extra = wanted[index] - least[index];
            if extra <= 0.0 {
                return Ok(());
            }
            if let Some((column, cost)) = self.program.waste_column(scenario) {
                *own.entry(column).or_default() += extra / cost;
                return Ok(());
            }
            let costliest = self.costliest_beside(design, scenario, enough, own, wanted[index])?;
            let share = extra / (costliest.total - least[index]);
            blend(own, &costliest.quantities, share.clamp(0.0, 1.0));
            Ok(())
        })
    }

    /// The recourse to blend with `cheapest`. It raises none of the columns that the program avoids, if it can cost
    /// what is wanted without that.
    fn costliest_beside(
        &self,
        design: &[bool],
        scenario: ScenarioId,
        enough: f64,
        cheapest: &Quantities,
        wanted: f64,
    ) -> Result<Costliest> {
        let avoided = self.program.avoided_columns(scenario).into_iter();
        let held = avoided
            .map(|column| (column, cheapest.get(&column).copied().unwrap_or(0.0)))
            .collect();
        if let Some(costliest) = self.costliest(design, scenario, enough, &held)?
            && costliest.total >= wanted
        {
            return Ok(costliest);
        }
        let unheld = self.costliest(design, scenario, enough, &Quantities::new())?;
        unheld.context("no plan was found that wastes as much as was worked out")
    }
}
