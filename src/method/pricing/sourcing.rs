//! Gives each customer its single source, once the sites are chosen: a generalised assignment problem.

use super::block::PricedBlock;
use super::exchanges::{AssignmentOption, ExchangeSearch, Resource};
use super::lagrangian::LagrangianFunction;
use super::relaxation::BlockDuals;
use super::shape::NO_SOURCE;
use crate::ids::DecisionId;
use crate::two_stage::{Design, FirstStage};

/// The cheapest way from one source to one item.
pub struct Delivery {
    /// Among the LP's own decisions.
    pub source: Option<usize>,
    pub item: usize,
    pub route: usize,
    /// With the route's surcharge.
    pub cost: f64,
}

/// Those by open routes that cost less than their items are worth.
pub fn deliveries_of(block: &PricedBlock, duals: &[f64], possible: &[bool]) -> Vec<Delivery> {
    let shape = block.shape();
    let mut deliveries: Vec<Delivery> = Vec::new();
    let mut latest = vec![usize::MAX; block.demands.len()];
    for (route, own) in shape.routes[..shape.delivering]
        .iter()
        .enumerate()
        .filter(|(_, own)| own.is_open(possible))
    {
        let surcharge = shape.surcharge(own, duals);
        for at in own.columns.clone() {
            let item = shape.items[at] as usize;
            let source = shape
                .sources
                .get(at)
                .filter(|&&source| source != NO_SOURCE)
                .map(|&source| source as usize);
            let delivery = Delivery {
                source,
                item,
                route,
                cost: f64::from(block.costs[at]) + surcharge,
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
    fn claim(&mut self, source: usize, resource: usize, penalty: f64, amount: f64) {
        self.resources[resource].penalty = self.resources[resource].penalty.min(penalty);
        let uses = &mut self.options[source].uses;
        match uses.iter_mut().rev().find(|it| it.0 == resource) {
            Some(known) => known.1 += amount,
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
            if let (Some(place), Some((loose, adds))) = (outlet.capacity, expansion) {
                limits[place] += loose.most * adds;
            }
        }
        let floors = &block.floors[block.demands.len()..];
        let signs = Vec::from_iter(floors.iter().map(|&floor| if floor < 0.0 { 1.0 } else { -1.0 }));
        let resource = |(limit, sign): (&f64, &f64)| Resource {
            room: sign * limit,
            penalty: f64::INFINITY,
        };
        self.resources.extend(limits.iter().zip(&signs).map(resource));
        signs
    }

    /// `taken` is for the LP's own decisions.
    fn add_block(&mut self, block: &PricedBlock, block_duals: &BlockDuals, weight: f64, taken: &[bool]) {
        let shape = block.shape();
        let first_resource = self.resources.len();
        let signs = self.add_limits(block, taken);
        let deliveries = deliveries_of(block, block_duals.duals, taken);
        // Where other customers take their part of a limit too, only its price can stand for it.
        let is_shared = deliveries.iter().any(|delivery| delivery.source.is_none());
        for Delivery {
            source,
            item,
            route,
            cost,
        } in deliveries
        {
            let Some(source) = source.map(|source| block.first_decision + source) else {
                continue;
            };
            let own = &shape.routes[route];
            let outlet = &shape.outlets[own.outlet];
            let rank = taken[outlet.states.clone()].iter().position(|&it| it).unwrap_or(0);
            let demand = f64::from(block.demands[item]);
            let usage = f64::from(block.usages[route]);
            let margin = block.worth(item) - cost - f64::from(block.extras[rank][route]) * usage;
            let mut rent = 0.0;
            if let Some(place) = outlet.capacity {
                self.claim(
                    source,
                    first_resource + place,
                    weight * margin.max(0.0) / usage,
                    demand * usage,
                );
                rent += block_duals.rents[own.outlet * block.ranks() + rank] * usage;
            }
            let mut refund = 0.0;
            for entry in shape
                .entries(own)
                .iter()
                .filter(|entry| entry.place < shape.limit_count && !is_shared)
            {
                let penalty = weight * block.worth(item).max(cost) / entry.value.abs();
                self.claim(
                    source,
                    first_resource + entry.place,
                    penalty,
                    signs[entry.place] * entry.value * demand,
                );
                refund -= entry.value * block_duals.duals[entry.place];
            }
            let option = &mut self.options[source];
            option.cost -= weight * demand * (margin + refund - if is_shared { rent } else { 0.0 });
            option.rent += if is_shared {
                0.0
            } else {
                weight * demand * (rent + refund)
            };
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
        options: problem.outlays.iter().enumerate().map(option).collect(),
        resources: Vec::new(),
    };
    for (piece, (block, &weight)) in problem.blocks.iter().zip(lagrangian.weights).enumerate() {
        if weight > 0.0 {
            assignment.add_block(
                block,
                &lagrangian.relaxation.block_duals(piece),
                weight,
                &design[block.first_decision..],
            );
        }
    }
    let AssignmentProblem { mut options, resources } = assignment;
    let options_of = |sources: &Vec<DecisionId>| {
        let fixed = |option: &AssignmentOption| first_stage.decisions[option.decision].fixed;
        let mut own = Vec::from_iter(sources.iter().map(|source| std::mem::take(&mut options[source.0])));
        let is_forced = own.iter().any(|option| fixed(option) == Some(true));
        own.retain(|option| fixed(option).unwrap_or(!is_forced && option.cost < 0.0));
        own
    };
    let customers = Vec::from_iter(first_stage.sources.iter().map(options_of).filter(|own| !own.is_empty()));
    ExchangeSearch::improved(customers, &resources)
        .into_iter()
        .for_each(|decision| design[decision] = true);
    design
}
