//! Solves one target after another, sharing what each search learns of the program.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use indexmap::IndexMap;

use super::attainment::ScoredDesign;
use super::patience::Patience;
use super::search_state::{Proof, SearchState};
use super::settings::{Method, Settings, trial_steps};
use super::subproblems::{CheckedPlan, RecourseEvaluator};
use super::{benders, extensive, lagrangian};
use crate::objectives::{MEAN, Point, Target};
use crate::solver::Prover;
use crate::tolerances::{GAP_ROUNDING, LEAST_GAP, SAME_PLAN, TIE};
use crate::two_stage::{Design, TwoStage};

/// Our own search gets as long as a solver had to refute its proof, and at least this long.
const LEAST_CROSS_CHECK: Duration = Duration::from_secs(5);
/// Where it stood aside because the program doesn't suit it, it gets only this many steps.
const CROSS_CHECK_STEPS: usize = 20;
/// A relaxation is searched to this gap at the closest, as its best design needn't be the program's.
const RELAXATION_GAP: f64 = 0.001;
const REMEMBERED_PLANS: usize = 8;
/// A program whose scenarios have this many columns in all is large.
const LARGE_ROUND: usize = 20_000;
/// Its first search has at least this long to come near a good design, unless the time limit is below the second.
const GRACE: Duration = Duration::from_millis(750);
const AT_ONCE: Duration = Duration::from_millis(5);
/// Its miniature has a scenario for so many of its own, within these limits.
const SCENARIOS_PER_REPRESENTATIVE: usize = 16;
const REPRESENTATIVES: (usize, usize) = (4, 10);
/// That is searched to this gap, or for so many steps for each time that it is smaller, up to the last number.
const MINIATURE_GAP: f64 = 0.002;
const STEPS_PER_SHRINKING: usize = 8;
const MINIATURE_STEPS: usize = 350;
/// It is of use if it gets within this gap.
const USEFUL_MINIATURE_GAP: f64 = 0.15;

/// Why a plan isn't proven best.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Caveat {
    UnprovenCost,
    TieBreakingStopped,
    SearchStopped,
    TooManySubsets,
    Rounding,
}

impl Caveat {
    pub fn message(self) -> &'static str {
        match self {
            Self::UnprovenCost => "the case's numbers span too wide a range to prove some design's least cost",
            Self::TieBreakingStopped => "a limit stopped tie-breaking, so another design may tie and be better",
            Self::SearchStopped => "a limit stopped the search before the gap closed",
            Self::TooManySubsets => "too many sets of scenarios could exceed the budget to try them all",
            Self::Rounding => "rounding keeps the bound from reaching this plan",
        }
    }
}

/// Why a search ended without a plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoPlan {
    /// It is proven that there is none.
    Infeasible,
    SearchStopped,
    UnprovenCost,
}

/// A design's best plan for a target, and its cheapest.
pub struct Realised {
    pub best: Arc<CheckedPlan>,
    pub cheapest: Arc<CheckedPlan>,
}

/// The best plan that a search found.
pub struct Optimum {
    pub plans: Realised,
    /// No plan has a lower `w`.
    pub bound: f64,
    pub gap: Option<f64>,
    /// `None` if it is proven best.
    pub caveat: Option<Caveat>,
}

pub struct Conclusion {
    pub found: Result<Optimum, NoPlan>,
    /// What went wrong with a solver on the way.
    pub remarks: Vec<String>,
}

/// A search that has finished. A frontier asks for some targets twice.
struct Proven {
    target: Target,
    gap: f64,
    winner: ScoredDesign,
    proof: Proof,
}

impl Proven {
    fn holds_for(&self, state: &SearchState) -> bool {
        let (design, point) = (&self.winner.design, self.winner.attained.point);
        let is_winner = |it: &ScoredDesign| it.design == *design && it.attained.point == point;
        (self.target, self.gap) == (state.target, state.gap) && state.incumbent.as_ref().is_some_and(is_winner)
    }
}

pub struct Optimizer<'a> {
    pub evaluator: RecourseEvaluator<'a>,
    pub settings: &'a Settings,
    cheapest: IndexMap<Design, Option<Arc<CheckedPlan>>>,
    proven: Vec<Proven>,
}

impl<'a> Optimizer<'a> {
    pub fn new(program: Arc<dyn TwoStage + 'a>, settings: &'a Settings) -> Self {
        let solver = if settings.decomposes() { settings.solver.clone() } else { settings.solver.for_costing() };
        Self::with_prover(program, settings, Arc::new(Prover::new(solver, settings.monitor.cancellation.clone())))
    }

