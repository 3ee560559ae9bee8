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

/// Moves a share of the way to other quantities; the cost moves likewise.
fn blend(own: &mut Quantities, other: &Quantities, share: f64) {
    own.values_mut().for_each(|quantity| *quantity *= 1.0 - share);
    other
        .iter()
        .for_each(|(&column, quantity)| *own.entry(column).or_default() += share * quantity);
}

pub struct Wasting<'a> {
    program: Arc<dyn TwoStage + 'a>,
    prover: Arc<Prover>,
}

/// The most expensive recourse worth having.
struct Costliest {
    quantities: Quantities,
    total: f64,
    proven: bool,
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

    /// No scenario is ever raised above a design's most expensive one, so no column need cost more than
    /// that allows. Twice over, so that an upper bound which is out of reach is plainly so.
    fn enough(&self, least: &[f64]) -> f64 {
        2.0 * self
            .program
            .magnitudes()
            .most_spent(least.iter().copied().fold(0.0, f64::max))
    }

    /// `held` bounds some columns further, in the program's units.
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
        held.iter()
            .for_each(|(&column, &most)| upper[column] = upper[column].min(most));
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
        let found = self.prover.solve_as_typed(&lp)?;
        let proven = matches!(found, Refined::Optimal(_));
        Ok(found.point().map(|vertex| Costliest {
            quantities: quantities(&vertex.values, scale),
            total: self.program.first_stage().cost_of(design) - scale.money * lp.cost_of(&vertex.values),
            proven,
        }))
    }

    /// The most that each scenario can cost, and whether all of those are proven.
    pub fn upper_bounds(&self, design: &[bool], least: &[f64]) -> Result<(Vec<f64>, bool)> {
        let enough = self.enough(least);
        let bound = |scenario: usize| match self.program.waste_column(ScenarioId(scenario)) {
            Some(_) => Ok((f64::INFINITY, true)),
            None => Ok(
                match self.costliest(design, ScenarioId(scenario), enough, &Quantities::new())? {
                    Some(Costliest { total, proven, .. }) => (total, proven || total >= enough),
                    None => (least[scenario], false),
                },
            ),
        };
        let bounds: Vec<(f64, bool)> = (0..least.len()).into_par_iter().map(bound).collect::<Result<_>>()?;
        Ok((
            bounds.iter().map(|bound| bound.0).collect(),
            bounds.iter().all(|bound| bound.1),
        ))
    }

    /// Raises each scenario of a cheapest plan from its least cost to the cost that is wanted.
    pub fn raise(&self, StagedPlan { design, recourse }: &mut StagedPlan, least: &[f64], wanted: &[f64]) -> Result<()> {
        let enough = self.enough(least);
        recourse.par_iter_mut().enumerate().try_for_each(|(index, own)| {
            let scenario = ScenarioId(index);
            let extra = wanted[index] - least[index];
            if extra <= 0.0 {
                return Ok(());
            }
            if let Some((column, cost)) = self.program.waste_column(scenario) {
                *own.entry(column).or_default() += extra / cost;
                return Ok(());
            }
            let avoided = self.program.avoided_columns(scenario).into_iter();
            let held = avoided
                .map(|column| (column, own.get(&column).copied().unwrap_or(0.0)))
                .collect();
            let costliest = match self.costliest(design, scenario, enough, &held)? {
                Some(costliest) if costliest.total >= wanted[index] => Some(costliest),
                _ => self.costliest(design, scenario, enough, &Quantities::new())?,
            };
            let Costliest { quantities, total, .. } =
                costliest.context("no plan was found that wastes as much as was worked out")?;
            blend(own, &quantities, (extra / (total - least[index])).clamp(0.0, 1.0));
            Ok(())
        })
    }
}
