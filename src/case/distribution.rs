//! What is random in a case, and how standard normal draws become its values.

use std::f64::consts::SQRT_2;

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use statrs::function::erf::erfc;

use super::{PeriodId, ProductId, Subject};
use crate::tolerances::CORRELATION_ROUNDING;

/// A distribution's shape. Means and deviations are those of the value itself, and not of its logarithm. Without a
/// mean, the table's value is the mean.
#[derive(Debug, Clone, Copy)]
pub enum Law {
    Normal { mean: Option<f64>, deviation: f64 },
    Lognormal { mean: Option<f64>, deviation: f64 },
    Uniform { min: f64, max: f64 },
    Triangular { min: f64, mode: f64, max: f64 },
}

pub fn normal_cdf(score: f64) -> f64 {
    0.5 * erfc(-score / SQRT_2)
}

impl Law {
    /// The value at the same quantile as a standard normal `score`.
    fn at(self, score: f64, default_mean: f64) -> f64 {
        match self {
            Self::Normal { mean, deviation } => (mean.unwrap_or(default_mean) + deviation * score).max(0.0),
            Self::Lognormal { mean, deviation } => {
                let mean = mean.unwrap_or(default_mean);
                let log_variance = (deviation / mean).powi(2).ln_1p();
                if log_variance.is_finite() {
                    mean * (log_variance.sqrt() * score - log_variance / 2.0).exp()
                } else {
                    0.0
                }
            }
            Self::Uniform { min, max } => min + (max - min) * normal_cdf(score),
            Self::Triangular { min, mode, max } => {
                let below = normal_cdf(score) * (max - min);
                if below < mode - min {
                    min + (below * (mode - min)).sqrt()
                } else {
                    let above = max - min - below;
                    (max - (above * (max - mode)).sqrt()).max(min)
                }
            }
        }
    }

    /// Whether the table's value is its mean.
    pub fn centres_on_table(self) -> bool {
        matches!(
            self,
            Self::Normal { mean: None, .. } | Self::Lognormal { mean: None, .. }
        )
    }
}

#[derive(Debug, Clone)]
pub struct Distribution {
    /// The parameter that it draws, among those of its cells' subjects.
    pub column: &'static str,
    pub shape: Law,
    /// The draw multiplies the table's value rather than replacing it.
    pub relative: bool,
    /// The correlation between any two of its values in one period.
    pub correlation: f64,
    /// The correlation between a value and itself in the next period.
    pub period_correlation: f64,
    /// The share by which its values rise with each period after the first.
    pub growth: f64,
    /// Whether it applies in each period.
    pub periods: Vec<bool>,
    /// The site or lane, and the product, of each value. Never empty.
    pub cells: Vec<(Subject, ProductId)>,
}

impl Distribution {
    /// The value that a standard normal `score` gives a cell whose table has `in_table`.
    pub fn value(&self, score: f64, in_table: f64, period: PeriodId) -> f64 {
        if in_table.is_infinite() && (self.relative || self.shape.centres_on_table()) {
            return in_table;
        }
        let drawn = if self.relative {
            in_table * self.shape.at(score, 1.0)
        } else if in_table < 0.0 && self.shape.centres_on_table() {
            // A gate fee or a cost of disposal varies as its size would, and keeps its sign.
            -self.shape.at(score, -in_table)
        } else {
            self.shape.at(score, in_table)
        };
        drawn * (1.0 + self.growth).powi(period.0 as i32)
    }

    /// The variance of the average of its scores. Negative where the correlation is impossible.
    pub fn variance_of_average(&self) -> f64 {
        let count = self.cells.len() as f64;
        (1.0 + (count - 1.0) * self.correlation) / count
    }
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

/// The lower Cholesky factor of a covariance matrix; `None` if no random variables have that covariance.
fn cholesky(size: usize, covariance: impl Fn(usize, usize) -> f64) -> Option<Vec<Vec<f64>>> {
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for index in 0..size {
        let mut row = Vec::new();
        for (earlier, earlier_row) in factor.iter().enumerate() {
            let unexplained = covariance(earlier, index) - dot(&row, earlier_row);
            let pivot = earlier_row[earlier];
            if pivot == 0.0 && unexplained.abs() > CORRELATION_ROUNDING {
                return None;
            }
            row.push(if pivot == 0.0 { 0.0 } else { unexplained / pivot });
        }
        let own_variance = covariance(index, index) - dot(&row, &row);
        if own_variance < -CORRELATION_ROUNDING {
            return None;
        }
        row.push(if own_variance > CORRELATION_ROUNDING {
            own_variance.sqrt()
        } else {
            0.0
        });
        factor.push(row);
    }
    Some(factor)
}

/// A Gaussian copula. Each distribution's scores are their average plus deviations that sum to zero, so
/// only the averages need a joint draw, however many values there are.
///
/// Over periods each score is autoregressive: a share of the one before, plus a shock that is just large
/// enough to keep every variance and correlation what it was.
#[derive(Debug, Clone, Default)]
pub struct Randomness {
    pub distributions: Vec<Distribution>,
    /// The Cholesky factor of the averages in the first period.
    first: Vec<Vec<f64>>,
    /// The Cholesky factor of the shocks to the averages in each later period.
    shocks: Vec<Vec<f64>>,
}

impl Randomness {
    /// `between` correlates each value of one distribution with each of another.
    /// None if no random variables can be correlated in that way.
    pub fn new(distributions: Vec<Distribution>, between: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let covariance = |a: usize, b: usize| {
            if a == b {
                distributions[a].variance_of_average()
            } else {
                between(a, b)
            }
        };
        let kept = |a: usize, b: usize| distributions[a].period_correlation * distributions[b].period_correlation;
        let first = cholesky(distributions.len(), covariance)?;
        let shocks = cholesky(distributions.len(), |a, b| covariance(a, b) * (1.0 - kept(a, b)))?;
        Some(Self {
            distributions,
            first,
            shocks,
        })
    }

    /// How many scores one period of a scenario has.
    pub fn width(&self) -> usize {
        self.distributions
            .iter()
            .map(|distribution| distribution.cells.len())
            .sum()
    }

    /// Appends one period's standard normal scores: one for each cell of each distribution, in order.
    /// Unless it is the first, `scores` must end with those of the period before.
    pub fn draw_scores(&self, period: PeriodId, random: &mut impl Rng, scores: &mut Vec<f64>) {
        let is_first = period == PeriodId::FIRST;
        let width = self.width();
        let mut normal = || -> f64 { random.sample(StandardNormal) };
        let factor = if is_first { &self.first } else { &self.shocks };
        let shared: Vec<f64> = factor.iter().map(|_| normal()).collect();
        for (distribution, weights) in self.distributions.iter().zip(factor) {
            let average = dot(weights, &shared);
            let start = scores.len();
            scores.extend(distribution.cells.iter().map(|_| normal()));
            let centre = scores[start..].iter().sum::<f64>() / distribution.cells.len() as f64;
            let kept = if is_first { 0.0 } else { distribution.period_correlation };
            let spread = ((1.0 - distribution.correlation) * (1.0 - kept * kept)).sqrt();
            for index in start..scores.len() {
                let before = if is_first { 0.0 } else { scores[index - width] };
                scores[index] = kept * before + average + spread * (scores[index] - centre);
            }
        }
    }
}
