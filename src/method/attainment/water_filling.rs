//! Water-filling gives the least variance at a given mean: cheap scenarios are raised to one common level.
//!
//! Each cost is `clamp(level, least, upper bound)`. A scenario that must stay within the budget has
//! the budget as its upper bound. Of those *released* from it, only the total probability matters.

use twofloat::TwoFloat;

use crate::objectives::Probabilities;
use crate::tolerances::{CANCELLED_PROBABILITY, FIGURE_ROUNDING};

/// Where scenarios start or stop following the level.
struct Breakpoint {
    level: f64,
    /// The probability that starts to follow here. It is negative where a scenario stops.
    probability: f64,
    /// Whether this is the budget, from which the released probability follows too.
    is_budget: bool,
}

/// How the releasable scenarios' probability is split. Each part is summed on its own, because a
/// difference would lose a scenario whose probability is tiny and whose cost is vast.
#[derive(Clone, Copy)]
pub struct Release {
    pub released: f64,
    pub held: f64,
}

pub struct WaterFilling<'a> {
    probabilities: &'a Probabilities,
    least: &'a [f64],
    upper_bounds: Vec<f64>,
    /// The scenarios that the budget holds back, and that could follow the level if released.
    releasable: Vec<bool>,
    pub releasable_probability: f64,
    budget: f64,
    least_mean: f64,
    breakpoints: Vec<Breakpoint>,
}

/// The highest least cost that can occur. No level above it is of use.
pub fn highest(probabilities: &Probabilities, least: &[f64]) -> f64 {
    let mut highest = f64::MIN;
    for (&cost, &probability) in least.iter().zip(probabilities.iter()) {
        if probability > 0.0 {
            highest = highest.max(cost);
        }
    }
    highest
}

impl<'a> WaterFilling<'a> {
    pub fn new(
        probabilities: &'a Probabilities,
        least: &'a [f64],
        upper_bounds: Vec<f64>,
        releasable: Vec<bool>,
        budget: f64,
    ) -> Self {
        let top = highest(probabilities, least);
        let mut breakpoints = vec![Breakpoint {
            level: budget,
            probability: 0.0,
            is_budget: true,
        }];
        for (scenario, &probability) in probabilities.iter().enumerate() {
            breakpoints.push(Breakpoint {
                level: least[scenario],
                probability,
                is_budget: false,
            });
            breakpoints.push(Breakpoint {
                level: upper_bounds[scenario],
                probability: -probability,
                is_budget: false,
            });
        }
        breakpoints.retain(|breakpoint| breakpoint.level <= top);
        breakpoints.sort_by(|a, b| a.level.total_cmp(&b.level));
        let held = probabilities
            .iter()
            .zip(&releasable)
            .filter(|&(_, &is_releasable)| is_releasable);
        let releasable_probability = held.map(|(probability, _)| probability).sum();
        Self {
            probabilities,
            least,
            upper_bounds,
            releasable,
            releasable_probability,
            budget,
            least_mean: probabilities.mean(least),
            breakpoints,
        }
    }

    /// A filling in which only their own upper bounds hold the scenarios back.
    pub fn without_budget(probabilities: &'a Probabilities, least: &'a [f64], upper_bounds: Vec<f64>) -> Self {
        Self::new(
            probabilities,
            least,
            upper_bounds,
            vec![false; least.len()],
            f64::INFINITY,
        )
    }

    /// Releases this much probability, or all that there is.
    pub fn releasing(&self, probability: f64) -> Release {
        let released = probability.min(self.releasable_probability);
        Release {
            released,
            held: self.releasable_probability - released,
        }
    }

    /// Releases these scenarios, which are ascending.
    pub fn releasing_only(&self, scenarios: &[usize]) -> Release {
        let total = |is_released: bool| {
            let is_in_part = |scenario: &usize| scenarios.binary_search(scenario).is_ok() == is_released;
            let part = self.releasable().filter(is_in_part);
            part.map(|scenario| self.probabilities[scenario]).sum()
        };
        Release {
            released: total(true),
            held: total(false),
        }
    }

    /// The highest level that keeps the mean within its cap and still lowers the variance.
    pub fn level(&self, release: Release, mean_cap: f64) -> f64 {
        let mut level = self.breakpoints[0].level;
        let mut mean = self.least_mean;
        // The probability that follows the level is a sum whose terms cancel, so it is kept in double length.
        let mut followers = TwoFloat::from(0.0);
        for breakpoint in &self.breakpoints {
            let span = breakpoint.level - level;
            let following = followers.hi();
            if span > 0.0 {
                let to_cap = if following > CANCELLED_PROBABILITY {
                    (mean_cap - mean) / following
                } else {
                    f64::INFINITY
                };
                // Variance falls only while the level is below the mean.
                let lag = mean - level;
                let catches_up = lag < (1.0 - following) * span - FIGURE_ROUNDING * mean.abs();
                let to_mean = if catches_up {
                    lag / (1.0 - following)
                } else {
                    f64::INFINITY
                };
                let rise = to_cap.min(to_mean);
                if rise < span {
                    return level + rise.max(0.0);
                }
                level = breakpoint.level;
                mean += following * span;
            }
            followers += if breakpoint.is_budget {
                release.released
            } else {
                breakpoint.probability
            };
        }
        level
    }

    /// The mean and variance at a level.
    pub fn moments(&self, level: f64, release: Release) -> (f64, f64) {
        let outcomes = || self.outcomes(level, release);
        let above_level: f64 = outcomes().map(|(probability, cost)| probability * (cost - level)).sum();
        let mean = level + above_level;
        let variance: f64 = outcomes()
            .map(|(probability, cost)| probability * (cost - mean).powi(2))
            .sum();
        (mean, self.probabilities.variance_factor * variance)
    }

    /// The probabilities and costs at a level. Above the budget, the releasable scenarios are pooled into two outcomes:
    /// the part that is held at the budget, and the part that follows the level.
    fn outcomes(&self, level: f64, release: Release) -> impl Iterator<Item = (f64, f64)> {
        let is_pooled = level > self.budget;
        let single = (0..self.least.len()).filter(move |&scenario| !(is_pooled && self.releasable[scenario]));
        let single = single.map(move |scenario| (self.probabilities[scenario], self.cost(scenario, level)));
        let pools = [(release.held, self.budget), (release.released, level)];
        single.chain(pools.into_iter().filter(move |_| is_pooled))
    }

    fn cost(&self, scenario: usize, level: f64) -> f64 {
        level.min(self.upper_bounds[scenario]).max(self.least[scenario])
    }

    pub fn releasable(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.least.len()).filter(|&scenario| self.releasable[scenario])
    }

    /// The probability of each releasable scenario, in their order.
    pub fn releasable_probabilities(&self) -> Vec<f64> {
        self.releasable().map(|scenario| self.probabilities[scenario]).collect()
    }

    /// Each scenario's cost at a level, with these scenarios released.
    pub fn costs(&self, level: f64, released: impl Iterator<Item = usize>) -> Vec<f64> {
        let mut costs: Vec<f64> = (0..self.least.len())
            .map(|scenario| self.cost(scenario, level))
            .collect();
        for scenario in released {
            costs[scenario] = level.max(self.least[scenario]);
        }
        costs
    }
}
