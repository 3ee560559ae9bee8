//! How an outlet's own balances grow dearer with its state and with the rent on its capacity.
//!
//! Capacity is taken by what enters an outlet, and a size may have its own unit cost. Both pass through the balances
//! to what it delivers, which makes its deliveries a knapsack.

use std::ops::Range;

use super::paths::{Producer, Upstream, inputs};
use super::shape::{Route, Shape};

pub struct Premiums {
    /// For each of the shape's rows, the outlet whose state its price depends on, or 0.
    pub owners: Vec<usize>,
    /// For each row, what a rent of 1 adds to its price.
    pub usages: Vec<f64>,
    /// For each state's rank in its outlet, what that adds to each row's price.
    pub extras: Vec<Vec<f64>>,
}

/// The ranks of the states that a producer needs one of, if it doesn't work in all of them.
pub fn ranks_needed(shape: &Shape, route: &Route) -> Option<Range<usize>> {
    let states = &shape.outlets[route.outlet].states;
    let mut needed = route.gates.iter().map(|gate| gate.decisions());
    let own = needed.find(|gate| gate != states && states.contains(&gate.start) && gate.end <= states.end)?;
    Some(own.start - states.start..own.end - states.start)
}

/// The least cost of a unit of output, among the producers that need the state of this rank, or among all.
fn least_cost(shape: &Shape, producers: &[(&Producer, f64)], rank: Option<usize>) -> f64 {
    let mut least = f64::INFINITY;
    for (producer, cost) in producers {
        let works_in =
            |rank| ranks_needed(shape, &shape.routes[producer.route]).is_some_and(|ranks| ranks.contains(&rank));
        if rank.is_none_or(works_in) {
            least = least.min(cost / producer.output.value);
        }
    }
    least
}

impl Premiums {
    /// `costs` has one for each producer, which is infinite if it can't be used.
    pub fn of(shape: &Shape, upstream: &Upstream, costs: &[f64], out_of_reach: f64) -> Self {
        let ranks = shape
            .outlets
            .iter()
            .map(|outlet| outlet.states.len())
            .fold(1, usize::max);
        let mut premiums = Self {
            owners: shape.owners(|entry| entry.place >= shape.limit_count && entry.value > 0.0),
            usages: vec![0.0; shape.rows.len()],
            extras: vec![vec![0.0; shape.rows.len()]; ranks],
        };
        for (index, outlet) in shape.outlets.iter().enumerate() {
            if let Some(capacity) = outlet.capacity {
                premiums.owners[capacity] = index;
                premiums.usages[capacity] = -1.0;
            }
        }
        let priced = upstream.producers.iter().zip(costs.iter().copied());
        let usable: Vec<(&Producer, f64)> = priced.filter(|(_, cost)| cost.is_finite()).collect();
        for producers in usable.chunk_by(|(a, _), (b, _)| a.output.place == b.output.place) {
            let (first, _) = producers[0];
            let balance = first.output.place;
            if premiums.owners[balance] > 0 {
                premiums.pass_on(shape, balance, producers, out_of_reach);
            }
        }
        premiums
    }

    /// Sets a balance's premiums from its producers, each given with its cost. It grows no dearer than any of them
    /// does.
    fn pass_on(&mut self, shape: &Shape, balance: usize, producers: &[(&Producer, f64)], out_of_reach: f64) {
        let least_rise = |shifts: &[f64]| {
            let mut least = f64::INFINITY;
            for (producer, _) in producers {
                let rise = self.on_route(shape, &shape.routes[producer.route], shifts);
                least = least.min(rise / producer.output.value);
            }
            least.max(0.0)
        };
        let is_by_state = |producer: &Producer| {
            ranks_needed(shape, &shape.routes[producer.route]).is_some() && inputs(shape, producer).next().is_none()
        };
        let usage = least_rise(&self.usages);
        let extras: Vec<f64> = if producers.iter().all(|(producer, _)| is_by_state(producer)) {
            // Each state has producers of its own, and adds what its cheapest costs beyond the cheapest of all.
            let cheapest = least_cost(shape, producers, None);
            let extra = |rank: usize| (least_cost(shape, producers, Some(rank)) - cheapest).min(out_of_reach);
            (0..self.extras.len()).map(extra).collect()
        } else {
            self.extras.iter().map(|extras| least_rise(extras)).collect()
        };
        self.usages[balance] = usage;
        for (of_rank, extra) in self.extras.iter_mut().zip(extras) {
            of_rank[balance] = extra;
        }
    }

    /// What these shifts in the prices of its outlet's own rows add to a route's cost.
    pub fn on_route(&self, shape: &Shape, route: &Route, shifts: &[f64]) -> f64 {
        let own = shape
            .entries(route)
            .iter()
            .filter(|entry| self.owners[entry.place] == route.outlet);
        own.map(|entry| -entry.value * shifts[entry.place]).sum()
    }
}
