//! What is known of a program's designs: their exact costs, and cuts. Every row of a table shares it.
//!
//! This file holds that knowledge and describes the program's LPs. `cutting`, `costing` and `plans` add to it.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use indexmap::{IndexMap, IndexSet};

use super::likeness::representatives;
use super::partition::Partition;
use super::recourse_lp::{RecourseLp, RecourseLps};
use super::rounds::WarmStarts;
use super::solving::Subproblems;
use super::survey::Survey;
use super::waste::Wasting;
use crate::ids::ScenarioId;
use crate::method::attainment::Verdict;
use crate::method::cuts::{Cut, CutPool};
use crate::method::settings::Settings;
use crate::method::tuning::Tuning;
use crate::monitor::Monitor;
use crate::objectives::{Probabilities, Target};
use crate::solver::Prover;
use crate::two_stage::{Design, FirstStage, RecourseProgram, Scale, Scope, StagedPlan, TwoStage};

/// The core point takes this much of a decision that can hinder.
const HALF_TAKEN: f64 = 0.5;

pub struct CheckedPlan {
    pub plan: StagedPlan,
    /// Each scenario's total, by the check.
    pub costs: Vec<f64>,
}

/// A verdict and all that it depends on.
pub(super) struct Judged {
    pub design: Design,
    pub least: Vec<f64>,
    pub target: Target,
    pub verdict: Verdict,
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
    /// At how many points scenarios have been solved.
    pub rounds: usize,
    /// How many LPs the rounds came to.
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
    /// For each piece, a cost that no design's recourse is below. It is empty until the survey.
    pub(super) least_recourse: Vec<f64>,
    /// One set for each of the points that are cut at together. The lock only lets threads share the other fields.
    pub(super) warm_starts: Mutex<Vec<WarmStarts>>,
    /// The pieces that gave the latest feasibility cuts, the newest first.
    pub(super) suspects: Vec<usize>,
    /// Whether some free decision tightens a row.
    pub(super) can_hinder: bool,
    /// The designs at which strong cuts have been made.
    pub(super) probed: HashSet<Design>,
    /// The most that each scenario can cost, for the designs where that has mattered.
    pub(super) upper_bounds: HashMap<Design, Vec<f64>>,
    /// A winner is judged in the search, once checked, and for its plan. In a small case that is most of the work.
    pub(super) last_judged: Option<Judged>,
}

impl<'a> RecourseEvaluator<'a> {
    pub fn new(program: Arc<dyn TwoStage + 'a>, settings: &Settings, prover: Arc<Prover>) -> Self {
        let first_stage = program.first_stage();
        let decisions = first_stage.decisions.iter();
        let core_point = decisions
            .map(|decision| decision.fixed.map_or(decision.core_share, f64::from))
            .collect();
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
            core_point,
            centre: None,
            plans: IndexMap::new(),
            can_hinder: false,
            solver: Subproblems {
                lps: RecourseLps::of_pieces(Arc::clone(&program)),
                prover: Arc::clone(&prover),
                tuning: settings.tuning,
            },
            partition: Partition::of(&*program),
            wasting: Wasting::new(Arc::clone(&program), prover),
            survey: OnceLock::new(),
            least_recourse: Vec::new(),
            warm_starts: Mutex::default(),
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

    /// The columns of one LP.
    pub fn columns(&self) -> usize {
        self.solver.lps.columns()
    }

    /// The columns of all the scenarios' LPs.
    pub fn work_per_round(&self) -> usize {
        self.partition.pieces.len() * self.columns()
    }

    /// The program whose scenarios are the pieces' LPs.
    pub fn piece_program(&self) -> &dyn RecourseProgram {
        self.solver.lps.source()
    }

    pub fn piece_count(&self) -> usize {
        self.partition.pieces.len()
    }

    /// For each piece, the money that a unit of its LP's cost adds to the scenarios' costs, with these weights.
    pub fn piece_weights(&self, scenario_weights: &[f64]) -> Vec<f64> {
        let money = self.scale().money;
        let weights = self.partition.piece_weights(scenario_weights);
        weights.iter().map(|weight| weight * money).collect()
    }

    /// A few numbers that are near each other for pieces that are alike.
    pub fn sketch(&self, place: usize) -> &[f64] {
        &self.surveyed().sketches[place]
    }

    /// The money that a unit of an LP's cost stands for, and the quantity that a unit of a column does.
    pub fn scale(&self) -> Scale {
        self.solver.lps.scale
    }

    /// The decisions that a piece is solved for.
    pub fn scope_at(&self, place: usize) -> &Scope {
        self.partition.scope_at(place)
    }

    /// Hands `work` a piece's LP.
    pub fn with_lp<T>(&self, place: usize, work: impl FnOnce(&RecourseLp) -> T) -> T {
        match &self.surveyed().lps[place] {
            Some(lp) => work(lp),
            None => work(&self.solver.lps.of(self.partition.pieces[place].lp)),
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
        let sketch_of = |places: &[usize]| places.iter().flat_map(|&place| &sketches[place]).copied().collect();
        let by_scenario: Vec<Vec<f64>> = self.partition.scenarios().map(sketch_of).collect();
        representatives(&by_scenario, &self.probabilities, count)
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
        let survey = self.surveyed();
        let restricting = survey.restricting.clone();
        let needed = survey.needed.clone();
        self.least_recourse = survey.least_costs.clone();
        let domain = self.first_stage().domain();
        for decisions in &needed {
            let is_met = decisions.iter().any(|&decision| domain[decision] == Some(true));
            if !is_met {
                self.pool.require_one_of(decisions);
            }
        }
        for decision in restricting {
            if self.program.first_stage().decisions[decision].fixed.is_none() {
                self.core_point[decision] = HALF_TAKEN;
                self.can_hinder = true;
            }
        }
        for (scenario, places) in self.partition.scenarios().enumerate() {
            let least_by_stage = places.iter().map(|&place| self.least_recourse[place]);
            self.pool.add_scenario(&Cut {
                constant: self.partition.total(least_by_stage),
                slopes: self.program.first_stage().own_prices(scenario).collect(),
            });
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

    /// The point moved a share of the way to the core point.
    pub fn toward_core(&self, point: &[f64], share: f64) -> Vec<f64> {
        point
            .iter()
            .zip(&self.core_point)
            .map(|(taken, core)| taken + share * (core - taken))
            .collect()
    }
}
