//! The deliveries that are worth bidding for at prices near the present ones. Most cost far more than their item is worth.

use std::ops::Range;

use super::block::{LooseColumn, OUT_OF_REACH, PricedBlock};
use super::paths::Paths;
use super::premiums::rank_needed;

/// An item's price follows a delivery from an outlet that is open by more than this share, if it has one.
const FAIRLY_OPEN: f32 = 0.1;
/// An item's price may rise by this share of its lead over its cheapest delivery, and of the mean lead, before
/// the list is made again.
const HEADROOM: f32 = 0.2;

/// Steps and lists go by a mean lead of at least this share of the spread of costs.
const LEAST_LEAD: f32 = 0.002;

/// A lead beyond the spread of costs comes from a shortage, and says nothing of how far the prices have to go.
pub fn usable_lead(lead: f32, spread: f32) -> f32 {
    lead.max(LEAST_LEAD * spread).min(spread)
}

/// The listed deliveries of one route.
pub struct Run {
    pub route: usize,
    pub bids: Range<usize>,
}

/// The listed deliveries of one outlet that may be open.
pub struct ListedOutlet {
    pub outlet: usize,
    pub runs: Range<usize>,
    pub bids: Range<usize>,
    /// Its states differ in their unit costs.
    pub has_extras: bool,
}

#[derive(Default)]
pub struct Shortlist {
    pub outlets: Vec<ListedOutlet>,
    pub runs: Vec<Run>,
    /// For each delivery.
    pub items: Vec<u32>,
    pub costs: Vec<f32>,
    pub loads: Vec<f32>,
    pub paths: Paths,
    pub loose_columns: Vec<LooseColumn>,
    /// Of each of the shape's rows, at the prices that were last set.
    pub duals: Vec<f64>,
    /// How far the items' prices lay above their cheapest deliveries, in the mean.
    pub mean_lead: f32,
    /// What those prices add to the cost of each route that delivers, and a last 0 for no route.
    pub surcharges: Vec<f32>,
    /// The routes that may be open, each with its surcharge when the list was made, and the demand that refers to it.
    routes: Vec<(usize, f32, f32)>,
    /// For each item, the price beyond which the list would lack something, and the route that its price follows.
    pub ceilings: Vec<f32>,
    pub references: Vec<u32>,
    /// Of all the deliveries.
    pub volume: f32,
}

impl Shortlist {
    /// Prices the balances, given the block's prices.
    pub fn set_prices(&mut self, block: &PricedBlock, prices: &[f32]) {
        self.duals.clear();
        self.duals
            .extend(prices[block.demands.len()..].iter().map(|&price| f64::from(price)));
        self.duals.resize(block.shape().rows.len(), OUT_OF_REACH);
        self.paths.price(&mut self.duals);
        let shape = block.shape();
        self.surcharges.resize(shape.delivering + 1, 0.0);
        for &(route, ..) in &self.routes {
            self.surcharges[route] = shape.surcharge(&shape.routes[route], &self.duals) as f32;
        }
    }

    fn list_upstream(&mut self, block: &PricedBlock, possible: &[bool]) {
        let shape = block.shape();
        self.paths.reset(block.structure.upstream.has_cycle);
        for (producer, &cost) in block.structure.upstream.producers.iter().zip(&block.producer_costs) {
            let route = &shape.routes[producer.way.route];
            // The premiums count from the cheapest of all states, whether or not that is still possible.
            if cost.is_finite() && (route.is_open(possible) || rank_needed(shape, route).is_some()) {
                self.paths.add(shape, producer, cost);
            }
        }
        self.loose_columns.clear();
        self.loose_columns.extend(
            block
                .loose_columns
                .iter()
                .filter(|it| shape.routes[it.route].is_open(possible)),
        );
    }

    /// How far some route has grown cheaper against the others since the list was made, beyond what it allows for.
    pub fn drift(&self, block: &PricedBlock) -> f32 {
        let mut lowest = f32::INFINITY;
        let mut total = 0.0;
        for &(route, listed_at, referred) in &self.routes {
            lowest = lowest.min(self.surcharges[route] - listed_at);
            total += referred * (self.surcharges[route] - listed_at);
        }
        (total / block.volume - lowest - HEADROOM * self.mean_lead).max(0.0)
    }

    fn deliveries(block: &PricedBlock, route: usize) -> impl Iterator<Item = (&u32, &f32)> {
        let columns = block.shape().routes[route].columns.clone();
        block.shape().items[columns.clone()].iter().zip(&block.costs[columns])
    }

