//! A bound on `w`, given only lower bounds on the scenarios' costs.

use std::cell::OnceCell;

use super::caps::{keeps, meets, turning_point};
use super::subset_sum::SubsetSums;
use super::water_filling::WaterFilling;
use crate::objectives::{Caps, MEAN, Point, Probabilities, RISK, SPREAD, Spread, Target};
use crate::tolerances::{NODE_BOUND_PRECISION, RISK_ROUNDING};

/// A bound solves the subset sum exactly for this many scenarios within the budget.
const FEW_SCENARIOS: usize = 16;

/// Costs may rise without limit from `lower_bounds`, and any share of a scenario may exceed the budget.
pub struct Relaxation<'a> {
    probabilities: &'a Probabilities,
    target: &'a Target,
    lower_bounds: &'a [f64],
    /// The point at the lower bounds. Its spread is 0 if the target has no aim for that.
    base: Point,
    filling: OnceCell<WaterFilling<'a>>,
    sums: OnceCell<Option<SubsetSums>>,
}

impl<'a> Relaxation<'a> {
    pub fn new(probabilities: &'a Probabilities, target: &'a Target, lower_bounds: &'a [f64]) -> Self {
        let spread = match target.spread {
            _ if target.aims[SPREAD].is_none() => 0.0,
            Spread::Variance => probabilities.variance(lower_bounds),
            Spread::Cvar => probabilities.cvar(lower_bounds, target.alpha),
        };
        let base = probabilities.point_with(lower_bounds, spread, target);
        Self {
            probabilities,
            target,
            lower_bounds,
            base,
            filling: OnceCell::new(),
            sums: OnceCell::new(),
        }
    }

    pub fn least_mean(&self) -> f64 {
        self.base[MEAN]
    }

    /// Each objective at its own least.
    fn ideal(&self) -> Point {
        let spread = if self.target.spread == Spread::Variance {
            0.0
        } else {
            self.base[SPREAD]
        };
        self.base.with([self.base[MEAN], spread, self.base[RISK]])
    }

    /// Whether some costs at or above the lower bounds may keep these caps.
    pub fn can_meet(&self, caps: Caps) -> bool {
        self.can_meet_releasing(caps, |room| room)
    }

    fn can_meet_releasing(&self, caps: Caps, most_released: impl Fn(f64) -> f64) -> bool {
        if meets(self.target, self.base, caps) {
            return true;
        }
        if !meets(self.target, self.ideal(), caps) {
            return false;
        }
        let filling = self.filling.get_or_init(|| self.new_filling());
        // The room is the probability that may still be released from the budget.
        let room = (self.probabilities.highest_risk_within(caps[RISK] + RISK_ROUNDING) - self.base[RISK]).max(0.0);
        let is_steady_enough = |released: f64| {
            let release = filling.releasing(released);
            let (mean, variance) = filling.moments(filling.level(release, caps[MEAN]), release);
            keeps(self.target, SPREAD, self.base.with([mean, variance, 0.0]), caps[SPREAD])
        };
        if room >= filling.releasable_probability {
            return is_steady_enough(room);
        }
        if !is_steady_enough(most_released(room)) {
            return false;
        }
        match self.few_sums(filling) {
            Some(sums) => is_steady_enough(sums.upper_bound(room) + RISK_ROUNDING),
            None => true,
        }
    }

    /// The filling in which each scenario that may keep the budget is held to it, unless it is released.
    fn new_filling(&self) -> WaterFilling<'a> {
        let budget = self.target.budget.unwrap_or(f64::INFINITY);
        let threshold = self.target.threshold();
        let upper_bound = |&least: &f64| {
            if least > threshold {
                f64::INFINITY
            } else {
                budget.max(least)
            }
        };
        let upper_bounds = self.lower_bounds.iter().map(upper_bound).collect();
        let releasable = self.lower_bounds.iter().map(|&least| least <= threshold).collect();
        WaterFilling::new(self.probabilities, self.lower_bounds, upper_bounds, releasable, budget)
    }

    /// With few scenarios, releasing a share of one makes for a weak bound, and whole ones are quick to list.
    fn few_sums(&self, filling: &WaterFilling) -> Option<&SubsetSums> {
        let list = || {
            let sizes = filling.releasable_probabilities();
            (sizes.len() <= FEW_SCENARIOS).then(|| SubsetSums::new(sizes))
        };
        self.sums.get_or_init(list).as_ref()
    }

    /// A lower bound on `w`, or `None` if it lies above the cutoff.
    pub fn bound(&self, cutoff: f64) -> Option<f64> {
        self.bound_releasing(cutoff, NODE_BOUND_PRECISION, |room| room)
    }

    /// A lower bound on `w` to this precision, or `None` if it lies above the cutoff. `most_released` bounds the
    /// probability that whole scenarios can have within a limit.
    pub(super) fn bound_releasing(
        &self,
        cutoff: f64,
        precision: f64,
        most_released: impl Fn(f64) -> f64,
    ) -> Option<f64> {
        let holds = |w: f64| self.can_meet_releasing(self.target.caps(w), &most_released);
        if !holds(cutoff) {
            return None;
        }
        let low = self.target.attainment(self.ideal().values).min(cutoff);
        if holds(low) {
            return Some(low);
        }
        Some(turning_point(low, cutoff, precision, holds))
    }
}
