//! Scores the designs that a search offers, and keeps the best.

use anyhow::Result;

use super::proof::Proof;
use super::state::SearchState;
use crate::method::attainment::{Attained, Relaxation, ScoredDesign};
use crate::method::subproblems::RecourseEvaluator;
use crate::monitor::{BestSoFar, Progress};
use crate::objectives::{MEAN, SPREAD};
use crate::tolerances::{MEAN_FOR_A_TIE, TIE};

impl SearchState {
    /// Scores a design exactly, and says whether the incumbent changed.
    pub fn offer(&mut self, evaluator: &mut RecourseEvaluator, design: &[bool]) -> Result<bool> {
        if !evaluator.first_stage().allows(design) || self.scored.contains(design) {
            return Ok(false);
        }
        if let Some(listed) = &mut self.listed {
            if listed.insert(design.to_vec()) {
                self.patience.spend(1);
            }
            return Ok(false);
        }
        let Some(attained) = self.score(evaluator, design)? else {
            return Ok(false);
        };
        self.ranking.add(ScoredDesign {
            design: design.to_vec(),
            attained,
        });
        self.update_incumbent(evaluator)
    }

    /// Offers a design that is costed by making its plan. That leaves no cuts, but is far quicker for a large program.
    pub fn offer_without_cuts(&mut self, evaluator: &mut RecourseEvaluator, design: &[bool]) -> Result<bool> {
        if !evaluator.costed.contains_key(design) && evaluator.first_stage().allows(design) {
            evaluator.cheapest_plan(design)?;
        }
        self.offer(evaluator, design)
    }

    /// Offers every design that has been costed for other rows, the most promising first.
    pub fn offer_known(&mut self, evaluator: &mut RecourseEvaluator) -> Result<()> {
        let known: Vec<_> = evaluator.costed_by_attainment(&self.target).cloned().collect();
        for design in &known {
            self.offer(evaluator, design)?;
        }
        Ok(())
    }

    /// Has `search` find the least mean to within `gap` at the closest, and offers the designs that it has costed.
    /// A design of low mean is a good start for any target.
    pub fn warm_up<'a>(
        &mut self,
        evaluator: &mut RecourseEvaluator<'a>,
        gap: f64,
        search: impl FnOnce(&mut RecourseEvaluator<'a>, &mut Self) -> Result<Proof>,
    ) -> Result<()> {
        let least_mean = self.target.least(MEAN, [f64::INFINITY; 3]);
        let mut cheapest = self.for_target(least_mean, evaluator, gap.max(self.gap));
        cheapest.offer_known(evaluator)?;
        search(evaluator, &mut cheapest)?;
        self.offer_known(evaluator)
    }

    /// The earliest rank at which the incumbent has been beaten since the last call.
    pub fn take_beaten_rank(&mut self) -> Option<usize> {
        self.beaten_at.take()
    }

    /// Costs a design. Returns its best plan for the target, unless it has none or is shown to be worse than the
    /// incumbent.
    fn score(&mut self, evaluator: &mut RecourseEvaluator, design: &[bool]) -> Result<Option<Attained>> {
        let least = evaluator.least_costs(design)?;
        self.scored.insert(design.to_vec());
        self.costing_time = evaluator.costing_time;
        let Some(least) = least else { return Ok(None) };
        if let Some(point) = self.point() {
            let caps = self.target.near_on_w(point, TIE);
            if !Relaxation::new(&evaluator.probabilities, &self.target, &least).can_meet(caps) {
                return Ok(None);
            }
        }
        let verdict = evaluator.attain(design, &least, &self.target)?;
        let reached = match &verdict.best {
            Some(best) => self.target.attainment(best.point.values),
            None => f64::INFINITY,
        };
        if verdict.bound < reached {
            self.scored_bound = self.scored_bound.min(verdict.bound);
        }
        Ok(verdict.best)
    }

    /// Makes the ranking's winner the incumbent, and says whether that is a change.
    fn update_incumbent(&mut self, evaluator: &mut RecourseEvaluator) -> Result<bool> {
        let Some(winner) = self.ranking.winner() else {
            return Ok(false);
        };
        let rank = match &self.incumbent {
            Some(incumbent) if incumbent.design == winner.design => return Ok(false),
            Some(incumbent) => self
                .ranking
                .first_difference(incumbent.attained.point, winner.attained.point),
            None => {
                evaluator.monitor.report(Progress::Best(BestSoFar {
                    cost: winner.attained.point[MEAN],
                    gap: None,
                    gap_amount: None,
                }));
                0
            }
        };
        self.beaten_at = Some(self.beaten_at.map_or(rank, |earlier| earlier.min(rank)));
        self.incumbent = Some(winner.clone());
        self.mean_within_tie = self.least_mean_within_tie(evaluator)?.unwrap_or(f64::INFINITY);
        Ok(true)
    }

    /// The least mean that the incumbent's design reaches while it ties with the incumbent on `w`.
    ///
    /// Near its least, a variance hardly changes with the mean, so a tie in the one is worth far more
    /// than a tie in the other. The bounds on rivals allow them that, so the incumbent is allowed it too.
    ///
    /// That is fair only while rivals gain about as much. Where the gain comes from leaving out a very
    /// unlikely scenario, as it does at a variance of 0, it is the incumbent's own, and would hide better designs.
    fn least_mean_within_tie(&self, evaluator: &mut RecourseEvaluator) -> Result<Option<f64>> {
        let (Some(ScoredDesign { design, attained }), Some(phase)) = (&self.incumbent, self.phase(1)) else {
            return Ok(None);
        };
        let Some(least) = evaluator.least_costs(design)? else {
            return Ok(None);
        };
        let own = attained.point;
        let wastes_nothing = *least == *attained.costs;
        if wastes_nothing || own.is_rounding(own[SPREAD].sqrt()) {
            return Ok(None);
        }
        let Some(within_tie) = evaluator.attain(design, &least, &phase.target)?.best else {
            return Ok(None);
        };
        let mean = within_tie.point[MEAN];
        let is_fair = own[MEAN] - mean <= MEAN_FOR_A_TIE * own.size();
        Ok(is_fair.then_some(mean))
    }
}
