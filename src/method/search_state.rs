//! One row's best design so far, the incumbent, and what a rival would have to do to beat it.
//!
//! Designs are ranked by `w`, then by mean, spread and risk. The winner is therefore
//! Pareto-optimal, and not only weakly so. A search has a phase for each rank; those after the first
//! break ties.

use std::time::{Duration, Instant};

use anyhow::Result;
use indexmap::IndexSet;

use super::attainment::{Ranking, Relaxation, ScoredDesign};
use super::patience::Patience;
use super::region::states_of;
use super::subproblems::RecourseEvaluator;
use crate::monitor::{BestSoFar, Cancellation, Progress, SearchPhase};
use crate::objectives::{Aim, MEAN, Point, RISK, SPREAD, Target};
use crate::tolerances::{ABOVE_ANY_COST, DEFAULT_GAP, MEAN_FOR_A_TIE, TIE, WIDEST_GAP_WITH_TIES};
use crate::two_stage::Design;

/// Ties are shares of the incumbent's size, so a phase is set up afresh when that has changed by this factor.
pub const RESCALING_FACTOR: f64 = 4.0;

/// A design within this gap is good enough to stop at.
const GOOD_GAP: f64 = 0.02;

/// What one rank minimises, over the designs that tie with the incumbent on the ranks before it.
/// Its goals are loosened by a tie, so a bound above the incumbent's value rules out ties too.
#[derive(Debug, Clone, Copy)]
pub struct Phase {
    pub target: Target,
    /// `None` while no design is known that keeps the hard limits.
    pub rank: Option<usize>,
    /// The cost that a tie is a share of.
    pub money: f64,
    /// Any design that reaches the goals will do, which is a `w` of 0 or less. The incumbent then sets no cutoff.
    pub seeks_goals: bool,
}

impl Phase {
    pub fn is_reached_by(&self, point: &Point) -> bool {
        self.seeks_goals && self.target.attainment(point.values) <= 0.0
    }
}

/// How a search ended.
#[derive(Debug, Clone, Copy)]
pub struct Proof {
    /// No design that wasn't scored has a lower `w`.
    pub bound: f64,
    /// Every rank was proven, or that there is no design at all.
    pub finished: bool,
}

impl Proof {
    pub fn new(bound: f64, finished: bool) -> Self {
        Self { bound, finished }
    }
}

pub struct SearchState {
    pub target: Target,
    pub incumbent: Option<ScoredDesign>,
    pub scored: IndexSet<Design>,
    /// The least `w` that a scored design might reach, of those whose closed form is inexact.
    pub scored_bound: f64,
    pub gap: f64,
    /// A bound within this sum of money of the incumbent closes the search too, whatever `gap` is.
    pub gap_amount: f64,
    pub deadline: Option<Instant>,
    pub patience: Patience,
    /// Where the search only lists the designs that may keep the target's limits, and costs none.
    pub listed: Option<IndexSet<Design>>,
    /// What the row's reader should know of how it was searched.
    pub remarks: Vec<String>,
    /// The search may go on until then, even past the deadline, while it has yet to come near a good design.
    grace: Option<Instant>,
    /// How long a design takes to cost. That is kept back from the deadline, for the one that may be under way.
    costing_time: Duration,
    ranking: Ranking,
    /// The least mean of the incumbent's design, of its plans that tie with the incumbent on `w`.
    mean_within_tie: f64,
    most_cost: f64,
    /// The earliest rank at which the incumbent has been beaten since this was last taken.
    beaten_at: Option<usize>,
    cancellation: Cancellation,
}

impl SearchState {
    pub fn new(target: Target, evaluator: &RecourseEvaluator, gap: f64, deadline: Option<Instant>) -> Self {
        let most_cost = evaluator.program.magnitudes().most_cost * ABOVE_ANY_COST;
        Self {
            target,
            incumbent: None,
            scored: IndexSet::new(),
            scored_bound: f64::INFINITY,
            gap,
            gap_amount: 0.0,
            deadline,
            patience: Patience::ENDLESS,
            listed: None,
            grace: None,
            costing_time: evaluator.costing_time,
            remarks: Vec::new(),
            ranking: Ranking::new(target),
            mean_within_tie: f64::INFINITY,
            most_cost,
            beaten_at: None,
            cancellation: evaluator.monitor.cancellation.clone(),
        }
    }

    /// A search for another target, within the same limits.
    pub fn for_target(&self, target: Target, evaluator: &RecourseEvaluator, gap: f64) -> Self {
        Self {
            patience: self.patience,
            grace: self.grace,
            gap_amount: self.gap_amount,
            ..Self::new(target, evaluator, gap, self.deadline)
        }
    }

