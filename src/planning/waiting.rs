//! Decisions that wait: the fixed road map that their search starts from, and what of a policy is committed to now.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::planner::Planner;
use crate::case::KeptDesign;
use crate::results::{Job, Solved};

/// The fixed road map gets this share of a deadline.
const SHARE_OF_DEADLINE: f64 = 0.5;
/// However long the fixed road map took, the search for a policy has this share of the time limit.
const LEAST_SHARE_OF_LIMIT: f64 = 0.5;

impl Planner<'_> {
    /// The job's best plan if the whole road map must be fixed now. Later searches try it first.
    pub fn solve_fixed(&mut self, job: &Job) -> Result<Solved> {
        let fixed = self.case().with_notice(None);
        let mut planner = self.for_derived(&fixed);
        let solved = planner.choose(job)?;
        if let Some(verified) = &solved.plan {
            self.suggest(&verified.plan.policy, &planner);
        }
        Ok(solved)
    }

    /// Where decisions can wait, finds the best fixed road map for the search to start from. That has the whole time
    /// limit, so that no policy is worse than what a run without a notice finds. Returns the time that is left.
    pub(super) fn start_from_fixed_road_map(&mut self, job: &Job) -> Result<Option<Duration>> {
        let is_completion = self.case().restrictions.kept.is_some();
        if !self.program.period.decision_tree().branches() || is_completion {
            return Ok(None);
        }
        let started = Instant::now();
        let _share = self.deadline().share(SHARE_OF_DEADLINE);
        self.solve_fixed(job)?;
        let left_of = |limit: Duration| {
            limit
                .saturating_sub(started.elapsed())
                .max(limit.mul_f64(LEAST_SHARE_OF_LIMIT))
        };
        Ok(self.optimizer.settings.time_limit.map(left_of))
    }

    /// What a design commits to now. That is all of it, unless decisions can wait.
    pub fn commitments_of(&self, design: &[bool]) -> KeptDesign {
        KeptDesign {
            policy: self.program.period.policy(design),
            choices: self.program.choices().to_vec(),
            periods: self.case().committed_periods(),
        }
    }
}
