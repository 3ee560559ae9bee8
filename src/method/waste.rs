//! Spending more in a scenario than it need cost, which the paper's model does to lower the variance.

use std::sync::Arc;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::ledger::as_point;
use super::scenario_lp::fix;
use crate::case::Case;
use crate::model::{Activity, Operation, Operations, Plan, Purpose, Sizes};
use crate::program::Matrix;
use crate::solver::{Prover, Refined};

pub struct Wasting<'a> {
    case: &'a Case,
    sizes: Sizes,
    prover: Arc<Prover>,
    /// By economy: where a shortfall can be declared, and its price.
    sinks: Vec<Option<((usize, usize), f64)>>,
    /// Some scenario has no such sink, and so can cost only so much.
    pub has_ceilings: bool,
}

/// The most expensive operation worth having.
struct Costliest {
    operation: Operation,
    total: f64,
    proven: bool,
}

/// One design's LPs for wasting money on flows and expansions.
struct Spending<'s, 'a> {
    prover: &'s Prover,
    design: &'s [bool],
    operations: Operations<'a>,
    /// No scenario is ever lifted above the design's most expensive one, so no activity need cost more than this.
    enough: f64,
}

impl Spending<'_, '_> {
    /// `limit` bounds each activity further, in the case's units.
    fn costliest(&self, scenario: usize, limit: impl Fn(Activity) -> f64) -> Result<Option<Costliest>> {
        crate::interrupt::check()?;
        let Operations { case, scale, activities, .. } = &self.operations;
        let (block, economy) = (self.operations.block(scenario), case.scenarios[scenario].economy);
        let upper = |(column, &activity): (usize, &Activity)| {
            let affordable = self.enough / scale.money / block.cost[column];
            let reach = self.operations.most_of(activity, economy).min(limit(activity)) / scale.quantity;
            block.upper[column].min(affordable).min(reach)
        };
        let upper = activities.iter().enumerate().map(upper).collect();
        let mut lp = fix(&block, Arc::new(Matrix::of(&block.layout)), upper, &as_point(self.design));
        lp.cost.iter_mut().for_each(|cost| *cost = -*cost);
        let found = self.prover.solve_as_typed(&lp)?;
        let proven = matches!(found, Refined::Optimal(_));
        Ok(found.point().map(|vertex| Costliest {
            operation: self.operations.operation(&vertex.values),
            total: case.investment(self.design) - scale.money * lp.cost_of(&vertex.values),
            proven,
        }))
    }
}

impl<'a> Wasting<'a> {
    pub fn new(case: &'a Case, sizes: Sizes, prover: Arc<Prover>) -> Self {
        let sinks: Vec<_> = (0..case.economies.len()).map(|economy| case.dearest_shortage(economy)).collect();
        Self { case, sizes, prover, has_ceilings: sinks.contains(&None), sinks }
    }

    fn spending<'s>(&'s self, design: &'s [bool], least: &[f64]) -> Spending<'s, 'a> {
        // Twice over, so that a ceiling which is out of reach is plainly so.
        let enough = 2.0 * least.iter().copied().fold(0.0, f64::max);
        let purpose = Purpose { elastic: false, most_waste: enough };
        let operations = Operations::new(self.case, &self.sizes, self.sizes.scenario_scale(), purpose);
        Spending { prover: &self.prover, design, operations, enough }
    }

    /// The most that each scenario can cost, and whether all of those are proven.
    pub fn ceilings(&self, design: &[bool], least: &[f64]) -> Result<(Vec<f64>, bool)> {
        let spending = self.spending(design, least);
        let ceiling = |scenario: usize| match self.sinks[self.case.scenarios[scenario].economy] {
            Some(_) => Ok((f64::INFINITY, true)),
            None => Ok(match spending.costliest(scenario, |_| f64::INFINITY)? {
                Some(Costliest { total, proven, .. }) => (total, proven || total >= spending.enough),
                None => (least[scenario], false),
            }),
        };
        let ceilings: Vec<(f64, bool)> = (0..least.len()).into_par_iter().map(ceiling).collect::<Result<_>>()?;
        Ok((ceilings.iter().map(|ceiling| ceiling.0).collect(), ceilings.iter().all(|ceiling| ceiling.1)))
    }

    /// Raises each scenario of a cheapest plan from its least cost to the cost that is wanted.
    pub fn lift(&self, plan: &mut Plan, least: &[f64], wanted: &[f64]) -> Result<()> {
        let spending = self.has_ceilings.then(|| self.spending(&plan.design, least));
        plan.operations.par_iter_mut().enumerate().try_for_each(|(scenario, operation)| {
            let (extra, economy) = (wanted[scenario] - least[scenario], self.case.scenarios[scenario].economy);
            match (self.sinks[economy], &spending) {
                _ if extra <= 0.0 => {}
                (Some((sink, price)), _) => *operation.shortfalls.entry(sink).or_default() += extra / price,
                (None, Some(spending)) => {
                    // Lanes that the planner meant to forbid carry no more than they must, if others will do.
                    let sparing = |activity: Activity| match activity {
                        Activity::Ship { arc, product }
                            if self.sizes.big_numbers.forbids(self.case.arcs[arc].cost.at(product, economy)) =>
                        {
                            operation.flows.get(&(arc, product)).copied().unwrap_or(0.0)
                        }
                        _ => f64::INFINITY,
                    };
                    let costliest = match spending.costliest(scenario, sparing)? {
                        Some(costliest) if costliest.total >= wanted[scenario] => Some(costliest),
                        _ => spending.costliest(scenario, |_| f64::INFINITY)?,
                    };
                    let Costliest { operation: costliest, total, .. } =
                        costliest.context("no plan was found that wastes as much as was worked out")?;
                    operation.blend(&costliest, (extra / (total - least[scenario])).clamp(0.0, 1.0));
                }
                (None, None) => {}
            }
            Ok(())
        })
    }
}
