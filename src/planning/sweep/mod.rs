//! Moves one number over a range, and finds where the best design changes.
//!
//! The case is solved at equal steps. Between two steps with different designs, only those two are costed until their
//! crossing is found. A search there confirms it, or finds a third design and splits the interval (Eisner and
//! Severance, 1976).

mod changeover;

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;

use self::changeover::{BestAt, Changeover, Rivals, plan_keeping, round_middle};
use super::kept_design::among_rows_of;
use super::planner::Planner;
use crate::case::Policy;
use crate::method::{Deadline, KnownPrices};
use crate::results::{Job, Row, Solved, Status, Sweep};
use crate::text::rounded;
use crate::tolerances::WIDEST_GAP_WITH_TIES;

/// No more changes are looked for after this many searches between the steps.
const MOST_SEARCHES: usize = 300;
/// The steps get this share of a deadline, and the changes between them the rest.
const SHARE_FOR_STEPS: f64 = 0.75;
/// Placing one change takes about this many searches.
const SEARCHES_PER_CHANGE: usize = 2;
/// Under a wide gap, two designs tie within this share of it. The share is small enough that the gap, and not the tie,
/// limits how well a change is placed.
const TIE_SHARE_OF_GAP: f64 = 0.05;

struct Sweeper<'s, 'a> {
    outer: &'s Planner<'a>,
    job: Job,
    sweep: &'s Sweep,
    /// The rows of the searches so far.
    solved: Vec<Solved>,
    /// The values at which the design changes, in ascending order.
    changes: Vec<f64>,
    /// The last value before each change that is a jump, and no crossing.
    before_jumps: Vec<f64>,
    /// The prices of the latest search, which the next one starts from.
    prices: Option<Arc<KnownPrices>>,
    searches_left: usize,
    deadline: &'s Deadline,
    /// Some change is only known to the step, for lack of time.
    ran_out_of_time: bool,
}

fn value_of(solved: &Solved) -> f64 {
    solved.row.variation.value.unwrap_or_default()
}

impl Sweeper<'_, '_> {
    fn differ(&self, one: &BestAt, other: &BestAt) -> bool {
        match (&one.design, &other.design) {
            (Some(one), Some(other)) => self.sweep.distinction.tells_apart(one, other),
            (one, other) => one.is_some() != other.is_some(),
        }
    }

    /// The best design at a value, which is `favourite` if that is as good as any. Its row replaces any earlier one.
    fn search(&mut self, value: f64, favourite: Option<&Policy>) -> Result<BestAt> {
        let started = Instant::now();
        let original = self.outer.case();
        let case = Arc::new(original.changed_by(&self.sweep.at(value))?);
        let mut planner = self.outer.for_derived(&case);
        planner.optimizer.start_from_prices(self.prices.take());

        let mut rival = None;
        if let Some(favourite) = favourite {
            planner.suggest(favourite, self.outer);
            rival = plan_keeping(&mut planner, &self.job, self.sweep, favourite)?;
        }
        let best = planner.choose_unless_tied(&self.job, rival)?;
        self.prices = planner.optimizer.prices();
        self.searches_left = self.searches_left.saturating_sub(1);

        let mut solved = among_rows_of(original, &case, best);
        solved.row.variation.value = Some(value);
        solved.row.seconds = Some(started.elapsed().as_secs_f64());
        let design = solved.plan.as_ref().map(|verified| verified.plan.policy.clone());
        self.solved.retain(|other| value_of(other) != value);
        self.solved.push(solved);
        Ok(BestAt { value, design })
    }

    /// As [`Self::search`], for a value between two steps. It leaves time for the next search.
    fn search_between(&mut self, value: f64, favourite: Option<&Policy>) -> Result<BestAt> {
        let _share = self.deadline.share_among(SEARCHES_PER_CHANGE);
        self.search(value, favourite)
    }

    /// The best design at each step that there is time for. Each search starts from the design before it.
    fn search_steps(&mut self, steps: &[f64]) -> Result<Vec<BestAt>> {
        let _share = self.deadline.share(SHARE_FOR_STEPS);
        let mut found: Vec<BestAt> = Vec::new();
        for &value in steps {
            if self.deadline.has_passed() && !found.is_empty() {
                let mut row = Row::too_late(&self.job);
                row.variation.value = Some(value);
                self.solved.push(row.into());
                found.push(BestAt { value, design: None });
                continue;
            }

            let _share = self.deadline.share_among(steps.len() - found.len());
            let previous = found.last().and_then(|last| last.design.as_ref());
            let next = self.search(value, previous)?;
            found.push(next);
        }
        Ok(found)
    }

    /// Under a wide gap, the share by which two designs may differ and still tie. Neither is known to be the best, so
    /// their exact crossing isn't worth the many solves.
    fn rough_tie(&self) -> Option<f64> {
        let gaps = self.solved.iter().map(|solved| self.outer.relative_gap(&solved.row));
        let gap = gaps.fold(0.0, f64::max).min(1.0);
        (gap > WIDEST_GAP_WITH_TIES && !self.sweep.parameter.is_count()).then_some(gap * TIE_SHARE_OF_GAP)
    }

    fn changeover(&self, left: &BestAt, right: &BestAt) -> Result<Changeover> {
        if self.deadline.is_share_spent() {
            return Ok(Changeover::OutOfTime);
        }

        let rivals = Rivals {
            outer: self.outer,
            job: &self.job,
            sweep: self.sweep,
            first: left,
            second: right,
            rough_tie: self.rough_tie(),
        };
        rivals.changeover()
    }

    /// Notes a change that lies somewhere between two solved values, and is placed no more closely.
    fn note_jump(&mut self, left: &BestAt, right: &BestAt) {
        self.before_jumps.push(left.value);
        self.changes.push(right.value);
    }

