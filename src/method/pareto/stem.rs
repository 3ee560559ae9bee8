//! The targets of the step method, STEM (Benayoun, de Montgolfier, Tergny and Laritchev, 1971), and of the trade-off
//! rates that the surrogate worth method asks about (Haimes and Hall, 1974).

use super::dominance::ranges;
use super::frontier::aims_through;
use crate::objectives::{Aim, Caps, MEAN, Point, RISK, SPREAD, Target};
use crate::tolerances::{EPSILON_MARGIN, TIE};

/// A rate is measured to the nearest plan that is better by this share of an objective's range.
const RATE_STEP: f64 = 0.01;

pub struct Stem {
    /// The target whose aims measure the distance from the ideal point, in units of each objective's range.
    pub compromise: Target,
    /// Each objective's best and worst in the payoff table, with a variance as its standard deviation.
    pub ranges: [(f64, f64); 3],
}

impl Stem {
    /// `corners` are the points of the payoff table.
    pub fn new(target: Target, corners: &[Point]) -> Self {
        let best_in = |index: usize| corners.iter().map(|corner| corner[index]).fold(f64::INFINITY, f64::min);
        let ideal = std::array::from_fn(best_in);
        let ranges = ranges(&target, corners);
        Self {
            compromise: Target {
                aims: aims_through(&target, Point::of(ideal), ranges),
                ..target
            },
            ranges,
        }
    }

    /// The target that comes nearest to the ideal in the objectives that aren't `held`. Those that are keep their caps.
    pub fn holding(&self, held: [bool; 3], caps: Caps) -> Target {
        let mut target = self.compromise;
        for ((aim, is_held), cap) in target.aims.iter_mut().zip(held).zip(caps) {
            if is_held {
                *aim = Some(Aim { goal: cap, weight: 0.0 });
            }
        }
        target
    }

    /// The caps of the plans that are no worse than this one.
    pub fn caps_at(&self, point: Point) -> Caps {
        self.compromise.near(point, EPSILON_MARGIN)
    }

    /// The first objective that a point has worse than its cap.
    pub fn over_cap(&self, point: Point, caps: Caps) -> Option<usize> {
        (0..3).find(|&index| self.compromise.overshoot(index, point, caps[index]) > TIE)
    }

    /// The target that minimises `paying` while `gaining` is a step better than at this point, and the third objective
    /// no worse. Returns `None` if `gaining` is at its best already.
    pub fn trading(&self, point: Point, gaining: usize, paying: usize) -> Option<Target> {
        let target = &self.compromise;
        let (best, worst) = self.ranges[gaining];
        let wanted = (target.in_money(gaining, point[gaining]) - RATE_STEP * (worst - best)).max(best);
        let mut values = point.values;
        values[gaining] = target.in_own_units(gaining, wanted);
        let is_better = target.overshoot(gaining, point, values[gaining]) > 100.0 * TIE;
        let mut caps = self.caps_at(point.with(values));
        caps[paying] = f64::INFINITY;
        is_better.then(|| target.least(paying, caps))
    }

    /// What gains and what pays, in each rate. The mean is the measure of the other two.
    pub const TRADES: [(usize, usize); 4] = [(SPREAD, MEAN), (MEAN, SPREAD), (RISK, MEAN), (MEAN, RISK)];
}
