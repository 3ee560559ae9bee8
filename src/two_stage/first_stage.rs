//! The decisions that are taken before the scenario is known.

use std::ops::Range;

use super::assignment::Assignment;
use super::branches::Branches;
use super::scope::Scope;
use crate::ids::DecisionId;
use crate::program::{ColumnId, Constraint, Sense, precise_sum};
use crate::tolerances::{INPUT_ROUNDING, INTEGRALITY};

/// Whether each decision is taken.
pub type Design = Vec<bool>;

/// A design as a point among the fractional ones.
pub fn as_point(design: &[bool]) -> Vec<f64> {
    design.iter().map(|&taken| taken.into()).collect()
}

pub fn is_fractional(share: f64) -> bool {
    share.min(1.0 - share) > INTEGRALITY
}

#[derive(Debug, Clone)]
pub struct Decision {
    /// Its column's name in a model file.
    pub name: String,
    /// What it adds to the mean cost.
    pub cost: f64,
    /// Whether it must be taken or must be left; `None` where it is ours to choose.
    pub fixed: Option<bool>,
    /// How much of it a point well inside the designs takes, if it can only help. Cuts that are made toward
    /// that point are strong for all designs.
    pub core_share: f64,
}

impl Decision {
    pub fn free(name: String, cost: f64) -> Self {
        Self {
            name,
            cost,
            fixed: None,
            core_share: 1.0,
        }
    }
}

/// A choice that arises only where another decision is taken, as the level of a site's stock does where that is open.
#[derive(Debug, Clone)]
pub struct Refinement {
    pub of: DecisionId,
    /// Just one of these is taken with that decision, and none without it. Neighbours are the most alike.
    pub options: Range<usize>,
    /// Each of the first so many options costs more than the next, in every plan.
    pub dominated: usize,
    /// Whether what an option charges for each unit falls on deliveries of the same site and period. Only then can
    /// prices on the demands tell the options apart.
    pub falls_on_deliveries: bool,
}

#[derive(Debug, Clone, Default)]
pub struct FirstStage {
    pub decisions: Vec<Decision>,
    /// The rows that every design keeps. Their columns are the decisions.
    pub rows: Vec<Constraint>,
    /// What some of those rows amount to, for a method that can make use of it.
    pub assignment: Option<Assignment>,
    /// The decisions of each site, which rows tie closely together.
    pub sites: Vec<Vec<DecisionId>>,
    /// Lists of which at most one decision is taken. Each opens the way from one site to the same demands.
    pub sources: Vec<Vec<DecisionId>>,
    /// What some of the rows amount to. Their decisions aren't among those of `sites`.
    pub refinements: Vec<Refinement>,
    /// `None` where every scenario is operated under all the decisions.
    pub branches: Option<Branches>,
}

impl FirstStage {
    pub fn add_decision(&mut self, decision: Decision) -> DecisionId {
        self.decisions.push(decision);
        DecisionId(self.decisions.len() - 1)
    }

    pub fn decision_mut(&mut self, DecisionId(index): DecisionId) -> &mut Decision {
        &mut self.decisions[index]
    }

    pub fn add_row(
        &mut self,
        name: String,
        terms: impl IntoIterator<Item = (DecisionId, f64)>,
        sense: Sense,
        rhs: f64,
    ) {
        let terms = terms
            .into_iter()
            .map(|(decision, coefficient)| (ColumnId(decision.0), coefficient));
        self.rows.push(Constraint::new(name, terms, sense, rhs));
    }

    pub fn costs(&self) -> Vec<f64> {
        self.decisions.iter().map(|decision| decision.cost).collect()
    }

    /// What each decision costs the scenarios that pay for it.
    pub fn prices(&self) -> Vec<f64> {
        match &self.branches {
            Some(branches) => branches.prices.clone(),
            None => self.costs(),
        }
    }