    /// Notes each change from one solved value to the next.
    fn refine(&mut self, left: &BestAt, right: &BestAt) -> Result<()> {
        if !self.differ(left, right) {
            return Ok(());
        }
        if self.searches_left == 0 || round_middle(self.sweep, left.value, right.value).is_none() {
            self.note_jump(left, right);
            return Ok(());
        }

        match self.changeover(left, right)? {
            Changeover::Tie(value) => self.confirm_tie(left, value, right),
            Changeover::NoPlan(value) => self.split(left, value, right),
            Changeover::Between(low, high) => self.confirm_jump(left, low, high, right),
            Changeover::OutOfTime => {
                self.ran_out_of_time = true;
                self.note_jump(left, right);
                Ok(())
            }
        }
    }

    /// Searches at a value between two solved ones, and refines both halves.
    fn split(&mut self, left: &BestAt, value: f64, right: &BestAt) -> Result<()> {
        let middle = self.search_between(value, left.design.as_ref())?;
        self.refine(left, &middle)?;
        self.refine(&middle, right)
    }

    /// Searches at the value where two designs tie, in case a third is better there.
    fn confirm_tie(&mut self, left: &BestAt, value: f64, right: &BestAt) -> Result<()> {
        let middle = self.search_between(value, right.design.as_ref())?;
        let is_at_left = value == left.value;
        if is_at_left && !self.differ(left, &middle) {
            // The second isn't good enough there after all, so it takes over somewhat later.
            let later = round_middle(self.sweep, left.value, right.value).unwrap_or(right.value);
            return self.split(left, later, right);
        }

        if is_at_left || !self.differ(&middle, right) {
            self.changes.push(value);
        } else {
            self.refine(left, &middle)?;
        }
        self.refine(&middle, right)
    }

    /// Searches on both sides of a jump from one design to another, in case a third is better there.
    fn confirm_jump(&mut self, left: &BestAt, low: f64, high: f64, right: &BestAt) -> Result<()> {
        let before = if low > left.value {
            self.search_between(low, left.design.as_ref())?
        } else {
            left.clone()
        };
        let after = if high < right.value {
            self.search_between(high, right.design.as_ref())?
        } else {
            right.clone()
        };

        self.refine(left, &before)?;
        self.refine(&before, &after)?;
        self.refine(&after, right)
    }

    /// Drops the rows that only helped to place a change.
    fn drop_trial_rows(&mut self, steps: &[f64]) {
        self.solved.retain(|solved| {
            let value = value_of(solved);
            steps.contains(&value) || self.changes.contains(&value) || self.before_jumps.contains(&value)
        });
    }

    /// Says how far the changes can be trusted.
    fn note(&self) -> String {
        let mut note = "A design that wins only between two neighbouring rows with the same design isn't seen; \
                        --steps makes them closer."
            .to_owned();
        if self.rough_tie().is_some() {
            note += " Each design is only within the gap of the best, so the changes are rough, and some may be \
                     needless.";
        }
        if self.ran_out_of_time {
            note += " The deadline left no time to place every change, so some are only known to the step.";
        }

        let is_proven = |solved: &Solved| matches!(solved.row.status, Status::Optimal | Status::Infeasible);
        if self.searches_left == 0 {
            note += " There were too many changes to place them all, so the later ones are only known to the step.";
        } else if !self.solved.iter().all(is_proven) {
            note += " Some rows aren't proven, so neither are the changes beside them.";
        }
        note
    }

    /// The rows in ascending order of their values, numbered and with the changes marked.
    fn into_rows(mut self) -> Vec<Solved> {
        self.solved.sort_by(|a, b| value_of(a).total_cmp(&value_of(b)));
        for (place, solved) in self.solved.iter_mut().enumerate() {
            solved.row.variation.is_change = place > 0 && self.changes.contains(&value_of(solved));
            solved.row.id = format!("p{}", place + 1);
        }
        self.solved
    }
}

/// The ends of the equal steps.
fn step_values(sweep: &Sweep) -> Vec<f64> {
    let Sweep { low, high, steps, .. } = *sweep;
    let mut values = vec![low];
    for step in 1..steps {
        let exact = low + (high - low) * step as f64 / steps as f64;
        let value = if sweep.parameter.is_count() {
            exact.round()
        } else {
            rounded(exact)
        };
        if low < value && value < high {
            values.push(value);
        }
    }
    values.push(high);
    values.dedup();
    values
}

/// A row for each step and each change, in ascending order, and a note on what their reader should know.
pub fn sweep_rows(outer: &Planner, job: &Job, sweep: &Sweep) -> Result<(Vec<Solved>, String)> {
    let steps = step_values(sweep);
    let deadline = outer.deadline();
    let mut sweeper = Sweeper {
        outer,
        job: job.as_search(&job.id),
        sweep,
        solved: Vec::new(),
        changes: Vec::new(),
        before_jumps: Vec::new(),
        prices: None,
        searches_left: MOST_SEARCHES + steps.len(),
        deadline,
        ran_out_of_time: false,
    };

    // The steps come first, so that a deadline leaves the whole range known roughly, and not only its start.
    let found = sweeper.search_steps(&steps)?;

    let intervals: Vec<_> = found
        .windows(2)
        .filter(|ends| sweeper.differ(&ends[0], &ends[1]))
        .collect();
    for (done, ends) in intervals.iter().enumerate() {
        let _share = deadline.share_among(intervals.len() - done);
        sweeper.refine(&ends[0], &ends[1])?;
        sweeper.drop_trial_rows(&steps);
    }

    let note = sweeper.note();
    Ok((sweeper.into_rows(), note))
}