    /// With the prover of another optimizer, whose program this one's is derived from.
    pub fn with_prover(program: Arc<dyn TwoStage + 'a>, settings: &'a Settings, prover: Arc<Prover>) -> Self {
        Self {
            evaluator: RecourseEvaluator::new(program, settings, prover),
            settings,
            cheapest: IndexMap::new(),
            proven: Vec::new(),
        }
    }

    /// For a program that is derived from this one's. It shares the solver, and the count of its LPs.
    pub fn for_derived<'b>(&self, program: Arc<dyn TwoStage + 'b>) -> Optimizer<'b>
    where
        'a: 'b,
    {
        Optimizer::with_prover(program, self.settings, Arc::clone(self.evaluator.prover()))
    }

    /// The target's best plan, and how far it is proven. `name` is that of any model files.
    pub fn solve(&mut self, target: &Target, name: &str) -> Result<Conclusion> {
        let (state, proof) = self.search_and_verify(target, name)?;
        let found = match &state.incumbent {
            Some(incumbent) => {
                let plans = self.realise(target, &incumbent.design)?.context("the best design has no plan")?;
                Ok(self.judge(plans, &state, proof))
            }
            None => Err(self.why_no_plan(&state, proof)),
        };
        Ok(Conclusion { found, remarks: state.remarks })
    }

    fn judge(&self, plans: Realised, state: &SearchState, proof: Proof) -> Optimum {
        let (target, doubt) = (&state.target, state.doubt(&self.evaluator));
        let point = target.without_rounding(self.evaluator.probabilities.point(&plans.best.costs, target));
        let has_w = target.weighted().next().is_some();
        // A search that was stopped at once has no bound of its own, but the first cuts give one.
        let obvious = || SearchState::obvious_bound(&self.evaluator, target, target.attainment(point.values));
        let searched = (has_w && proof.bound == f64::NEG_INFINITY).then(obvious).flatten().unwrap_or(proof.bound);
        let bound = searched.min(state.scored_bound).min(doubt.unwrap_or(f64::INFINITY));
        let gap = match has_w {
            true => (bound > f64::NEG_INFINITY).then(|| target.gap(point, bound)),
            false => (proof.finished && doubt.is_none()).then_some(0.0),
        };
        let is_within_gap = gap.is_some_and(|gap| gap <= state.gap * (1.0 + GAP_ROUNDING));
        let caveat = match (is_within_gap, proof.finished) {
            (_, true) if doubt.is_some() => Some(Caveat::UnprovenCost),
            (true, true) => None,
            (true, false) => Some(Caveat::TieBreakingStopped),
            (false, false) => Some(Caveat::SearchStopped),
            (false, true) if state.scored_bound < proof.bound => Some(Caveat::TooManySubsets),
            (false, true) => Some(Caveat::Rounding),
        };
        Optimum { plans, bound: bound.min(target.attainment(point.values)), gap, caveat }
    }

    pub(super) fn why_no_plan(&self, state: &SearchState, proof: Proof) -> NoPlan {
        match state.doubt(&self.evaluator) {
            Some(_) => NoPlan::UnprovenCost,
            None if state.proves_none(proof) => NoPlan::Infeasible,
            None => NoPlan::SearchStopped,
        }
    }

    /// The first design that is found to have a plan for the target, or why there is none; and any remarks.
    pub fn any_design(&mut self, target: &Target, name: &str) -> Result<(Result<Design, NoPlan>, Vec<String>)> {
        let (state, proof) = self.search_to(f64::INFINITY, self.deadline(), target, name)?;
        let found = state.incumbent.as_ref().map(|incumbent| incumbent.design.clone());
        Ok((found.ok_or_else(|| self.why_no_plan(&state, proof)), state.remarks))
    }

    /// As `search`, with a winner that stands on the checked costs of its plan. Should those
    /// differ from what the search went by, it is done again with them.
    pub(super) fn search_and_verify(&mut self, target: &Target, name: &str) -> Result<(SearchState, Proof)> {
        let deadline = self.deadline();
        loop {
            let (state, proof) = self.search_to(self.settings.gap.max(LEAST_GAP), deadline, target, name)?;
            let Some(ScoredDesign { design, attained }) = &state.incumbent else { return Ok((state, proof)) };
            let Some(plan) = self.recost(design)? else { continue };
            let checked = self.evaluator.attain(design, &plan.costs, target)?.best.map(|best| best.point);
            let agrees = |point: Point| {
                let difference =
                    target.excess(point, attained.point.values).max(target.excess(attained.point, point.values));
                let keeps_proof = !proof.finished || target.gap(point, proof.bound) <= state.gap;
                difference <= TIE || (difference <= SAME_PLAN && keeps_proof)
            };
            if checked.is_some_and(agrees) {
                return Ok((state, proof));
            }
        }
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.settings.time_limit.and_then(|limit| Instant::now().checked_add(limit))
    }

    /// Finds and proves the best design, without making its plan.
    pub(super) fn search(&mut self, target: &Target, name: &str) -> Result<(SearchState, Proof)> {
        self.search_to(self.settings.gap.max(LEAST_GAP), self.deadline(), target, name)
    }

    fn search_to(
        &mut self,
        gap: f64,
        deadline: Option<Instant>,
        target: &Target,
        name: &str,
    ) -> Result<(SearchState, Proof)> {
        let trial = (self.settings.method == Method::Auto).then(|| trial_steps(&*self.evaluator.program)).flatten();
        let decomposes = self.settings.decomposes() && trial != Some(0);
        self.evaluator.survey();
        let mut state = SearchState::new(*target, &self.evaluator, gap, deadline);
        if decomposes && self.evaluator.is_cold() && self.evaluator.centre.is_none() {
            let wants_good_design = self.settings.time_limit.is_some_and(|limit| limit >= AT_ONCE);
            if wants_good_design && (self.evaluator.work_per_round() >= LARGE_ROUND || trial.is_some()) {
                state.begin_grace(GRACE);
            }
            if !self.start_from_relaxation(&state, name)? {
                return Ok((state, Proof::new(f64::INFINITY, true)));
            }
            self.start_from_miniature(&state)?;
        }
        let (fullest, evaluator) = (self.evaluator.first_stage().fullest_design(), &mut self.evaluator);
        let has_start = evaluator.centre.is_some() || state.out_of_time()?;
        if !has_start || evaluator.costed.values().all(Option::is_none) {
            let has_no_plan = evaluator.least_costs(&fullest)?.is_none() && !evaluator.unproven.contains(&fullest);
            if has_no_plan && evaluator.fullest_is_best() {
                return Ok((state, Proof::new(f64::INFINITY, true)));
            }
        }
        state.offer_known(evaluator)?;
        if let Some(earlier) = self.proven.iter().find(|earlier| earlier.holds_for(&state)) {
            return Ok((state, earlier.proof));
        }
        if self.settings.decomposes()
            && let Some(proof) = lagrangian::search(evaluator, &mut state)?
        {
            return Ok((state, proof));
        }
        let mut proof = Proof::new(f64::NEG_INFINITY, false);
        if decomposes {
            state.patience = trial.map_or(Patience::ENDLESS, Patience::until_stalled);
            proof = benders::search(evaluator, &mut state)?;
        }
        let has_stalled = std::mem::replace(&mut state.patience, Patience::ENDLESS).is_over() && !proof.finished;
        if !decomposes || has_stalled {
            let by_solver = through_solver(evaluator, &mut state, self.settings, name)?;
            proof = Proof { bound: by_solver.bound.max(proof.bound), ..by_solver };
        }
        if let Some(winner) = state.incumbent.clone().filter(|_| self.settings.decomposes() && proof.finished) {
            self.proven.push(Proven { target: *target, gap, winner, proof });
        }
        Ok((state, proof))
    }

    /// Finds the least mean of a miniature of the program, if it is large and has one. That gives a good design, and a
    /// point near which the first cuts tell most.
    fn start_from_miniature(&mut self, state: &SearchState) -> Result<()> {
        let (program, mut found) = (Arc::clone(&self.evaluator.program), None);
        // A packing has a method of its own, and inequalities on lanes differ too much from scenario to scenario.
        let is_unlike = program.first_stage().whole_assignment().is_some() || program.is_rich_in_inequalities();
        if self.evaluator.work_per_round() < LARGE_ROUND
            || is_unlike
            || !self.evaluator.prover().is_embedded()
            || state.out_of_time()?
        {
            return Ok(());
        }
        let count =
            (program.probabilities().len() / SCENARIOS_PER_REPRESENTATIVE).clamp(REPRESENTATIVES.0, REPRESENTATIVES.1);
        let searched = program.with_miniature(&self.evaluator.representatives(count), &mut |miniature| {
            let evaluator = &mut RecourseEvaluator::new(miniature, self.settings, Arc::clone(self.evaluator.prover()));
            evaluator.survey();
            let mut search = state.for_target(state.target.least(MEAN, [f64::INFINITY; 3]), evaluator, MINIATURE_GAP);
            let shrinking = self.evaluator.work_per_round() / evaluator.work_per_round().max(1);
            search.patience = Patience::for_steps((STEPS_PER_SHRINKING * shrinking).min(MINIATURE_STEPS));
            evaluator.least_costs(&evaluator.first_stage().fullest_design())?;
            search.offer_known(evaluator)?;
            let bound = benders::search(evaluator, &mut search)?.bound;
            // A search that has come nowhere near its end has nothing to tell.
            let is_near = |best: &ScoredDesign| search.target.gap(best.attained.point, bound) <= USEFUL_MINIATURE_GAP;
            found = search.incumbent.clone().filter(is_near).map(|best| (best.design, evaluator.centre.take()));
            Ok(())
        });
        // The miniature is only a guess, so what goes wrong with it is no fault of the row's.
        searched.or_else(|_| self.settings.monitor.cancellation.check())?;
        let first_stage = program.first_stage();
        let is_news = |(design, _): &(Design, _)| first_stage.allows(design) && *design != first_stage.fullest_design();
        let Some((design, centre)) = found.filter(is_news) else {
            return Ok(());
        };
        // Its plan is kept, as it is often the best, and always is when time is short.
        self.evaluator.centre = self.recost(&design)?.and(centre);
        Ok(())
    }

    /// Searches the program's relaxation, if it has one, for its cuts and its best design. That gets half of the time.
    /// Says whether the program may have a plan.
    fn start_from_relaxation(&mut self, state: &SearchState, name: &str) -> Result<bool> {
        let program = Arc::clone(&self.evaluator.program);
        let Some(relaxation) = program.relaxation() else { return Ok(true) };
        let (mut relaxed, now) = (self.for_derived(relaxation), Instant::now());
        let deadline = state.deadline.map(|deadline| now + deadline.saturating_duration_since(now) / 2);
        let (found, proof) = relaxed.search_to((state.gap / 2.0).max(RELAXATION_GAP), deadline, &state.target, name)?;
        let may_have_plan = found.incumbent.is_some() || relaxed.why_no_plan(&found, proof) != NoPlan::Infeasible;
        let RecourseEvaluator { pool, probabilities, .. } = relaxed.evaluator;
        self.evaluator.pool.inherit(pool, probabilities);
        // With its plan, so that it isn't costed twice when time is short.
        found.incumbent.map(|best| self.recost(&best.design)).transpose()?;
        Ok(may_have_plan)
    }

    fn recost(&mut self, design: &[bool]) -> Result<Option<Arc<CheckedPlan>>> {
        if !self.cheapest.contains_key(design) {
            if self.cheapest.len() == REMEMBERED_PLANS {
                self.cheapest.shift_remove_index(0);
            }
            self.cheapest.insert(design.to_vec(), self.evaluator.cheapest_plan(design)?);
        }
        Ok(self.cheapest[design].clone())
    }

    /// `None` only if the design is proven to have no plan.
    pub fn cheapest_plan(&mut self, design: &[bool]) -> Result<Option<Arc<CheckedPlan>>> {
        let plan = self.recost(design)?;
        ensure!(plan.is_some() || !self.evaluator.unproven.contains(design), Caveat::UnprovenCost.message());
        Ok(plan)
    }

    /// A given design's plans; `None` if it has none for this target.
    pub fn realise(&mut self, target: &Target, design: &[bool]) -> Result<Option<Realised>> {
        let Some(cheapest) = self.cheapest_plan(design)? else { return Ok(None) };
        Ok(self.evaluator.best_plan(&cheapest, target)?.map(|best| Realised { best, cheapest }))
    }
}