    pub fn begin_grace(&mut self, length: Duration) {
        self.grace = Some(Instant::now() + length);
    }

    /// `solves` counts all the LPs so far.
    pub fn note_progress(&mut self, gap: f64, solves: usize) {
        self.patience.note_progress(gap, solves);
        self.grace.take_if(|_| gap <= GOOD_GAP);
    }

    /// When no more work is begun.
    pub fn stop_at(&self) -> Option<Instant> {
        let end = self.deadline?.max(self.grace.unwrap_or(self.deadline?));
        Some(end.checked_sub(self.costing_time).unwrap_or_else(Instant::now))
    }

    /// Whether this share of the time from `start` to the stop has gone.
    pub fn has_used(&self, share: f64, start: Instant) -> bool {
        self.stop_at()
            .is_some_and(|end| start.elapsed() >= end.saturating_duration_since(start).mul_f64(share))
    }

    pub fn out_of_time(&self) -> Result<bool> {
        self.cancellation.check()?;
        Ok(self.patience.is_over() || self.stop_at().is_some_and(|end| Instant::now() >= end))
    }

    pub fn point(&self) -> Option<Point> {
        self.incumbent.as_ref().map(|incumbent| incumbent.attained.point)
    }

    pub fn is_listing(&self) -> bool {
        self.listed.is_some()
    }

    /// The gap, or the sum of money as a share of the incumbent's size if that is wider. It serves to choose how hard to
    /// search, and only [`Self::closes`] says what is proven.
    pub fn relative_gap(&self) -> f64 {
        let Some(point) = self.point().filter(|_| self.gap_amount > 0.0) else {
            return self.gap;
        };
        self.gap.max(self.gap_amount / point.size().max(f64::MIN_POSITIVE))
    }

    pub fn searches_ties(&self) -> bool {
        self.relative_gap() <= WIDEST_GAP_WITH_TIES
    }

    /// Whether a bound on `w` proves a point, by the gap or by the sum of money.
    pub fn is_within_gap(&self, point: Point, bound: f64) -> bool {
        self.target.gap(point, bound) <= self.gap || self.is_within_amount(self.gap_amount, point, bound)
    }

    pub fn is_within_amount(&self, amount: f64, point: Point, bound: f64) -> bool {
        amount > 0.0 && self.target.attainment_less(point, amount) <= bound
    }

    /// For a search that ended without an incumbent: whether that shows that there is no plan.
    pub fn proves_none(&self, proof: Proof) -> bool {
        proof.finished && self.scored_bound == f64::INFINITY
    }

    pub fn take_beaten_rank(&mut self) -> Option<usize> {
        self.beaten_at.take()
    }

    /// Scores a design exactly, and says whether the incumbent changed.
    pub fn offer(&mut self, evaluator: &mut RecourseEvaluator, design: &[bool]) -> Result<bool> {
        if !evaluator.first_stage().allows(design) || self.scored.contains(design) {
            return Ok(false);
        }
        if let Some(listed) = &mut self.listed {
            self.patience.spend(usize::from(listed.insert(design.to_vec())));
            return Ok(false);
        }
        let least = evaluator.least_costs(design)?;
        self.scored.insert(design.to_vec());
        self.costing_time = evaluator.costing_time;
        let Some(least) = least else { return Ok(false) };
        if let Some(point) = self.point() {
            let caps = self.target.near_on_w(point, TIE);
            if !Relaxation::new(&evaluator.probabilities, &self.target, &least).can_meet(caps) {
                return Ok(false);
            }
        }
        let verdict = evaluator.attain(design, &least, &self.target)?;
        let reached = verdict
            .best
            .as_ref()
            .map_or(f64::INFINITY, |best| self.target.attainment(best.point.values));
        if verdict.bound < reached {
            self.scored_bound = self.scored_bound.min(verdict.bound);
        }
        let Some(attained) = verdict.best else { return Ok(false) };
        self.ranking.add(ScoredDesign {
            design: design.to_vec(),
            attained,
        });
        let is_incumbent = |winner: &&ScoredDesign| {
            self.incumbent
                .as_ref()
                .is_some_and(|incumbent| incumbent.design == winner.design)
        };
        let Some(winner) = self.ranking.winner().filter(|winner| !is_incumbent(winner)) else {
            return Ok(false);
        };
        let rank = self
            .point()
            .map_or(0, |held| self.ranking.first_difference(held, winner.attained.point));
        self.beaten_at = Some(self.beaten_at.map_or(rank, |earlier| earlier.min(rank)));
        if self.incumbent.is_none() {
            let cost = winner.attained.point[MEAN];
            evaluator.monitor.report(Progress::Best(BestSoFar {
                cost,
                gap: None,
                gap_amount: None,
            }));
        }
        self.incumbent = Some(winner.clone());
        self.mean_within_tie = self.least_mean_within_tie(evaluator)?;
        Ok(true)
    }

