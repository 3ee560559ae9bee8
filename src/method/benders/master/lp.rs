//! What the master problem needs of an LP solver.

use anyhow::Result;

use crate::method::cuts::AggregatedCut;
use crate::tolerances::{MASTER_FEASIBILITY, SHORTEST_ROW};

/// Minimises a last column, `v`, over decisions between 0 and 1. A solver's arithmetic isn't trusted: the
/// bound that it returns is recomputed from its multipliers by weak duality.
pub trait MasterLp: Send {
    /// Adds `rate × v − (the cut without its constant) ≥ rhs`. Rows that lie idle may be dropped again.
    fn add_row(&mut self, cut: &AggregatedCut, rate: f64, rhs: f64);

    /// Solves with `v` from 0 to `top`. Returns `None` only when the rows are proven to leave no point in the region.
    fn solve(&mut self, region: &[Option<bool>], top: f64) -> Result<Option<MasterOptimum>>;
}

pub struct MasterOptimum {
    pub point: Vec<f64>,
    pub bound: f64,
    /// Moving a column off its bound by one raises the bound by the size of this.
    pub reduced_costs: Vec<f64>,
}

/// The bound that some multipliers of the rows prove, and the columns' costs under them.
pub struct Lagrangian {
    bound: f64,
    reduced_costs: Vec<f64>,
}

impl Lagrangian {
    /// Whether the multipliers, taken with an objective of 0, show that no point keeps the rows.
    pub fn proves_empty(&self) -> bool {
        self.bound > MASTER_FEASIBILITY / 2.0
    }
}

/// The columns' lower and upper bounds.
pub struct ColumnBounds {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl ColumnBounds {
    /// The bounds of a region's decisions, and of a last column that runs from 0 to `top`.
    pub fn of(region: &[Option<bool>], top: f64) -> Self {
        let lower = region.iter().map(|fixed| f64::from(fixed.unwrap_or(false)));
        let upper = region.iter().map(|fixed| f64::from(fixed.unwrap_or(true)));
        Self {
            lower: lower.chain([0.0]).collect(),
            upper: upper.chain([top]).collect(),
        }
    }

    fn ranges(&self) -> impl Iterator<Item = (&f64, &f64)> {
        self.lower.iter().zip(&self.upper)
    }

    /// Minimises `constant + reduced_costs · x` within the bounds.
    pub fn lagrangian(&self, constant: f64, reduced_costs: Vec<f64>) -> Lagrangian {
        let terms = reduced_costs.iter().zip(self.ranges());
        let least: f64 = terms
            .map(|(cost, (lower, upper))| (cost * lower).min(cost * upper))
            .sum();
        Lagrangian {
            bound: constant + least,
            reduced_costs,
        }
    }

    /// A solver's point, brought within the bounds, with the bound that its multipliers prove.
    pub fn optimum(&self, point: &[f64], lagrangian: Lagrangian) -> MasterOptimum {
        let values = point.iter().zip(self.ranges());
        MasterOptimum {
            point: values
                .map(|(value, (&lower, &upper))| value.max(lower).min(upper))
                .collect(),
            bound: lagrangian.bound.max(0.0),
            reduced_costs: lagrangian.reduced_costs,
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
