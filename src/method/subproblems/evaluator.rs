//! What is known of a program's designs: their exact costs, and cuts. Every row of a table shares it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use anyhow::{Result, ensure};
use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::partition::{Partition, Piece};
use super::recourse_lp::{RecourseLp, RecourseLps};
use super::solving::{Answer, Need, Starts, Subproblems};
use super::waste::Wasting;
use crate::method::attainment::{FixedDesign, Verdict};
use crate::method::cuts::{Cut, CutPool};
use crate::method::settings::Settings;
use crate::monitor::Monitor;
use crate::objectives::{Probabilities, Target};
use crate::solver::Prover;
use crate::tolerances::{BIG_M_MARGIN, CORE_POINT_STEP, COST_TOLERANCE};
use crate::two_stage::{Design, FirstStage, TwoStage, as_point};

/// LPs beyond this much memory keep only a basis between solves.
const RESIDENT_BYTES: usize = 1 << 30;
/// The core point takes this much of a decision that can hinder.
const HALF_TAKEN: f64 = 0.5;
/// This many of the LPs that gave the latest feasibility cuts are solved before the others.
const SUSPECTS: usize = 4;

/// Each piece has a start of its own, so its answers don't depend on which thread runs it.
struct Subproblem {
    start: Starts,
    lp: Option<RecourseLp>,
    /// No design's recourse costs less here.
    least_cost: f64,
    /// Where there are several stages, a change of design mostly leaves some of them as they were.
    last: Option<(Vec<f64>, Need, Answer)>,
}

/// A verdict and all that it depends on.
struct Judged {
    design: Design,
    least: Vec<f64>,
    target: Target,
    verdict: Verdict,
}

pub struct RecourseEvaluator<'a> {
    pub program: Arc<dyn TwoStage + 'a>,
    pub probabilities: Probabilities,
    pub pool: CutPool,
    pub monitor: Monitor,
    /// Each scenario's least total cost, or `None` for a design that has no plan.
    pub costed: IndexMap<Design, Option<Arc<[f64]>>>,
    /// The designs with an LP that no method could prove. They may do better than `costed` says.
    pub unproven: IndexSet<Design>,
    /// How many times every scenario has been solved.
    pub rounds: usize,
    /// A point well inside the designs that have plans, as far as the rows' signs show.
    pub core_point: Vec<f64>,
    pub(super) solver: Subproblems<'a>,
    pub(super) partition: Partition,
    pub(super) wasting: Wasting<'a>,
    subproblems: Vec<Subproblem>,
    /// The pieces that gave the latest feasibility cuts, the newest first.
    suspects: Vec<usize>,
    /// Some free decision tightens a row.
    can_hinder: bool,
    probed: HashSet<Design>,
    upper_bounds: HashMap<Design, Vec<f64>>,
    /// A winner is judged in the search, once checked, and for its plan. In a small case that is most of the work.
    last_judged: Option<Judged>,
}

impl<'a> RecourseEvaluator<'a> {
    pub fn new(program: Arc<dyn TwoStage + 'a>, settings: &Settings, prover: Arc<Prover>) -> Self {
        let first_stage = program.first_stage();
        Self {
            probabilities: program.probabilities().clone(),
            pool: CutPool::new(first_stage, first_stage.decisions.len() <= settings.dense_decisions),
            monitor: settings.monitor.clone(),
            costed: IndexMap::new(),
            unproven: IndexSet::new(),
            rounds: 0,
            core_point: first_stage.decisions.iter().map(|it| it.fixed.map_or(it.core_share, f64::from)).collect(),
            can_hinder: false,
            solver: Subproblems { lps: RecourseLps::new(Arc::clone(&program), true), prover: Arc::clone(&prover) },
            partition: Partition::of(&*program),
            wasting: Wasting::new(Arc::clone(&program), prover),
            subproblems: Vec::new(),
            suspects: Vec::new(),
            probed: HashSet::new(),
            upper_bounds: HashMap::new(),
            last_judged: None,
            program,
        }
    }

