//! Cut-set inequalities on lane contracts (Magnanti, Mirchandani and Vachani, 1993).
//!
//! What a set of sites must get, beyond what it has, arrives over the lanes into it. So enough of those
//! lanes are contracted. A feasibility cut says as much, but a fraction of a lane satisfies it; mixed-integer
//! rounding (Marchand and Wolsey, 2001) asks for whole ones.

use std::collections::HashSet;

use super::assumptions::{conserves_units, most_mixed_units_on, most_starting_at, most_worth_making, sites_needed};
use super::columns::most_flow;
use crate::case::{Case, Choice, Lane, Site};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::model::situation::Situation;
use crate::program::mixed_integer_rounding;
use crate::tolerances::{CUT_SET_ROUNDING, INTEGRALITY};

/// At most this many scenarios are looked at, from those with the most hard demand down.
const MOST_SCENARIOS: usize = 24;
/// A row is worth its place in the master if the point falls short of it by this much.
const WORTHWHILE: f64 = 0.02;
/// The search stops improving a set whose row the point falls short of by this much.
const GOOD_ENOUGH: f64 = 0.15;
/// The search looks at this many sets for one point.
const MOST_SETS: usize = 2_000;

/// A lane between two different nodes.
struct Connection {
    from: usize,
    to: usize,
    /// `None` for a lane that needs no contract.
    contract: Option<DecisionId>,
}

impl Connection {
    fn enters(&self, set: &[bool]) -> bool {
        set[self.to] && !set[self.from]
    }
}

/// One scenario's quantities, each summed over all products.
struct Needs {
    /// For each node, its hard demand less all that can start there.
    lacks: Vec<f64>,
    /// For each connection, the most that it need carry.
    capacities: Vec<f64>,
}

pub struct CutSets {
    connections: Vec<Connection>,
    scenarios: Vec<Needs>,
    node_count: usize,
}

/// A rounding of one scenario's row for a set, and how far a point falls short of it.
#[derive(Clone, Copy)]
struct Rounding {
    violation: f64,
    scenario: usize,
    need: f64,
    divisor: f64,
}

/// A connection that a point can use.
#[derive(Clone, Copy)]
struct UsedConnection {
    index: usize,
    /// How much of its contract the point takes; `None` if it needs none.
    share: Option<f64>,
}

/// A local search for the sets whose rows one point violates.
struct SetSearch<'a> {
    cut_sets: &'a CutSets,
    used: Vec<UsedConnection>,
    /// The nodes that lack or have anything, or that a used connection touches. No other changes a set's violation.
    nodes: Vec<usize>,
    seen: HashSet<Vec<bool>>,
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
    let mut degrees = vec![0; case.site_count()];
    for lane in &case.lanes {
        degrees[case.position(lane.from)] += 1;
        degrees[case.position(lane.to)] += 1;
    }
    let mut nodes: Vec<usize> = (0..case.site_count()).collect();
    for lane in case.lanes.iter().filter(|lane| !lane.needs_contract()) {
        for (end, other) in [(lane.from, lane.to), (lane.to, lane.from)] {
            if end.facility().is_none() && other.facility().is_some() && degrees[case.position(end)] == 1 {
                nodes[case.position(end)] = case.position(other);
            }
        }
    }
    nodes
}

/// For each node, its hard demand less all that can start there. `nodes` has each site's node.
fn lacks_of(case: &Case, nodes: &[usize], situation: &Situation) -> Vec<f64> {
    let mut lacks = vec![0.0; nodes.len()];
    for product in case.products.keys() {
        for (site, &node) in case.sites().zip(nodes) {
            lacks[node] -= most_starting_at(case, site, product, situation);
            if let Site::Customer(id) = site {
                lacks[node] += case.customers[id].hard_demand(product, situation.when);
            }
        }
    }
    for process in &case.processes {
        lacks[nodes[case.position(process.facility.into())]] -= most_worth_making(process, situation);
    }
    lacks
}

/// The most units that a plan need send along a lane, over all products.
fn capacity_of(case: &Case, lane: &Lane, situation: &Situation) -> f64 {
    if sites_needed(lane).any(|site| situation.has_failed(site)) {
        return 0.0;
    }
    let carried = case
        .products
        .keys()
        .filter(|&product| case.lane_cost(lane, product, situation.when).is_some());
    let most: f64 = carried.map(|product| most_flow(case, lane, product, situation)).sum();
    most.min(most_mixed_units_on(lane, situation.when))
}

