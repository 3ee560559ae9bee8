//! What is known of a program's designs: their exact costs, and cuts. Every row of a table shares it.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::likeness::representatives;
use super::partition::Partition;
use super::recourse_lp::{RecourseLp, RecourseLps};
use super::rounds::{ScenarioRound, Trail};
use super::solving::{Answer, Need, Query, Subproblems};
use super::survey::Survey;
use super::waste::Wasting;
use crate::ids::ScenarioId;
use crate::method::attainment::{FixedDesign, Verdict};
use crate::method::cuts::{Cut, CutPool};
use crate::method::settings::Settings;
use crate::method::tuning::Tuning;
use crate::monitor::Monitor;
use crate::objectives::{Probabilities, Target};
use crate::solver::Prover;
use crate::tolerances::{BIG_M_MARGIN, CORE_POINT_STEP, COST_MARGIN};
use crate::two_stage::{Design, FirstStage, RecourseProgram, Scale, StagedPlan, TwoStage, as_point};

/// The core point takes this much of a decision that can hinder.
const HALF_TAKEN: f64 = 0.5;

pub struct CheckedPlan {
    pub plan: StagedPlan,
    /// Each scenario's total, by the check.
    pub costs: Vec<f64>,
}

/// How much is asked of a round of cuts.
#[derive(Clone, Default)]
pub struct Focus {
    /// For each scenario, whether it gets a cut. `None` for all.
    pub scenarios: Option<Vec<bool>>,
    /// A cut may lie about this much money below the least cost.
    pub negligible: f64,
    pub deadline: Option<Instant>,
}

/// What the scenarios that were solved at a point show.
struct RoundResult {
    /// For each piece, if it was solved and has a plan.
    costs: Vec<Option<f64>>,
    is_feasible: bool,
    is_proven: bool,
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
    pub tuning: Tuning,
    /// Each scenario's least total cost, or `None` for a design that has no plan.
    pub costed: IndexMap<Design, Option<Arc<[f64]>>>,
    /// The designs with an LP that no method could prove. They may do better than `costed` says.
    pub unproven: IndexSet<Design>,
    /// At how many points scenarios have been solved, and how many LPs that came to.
    pub rounds: usize,
    pub solves: usize,
    /// How long the last design took to cost.
    pub costing_time: Duration,
    /// A point well inside the designs that have plans, as far as the rows' signs show.
    pub core_point: Vec<f64>,
    /// A point with a plan near the least mean of the fractional designs, once one is known.
    pub centre: Option<Vec<f64>>,
    /// The cheapest plans of the last few designs that one was made for.
    pub(super) plans: IndexMap<Design, Option<Arc<CheckedPlan>>>,
    pub(super) solver: Subproblems<'a>,
    pub(super) partition: Partition,
    pub(super) wasting: Wasting<'a>,
    survey: OnceLock<Survey>,
    /// For each piece: no design's recourse costs less.
    least_recourse: Vec<f64>,
    /// One for each of the points that are cut at together. The lock only lets threads share the rest.
    pub(super) trails: Mutex<Vec<Trail>>,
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
            pool: CutPool::new(first_stage, program.probabilities().len(), &settings.tuning),
            monitor: settings.monitor.clone(),
            tuning: settings.tuning,
            costed: IndexMap::new(),
            unproven: IndexSet::new(),
            rounds: 0,
            solves: 0,
            costing_time: Duration::ZERO,
            core_point: first_stage
                .decisions
                .iter()
                .map(|it| it.fixed.map_or(it.core_share, f64::from))
                .collect(),
            centre: None,
            plans: IndexMap::new(),
            can_hinder: false,
            solver: Subproblems {
                lps: RecourseLps::new(Arc::clone(&program), true),
                prover: Arc::clone(&prover),
                tuning: settings.tuning,
            },
            partition: Partition::of(&*program),
            wasting: Wasting::new(Arc::clone(&program), prover),
            survey: OnceLock::new(),
            least_recourse: Vec::new(),
            trails: Mutex::default(),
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

    /// Whether no search has left any cuts yet. One round is allowed, for the first design that is costed.
    pub fn is_cold(&self) -> bool {
        self.rounds <= 1
    }

    /// Of one LP.
    pub fn columns(&self) -> usize {
        self.solver.lps.columns()
    }

    /// The columns of all the scenarios' LPs.
    pub fn work_per_round(&self) -> usize {
        self.partition.pieces.len() * self.columns()
    }

    /// What the pieces are the LPs of.
    pub fn piece_program(&self) -> &dyn RecourseProgram {
        self.solver.lps.source()
    }

