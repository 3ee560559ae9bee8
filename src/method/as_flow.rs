//! With one product, a scenario's LP is a minimum cost flow. This solves it as one.
//!
//! The answer is in the LP's own columns and rows, and is held to the same duality check as any
//! solver's.

use crate::case::Site;
use crate::model::{Activity, Constraint, Operations};
use crate::program::{Lp, ROW_TOLERANCE, Vertex};
use crate::solver::min_cost_flow::{self, Arc, SOURCE};

pub struct AsFlow {
    /// Each column's arc. A facility is two nodes, with its capacity and its expansion between them.
    ends: Vec<(u32, u32)>,
    first_facility: usize,
    first_customer: usize,
    nodes: usize,
    /// The column of each facility's expansion.
    expansions: Vec<Option<usize>>,
    /// The suppliers that have no limit, and so no row.
    unlimited: Vec<usize>,
}

impl AsFlow {
    /// `None` unless there is one product, and it takes some of each facility's capacity.
    pub fn of(operations: &Operations) -> Option<Self> {
        let case = operations.case;
        if case.products.len() > 1 || operations.constraints.iter().any(|row| matches!(row, Constraint::Gate { .. })) {
            return None;
        }
        let first_facility = 1 + case.suppliers.len();
        let first_customer = first_facility + 2 * case.facilities.len();
        let limited =
            |index: usize| operations.constraints.contains(&Constraint::Supply { supplier: index, product: 0 });
        let unlimited = (0..case.suppliers.len()).filter(|&index| !limited(index)).collect();
        let (nodes, expansions) = (first_customer + case.customers.len(), vec![None; case.facilities.len()]);
        let mut flow = Self { ends: Vec::new(), first_facility, first_customer, nodes, expansions, unlimited };
        for (column, &activity) in operations.activities.iter().enumerate() {
            let (from, to) = match activity {
                Activity::Ship { arc, .. } => (flow.exit(case.arcs[arc].from), flow.entry(case.arcs[arc].to)),
                Activity::Make { facility, .. } => (SOURCE, flow.entry(Site::Facility(facility))),
                Activity::Short { customer, .. } => (SOURCE, flow.entry(Site::Customer(customer))),
                Activity::Expand { facility } => {
                    flow.expansions[facility] = Some(column);
                    (flow.entry(Site::Facility(facility)), flow.exit(Site::Facility(facility)))
                }
            };
            flow.ends.push((from as u32, to as u32));
        }
        Some(flow)
    }

    fn entry(&self, site: Site) -> usize {
        match site {
            Site::Supplier(index) => 1 + index,
            Site::Facility(index) => self.first_facility + 2 * index,
            Site::Customer(index) => self.first_customer + index,
        }
    }

    fn exit(&self, site: Site) -> usize {
        self.entry(site) + usize::from(matches!(site, Site::Facility(_)))
    }

    /// As a solver would answer; `None` if demand goes unmet or the method gives up. The columns'
    /// bounds must already keep the lanes' limits.
    pub fn solve(&self, operations: &Operations, economy: usize, lp: &Lp) -> Option<Vertex> {
        let usage = |facility: usize| operations.case.facilities[facility].usage.at(0, economy);
        let free =
            |from: usize, to: usize, capacity: f64| Arc { from: from as u32, to: to as u32, cost: 0.0, capacity };
        let columns = self.ends.iter().zip(&lp.cost).zip(&lp.upper);
        let mut arcs: Vec<Arc> =
            columns.map(|((&(from, to), &cost), &capacity)| Arc { from, to, cost, capacity }).collect();
        arcs.extend(
            self.unlimited.iter().map(|&supplier| free(SOURCE, self.entry(Site::Supplier(supplier)), f64::INFINITY)),
        );
        let mut demands = vec![0.0; self.nodes];
        for (&constraint, &rhs) in operations.constraints.iter().zip(&lp.rhs) {
            match constraint {
                Constraint::Supply { supplier, .. } => {
                    arcs.push(free(SOURCE, self.entry(Site::Supplier(supplier)), rhs))
                }
                Constraint::Capacity { facility } => {
                    arcs.push(free(
                        self.entry(Site::Facility(facility)),
                        self.exit(Site::Facility(facility)),
                        rhs / usage(facility),
                    ));
                }
                Constraint::Expansion { facility } => {
                    let arc = &mut arcs[self.expansions[facility]?];
                    (arc.cost, arc.capacity) = (arc.cost * usage(facility), arc.capacity.min(rhs) / usage(facility));
                }
                Constraint::Demand { customer, .. } => demands[self.entry(Site::Customer(customer))] = rhs,
                Constraint::Balance { .. } | Constraint::Gate { .. } | Constraint::Lane { .. } => {}
            }
        }
        let rounding = ROW_TOLERANCE * demands.iter().sum::<f64>();
        let flow = min_cost_flow::solve(arcs, &demands).filter(|flow| flow.unmet <= rounding)?;
        let mut values = flow.amounts;
        values.truncate(lp.cost.len());
        for (facility, column) in self.expansions.iter().enumerate() {
            column.inspect(|&column| values[column] *= usage(facility));
        }
        let price = |node: usize| flow.prices[node];
        let rent = |facility: usize| {
            (price(self.entry(Site::Facility(facility))) - price(self.exit(Site::Facility(facility)))).min(0.0)
                / usage(facility)
        };
        let dual = |&constraint: &Constraint| match constraint {
            Constraint::Supply { supplier, .. } => -price(self.entry(Site::Supplier(supplier))),
            Constraint::Balance { facility, .. } => price(self.exit(Site::Facility(facility))),
            Constraint::Capacity { facility } => rent(facility),
            Constraint::Expansion { facility } => {
                self.expansions[facility].map_or(0.0, |column| lp.cost[column] + rent(facility))
            }
            Constraint::Demand { customer, .. } => price(self.entry(Site::Customer(customer))),
            Constraint::Gate { .. } | Constraint::Lane { .. } => 0.0,
        };
        Some(Vertex { values, duals: operations.constraints.iter().map(dual).collect() })
    }
}
