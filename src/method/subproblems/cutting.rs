//! A round of cuts: solves the scenarios at some points, and keeps the cuts that this gives.

use std::sync::PoisonError;
use std::time::Instant;

use anyhow::Result;
use rayon::prelude::*;

use super::evaluator::RecourseEvaluator;
use super::rounds::{ScenarioRound, WarmStarts};
use super::solving::{Answer, Need, Query};
use crate::method::cuts::Cut;
use crate::tolerances::CORE_POINT_STEP;
use crate::two_stage::as_point;

/// How much is asked of a round of cuts.
#[derive(Clone, Default)]
pub struct Focus {
    /// For each scenario, whether it gets a cut. With `None`, all do.
    pub scenarios: Option<Vec<bool>>,
    /// A cut may lie about this much money below the least cost.
    pub negligible: f64,
    pub deadline: Option<Instant>,
}

impl Focus {
    fn includes(&self, scenario: usize) -> bool {
        self.scenarios.as_ref().is_none_or(|wanted| wanted[scenario])
    }
}

/// What the scenarios that were solved at a point show.
pub(super) struct RoundResult {
    /// Each piece's recourse cost, if it was solved and has a plan.
    pub costs: Vec<Option<f64>>,
    /// Whether every piece that was solved seems to have a plan.
    pub is_feasible: bool,
    /// Whether the costs are proven the least, or some piece is proven to have no plan.
    pub is_proven: bool,
}

/// A feasibility cut, with its value at the point that it was made for and the piece that gave it.
#[derive(Clone)]
struct Refutation {
    cut: Cut,
    depth: f64,
    place: usize,
}

