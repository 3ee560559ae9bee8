//! When a whole command must end, and the part of that time which the work in hand may use.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Searches leave this share of a command's time for making, checking and printing the last plan.
const KEPT_FOR_THE_END: f64 = 0.05;

#[derive(Debug, Clone, Copy)]
struct Clock {
    length: Duration,
    /// No work is begun after this.
    end: Instant,
    /// When the innermost [`TimeShare`] ends.
    share_end: Instant,
}

impl Clock {
    fn starting(start: Instant, length: Duration) -> Option<Self> {
        let end = start.checked_add(length.mul_f64(1.0 - KEPT_FOR_THE_END))?;
        Some(Self {
            length,
            end,
            share_end: end,
        })
    }

    /// This clock with its share cut down to a fraction of what is left of it.
    fn narrowed_to(self, fraction: f64) -> Self {
        let now = Instant::now();
        let left = self.share_end.saturating_duration_since(now);
        Self {
            share_end: now + left.mul_f64(fraction.clamp(0.0, 1.0)),
            ..self
        }
    }
}

/// The time by which a command must end. Clones share one clock, and the default deadline never comes.
#[derive(Debug, Clone, Default)]
pub struct Deadline(Arc<Mutex<Option<Clock>>>);

/// While this lives, searches stop at its end. Whatever time they leave goes to the work that follows.
#[must_use]
pub struct TimeShare {
    deadline: Deadline,
    /// The clock as it was before, which is put back when this share is dropped.
    outer: Option<Clock>,
}

impl Deadline {
    pub fn after(start: Instant, length: Option<Duration>) -> Self {
        let clock = length.and_then(|length| Clock::starting(start, length));
        Self::with_clock(clock)
    }

    fn with_clock(clock: Option<Clock>) -> Self {
        Self(Arc::new(Mutex::new(clock)))
    }

    fn clock(&self) -> MutexGuard<'_, Option<Clock>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives the whole time again, to work that has waited for a person.
    pub fn restart(&self) {
        let mut clock = self.clock();
        *clock = clock.and_then(|clock| Clock::starting(Instant::now(), clock.length));
    }

    /// The time that the work in hand may still use.
    pub fn left_of_share(&self) -> Option<Duration> {
        self.clock()
            .map(|clock| clock.share_end.saturating_duration_since(Instant::now()))
    }

    /// The time until the command must end.
    pub fn left(&self) -> Option<Duration> {
        self.clock()
            .map(|clock| clock.end.saturating_duration_since(Instant::now()))
    }

    pub fn has_passed(&self) -> bool {
        self.left() == Some(Duration::ZERO)
    }

    pub fn is_share_spent(&self) -> bool {
        self.left_of_share() == Some(Duration::ZERO)
    }

    /// Gives the next piece of work this fraction of the time that is left of the present share.
    pub fn share(&self, fraction: f64) -> TimeShare {
        let mut clock = self.clock();
        let outer = *clock;
        *clock = outer.map(|outer| outer.narrowed_to(fraction));
        TimeShare {
            deadline: self.clone(),
            outer,
        }
    }

    /// Gives the next piece of work one of so many equal parts of the time that is left of the present share.
    pub fn share_among(&self, parts: usize) -> TimeShare {
        self.share(1.0 / parts.max(1) as f64)
    }

    /// A fraction of the present share on a clock of its own, for work that runs beside other work.
    pub fn split_off(&self, fraction: f64) -> Self {
        let clock = self.clock().map(|outer| outer.narrowed_to(fraction));
        Self::with_clock(clock)
    }
}

impl Drop for TimeShare {
    fn drop(&mut self) {
        *self.deadline.clock() = self.outer;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    fn hours_left(deadline: &Deadline) -> f64 {
        (deadline.left_of_share().unwrap().div_duration_f64(HOUR) / (1.0 - KEPT_FOR_THE_END)).round()
    }

    #[test]
    fn shares_nest_and_give_back_what_they_leave() {
        let deadline = Deadline::after(Instant::now(), Some(1200 * HOUR));
        {
            let _first = deadline.share_among(4);
            assert_eq!(hours_left(&deadline.clone()), 300.0);
            assert_eq!(hours_left(&deadline.split_off(0.1)), 30.0);
            let _inner = deadline.share(0.0);
            assert!(deadline.is_share_spent() && !deadline.has_passed());
        }
        let _second = deadline.share_among(3);
        assert_eq!(hours_left(&deadline), 400.0);
    }

    #[test]
    fn without_a_deadline_no_share_ends() {
        let deadline = Deadline::default();
        let _share = deadline.share(0.0);
        assert_eq!((deadline.left_of_share(), deadline.has_passed()), (None, false));
    }
}
