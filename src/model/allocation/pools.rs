//! The costs that lie with each product at each facility in each period, and where they go on to.

use std::collections::VecDeque;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use crate::case::{FacilityId, PeriodId, ProductId};
use crate::model::breakdown::CostsByKind;

/// Goods that go round a cycle leave a little each time. After so many turns, what is still there is unallocated.
const MOST_TURNS: usize = 10_000;

/// Each figure is a mean, and each cost is discounted.
pub struct Allocation {
    /// For each customer, and within it each product: what is delivered, and what it costs.
    pub served: Vec<(f64, CostsByKind)>,
    pub unallocated: CostsByKind,
}

#[derive(Clone, Copy)]
pub enum Destination {
    Pool(usize),
    /// A customer's, for one product.
    Account(usize),
    Nowhere,
}

#[derive(Default)]
struct Pool {
    costs: CostsByKind,
    outlets: Vec<(Destination, f64)>,
}

type PoolKey = (FacilityId, ProductId, PeriodId);

#[derive(Default)]
pub struct Pools(IndexMap<PoolKey, Pool, RandomState>);

pub fn add(sum: &mut CostsByKind, weight: f64, costs: &CostsByKind) {
    sum.iter_mut().zip(costs).for_each(|(sum, cost)| *sum += weight * cost);
}

fn size(costs: &CostsByKind) -> f64 {
    costs.iter().map(|cost| cost.abs()).sum()
}

impl Pools {
    pub fn of(&mut self, key: PoolKey) -> Destination {
        let entry = self.0.entry(key);
        let index = entry.index();
        entry.or_default();
        Destination::Pool(index)
    }

    pub fn pass_on(&mut self, from: PoolKey, to: Destination, quantity: f64) {
        self.0
            .entry(from)
            .or_default()
            .outlets
            .extend((quantity > 0.0).then_some((to, quantity)));
    }

    pub fn costs_of<'s>(&'s mut self, destination: Destination, sums: &'s mut Allocation) -> &'s mut CostsByKind {
        match destination {
            Destination::Pool(index) => &mut self.0[index].costs,
            Destination::Account(index) => &mut sums.served[index].1,
            Destination::Nowhere => &mut sums.unallocated,
        }
    }

    /// Whether each has a way out. Goods may circle for ever, if that is how a minimum is met.
    fn have_exits(&self) -> Vec<bool> {
        let mut feeders = vec![Vec::new(); self.0.len()];
        let mut found = Vec::new();
        for (index, pool) in self.0.values().enumerate() {
            for (to, _) in &pool.outlets {
                if let Destination::Pool(next) = *to {
                    feeders[next].push(index)
                } else {
                    found.push(index)
                }
            }
        }
        let mut has_exit = vec![false; self.0.len()];
        while let Some(index) = found.pop() {
            if !std::mem::replace(&mut has_exit[index], true) {
                found.extend(&feeders[index]);
            }
        }
        has_exit
    }

    /// Passes every cost on until it has left the pools.
    pub fn drain_into(&mut self, sums: &mut Allocation) {
        let has_exit = self.have_exits();
        let count = self.0.len();
        let negligible =
            f64::EPSILON * self.0.values().map(|pool| size(&pool.costs)).sum::<f64>() / count.max(1) as f64;
        let mut waiting = VecDeque::from_iter(0..count);
        let mut is_waiting = vec![true; count];
        for _ in 0..MOST_TURNS.saturating_mul(count) {
            let Some(index) = waiting.pop_front() else { break };
            is_waiting[index] = false;
            if !has_exit[index] || size(&self.0[index].costs) <= negligible {
                continue;
            }
            let Pool { costs, outlets } = std::mem::take(&mut self.0[index]);
            let total: f64 = outlets.iter().map(|outlet| outlet.1).sum();
            for &(to, quantity) in &outlets {
                add(self.costs_of(to, sums), quantity / total, &costs);
                if let Destination::Pool(next) = to
                    && !std::mem::replace(&mut is_waiting[next], true)
                {
                    waiting.push_back(next);
                }
            }
            self.0[index].outlets = outlets;
        }
        self.0
            .values()
            .for_each(|pool| add(&mut sums.unallocated, 1.0, &pool.costs));
    }
}
