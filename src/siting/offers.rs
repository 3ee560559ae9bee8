//! What it costs to carry each item from an outlet.

use super::demand::{Blocks, Demand};
use super::space::{Length, Space, Vantage, Vector, vector_of};
use super::tariff::{LastLookup, Rate, Tariffs};
use crate::case::{Case, Lane, ProductId};
use crate::derive::Blueprint;

/// Of several lanes, it has the cheapest one's cost, and counts toward any level that one of them does.
#[derive(Clone, Copy)]
pub struct Offer {
    pub item: u32,
    /// It is rounded down.
    pub cost: f32,
    /// A bit for each service level that it counts toward.
    pub levels: u32,
}

impl Offer {
    #[inline]
    fn new(item: usize, cost: f64, levels: u32) -> Self {
        // This is `next_down` where the nearest is too high, without a branch that would be taken at random.
        let near = cost as f32;
        let step = u32::from(f64::from(near) > cost);
        let bits = if near.is_sign_negative() {
            near.to_bits() + step
        } else {
            near.to_bits() - step
        };
        Self {
            item: item as u32,
            cost: f32::from_bits(bits),
            levels,
        }
    }
}

/// An outlet's offers, block by block.
#[derive(Default)]
pub struct Offers {
    pub all: Vec<Offer>,
    ends: Vec<usize>,
}

impl Offers {
    pub fn of_block(&self, block: usize) -> &[Offer] {
        let Some(&end) = self.ends.get(block) else { return &[] };
        let start = block.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.all[start..end]
    }

    /// Those that pass a test, which is given their block.
    pub fn filtered(&self, is_kept: impl Fn(usize, &Offer) -> bool) -> Self {
        let mut kept = Self::default();
        for block in 0..self.ends.len() {
            for offer in self.of_block(block) {
                if is_kept(block, offer) {
                    kept.all.push(*offer);
                }
            }
            kept.ends.push(kept.all.len());
        }
        kept
    }

    /// The offers along these lanes from one site to customers.
    pub fn along(lanes: &mut [&Lane], case: &Case, demand: &Demand) -> Self {
        let blocks = Blocks::of(case);
        lanes.sort_by_key(|lane| lane.to.customer().map(|id| demand.rank_of(id)));
        let counted = |lane: &&Lane| {
            let levels = case.service_levels[..demand.levels].iter().enumerate();
            levels.fold(0, |bits, (index, level)| bits | u32::from(level.counts(lane)) << index)
        };
        let by_customer: Vec<(&[&Lane], u32)> = lanes
            .chunk_by(|one, other| one.to == other.to)
            .map(|own| (own, own.iter().map(counted).fold(0, |all, bits| all | bits)))
            .collect();

        let mut offers = Self::default();
        for block in blocks.all(case) {
            for &(own, levels) in &by_customer {
                let Some(customer) = own[0].to.customer() else { continue };
                for item in demand.of_customer(block.index, demand.rank_of(customer)) {
                    let product = ProductId(demand.items[item].group as usize % blocks.products);
                    let cost_of = |lane: &&Lane| {
                        Some(
                            case.lane_cost(lane, product, block.when)?.total()
                                + case.carbon_price * lane.emitted(product, block.when),
                        )
                    };
                    let cheapest = own.iter().filter_map(cost_of).reduce(f64::min);
                    offers
                        .all
                        .extend(cheapest.map(|cost| Offer::new(item, block.discount * cost, levels)));
                }
            }
            offers.ends.push(offers.all.len());
        }
        offers
    }
}

/// A lane from a copy to a customer.
pub struct Delivery {
    /// Its place among the blueprint's lanes.
    lane: usize,
    /// It is closed if it is longer.
    pub reach: f64,
    /// The bit of each level that it can count toward, and the longest that it may be for that.
    pub levels: Vec<(u32, f64)>,
}

/// The lanes from a copy to the customers, wherever it is.
pub struct Deliveries {
    /// For each customer.
    pub vectors: Vec<Option<Vector>>,
    pub lanes: Vec<Vec<Delivery>>,
    /// For each item, a rate on each of its customer's lanes.
    rates: Vec<Rate>,
    first_rates: Vec<u32>,
    has_levels: bool,
}