    pub fn first_stage(&self) -> &FirstStage {
        self.program.first_stage()
    }

    pub fn prover(&self) -> &Arc<Prover> {
        &self.solver.prover
    }

    /// Whether no search has left any cuts yet. Every search starts by costing the fullest design.
    pub fn is_cold(&self) -> bool {
        self.rounds <= 1
    }

    /// The columns of all the scenarios' LPs, each with an overhead.
    pub fn work_per_round(&self, overhead: usize) -> usize {
        self.partition.pieces.len() * (self.solver.lps.columns() + overhead)
    }

    fn residents(&self) -> usize {
        RESIDENT_BYTES / self.solver.lps.footprint() + 1
    }

    /// Looks over every scenario's LP once, for its first cut and for the decisions that can hinder.
    /// The pool and the core point mean nothing before this.
    pub fn survey(&mut self) {
        if !self.subproblems.is_empty() {
            return;
        }
        let (lps, partition, residents) = (&self.solver.lps, &self.partition, self.residents());
        let look = |(place, piece): (usize, &Piece)| {
            let (lp, first) = (lps.of(piece.lp), partition.decisions(piece.stage).start);
            let least_cost = lps.scale.money * lp.least_cost();
            let restricting = Vec::from_iter(lp.restricting_decisions().map(|decision| first + decision));
            let lp = (place < residents).then_some(lp);
            (Subproblem { start: Starts::default(), lp, least_cost, last: None }, restricting)
        };
        let restricting: Vec<Vec<usize>>;
        (self.subproblems, restricting) = partition.pieces.par_iter().enumerate().map(look).unzip();
        for decision in restricting.into_iter().flatten() {
            if self.program.first_stage().decisions[decision].fixed.is_none() {
                (self.core_point[decision], self.can_hinder) = (HALF_TAKEN, true);
            }
        }
        for places in partition.scenarios() {
            self.pool.add_scenario(partition.total(places.iter().map(|&place| self.subproblems[place].least_cost)));
        }
    }

    /// Whether the fullest design has a plan if any has, and the cheapest recourse in every scenario.
    /// That is so when no decision tightens a row.
    pub fn fullest_is_best(&mut self) -> bool {
        self.survey();
        !self.can_hinder
    }

    /// Whether the core point is a design that has a plan if any has.
    pub fn core_is_fullest(&self) -> bool {
        self.core_point.iter().all(|share| share.fract() == 0.0)
    }

    /// An answer for each piece. One that has no plan settles the point, and it is mostly the same few that have
    /// none. So those go first, and may leave the others unknown.
    fn solve_all(&mut self, point: &[f64], need: Need) -> Result<Vec<Answer>> {
        if !self.suspects.is_empty() && self.subproblems.len() > 2 * SUSPECTS {
            let answers = self.solve_pieces(point, need, true)?;
            if answers.iter().any(|answer| matches!(answer, Answer::Infeasible { .. })) {
                return Ok(answers);
            }
        }
        self.solve_pieces(point, need, false)
    }