    /// The same, but the design is costed by making its plan, which leaves no cuts. For a large program that is far quicker.
    pub fn offer_without_cuts(&mut self, evaluator: &mut RecourseEvaluator, design: &[bool]) -> Result<bool> {
        if !evaluator.costed.contains_key(design) && evaluator.first_stage().allows(design) {
            evaluator.cheapest_plan(design)?;
        }
        self.offer(evaluator, design)
    }

    /// Near its least, a variance hardly changes with the mean, so a tie in the one is worth far more
    /// than a tie in the other. The bounds on rivals allow them that, so the incumbent is allowed it too.
    ///
    /// That is fair only while rivals gain about as much. Where the gain comes from leaving out a very
    /// unlikely scenario, as it does at a variance of 0, it is the incumbent's own, and would hide better designs.
    fn least_mean_within_tie(&self, evaluator: &mut RecourseEvaluator) -> Result<f64> {
        let (Some(ScoredDesign { design, attained }), Some(phase)) = (&self.incumbent, self.phase(1)) else {
            return Ok(f64::INFINITY);
        };
        let Some(least) = evaluator
            .least_costs(design)?
            .filter(|least| **least != *attained.costs)
        else {
            return Ok(f64::INFINITY);
        };
        let own = attained.point;
        if own.is_rounding(own[SPREAD].sqrt()) {
            return Ok(f64::INFINITY);
        }
        let within_tie = evaluator
            .attain(design, &least, &phase.target)?
            .best
            .map(|best| best.point[MEAN]);
        Ok(within_tie
            .filter(|mean| own[MEAN] - mean <= MEAN_FOR_A_TIE * own.size())
            .unwrap_or(f64::INFINITY))
    }

    /// Offers every design that has been costed for other rows, cheapest first.
    pub fn offer_known(&mut self, evaluator: &mut RecourseEvaluator) -> Result<()> {
        let known = evaluator
            .costed
            .iter()
            .filter_map(|(design, costs)| Some((evaluator.probabilities.point(costs.as_ref()?, &self.target), design)));
        let mut known: Vec<(f64, Design)> = known
            .map(|(point, design)| (self.target.attainment(point.values), design.clone()))
            .collect();
        known.sort_by(|a, b| a.0.total_cmp(&b.0));
        known
            .iter()
            .try_for_each(|(_, design)| self.offer(evaluator, design).map(drop))
    }

    /// Whether a new incumbent shows that an old one wasn't within the gap, on `w` or in tie-breaking.
    pub fn beats_beyond_gap(&self, new: Point, old: Point) -> bool {
        let target = &self.target;
        let tied = target.excess(old, target.caps_around(new)) <= TIE;
        !self.is_within_gap(old, target.attainment(new.values))
            || (tied && self.searches_ties() && target.excess(old, new.values) > self.relative_gap())
    }

    /// The phase that proves a rank; with no incumbent, the one that looks for any design at all.
    pub fn phase(&self, rank: usize) -> Option<Phase> {
        let Some(point) = self.point() else {
            // With no plan to go by, the limits themselves say what a plan that keeps them costs.
            let limits = self.target.caps(f64::INFINITY);
            let sizes = [
                limits[MEAN],
                self.target.in_money(SPREAD, limits[SPREAD]),
                self.target.budget.unwrap_or(0.0),
            ];
            let money = sizes
                .into_iter()
                .map(f64::abs)
                .filter(|size| size.is_finite())
                .fold(0.0, f64::max)
                .min(limits[MEAN].abs());
            return Some(Phase {
                target: self.target.least(MEAN, self.target.loosened(limits, TIE, money)),
                rank: None,
                money,
                seeks_goals: false,
            });
        };
        let mut target = self.target;
        if let Some(objective) = rank.checked_sub(1) {
            let mut caps = target.caps_around(point);
            caps[..objective].copy_from_slice(&point.values[..objective]);
            target = target.least(objective, caps);
        }
        target.weighted().next()?;
        let loose = target.near_on_w(point, TIE);
        let exact = target.caps(target.attainment(point.values));
        target.aims = std::array::from_fn(|index| {
            target.aims[index].map(|aim| Aim {
                goal: aim.goal + (loose[index] - exact[index]),
                ..aim
            })
        });
        Some(Phase {
            target,
            rank: Some(rank),
            money: point.size(),
            seeks_goals: false,
        })
    }

    /// Whether the incumbent now costs so much more or less that a phase's ties are the wrong size.
    pub fn has_outgrown(&self, phase: &Phase) -> bool {
        let differs = |size: f64| size.max(phase.money) > RESCALING_FACTOR * size.min(phase.money);
        phase.rank.is_some() && !phase.seeks_goals && self.point().is_some_and(|point| differs(point.size()))
    }

