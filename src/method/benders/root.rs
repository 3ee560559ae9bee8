//! In-out stabilisation (Ben-Ameur and Neto, 2007): at the root, cuts are made between the master's point and a
//! centre that trails it, until the bound stalls.

use std::slice;
use std::time::Instant;

use anyhow::Result;

use super::bounding::{Bounded, Bounding, CutPoint};
use super::focus::focus;
use super::local_search::search_locally;
use super::master::AT_ROOT;
use super::scoring::Scoring;
use crate::method::region::free_decisions;
use crate::tolerances::INWARD_STEP;

/// The root has stalled when a window of rounds closes less than this share of its gap.
const STALL: f64 = 0.05;
/// The root has also stalled when the centre's value has twice been within this share of the gap of the bound.
const CONVERGED: f64 = 0.03;
/// In the test of the centre's value, the gap counts as at most this share of the bound. A wider gap comes from a poor
/// incumbent, and says nothing of how far the root has converged.
const WIDEST_GAP: f64 = 0.05;
/// [`STALL`] and [`CONVERGED`] are this many times smaller once the search has come back to the root.
const SECOND_STRICTNESS: f64 = 12.0;
/// Cuts close the gap more slowly with more decisions, so the window is a round longer for every so many.
const DECISIONS_PER_ROUND: usize = 12;
/// The decisions add at most this many rounds to the window.
const LONGEST_WAIT: usize = 50;
/// Cuts go on after a stall if a better incumbent has left less than this share of the gap.
const REOPENING_SHARE: f64 = 0.7;

/// How far toward the centre cuts are made. The second is for a thread that would be idle.
const PULLS: [f64; 2] = [0.5, 0.2];
/// The pulls toward a centre that is good from the start. Such a centre moves only to a better point.
const STRONG_PULLS: [f64; 2] = [0.8, 0.4];
/// A good centre is given up after a round that closes less than this share of what lies between it and the bound.
const LEAST_RISE: f64 = 0.02;

/// Among very many decisions, the centre is rounded up once in this many rounds.
const ROUNDING_INTERVAL: usize = 10;
/// A root that has used this share of a time limit may not get to its end, so it looks for a good design then.
const LATE: f64 = 0.7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RootVisit {
    First,
    /// Branching has gained little, so the search has come back for more cuts.
    Second,
}

/// Bounds the root by rounds of cuts, until the bound closes the gap or stalls, or the time is up.
pub fn relax_root(bounding: &mut Bounding, scoring: &mut Scoring, root: &mut Bounded, visit: RootVisit) -> Result<()> {
    let mut centre = CentreState::at_first(bounding, scoring, root)?;
    let mut progress = Progress::new(&root.states, visit);
    let mut heuristics = Heuristics::new();
    loop {
        bounding.solve(scoring, slice::from_mut(root), AT_ROOT)?;
        let Some(relaxed) = root.open_solution(scoring) else {
            return Ok(());
        };
        if scoring.is_stale() {
            return Ok(());
        }
        let guide = relaxed.guide;
        let gap = scoring.cutoff() - guide;
        scoring.note_bound(relaxed.bound);
        if scoring.state.out_of_time()? {
            if progress.rounds() > 0 {
                scoring.round_at_last(&root.states, &bounding.centre)?;
            }
            return Ok(());
        }
        // The scenario that decides the risk can cost exactly the budget, and only branching gets past that.
        if gap <= 0.0 {
            return Ok(());
        }

        if let Some(&last_guide) = progress.guides.last() {
            centre.give_up_if_stuck(last_guide, guide);
        }
        progress.record(guide, gap, centre.value);
        heuristics.run_if_due(scoring, &root.states, &bounding.centre, &progress)?;
        let is_gap_much_as_it_was = scoring.cutoff() - guide > REOPENING_SHARE * gap;
        if progress.has_stalled && is_gap_much_as_it_was {
            // The heuristics have added cuts, and may have lowered the cutoff.
            return bounding.solve(scoring, slice::from_mut(root), AT_ROOT);
        }
        centre.cut_and_move(bounding, scoring, root, guide)?;
    }
}

/// How the root's bound has risen.
struct Progress {
    /// The master's guide in each round so far.
    guides: Vec<f64>,
    /// The number of rounds over which the rise is measured.
    window: usize,
    strictness: f64,
    /// For how many rounds in a row the centre's value has been near the bound.
    converged_rounds: usize,
    /// Whether the last round showed a stall.
    has_stalled: bool,
}

impl Progress {
    fn new(states: &[Option<bool>], visit: RootVisit) -> Self {
        Self {
            guides: Vec::new(),
            window: 3 + (free_decisions(states).len() / DECISIONS_PER_ROUND).min(LONGEST_WAIT),
            strictness: match visit {
                RootVisit::First => 1.0,
                RootVisit::Second => SECOND_STRICTNESS,
            },
            converged_rounds: 0,
            has_stalled: false,
        }
    }

