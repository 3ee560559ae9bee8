//! One scenario's optimality cuts: the few that have lately been its highest, and the rest in reserve.
//!
//! A search looks at the cuts of every scenario many times for each node, and would spend most of its time on old ones.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU32, Ordering};

use super::bundle::{Bundle, largest};
use super::cut::{AggregatedCut, Cut};

pub struct ScenarioCuts {
    /// The active cuts come first. The very first is the least cost of any design, and stays active.
    bundle: Box<dyn Bundle>,
    /// For each active cut, the last time at which it was the highest.
    last_used: Vec<AtomicU32>,
}

/// The limits on one scenario's cuts, and the time by the pool's clock.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub active: usize,
    pub bytes: usize,
    pub now: u32,
}

fn index_of(values: &[f64], value: f64) -> usize {
    values.iter().position(|&other| other == value).unwrap_or(0)
}

impl ScenarioCuts {
    pub fn new(mut bundle: Box<dyn Bundle>, least_cost: &Cut) -> Self {
        bundle.push(least_cost);
        Self {
            bundle,
            last_used: vec![AtomicU32::new(u32::MAX)],
        }
    }

    /// Adds an active cut. If the cuts take too much memory, the older half of those in reserve is dropped first.
    pub fn add(&mut self, cut: &Cut, allowance: Allowance) {
        if self.bundle.bytes() > allowance.bytes {
            // Where even the active cuts take too much, they go into reserve too.
            self.last_used.truncate(self.bundle.count().div_ceil(2));
            self.bundle.thin_out(self.active());
        }
        self.bundle.push(cut);
        self.activate(self.bundle.count() - 1, allowance);
    }

    /// Makes a cut of the reserve active. If no more may be, it changes places with the one that has been idle longest.
    fn activate(&mut self, cut: usize, allowance: Allowance) {
        let now = AtomicU32::new(allowance.now);
        let last_use = |&index: &usize| self.last_used[index].load(Ordering::Relaxed);
        if self.active() >= allowance.active
            && let Some(stalest) = (0..self.active()).min_by_key(last_use)
        {
            self.bundle.swap(stalest, cut);
            self.last_used[stalest] = now;
        } else {
            self.bundle.swap(self.active(), cut);
            self.last_used.push(now);
        }
    }

    /// Makes active the cut that is highest at a point. Says whether that was in reserve.
    pub fn recall(&mut self, point: &[f64], allowance: Allowance, values: &mut Vec<f64>) -> bool {
        if self.bundle.count() == self.active() {
            return false;
        }
        self.bundle.values_at(self.bundle.count(), point, values);
        let highest = index_of(values, largest(values));
        let is_in_reserve = highest >= self.active();
        if is_in_reserve {
            self.activate(highest, allowance);
        }
        is_in_reserve
    }

    /// The highest value of an active cut at a point, and that cut's index. `values` is scratch space.
    pub fn highest_at(&self, point: &[f64], now: u32, values: &mut Vec<f64>) -> (f64, usize) {
        self.values_at(point, values);
        let value = largest(values);
        let cut = index_of(values, value);
        // Every thread has the same time, so their order doesn't matter.
        self.last_used[cut].fetch_max(now, Ordering::Relaxed);
        (value, cut)
    }

    /// Each active cut's value at a point.
    pub fn values_at(&self, point: &[f64], values: &mut Vec<f64>) {
        self.bundle.values_at(self.active(), point, values);
    }

    /// Each active cut's least value over a region.
    pub fn lows_over(&self, region: &[Option<bool>], lows: &mut Vec<f64>) {
        self.bundle.lows_over(self.active(), region, lows);
    }

    /// Each active cut's slope in one decision.
    pub fn slopes_in(&self, decision: usize) -> Cow<'_, [f64]> {
        self.bundle.slopes_in(self.active(), decision)
    }

    pub fn add_to(&self, sum: &mut AggregatedCut, weight: f64, cut: usize) {
        self.bundle.add_to(sum, weight, cut);
    }

    /// How many cuts are active.
    pub fn active(&self) -> usize {
        self.last_used.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::method::cuts::bundle::DenseBundle;

    #[test]
    fn a_cut_that_lay_idle_goes_into_reserve_and_is_recalled() {
        let mut cuts = ScenarioCuts::new(Box::new(DenseBundle::new([0.0].into(), 3)), &Cut::from_dense(-9.0, &[]));
        let values = &mut Vec::new();
        let at = |now| Allowance {
            active: 3,
            bytes: usize::MAX,
            now,
        };
        // The cuts are tangents to y², at 0, 1 and 2.
        for (now, touch) in [(1, 0.0), (2, 1.0), (3, 2.0)] {
            cuts.add(&Cut::from_dense(-touch * touch, &[2.0 * touch]), at(now));
        }
        let (highest_at_0, _) = cuts.highest_at(&[0.0], 4, values);
        assert_eq!(highest_at_0, -1.0);
        assert!(cuts.recall(&[0.0], at(5), values) && !cuts.recall(&[0.0], at(6), values));
        for (point, expected) in [(0.0, 0.0), (1.0, 1.0), (2.0, 3.0)] {
            let (highest, _) = cuts.highest_at(&[point], 7, values);
            assert_eq!(highest, expected);
        }
    }
}