    /// After tie-breaking: whether the bound on `w` was only as close as a share of another plan's cost.
    pub fn needs_new_bound(&self, phase: &Phase, bound: f64) -> bool {
        let has_changed = self.point().is_some_and(|point| point.size() != phase.money);
        self.has_outgrown(phase) || (has_changed && !self.closes(phase, bound))
    }

    /// The least `w` that a design with an unproven cost might reach, if it might beat or tie the incumbent.
    pub fn doubt(&self, evaluator: &RecourseEvaluator) -> Option<f64> {
        let caps = self.point().map(|point| self.target.near_on_w(point, TIE));
        let bound = |design: &Design| {
            let lower_bounds = evaluator.pool.lower_bounds_over(&states_of(design));
            let relaxation = Relaxation::new(&evaluator.probabilities, &self.target, &lower_bounds);
            let might_win = evaluator.first_stage().allows(design)
                && relaxation.can_meet(caps.unwrap_or(self.target.caps(f64::INFINITY)));
            might_win.then(|| relaxation.bound(f64::MAX).unwrap_or(f64::NEG_INFINITY))
        };
        evaluator.unproven.iter().filter_map(bound).reduce(f64::min)
    }

    /// The value of a phase's objective that a rival must reach.
    pub fn cutoff(&self, phase: &Phase) -> f64 {
        match (phase.rank, self.point()) {
            _ if phase.seeks_goals => 0.0,
            (Some(0), Some(point)) => self.target.attainment(point.values),
            (Some(rank), Some(point)) => point[rank - 1],
            _ => {
                let most = self.target.caps(f64::INFINITY)[MEAN].min(self.most_cost);
                most + TIE * most.abs()
            }
        }
    }

    /// Whether a bound on a phase's objective leaves nothing worth finding in that phase.
    pub fn closes(&self, phase: &Phase, bound: f64) -> bool {
        self.closes_to(self.gap, self.gap_amount, phase, bound)
    }

    /// Whether what is left of a phase are true ties, which are worth searching at any gap.
    pub fn leaves_only_ties(&self, phase: &Phase, bound: f64) -> bool {
        self.searches_ties() || self.closes_to(DEFAULT_GAP, 0.0, phase, bound)
    }

    fn closes_to(&self, gap: f64, amount: f64, phase: &Phase, bound: f64) -> bool {
        match (phase.rank, self.point()) {
            _ if phase.seeks_goals => bound > 0.0,
            (None, point) => point.is_some() || bound > self.cutoff(phase),
            (Some(0), Some(point)) => {
                self.target.gap(point, bound) <= gap || self.is_within_amount(amount, point, bound)
            }
            (Some(rank), Some(point)) => {
                let [mean, spread, risk] = point.values;
                let objective = rank - 1;
                let point = point.with([mean.min(self.mean_within_tie), spread, risk]);
                let bound = bound.max(self.target.least_possible(objective));
                let overshoot = self.target.overshoot(objective, point, bound);
                overshoot <= gap || (objective != RISK && amount > 0.0 && overshoot * point.size() <= amount)
            }
            (Some(_), None) => false,
        }
    }

    /// What the cuts show of a target over all designs without any search, such as that a variance is at least 0.
    pub fn obvious_bound(evaluator: &RecourseEvaluator, target: &Target, cutoff: f64) -> Option<f64> {
        let lower_bounds = evaluator.pool.lower_bounds_over(&evaluator.first_stage().domain());
        Relaxation::new(&evaluator.probabilities, target, &lower_bounds).bound(cutoff)
    }

    pub fn report_progress(&self, phase: &Phase, bound: f64, evaluator: &RecourseEvaluator) {
        let phase = match (phase.rank, self.point()) {
            _ if phase.seeks_goals || self.is_listing() => return,
            (Some(0), Some(point)) => {
                let gap = bound.is_finite().then(|| self.target.gap(point, bound));
                let gap_amount = gap.and(self.target.gap_amount(point, bound));
                evaluator.monitor.report(Progress::Best(BestSoFar {
                    cost: point[MEAN],
                    gap,
                    gap_amount,
                }));
                SearchPhase::ClosingGap {
                    best: self.cutoff(phase),
                    bound_and_gap: gap.map(|gap| (bound, gap)),
                }
            }
            (Some(1..), _) => SearchPhase::BreakingTies,
            _ => SearchPhase::FindingFirstDesign,
        };
        evaluator.monitor.report(Progress::Search {
            phase,
            designs_costed: evaluator.costed.len(),
        });
    }
}
