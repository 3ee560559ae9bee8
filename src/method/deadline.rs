//! When a whole command must end, and the part of that time which the work in hand may use.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Its clones share one clock. The default never comes.
#[derive(Debug, Clone, Default)]
pub struct Deadline {
    end: Option<Instant>,
    /// When the innermost [`TimeShare`] ends.
    share_end: Arc<Mutex<Option<Instant>>>,
}

/// While this lives, searches stop at its end. Whatever time they leave goes to the work that follows.
#[must_use]
pub struct TimeShare {
    deadline: Deadline,
    outer_end: Option<Instant>,
}

impl Deadline {
    pub fn at(end: Option<Instant>) -> Self {
        Self { end, share_end: Arc::new(Mutex::new(end)) }
    }

    fn share_end(&self) -> MutexGuard<'_, Option<Instant>> {
        self.share_end.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The time that the work in hand may still use.
    pub fn left_of_share(&self) -> Option<Duration> {
        self.share_end().map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// The time until the command must end.
    pub fn left(&self) -> Option<Duration> {
        self.end.map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// Gives the next piece of work one of so many equal parts of the time that is left of the present share.
    pub fn share_among(&self, parts: usize) -> TimeShare {
        let now = Instant::now();
        let mut share_end = self.share_end();
        let outer_end = *share_end;
        *share_end = outer_end.map(|end| now + end.saturating_duration_since(now).div_f64(parts.max(1) as f64));
        TimeShare { deadline: self.clone(), outer_end }
    }
}

impl Drop for TimeShare {
    fn drop(&mut self) {
        *self.deadline.share_end() = self.outer_end;
    }
}
