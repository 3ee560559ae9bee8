//! One scenario's LP for a given design, and the cut that its duals prove.

use std::sync::Arc;

use super::cuts::Cut;
use crate::case::{Case, Site};
use crate::model::{Activity, Operations, Purpose, Sizes};
use crate::program::{Block, Lp, Matrix, precise_sum, rounded_down};

/// A scenario's numbers, with a bound on each column that some cheapest operation keeps.
/// Scaled by how much of a column's facility is built, those bounds are the `flow ≤ demand × y`
/// inequalities that make cuts for facility location strong.
pub struct Sheet {
    pub block: Block,
    matrix: Arc<Matrix>,
    most: Vec<f64>,
    pub economy: usize,
}

pub struct ScenarioLps<'a> {
    pub operations: Operations<'a>,
    matrix: Arc<Matrix>,
    /// The facilities that each column needs built.
    gates: Vec<[Option<u32>; 2]>,
    demand: Vec<Vec<f64>>,
}

fn gates_of(case: &Case, activity: Activity) -> [Option<u32>; 2] {
    let facility = |site: Site| if let Site::Facility(index) = site { Some(index as u32) } else { None };
    match activity {
        Activity::Ship { arc, .. } => [facility(case.arcs[arc].to), facility(case.arcs[arc].from)],
        Activity::Make { facility, .. } | Activity::Expand { facility } => [Some(facility as u32), None],
        Activity::Short { .. } => [None, None],
    }
}

/// The block as an LP, with the facilities fixed at `point`.
pub fn fix(block: &Block, matrix: Arc<Matrix>, upper: Vec<f64>, point: &[f64]) -> Lp {
    let mut rhs = block.rhs.clone();
    block.links.iter().for_each(|link| rhs[link.row] -= link.coefficient * point[link.column.0]);
    Lp { matrix, cost: block.cost.clone(), lower: None, upper, rhs }
}

impl<'a> ScenarioLps<'a> {
    pub fn new(case: &'a Case, sizes: &Sizes) -> Self {
        let purpose = Purpose { elastic: true, most_waste: 0.0 };
        let operations = Operations::new(case, sizes, sizes.scenario_scale(), purpose);
        let gates = operations.activities.iter().map(|&activity| gates_of(case, activity)).collect();
        let matrix = Arc::new(Matrix::of(operations.layout()));
        Self { operations, matrix, gates, demand: sizes.demand.clone() }
    }

    /// Roughly the bytes that a solver holds for one scenario.
    pub fn footprint(&self) -> usize {
        200_000 + 60 * self.matrix.values.len() + 300 * (self.gates.len() + self.matrix.senses.len())
    }

    pub fn sheet(&self, scenario: usize) -> Sheet {
        let block = self.operations.block(scenario);
        let shared = Arc::ptr_eq(&block.layout, self.operations.layout());
        let matrix = if shared { Arc::clone(&self.matrix) } else { Arc::new(Matrix::of(&block.layout)) };
        let economy = self.operations.case.scenarios[scenario].economy;
        let most = self
            .operations
            .activities
            .iter()
            .map(|&activity| self.most(activity, economy) / self.operations.scale.quantity);
        Sheet { most: most.collect(), block, matrix, economy }
    }

    fn most(&self, activity: Activity, economy: usize) -> f64 {
        let (case, demand) = (self.operations.case, &self.demand[economy]);
        match activity {
            Activity::Ship { arc, product } => {
                let end = |site: Site| match site {
                    Site::Supplier(index) => case.suppliers[index].supply.at(product, economy),
                    Site::Facility(_) => demand[product],
                    Site::Customer(index) => case.customers[index].demand.at(product, economy),
                };
                end(case.arcs[arc].from).min(end(case.arcs[arc].to)).min(case.arcs[arc].capacity.during(economy))
            }
            Activity::Make { product, .. } => demand[product],
            Activity::Short { customer, product } => case.customers[customer].demand.at(product, economy),
            Activity::Expand { facility } => {
                let usage = &case.facilities[facility].usage;
                precise_sum(demand.iter().enumerate().map(|(product, demand)| usage.at(product, economy) * demand))
            }
        }
    }

    /// The column's facility of which least is built.
    fn gate(&self, column: usize, point: &[f64]) -> Option<usize> {
        match self.gates[column].map(|gate| gate.map(|facility| facility as usize)) {
            [Some(first), Some(second)] => Some(if point[second] < point[first] { second } else { first }),
            [first, second] => first.or(second),
        }
    }

    /// The least operating cost.
    pub fn cheapest(&self, sheet: &Sheet, point: &[f64]) -> Lp {
        let upper = |column: usize| {
            sheet.most[column].min(sheet.block.upper[column]) * self.gate(column, point).map_or(1.0, |gate| point[gate])
        };
        fix(&sheet.block, Arc::clone(&sheet.matrix), (0..sheet.most.len()).map(upper).collect(), point)
    }

    /// The least hard demand that goes unmet. This LP is always feasible.
    pub fn least_shortfall(&self, sheet: &Sheet, point: &[f64]) -> Lp {
        let mut lp = self.cheapest(sheet, point);
        for (column, activity) in self.operations.activities.iter().enumerate() {
            let is_hard = sheet.block.upper[column] == 0.0 && matches!(activity, Activity::Short { .. });
            lp.cost[column] = is_hard.into();
            if is_hard {
                lp.upper[column] = sheet.most[column];
            }
        }
        lp
    }

    /// The Lagrangian bound of these duals, which is valid for every design however inexact they are.
    /// `unit` is what one unit of the LP's objective stands for.
    pub fn cut(&self, sheet: &Sheet, lp: &Lp, duals: &[f64], point: &[f64], unit: f64) -> Cut {
        let mut duals = duals.to_vec();
        let reduced = lp.least_reduced_costs(&mut duals);
        let term = |price: f64, quantity: f64| rounded_down(unit * price * quantity);
        let constant = duals.iter().zip(&sheet.block.rhs).map(|(&dual, &rhs)| term(dual, rhs)).sum();
        let mut cut = Cut { constant, slopes: vec![0.0; point.len()] };
        for link in &sheet.block.links {
            cut.slopes[link.column.0] += term(duals[link.row], -link.coefficient);
        }
        for (column, &reduced) in reduced.iter().enumerate().filter(|(_, reduced)| **reduced < 0.0) {
            match self.gate(column, point) {
                Some(gate) => cut.slopes[gate] += term(reduced, sheet.most[column].min(sheet.block.upper[column])),
                None => cut.constant += term(reduced, lp.upper[column]),
            }
        }
        cut
    }
}
