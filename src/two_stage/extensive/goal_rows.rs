//! The units of a model's objectives, and the goal rows that tie them to `w`.

use crate::objectives::{Caps, Point, SPREAD, Spread, Target};
use crate::program::Column;
use crate::tolerances::{ABOVE_ANY_COST, LEAST_DEVIATION, LEAST_SLOPE};
use crate::two_stage::magnitudes::Magnitudes;

/// No slope on `w`, and no bound on it, is further above 1 than a solver's tolerances can bear.
const WIDEST_SCALE: f64 = 1e3;
/// Risk rows are in percent, to be of the same size as the money rows.
pub const PERCENT: f64 = 0.01;

/// A known plan, around which a model is scaled. Only plans as good or better stay feasible.
#[derive(Debug, Clone, Copy)]
pub struct Anchor {
    pub point: Point,
    /// The excess over its caps that is allowed, so that rounding can't cut it off.
    pub margin: f64,
}

/// How a model's objective measures a target: `w = origin + step × objective`.
#[derive(Debug, Clone, Copy)]
pub struct Gauge {
    pub origin: f64,
    pub step: f64,
}

/// The goal rows in a program's units: `objective − slope × w ≤ rhs`. A row whose `rhs` is infinite is left out.
pub struct GoalRows {
    pub w: Column,
    pub slopes: [f64; 3],
    pub rhs: [f64; 3],
    pub gauge: Gauge,
}

/// The caps that every feasible point of a model keeps, in the case's units.
pub fn caps_of(target: &Target, anchor: Option<Anchor>) -> Caps {
    let Some(Anchor { point, margin }) = anchor else {
        return target.caps(f64::INFINITY);
    };
    let mut caps = target.near_on_w(point, margin);
    if target.spread == Spread::Variance {
        caps[SPREAD] = caps[SPREAD].max((LEAST_DEVIATION * point.size()).powi(2));
    }
    caps
}

/// A value for each objective in a model's units, where one unit of its money is `money` of the case's.
fn in_model_units(target: &Target, money: f64, values: [f64; 3]) -> [f64; 3] {
    let [mean, spread, risk] = values;
    let spread_unit = if target.spread == Spread::Variance {
        money * money
    } else {
        money
    };
    [mean / money, spread / spread_unit, risk / PERCENT]
}

/// The weight of each objective in a model's units, which is 0 for one without a goal.
fn weights_of(target: &Target, money: f64) -> [f64; 3] {
    let weights = target.aims.map(|aim| aim.map_or(0.0, |aim| aim.weight));
    in_model_units(target, money, weights)
}

/// Values that no plan's objectives reach, in the case's units.
fn unreachable_values(target: &Target, magnitudes: &Magnitudes) -> [f64; 3] {
    let most_cost = magnitudes.most_cost * ABOVE_ANY_COST;
    let widest = magnitudes.widest_difference() * ABOVE_ANY_COST;
    let most_spread = if target.spread == Spread::Variance {
        widest * widest
    } else {
        most_cost
    };
    [most_cost, most_spread, 1.0]
}

impl GoalRows {
    /// The rows of a model of which no plan is known. The slopes are scaled to lie around 1.
    pub fn unanchored(target: &Target, money: f64) -> Self {
        let weights = weights_of(target, money);
        let mut positive: Vec<f64> = weights.into_iter().filter(|&weight| weight > 0.0).collect();
        positive.sort_by(f64::total_cmp);
        let step = match positive[..] {
            [median] | [_, median, _] => 1.0 / median,
            [low, high] => 1.0 / (low * high).sqrt(),
            _ => 1.0,
        };
        Self {
            w: Column::free("w"),
            slopes: weights.map(|weight| weight * step),
            rhs: in_model_units(target, money, target.caps(0.0)),
            gauge: Gauge { origin: 0.0, step },
        }
    }

    /// The rows of a model that only has to find plans at least as good as its anchor.
    pub fn anchored(target: &Target, magnitudes: &Magnitudes, money: f64, anchor: Anchor) -> Self {
        let weights = weights_of(target, money);
        let known_w = target.attainment(anchor.point.values);
        let binding = target
            .weighted()
            .find(|(index, aim)| (anchor.point[*index] - aim.goal) / aim.weight >= known_w)
            .map(|(index, _)| index);
        // One step of the column moves the objective that binds the anchor by one of its units.
        let step = binding.map_or(1.0, |index| 1.0 / weights[index]);
        // The column's value at the anchor is chosen so that a solver's relative gap is about our gap on `w`.
        let top = (known_w.abs() / step).clamp(1.0, WIDEST_SCALE);
        // The column never exceeds `top`, so lowering a slope only relaxes its row.
        let slopes = weights.map(|weight| {
            let slope = weight * step;
            if slope < LEAST_SLOPE {
                0.0
            } else {
                slope.min(WIDEST_SCALE)
            }
        });

        let caps = in_model_units(target, money, caps_of(target, Some(anchor)));
        let unreachable = in_model_units(target, money, unreachable_values(target, magnitudes));
        // A row that can't bind at the anchor is left out, which also only relaxes the model.
        let rhs = std::array::from_fn(|index| {
            let can_bind = caps[index] < unreachable[index] || binding == Some(index);
            if can_bind {
                caps[index] - slopes[index] * top
            } else {
                f64::INFINITY
            }
        });
        Self {
            w: Column::within("w", f64::NEG_INFINITY, top),
            slopes,
            rhs,
            gauge: Gauge {
                origin: known_w - step * top,
                step,
            },
        }
    }

    /// Whether an objective has a row.
    pub fn limits(&self, objective: usize) -> bool {
        self.rhs[objective].is_finite()
    }
}
