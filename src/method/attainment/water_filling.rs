//! Water-filling gives the least variance at a given mean: cheap scenarios are raised to one common level.
//!
//! Each cost is `clamp(level, least, upper bound)`. A scenario that must stay within the budget has
//! the budget as its upper bound. Of those *released* from it, only the total probability matters.

use twofloat::TwoFloat;

use crate::objectives::Probabilities;
use crate::tolerances::{CANCELLED_PROBABILITY, FIGURE_ROUNDING};

/// Where scenarios start or stop following the level.
struct Breakpoint {
    at: f64,
    probability: f64,
    releases: bool,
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
    least
        .iter()
        .zip(probabilities.iter())
        .filter(|(_, probability)| **probability > 0.0)
        .map(|(cost, _)| *cost)
        .fold(f64::MIN, f64::max)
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
            at: budget,
            probability: 0.0,
            releases: true,
        }];
        for (scenario, &probability) in probabilities.iter().enumerate() {
            breakpoints.push(Breakpoint {
                at: least[scenario],
                probability,
                releases: false,
            });
            breakpoints.push(Breakpoint {
                at: upper_bounds[scenario],
                probability: -probability,
                releases: false,
            });
        }
        breakpoints.retain(|breakpoint| breakpoint.at <= top);
        breakpoints.sort_by(|a, b| a.at.total_cmp(&b.at));
        let held = probabilities
            .iter()
            .zip(&releasable)
            .filter(|(_, releasable)| **releasable);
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
        let total = |released: bool| {
            let own = self
                .releasable()
                .filter(|scenario| scenarios.binary_search(scenario).is_ok() == released);
            own.map(|scenario| self.probabilities[scenario]).sum()
        };
        Release {
            released: total(true),
            held: total(false),
        }
    }

    /// The highest level that keeps the mean within its cap and still lowers the variance.
    pub fn level(&self, Release { released, .. }: Release, mean_cap: f64) -> f64 {
        let mut level = self.breakpoints[0].at;
        let mut mean = self.least_mean;
        let mut followers = TwoFloat::from(0.0);
        for breakpoint in &self.breakpoints {
            let span = breakpoint.at - level;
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
                if to_cap.min(to_mean) < span {
                    return level + to_cap.min(to_mean).max(0.0);
                }
                level = breakpoint.at;
                mean += following * span;
            }
            followers += if breakpoint.releases {
                released
            } else {
                breakpoint.probability
            };
        }
        level
    }

    /// The mean and variance at a level.
    pub fn moments(&self, level: f64, Release { released, held }: Release) -> (f64, f64) {
        let pooled = level > self.budget;
        let groups = || {
            let own = (0..self.least.len()).filter(move |&scenario| !(pooled && self.releasable[scenario]));
            let own = own.map(|scenario| (self.probabilities[scenario], self.cost(scenario, level)));
            own.chain(
                [(held, self.budget), (released, level)]
                    .into_iter()
                    .filter(move |_| pooled),
            )
        };
        let mean = level
            + groups()
                .map(|(probability, cost)| probability * (cost - level))
                .sum::<f64>();
        let variance: f64 = groups()
            .map(|(probability, cost)| probability * (cost - mean).powi(2))
            .sum();
        (mean, self.probabilities.variance_factor * variance)
    }

    fn cost(&self, scenario: usize, level: f64) -> f64 {
        level.min(self.upper_bounds[scenario]).max(self.least[scenario])
    }

    pub fn releasable(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.least.len()).filter(|&scenario| self.releasable[scenario])
    }

    /// Each scenario's cost at a level, with these scenarios released.
    pub fn costs(&self, level: f64, released: impl Iterator<Item = usize>) -> Vec<f64> {
        let mut costs: Vec<f64> = (0..self.least.len())
            .map(|scenario| self.cost(scenario, level))
            .collect();
        released.for_each(|scenario| costs[scenario] = level.max(self.least[scenario]));
        costs
    }
}
