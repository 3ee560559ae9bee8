//! Does jobs one after another, and shares a deadline's time among them.
//!
//! Each job gets its share of the time that is left. Those that ran out of their share get a second turn, with the time
//! that the later ones have left.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::method::Deadline;
use crate::monitor::Monitor;
use crate::questions::Question;
use crate::results::{Job, Performed, Row, Status};

/// A job that has used this much of its share is taken to have run out of time. It is well below 1, as a search ends
/// early by the time that one design takes.
const USED_UP: f64 = 0.5;

/// A job that has had its turn.
pub struct Turn {
    /// The job's place in the study.
    pub index: usize,
    pub performed: Performed,
    pub took: Duration,
}

/// Whether a second turn has a proof, a better plan, or the same plan with a narrower gap.
fn improves(job: &Job, second: &Row, first: &Row) -> bool {
    // Rows are compared by their attainment level, and then by their gap.
    let rank = |row: &Row| {
        let attainment = match row.figures {
            Some(figures) => job.target.attainment(figures.point(job.target.spread).values),
            None => f64::INFINITY,
        };
        (attainment, row.gap.unwrap_or(f64::INFINITY))
    };
    match second.status {
        Status::Optimal => true,
        Status::Infeasible => first.figures.is_none(),
        Status::Feasible => rank(second) < rank(first),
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
    pub fn run(&mut self, indices: &[usize], mut keep: impl FnMut(Turn) -> Result<()>) -> Result<()> {
        let mut cut_short = Vec::new();
        let worked = self.first_turns(indices, &mut cut_short, &mut keep);
        let worked = worked.and_then(|()| self.second_turns(&mut cut_short));

        // The plans of the jobs that were cut short are worth keeping, whatever stopped the work.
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

            let weight = self.question.weight(job);
            let _share = self.deadline.share(weight / weight_left);
            weight_left -= weight;
            let allowed = self.deadline.left_of_share();
            let turn = self.turn(index)?;

            let ran_out_of_time = allowed.is_some_and(|allowed| turn.took >= allowed.mul_f64(USED_UP));
            let first_status = turn.performed.solved.first().map(|solved| solved.row.status);
            let is_unproven = matches!(first_status, Some(Status::Feasible | Status::NoSolution));
            if ran_out_of_time && is_unproven && self.question.is_one_search(job) {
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
            if self
                .deadline
                .left_of_share()
                .is_none_or(|allowed| allowed <= first.took)
            {
                continue;
            }

            let job = &self.jobs[first.index];
            steps.begin(done, &job.id);
            let mut second = self.turn(first.index)?;
            if let [new] = second.performed.solved.as_mut_slice()
                && let [old] = first.performed.solved.as_slice()
                && improves(job, &new.row, &old.row)
            {
                new.row.seconds = new.row.seconds.map(|seconds| seconds + first.took.as_secs_f64());
                second.took += first.took;
                *first = second;
            }
        }
        Ok(())
    }
}