    pub fn piece_count(&self) -> usize {
        self.partition.pieces.len()
    }

    /// For each piece, the money that a unit of its LP's cost adds to the scenarios' costs, with these weights.
    pub fn piece_weights(&self, scenario_weights: &[f64]) -> Vec<f64> {
        self.partition
            .piece_weights(scenario_weights)
            .iter()
            .map(|it| it * self.solver.lps.scale.money)
            .collect()
    }

    /// A few numbers that are near each other for pieces that are alike.
    pub fn sketch(&self, place: usize) -> &[f64] {
        &self.surveyed().sketches[place]
    }

    /// The money that a unit of an LP's cost stands for, and the quantity that a unit of a column does.
    pub fn scale(&self) -> Scale {
        self.solver.lps.scale
    }

    /// Hands `work` a piece's LP, and the decision from which that counts its own.
    pub fn with_lp<T>(&self, place: usize, work: impl FnOnce(&RecourseLp, usize) -> T) -> T {
        let piece = self.partition.pieces[place];
        let first_decision = self.partition.decisions(piece.stage).start;
        match &self.surveyed().lps[place] {
            Some(lp) => work(lp, first_decision),
            None => work(&self.solver.lps.of(piece.lp), first_decision),
        }
    }

    /// How many points are best cut at together.
    pub fn points_at_once(&self) -> usize {
        let lps = &self.solver.lps;
        let pieces = self.partition.pieces.len();
        let shares_each_lp = lps.columns() >= self.tuning.shared_columns && lps.source().special_solver().is_none();
        let leaves_thread_idle = pieces % 2 == 1 && pieces <= self.tuning.most_pieces_to_pair && !shares_each_lp;
        if leaves_thread_idle && self.work_per_round() >= self.tuning.least_work_to_pair {
            2
        } else {
            1
        }
    }

    /// A few scenarios that are like the others, each with the probability of all that it stands for.
    pub fn representatives(&self, count: usize) -> Vec<(ScenarioId, f64)> {
        let sketches = &self.surveyed().sketches;
        let of_scenario = |places: &[usize]| places.iter().flat_map(|&place| &sketches[place]).copied().collect();
        representatives(
            &Vec::from_iter(self.partition.scenarios().map(of_scenario)),
            &self.probabilities,
            count,
        )
    }

    pub(super) fn surveyed(&self) -> &Survey {
        self.survey
            .get_or_init(|| Survey::of(&self.solver.lps, &self.partition, &self.core_point, &self.tuning))
    }

