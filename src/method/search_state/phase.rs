//! The phases of a search: what each minimises, what a rival must reach in it, and which bound closes it.

use super::state::SearchState;
use crate::method::subproblems::RecourseEvaluator;
use crate::monitor::{BestSoFar, Progress, SearchPhase};
use crate::objectives::{Aim, MEAN, Point, RISK, SPREAD, Target};
use crate::tolerances::{DEFAULT_GAP, TIE};

/// Ties are shares of the incumbent's size, so a phase is set up afresh when that has changed by this factor.
pub const RESCALING_FACTOR: f64 = 4.0;

/// What one rank minimises, over the designs that tie with the incumbent on the ranks before it.
/// Its goals are loosened by a tie, so a bound above the incumbent's value rules out ties too.
#[derive(Debug, Clone, Copy)]
pub struct Phase {
    pub target: Target,
    /// The rank is `None` while no design is known that keeps the hard limits.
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

impl SearchState {
    /// The phase that proves a rank, or with no incumbent the one that looks for any design at all. It is `None` for a
    /// rank that has nothing to minimise.
    pub fn phase(&self, rank: usize) -> Option<Phase> {
        let Some(point) = self.point() else {
            return Some(self.first_design_phase());
        };
        let mut target = self.target;
        if let Some(objective) = rank.checked_sub(1) {
            if self.is_for_policy && (objective != MEAN || target.is_mean_alone()) {
                return None;
            }
            // The objectives of the earlier ranks are held at the incumbent's values.
            let mut caps = target.caps_around(point);
            caps[..objective].copy_from_slice(&point.values[..objective]);
            target = target.least(objective, caps);
        }
        let has_objective = target.weighted().next().is_some();
        if !has_objective {
            return None;
        }
        let loose = target.near_on_w(point, TIE);
        let exact = target.caps(target.attainment(point.values));
        for (index, aim) in target.aims.iter_mut().enumerate() {
            if let Some(Aim { goal, .. }) = aim {
                *goal += loose[index] - exact[index];
            }
        }
        Some(Phase {
            target,
            rank: Some(rank),
            money: point.size(),
            seeks_goals: false,
        })
    }

    /// The phase that minimises the mean within the target's hard limits, until some design keeps those.
    fn first_design_phase(&self) -> Phase {
        // With no plan to go by, the limits themselves say what a plan that keeps them costs.
        let limits = self.target.caps(f64::INFINITY);
        let sizes = [
            limits[MEAN],
            self.target.in_money(SPREAD, limits[SPREAD]),
            self.target.budget.unwrap_or(0.0),
        ];
        let finite_sizes = sizes.into_iter().map(f64::abs).filter(|size| size.is_finite());
        let money = finite_sizes.fold(0.0, f64::max).min(limits[MEAN].abs());
        Phase {
            target: self.target.least(MEAN, self.target.loosened(limits, TIE, money)),
            rank: None,
            money,
            seeks_goals: false,
        }
    }

    /// Whether the incumbent now costs so much more or less that a phase's ties are the wrong size.
    pub fn has_outgrown(&self, phase: &Phase) -> bool {
        let differs = |size: f64| size.max(phase.money) > RESCALING_FACTOR * size.min(phase.money);
        phase.rank.is_some() && !phase.seeks_goals && self.point().is_some_and(|point| differs(point.size()))
    }

    /// Whether tie-breaking has changed the incumbent's size so that the phase's bound on `w` must be proven again.
    pub fn needs_new_bound(&self, phase: &Phase, bound: f64) -> bool {
        let has_changed = self.point().is_some_and(|point| point.size() != phase.money);
        self.has_outgrown(phase) || (has_changed && !self.closes(phase, bound))
    }

    /// The value of a phase's objective that a rival must reach.
    pub fn cutoff(&self, phase: &Phase) -> f64 {
        if phase.seeks_goals {
            return 0.0;
        }
        match (phase.rank, self.point()) {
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

    /// Whether a bound on the `w` of every design ends the search, as the gap is too wide for ties to matter.
    pub fn is_closed_by(&self, bound: f64) -> bool {
        self.point()
            .is_some_and(|point| !self.searches_ties() && bound.is_finite() && self.is_within_gap(point, bound))
    }

    /// Whether what is left of a phase are true ties, which are worth searching at any gap.
    pub fn leaves_only_ties(&self, phase: &Phase, bound: f64) -> bool {
        self.searches_ties() || self.closes_to(DEFAULT_GAP, 0.0, phase, bound)
    }

    fn closes_to(&self, gap: f64, amount: f64, phase: &Phase, bound: f64) -> bool {
        if phase.seeks_goals {
            return bound > 0.0;
        }
        match (phase.rank, self.point()) {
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

    /// Tells the monitor which phase the search is in, and how near its bound is.
    pub fn report_progress(&self, phase: &Phase, bound: f64, evaluator: &RecourseEvaluator) {
        if phase.seeks_goals || self.is_listing() {
            return;
        }
        let phase = match (phase.rank, self.point()) {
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
