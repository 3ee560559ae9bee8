//! Single-sourced customers as options: what each would cost and load in every block at once, from each of its sources.
//!
//! A customer keeps its source in every scenario, and a bound that lets it change is too low. The prices of all other
//! rows are taken as they were found without that rule.

use std::collections::HashMap;
use std::ops::Range;

use super::block::PricedBlock;
use super::problem::PricedProblem;
use super::relaxation::{BlockDuals, DemandRelaxation};
use super::sourcing::{Delivery, deliveries_of};
use crate::method::subproblems::RecourseEvaluator;
use crate::two_stage::FirstStage;

/// One customer from one source.
pub struct SourceOption {
    pub customer: usize,
    /// For each rank of state, what it saves on leaving the customer unserved.
    pub savings: Vec<f64>,
    /// The option's load in each of its outlet's blocks.
    pub loads: Vec<f32>,
    /// The least that a unit of its load saves. At a higher rent, part of it would rather be left unserved.
    pub margin: f32,
}

/// One outlet in all the blocks that it is in.
#[derive(Default)]
pub struct SharedOutlet {
    pub states: Range<usize>,
    /// Each of those blocks, and the outlet's index there.
    pub places: Vec<(usize, usize)>,
    /// The weight of each of those blocks.
    pub weights: Vec<f32>,
    /// For each rank of state, the room in each block.
    pub rooms: Vec<Vec<f32>>,
    pub options: Vec<SourceOption>,
}

/// A customer, which takes one of a list of sources.
#[derive(Clone, Default)]
pub struct SourcedCustomer {
    /// What a change of 1 in its price comes to.
    pub volume: f64,
    /// What leaving it unserved costs.
    pub worth: f64,
    /// What its items were priced at without single sources, in money.
    pub first_price: f64,
}

impl SourcedCustomer {
    /// An amount of money, for each unit of the customer's volume.
    pub fn per_unit(&self, money: f64) -> f64 {
        money / self.volume.max(f64::MIN_POSITIVE)
    }
}

pub struct SourceTable {
    pub shared_outlets: Vec<SharedOutlet>,
    pub customers: Vec<SourcedCustomer>,
    /// For each block, its items' worths and the duals of its other rows.
    pub block_duals: Vec<(Vec<f32>, Vec<f64>)>,
    /// What those duals add to the cost with no decision taken.
    pub constant: f64,
    /// What those duals add to the cost for each decision.
    pub values: Vec<f64>,
}

struct SourceTableBuilder {
    table: SourceTable,
    /// The customer of each decision that is a source.
    customer_of: Vec<Option<usize>>,
    /// The index of each shared outlet, by its states.
    outlet_of: HashMap<Range<usize>, usize>,
    /// Each source's place among its outlet's options.
    option_of: Vec<Option<usize>>,
}

impl SourceTableBuilder {
    fn new(first_stage: &FirstStage) -> Self {
        let decisions = first_stage.decisions.len();
        let mut customer_of = vec![None; decisions];
        for (customer, sources) in first_stage.sources.iter().enumerate() {
            for source in sources {
                customer_of[source.0] = Some(customer);
            }
        }
        let table = SourceTable {
            shared_outlets: Vec::new(),
            customers: vec![SourcedCustomer::default(); first_stage.sources.len()],
            block_duals: Vec::new(),
            constant: 0.0,
            values: vec![0.0; decisions],
        };
        Self {
            table,
            customer_of,
            outlet_of: HashMap::new(),
            option_of: vec![None; decisions],
        }
    }

    /// `possible` is for the LP's own decisions. `None` if some delivery needs no source.
    fn add_block(
        &mut self,
        block: &PricedBlock,
        piece: usize,
        weight: f64,
        block_duals: &BlockDuals,
        possible: &[bool],
    ) -> Option<()> {
        let shared_outlets = self.add_outlets(block, piece, weight);
        let mut is_counted = vec![false; block.demands.len()];
        for delivery in deliveries_of(block, block_duals.duals, possible) {
            let outlet = block.shape().routes[delivery.route].outlet;
            let customer = self.add_delivery(block, shared_outlets[outlet], weight, &delivery)?;
            if !is_counted[delivery.item] {
                is_counted[delivery.item] = true;
                let customer = &mut self.table.customers[customer];
                let volume = weight * f64::from(block.demands[delivery.item]);
                customer.volume += volume;
                customer.worth += volume * block.worth(delivery.item);
                customer.first_price += volume * f64::from(block_duals.items[delivery.item]);
            }
        }
        self.table
            .add_fixed_prices(block, weight, block_duals.duals, &is_counted);
        Some(())
    }

