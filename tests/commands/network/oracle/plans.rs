//! Whole plans of a road map, where the rest of the oracle gives only their costs.

use microlp::OptimizationDirection::{Maximize, Minimize};

use super::horizon::{Horizon, Path};
use super::lp::{Operation, Picks, Words};

/// Each unit of each column is charged this, so that of two plans with one cost the one that does less is found. It is
/// far below any difference in the costs of a sketch.
const IDLENESS_PRICE: f64 = 1e-6;

/// How some scenarios are operated. Among the plans of its cost, it moves and holds the least.
pub struct Plan<'a> {
    /// The mean over those scenarios, with the cost of the road map.
    pub cost: f64,
    /// The total cost of each scenario.
    pub scenario_costs: Vec<f64>,
    /// The quantities above 0 at each node of the scenarios' tree.
    nodes: Vec<Vec<(Words<'a>, f64)>>,
    /// Each scenario's node in each period.
    routes: Vec<Vec<usize>>,
}

impl<'a> Plan<'a> {
    pub fn quantities(&self, scenario: usize, period: usize) -> &[(Words<'a>, f64)] {
        &self.nodes[self.routes[scenario][period]]
    }
}

impl Horizon<'_> {
    /// One scenario as if it were certain, and so operated with foresight.
    pub fn alone(&self, scenario: usize) -> [Path<'_>; 1] {
        let (_, moments) = &self.paths[scenario];
        [(1.0, moments.clone())]
    }

    fn least_plan<'s>(&self, road_map: &[Picks], paths: &[Path], mut lp: Operation<'s>) -> Option<Plan<'s>> {
        let costs: Vec<f64> = lp.columns.iter().map(|column| column.cost).collect();
        for column in &mut lp.columns {
            column.cost += IDLENESS_PRICE;
        }
        let solution = match lp.solution(Minimize) {
            Err(microlp::Error::Infeasible) => return None,
            solution => solution.unwrap(),
        };
        let tree = self.tree(paths);
        let (outlay, _) = self.outlay(road_map);
        let mut plan = Plan {
            cost: outlay,
            scenario_costs: vec![outlay; paths.len()],
            nodes: vec![Vec::new(); tree.nodes.len()],
            routes: tree.routes,
        };
        for (variable, quantity) in &solution {
            let column = &lp.columns[variable.idx()];
            if quantity > 0.0 {
                let weighted_cost = costs[variable.idx()] * quantity;
                plan.cost += weighted_cost;
                let (_, through) = &tree.nodes[column.node];
                let probability: f64 = through.iter().map(|&scenario| paths[scenario].0).sum();
                for &scenario in through {
                    plan.scenario_costs[scenario] += weighted_cost / probability;
                }
                plan.nodes[column.node].push((column.words, quantity));
            }
        }
        Some(plan)
    }

    /// A plan of the least mean that operates these scenarios alike for as long as they look alike.
    pub fn cheapest_plan(&self, road_map: &[Picks], paths: &[Path]) -> Option<Plan<'_>> {
        self.least_plan(road_map, paths, self.joined(road_map, paths))
    }

    /// A plan for one scenario that wastes money until it costs `total`, or else as much as it can.
    pub fn wasteful_plan(&self, road_map: &[Picks], scenario: usize, total: f64) -> Plan<'_> {
        let paths = self.alone(scenario);
        let mut lp = self.joined(road_map, &paths);
        let (outlay, _) = self.outlay(road_map);
        // The price of idleness also leaves room for the solver's rounding.
        let highest = lp.solve(Maximize).unwrap() - IDLENESS_PRICE;
        lp.row("cost 0".to_owned(), highest.min(total - outlay), f64::INFINITY);
        self.least_plan(road_map, &paths, lp).unwrap()
    }

    /// The most that any plan for one scenario earns on the columns whose cost is below 0.
    pub fn most_earned(&self, road_map: &[Picks], scenario: usize) -> f64 {
        let mut lp = self.joined(road_map, &self.alone(scenario));
        for column in &mut lp.columns {
            column.cost = (-column.cost).max(0.0);
        }
        lp.solve(Maximize).unwrap()
    }
}
