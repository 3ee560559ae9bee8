//! Whether a point keeps its caps, and the search for the tightest caps that one can.

use crate::objectives::{Caps, MEAN, Point, RISK, SPREAD, Target};
use crate::tolerances::{FIGURE_ROUNDING, ON_DEVIATION_LIMIT, ON_LIMIT, RISK_ROUNDING};

/// The two neighbouring values between which `holds` turns true; it holds at `high` and not at `low`.
pub fn turning_point(low: f64, high: f64, precision: f64, mut holds: impl FnMut(f64) -> bool) -> (f64, f64) {
    // Floats are in the order of their bit patterns, once those of negative ones are flipped. Halving the
    // distance between patterns takes at most 64 steps over any range.
    let flip = |bits: i64| if bits < 0 { i64::MIN.wrapping_sub(bits) } else { bits };
    let (rank, value) = (
        |value: f64| flip(value.to_bits() as i64),
        |rank: i64| f64::from_bits(flip(rank) as u64),
    );
    let mut low = rank(low);
    let mut high = rank(high);
    while high.saturating_sub(low) > 1 && value(high) - value(low) > precision * value(high).abs().min(f64::MAX) {
        let middle = low.midpoint(high);
        if holds(value(middle)) {
            high = middle
        } else {
            low = middle
        }
    }
    (value(low), value(high))
}

/// Whether the mean or the spread keeps its cap.
pub fn keeps(target: &Target, index: usize, point: Point, cap: f64) -> bool {
    let own_share = || target.in_money(index, point[index]) / point.size();
    point[index] <= cap
        || target.overshoot(index, point, cap) <= ON_LIMIT.min(FIGURE_ROUNDING + ON_DEVIATION_LIMIT * own_share())
}

pub fn meets(target: &Target, point: Point, caps: Caps) -> bool {
    [MEAN, SPREAD]
        .iter()
        .all(|&index| keeps(target, index, point, caps[index]))
        && point[RISK] <= caps[RISK] + RISK_ROUNDING
}
