//! One row's best design so far, and what a rival would have to do to beat it.
//!
//! Designs are ranked by `w`, then by mean, spread and risk. The winner is therefore
//! Pareto-optimal, and not only weakly so. A search proves each rank in turn.

use std::time::Instant;

use anyhow::Result;
use indexmap::IndexSet;

use super::closed_form::Relaxation;
use super::ledger::Ledger;
use super::ranking::{Leader, Ranking, TIE};
use super::settings::DEFAULT_GAP;
use crate::case::Aim;
use crate::model::{Design, MEAN, Point, SPREAD, Target};

/// A stage is set up afresh when the leader's mean has changed by this factor.
pub const RESTAGING_FACTOR: f64 = 4.0;
const WIDEST_GAP_WITH_TIES: f64 = 1e-3;

/// What one rank minimises, over the designs that tie with the leader on the ranks before it.
/// Its goals are loosened by a tie, so a bound above the leader's value rules out ties too.
#[derive(Debug, Clone, Copy)]
pub struct Stage {
    pub target: Target,
    /// `None` while no design is known that keeps the hard limits.
    pub rank: Option<usize>,
    /// The cost that a tie is a share of.
    money: f64,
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

pub struct Contest {
    pub target: Target,
    pub leader: Option<Leader>,
    pub scored: IndexSet<Design>,
    /// The least `w` that a scored design might reach, of those whose closed form is inexact.
    pub scored_bound: f64,
    pub gap: f64,
    pub deadline: Option<Instant>,
    /// What the row's reader should know of how it was searched.
    pub remarks: Vec<String>,
    ranking: Ranking,
    /// The least mean of the leader's design, of its plans that tie with the leader on `w`.
    mean_within_tie: f64,
    most_cost: f64,
    /// The earliest rank at which the leader has been beaten since this was last taken.
    upset: Option<usize>,
}

impl Contest {
    pub fn new(target: Target, ledger: &Ledger, gap: f64, deadline: Option<Instant>) -> Self {
        let most_cost = ledger.sizes.most_cost * 1.001;
        Self {
            target,
            leader: None,
            scored: IndexSet::new(),
            scored_bound: f64::INFINITY,
            gap,
            deadline,
            remarks: Vec::new(),
            ranking: Ranking::new(target),
            mean_within_tie: f64::INFINITY,
            most_cost,
            upset: None,
        }
    }

    pub fn out_of_time(&self) -> Result<bool> {
        crate::interrupt::check()?;
        Ok(self.deadline.is_some_and(|deadline| Instant::now() >= deadline))
    }

    pub fn point(&self) -> Option<Point> {
        self.leader.as_ref().map(|leader| leader.attained.point)
    }

    /// Within a wide gap nearly every design ties, so the second stage keeps to those costed.
    pub fn searches_ties(&self) -> bool {
        self.gap <= WIDEST_GAP_WITH_TIES
    }

    /// For a search that ended without a leader: whether that shows that there is no plan.
    pub fn proves_none(&self, proof: Proof) -> bool {
        proof.finished && self.scored_bound == f64::INFINITY
    }

    pub fn take_upset(&mut self) -> Option<usize> {
        self.upset.take()
    }