    fn solve_pieces(&mut self, point: &[f64], need: Need, only_suspects: bool) -> Result<Vec<Answer>> {
        let (solver, partition, residents) = (&self.solver, &self.partition, self.residents());
        let (stand_ins, outlay) = (partition.stand_ins(point), partition.outlay(point));
        let is_suspect = |place: usize| self.suspects.iter().any(|&suspect| stand_ins[suspect] == place);
        let visit = |(place, subproblem): (usize, &mut Subproblem)| -> Result<Answer> {
            let (piece, last) = (partition.pieces[place], &subproblem.last);
            let point = &point[partition.decisions(piece.stage)];
            if stand_ins[place] != place || (only_suspects && !is_suspect(place)) {
                return Ok(Answer::Unknown);
            } else if let Some((.., answer)) = last.as_ref().filter(|last| last.0 == point && last.1 == need) {
                return Ok(answer.clone());
            }
            let lp = subproblem.lp.take().unwrap_or_else(|| solver.lps.of(piece.lp));
            let mut answer = solver.solve(&lp, point, outlay, need, &mut subproblem.start)?;
            if place < residents {
                subproblem.lp = Some(lp)
            } else {
                subproblem.start = subproblem.start.parked()
            }
            // Every scenario's values at once would take more memory than all else.
            if let Answer::Feasible { values, .. } = &mut answer {
                *values = Vec::new();
            }
            subproblem.last = (partition.stages() > 1).then(|| (point.to_vec(), need, answer.clone()));
            Ok(answer)
        };
        let mut answers: Vec<Answer> = if let ([first, others @ ..], 0) = (self.subproblems.as_mut_slice(), self.rounds)
        {
            // The first scenario's basis spares the others a cold start.
            let answer = visit((0, first))?;
            others.iter_mut().for_each(|other| other.start = first.start.parked());
            let rest = self.subproblems.par_iter_mut().enumerate().skip(1).map(visit);
            rayon::iter::once(Ok(answer)).chain(rest).collect::<Result<_>>()?
        } else {
            self.subproblems.par_iter_mut().enumerate().with_max_len(4).map(visit).collect::<Result<_>>()?
        };
        for (place, stand_in) in stand_ins.into_iter().enumerate().filter(|(place, stand_in)| place != stand_in) {
            answers[place] = answers[stand_in].clone();
        }
        Ok(answers)
    }

    /// Solves every scenario at a point and keeps the cuts. Returns the pieces' costs, unless some
    /// scenario has no plan, and whether that is all proven.
    fn solve_and_cut(&mut self, point: &[f64], need: Need) -> Result<(Option<Vec<f64>>, bool)> {
        self.survey();
        let (answers, partition) = (self.solve_all(point, need)?, &self.partition);
        self.rounds += 1;
        let (mut costs, mut cuts, mut proven) = (Vec::new(), vec![None; answers.len()], true);
        let mut deepest: Vec<Option<(f64, Cut, usize)>> = vec![None; partition.stages()];
        for (place, (answer, piece)) in answers.into_iter().zip(&partition.pieces).enumerate() {
            match answer {
                Answer::Feasible { cost, mut cut, is_least, .. } => {
                    cut.tighten(self.subproblems[place].least_cost);
                    cuts[place] = Some(cut);
                    costs.push(cost);
                    proven &= is_least;
                }
                Answer::Infeasible { cut } => {
                    let cut = partition.shifted(cut, piece.stage);
                    let depth = cut.at(point);
                    if deepest[piece.stage].as_ref().is_none_or(|known| depth >= known.0) {
                        deepest[piece.stage] = Some((depth, cut, place));
                    }
                }
                Answer::Unknown => proven = false,
            }
        }
        for (scenario, places) in partition.scenarios().enumerate() {
            if places.iter().all(|&place| cuts[place].is_some()) {
                let cut = partition.total_cut(places.iter().flat_map(|&place| &cuts[place]));
                self.pool.add_optimality_cut(scenario, &cut, point);
            }
        }
        for (_, cut, place) in deepest.into_iter().flatten() {
            let others = self.suspects.iter().copied().filter(|&other| other != place);
            self.suspects = [place].into_iter().chain(others).take(SUSPECTS).collect();
            self.pool.add_feasibility_cut(cut);
            proven = true;
        }
        Ok(((costs.len() == self.subproblems.len()).then_some(costs), proven))
    }

    /// Makes cuts at a point, which may be fractional. Says whether every scenario is feasible there.
    pub fn cut_at(&mut self, point: &[f64]) -> Result<bool> {
        Ok(self.solve_and_cut(point, Need::Cut)?.0.is_some())
    }

    /// The point moved a share of the way to the core point.
    pub fn toward_core(&self, point: &[f64], share: f64) -> Vec<f64> {
        point.iter().zip(&self.core_point).map(|(taken, core)| taken + share * (core - taken)).collect()
    }

