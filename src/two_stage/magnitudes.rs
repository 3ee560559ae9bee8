//! The sizes of a program's numbers: the units that scale it, and bounds that are valid big-Ms.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::program::Block;
use crate::tolerances::LOGARITHM_ROUNDING;

/// How much of the program's money and quantity one unit in a model stands for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub money: f64,
    pub quantity: f64,
}

impl Scale {
    /// The block in these units.
    pub fn apply(self, mut block: Block) -> Block {
        if self.money == 1.0 && self.quantity == 1.0 {
            return block;
        }
        for cost in &mut block.cost {
            *cost = *cost * self.quantity / self.money;
        }
        for upper in &mut block.upper {
            *upper /= self.quantity;
        }
        for rhs in &mut block.rhs {
            *rhs /= self.quantity;
        }
        for link in &mut block.links {
            link.coefficient /= self.quantity;
        }
        block
    }
}

/// Proofs rest on `most_cost` and `most_earned`, which are at least 0. The other fields only choose units, and say when
/// a solver's bound can't be trusted.
#[derive(Debug, Clone)]
pub struct Magnitudes {
    /// No allowed design's cheapest plan costs more in any scenario, the first stage included.
    /// Waste is never worth raising a scenario above that, either.
    pub most_cost: f64,
    /// In no plan and no scenario do the negative costs of both stages come to more.
    pub most_earned: f64,
    pub typical_quantity: f64,
    pub typical_unit_cost: f64,
    pub typical_total: f64,
    /// The largest quantity that is asked for, over the smallest.
    pub quantity_range: f64,
}

/// The greatest power of `base` that is at most `value`, to within rounding.
fn power_below(base: f64, value: f64) -> f64 {
    base.powi((value.log(base) + LOGARITHM_ROUNDING).floor() as i32)
}

/// A unit for a value: 1 if it lies in the `safe` range, and else the power of ten that brings it into the hundreds.
fn unit_unless_safe(value: f64, safe: Range<f64>) -> f64 {
    if safe.contains(&value) {
        1.0
    } else {
        power_below(10.0, value / 100.0)
    }
}

impl Magnitudes {
    /// No plan costs less in any scenario.
    pub fn least_cost(&self) -> f64 {
        // A plain minus sign would make −0 of 0.
        0.0 - self.most_earned
    }

    /// No two costs that a model need hold lie farther apart.
    pub fn widest_difference(&self) -> f64 {
        self.most_cost - self.least_cost()
    }

    /// No plan that costs at most `total` spends more than this on any one column.
    pub fn most_spent(&self, total: f64) -> f64 {
        total.max(0.0) + self.most_earned
    }

    /// The units of one scenario's LP. They are powers of two, which scale without rounding.
    pub fn scenario_scale(&self) -> Scale {
        let quantity = power_below(2.0, self.typical_quantity);
        Scale {
            money: power_below(2.0, self.typical_unit_cost / 16.0) * quantity,
            quantity,
        }
    }

    /// The units of a model with a column for each scenario's cost, which then lies in the hundreds.
    /// The size of a known plan is a better guide than the inputs.
    pub fn goal_scale(&self, known_size: Option<f64>) -> Scale {
        let total = known_size.filter(|&size| size > 0.0).unwrap_or(self.typical_total);
        Scale {
            money: power_below(10.0, total / 100.0),
            quantity: power_below(10.0, self.typical_quantity),
        }
    }

    /// The units of the least-mean model, which are the program's own wherever solvers can take them.
    pub fn mean_scale(&self) -> Scale {
        let quantity = unit_unless_safe(self.typical_quantity, 1.0..1e4);
        Scale {
            money: unit_unless_safe(self.typical_unit_cost * quantity, 0.1..1e6),
            quantity,
        }
    }
}
