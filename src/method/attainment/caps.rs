//! Whether a point keeps its caps, and the search for the tightest caps that one can.

use crate::objectives::{Caps, MEAN, Point, RISK, SPREAD, Target};
use crate::tolerances::{FIGURE_ROUNDING, ON_DEVIATION_LIMIT, ON_LIMIT, RISK_ROUNDING};

/// Floats are in the order of their bit patterns, once those of negative ones are flipped. Flipping is its own inverse.
fn flip_if_negative(bits: i64) -> i64 {
    if bits < 0 { i64::MIN.wrapping_sub(bits) } else { bits }
}

/// Bisects for where `holds` turns true, given that it holds at `high` and not at `low`. Returns the highest value at
/// which it was found not to hold, which lies within a share of `precision` of one at which it does.
pub fn turning_point(low: f64, high: f64, precision: f64, mut holds: impl FnMut(f64) -> bool) -> f64 {
    // Halving the distance between bit patterns takes at most 64 steps over any range.
    let rank = |value: f64| flip_if_negative(value.to_bits() as i64);
    let value = |rank: i64| f64::from_bits(flip_if_negative(rank) as u64);
    let mut low = rank(low);
    let mut high = rank(high);
    while high.saturating_sub(low) > 1 && value(high) - value(low) > precision * value(high).abs().min(f64::MAX) {
        let middle = low.midpoint(high);
        if holds(value(middle)) {
            high = middle;
        } else {
            low = middle;
        }
    }
    value(low)
}

/// Whether the mean or the spread keeps its cap.
pub fn keeps(target: &Target, index: usize, point: Point, cap: f64) -> bool {
    if point[index] <= cap {
        return true;
    }
    let own_share = target.in_money(index, point[index]) / point.size();
    let tolerance = ON_LIMIT.min(FIGURE_ROUNDING + ON_DEVIATION_LIMIT * own_share);
    target.overshoot(index, point, cap) <= tolerance
}

/// Whether a point keeps all three caps.
pub fn meets(target: &Target, point: Point, caps: Caps) -> bool {
    keeps(target, MEAN, point, caps[MEAN])
        && keeps(target, SPREAD, point, caps[SPREAD])
        && point[RISK] <= caps[RISK] + RISK_ROUNDING
}
