//! Solves one target after another, sharing what each search learns of the program.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::attainment::ScoredDesign;
use super::conclusion::{Caveat, Conclusion, NoPlan, Optimum, Realised};
use super::miniature::{self, Guess};
use super::patience::Patience;
use super::pricing::{KnownPrices, Pricing};
use super::search_state::{Proof, SearchState};
use super::settings::{Method, Settings, trial_steps};
use super::subproblems::{CheckedPlan, Experience, RecourseEvaluator};
use super::suggestions::offer_suggested;
use super::{benders, cross_check, lagrangian};
use crate::objectives::{Point, Target};
use crate::solver::Prover;
use crate::tolerances::{LEAST_GAP, SAME_PLAN, TIE};
use crate::two_stage::{Design, TwoStage};

/// A relaxation is searched to this gap at the closest, as its best design needn't be the program's.
const RELAXATION_GAP: f64 = 0.001;
/// A large program's first search has at least this long to come near a good design, unless the time limit is below the second.
const GRACE: Duration = Duration::from_millis(750);
const AT_ONCE: Duration = Duration::from_millis(5);

/// A search that has finished. A frontier asks for some targets twice.
struct Proven {
    target: Target,
    gap: f64,
    winner: ScoredDesign,
    proof: Proof,
}

impl Proven {
    fn holds_for(&self, state: &SearchState) -> bool {
        let design = &self.winner.design;
        let point = self.winner.attained.point;
        let is_winner = |it: &ScoredDesign| it.design == *design && it.attained.point == point;
        (self.target, self.gap) == (state.target, state.gap) && state.incumbent.as_ref().is_some_and(is_winner)
    }
}

pub struct Optimizer<'a> {
    pub evaluator: RecourseEvaluator<'a>,
    pub settings: &'a Settings,
    /// Designs that every search tries first. Each has an entry for each decision, which is `None` where it is silent.
    /// One may break any row, and may contradict a decision that is fixed.
    pub suggested: Vec<Vec<Option<bool>>>,
    pricing: Pricing,
    proven: Vec<Proven>,
}

impl<'a> Optimizer<'a> {
    pub fn new(program: Arc<dyn TwoStage + 'a>, settings: &'a Settings) -> Self {
        let solver = if settings.decomposes() {
            settings.solver.clone()
        } else {
            settings.solver.for_costing()
        };
        Self::with_prover(
            program,
            settings,
            Arc::new(Prover::new(solver, settings.monitor.cancellation.clone())),
        )
    }

    /// With the prover of another optimizer, whose program this one's is derived from.
    pub fn with_prover(program: Arc<dyn TwoStage + 'a>, settings: &'a Settings, prover: Arc<Prover>) -> Self {
        Self {
            evaluator: RecourseEvaluator::new(program, settings, prover),
            settings,
            suggested: Vec::new(),
            pricing: Pricing::default(),
            proven: Vec::new(),
        }
    }

