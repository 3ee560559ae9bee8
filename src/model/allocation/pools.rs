//! The costs that lie with each product at each facility in each period, and where they go on to.

use std::collections::VecDeque;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use crate::case::{FacilityId, PeriodId, ProductId};
use crate::model::breakdown::CostsByKind;

/// Goods that go round a cycle leave a little each time. After so many turns, what is still there is unallocated.
const MOST_TURNS: usize = 10_000;

/// A plan's costs by the deliveries that cause them. Each figure is a mean, and each cost is discounted.
pub struct Allocation {
    /// For each customer, and within it each product: what is delivered, and what it costs.
    pub served: Vec<(f64, CostsByKind)>,
    pub unallocated: CostsByKind,
}

/// Where a cost goes.
#[derive(Clone, Copy)]
pub enum Destination {
    Pool(usize),
    /// A place in [`Allocation::served`].
    Account(usize),
    /// The costs that no delivery bears.
    Nowhere,
}

#[derive(Default)]
struct Pool {
    costs: CostsByKind,
    /// Where its goods go, each with their quantity.
    outlets: Vec<(Destination, f64)>,
}

type PoolKey = (FacilityId, ProductId, PeriodId);

#[derive(Default)]
pub struct Pools {
    pools: IndexMap<PoolKey, Pool, RandomState>,
}

pub fn add_weighted(sum: &mut CostsByKind, weight: f64, costs: &CostsByKind) {
    for (sum, cost) in sum.iter_mut().zip(costs) {
        *sum += weight * cost;
    }
}

fn absolute_sum(costs: &CostsByKind) -> f64 {
    costs.iter().map(|cost| cost.abs()).sum()
}

impl Pools {
    /// The pool with this key, which is made if it is new.
    pub fn pool(&mut self, key: PoolKey) -> Destination {
        let entry = self.pools.entry(key);
        let index = entry.index();
        entry.or_default();
        Destination::Pool(index)
    }

    /// Notes that a quantity leaves a pool, and so will take its share of that pool's costs along.
    pub fn pass_on(&mut self, from: PoolKey, to: Destination, quantity: f64) {
        let pool = self.pools.entry(from).or_default();
        if quantity > 0.0 {
            pool.outlets.push((to, quantity));
        }
    }

    pub fn costs_of<'s>(&'s mut self, destination: Destination, sums: &'s mut Allocation) -> &'s mut CostsByKind {
        match destination {
            Destination::Pool(index) => &mut self.pools[index].costs,
            Destination::Account(index) => {
                let (_, costs) = &mut sums.served[index];
                costs
            }
            Destination::Nowhere => &mut sums.unallocated,
        }
    }

    /// Whether each pool has a way out of the pools. Goods may circle for ever, if that is how a minimum is met.
    fn have_exits(&self) -> Vec<bool> {
        let mut feeders = vec![Vec::new(); self.pools.len()];
        let mut to_mark = Vec::new();
        for (index, pool) in self.pools.values().enumerate() {
            for &(to, _) in &pool.outlets {
                match to {
                    Destination::Pool(next) => feeders[next].push(index),
                    Destination::Account(_) | Destination::Nowhere => to_mark.push(index),
                }
            }
        }
        let mut has_exit = vec![false; self.pools.len()];
        while let Some(index) = to_mark.pop() {
            if !has_exit[index] {
                has_exit[index] = true;
                to_mark.extend(&feeders[index]);
            }
        }
        has_exit
    }

    /// Passes every cost on until it has left the pools.
    pub fn drain_into(&mut self, sums: &mut Allocation) {
        let has_exit = self.have_exits();
        let count = self.pools.len();
        let all_costs: f64 = self.pools.values().map(|pool| absolute_sum(&pool.costs)).sum();
        let negligible = f64::EPSILON * all_costs / count.max(1) as f64;
        let mut waiting: VecDeque<usize> = (0..count).collect();
        let mut is_waiting = vec![true; count];
        for _ in 0..MOST_TURNS.saturating_mul(count) {
            let Some(index) = waiting.pop_front() else { break };
            is_waiting[index] = false;
            if !has_exit[index] || absolute_sum(&self.pools[index].costs) <= negligible {
                continue;
            }
            let Pool { costs, outlets } = std::mem::take(&mut self.pools[index]);
            let total: f64 = outlets.iter().map(|(_, quantity)| quantity).sum();
            for &(to, quantity) in &outlets {
                add_weighted(self.costs_of(to, sums), quantity / total, &costs);
                if let Destination::Pool(next) = to
                    && !is_waiting[next]
                {
                    is_waiting[next] = true;
                    waiting.push_back(next);
                }
            }
            self.pools[index].outlets = outlets;
        }
        for pool in self.pools.values() {
            add_weighted(&mut sums.unallocated, 1.0, &pool.costs);
        }
    }
}