    fn rounds(&self) -> usize {
        self.guides.len()
    }

    /// Notes a round whose guide lies `gap` below the cutoff.
    fn record(&mut self, guide: f64, gap: f64, centre_value: f64) {
        let near = CONVERGED * gap.min(WIDEST_GAP * guide.abs()) / self.strictness;
        if (centre_value - guide).abs() < near {
            self.converged_rounds += 1;
        } else {
            self.converged_rounds = 0;
        }
        let window_start = self.rounds().checked_sub(self.window);
        let rises_slowly = window_start.is_some_and(|round| guide - self.guides[round] < STALL * gap / self.strictness);
        self.has_stalled = self.converged_rounds >= 2 || rises_slowly;
        self.guides.push(guide);
    }
}

/// When the root looks for designs near its centre.
struct Heuristics {
    started: Instant,
    /// Whether the root has used the [`LATE`] share of its time.
    is_late: bool,
}

impl Heuristics {
    fn new() -> Self {
        Self {
            started: Instant::now(),
            is_late: false,
        }
    }

    /// Runs those that are due after the round that was last recorded.
    fn run_if_due(
        &mut self,
        scoring: &mut Scoring,
        states: &[Option<bool>],
        centre: &[f64],
        progress: &Progress,
    ) -> Result<()> {
        // Among very many decisions the nearest design is seldom feasible, and the root takes long.
        let earlier_rounds = progress.rounds() - 1;
        if scoring.has_many_decisions() && earlier_rounds.is_multiple_of(ROUNDING_INTERVAL) {
            scoring.try_rounding_up(states, centre)?;
        }
        let has_become_late = !self.is_late && scoring.state.has_used(LATE, self.started);
        self.is_late |= has_become_late;
        if has_become_late || progress.has_stalled {
            scoring.try_rounding(states, centre)?;
            search_locally(scoring)?;
        } else if progress.rounds().is_multiple_of(2 * progress.window) {
            scoring.try_rounding(states, centre)?;
        }
        Ok(())
    }
}

/// What is known of the centre. [`Bounding`] holds the point itself, as the nodes below the root use it too.
struct CentreState {
    has_plan: bool,
    /// Whether it came from a miniature, and is still trusted to be near the best fractional design.
    is_good: bool,
    /// Its `w`, or infinity where that isn't known.
    value: f64,
}

/// The `w` of a fractional design where cuts have just been made. It is infinite unless only the mean counts.
fn value_at(scoring: &Scoring, point: &[f64]) -> f64 {
    let target = &scoring.phase.target;
    if !target.is_mean_alone() {
        return f64::INFINITY;
    }
    let costs = scoring.evaluator.pool.highest_at(point).lower_bounds;
    let mean = scoring.evaluator.probabilities.mean(&costs);
    target.attainment([mean, 0.0, 0.0])
}

impl CentreState {
    /// Before any cuts the centre is a miniature's, and the first cuts are made right there. If it has no plan, the
    /// core point takes its place.
    fn at_first(bounding: &mut Bounding, scoring: &mut Scoring, root: &Bounded) -> Result<Self> {
        if scoring.evaluator.rounds == 0 {
            let inside = scoring.evaluator.toward_core(&bounding.centre, INWARD_STEP);
            let focus = focus(scoring, &root.node, &inside, f64::NEG_INFINITY);
            let is_feasible = scoring.evaluator.cut_at(&inside, &focus)?;
            if is_feasible {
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

    /// Makes cuts between the master's point and the centre, and moves the centre there unless it is better off where
    /// it is.
    fn cut_and_move(
        &mut self,
        bounding: &mut Bounding,
        scoring: &mut Scoring,
        root: &Bounded,
        guide: f64,
    ) -> Result<()> {
        let pulls = if self.is_good { STRONG_PULLS } else { PULLS };
        let pulled = pulls.map(|pull| (root, pull));
        let count = scoring.evaluator.points_at_once();
        let CutPoint { point, is_feasible } = bounding.cut_near(scoring, &pulled[..count])?.swap_remove(0);
        let value = value_at(scoring, &point);
        self.has_plan |= is_feasible;
        // A centre whose value lies below the bound breaks some inequality on the decisions.
        let stays = self.is_good && (guide..=value).contains(&self.value);
        // A centre without a plan would keep every cut away from the designs that have one.
        if (is_feasible && !stays) || !self.has_plan {
            bounding.centre = point;
            self.value = if is_feasible { value } else { f64::INFINITY };
        }
        Ok(())
    }
}