    /// Finds each item's reference: its cheapest delivery, of those of the outlets that are most nearly open.
    fn find_references(&mut self, block: &PricedBlock, openness: &[f32]) {
        let shape = block.shape();
        let mut cheapest = vec![f32::INFINITY; block.demands.len()];
        self.references.clear();
        self.references.resize(cheapest.len(), shape.delivering as u32);
        for listed in &self.outlets {
            let open: f32 = openness[shape.outlets[listed.outlet].states.clone()].iter().sum();
            let handicap = if listed.outlet == 0 || open > FAIRLY_OPEN {
                0.0
            } else {
                OUT_OF_REACH as f32
            };
            for run in &self.runs[listed.runs.clone()] {
                for (&item, cost) in self.items[run.bids.clone()].iter().zip(&self.costs[run.bids.clone()]) {
                    let cost = cost + self.surcharges[run.route] + handicap;
                    if cost < cheapest[item as usize] {
                        cheapest[item as usize] = cost;
                        self.references[item as usize] = run.route as u32;
                    }
                }
            }
        }
        let mut referred = vec![0.0; shape.delivering + 1];
        self.references
            .iter()
            .zip(&block.demands)
            .for_each(|(&route, demand)| referred[route as usize] += demand);
        self.routes.iter_mut().for_each(|route| route.2 = referred[route.0]);
    }

    /// Raises each item's price to its cheapest delivery, which loses nothing, and sets its ceiling.
    fn find_ceilings(&mut self, block: &PricedBlock, prices: &mut [f32], spread: f32) {
        let cheapest = &mut self.ceilings;
        cheapest.clear();
        cheapest.extend(&block.ceilings[..block.demands.len()]);
        for &(route, surcharge, _) in &self.routes {
            for (&item, &cost) in Self::deliveries(block, route) {
                let known = &mut cheapest[item as usize];
                *known = if cost + surcharge < *known {
                    cost + surcharge
                } else {
                    *known
                };
            }
        }
        let mut total_lead = 0.0;
        for ((price, &cheapest), demand) in prices.iter_mut().zip(&*cheapest).zip(&block.demands) {
            *price = price.max(cheapest);
            total_lead += demand * (*price - cheapest);
        }
        self.mean_lead = usable_lead(total_lead / block.volume, spread);
        for (ceiling, &price) in cheapest.iter_mut().zip(&*prices) {
            *ceiling = price + HEADROOM * (price - *ceiling + self.mean_lead);
        }
    }

    /// Lists all that could gain with prices near these. `possible` and `openness` are for the LP's own decisions.
    pub fn make(&mut self, block: &PricedBlock, possible: &[bool], openness: &[f32], prices: &mut [f32], spread: f32) {
        let shape = block.shape();
        self.list_upstream(block, possible);
        let open_routes = (0..shape.delivering).filter(|&route| shape.routes[route].is_open(possible));
        self.routes = open_routes.map(|route| (route, 0.0, 0.0)).collect();
        self.set_prices(block, prices);
        self.routes
            .iter_mut()
            .for_each(|route| route.1 = self.surcharges[route.0]);
        self.find_ceilings(block, prices, spread);

        self.runs.clear();
        self.outlets.clear();
        let mut count = 0;
        for at in 0..self.routes.len() {
            let (route, surcharge, _) = self.routes[at];
            let start = count;
            let most = count + shape.routes[route].columns.len();
            if self.items.len() < most {
                self.items.resize(most, 0);
                self.costs.resize(most, 0.0);
            }
            // Each is written, and kept only by counting it, as a branch here would often be mispredicted.
            for (&item, &cost) in Self::deliveries(block, route) {
                self.items[count] = item;
                self.costs[count] = cost;
                count += usize::from(cost + surcharge < self.ceilings[item as usize]);
            }
            self.add_run(
                block,
                Run {
                    route,
                    bids: start..count,
                },
            );
        }
        self.loads.clear();
        self.volume = 0.0;
        for run in &self.runs {
            let load = |&item: &u32| block.demands[item as usize] * block.usages[run.route];
            self.loads.extend(self.items[run.bids.clone()].iter().map(load));
            self.volume += self.loads[run.bids.clone()].iter().sum::<f32>() / block.usages[run.route];
        }
        self.find_references(block, openness);
    }

    fn add_run(&mut self, block: &PricedBlock, run: Run) {
        let outlet = block.shape().routes[run.route].outlet;
        if self.outlets.last().is_none_or(|listed| listed.outlet != outlet) {
            let runs = self.runs.len()..self.runs.len();
            self.outlets.push(ListedOutlet {
                outlet,
                runs,
                bids: run.bids.clone(),
                has_extras: false,
            });
        }
        if let Some(listed) = self.outlets.last_mut().filter(|_| !run.bids.is_empty()) {
            listed.runs.end += 1;
            listed.bids.end = run.bids.end;
            listed.has_extras |= block.extras.iter().any(|extras| extras[run.route] != 0.0);
            self.runs.push(run);
        }
    }
}