    /// Looks over every scenario's LP once, for its first cut and for the decisions that can hinder.
    /// The pool and the core point mean nothing before this.
    pub fn survey(&mut self) {
        if !self.least_recourse.is_empty() {
            return;
        }
        let Survey {
            least_costs,
            restricting,
            needed,
            ..
        } = self.surveyed();
        let restricting = restricting.clone();
        let needed = needed.clone();
        self.least_recourse = least_costs.clone();
        let domain = self.first_stage().domain();
        let is_met = |list: &Vec<usize>| list.iter().any(|&decision| domain[decision] == Some(true));
        needed
            .iter()
            .filter(|list| !is_met(list))
            .for_each(|list| self.pool.require_one_of(list));
        for decision in restricting {
            if self.program.first_stage().decisions[decision].fixed.is_none() {
                self.core_point[decision] = HALF_TAKEN;
                self.can_hinder = true;
            }
        }
        for places in self.partition.scenarios() {
            self.pool.add_scenario(
                self.partition
                    .total(places.iter().map(|&place| self.least_recourse[place])),
            );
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

    /// An answer for each piece that is wanted. One that has no plan settles the point, and it is mostly the same
    /// few that have none. So those go first, and may leave the others unsolved.
    fn solve_all(&self, point: &[f64], need: Need, focus: &Focus, trail: &mut Trail) -> Result<Vec<Option<Answer>>> {
        let solver = &self.solver;
        let partition = &self.partition;
        let survey = self.surveyed();
        let stand_ins = partition.stand_ins(point);
        let &Focus {
            negligible, deadline, ..
        } = focus;
        let negligible = negligible / partition.stages() as f64;
        let query = Query {
            need,
            negligible,
            deadline,
            ..Query::for_plan(point, partition.outlay(point))
        };
        let mut solve = |places: &mut dyn Iterator<Item = usize>| {
            let mut is_wanted = vec![false; stand_ins.len()];
            let keep = Answer::without_values;
            places.for_each(|place| is_wanted[stand_ins[place]] = true);
            ScenarioRound {
                solver,
                partition,
                survey,
                query,
                narrowings: &[],
                is_wanted: &is_wanted,
                keep,
            }
            .solve(trail)
        };
        let mut answers = vec![None; stand_ins.len()];
        if !self.suspects.is_empty() && stand_ins.len() > 2 * self.tuning.suspects {
            answers = solve(&mut self.suspects.iter().copied())?;
        }
        if !answers
            .iter()
            .any(|answer| matches!(answer, Some(Answer::Infeasible { .. })))
        {
            let is_wanted = |scenario: usize| focus.scenarios.as_ref().is_none_or(|wanted| wanted[scenario]);
            let places = partition
                .scenarios()
                .enumerate()
                .filter(|it| is_wanted(it.0))
                .flat_map(|it| it.1)
                .copied();
            let others = solve(&mut places.filter(|&place| answers[stand_ins[place]].is_none()))?;
            answers = answers
                .into_iter()
                .zip(others)
                .map(|(first, other)| first.or(other))
                .collect();
        } else {
            self.prover().tally().paths.rounds_ended_by_suspects += 1;
        }
        for (place, &stand_in) in stand_ins
            .iter()
            .enumerate()
            .filter(|(place, stand_in)| place != *stand_in)
        {
            answers[place] = answers[stand_in].clone();
        }
        Ok(answers)
    }

    /// Solves the scenarios at each point, all at once, and keeps the cuts.
    fn solve_and_cut(&mut self, points: &[(&[f64], &Focus)], need: Need) -> Result<Vec<RoundResult>> {
        self.survey();
        let mut trails = self.trails.lock().unwrap_or_else(PoisonError::into_inner);
        while trails.len() < points.len() {
            let like_first = trails.first().map(Trail::parked).unwrap_or_default();
            trails.push(like_first);
        }
        let solve = |((point, focus), trail): (&(&[f64], &Focus), _)| self.solve_all(point, need, focus, trail);
        let solved: Result<Vec<_>> = points.par_iter().zip(&mut *trails).map(solve).collect();
        drop(trails);
        self.prover().tally().paths.paired_rounds += u64::from(points.len() > 1);
        Ok(solved?
            .into_iter()
            .zip(points)
            .map(|(answers, (point, _))| self.keep_cuts(point, answers))
            .collect())
    }

    fn keep_cuts(&mut self, point: &[f64], answers: Vec<Option<Answer>>) -> RoundResult {
        let partition = &self.partition;
        let mut cuts = vec![None; answers.len()];
        let mut result = RoundResult {
            costs: vec![None; answers.len()],
            is_feasible: true,
            is_proven: true,
        };
        self.solves += answers.iter().flatten().count();
        let mut deepest: Vec<Option<(f64, Cut, usize)>> = vec![None; partition.stages()];
        for (place, (answer, piece)) in answers.into_iter().zip(&partition.pieces).enumerate() {
            match answer {
                Some(Answer::Feasible {
                    cost,
                    mut cut,
                    is_least,
                    ..
                }) => {
                    cut.tighten(self.least_recourse[place]);
                    cuts[place] = Some(cut);
                    result.costs[place] = Some(cost);
                    result.is_proven &= is_least;
                }
                Some(Answer::Infeasible { cut }) => {
                    let cut = partition.shifted(cut, piece.stage);
                    let depth = cut.at(point);
                    if deepest[piece.stage].as_ref().is_none_or(|known| depth >= known.0) {
                        deepest[piece.stage] = Some((depth, cut, place));
                    }
                }
                Some(Answer::Unknown) => (result.is_feasible, result.is_proven) = (false, false),
                None => {}
            }
        }
        let total = |places: &[usize]| {
            let has_all = places.iter().all(|&place| cuts[place].is_some());
            has_all.then(|| partition.total_cut(places.iter().flat_map(|&place| &cuts[place])))
        };
        self.pool
            .add_optimality_cuts(&Vec::from_iter(partition.scenarios().map(total)), point);
        for (_, cut, place) in deepest.into_iter().flatten() {
            let others = self.suspects.iter().copied().filter(|&other| other != place);
            self.suspects = [place].into_iter().chain(others).take(self.tuning.suspects).collect();
            self.pool.add_feasibility_cut(cut);
            result.is_feasible = false;
            result.is_proven = true;
        }
        self.rounds += 1;
        result
    }

    /// Makes cuts at these points, which may be fractional. Says of each whether its scenarios seem feasible there.
    pub fn cut_at_each(&mut self, points: &[(&[f64], &Focus)]) -> Result<Vec<bool>> {
        Ok(self
            .solve_and_cut(points, Need::Cut)?
            .into_iter()
            .map(|result| result.is_feasible)
            .collect())
    }

    pub fn cut_at(&mut self, point: &[f64], focus: &Focus) -> Result<bool> {
        Ok(self.cut_at_each(&[(point, focus)])?[0])
    }

    /// The point moved a share of the way to the core point.
    pub fn toward_core(&self, point: &[f64], share: f64) -> Vec<f64> {
        point
            .iter()
            .zip(&self.core_point)
            .map(|(taken, core)| taken + share * (core - taken))
            .collect()
    }

    /// Makes strong cuts at a design, unless that has been done. Says whether it made any.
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

    /// Each scenario's least total cost.
    pub fn least_costs(&mut self, design: &[bool]) -> Result<Option<Arc<[f64]>>> {
        if let Some(known) = self.costed.get(design) {
            return Ok(known.clone());
        }
        let point = as_point(design);
        let outlay = self.first_stage().cost_of(design);
        let started = Instant::now();
        let result = self
            .solve_and_cut(&[(&point, &Focus::default())], Need::Plan)?
            .remove(0);
        let recourse = result.costs.into_iter().collect::<Option<Vec<f64>>>();
        let proven = result.is_proven;
        if recourse.is_some() {
            self.costing_time = started.elapsed();
        }
        let costs: Option<Arc<[f64]>> = recourse.as_ref().map(|costs| {
            let total = |places: &[usize]| self.partition.total(places.iter().map(|&place| costs[place])) + outlay;
            self.partition.scenarios().map(total).collect()
        });
        if proven {
            // The fullest design has every size at once, and so minimums that no bound allows for.
            costs
                .iter()
                .filter(|_| self.first_stage().allows(design))
                .try_for_each(|costs| self.check_range(costs))?;
        } else {
            self.unproven.insert(design.to_vec());
        }
        let is_best = proven && !self.can_hinder && design == self.first_stage().fullest_design();
        if let Some(recourse) = recourse.filter(|_| is_best) {
            // Each is proven only to a share of the money that changes hands.
            let margin = COST_MARGIN * (outlay.abs() + 2.0 * self.program.magnitudes().most_earned);
            for (least, cost) in self.least_recourse.iter_mut().zip(recourse) {
                *least = cost - COST_MARGIN * cost.abs() - margin;
            }
        }
        self.costed.insert(design.to_vec(), costs.clone());
        Ok(costs)
    }

    /// The least total cost of each of these scenarios, where that is proven. `None` if the design is proven to
    /// have no plan.
    pub fn some_least_costs(&mut self, design: &[bool], scenarios: Vec<bool>) -> Result<Option<Vec<Option<f64>>>> {
        let focus = Focus {
            scenarios: Some(scenarios),
            ..Focus::default()
        };
        let outlay = self.first_stage().cost_of(design);
        let RoundResult {
            costs,
            is_feasible,
            is_proven,
        } = self
            .solve_and_cut(&[(&as_point(design), &focus)], Need::Plan)?
            .remove(0);
        let total = |places: &[usize]| {
            let own: Vec<f64> = places
                .iter()
                .map(|&place| costs[place].filter(|_| is_proven))
                .collect::<Option<_>>()?;
            Some(self.partition.total(own.into_iter()) + outlay)
        };
        Ok((is_feasible || !is_proven).then(|| self.partition.scenarios().map(total).collect()))
    }

    /// Cutoffs and big-Ms rest on the range that the program states, so one that is wrong must not go unseen.
    fn check_range(&self, costs: &[f64]) -> Result<()> {
        let magnitudes = self.program.magnitudes();
        let margin = BIG_M_MARGIN * (magnitudes.most_cost + magnitudes.most_earned);
        let range = magnitudes.least_cost() - margin..=magnitudes.most_cost + margin;
        ensure!(
            costs.iter().all(|cost| range.contains(cost)),
            "a plan's cost lies outside the model's own bounds"
        );
        Ok(())
    }

    /// The best that a design with these least costs does for a target.
    pub fn attain(&mut self, design: &[bool], least: &[f64], target: &Target) -> Result<Verdict> {
        let is_same = |last: &&Judged| last.design == design && last.least == least && last.target == *target;
        if let Some(last) = self.last_judged.as_ref().filter(is_same) {
            return Ok(last.verdict.clone());
        }
        let verdict = self.judge(design, least, target)?;
        self.last_judged = Some(Judged {
            design: design.to_vec(),
            least: least.to_vec(),
            target: *target,
            verdict: verdict.clone(),
        });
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
