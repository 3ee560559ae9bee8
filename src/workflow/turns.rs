//! Does jobs one after another, and shares a deadline's time among them.
//!
//! Each gets its part of the time that is left. Those that their part cut short get a second turn, with what the later
//! ones have left.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::method::Deadline;
use crate::monitor::Monitor;
use crate::questions::Question;
use crate::results::{Job, Performed, Row, Status};

/// A job that has used this much of its part was stopped by it. A search ends early by the time that one design takes.
const USED_UP: f64 = 0.5;

/// A job that has had its turn.
pub struct Turn {
    /// Its place in the study.
    pub index: usize,
    pub performed: Performed,
    pub took: Duration,
}

/// Whether a second turn has a proof, a better plan, or the same plan with a narrower gap.
fn improves(job: &Job, second: &Row, first: &Row) -> bool {
    let standing = |row: &Row| {
        let reached = row
            .figures
            .map(|figures| job.target.attainment(figures.point(job.target.spread).values));
        (reached.unwrap_or(f64::INFINITY), row.gap.unwrap_or(f64::INFINITY))
    };
    match second.status {
        Status::Optimal => true,
        Status::Infeasible => first.figures.is_none(),
        Status::Feasible => standing(second) < standing(first),
        Status::NoSolution | Status::Failed => false,
    }
}

pub struct Turns<'a, Perform> {
    pub question: &'a dyn Question,
    pub jobs: &'a [Job],
    pub deadline: &'a Deadline,
    pub monitor: &'a Monitor,
    pub perform: Perform,
}

impl<Perform: FnMut(&Job) -> Result<Performed>> Turns<'_, Perform> {
    /// Does the jobs with these indices, and hands each to `keep` once, when it has had its last turn.
    pub fn take(&mut self, indices: &[usize], mut keep: impl FnMut(Turn) -> Result<()>) -> Result<()> {
        let mut cut_short = Vec::new();
        let worked = self.first_turns(indices, &mut cut_short, &mut keep);
        let worked = worked.and_then(|()| self.second_turns(&mut cut_short));
        // Their plans are worth keeping, whatever stopped the work.
        let kept = cut_short.into_iter().try_for_each(keep);
        worked.and(kept)
    }

    fn turn(&mut self, index: usize) -> Result<Turn> {
        let started = Instant::now();
        let performed = (self.perform)(&self.jobs[index])?;
        Ok(Turn {
            index,
            performed,
            took: started.elapsed(),
        })
    }

    fn first_turns(
        &mut self,
        indices: &[usize],
        cut_short: &mut Vec<Turn>,
        keep: &mut impl FnMut(Turn) -> Result<()>,
    ) -> Result<()> {
        let steps = self.monitor.start(indices.len());
        let mut weight_left: f64 = indices
            .iter()
            .map(|&index| self.question.weight(&self.jobs[index]))
            .sum();
        for (done, &index) in indices.iter().enumerate() {
            let job = &self.jobs[index];
            self.monitor.cancellation.check()?;
            steps.begin(done, &job.id);
            // The first job is done however late it is, so that every resumption gets further.
            if done > 0 && self.deadline.has_passed() {
                keep(Turn {
                    index,
                    performed: Row::too_late(job).into(),
                    took: Duration::ZERO,
                })?;
                continue;
            }
            let _share = self.deadline.share(self.question.weight(job) / weight_left);
            weight_left -= self.question.weight(job);
            let part = self.deadline.left_of_share();
            let turn = self.turn(index)?;
            let used_its_part = part.is_some_and(|part| turn.took >= part.mul_f64(USED_UP));
            let first_status = turn.performed.solved.first().map(|solved| solved.row.status);
            let is_unproven = matches!(first_status, Some(Status::Feasible | Status::NoSolution));
            if used_its_part && is_unproven && self.question.is_one_search(job) {
                cut_short.push(turn);
            } else {
                keep(turn)?;
            }
        }
        Ok(())
    }

    fn second_turns(&mut self, cut_short: &mut [Turn]) -> Result<()> {
        let count = cut_short.len();
        if count == 0 {
            return Ok(());
        }
        let steps = self.monitor.start(count);
        for (done, first) in cut_short.iter_mut().enumerate() {
            self.monitor.cancellation.check()?;
            let _share = self.deadline.share_among(count - done);
            // A search begins again at its root, so with less time than before it would get no further.
            if self.deadline.left_of_share().is_none_or(|part| part <= first.took) {
                continue;
            }
            steps.begin(done, &self.jobs[first.index].id);
            let mut second = self.turn(first.index)?;
            if let ([new], [old]) = (
                second.performed.solved.as_mut_slice(),
                first.performed.solved.as_slice(),
            ) && improves(&self.jobs[first.index], &new.row, &old.row)
            {
                new.row.seconds = new.row.seconds.map(|seconds| seconds + first.took.as_secs_f64());
                second.took += first.took;
                *first = second;
            }
        }
        Ok(())
    }
}