    /// Adds each of a block's outlets to its shared outlet, and returns the places of those.
    fn add_outlets(&mut self, block: &PricedBlock, piece: usize, weight: f64) -> Vec<usize> {
        let mut shared_outlets = Vec::new();
        for index in 0..block.shape().outlets.len() {
            let states = block.global_states(index);
            let place = *self
                .outlet_of
                .entry(states.clone())
                .or_insert(self.table.shared_outlets.len());
            if place == self.table.shared_outlets.len() {
                let rooms = vec![Vec::new(); states.len().max(1)];
                self.table.shared_outlets.push(SharedOutlet {
                    states,
                    rooms,
                    ..SharedOutlet::default()
                });
            }
            let shared = &mut self.table.shared_outlets[place];
            shared.places.push((piece, index));
            shared.weights.push(weight as f32);
            for (rank, rooms) in shared.rooms.iter_mut().enumerate() {
                rooms.push(block.rooms[block.slot(index, rank)]);
            }
            shared_outlets.push(place);
        }
        shared_outlets
    }

    /// Adds a delivery to its source's option, and returns the customer. `None` if it needs no source.
    fn add_delivery(&mut self, block: &PricedBlock, shared: usize, weight: f64, delivery: &Delivery) -> Option<usize> {
        let source = block.scope.place(delivery.source?);
        let customer = self.customer_of[source]?;
        let shared = &mut self.table.shared_outlets[shared];
        let place = *self.option_of[source].get_or_insert(shared.options.len());
        if place == shared.options.len() {
            let savings = vec![0.0; shared.rooms.len()];
            shared.options.push(SourceOption {
                customer,
                savings,
                loads: Vec::new(),
                margin: f32::INFINITY,
            });
        }
        let option = shared.options.get_mut(place)?;
        let demand = block.demands[delivery.item];
        let usage = block.usages[delivery.route];
        let margin = block.worth(delivery.item) - delivery.cost;
        for (saving, extras) in option.savings.iter_mut().zip(&block.extras) {
            let extra = f64::from(extras[delivery.route] * usage);
            *saving += weight * f64::from(demand) * (margin - extra).max(0.0);
        }
        option.loads.resize(shared.places.len(), 0.0);
        *option.loads.last_mut()? += demand * usage;
        option.margin = option.margin.min(margin as f32 / usage);
        Some(customer)
    }
}

impl SourceTable {
    /// The table at the relaxation's present prices. `None` unless every demand is single-sourced, no outlet can be
    /// expanded, and some outlet is in several blocks.
    pub fn of(
        problem: &PricedProblem,
        weights: &[f64],
        relaxation: &dyn DemandRelaxation,
        evaluator: &RecourseEvaluator,
    ) -> Option<Self> {
        let first_stage = evaluator.first_stage();
        let has_expansion = problem
            .blocks
            .iter()
            .any(|block| block.expansions.iter().any(Option::is_some));
        if first_stage.sources.is_empty() || problem.blocks.len() == 1 || has_expansion {
            return None;
        }
        let mut builder = SourceTableBuilder::new(first_stage);
        let possible = problem.patterns.possible(&problem.patterns.all());
        for (piece, (block, &weight)) in problem.blocks.iter().zip(weights).enumerate() {
            if weight == 0.0 {
                builder.table.block_duals.push(Default::default());
                continue;
            }
            let block_duals = relaxation.block_duals(piece);
            builder.add_block(block, piece, weight, &block_duals, &block.scope.within(&possible))?;
        }
        let mut table = builder.table;
        for shared in &mut table.shared_outlets {
            for option in &mut shared.options {
                option.loads.resize(shared.places.len(), 0.0);
            }
        }
        let is_shared = table.shared_outlets.iter().any(|shared| shared.places.len() > 1);
        is_shared.then_some(table)
    }

    /// Adds the part of a block's cost that no customer's price changes. An item that isn't counted has no delivery.
    fn add_fixed_prices(&mut self, block: &PricedBlock, weight: f64, duals: &[f64], is_counted: &[bool]) {
        let unserved = (0..is_counted.len()).filter(|&item| !is_counted[item]);
        let of_items = unserved.map(|item| f64::from(block.demands[item]) * block.worth(item));
        let of_limits = duals.iter().zip(&block.limits).map(|(dual, limit)| dual * limit);
        let loose_columns = block.loose_columns.iter();
        let of_loose_columns = loose_columns.map(|loose| loose.most * block.reduced_cost(loose, duals).min(0.0));
        self.constant += weight * of_items.chain(of_limits).chain(of_loose_columns).sum::<f64>();
        for link in &block.links {
            self.values[block.scope.place(link.decision)] -= weight * duals[link.place] * link.coefficient;
        }
        let worths = (0..block.demands.len()).map(|item| block.worth(item) as f32);
        self.block_duals.push((worths.collect(), duals.to_vec()));
    }
}
