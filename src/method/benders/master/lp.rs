//! What the master problem needs of an LP solver.

use anyhow::Result;

use crate::method::cuts::AggregatedCut;
use crate::tolerances::SHORTEST_ROW;

/// Minimises a last column, `v`, over decisions between 0 and 1. A solver's arithmetic isn't trusted: the
/// bound that it returns is recomputed from its multipliers by weak duality.
pub trait MasterLp: Send {
    /// Adds `rate × v − (the cut without its constant) ≥ rhs`. Rows that lie idle may be dropped again.
    fn add_row(&mut self, cut: &AggregatedCut, rate: f64, rhs: f64);

    /// With `v` from 0 to `top`. `None` only when the rows are proven to leave no point in the region.
    fn solve(&mut self, region: &[Option<bool>], top: f64) -> Result<Option<MasterOptimum>>;
}

pub struct MasterOptimum {
    pub point: Vec<f64>,
    pub bound: f64,
    /// Moving a column off its bound by one raises the bound by the size of this.
    pub reduced_costs: Vec<f64>,
}

/// The columns' lower and upper bounds.
pub struct ColumnBounds {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl ColumnBounds {
    pub fn of(region: &[Option<bool>], top: f64) -> Self {
        let end = |free: bool, last: f64| {
            region
                .iter()
                .map(|fixed| fixed.unwrap_or(free).into())
                .chain([last])
                .collect()
        };
        Self {
            lower: end(false, 0.0),
            upper: end(true, top),
        }
    }

    /// The least of `costs · x` within the bounds.
    pub fn least(&self, costs: &[f64]) -> f64 {
        let ends = self.lower.iter().zip(&self.upper);
        costs
            .iter()
            .zip(ends)
            .map(|(cost, (lower, upper))| (cost * lower).min(cost * upper))
            .sum()
    }

    /// `bound` and `reduced_costs` are the Lagrangian's.
    pub fn optimum(&self, point: &[f64], (bound, reduced_costs): (f64, Vec<f64>)) -> MasterOptimum {
        let within = |((value, lower), upper): ((&f64, &f64), &f64)| value.max(*lower).min(*upper);
        let point = point.iter().zip(&self.lower).zip(&self.upper).map(within).collect();
        MasterOptimum {
            point,
            bound: bound.max(0.0),
            reduced_costs,
        }
    }
}

/// What a row is divided by, so that one tolerance fits all.
pub fn row_length(sum_of_squares: f64, rhs: f64) -> f64 {
    sum_of_squares
        .sqrt()
        .max(rhs.abs() * SHORTEST_ROW)
        .max(f64::MIN_POSITIVE)
}
