//! In-out stabilisation (Ben-Ameur and Neto, 2007): at the root, cuts are made between the master's point and a
//! centre that trails it, until the bound stalls.

use std::time::Instant;

use anyhow::Result;

use super::bounding::{Bounded, Bounding};
use super::focus::focus;
use super::master::AT_ROOT;
use super::scoring::Scoring;
use crate::method::region::free_decisions;
use crate::tolerances::INWARD_STEP;

/// The root has stalled when several rounds of cuts close less than this share of its gap.
const STALL: f64 = 0.05;
/// Or when the centre's own value has twice been within this share of that gap of the bound.
const CONVERGED: f64 = 0.03;
/// A wider gap than this is the incumbent's fault, and is no measure of that.
const WIDEST_GAP: f64 = 0.05;
/// Both shares are this many times smaller where the search has come back to the root.
const SECOND_STRICTNESS: f64 = 12.0;
/// How far toward the centre cuts are made. The second is for a thread that would be idle.
const PULLS: [f64; 2] = [0.5, 0.2];
/// The same where the centre is good from the start. It then moves only to a better point.
const STRONG_PULLS: [f64; 2] = [0.8, 0.4];
/// A good centre is given up after a round that closes less than this share of what lies between it and the bound.
const LEAST_RISE: f64 = 0.02;
/// Cuts close the gap more slowly with more decisions, so the root waits a round longer for every so many.
const DECISIONS_PER_ROUND: usize = 12;
const LONGEST_WAIT: usize = 50;
/// Among very many decisions, the centre is rounded up once in this many rounds.
const ROUNDING_INTERVAL: usize = 10;
/// Cuts go on after a stall if a better incumbent has left less than this share of the gap.
const REOPENING_SHARE: f64 = 0.7;

/// A root that has used this share of a time limit may not get to its end, so it looks for a good design then.
const LATE: f64 = 0.7;

/// What is known of the centre.
struct CentreState {
    has_plan: bool,
    is_good: bool,
    value: f64,
}

/// The `w` of a fractional design where cuts have just been made, if only the mean counts.
fn value_at(scoring: &Scoring, point: &[f64]) -> f64 {
    let evaluator = &*scoring.evaluator;
    let target = &scoring.phase.target;
    let mean = || {
        evaluator
            .probabilities
            .mean(&evaluator.pool.highest_at(point).lower_bounds)
    };
    if target.is_mean_alone() {
        target.attainment([mean(), 0.0, 0.0])
    } else {
        f64::INFINITY
    }
}

impl CentreState {
    /// Before any cuts, it is a miniature's, and the first are made right there.
    fn at_first(bounding: &mut Bounding, scoring: &mut Scoring, root: &Bounded) -> Result<Self> {
        if scoring.evaluator.rounds == 0 {
            let inside = scoring.evaluator.toward_core(&bounding.centre, INWARD_STEP);
            if scoring
                .evaluator
                .cut_at(&inside, &focus(scoring, &root.node, &inside, f64::NEG_INFINITY))?
            {
                return Ok(Self {
                    has_plan: true,
                    is_good: true,
                    value: value_at(scoring, &inside),
                });
            }
            bounding.centre.clone_from(&scoring.evaluator.core_point);
        }
        Ok(Self {
            has_plan: scoring.evaluator.core_is_fullest(),
            is_good: false,
            value: f64::INFINITY,
        })
    }

    /// Cuts near a centre that never moves can stop reaching the master's point, and the root would then wait in vain.
    fn give_up_if_stuck(&mut self, last_guide: f64, guide: f64) {
        if self.value.is_finite() && guide - last_guide < LEAST_RISE * (self.value - guide) {
            self.is_good = false;
        }
    }

    fn cut_and_move(
        &mut self,
        bounding: &mut Bounding,
        scoring: &mut Scoring,
        root: &Bounded,
        guide: f64,
    ) -> Result<()> {
        let pulled = if self.is_good { STRONG_PULLS } else { PULLS }.map(|pull| (root, pull));
        let (between, is_feasible) = bounding
            .cut_near(scoring, &pulled[..scoring.evaluator.points_at_once()])?
            .swap_remove(0);
        let value = value_at(scoring, &between);
        self.has_plan |= is_feasible;
        // One that lies below the bound breaks some inequality on the decisions.
        let stays = self.is_good && (guide..=value).contains(&self.value);
        // A centre without a plan would keep every cut away from the designs that have one.
        if (is_feasible && !stays) || !self.has_plan {
            bounding.centre = between;
            self.value = if is_feasible { value } else { f64::INFINITY };
        }
        Ok(())
    }
}

pub fn relax_root(
    bounding: &mut Bounding,
    scoring: &mut Scoring,
    root: &mut [Bounded; 1],
    is_second: bool,
) -> Result<()> {
    let strictness = if is_second { SECOND_STRICTNESS } else { 1.0 };
    let states = root[0].states.clone();
    let mut centre = CentreState::at_first(bounding, scoring, &root[0])?;
    let window = 3 + (free_decisions(&states).len() / DECISIONS_PER_ROUND).min(LONGEST_WAIT);
    let mut guides = Vec::<f64>::new();
    let mut converged_rounds = 0;
    let started = Instant::now();
    let mut is_late = false;
    loop {
        bounding.solve(scoring, root, AT_ROOT)?;
        let Some(relaxed) = root[0].open(scoring).filter(|_| !scoring.is_stale()) else {
            return Ok(());
        };
        let guide = relaxed.guide;
        let left = scoring.cutoff() - relaxed.guide;
        scoring.note_bound(relaxed.bound);
        if scoring.state.out_of_time()? {
            return if guides.is_empty() {
                Ok(())
            } else {
                scoring.round_at_last(&states, &bounding.centre)
            };
        }
        // The scenario that decides the risk can cost exactly the budget, and only branching gets past that.
        if left <= 0.0 {
            return Ok(());
        }
        let near = CONVERGED * left.min(WIDEST_GAP * guide.abs()) / strictness;
        converged_rounds = if (centre.value - guide).abs() < near {
            converged_rounds + 1
        } else {
            0
        };
        let earlier = guides.len().checked_sub(window).map(|round| guides[round]);
        let stalled =
            converged_rounds >= 2 || earlier.is_some_and(|earlier| guide - earlier < STALL * left / strictness);
        // The nearest design is seldom feasible there, and the root takes long.
        if scoring.has_many_decisions() && guides.len().is_multiple_of(ROUNDING_INTERVAL) {
            scoring.try_rounding_up(&states, &bounding.centre)?;
        }
        if let Some(&last_guide) = guides.last() {
            centre.give_up_if_stuck(last_guide, guide);
        }
        guides.push(guide);
        let has_become_late = !is_late && scoring.state.has_used(LATE, started);
        is_late |= has_become_late;
        if has_become_late || stalled || guides.len().is_multiple_of(2 * window) {
            scoring.try_rounding(&states, &bounding.centre)?;
        }
        if has_become_late || stalled {
            scoring.search_locally()?;
        }
        if stalled && scoring.cutoff() - guide > REOPENING_SHARE * left {
            return bounding.solve(scoring, root, AT_ROOT);
        }
        centre.cut_and_move(bounding, scoring, &root[0], guide)?;
    }
}