impl CutSets {
    /// `situations` are one period of the scenarios that have hard demand, from the one with the most down.
    /// `None` if there are none, or no lane contracts, or if units can't be counted across sites.
    pub fn of<'a>(model: &ModelBuilder, situations: impl Iterator<Item = Situation<'a>>) -> Option<Self> {
        let case = model.case;
        if !conserves_units(case) || !case.lanes.iter().any(Lane::needs_contract) {
            return None;
        }
        let nodes = nodes_of(case);
        let mut lanes = Vec::new();
        let mut connections = Vec::new();
        for (id, lane) in case.lanes.iter_enumerated() {
            let from = nodes[case.position(lane.from)];
            let to = nodes[case.position(lane.to)];
            if from != to {
                let contract = model.decision(Choice::ContractLane(id));
                connections.push(Connection { from, to, contract });
                lanes.push(lane);
            }
        }
        let needs = |situation: Situation| Needs {
            lacks: lacks_of(case, &nodes, &situation),
            capacities: lanes.iter().map(|lane| capacity_of(case, lane, &situation)).collect(),
        };
        let scenarios: Vec<Needs> = situations.take(MOST_SCENARIOS).map(needs).collect();
        if scenarios.is_empty() {
            return None;
        }
        Some(Self {
            connections,
            scenarios,
            node_count: nodes.len(),
        })
    }

    fn row(&self, set: &[bool], rounding: Rounding) -> Vec<(DecisionId, f64)> {
        let capacities = &self.scenarios[rounding.scenario].capacities;
        let mut terms = Vec::new();
        for (connection, &capacity) in self.connections.iter().zip(capacities) {
            if let Some(contract) = connection.contract
                && connection.enters(set)
            {
                terms.push((contract, coefficient(capacity, rounding.need, rounding.divisor)));
            }
        }
        terms
    }

    /// Searches from the set of each node alone, and from the set of all the others.
    pub fn violated_at(&self, point: &[f64]) -> Vec<Vec<(DecisionId, f64)>> {
        let mut search = SetSearch::new(self, point);
        let mut rows = Vec::new();
        for seed in search.nodes.clone() {
            for has_seed in [true, false] {
                let mut set = vec![!has_seed; self.node_count];
                set[seed] = has_seed;
                if let Some(best) = search.improve(&mut set)
                    && best.violation >= WORTHWHILE
                {
                    rows.push(self.row(&set, best));
                }
            }
        }
        rows
    }
}

impl<'a> SetSearch<'a> {
    fn new(cut_sets: &'a CutSets, point: &[f64]) -> Self {
        let lacks_or_has = |node: usize| cut_sets.scenarios.iter().any(|needs| needs.lacks[node] != 0.0);
        let mut matters: Vec<bool> = (0..cut_sets.node_count).map(lacks_or_has).collect();
        let mut used = Vec::new();
        for (index, connection) in cut_sets.connections.iter().enumerate() {
            let share = connection.contract.map(|decision| point[decision.0]);
            if share.is_none_or(|share| share > INTEGRALITY) {
                used.push(UsedConnection { index, share });
                matters[connection.from] = true;
                matters[connection.to] = true;
            }
        }
        Self {
            cut_sets,
            used,
            nodes: (0..cut_sets.node_count).filter(|&node| matters[node]).collect(),
            seen: HashSet::new(),
        }
    }

    /// Moves one node at a time into or out of a set, for as long as that makes its row more violated.
    fn improve(&mut self, set: &mut [bool]) -> Option<Rounding> {
        let mut best = self.judge(set);
        let mut tries_since_better = 0;
        for index in (0..self.nodes.len()).cycle() {
            if tries_since_better == self.nodes.len() || best.is_some_and(|best| best.violation >= GOOD_ENOUGH) {
                break;
            }
            let node = self.nodes[index];
            set[node] = !set[node];
            if let Some(rounding) = self.judge(set)
                && best.is_none_or(|best| rounding.violation > best.violation)
            {
                best = Some(rounding);
                tries_since_better = 0;
            } else {
                set[node] = !set[node];
                tries_since_better += 1;
            }
        }
        best
    }

    /// A set's best rounding. A set that has been seen has none, so that no two searches end in the same place.
    fn judge(&mut self, set: &[bool]) -> Option<Rounding> {
        if self.seen.len() < MOST_SETS && self.seen.insert(set.to_vec()) {
            self.best_rounding(set)
        } else {
            None
        }
    }

    /// The rounding of a set's row that the point violates most, in any scenario.
    fn best_rounding(&self, set: &[bool]) -> Option<Rounding> {
        let enters = |used: &UsedConnection| self.cut_sets.connections[used.index].enters(set);
        let entering: Vec<UsedConnection> = self.used.iter().copied().filter(enters).collect();
        let members: Vec<usize> = self.nodes.iter().copied().filter(|&node| set[node]).collect();
        let mut best: Option<Rounding> = None;
        for (scenario, needs) in self.cut_sets.scenarios.iter().enumerate() {
            let need = needs.over_contracts(&members, &entering);
            if need <= 0.0 {
                continue;
            }
            let contracted = entering
                .iter()
                .filter_map(|used| Some((needs.capacities[used.index], used.share?)));
            let fractional = contracted
                .clone()
                .filter(|&(capacity, share)| share < 1.0 - INTEGRALITY && capacity > 0.0 && capacity < need);
            for divisor in fractional.map(|(capacity, _)| capacity).chain([need]) {
                let terms = contracted
                    .clone()
                    .map(|(capacity, share)| coefficient(capacity, need, divisor) * share);
                let violation = 1.0 - terms.sum::<f64>();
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
}

impl Needs {
    /// What a set of nodes must get over contracted lanes, as the free ones among `entering` can't bring it.
    fn over_contracts(&self, members: &[usize], entering: &[UsedConnection]) -> f64 {
        let lacks = members.iter().map(|&node| self.lacks[node]);
        let free = entering.iter().filter(|used| used.share.is_none());
        let terms = lacks.chain(free.map(|used| -self.capacities[used.index]));
        // Each term loses the most that rounding could have added, so that a row can't ask for a lane too many.
        terms.map(|term| term - CUT_SET_ROUNDING * term.abs()).sum()
    }
}