impl RecourseEvaluator<'_> {
    /// Makes cuts at these points, which may be fractional. Says of each whether its scenarios seem feasible there.
    pub fn cut_at_each(&mut self, points: &[(&[f64], &Focus)]) -> Result<Vec<bool>> {
        let results = self.solve_and_cut(points, Need::Cut)?;
        Ok(results.iter().map(|result| result.is_feasible).collect())
    }

    /// Makes cuts at one point, and says whether its scenarios seem feasible there.
    pub fn cut_at(&mut self, point: &[f64], focus: &Focus) -> Result<bool> {
        Ok(self.cut_at_each(&[(point, focus)])?[0])
    }

    /// Makes strong cuts at a design, unless that has been done. Cuts that need no LP come first, in a call of their
    /// own. Says whether it made any.
    pub fn probe(&mut self, design: &[bool], focus: &Focus) -> Result<bool> {
        let point = as_point(design);
        if self.pool.recall(&point) || self.pool.draw_inherited(&point) {
            return Ok(true);
        }
        if point == self.core_point || !self.probed.insert(design.to_vec()) {
            return Ok(false);
        }
        self.cut_at(&self.toward_core(&point, CORE_POINT_STEP), focus)?;
        Ok(true)
    }

    /// Solves a design's scenarios with proofs of their costs, and keeps the cuts.
    pub(super) fn solve_design(&mut self, design: &[bool], focus: &Focus) -> Result<RoundResult> {
        let mut results = self.solve_and_cut(&[(&as_point(design), focus)], Need::Plan)?;
        Ok(results.remove(0))
    }

    /// Solves the scenarios at each point, all at once, and keeps the cuts.
    fn solve_and_cut(&mut self, points: &[(&[f64], &Focus)], need: Need) -> Result<Vec<RoundResult>> {
        self.survey();
        let solved = self.solve_side_by_side(points, need);
        self.prover().tally().paths.paired_rounds += u64::from(points.len() > 1);
        let mut results = Vec::new();
        for (answers, (point, _)) in solved?.into_iter().zip(points) {
            results.push(self.keep_cuts(point, answers));
        }
        Ok(results)
    }

    /// For each point, the answer of each piece that was solved.
    fn solve_side_by_side(&self, points: &[(&[f64], &Focus)], need: Need) -> Result<Vec<Vec<Option<Answer>>>> {
        let mut warm_starts = self.warm_starts.lock().unwrap_or_else(PoisonError::into_inner);
        while warm_starts.len() < points.len() {
            let like_first = warm_starts.first().map(WarmStarts::parked).unwrap_or_default();
            warm_starts.push(like_first);
        }
        let with_starts = points.par_iter().zip(&mut *warm_starts);
        with_starts
            .map(|((point, focus), starts)| self.solve_at(point, need, focus, starts))
            .collect()
    }

    /// An answer for each piece that is wanted. A piece that has no plan settles the point, and it is mostly the same
    /// few that have none. So those go first, and may leave the others unsolved.
    fn solve_at(
        &self,
        point: &[f64],
        need: Need,
        focus: &Focus,
        starts: &mut WarmStarts,
    ) -> Result<Vec<Option<Answer>>> {
        let partition = &self.partition;
        let stand_ins = partition.stand_ins(point);
        let query = Query {
            need,
            negligible: focus.negligible / partition.stages() as f64,
            deadline: focus.deadline,
            ..Query::for_plan(point, partition.outlay(point))
        };
        let mut answers = vec![None; stand_ins.len()];
        if !self.suspects.is_empty() && stand_ins.len() > 2 * self.tuning.suspects {
            let mut is_suspect = vec![false; stand_ins.len()];
            for &place in &self.suspects {
                is_suspect[stand_ins[place]] = true;
            }
            answers = self.solve_pieces(query, &is_suspect, starts)?;
        }
        let is_ruled_out = answers
            .iter()
            .any(|answer| matches!(answer, Some(Answer::Infeasible { .. })));
        if is_ruled_out {
            self.prover().tally().paths.rounds_ended_by_suspects += 1;
        } else {
            let mut is_wanted = vec![false; stand_ins.len()];
            for (scenario, places) in partition.scenarios().enumerate() {
                if focus.includes(scenario) {
                    for &place in places {
                        let stand_in = stand_ins[place];
                        is_wanted[stand_in] = answers[stand_in].is_none();
                    }
                }
            }
            let others = self.solve_pieces(query, &is_wanted, starts)?;
            for (answer, other) in answers.iter_mut().zip(others) {
                if answer.is_none() {
                    *answer = other;
                }
            }
        }
        for (place, &stand_in) in stand_ins.iter().enumerate() {
            if place != stand_in {
                answers[place] = answers[stand_in].clone();
            }
        }
        Ok(answers)
    }

    fn solve_pieces(&self, query: Query, is_wanted: &[bool], starts: &mut WarmStarts) -> Result<Vec<Option<Answer>>> {
        let round = ScenarioRound {
            solver: &self.solver,
            partition: &self.partition,
            survey: self.surveyed(),
            query,
            narrowings: &[],
            is_wanted,
            keep: Answer::without_values,
        };
        round.solve(starts)
    }

    /// Gives the pool an optimality cut for each scenario whose pieces all have one, and the deepest feasibility cut of
    /// each scope.
    fn keep_cuts(&mut self, point: &[f64], answers: Vec<Option<Answer>>) -> RoundResult {
        let partition = &self.partition;
        let mut result = RoundResult {
            costs: vec![None; answers.len()],
            is_feasible: true,
            is_proven: true,
        };
        self.rounds += 1;
        self.solves += answers.iter().flatten().count();
        let mut piece_cuts = vec![None; answers.len()];
        let mut deepest_by_scope: Vec<Option<Refutation>> = vec![None; partition.scopes.len()];
        for (place, (answer, piece)) in answers.into_iter().zip(&partition.pieces).enumerate() {
            match answer {
                Some(Answer::Feasible {
                    cost,
                    mut cut,
                    is_least,
                    ..
                }) => {
                    cut.tighten(self.least_recourse[place]);
                    piece_cuts[place] = Some(cut);
                    result.costs[place] = Some(cost);
                    result.is_proven &= is_least;
                }
                Some(Answer::Infeasible { cut }) => {
                    let cut = partition.shifted(cut, place);
                    let depth = cut.at(point);
                    let deepest = &mut deepest_by_scope[piece.scope];
                    if deepest.as_ref().is_none_or(|known| depth >= known.depth) {
                        *deepest = Some(Refutation { cut, depth, place });
                    }
                }
                Some(Answer::Unknown) => {
                    result.is_feasible = false;
                    result.is_proven = false;
                }
                None => {}
            }
        }
        let mut scenario_cuts = partition.scenario_cuts(&piece_cuts);
        for (scenario, cut) in scenario_cuts.iter_mut().enumerate() {
            if let Some(cut) = cut {
                cut.add_slopes(self.program.first_stage().own_prices(scenario));
            }
        }
        self.pool.add_optimality_cuts(&scenario_cuts, point);
        for Refutation { cut, place, .. } in deepest_by_scope.into_iter().flatten() {
            self.add_suspect(place);
            self.pool.add_feasibility_cut(cut);
            // One piece without a plan is proof enough, whatever is unknown of the others.
            result.is_feasible = false;
            result.is_proven = true;
        }
        result
    }

    fn add_suspect(&mut self, place: usize) {
        self.suspects.retain(|&other| other != place);
        self.suspects.insert(0, place);
        self.suspects.truncate(self.tuning.suspects);
    }
}
