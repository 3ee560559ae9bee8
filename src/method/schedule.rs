//! How many steps an ascent of prices takes, and how large they are.

use std::time::Instant;

use crate::monitor::Cancellation;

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
    pub fn size_of(&self, step: usize) -> f32 {
        let shrunk = ((step as f32 / self.steps as f32 - HELD_SHARE) / (1.0 - HELD_SHARE)).max(0.0);
        self.first_size * (self.last_size / self.first_size).powf(shrunk)
    }
}
