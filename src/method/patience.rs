//! How long a search may go on, counted in steps so that it stops at the same place on any machine.
//!
//! A step is a solve of the master problem, or the cuts at one design.

/// A search makes good progress if doubling its steps has left at most this share of its gap.
const GOOD_PROGRESS: f64 = 0.6;

#[derive(Debug, Clone, Copy)]
pub struct Patience {
    spent: usize,
    allowed: usize,
    /// Whether the allowed steps are doubled for as long as the search makes good progress.
    can_extend: bool,
    /// The gap when half of the steps that are allowed had been spent.
    earlier_gap: Option<f64>,
    /// The search also ends when this many LPs have been solved in all.
    max_solves: usize,
    is_over: bool,
}

impl Patience {
    pub const ENDLESS: Self = Self::for_steps(usize::MAX);

    pub const fn for_steps(allowed: usize) -> Self {
        Self {
            spent: 0,
            allowed,
            can_extend: false,
            earlier_gap: None,
            max_solves: usize::MAX,
            is_over: false,
        }
    }

    /// Patience for so many steps, which are doubled each time that they have closed enough of the gap.
    pub fn until_stalled(allowed: usize) -> Self {
        Self {
            can_extend: true,
            ..Self::for_steps(allowed)
        }
    }

    /// This patience, but ending also once so many LPs have been solved in all.
    pub fn and_solves(self, max_solves: usize) -> Self {
        Self { max_solves, ..self }
    }

    pub fn spend(&mut self, steps: usize) {
        self.spent += steps;
    }

    /// Decides whether the search may go on. `solves` counts all the LPs so far.
    pub fn note_progress(&mut self, gap: f64, solves: usize) {
        if solves >= self.max_solves {
            self.is_over = true;
        }

        if self.spent >= self.allowed {
            let makes_good_progress = self
                .earlier_gap
                .is_some_and(|earlier| gap.is_finite() && gap <= GOOD_PROGRESS * earlier);
            if !self.can_extend || !makes_good_progress {
                self.is_over = true;
            }
            self.allowed = self.allowed.saturating_mul(2);
            self.earlier_gap = Some(gap);
        } else if self.spent >= self.allowed / 2 && self.earlier_gap.is_none() {
            self.earlier_gap = Some(gap);
        }
    }

    pub fn is_over(&self) -> bool {
        self.is_over
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps_until_over(mut patience: Patience, gap_at: impl Fn(f64) -> f64) -> Option<usize> {
        (1..=1000).find(|&step| {
            patience.spend(1);
            patience.note_progress(gap_at(step as f64), step);
            patience.is_over()
        })
    }

    #[test]
    fn a_search_is_given_more_steps_only_while_its_gap_falls() {
        assert_eq!(steps_until_over(Patience::until_stalled(10), |step| 1.0 / step), None);
        assert_eq!(
            steps_until_over(Patience::until_stalled(10), |step| 1.0 / step.min(40.0)),
            Some(80)
        );
        assert_eq!(
            steps_until_over(Patience::until_stalled(10), |_| f64::INFINITY),
            Some(10)
        );
        assert_eq!(steps_until_over(Patience::for_steps(10), |step| 1.0 / step), Some(10));
    }
}
