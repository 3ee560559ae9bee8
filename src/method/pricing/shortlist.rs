//! The deliveries that are worth bidding for at prices near the present ones. Most cost far more than their item is
//! worth.

use std::ops::Range;

use super::block::{LooseColumn, OUT_OF_REACH, PricedBlock};
use super::paths::Paths;
use super::premiums::ranks_needed;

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
    /// Whether some state adds more to a unit of load on one of its routes than on another.
    pub has_uneven_extras: bool,
}

/// A route that delivers, and may be open.
#[derive(Clone, Copy)]
struct OpenRoute {
    route: usize,
    /// The route's surcharge when the list was made.
    listed_surcharge: f32,
    /// The demand of the items that have this route as their reference.
    referred_demand: f32,
}

#[derive(Default)]
pub struct Shortlist {
    pub outlets: Vec<ListedOutlet>,
    pub runs: Vec<Run>,
    /// Each listed delivery has an item, a cost and a load. The first two may have unused entries at the end.
    pub items: Vec<u32>,
    pub costs: Vec<f32>,
    pub loads: Vec<f32>,
    pub paths: Paths,
    pub loose_columns: Vec<LooseColumn>,
    /// The dual of each of the shape's rows, at the prices that were last set.
    pub duals: Vec<f64>,
    /// How far the items' prices lay above their cheapest deliveries, in the mean.
    pub mean_lead: f32,
    /// What the duals add to the cost of each route that delivers, and a last 0 for no route.
    pub surcharges: Vec<f32>,
    routes: Vec<OpenRoute>,
    /// For each item, the price beyond which the list would lack something.
    pub ceilings: Vec<f32>,
    /// For each item, the route that its price follows.
    pub references: Vec<u32>,
    /// The demand of all the listed deliveries together.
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
        for &OpenRoute { route, .. } in &self.routes {
            self.surcharges[route] = shape.surcharge(&shape.routes[route], &self.duals) as f32;
        }
    }

    fn list_upstream(&mut self, block: &PricedBlock, possible: &[bool]) {
        let shape = block.shape();
        self.paths.reset(block.structure.upstream.has_cycle);
        for (producer, &cost) in block.structure.upstream.producers.iter().zip(&block.producer_costs) {
            let route = &shape.routes[producer.route];
            // The premiums count from the cheapest of all states, whether or not that is still possible.
            if cost.is_finite() && (route.is_open(possible) || ranks_needed(shape, route).is_some()) {
                self.paths.add(shape, producer, cost);
            }
        }
        self.loose_columns.clear();
        for &loose in &block.loose_columns {
            if shape.routes[loose.route].is_open(possible) {
                self.loose_columns.push(loose);
            }
        }
    }

    /// How far some route has grown cheaper against the others since the list was made, beyond what it allows for.
    pub fn drift(&self, block: &PricedBlock) -> f32 {
        let mut lowest = f32::INFINITY;
        let mut total = 0.0;
        for open in &self.routes {
            let rise = self.surcharges[open.route] - open.listed_surcharge;
            lowest = lowest.min(rise);
            total += open.referred_demand * rise;
        }
        (total / block.volume - lowest - HEADROOM * self.mean_lead).max(0.0)
    }

    /// The item and the cost of each of a route's deliveries, listed or not.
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
        for (&route, demand) in self.references.iter().zip(&block.demands) {
            referred[route as usize] += demand;
        }
        for open in &mut self.routes {
            open.referred_demand = referred[open.route];
        }
    }

    /// Raises each item's price to its cheapest delivery, which loses nothing, and sets its ceiling.
    fn find_ceilings(&mut self, block: &PricedBlock, prices: &mut [f32], spread: f32) {
        // The ceilings hold each item's cheapest delivery until the last loop.
        let cheapest = &mut self.ceilings;
        cheapest.clear();
        cheapest.extend(&block.ceilings[..block.demands.len()]);
        for &OpenRoute {
            route,
            listed_surcharge,
            ..
        } in &self.routes
        {
            for (&item, &cost) in Self::deliveries(block, route) {
                let known = &mut cheapest[item as usize];
                let cost = cost + listed_surcharge;
                // Storing either way needs no branch.
                *known = if cost < *known { cost } else { *known };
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
        self.routes = open_routes
            .map(|route| OpenRoute {
                route,
                listed_surcharge: 0.0,
                referred_demand: 0.0,
            })
            .collect();
        self.set_prices(block, prices);
        for open in &mut self.routes {
            open.listed_surcharge = self.surcharges[open.route];
        }
        self.find_ceilings(block, prices, spread);
        self.list_deliveries(block);
        self.find_loads(block);
        self.find_references(block, openness);
    }

    /// Lists the deliveries that cost less than their items' ceilings.
    fn list_deliveries(&mut self, block: &PricedBlock) {
        let shape = block.shape();
        self.runs.clear();
        self.outlets.clear();
        let mut count = 0;
        for index in 0..self.routes.len() {
            let OpenRoute {
                route,
                listed_surcharge,
                ..
            } = self.routes[index];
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
                count += usize::from(cost + listed_surcharge < self.ceilings[item as usize]);
            }
            let bids = start..count;
            self.add_run(block, Run { route, bids });
        }
    }

    fn find_loads(&mut self, block: &PricedBlock) {
        self.loads.clear();
        self.volume = 0.0;
        for run in &self.runs {
            let load = |&item: &u32| block.demands[item as usize] * block.usages[run.route];
            self.loads.extend(self.items[run.bids.clone()].iter().map(load));
            self.volume += self.loads[run.bids.clone()].iter().sum::<f32>() / block.usages[run.route];
        }
    }

    fn add_run(&mut self, block: &PricedBlock, run: Run) {
        let outlet = block.shape().routes[run.route].outlet;
        if self.outlets.last().is_none_or(|listed| listed.outlet != outlet) {
            let runs = self.runs.len()..self.runs.len();
            self.outlets.push(ListedOutlet {
                outlet,
                runs,
                bids: run.bids.clone(),
                has_uneven_extras: false,
            });
        }
        if !run.bids.is_empty()
            && let Some(listed) = self.outlets.last_mut()
        {
            listed.runs.end += 1;
            listed.bids.end = run.bids.end;
            let first_route = self.runs.get(listed.runs.start).unwrap_or(&run).route;
            listed.has_uneven_extras |= block
                .extras
                .iter()
                .any(|extras| extras[run.route] != extras[first_route]);
            self.runs.push(run);
        }
    }
}
