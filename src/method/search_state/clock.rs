//! When a search must stop.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::state::SearchState;
use std::sync::atomic::Ordering::Relaxed;

/// A design within this gap is good enough to stop at.
const GOOD_GAP: f64 = 0.02;

impl SearchState {
    /// Lets the search go on for this long, whatever its deadline, unless it comes near a good design sooner.
    pub fn begin_grace(&mut self, length: Duration) {
        self.grace = Some(Instant::now() + length);
    }

    /// Tells the patience and the grace how wide the gap is. `solves` counts all the LPs so far.
    pub fn note_progress(&mut self, gap: f64, solves: usize) {
        self.patience.note_progress(gap, solves);
        if gap <= GOOD_GAP {
            self.grace = None;
        }
    }

    /// The time after which no more work is begun.
    pub fn stop_at(&self) -> Option<Instant> {
        let deadline = self.deadline?;
        let end = self.grace.map_or(deadline, |grace| deadline.max(grace));
        Some(end.checked_sub(self.costing_time).unwrap_or_else(Instant::now))
    }

    /// Whether this share of the time from `start` to the stop has gone.
    pub fn has_used(&self, share: f64, start: Instant) -> bool {
        let Some(end) = self.stop_at() else {
            return false;
        };
        start.elapsed() >= end.saturating_duration_since(start).mul_f64(share)
    }

    /// Whether the search has run out of time or of steps. It fails if the user has cancelled.
    pub fn out_of_time(&self) -> Result<bool> {
        self.cancellation.check()?;
        let steps_left = self.steps_left.as_ref().filter(|_| self.incumbent.is_some());
        let has_no_step =
            steps_left.is_some_and(|left| left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err());
        Ok(has_no_step || self.patience.is_over() || self.stop_at().is_some_and(|end| Instant::now() >= end))
    }
}
