//! The objectives, as functions of each scenario's total cost.

use std::sync::OnceLock;

use super::point::Point;
use super::target::{Spread, Target};
use crate::tolerances::{RISK_ROUNDING, SAME_RISK};

/// With more risks than this, they lie too close together to be worth listing.
const MOST_RISKS: usize = 1 << 14;

/// The scenarios' probabilities.
#[derive(Debug, Clone)]
pub struct Probabilities {
    values: Vec<f64>,
    /// What a variance is multiplied by: 1, or n / (n − 1) for a sample of n scenarios.
    pub variance_factor: f64,
    /// The index of the most probable scenario.
    likeliest: usize,
    /// Every total probability that a set of scenarios has, in ascending order. It is empty if there are too many.
    risks: OnceLock<Vec<f64>>,
}

impl Probabilities {
    pub fn new(probabilities: Vec<f64>, variance_factor: f64) -> Self {
        let by_probability = |&a: &usize, &b: &usize| probabilities[a].total_cmp(&probabilities[b]);
        let likeliest = (0..probabilities.len()).max_by(by_probability).unwrap_or(0);
        Self {
            values: probabilities,
            variance_factor,
            likeliest,
            risks: OnceLock::new(),
        }
    }

    /// The expected value of a function of the scenarios' values.
    pub fn expect(&self, values: &[f64], function: impl Fn(f64) -> f64) -> f64 {
        self.values
            .iter()
            .zip(values)
            .map(|(probability, &value)| probability * function(value))
            .sum()
    }

    pub fn mean(&self, costs: &[f64]) -> f64 {
        // Summing about one of the costs gives equal costs a variance of exactly 0.
        let centre = costs[self.likeliest];
        centre + self.expect(costs, |cost| cost - centre)
    }

    pub fn variance(&self, costs: &[f64]) -> f64 {
        let mean = self.mean(costs);
        self.variance_factor * self.expect(costs, |cost| (cost - mean).powi(2))
    }

    /// The probability that the cost exceeds the target's budget.
    pub fn risk(&self, costs: &[f64], target: &Target) -> f64 {
        let threshold = target.threshold();
        self.expect(costs, |cost| f64::from(cost > threshold)).min(1.0)
    }

    /// Risk moves in steps, so a cap between two of them is as strict as the lower one.
    pub fn highest_risk_within(&self, cap: f64) -> f64 {
        let risks = self.risks.get_or_init(|| self.list_risks());
        let count_within = risks.partition_point(|&risk| risk <= cap);
        if count_within == 0 {
            return cap;
        }
        let rounding = SAME_RISK * self.values.len() as f64;
        cap.min(risks[count_within - 1] + rounding)
    }

    fn list_risks(&self) -> Vec<f64> {
        let mut risks = vec![0.0];
        for probability in &self.values {
            // Each set of the earlier scenarios occurs once without this one, and once with it.
            let count_without = risks.len();
            risks.extend_from_within(..);
            for risk in &mut risks[count_without..] {
                *risk += probability;
            }
            risks.sort_by(f64::total_cmp);
            risks.dedup_by(|next, kept| *next - *kept < SAME_RISK);
            if risks.len() > MOST_RISKS || self.values.len() > MOST_RISKS / 4 {
                return Vec::new();
            }
        }
        risks
    }

    /// The least value that is exceeded with a probability of at most `risk`, or `None` if `risk` is 1.
    pub fn quantile(&self, values: &[f64], risk: f64) -> Option<f64> {
        let mut highest_first: Vec<(f64, f64)> = values.iter().copied().zip(self.values.iter().copied()).collect();
        highest_first.sort_unstable_by(|(a, _), (b, _)| b.total_cmp(a));
        let mut probability_so_far = 0.0;
        for (value, probability) in highest_first {
            probability_so_far += probability;
            if probability_so_far > risk + RISK_ROUNDING {
                return Some(value);
            }
        }
        None
    }

    /// Each scenario's share of the most expensive `1 − alpha` of outcomes.
    pub fn tail_weights(&self, costs: &[f64], alpha: f64) -> Vec<f64> {
        let mut highest_first: Vec<usize> = (0..costs.len()).collect();
        highest_first.sort_by(|&a, &b| costs[b].total_cmp(&costs[a]));
        let mut weights = vec![0.0; costs.len()];
        let mut left = 1.0_f64;
        for scenario in highest_first {
            weights[scenario] = left.min(self.values[scenario] / (1.0 - alpha));
            left -= weights[scenario];
        }
        weights
    }

    /// The mean of the most expensive `1 − alpha` of outcomes.
    pub fn cvar(&self, costs: &[f64], alpha: f64) -> f64 {
        let weights = self.tail_weights(costs, alpha);
        weights.iter().zip(costs).map(|(weight, cost)| weight * cost).sum()
    }

    pub fn point(&self, costs: &[f64], target: &Target) -> Point {
        let spread = match target.spread {
            Spread::Variance => self.variance(costs),
            Spread::Cvar => self.cvar(costs, target.alpha),
        };
        self.point_with(costs, spread, target)
    }

    /// The point of these costs, where their spread is already known or plays no part.
    pub fn point_with(&self, costs: &[f64], spread: f64, target: &Target) -> Point {
        // Unlike `any`, this has no branch, so the compiler can test several costs at once.
        let has_gains = costs.iter().fold(false, |found, &cost| found | (cost < 0.0));
        let gain = if has_gains {
            self.expect(costs, |cost| (-cost).max(0.0))
        } else {
            0.0
        };
        Point::new([self.mean(costs), spread, self.risk(costs, target)], gain)
    }
}

impl std::ops::Deref for Probabilities {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.values
    }
}
