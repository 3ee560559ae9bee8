//! A plan's place among the three objectives.

use crate::tolerances::SUM_ROUNDING;

// These index the values of a point, its caps and its aims.
pub const MEAN: usize = 0;
pub const SPREAD: usize = 1;
pub const RISK: usize = 2;

/// The most that the mean, the spread and the risk may be.
pub type Caps = [f64; 3];

/// A plan's mean, spread and risk.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub values: [f64; 3],
    /// The expected gain, counting a scenario with a positive cost as none.
    gain: f64,
}

impl Point {
    pub fn new(values: [f64; 3], gain: f64) -> Self {
        Self { values, gain }
    }

    /// The point of a plan whose scenarios' costs aren't at hand. Its size is then that of its mean.
    pub fn of(values: [f64; 3]) -> Self {
        Self {
            values,
            gain: (-values[MEAN]).max(0.0),
        }
    }

    /// A point with other values, for a plan of about the same size.
    pub fn with(self, values: [f64; 3]) -> Self {
        Self { values, ..self }
    }

    /// The expected absolute cost, which tolerances are shares of. The mean itself won't do, as gains
    /// and losses can cancel in it.
    pub fn size(self) -> f64 {
        (self.values[MEAN] + 2.0 * self.gain).abs()
    }

    /// Whether an amount of money is only the rounding of this plan's sums.
    pub fn is_rounding(self, money: f64) -> bool {
        money <= SUM_ROUNDING * self.size()
    }
}

impl std::ops::Index<usize> for Point {
    type Output = f64;

    fn index(&self, objective: usize) -> &f64 {
        &self.values[objective]
    }
}