    /// Scores a design exactly, and says whether the lead changed.
    pub fn offer(&mut self, ledger: &mut Ledger, design: &[bool]) -> Result<bool> {
        if ledger.case.broken_rule(design).is_some() || self.scored.contains(design) {
            return Ok(false);
        }
        let least = ledger.least_costs(design)?;
        self.scored.insert(design.to_vec());
        let Some(least) = least else { return Ok(false) };
        if let Some(point) = self.point() {
            let caps = self.target.loosened(self.target.caps_around(point), TIE, point[MEAN]);
            if !Relaxation::new(&ledger.odds, &self.target, &least).can_meet(caps) {
                return Ok(false);
            }
        }
        let verdict = ledger.attain(design, &least, &self.target)?;
        let reached = verdict.best.as_ref().map_or(f64::INFINITY, |best| self.target.attainment(best.point));
        if verdict.bound < reached {
            self.scored_bound = self.scored_bound.min(verdict.bound);
        }
        let Some(attained) = verdict.best else { return Ok(false) };
        self.ranking.add(Leader { design: design.to_vec(), attained });
        let leads = |winner: &&Leader| self.leader.as_ref().is_some_and(|leader| leader.design == winner.design);
        let Some(winner) = self.ranking.winner().filter(|winner| !leads(winner)) else { return Ok(false) };
        let rank = self.point().map_or(0, |held| self.ranking.first_difference(held, winner.attained.point));
        self.upset = Some(self.upset.map_or(rank, |earlier| earlier.min(rank)));
        self.leader = Some(winner.clone());
        self.mean_within_tie = self.least_mean_within_tie(ledger)?;
        Ok(true)
    }

    /// Near its least, a variance hardly changes with the mean, so a tie in the one is worth far more
    /// than a tie in the other. The bounds on rivals allow them that, so the leader is allowed it too.
    fn least_mean_within_tie(&self, ledger: &mut Ledger) -> Result<f64> {
        let (Some(Leader { design, attained }), Some(stage)) = (&self.leader, self.stage(1)) else {
            return Ok(f64::INFINITY);
        };
        let Some(least) = ledger.least_costs(design)?.filter(|least| **least != *attained.costs) else {
            return Ok(f64::INFINITY);
        };
        Ok(ledger.attain(design, &least, &stage.target)?.best.map_or(f64::INFINITY, |best| best.point[MEAN]))
    }

    /// Offers every design that has been costed for other rows, cheapest first.
    pub fn offer_known(&mut self, ledger: &mut Ledger) -> Result<()> {
        let known = ledger
            .costed
            .iter()
            .filter_map(|(design, costs)| Some((ledger.odds.point(costs.as_ref()?, &self.target), design)));
        let mut known: Vec<(f64, Design)> =
            known.map(|(point, design)| (self.target.attainment(point), design.clone())).collect();
        known.sort_by(|a, b| a.0.total_cmp(&b.0));
        known.iter().try_for_each(|(_, design)| self.offer(ledger, design).map(drop))
    }

    /// Whether a new leader shows that an old one wasn't within the gap, on `w` or in the second stage.
    pub fn beats_beyond_gap(&self, new: Point, old: Point) -> bool {
        let target = &self.target;
        let tied = target.excess(old, target.caps_around(new)) <= TIE;
        target.gap(old, target.attainment(new)) > self.gap
            || (tied && self.searches_ties() && target.excess(old, new) > self.gap)
    }

    /// The stage that proves a rank; with no leader, the one that looks for any design at all.
    pub fn stage(&self, rank: usize) -> Option<Stage> {
        let Some(point) = self.point() else {
            // With no plan to go by, the limits themselves say what a plan that keeps them costs.
            let limits = self.target.caps(f64::INFINITY);
            let sizes = [limits[MEAN], self.target.in_money(SPREAD, limits[SPREAD]), self.target.budget.unwrap_or(0.0)];
            let money =
                sizes.into_iter().filter(|size| size.is_finite()).fold(0.0, f64::max).min(limits[MEAN]).max(0.0);
            return Some(Stage {
                target: self.target.least(MEAN, self.target.loosened(limits, TIE, money)),
                rank: None,
                money,
            });
        };
        let mut target = self.target;
        if let Some(objective) = rank.checked_sub(1) {
            let mut caps = target.caps_around(point);
            caps[..objective].copy_from_slice(&point[..objective]);
            target = target.least(objective, caps);
        }
        target.weighted().next()?;
        let caps = target.caps_around(point);
        let loose = target.loosened(caps, TIE, point[MEAN]);
        let exact = target.caps(target.attainment(point));
        target.aims = std::array::from_fn(|index| {
            target.aims[index].map(|aim| Aim { goal: aim.goal + (loose[index] - exact[index]), ..aim })
        });
        Some(Stage { target, rank: Some(rank), money: point[MEAN] })
    }

