//! How an outlet's own balances grow dearer with its state and with the rent on its capacity.
//!
//! Capacity is taken by what enters an outlet, and a size may have its own unit cost. Both pass through the balances
//! to what it delivers, which makes its deliveries a knapsack.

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

/// The rank of the one state that a producer needs, if it doesn't work in all of them.
pub fn rank_needed(shape: &Shape, route: &Route) -> Option<usize> {
    let states = &shape.outlets[route.outlet].states;
    let mut needed = route.gates.iter().map(|gate| gate.decisions());
    let own = needed.find(|gate| gate.len() == 1 && states.len() > 1 && states.contains(&gate.start))?;
    Some(own.start - states.start)
}

impl Premiums {
    /// `costs` has one for each producer, which is infinite if it can't be used.
    pub fn of(shape: &Shape, upstream: &Upstream, costs: &[f64], out_of_reach: f64) -> Self {
        let ranks = shape
            .outlets
            .iter()
            .map(|outlet| outlet.states.len())
            .max()
            .unwrap_or(0)
            .max(1);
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
        let usable = upstream
            .producers
            .iter()
            .zip(costs.iter().copied())
            .filter(|(_, cost)| cost.is_finite());
        for producers in Vec::from_iter(usable).chunk_by(|a, b| a.0.output.place == b.0.output.place) {
            if premiums.owners[producers[0].0.output.place] > 0 {
                premiums.pass_on(shape, producers, out_of_reach);
            }
        }
        premiums
    }

    /// A balance grows no dearer than any of its producers does.
    fn pass_on(&mut self, shape: &Shape, producers: &[(&Producer, f64)], out_of_reach: f64) {
        let place = producers[0].0.output.place;
        let route = |producer: &Producer| &shape.routes[producer.way.route];
        let least_rise = |shifts: &[f64]| {
            let rises = producers
                .iter()
                .map(|(it, _)| self.on_route(shape, route(it), shifts) / it.output.value);
            rises.fold(f64::INFINITY, f64::min).max(0.0)
        };
        let is_by_state = |producer: &Producer| {
            rank_needed(shape, route(producer)).is_some() && inputs(shape, producer).next().is_none()
        };
        let usage = least_rise(&self.usages);
        let extras = if producers.iter().all(|(producer, _)| is_by_state(producer)) {
            let least_cost = |rank: Option<usize>| {
                let own = producers
                    .iter()
                    .filter(|it| rank.is_none() || rank == rank_needed(shape, route(it.0)));
                own.map(|(producer, cost)| cost / producer.output.value)
                    .fold(f64::INFINITY, f64::min)
            };
            let extra = |rank: usize| (least_cost(Some(rank)) - least_cost(None)).min(out_of_reach);
            Vec::from_iter((0..self.extras.len()).map(extra))
        } else {
            Vec::from_iter(self.extras.iter().map(|extras| least_rise(extras)))
        };
        self.usages[place] = usage;
        self.extras
            .iter_mut()
            .zip(extras)
            .for_each(|(all, extra)| all[place] = extra);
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
