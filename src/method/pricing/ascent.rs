//! Raises the Lagrangian bound by primal-dual steps (Chambolle and Pock, 2011).
//!
//! Plain subgradient steps zigzag, as a small change of prices opens or shuts a whole site. Here each site is open by a
//! share that follows its value gradually, and the prices follow what those shares leave lacking.

use std::time::Instant;

use super::lagrangian::LagrangianFunction;
use super::primal_step::Iterate;
use crate::monitor::Cancellation;
use crate::tolerances::BEYOND_AIM;

/// An ascent from prices that are near their best takes this many steps, which shrink from the first size to the last.
const USUAL_STEPS: usize = 30;
const USUAL_FIRST_SIZE: f32 = 0.12;
const USUAL_LAST_SIZE: f32 = 0.005;
/// An ascent from prices that are far off starts with steps of this size.
const LARGEST_SIZE: f32 = 0.3;
/// Steps keep their first size for this share of the way.
const HELD_SHARE: f32 = 0.3;
/// The first steps are at most this many times as large as the gap.
const SIZE_PER_GAP: f64 = 10.0;
/// However narrow the gap is, steps keep this share of their usual size.
const LEAST_SIZE_SHARE: f64 = 0.2;
/// The fractional design is a running mean, in which the latest step has this share.
const LATEST_SHARE: f32 = 0.2;

pub struct AscentResult {
    pub iterate: Iterate,
    /// The highest value that the function took. It isn't certified.
    pub bound: f64,
}

/// How an ascent goes.
#[derive(Clone, Copy)]
pub struct StepSchedule<'c> {
    /// The ascent stops once its bound is beyond this.
    pub aim: f64,
    pub steps: usize,
    /// The size of the first steps and of the last, as shares of the prices' lead over the cheapest deliveries.
    pub first_size: f32,
    pub last_size: f32,
    pub deadline: Option<Instant>,
    pub cancellation: &'c Cancellation,
}

impl<'c> StepSchedule<'c> {
    /// The schedule for prices that are near their best.
    pub fn usual(cancellation: &'c Cancellation, deadline: Option<Instant>) -> Self {
        Self {
            aim: f64::INFINITY,
            steps: USUAL_STEPS,
            first_size: USUAL_FIRST_SIZE,
            last_size: USUAL_LAST_SIZE,
            deadline,
            cancellation,
        }
    }

    pub fn with_aim(self, aim: f64) -> Self {
        Self { aim, ..self }
    }

    pub fn with_steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    /// The schedule for prices that may have far to go.
    pub fn starting_large(self, steps: usize) -> Self {
        Self {
            steps,
            first_size: LARGEST_SIZE,
            ..self
        }
    }

    /// A longer ascent ends with smaller steps, and so comes closer.
    pub fn stretched_to(self, steps: usize) -> Self {
        Self {
            steps,
            last_size: self.last_size * self.steps as f32 / steps as f32,
            ..self
        }
    }

    /// Steps jitter the bound in proportion to their size, so a narrow gap takes small ones. `gap` is a share of the
    /// lead.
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
        let deadline = self
            .deadline
            .map(|end| now + end.saturating_duration_since(now).mul_f64(share));
        Self { deadline, ..self }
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
