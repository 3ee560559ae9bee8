//! What is known of a program's designs: their exact costs, and cuts. Every row of a table shares it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use anyhow::{Result, ensure};
use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::recourse_lp::RecourseLp;
use super::solving::{Answer, Need, Subproblems};
use super::waste::Wasting;
use crate::ids::ScenarioId;
use crate::method::attainment::{FixedDesign, Verdict};
use crate::method::cuts::CutPool;
use crate::method::settings::Settings;
use crate::monitor::Monitor;
use crate::objectives::{Probabilities, Target};
use crate::solver::{HotStart, Prover};
use crate::tolerances::{BIG_M_MARGIN, CORE_POINT_STEP, COST_TOLERANCE};
use crate::two_stage::{Design, FirstStage, TwoStage, as_point};

/// Scenarios beyond this much memory keep only a basis between solves.
const RESIDENT_BYTES: usize = 1 << 30;
/// The core point takes this much of a decision that can hinder.
const HALF_TAKEN: f64 = 0.5;

/// Each scenario has a start of its own, so its answers don't depend on which thread runs it.
struct Subproblem {
    start: HotStart,
    lp: Option<RecourseLp>,
    /// No design's recourse costs less here.
    least_cost: f64,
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
    pub(super) wasting: Wasting<'a>,
    subproblems: Vec<Subproblem>,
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
            solver: Subproblems::new(Arc::clone(&program), Arc::clone(&prover)),
            wasting: Wasting::new(Arc::clone(&program), prover),
            subproblems: Vec::new(),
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
        self.probabilities.len() * (self.solver.lps.columns() + overhead)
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
        let (lps, residents) = (&self.solver.lps, self.residents());
        let look = |scenario: usize| {
            let lp = lps.of(ScenarioId(scenario));
            let (least_cost, restricting) =
                (lps.scale.money * lp.least_cost(), Vec::from_iter(lp.restricting_decisions()));
            (
                Subproblem { start: HotStart::default(), lp: (scenario < residents).then_some(lp), least_cost },
                restricting,
            )
        };
        let restricting: Vec<Vec<usize>>;
        (self.subproblems, restricting) = (0..self.probabilities.len()).into_par_iter().map(look).unzip();
        for decision in restricting.into_iter().flatten() {
            if self.program.first_stage().decisions[decision].fixed.is_none() {
                (self.core_point[decision], self.can_hinder) = (HALF_TAKEN, true);
            }
        }
        self.subproblems.iter().for_each(|subproblem| self.pool.add_scenario(subproblem.least_cost));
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

    fn solve_all(&mut self, point: &[f64], need: Need) -> Result<Vec<Answer>> {
        let (solver, residents) = (&self.solver, self.residents());
        let visit = |(scenario, subproblem): (usize, &mut Subproblem)| -> Result<Answer> {
            let lp = subproblem.lp.take().unwrap_or_else(|| solver.lps.of(ScenarioId(scenario)));
            let mut answer = solver.solve(&lp, point, need, &mut subproblem.start)?;
            if scenario < residents {
                subproblem.lp = Some(lp)
            } else {
                subproblem.start = subproblem.start.parked()
            }
            // Every scenario's values at once would take more memory than all else.
            if let Answer::Feasible { values, .. } = &mut answer {
                *values = Vec::new();
            }
            Ok(answer)
        };
        if let ([first, others @ ..], 0) = (self.subproblems.as_mut_slice(), self.rounds) {
            // The first scenario's basis spares the others a cold start.
            let answer = visit((0, first))?;
            others.iter_mut().for_each(|other| other.start = first.start.parked());
            let rest = self.subproblems.par_iter_mut().enumerate().skip(1).map(visit);
            return rayon::iter::once(Ok(answer)).chain(rest).collect();
        }
        self.subproblems.par_iter_mut().enumerate().with_max_len(4).map(visit).collect()
    }

    /// Solves every scenario at a point and keeps the cuts. Returns the recourse costs, unless some
    /// scenario has no plan, and whether that is all proven.
    fn solve_and_cut(&mut self, point: &[f64], need: Need) -> Result<(Option<Vec<f64>>, bool)> {
        self.survey();
        let answers = self.solve_all(point, need)?;
        self.rounds += 1;
        let (mut costs, mut feasibility_cuts, mut proven) = (Vec::new(), Vec::new(), true);
        for (scenario, answer) in answers.into_iter().enumerate() {
            match answer {
                Answer::Feasible { cost, mut cut, is_least, .. } => {
                    cut.tighten(self.subproblems[scenario].least_cost);
                    self.pool.add_optimality_cut(scenario, &cut, point);
                    costs.push(cost);
                    proven &= is_least;
                }
                Answer::Infeasible { cut } => feasibility_cuts.push((cut.at(point), cut)),
                Answer::Unknown => proven = false,
            }
        }
        if let Some((_, deepest)) = feasibility_cuts.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
            self.pool.add_feasibility_cut(deepest);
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
        let costs: Option<Arc<[f64]>> = recourse.as_ref().map(|costs| costs.iter().map(|cost| cost + outlay).collect());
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