    /// Whether the leader now costs so much more or less that a stage's ties are the wrong size.
    pub fn has_outgrown(&self, stage: &Stage) -> bool {
        let differs = |mean: f64| mean.max(stage.money) > RESTAGING_FACTOR * mean.min(stage.money);
        stage.rank.is_some() && self.point().is_some_and(|point| differs(point[MEAN]))
    }

    /// After tie-breaking: whether the bound on `w` was only as close as a share of another plan's cost.
    pub fn needs_new_bound(&self, stage: &Stage, bound: f64) -> bool {
        let has_changed = self.point().is_some_and(|point| point[MEAN] != stage.money);
        self.has_outgrown(stage) || (has_changed && !self.closes(stage, bound))
    }

    /// The least `w` that a design with an unproven cost might reach, if it might beat or tie the leader.
    pub fn doubt(&self, ledger: &Ledger) -> Option<f64> {
        let caps = self.point().map(|point| self.target.loosened(self.target.caps_around(point), TIE, point[MEAN]));
        let bound = |design: &Design| {
            let region: Vec<Option<bool>> = design.iter().copied().map(Some).collect();
            let floors = ledger.pool.floors_over(&region);
            let relaxation = Relaxation::new(&ledger.odds, &self.target, &floors);
            let might_win = ledger.case.broken_rule(design).is_none()
                && relaxation.can_meet(caps.unwrap_or(self.target.caps(f64::INFINITY)));
            might_win.then(|| relaxation.bound(f64::MAX).unwrap_or(f64::NEG_INFINITY))
        };
        ledger.unproven.iter().filter_map(bound).reduce(f64::min)
    }

    /// The value of a stage's objective that a rival must reach.
    pub fn cutoff(&self, stage: &Stage) -> f64 {
        match (stage.rank, self.point()) {
            (Some(0), Some(point)) => self.target.attainment(point),
            (Some(rank), Some(point)) => point[rank - 1],
            _ => self.target.caps(f64::INFINITY)[MEAN].min(self.most_cost) * (1.0 + TIE),
        }
    }

    /// Whether a bound on a stage's objective leaves nothing worth finding in that stage.
    pub fn closes(&self, stage: &Stage, bound: f64) -> bool {
        self.closes_to(self.gap, stage, bound)
    }

    /// Whether what is left of a stage are true ties, which are worth searching at any gap.
    pub fn leaves_only_ties(&self, stage: &Stage, bound: f64) -> bool {
        self.searches_ties() || self.closes_to(DEFAULT_GAP, stage, bound)
    }

    fn closes_to(&self, gap: f64, stage: &Stage, bound: f64) -> bool {
        match (stage.rank, self.point()) {
            (None, point) => point.is_some() || bound > self.cutoff(stage),
            (Some(0), Some(point)) => self.target.gap(point, bound) <= gap,
            (Some(rank), Some([mean, spread, risk])) => {
                self.target.overshoot(rank - 1, [mean.min(self.mean_within_tie), spread, risk], bound.max(0.0)) <= gap
            }
            (Some(_), None) => false,
        }
    }

    /// Shows the leader and the bound on the progress line.
    pub fn show(&self, stage: &Stage, bound: f64, ledger: &Ledger) {
        crate::console::status(|| {
            let work = format!("{} designs costed", ledger.costed.len());
            match (stage.rank, self.point()) {
                (Some(0), Some(point)) if bound.is_finite() => {
                    let (best, gap) = (self.cutoff(stage), 100.0 * self.target.gap(point, bound));
                    format!("best {best:.6e}, bound {:.6e}, gap {gap:.3}%, {work}", bound.min(best))
                }
                (Some(0), _) => format!("best {:.6e}, {work}", self.cutoff(stage)),
                (Some(_), _) => format!("second stage, {work}"),
                (None, _) => format!("looking for a first design, {work}"),
            }
        });
    }
}