    /// For a program that is derived from this one's. It shares the solver and the count of its LPs, and the
    /// suggestions if it has as many decisions.
    pub fn for_derived<'b>(&self, program: Arc<dyn TwoStage + 'b>) -> Optimizer<'b>
    where
        'a: 'b,
    {
        let decisions = program.first_stage().decisions.len();
        let mut derived = Optimizer::with_prover(program, self.settings, Arc::clone(self.evaluator.prover()));
        derived.suggested = self
            .suggested
            .iter()
            .filter(|it| it.len() == decisions)
            .cloned()
            .collect();
        derived
    }

    /// The prices of its last search, for a search of a changed program to start from.
    pub fn prices(&self) -> Option<Arc<KnownPrices>> {
        self.pricing.prices.clone()
    }

    pub fn start_from_prices(&mut self, prices: Option<Arc<KnownPrices>>) {
        self.pricing.prices = prices;
    }

    /// Whether its searches begin with prices on the demands.
    pub(super) fn is_priced(&mut self) -> bool {
        self.evaluator.survey();
        self.settings.decomposes() && self.pricing.suits(&self.evaluator)
    }

    pub fn into_experience(self) -> Experience {
        self.evaluator.into_experience()
    }

    /// The target's best plan, and how far it is proven. `name` is that of any model files.
    pub fn solve(&mut self, target: &Target, name: &str) -> Result<Conclusion> {
        let (state, proof) = self.search_and_verify(target, name)?;
        let found = match &state.incumbent {
            Some(incumbent) => {
                let plans = self
                    .realise(target, &incumbent.design)?
                    .context("the best design has no plan")?;
                Ok(Optimum::judged(plans, &self.evaluator, &state, proof))
            }
            None => Err(NoPlan::of(&self.evaluator, &state, proof)),
        };
        Ok(Conclusion {
            found,
            remarks: state.remarks,
        })
    }

    /// The first design that is found to have a plan for the target, or why there is none; and any remarks.
    pub fn any_design(&mut self, target: &Target, name: &str) -> Result<(Result<Design, NoPlan>, Vec<String>)> {
        let (state, proof) = self.search_to(f64::INFINITY, self.deadline(), target, name)?;
        let found = state.incumbent.as_ref().map(|incumbent| incumbent.design.clone());
        Ok((
            found.ok_or_else(|| NoPlan::of(&self.evaluator, &state, proof)),
            state.remarks,
        ))
    }

    /// As `search`, with a winner that stands on the checked costs of its plan. Should those
    /// differ from what the search went by, it is done again with them.
    pub(super) fn search_and_verify(&mut self, target: &Target, name: &str) -> Result<(SearchState, Proof)> {
        let deadline = self.deadline();
        loop {
            let (state, proof) = self.search_to(self.settings.gap.max(LEAST_GAP), deadline, target, name)?;
            let Some(ScoredDesign { design, attained }) = &state.incumbent else {
                return Ok((state, proof));
            };
            let Some(plan) = self.evaluator.cheapest_plan(design)? else {
                continue;
            };
            let checked = self
                .evaluator
                .attain(design, &plan.costs, target)?
                .best
                .map(|best| best.point);
            let agrees = |point: Point| {
                let difference = target
                    .excess(point, attained.point.values)
                    .max(target.excess(attained.point, point.values));
                let keeps_proof = !proof.finished || state.is_within_gap(point, proof.bound);
                difference <= TIE || (difference <= SAME_PLAN && keeps_proof)
            };
            if checked.is_some_and(agrees) {
                return Ok((state, proof));
            }
        }
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.settings
            .search_time()
            .and_then(|limit| Instant::now().checked_add(limit))
    }

    /// Finds and proves the best design, without making its plan.
    pub(super) fn search(&mut self, target: &Target, name: &str) -> Result<(SearchState, Proof)> {
        self.search_to(self.settings.gap.max(LEAST_GAP), self.deadline(), target, name)
    }

    pub(super) fn search_to(
        &mut self,
        gap: f64,
        deadline: Option<Instant>,
        target: &Target,
        name: &str,
    ) -> Result<(SearchState, Proof)> {
        let trial = (self.settings.method == Method::Auto)
            .then(|| trial_steps(&*self.evaluator.program, &self.settings.tuning))
            .flatten();
        let decomposes = self.settings.decomposes() && trial != Some(0);
        self.evaluator.survey();
        let mut state = SearchState::new(*target, &self.evaluator, gap, deadline);
        state.gap_amount = self.settings.gap_amount;
        let is_first = |evaluator: &RecourseEvaluator| decomposes && evaluator.is_cold() && evaluator.centre.is_none();
        let wants_good_design = self.settings.search_time().is_some_and(|limit| limit >= AT_ONCE);
        if is_first(&self.evaluator) && wants_good_design && (miniature::is_large(&self.evaluator) || trial.is_some()) {
            state.begin_grace(self.settings.deadline.left().map_or(GRACE, |left| left.min(GRACE)));
        }
        offer_suggested(&mut self.evaluator, &mut state, &self.suggested)?;
        let mut priced = Proof::new(f64::NEG_INFINITY, false);
        if self.is_priced() {
            state.offer_known(&mut self.evaluator)?;
            if let Some(proof) = self.earlier_proof(&state) {
                return Ok((state, proof));
            }
            priced = self.pricing.search(&mut self.evaluator, &mut state, &self.suggested)?;
        }
        let mut proof = priced;
        if !(priced.finished || (state.incumbent.is_some() && state.out_of_time()?)) {
            let is_first = is_first(&self.evaluator);
            proof = self.search_by_cuts(&mut state, is_first, trial, name)?;
            proof.bound = proof.bound.max(priced.bound);
        }
        let is_new = self.settings.decomposes() && proof.finished && self.earlier_proof(&state).is_none();
        if let Some(winner) = state.incumbent.clone().filter(|_| is_new) {
            self.proven.push(Proven {
                target: *target,
                gap,
                winner,
                proof,
            });
        }
        Ok((state, proof))
    }

    fn earlier_proof(&self, state: &SearchState) -> Option<Proof> {
        self.proven
            .iter()
            .find(|earlier| earlier.holds_for(state))
            .map(|earlier| earlier.proof)
    }

    /// Finds first designs in whatever way is quick, and then proves the best.
    fn search_by_cuts(
        &mut self,
        state: &mut SearchState,
        is_first: bool,
        trial: Option<usize>,
        name: &str,
    ) -> Result<Proof> {
        let mut relaxed_bound = f64::NEG_INFINITY;
        if is_first {
            relaxed_bound = self.start_from_relaxation(state, name)?;
            if relaxed_bound == f64::INFINITY && state.incumbent.is_none() {
                return Ok(Proof::new(f64::INFINITY, true));
            }
            if let Some(Guess { design, centre }) = miniature::search(&self.evaluator, self.settings, state)? {
                // Its plan is kept, as it is often the best, and always is when time is short.
                self.evaluator.centre = self.evaluator.cheapest_plan(&design)?.and(centre);
            }
        }
        let fullest = self.evaluator.first_stage().fullest_design();
        let evaluator = &mut self.evaluator;
        let has_start = evaluator.centre.is_some() || state.out_of_time()?;
        if !has_start || evaluator.costed.values().all(Option::is_none) {
            let has_no_plan = evaluator.least_costs(&fullest)?.is_none() && !evaluator.unproven.contains(&fullest);
            if has_no_plan && evaluator.fullest_is_best() && state.incumbent.is_none() {
                return Ok(Proof::new(f64::INFINITY, true));
            }
        }
        state.offer_known(evaluator)?;
        if let Some(proof) = self.earlier_proof(state) {
            return Ok(proof);
        }
        let evaluator = &mut self.evaluator;
        let mut priced_bound = f64::NEG_INFINITY;
        if is_first && state.incumbent.is_none() && self.pricing.step_in(evaluator) {
            evaluator.prover().tally().paths.priced_for_first_design += 1;
            let priced = self.pricing.search(evaluator, state, &self.suggested)?;
            if priced.finished {
                return Ok(priced);
            }
            priced_bound = priced.bound;
        }
        let mut proof = self.prove_by_cuts(state, trial, name)?;
        proof.bound = proof.bound.max(priced_bound);
        // A search that was stopped early may know less than its relaxation has proven.
        if !proof.finished && relaxed_bound.is_finite() {
            proof.bound = proof.bound.max(relaxed_bound);
        }
        Ok(proof)
    }

    /// By a packing or by decomposition, and by a solver where those don't suit or have stalled.
    fn prove_by_cuts(&mut self, state: &mut SearchState, trial: Option<usize>, name: &str) -> Result<Proof> {
        let evaluator = &mut self.evaluator;
        let decomposes = self.settings.decomposes() && trial != Some(0);
        if self.settings.decomposes()
            && let Some(proof) = lagrangian::search(evaluator, state)?
        {
            return Ok(proof);
        }
        let mut proof = Proof::new(f64::NEG_INFINITY, false);
        if decomposes {
            state.patience = trial.map_or(Patience::ENDLESS, Patience::until_stalled);
            proof = benders::search(evaluator, state)?;
        }
        let has_stalled = std::mem::replace(&mut state.patience, Patience::ENDLESS).is_over() && !proof.finished;
        evaluator.prover().tally().paths.stalled_trials += u64::from(has_stalled);
        if !decomposes || has_stalled {
            let by_solver = cross_check::through_solver(evaluator, state, self.settings, name)?;
            proof = Proof {
                bound: by_solver.bound.max(proof.bound),
                ..by_solver
            };
        }
        Ok(proof)
    }

    /// Searches the program's relaxation, if it has one, for its cuts and its best design. That gets half of the time.
    /// Returns a bound on the `w` of every design, which is infinite if even the relaxation has no plan.
    fn start_from_relaxation(&mut self, state: &SearchState, name: &str) -> Result<f64> {
        let program = Arc::clone(&self.evaluator.program);
        let Some(relaxation) = program.relaxation() else {
            return Ok(f64::NEG_INFINITY);
        };
        let mut relaxed = self.for_derived(relaxation);
        let now = Instant::now();
        let deadline = state
            .deadline
            .map(|deadline| now + deadline.saturating_duration_since(now) / 2);
        let (found, proof) = relaxed.search_to((state.gap / 2.0).max(RELAXATION_GAP), deadline, &state.target, name)?;
        let bound = match found.point() {
            None if NoPlan::of(&relaxed.evaluator, &found, proof) == NoPlan::Infeasible => f64::INFINITY,
            // A relaxation promises only a mean that is no higher.
            Some(best) if state.target.is_mean_alone() && relaxed.evaluator.unproven.is_empty() => {
                // A proof is silent on the designs that were scored, and one of those may be a tie below the winner.
                let least_scored = state.target.attainment_less(best, TIE * best.size());
                proof.bound.min(found.scored_bound).min(least_scored)
            }
            _ => f64::NEG_INFINITY,
        };
        let RecourseEvaluator {
            pool, probabilities, ..
        } = relaxed.evaluator;
        self.evaluator.pool.inherit(pool, probabilities);
        // With its plan, so that it isn't costed twice when time is short.
        found
            .incumbent
            .map(|best| self.evaluator.cheapest_plan(&best.design))
            .transpose()?;
        Ok(bound)
    }

    /// `None` only if the design is proven to have no plan.
    pub fn cheapest_plan(&mut self, design: &[bool]) -> Result<Option<Arc<CheckedPlan>>> {
        let plan = self.evaluator.cheapest_plan(design)?;
        ensure!(
            plan.is_some() || !self.evaluator.unproven.contains(design),
            Caveat::UnprovenCost.message()
        );
        Ok(plan)
    }

    /// A given design's plans; `None` if it has none for this target.
    pub fn realise(&mut self, target: &Target, design: &[bool]) -> Result<Option<Realised>> {
        let Some(cheapest) = self.cheapest_plan(design)? else {
            return Ok(None);
        };
        Ok(self
            .evaluator
            .best_plan(&cheapest, target)?
            .map(|best| Realised { best, cheapest }))
    }
}