/// The extensive form, with decomposition to check its proof or to take over where it fails.
fn through_solver(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    settings: &Settings,
    name: &str,
) -> Result<Proof> {
    let started = Instant::now();
    match extensive::search(evaluator, state, settings, name) {
        Ok(proof) if proof.finished && cfg!(feature = "embedded") => {
            if settings.decomposes() {
                state.patience = Patience::for_steps(CROSS_CHECK_STEPS);
            } else {
                let end = Instant::now() + started.elapsed().max(LEAST_CROSS_CHECK);
                state.deadline = state.deadline.into_iter().chain([end]).min();
            }
            cross_check(evaluator, state, proof, settings.solver.name())
        }
        Ok(proof) => Ok(proof),
        Err(error) => {
            let sequel =
                if state.out_of_time()? { "left no time for decomposition" } else { "decomposition took over" };
            state.remarks.push(format!("the extensive form failed, and {sequel}: {error:#}"));
            let is_cancelled = || settings.monitor.cancellation.is_requested();
            benders::search(evaluator, state).map_err(|second| if is_cancelled() { second } else { error })
        }
    }
}

/// Solvers do call wrong answers optimal, and feasible models infeasible. So our own search, whose
/// bounds are checked, gets a chance to find a design that its proof rules out.
fn cross_check(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    claimed: Proof,
    solver: &str,
) -> Result<Proof> {
    let before = state.point();
    let own = benders::search(evaluator, state)?;
    let refuted = match (before, state.point()) {
        (Some(before), Some(after)) => state.beats_beyond_gap(after, before),
        (before, after) => before.is_none() && after.is_some(),
    };
    state.remarks.extend(refuted.then(|| format!("{solver}'s proof was false; decomposition found this plan")));
    Ok(if refuted { own } else { claimed })
}
