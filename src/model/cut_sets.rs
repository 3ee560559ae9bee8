//! Cut-set inequalities on lane contracts (Magnanti, Mirchandani and Vachani, 1993).
//!
//! What a set of sites must get, beyond what it has, arrives over the lanes into it. So enough of those
//! lanes are contracted. A feasibility cut says as much, but a fraction of a lane satisfies it; mixed-integer
//! rounding (Marchand and Wolsey, 2001) asks for whole ones.

use std::collections::HashSet;

use super::builder::ModelBuilder;
use super::features::contracts::most_flow;
use super::situation::{Situation, by_hard_demand};
use crate::case::{Case, Choice, Lane, PeriodId, Site};
use crate::ids::{DecisionId, ScenarioId};
use crate::program::mixed_integer_rounding;
use crate::tolerances::{CUT_SET_ROUNDING, INTEGRALITY};

/// The scenarios that are looked at, from those with the most hard demand down.
const MOST_SCENARIOS: usize = 24;
/// A row is worth its place in the master if the point falls short of it by this much.
const WORTHWHILE: f64 = 0.02;
/// The search stops improving a set that is this good, and it looks at this many sets in all.
const GOOD_ENOUGH: f64 = 0.15;
const MOST_SETS: usize = 2_000;

struct Connection {
    from: usize,
    to: usize,
    /// `None` for a lane that needs no contract.
    contract: Option<DecisionId>,
}

/// One scenario, over all products.
struct Needs {
    /// For each node, its hard demand less all that it can supply, make or take from stock.
    lacks: Vec<f64>,
    /// For each connection.
    capacities: Vec<f64>,
}

pub struct CutSets {
    connections: Vec<Connection>,
    scenarios: Vec<Needs>,
    nodes: usize,
}

/// A rounding of one scenario's row for a set, and how far a point falls short of it.
#[derive(Clone, Copy)]
struct Rounding {
    violation: f64,
    scenario: usize,
    need: f64,
    divisor: f64,
}

/// The coefficient of a lane with this capacity, once the row `Σ capacity × y ≥ need` is divided, rounded and scaled to 1.
fn coefficient(capacity: f64, need: f64, divisor: f64) -> f64 {
    let lanes = (need / divisor).ceil();
    let share = capacity.min(need) / divisor;
    let remainder = need / divisor - (lanes - 1.0);
    mixed_integer_rounding(share, remainder) / lanes
}

/// Each site's node. A supplier or a customer with a single lane that needs no contract joins the site at its other end.
fn nodes_of(case: &Case) -> Vec<usize> {
    let mut nodes = Vec::from_iter(0..case.site_count());
    let mut degrees = vec![0; case.site_count()];
    case.lanes
        .iter()
        .flat_map(|lane| [lane.from, lane.to])
        .for_each(|end| degrees[case.position(end)] += 1);
    for lane in case.lanes.iter().filter(|lane| !lane.needs_contract()) {
        for (end, other) in [(lane.from, lane.to), (lane.to, lane.from)] {
            if end.facility().is_none() && other.facility().is_some() && degrees[case.position(end)] == 1 {
                nodes[case.position(end)] = case.position(other);
            }
        }
    }
    nodes
}

