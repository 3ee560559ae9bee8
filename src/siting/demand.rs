//! What the customers want, block by block, and what the service levels ask for.

use std::ops::Range;

use super::places::arrange;
use super::space::{Space, vector_of};
use crate::case::{Case, CustomerId, PeriodId, ProductId, Scenario, When};

/// An offer has a bit for each service level that it counts toward. Any further levels are left out of the relaxation.
const MOST_LEVELS: usize = 32;

/// How scenarios, periods and products are numbered together.
#[derive(Debug, Clone, Copy)]
pub struct Blocks {
    pub scenarios: usize,
    pub periods: usize,
    pub products: usize,
}

#[derive(Clone, Copy)]
pub struct Block<'c> {
    pub index: usize,
    pub scenario: &'c Scenario,
    pub when: When,
    pub discount: f64,
}

impl Blocks {
    pub fn of(case: &Case) -> Self {
        Self {
            scenarios: case.scenarios.len(),
            periods: case.periods.len(),
            products: case.products.len(),
        }
    }

    pub fn count(self) -> usize {
        self.scenarios * self.periods
    }

    pub fn groups(self) -> usize {
        self.count() * self.products
    }

    pub fn group(self, block: usize, product: ProductId) -> usize {
        block * self.products + product.0
    }

    /// The periods of a scenario follow each other.
    pub fn get(self, case: &Case, index: usize) -> Block<'_> {
        let scenario = &case.scenarios.raw[index / self.periods];
        let period = PeriodId(index % self.periods);
        Block {
            index,
            scenario,
            when: scenario.when(period),
            discount: case.periods[period].discount_factor,
        }
    }

    pub fn all(self, case: &Case) -> impl Iterator<Item = Block<'_>> {
        (0..self.count()).map(move |index| self.get(case, index))
    }
}

pub struct Item {
    /// Its place among [`Demand::customers`].
    pub customer: u32,
    pub group: u32,
    pub quantity: f64,
    /// What a unit loses if it isn't delivered. It is infinite where the demand must be met.
    pub fallback: f64,
}

/// A service level in one block.
pub struct Requirement {
    pub quantity: f64,
    /// It is infinite where the level must be met.
    pub penalty: f64,
}

pub struct Demand {
    /// By block, customer and product.
    pub items: Vec<Item>,
    /// Where the items of each block's customers start, and then their end.
    starts: Vec<u32>,
    /// Neighbours follow each other, so that the items that a site gains on lie together in memory.
    pub customers: Vec<CustomerId>,
    /// Each customer's place among those, by its id.
    ranks: Vec<u32>,
    /// What each block would earn if all its demand were met.
    pub revenues: Vec<f64>,
    pub levels: usize,
    /// By block and level.
    pub requirements: Vec<Requirement>,
}

fn in_order_of_place(case: &Case, space: Space) -> Vec<CustomerId> {
    let vector = |id: CustomerId| space.spot_of(&case.customers[id]).map(vector_of).unwrap_or_default();
    let mut placed: Vec<_> = case.customers.keys().map(|id| (id, vector(id))).collect();
    arrange(&mut placed, |&(_, vector)| vector);
    placed.into_iter().map(|(id, _)| id).collect()
}

impl Demand {
    pub fn of(case: &Case, blocks: Blocks, space: Space) -> Self {
        let customers = in_order_of_place(case, space);
        let mut ranks = vec![0; customers.len()];
        for (rank, id) in (0..).zip(&customers) {
            ranks[id.0] = rank;
        }
        let levels = &case.service_levels[..case.service_levels.len().min(MOST_LEVELS)];
        let mut demand = Self {
            items: Vec::new(),
            starts: Vec::new(),
            customers: customers.clone(),
            ranks,
            revenues: vec![0.0; blocks.count()],
            levels: levels.len(),
            requirements: Vec::new(),
        };
        for block in blocks.all(case) {
            for &id in &customers {
                demand.starts.push(demand.items.len() as u32);
                demand.add_items(case, blocks, block, id);
            }
            let period = block.when.period;
            demand.requirements.extend(levels.iter().map(|level| {
                Requirement {
                    quantity: level.share.in_period(period) * level.demands(case, block.when).sum::<f64>(),
                    penalty: level
                        .penalty_in(period)
                        .map_or(f64::INFINITY, |penalty| block.discount * penalty),
                }
            }));
        }
        demand.starts.push(demand.items.len() as u32);
        demand
    }

    fn add_items(&mut self, case: &Case, blocks: Blocks, block: Block, id: CustomerId) {
        let customer = &case.customers[id];
        for product in case.products.keys() {
            let quantity = customer.demand.at(product, block.when);
            if quantity > 0.0 {
                let price = customer.price.at(product, block.when);
                let shortage_cost = customer.shortage_cost.stated(product, block.when);
                self.revenues[block.index] += block.discount * price * quantity;
                self.items.push(Item {
                    customer: self.ranks[id.0],
                    group: blocks.group(block.index, product) as u32,
                    quantity,
                    fallback: shortage_cost.map_or(f64::INFINITY, |cost| block.discount * (cost + price)),
                });
            }
        }
    }

    /// A customer's place among [`Self::customers`], by which the relaxation knows it.
    pub fn rank_of(&self, id: CustomerId) -> usize {
        self.ranks[id.0] as usize
    }

    #[inline]
    pub fn of_customer(&self, block: usize, customer: usize) -> Range<usize> {
        let place = block * self.customers.len() + customer;
        self.starts[place] as usize..self.starts[place + 1] as usize
    }

    pub fn of_block(&self, block: usize) -> Range<usize> {
        let count = self.customers.len();
        self.starts[block * count] as usize..self.starts[(block + 1) * count] as usize
    }
}