impl Deliveries {
    pub fn of(case: &Case, blueprint: &Blueprint, space: Space, tariffs: &Tariffs, demand: &Demand) -> Self {
        let blocks = Blocks::of(case);
        let mut lanes: Vec<Vec<Delivery>> = case.customers.iter().map(|_| Vec::new()).collect();
        for (index, lane) in blueprint.lanes.iter().enumerate() {
            if let Some(customer) = lane.to.customer() {
                let levels = case.service_levels[..demand.levels].iter().enumerate();
                let levels = levels.filter_map(|(bit, level)| Some((1 << bit, tariffs.reach_for(index, level)?)));
                lanes[demand.rank_of(customer)].push(Delivery {
                    lane: index,
                    reach: tariffs.reach(index),
                    levels: levels.collect(),
                });
            }
        }
        let mut rates = Vec::new();
        let mut first_rates = Vec::new();
        for block in blocks.all(case) {
            for item in &demand.items[demand.of_block(block.index)] {
                first_rates.push(rates.len() as u32);
                let product = ProductId(item.group as usize % blocks.products);
                let own = lanes[item.customer as usize].iter();
                rates.extend(own.map(|delivery| tariffs.rate(case, delivery.lane, product, block.when)));
            }
        }
        let vectors = demand
            .customers
            .iter()
            .map(|&id| space.spot_of(&case.customers[id]).map(vector_of))
            .collect();
        Self {
            vectors,
            lanes,
            rates,
            first_rates,
            has_levels: demand.levels > 0,
        }
    }

    /// The cheapest of an item's lanes at a length: its cost, its rate and itself.
    #[inline]
    pub fn cheapest<'a>(
        &'a self,
        tariffs: &Tariffs,
        item: usize,
        lanes: &'a [Delivery],
        length: Length,
        last: &mut LastLookup,
    ) -> (f64, Option<(&'a Rate, &'a Delivery)>) {
        let mut best = (f64::INFINITY, None);
        let rates = &self.rates[self.first_rates[item] as usize..];
        for (place, lane) in lanes.iter().enumerate() {
            let rate = &rates[place];
            let cost = tariffs.cost(rate, length, last);
            if cost < best.0 && length.least <= lane.reach {
                best = (cost, Some((rate, lane)));
            }
        }
        best
    }

    /// Each of these customers, with its distance from a vantage and the levels that a delivery over that counts toward.
    pub fn seen_from(&self, space: Space, vantage: &Vantage, customers: &[u32]) -> Vec<(u32, Length, u32)> {
        let seen = |&customer: &u32| {
            let length = space.length(vantage, self.vectors[customer as usize].as_ref());
            let lanes = if self.has_levels {
                &self.lanes[customer as usize][..]
            } else {
                &[]
            };
            let levels = lanes.iter().flat_map(|lane| &lane.levels);
            let reached = levels.filter(|&&(_, reach)| length.least <= reach);
            (customer, length, reached.fold(0, |bits, &(bit, _)| bits | bit))
        };
        customers.iter().map(seen).collect()
    }

    /// The offers to customers as they are `seen`, in the blocks that have a weight, if they pass a test.
    pub fn offers(
        &self,
        tariffs: &Tariffs,
        demand: &Demand,
        seen: &[(u32, Length, u32)],
        weights: &[f64],
        is_kept: impl Fn(usize, &Offer) -> bool,
    ) -> Offers {
        let mut all = Vec::new();
        let mut ends = Vec::new();
        let mut last = LastLookup::default();
        for (block, &weight) in weights.iter().enumerate() {
            for &(customer, length, levels) in seen.iter().filter(|_| weight > 0.0) {
                let items = demand.of_customer(block, customer as usize);
                let mut offer = |item: usize, cost: f64| {
                    let offer = Offer::new(item, cost, levels);
                    if is_kept(block, &offer) {
                        all.push(offer);
                    }
                };
                match &self.lanes[customer as usize][..] {
                    // Most customers have one lane, and this is the search's innermost loop.
                    [lane] if length.least <= lane.reach && !items.is_empty() => {
                        let rates = &self.rates[self.first_rates[items.start] as usize..];
                        for (item, rate) in items.zip(rates) {
                            offer(item, tariffs.cost(rate, length, &mut last));
                        }
                    }
                    lanes => {
                        for item in items {
                            offer(item, self.cheapest(tariffs, item, lanes, length, &mut last).0);
                        }
                    }
                }
            }
            ends.push(all.len());
        }
        Offers { all, ends }
    }
}
