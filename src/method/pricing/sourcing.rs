//! Gives each customer its single source, once the sites are chosen: a generalised assignment problem.

use super::block::PricedBlock;
use super::exchanges::{AssignmentOption, ExchangeSearch, Resource};
use super::lagrangian::LagrangianFunction;
use super::relaxation::BlockDuals;
use crate::two_stage::{Design, FirstStage};

/// The cheapest way from one source to one item.
pub struct Delivery {
    /// The source that the delivery needs, among the LP's own decisions.
    pub source: Option<usize>,
    pub item: usize,
    pub route: usize,
    /// The cost of a unit, with the route's surcharge.
    pub cost: f64,
}

/// The deliveries by open routes that cost less than their items are worth.
pub fn deliveries_of(block: &PricedBlock, duals: &[f64], possible: &[bool]) -> Vec<Delivery> {
    let shape = block.shape();
    let mut deliveries: Vec<Delivery> = Vec::new();
    let mut latest = vec![usize::MAX; block.demands.len()];
    for (route, own) in shape.routes[..shape.delivering].iter().enumerate() {
        if !own.is_open(possible) {
            continue;
        }
        let surcharge = shape.surcharge(own, duals);
        for index in own.columns.clone() {
            let item = shape.items[index] as usize;
            let source = shape.source_at(index);
            let cost = f64::from(block.costs[index]) + surcharge;
            let delivery = Delivery {
                source,
                item,
                route,
                cost,
            };
            if delivery.cost >= block.worth(item) || block.demands[item] == 0.0 {
                continue;
            }
            // An outlet's routes stand together, so another mode from the same source is the item's latest delivery.
            match deliveries.get_mut(latest[item]).filter(|known| known.source == source) {
                Some(known) if delivery.cost < known.cost => *known = delivery,
                Some(_) => {}
                None => {
                    latest[item] = deliveries.len();
                    deliveries.push(delivery);
                }
            }
        }
    }
    deliveries
}

/// What each source would save and use, over all blocks.
struct AssignmentProblem {
    options: Vec<AssignmentOption>,
    resources: Vec<Resource>,
}

impl AssignmentProblem {
    /// Adds to what a source uses of a resource. The resource's penalty is the least that any of its users asks for.
    fn claim(&mut self, source: usize, resource: usize, penalty: f64, amount: f64) {
        self.resources[resource].penalty = self.resources[resource].penalty.min(penalty);
        let uses = &mut self.options[source].uses;
        match uses.iter_mut().rev().find(|(used, _)| *used == resource) {
            Some((_, total)) => *total += amount,
            None => uses.push((resource, amount)),
        }
    }

    /// Makes a resource of each of a block's limits, and returns the sign that makes each a row of at most.
    fn add_limits(&mut self, block: &PricedBlock, taken: &[bool]) -> Vec<f64> {
        let mut limits = block.limits.clone();
        for link in block.links.iter().filter(|link| taken[link.decision]) {
            limits[link.place] -= link.coefficient;
        }
        for (outlet, expansion) in block.shape().outlets.iter().zip(&block.expansions) {
            if let (Some(place), Some(expansion)) = (outlet.capacity, expansion) {
                limits[place] += expansion.column.most * expansion.capacity;
            }
        }
        let floors = &block.floors[block.demands.len()..];
        let signs: Vec<f64> = floors
            .iter()
            .map(|&floor| if floor < 0.0 { 1.0 } else { -1.0 })
            .collect();
        for (limit, sign) in limits.iter().zip(&signs) {
            self.resources.push(Resource {
                room: sign * limit,
                penalty: f64::INFINITY,
            });
        }
        signs
    }

    /// Adds what each source saves and uses in one block. `taken` is for the LP's own decisions.
    fn add_block(&mut self, block: &PricedBlock, block_duals: &BlockDuals, weight: f64, taken: &[bool]) {
        let shape = block.shape();
        let first_resource = self.resources.len();
        let signs = self.add_limits(block, taken);
        let deliveries = deliveries_of(block, block_duals.duals, taken);
        // Where other customers take their part of a limit too, only its price can stand for it.
        let is_shared = deliveries.iter().any(|delivery| delivery.source.is_none());
        for delivery in deliveries {
            let Delivery { item, route, cost, .. } = delivery;
            let Some(source) = delivery.source.map(|source| block.scope.place(source)) else {
                continue;
            };
            let own = &shape.routes[route];
            let outlet = &shape.outlets[own.outlet];
            let rank = taken[outlet.states.clone()]
                .iter()
                .position(|&is_taken| is_taken)
                .unwrap_or(0);
            let demand = f64::from(block.demands[item]);
            let usage = f64::from(block.usages[route]);
            let margin = block.worth(item) - cost - f64::from(block.extras[rank][route]) * usage;
            let mut rent = 0.0;
            if let Some(place) = outlet.capacity {
                let penalty = weight * margin.max(0.0) / usage;
                self.claim(source, first_resource + place, penalty, demand * usage);
                rent += block_duals.rents[block.slot(own.outlet, rank)] * usage;
            }
            if is_shared {
                self.options[source].cost -= weight * demand * (margin - rent);
                continue;
            }
            // The limits become resources, so what their prices added to the cost moves to the option's rent.
            let mut refund = 0.0;
            for entry in shape.entries(own) {
                if entry.place < shape.limit_count {
                    let penalty = weight * block.worth(item).max(cost) / entry.value.abs();
                    let amount = signs[entry.place] * entry.value * demand;
                    self.claim(source, first_resource + entry.place, penalty, amount);
                    refund -= entry.value * block_duals.duals[entry.place];
                }
            }
            let option = &mut self.options[source];
            option.cost -= weight * demand * (margin + refund);
            option.rent += weight * demand * (rent + refund);
        }
    }
}

/// The design with a source for each customer that gains by one. The Lagrangian function must be settled on its sites.
pub fn with_sources(lagrangian: &LagrangianFunction, first_stage: &FirstStage, mut design: Design) -> Design {
    let problem = lagrangian.problem;
    let option = |(decision, &cost): (usize, &f64)| AssignmentOption {
        decision,
        cost,
        rent: 0.0,
        uses: Vec::new(),
    };
    let mut assignment = AssignmentProblem {
        options: lagrangian.weighting.outlays.iter().enumerate().map(option).collect(),
        resources: Vec::new(),
    };
    for (piece, (block, &weight)) in problem.blocks.iter().zip(&lagrangian.weighting.blocks).enumerate() {
        if weight > 0.0 {
            let block_duals = lagrangian.relaxation.block_duals(piece);
            assignment.add_block(block, &block_duals, weight, &block.scope.within(&design));
        }
    }
    let AssignmentProblem { mut options, resources } = assignment;
    let fixed = |option: &AssignmentOption| first_stage.decisions[option.decision].fixed;
    let mut customers = Vec::new();
    for sources in &first_stage.sources {
        let mut own: Vec<_> = sources
            .iter()
            .map(|source| std::mem::take(&mut options[source.0]))
            .collect();
        let is_forced = own.iter().any(|option| fixed(option) == Some(true));
        own.retain(|option| fixed(option).unwrap_or(!is_forced && option.cost < 0.0));
        if !own.is_empty() {
            customers.push(own);
        }
    }
    for decision in ExchangeSearch::improved(customers, &resources) {
        design[decision] = true;
    }
    design
}