    /// What each decision adds to a sum of the scenarios' costs, with weights that sum to 1.
    pub fn weighted_costs(&self, scenario_weights: &[f64]) -> Vec<f64> {
        let mut costs = self.shared_costs();
        for (scenario, weight) in scenario_weights.iter().enumerate() {
            for (decision, price) in self.own_prices(scenario) {
                costs[decision] += weight * price;
            }
        }
        costs
    }

    /// What each decision costs if every scenario pays for it, and else 0.
    pub fn shared_costs(&self) -> Vec<f64> {
        let mut costs = self.costs();
        if let Some(branches) = &self.branches {
            costs[branches.trunk * branches.width..].fill(0.0);
        }
        costs
    }

    /// The decisions that a scenario pays for besides the shared ones, ascending, each with its price.
    pub fn own_prices(&self, scenario: usize) -> impl Iterator<Item = (usize, f64)> {
        self.branches
            .iter()
            .flat_map(move |branches| branches.own_prices(scenario))
    }

    /// What a design costs in each of so many scenarios.
    pub fn outlays(&self, design: &[bool], scenarios: usize) -> Vec<f64> {
        let if_taken = |(decision, cost): (usize, f64)| cost * f64::from(design[decision]);
        let shared: f64 = self.shared_costs().into_iter().enumerate().map(if_taken).sum();
        (0..scenarios)
            .map(|scenario| shared + self.own_prices(scenario).map(if_taken).sum::<f64>())
            .collect()
    }

    /// The decisions that a scenario's block knows.
    pub fn scope_of(&self, scenario: usize) -> Scope {
        match &self.branches {
            Some(branches) => branches.scope_of(scenario),
            None => Scope::of_nodes(&[0], self.decisions.len()),
        }
    }

    /// Each decision's value, where that is fixed.
    pub fn domain(&self) -> Vec<Option<bool>> {
        self.decisions.iter().map(|decision| decision.fixed).collect()
    }

    /// The design that takes every decision that may be taken, whatever the rows say.
    pub fn fullest_design(&self) -> Design {
        self.decisions
            .iter()
            .map(|decision| decision.fixed != Some(false))
            .collect()
    }

    /// The assignment, if it leaves no other decision to take.
    pub fn whole_assignment(&self) -> Option<&Assignment> {
        let assignment = self.assignment.as_ref()?;
        let mut is_settled: Vec<bool> = self.decisions.iter().map(|decision| decision.fixed.is_some()).collect();
        for bin in &assignment.bins {
            let of_states = bin.states.iter().filter_map(|&(decision, _)| decision);
            let of_items = bin.items.iter().filter_map(|&(_, decision, _)| decision);
            for DecisionId(index) in of_states.chain(of_items) {
                is_settled[index] = true;
            }
        }
        is_settled
            .into_iter()
            .all(|is_settled| is_settled)
            .then_some(assignment)
    }

    pub fn are_refinements_on_deliveries(&self) -> bool {
        self.refinements.iter().all(|refinement| refinement.falls_on_deliveries)
    }

    /// Whether a design keeps the fixed decisions and the rows.
    pub fn allows(&self, design: &[bool]) -> bool {
        let keeps_fixed = |(decision, &taken): (&Decision, &bool)| decision.fixed.is_none_or(|fixed| fixed == taken);
        self.decisions.iter().zip(design).all(keeps_fixed) && self.rows.iter().all(|row| keeps_row(design, row))
    }
}

/// Whether a design keeps a row, to within the rounding of its coefficients.
fn keeps_row(design: &[bool], row: &Constraint) -> bool {
    let taken_terms = || {
        row.entries()
            .filter(|&(decision, _)| design[decision])
            .map(|(_, value)| value)
    };
    let activity = precise_sum(taken_terms());
    let size: f64 = taken_terms().map(f64::abs).sum();
    row.sense.violation(activity, row.rhs) <= INPUT_ROUNDING * size
}
