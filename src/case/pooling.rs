//! Pooled stock: the levels that a facility can plan its stock for, and what each costs.
//!
//! Safety and cycle stock cost `K √T` for a throughput `T`. The tangent to that at a level `L` is `K (√L + T / √L) / 2`,
//! so to choose the level with the design leaves the cost linear in the throughput.

use std::collections::BTreeSet;

use super::ids::{FacilityId, PeriodId, SizeId, When};
use super::network::Case;
use super::parameters::Facility;
use crate::tolerances::WHOLE_RATIO;

/// The lowest level is no less than the highest divided by this.
const RANGE_OF_LEVELS: f64 = 1000.0;

/// A finer step would give hundreds more levels, and gain less than four parts in a million.
const LEAST_STEP: f64 = 1.01;

/// What a facility pays for its pooled stock in one period, at one level.
#[derive(Debug, Clone, Copy, Default)]
pub struct PooledCost {
    /// This is paid whatever happens.
    pub fixed: f64,
    /// This is paid for each unit of throughput, weighted by `usage`.
    pub per_load: f64,
}

impl Facility {
    /// Whether its pooled stock costs anything in a period, so that it has a level to choose.
    pub fn pools_stock_in(&self, period: PeriodId) -> bool {
        let has_demand = self.ties.top_levels.get(period.0).is_some_and(|&top| top > 0.0);
        has_demand && self.pooled_cost.in_period(period) > 0.0
    }
}

impl Case {
    pub(crate) const DEFAULT_POOLING_STEP: f64 = 1.5;

    pub(crate) fn check_pooling_step(step: f64) -> Result<(), String> {
        if step >= LEAST_STEP {
            return Ok(());
        }
        Err(format!(
            "pooling_step is {step}, but it must be at least {LEAST_STEP}; each level is that many times the next"
        ))
    }

    pub(crate) fn pools_stock(&self) -> bool {
        self.facilities.iter().any(Facility::pools_stock)
    }

    /// How many levels a facility that pools its stock can choose from.
    pub(crate) fn level_count(&self) -> usize {
        (RANGE_OF_LEVELS.log(self.pooling_step) + WHOLE_RATIO) as usize + 1
    }

    /// The throughput that the level of this rank is planned for.
    pub(crate) fn level(&self, facility: FacilityId, period: PeriodId, rank: usize) -> f64 {
        let top = self.facilities[facility].ties.top_levels.get(period.0);
        top.map_or(0.0, |top| top / self.pooling_step.powi(rank as i32))
    }

    /// The rank of the level that costs least for this mean throughput, which is the nearest by ratio.
    pub(crate) fn rank_for(&self, facility: FacilityId, period: PeriodId, load: f64) -> usize {
        let steps_down = (self.level(facility, period, 0) / load).log(self.pooling_step);
        // The cast takes what is below 0 or NaN for 0.
        (steps_down.round() as usize).min(self.level_count() - 1)
    }

    pub(crate) fn pooled_cost(&self, id: FacilityId, period: PeriodId, rank: usize) -> PooledCost {
        let facility = &self.facilities[id];
        if !facility.pools_stock_in(period) {
            return PooledCost::default();
        }
        let half = facility.pooled_cost.in_period(period) / 2.0;
        let root = self.level(id, period, rank).sqrt();
        PooledCost {
            fixed: half * root,
            per_load: half / root,
        }
    }

    /// The most load that a size can have in a period, in any economy.
    pub(crate) fn most_room(&self, size: SizeId, period: PeriodId) -> f64 {
        let rooms = self
            .economies
            .keys()
            .map(|economy| self.room(size, When { economy, period }));
        rooms.fold(0.0, f64::max)
    }

    /// How many of the highest levels have a next one that is still above all that a size can handle.
    pub(crate) fn dominated_levels(&self, size: SizeId, period: PeriodId) -> usize {
        let facility = self.sizes[size].facility;
        let room = self.most_room(size, period);
        let is_too_high = |&rank: &usize| self.level(facility, period, rank) >= room;
        let count = (1..self.level_count()).take_while(is_too_high).count();
        if self.facilities[facility].pools_stock_in(period) {
            count
        } else {
            0
        }
    }

    /// The facilities that pool their stock, and don't hand their throughput to customers in the period that it comes.
    pub(crate) fn detached_pools(&self) -> BTreeSet<FacilityId> {
        let mut pooling: BTreeSet<FacilityId> = self
            .facilities
            .keys()
            .filter(|&id| self.facilities[id].pools_stock())
            .collect();
        if pooling.is_empty() {
            return pooling;
        }
        for lane in self.lanes.iter().filter(|lane| lane.to.customer().is_some()) {
            if let Some(id) = lane.from.facility()
                && !self.facilities[id].holds_stock()
            {
                pooling.remove(&id);
            }
        }
        pooling
    }

    /// Sets each facility's highest level to the period's mean total demand, weighted by its own `usage`.
    pub(crate) fn set_top_levels(&mut self) {
        if !self.pools_stock() {
            return;
        }
        let mut tops = vec![vec![0.0; self.periods.len()]; self.facilities.len()];
        for when in self.whens() {
            let When { economy, period } = when;
            for product in self.products.keys() {
                let demand: f64 = self
                    .customers
                    .iter()
                    .map(|customer| customer.demand.at(product, when))
                    .sum();
                let expected = self.economies[economy].probability * demand;
                for (tops, facility) in tops.iter_mut().zip(&self.facilities) {
                    tops[period.0] += expected * facility.usage.at(product, when);
                }
            }
        }
        for (facility, tops) in self.facilities.iter_mut().zip(tops) {
            if facility.pools_stock() {
                facility.ties.top_levels = tops;
            }
        }
    }
}
