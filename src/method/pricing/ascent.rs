//! Raises the Lagrangian bound by primal-dual steps (Chambolle and Pock, 2011).
//!
//! Plain subgradient steps zigzag, as a small change of prices opens or shuts a whole site. Here each site is open by a
//! share that follows its value gradually, and the prices follow what those shares leave lacking.

use super::lagrangian::LagrangianFunction;
use super::primal_step::Iterate;
use crate::method::schedule::StepSchedule;
use crate::tolerances::BEYOND_AIM;

/// The fractional design is a running mean, in which the latest step has this share.
const LATEST_SHARE: f32 = 0.2;

pub struct AscentResult {
    pub iterate: Iterate,
    /// The highest value that the function took. It isn't certified.
    pub bound: f64,
}

/// Looks for the prices that give the allowed patterns their highest bound.
pub fn ascend(
    lagrangian: &mut LagrangianFunction,
    allowed: &[u32],
    start: &Iterate,
    schedule: StepSchedule,
) -> AscentResult {
    let mut fractional = start.fractional.restricted_to(&lagrangian.problem.patterns, allowed);
    lagrangian.start(allowed, &start.prices, &fractional.shares);
    let iterate = Iterate {
        prices: start.prices.clone(),
        fractional: fractional.clone(),
    };
    let mut best = AscentResult {
        iterate,
        bound: f64::NEG_INFINITY,
    };
    for step in 1..=schedule.steps {
        let size = schedule.size_of(step);
        let mut ahead = fractional.shares.clone();
        let value = lagrangian.step_design(&mut fractional, size);
        let blend = LATEST_SHARE.max(1.0 / step as f32);
        for (mean, share) in best.iterate.fractional.shares.iter_mut().zip(&fractional.shares) {
            *mean += blend * (share - *mean);
        }
        if value > best.bound {
            best.bound = value;
            best.iterate.fractional.row_prices.clone_from(&fractional.row_prices);
            lagrangian.relaxation.save_prices(&mut best.iterate.prices);
        }
        let has_reached_aim = best.bound >= schedule.aim + BEYOND_AIM * best.bound.abs();
        if has_reached_aim || schedule.is_late() || step == schedule.steps {
            break;
        }
        // The prices answer to where the shares are heading, which damps the swings between the two.
        for (share_ahead, share) in ahead.iter_mut().zip(&fractional.shares) {
            *share_ahead = 2.0 * share - *share_ahead;
        }
        lagrangian.step_prices(&ahead, size);
    }
    best
}