    /// Makes strong cuts at a design, unless that has been done. Says whether it made any.
    pub fn probe(&mut self, design: &[bool]) -> Result<bool> {
        let point = as_point(design);
        if self.pool.draw_inherited(&point) {
            return Ok(true);
        }
        if point == self.core_point || !self.probed.insert(design.to_vec()) {
            return Ok(false);
        }
        self.cut_at(&self.toward_core(&point, CORE_POINT_STEP))?;
        Ok(true)
    }

    /// Each scenario's least total cost.
    pub fn least_costs(&mut self, design: &[bool]) -> Result<Option<Arc<[f64]>>> {
        if let Some(known) = self.costed.get(design) {
            return Ok(known.clone());
        }
        let (point, outlay) = (as_point(design), self.first_stage().cost_of(design));
        let (recourse, proven) = self.solve_and_cut(&point, Need::Plan)?;
        let costs: Option<Arc<[f64]>> = recourse.as_ref().map(|costs| {
            let total = |places: &[usize]| self.partition.total(places.iter().map(|&place| costs[place])) + outlay;
            self.partition.scenarios().map(total).collect()
        });
        if proven {
            costs.iter().try_for_each(|costs| self.check_range(costs))?;
        } else {
            self.unproven.insert(design.to_vec());
        }
        let is_best = proven && !self.can_hinder && design == self.first_stage().fullest_design();
        if let Some(recourse) = recourse.filter(|_| is_best) {
            // Each is proven only to a share of the money that changes hands.
            let margin = 10.0 * COST_TOLERANCE * (outlay.abs() + 2.0 * self.program.magnitudes().most_earned);
            for (subproblem, cost) in self.subproblems.iter_mut().zip(recourse) {
                subproblem.least_cost = cost - 10.0 * COST_TOLERANCE * cost.abs() - margin;
            }
        }
        self.costed.insert(design.to_vec(), costs.clone());
        Ok(costs)
    }

    /// Cutoffs and big-Ms rest on the range that the program states, so one that is wrong must not go unseen.
    fn check_range(&self, costs: &[f64]) -> Result<()> {
        let magnitudes = self.program.magnitudes();
        let margin = BIG_M_MARGIN * (magnitudes.most_cost + magnitudes.most_earned);
        let range = magnitudes.least_cost() - margin..=magnitudes.most_cost + margin;
        ensure!(costs.iter().all(|cost| range.contains(cost)), "a plan's cost lies outside the model's own bounds");
        Ok(())
    }

    /// The best that a design with these least costs does for a target.
    pub fn attain(&mut self, design: &[bool], least: &[f64], target: &Target) -> Result<Verdict> {
        let is_same = |last: &&Judged| last.design == design && last.least == least && last.target == *target;
        if let Some(last) = self.last_judged.as_ref().filter(is_same) {
            return Ok(last.verdict.clone());
        }
        let verdict = self.judge(design, least, target)?;
        self.last_judged =
            Some(Judged { design: design.to_vec(), least: least.to_vec(), target: *target, verdict: verdict.clone() });
        Ok(verdict)
    }

    fn judge(&mut self, design: &[bool], least: &[f64], target: &Target) -> Result<Verdict> {
        let unlimited = FixedDesign::new(&self.probabilities, target, least, &[]).attain();
        if unlimited.best.as_ref().is_none_or(|attained| attained.costs == least) || self.wasting.is_unlimited() {
            return Ok(unlimited);
        }
        if !self.upper_bounds.contains_key(design) {
            let (upper_bounds, proven) = self.wasting.upper_bounds(design, least)?;
            self.upper_bounds.insert(design.to_vec(), upper_bounds);
            self.unproven.extend((!proven).then(|| design.to_vec()));
        }
        Ok(FixedDesign::new(&self.probabilities, target, least, &self.upper_bounds[design]).attain())
    }
}