impl CutSets {
    /// `None` without lane contracts or hard demand, or where bills turn one quantity into another.
    pub fn of<'a>(
        model: &ModelBuilder<'a>,
        period: PeriodId,
        situation: impl Fn(ScenarioId) -> Situation<'a>,
    ) -> Option<Self> {
        let case =
            Some(model.case).filter(|case| case.bills.is_empty() && case.lanes.iter().any(Lane::needs_contract))?;
        let nodes = nodes_of(case);
        let node = |site: Site| nodes[case.position(site)];
        let products = || case.products.keys();
        let lanes = Vec::from_iter(
            case.lanes
                .iter_enumerated()
                .filter(|(_, lane)| node(lane.from) != node(lane.to)),
        );
        let needs = |at: Situation| {
            let mut lacks = vec![0.0; nodes.len()];
            for product in products() {
                for (id, supplier) in case.suppliers.iter_enumerated() {
                    lacks[node(id.into())] -=
                        at.unless_failed(id, supplier.supply.at(product, at.when).min(at.reach[product]));
                }
                for (id, _) in case.facilities.iter_enumerated().filter(|(_, it)| it.holds_stock()) {
                    lacks[node(id.into())] -= at.stock.before(product);
                }
                case.customers
                    .iter_enumerated()
                    .for_each(|(id, it)| lacks[node(id.into())] += it.hard_demand(product, at.when));
            }
            case.processes
                .iter()
                .for_each(|process| lacks[node(process.facility.into())] -= at.reach[process.product]);
            let capacity = |lane: &Lane| {
                let carried = products().filter(|&product| lane.freight(product, at.when).is_some());
                let most = carried
                    .map(|product| most_flow(case, lane, product, &at))
                    .sum::<f64>()
                    .min(lane.capacity.during(at.when));
                at.unless_failed(lane.from, at.unless_failed(lane.to, most))
            };
            Needs {
                lacks,
                capacities: lanes.iter().map(|(_, lane)| capacity(lane)).collect(),
            }
        };
        let scenarios: Vec<Needs> = by_hard_demand(case, period)
            .into_iter()
            .take(MOST_SCENARIOS)
            .map(&situation)
            .map(needs)
            .collect();
        let connection = |&(id, lane): &(_, &Lane)| Connection {
            from: node(lane.from),
            to: node(lane.to),
            contract: model.decision(Choice::ContractLane(id)),
        };
        (!scenarios.is_empty()).then(|| Self {
            connections: lanes.iter().map(connection).collect(),
            scenarios,
            nodes: nodes.len(),
        })
    }

    fn enters(&self, connection: usize, set: &[bool]) -> bool {
        set[self.connections[connection].to] && !set[self.connections[connection].from]
    }

    /// The rounding that a point violates most. `nodes` and `used` hold all that lack or have anything, and all
    /// connections that the point can use.
    fn best_rounding(&self, set: &[bool], nodes: &[usize], used: &[(usize, Option<f64>)]) -> Option<Rounding> {
        let entering = Vec::from_iter(
            used.iter()
                .copied()
                .filter(|&(connection, _)| self.enters(connection, set)),
        );
        let members = Vec::from_iter(nodes.iter().filter(|&&node| set[node]));
        let mut best = None::<Rounding>;
        for (scenario, Needs { lacks, capacities }) in self.scenarios.iter().enumerate() {
            let free = entering
                .iter()
                .filter(|(_, share)| share.is_none())
                .map(|&(connection, _)| -capacities[connection]);
            // Less the most that rounding could have added, so that a row can't ask for a lane too many.
            let need: f64 = members
                .iter()
                .map(|&&node| lacks[node])
                .chain(free)
                .map(|it| it - CUT_SET_ROUNDING * it.abs())
                .sum();
            if need <= 0.0 {
                continue;
            }
            let hired = || {
                entering
                    .iter()
                    .filter_map(|&(connection, share)| Some((capacities[connection], share?)))
            };
            let fractional =
                hired().filter(|&(capacity, share)| share < 1.0 - INTEGRALITY && capacity > 0.0 && capacity < need);
            for divisor in fractional.map(|(capacity, _)| capacity).chain([need]) {
                let violation = 1.0
                    - hired()
                        .map(|(capacity, share)| coefficient(capacity, need, divisor) * share)
                        .sum::<f64>();
                if best.is_none_or(|best| violation > best.violation) {
                    best = Some(Rounding {
                        violation,
                        scenario,
                        need,
                        divisor,
                    });
                }
            }
        }
        best
    }

    fn row(
        &self,
        set: &[bool],
        Rounding {
            scenario,
            need,
            divisor,
            ..
        }: Rounding,
    ) -> Vec<(DecisionId, f64)> {
        let entering = (0..self.connections.len()).filter(|&connection| self.enters(connection, set));
        let capacities = &self.scenarios[scenario].capacities;
        entering
            .filter_map(|connection| {
                Some((
                    self.connections[connection].contract?,
                    coefficient(capacities[connection], need, divisor),
                ))
            })
            .collect()
    }

    /// Local search over sets, from each node alone and from all the others.
    pub fn violated_at(&self, point: &[f64]) -> Vec<Vec<(DecisionId, f64)>> {
        let shares = self
            .connections
            .iter()
            .map(|connection| connection.contract.map(|decision| point[decision.0]));
        let used = Vec::from_iter(
            shares
                .enumerate()
                .filter(|(_, share)| share.is_none_or(|share| share > INTEGRALITY)),
        );
        let mut matters =
            Vec::from_iter((0..self.nodes).map(|node| self.scenarios.iter().any(|it| it.lacks[node] != 0.0)));
        used.iter()
            .flat_map(|&(connection, _)| [self.connections[connection].from, self.connections[connection].to])
            .for_each(|node| matters[node] = true);
        let nodes = Vec::from_iter((0..self.nodes).filter(|&node| matters[node]));
        let mut rows = Vec::new();
        let mut seen = HashSet::new();
        for (&seed, is_alone) in nodes.iter().flat_map(|seed| [(seed, true), (seed, false)]) {
            let mut set = Vec::from_iter((0..self.nodes).map(|node| (node == seed) == is_alone));
            // A set that has been seen counts as no better, so no two searches end in the same place.
            let mut judge = |set: &Vec<bool>| {
                (seen.len() < MOST_SETS && seen.insert(set.clone()))
                    .then(|| self.best_rounding(set, &nodes, &used))
                    .flatten()
            };
            let mut best = judge(&set);
            let mut since_better = 0;
            for &node in nodes.iter().cycle() {
                if since_better == nodes.len() || best.is_some_and(|best| best.violation >= GOOD_ENOUGH) {
                    break;
                }
                set[node] ^= true;
                match judge(&set).filter(|new| best.is_none_or(|best| new.violation > best.violation)) {
                    Some(better) => (best, since_better) = (Some(better), 0),
                    None => (set[node], since_better) = (!set[node], since_better + 1),
                }
            }
            rows.extend(
                best.filter(|best| best.violation >= WORTHWHILE)
                    .map(|best| self.row(&set, best)),
            );
        }
        rows
    }
}
