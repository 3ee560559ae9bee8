//! Raises the Lagrangian bound by primal-dual steps (Chambolle and Pock, 2011).
//!
//! Plain subgradient steps zigzag, as a small change of prices opens or shuts a whole site. Here each site is open by a
//! share that follows its value gradually, and the prices follow what those shares leave lacking.

use std::time::Instant;

use super::lagrangian::LagrangianFunction;
use super::primal_step::{FractionalDesign, Iterate};
use crate::monitor::Cancellation;
use crate::tolerances::BEYOND_AIM;

/// An ascent from prices that are near their best takes this many steps, from the first of these sizes to the second.
const USUAL_STEPS: usize = 30;
const USUAL_SIZES: (f32, f32) = (0.12, 0.005);
/// One from prices that are far off starts with steps of this size.
const LARGEST_SIZE: f32 = 0.3;
/// Steps keep their first size for this share of the way.
const HELD_SHARE: f32 = 0.3;
/// The first steps are at most this many times as large as the gap, but no less than the next share of their usual size.
const SIZE_PER_GAP: f64 = 10.0;
const LEAST_SIZE_SHARE: f64 = 0.2;
/// The fractional design is a running mean, in which the latest step has this share.
const LATEST_SHARE: f32 = 0.2;

pub struct AscentResult {
    pub iterate: Iterate,
    /// It isn't certified.
    pub bound: f64,
}

/// How an ascent goes.
#[derive(Clone, Copy)]
pub struct StepSchedule<'c> {
    /// A bound that is high enough.
    pub aim: f64,
    pub steps: usize,
    /// The size of the first steps and of the last, as shares of the prices' lead over the cheapest deliveries.
    pub first_size: f32,
    pub last_size: f32,
    pub deadline: Option<Instant>,
    pub cancellation: &'c Cancellation,
}

impl<'c> StepSchedule<'c> {
    /// For prices that are near their best.
    pub fn usual(cancellation: &'c Cancellation, deadline: Option<Instant>) -> Self {
        Self {
            aim: f64::INFINITY,
            steps: USUAL_STEPS,
            first_size: USUAL_SIZES.0,
            last_size: USUAL_SIZES.1,
            deadline,
            cancellation,
        }
    }

    /// For prices that may have far to go.
    pub fn at_first(self, steps: usize) -> Self {
        Self {
            steps,
            first_size: LARGEST_SIZE,
            ..self
        }
    }

    /// A longer ascent ends with smaller steps, and so comes closer.
    pub fn at_length(self, steps: usize) -> Self {
        Self {
            steps,
            last_size: self.last_size * self.steps as f32 / steps as f32,
            ..self
        }
    }

    /// Steps jitter the bound in proportion to their size, so a narrow gap takes small ones. `gap` is a share of the lead.
    pub fn for_gap(self, gap: f64) -> Self {
        let share = (SIZE_PER_GAP * gap / f64::from(self.first_size)).clamp(LEAST_SIZE_SHARE, 1.0) as f32;
        Self {
            first_size: share * self.first_size,
            last_size: share * self.last_size,
            ..self
        }
    }

    pub fn with_share_of_time(self, share: f64) -> Self {
        let now = Instant::now();
        Self {
            deadline: self
                .deadline
                .map(|end| now + end.saturating_duration_since(now).mul_f64(share)),
            ..self
        }
    }

    pub fn is_late(&self) -> bool {
        self.cancellation.is_requested() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Steps keep their size for part of the way. Then they shrink, which takes the jitter out of the prices.
    fn size_of(&self, step: usize) -> f32 {
        let shrunk = ((step as f32 / self.steps as f32 - HELD_SHARE) / (1.0 - HELD_SHARE)).max(0.0);
        self.first_size * (self.last_size / self.first_size).powf(shrunk)
    }
}

pub fn ascend(
    lagrangian: &mut LagrangianFunction,
    allowed: &[u32],
    start: &Iterate,
    schedule: StepSchedule,
) -> AscentResult {
    let patterns = &lagrangian.problem.patterns;
    let mut fractional = FractionalDesign {
        shares: vec![0.0; patterns.list.len()],
        row_prices: start.fractional.row_prices.clone(),
    };
    for own in patterns.by_unit(allowed) {
        // What a unit had of patterns that are no longer allowed goes to the others alike.
        let lost = (1.0 - own.iter().map(|&it| start.fractional.shares[it as usize]).sum::<f32>()) / own.len() as f32;
        own.iter()
            .for_each(|&it| fractional.shares[it as usize] = start.fractional.shares[it as usize] + lost.max(0.0));
    }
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
        let value = lagrangian.respond(&mut fractional, size);
        let blend = LATEST_SHARE.max(1.0 / step as f32);
        let means = best.iterate.fractional.shares.iter_mut();
        means
            .zip(&fractional.shares)
            .for_each(|(mean, share)| *mean += blend * (share - *mean));
        if value > best.bound {
            best.bound = value;
            best.iterate.fractional.row_prices.clone_from(&fractional.row_prices);
            lagrangian.relaxation.save_prices(&mut best.iterate.prices);
        }
        if best.bound >= schedule.aim + BEYOND_AIM * best.bound.abs() || schedule.is_late() || step == schedule.steps {
            break;
        }
        // The prices answer to where the shares are heading, which damps the swings between the two.
        ahead
            .iter_mut()
            .zip(&fractional.shares)
            .for_each(|(before, now)| *before = 2.0 * now - *before);
        lagrangian.adjust(&ahead, size);
    }
    best
}
