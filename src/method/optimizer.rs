//! Solves one target after another, sharing what each search learns of the program.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::attainment::ScoredDesign;
use super::conclusion::{Caveat, Conclusion, NoPlan, Optimum, Realised};
use super::cuts::Inherited;
use super::miniature::{self, Guess};
use super::patience::Patience;
use super::pricing::{KnownPrices, Pricing};
use super::refitting::{incumbent_plan, refit};
use super::route::Route;
use super::search_state::{Proof, SearchState};
use super::settings::Settings;
use super::subproblems::{CheckedPlan, Experience, RecourseEvaluator};
use super::suggestions::offer_suggested;
use super::{benders, cross_check, induction, lagrangian};
use crate::objectives::{MEAN, Target};
use crate::solver::Prover;
use crate::tolerances::{LEAST_GAP, SAME_PLAN, TIE};
use crate::two_stage::{Design, StagedPlan, TwoStage};

/// A relaxation is searched to this gap at the closest, as its best design needn't be the program's.
const RELAXATION_GAP: f64 = 0.001;
/// A large program's first search has at least this long to come near a good design.
const GRACE: Duration = Duration::from_millis(750);
/// A time limit below this asks for an answer at once, and so gets no grace.
const AT_ONCE: Duration = Duration::from_millis(5);

/// After the simpler program that gives the bound, at most this many are drawn around the best plan so far.
const MOST_REDRAWINGS: usize = 2;
/// Each simpler program gets this share of the time that is left.
const SHARE_OF_TIME: f64 = 0.4;

/// A search that has finished. A frontier asks for some targets twice.
struct Proven {
    target: Target,
    gap: f64,
    winner: ScoredDesign,
    proof: Proof,
}

impl Proven {
    fn holds_for(&self, state: &SearchState) -> bool {
        let Some(incumbent) = &state.incumbent else {
            return false;
        };
        self.target == state.target
            && self.gap == state.gap
            && incumbent.design == self.winner.design
            && incumbent.attained.point == self.winner.attained.point
    }
}

pub struct Optimizer<'a> {
    pub evaluator: RecourseEvaluator<'a>,
    pub settings: &'a Settings,
    /// Designs that every search tries first. Each has an entry for each decision, which is `None` where it is silent.
    /// One may break any row, and may contradict a decision that is fixed.
    pub suggested: Vec<Vec<Option<bool>>>,
    /// A search takes no longer than this, whatever the settings allow.
    pub most_time: Option<Duration>,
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
        let prover = Prover::new(solver, settings.monitor.cancellation.clone());
        Self::with_prover(program, settings, Arc::new(prover))
    }

    /// An optimizer that shares the prover of another, from whose program its own is derived.
    pub fn with_prover(program: Arc<dyn TwoStage + 'a>, settings: &'a Settings, prover: Arc<Prover>) -> Self {
        Self {
            evaluator: RecourseEvaluator::new(program, settings, prover),
            settings,
            suggested: Vec::new(),
            most_time: None,
            pricing: Pricing::default(),
            proven: Vec::new(),
        }
    }

    /// An optimizer for a program that is derived from this one's. It shares the solver and the count of its LPs, and
    /// the suggestions if it has as many decisions.
    pub fn for_derived<'b>(&self, program: Arc<dyn TwoStage + 'b>) -> Optimizer<'b>
    where
        'a: 'b,
    {
        let decisions = program.first_stage().decisions.len();
        let mut derived = Optimizer::with_prover(program, self.settings, Arc::clone(self.evaluator.prover()));
        for suggestion in &self.suggested {
            if suggestion.len() == decisions {
                derived.suggested.push(suggestion.clone());
            }
        }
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
        let found = match &state.incumbent {
            Some(incumbent) => Ok(incumbent.design.clone()),
            None => Err(NoPlan::of(&self.evaluator, &state, proof)),
        };
        Ok((found, state.remarks))
    }

    /// Finds and proves the best design, and checks its plan. If the checked costs differ from those that the search
    /// went by, the search is run again with the checked ones.
    pub(super) fn search_and_verify(&mut self, target: &Target, name: &str) -> Result<(SearchState, Proof)> {
        let deadline = self.deadline();
        loop {
            let (state, proof) = self.search_to(self.settings.gap.max(LEAST_GAP), deadline, target, name)?;
            if self.survives_check(&state, proof)? {
                return Ok((state, proof));
            }
        }
    }

    /// Whether a search's result stands on the checked costs of its winner's plan. With no winner, it does.
    fn survives_check(&mut self, state: &SearchState, proof: Proof) -> Result<bool> {
        let Some(ScoredDesign { design, attained }) = &state.incumbent else {
            return Ok(true);
        };
        let Some(plan) = self.evaluator.cheapest_plan(design)? else {
            return Ok(false);
        };
        let target = &state.target;
        let Some(checked) = self.evaluator.attain(design, &plan.costs, target)?.best else {
            return Ok(false);
        };
        let worse_by = target.excess(checked.point, attained.point.values);
        let better_by = target.excess(attained.point, checked.point.values);
        let difference = worse_by.max(better_by);
        let keeps_proof = !proof.finished || state.is_within_gap(checked.point, proof.bound);
        Ok(difference <= TIE || (difference <= SAME_PLAN && keeps_proof))
    }

    /// When a search that begins now must end.
    pub(super) fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.search_time()?)
    }

    /// How long a search that begins now may take.
    pub fn search_time(&self) -> Option<Duration> {
        self.settings.search_time().into_iter().chain(self.most_time).min()
    }

    /// Finds and proves the best design, without making its plan.
    pub(super) fn search(&mut self, target: &Target, name: &str) -> Result<(SearchState, Proof)> {
        self.search_to(self.settings.gap.max(LEAST_GAP), self.deadline(), target, name)
    }

    /// Searches to this gap: first the suggested designs, then by induction or by prices if those suit, and then by cuts.
    pub(super) fn search_to(
        &mut self,
        gap: f64,
        deadline: Option<Instant>,
        target: &Target,
        name: &str,
    ) -> Result<(SearchState, Proof)> {
        if target.gains_by_waste() {
            self.evaluator.program.ensure_room_for_waste()?;
        }
        let route = Route::of(&*self.evaluator.program, self.settings);
        let mut state = self.begin_search(route, gap, deadline, target);
        offer_suggested(&mut self.evaluator, &mut state, &self.suggested)?;

        let mut proof = Proof::NOTHING;
        if self.settings.decomposes() {
            proof = induction::search(&mut self.evaluator, &mut state)?.unwrap_or(proof);
        }
        if !proof.finished && self.is_priced() {
            if let Some(earlier) = self.reuse_earlier_searches(&mut state)? {
                return Ok((state, earlier));
            }
            proof = self.search_by_prices(&mut state)?.at_least(proof.bound);
        }

        if !proof.finished {
            proof = proof.at_least(self.start_from_simplified(&mut state, name)?);
            proof.finished = state.is_closed_by(proof.bound);
        }
        let is_over = proof.finished || (state.incumbent.is_some() && state.out_of_time()?);
        if !is_over {
            proof = self.search_by_cuts(&mut state, route, name)?.at_least(proof.bound);
        }
        if !state.searches_ties() || !proof.finished {
            refit(&mut self.evaluator, &mut state)?;
            proof.finished |= state.is_closed_by(proof.bound);
        }
        self.remember(&state, proof);
        Ok((state, proof))
    }

    fn begin_search(&mut self, route: Route, gap: f64, deadline: Option<Instant>, target: &Target) -> SearchState {
        self.evaluator.survey();
        let mut state = SearchState::new(*target, &self.evaluator, gap, deadline);
        state.gap_amount = self.settings.gap_amount;
        state.steps_left = self.settings.most_steps.map(|steps| Arc::new(steps.into()));
        let wants_good_design = self.settings.search_time().is_some_and(|limit| limit >= AT_ONCE);
        let is_slow_to_start = miniature::is_large(&self.evaluator) || matches!(route, Route::Trial { .. });
        if self.starts_cold(route) && wants_good_design && is_slow_to_start {
            let grace = self.settings.deadline.left().map_or(GRACE, |left| left.min(GRACE));
            state.begin_grace(grace);
        }
        state
    }

    /// Whether decomposition is to run with no cuts and no centre from an earlier search.
    fn starts_cold(&self, route: Route) -> bool {
        route != Route::ExtensiveForm && self.evaluator.is_cold() && self.evaluator.centre.is_none()
    }

    /// Offers the designs that are costed already. Returns an earlier search's proof, if that holds for the best.
    fn reuse_earlier_searches(&mut self, state: &mut SearchState) -> Result<Option<Proof>> {
        state.offer_known(&mut self.evaluator)?;
        Ok(self.earlier_proof(state))
    }

    fn earlier_proof(&self, state: &SearchState) -> Option<Proof> {
        let earlier = self.proven.iter().find(|earlier| earlier.holds_for(state))?;
        Some(earlier.proof)
    }

    /// Keeps a finished proof, in case the same target is asked for again.
    fn remember(&mut self, state: &SearchState, proof: Proof) {
        let is_new = self.settings.decomposes() && proof.finished && self.earlier_proof(state).is_none();
        if is_new && let Some(winner) = &state.incumbent {
            self.proven.push(Proven {
                target: state.target,
                gap: state.gap,
                winner: winner.clone(),
                proof,
            });
        }
    }

    fn search_by_prices(&mut self, state: &mut SearchState) -> Result<Proof> {
        self.pricing.search(&mut self.evaluator, state, &self.suggested)
    }

    /// Finds first designs in whatever way is quick, and then proves the best.
    fn search_by_cuts(&mut self, state: &mut SearchState, route: Route, name: &str) -> Result<Proof> {
        let starts_cold = self.starts_cold(route);
        let mut relaxed_bound = f64::NEG_INFINITY;
        if starts_cold {
            relaxed_bound = self.start_from_relaxation(state, name)?;
            if relaxed_bound == f64::INFINITY && state.incumbent.is_none() {
                return Ok(Proof::INFEASIBLE);
            }
            self.start_from_miniature(state)?;
        }
        if self.needs_fullest_design(state)? {
            let has_no_design = self.fullest_design_rules_out_all()?;
            if has_no_design && state.incumbent.is_none() {
                return Ok(Proof::INFEASIBLE);
            }
        }
        if let Some(earlier) = self.reuse_earlier_searches(state)? {
            return Ok(earlier);
        }

        if state.is_closed_by(relaxed_bound) {
            return Ok(Proof::new(relaxed_bound, true));
        }
        // Prices can find a first design even for a program that they don't suit.
        let mut priced = Proof::NOTHING;
        if starts_cold && state.incumbent.is_none() && self.pricing.step_in(&self.evaluator) {
            self.evaluator.prover().tally().paths.priced_for_first_design += 1;
            priced = self.search_by_prices(state)?;
            if priced.finished {
                return Ok(priced);
            }
        }

        let proof = self.prove_by_cuts(state, route, name)?.at_least(priced.bound);
        // A search that was stopped early may know less than its relaxation has proven.
        if !proof.finished && relaxed_bound.is_finite() {
            return Ok(proof.at_least(relaxed_bound));
        }
        Ok(proof)
    }

    /// Costs the best design of the program's miniature, if it has one, and takes its centre for the first cuts.
    fn start_from_miniature(&mut self, state: &SearchState) -> Result<()> {
        if let Some(Guess { design, centre }) = miniature::search(&self.evaluator, self.settings, state)? {
            // The design's plan is kept, as it is often the best, and always is when time is short.
            let has_plan = self.evaluator.cheapest_plan(&design)?.is_some();
            self.evaluator.centre = if has_plan { centre } else { None };
        }
        Ok(())
    }

    /// The fullest design is costed for a start, unless some design has a plan and there is a centre or no time.
    fn needs_fullest_design(&self, state: &SearchState) -> Result<bool> {
        let has_start = self.evaluator.centre.is_some() || state.out_of_time()?;
        Ok(!has_start || self.evaluator.costed.values().all(Option::is_none))
    }

    /// Costs the fullest design, and says whether that proves that no design has a plan.
    fn fullest_design_rules_out_all(&mut self) -> Result<bool> {
        let evaluator = &mut self.evaluator;
        let fullest = evaluator.first_stage().fullest_design();
        let has_no_plan = evaluator.least_costs(&fullest)?.is_none() && !evaluator.unproven.contains(&fullest);
        Ok(has_no_plan && evaluator.fullest_is_best())
    }

    /// Proves the best design as a packing or by decomposition, and by a solver where those don't suit or have stalled.
    fn prove_by_cuts(&mut self, state: &mut SearchState, route: Route, name: &str) -> Result<Proof> {
        let evaluator = &mut self.evaluator;
        if self.settings.decomposes()
            && let Some(proof) = lagrangian::search(evaluator, state)?
        {
            return Ok(proof);
        }
        let mut proof = Proof::NOTHING;
        if let Some(patience) = route.patience_for_decomposition() {
            state.patience = patience;
            proof = benders::search(evaluator, state)?;
        }
        let has_stalled = state.patience.is_over() && !proof.finished;
        state.patience = Patience::ENDLESS;
        evaluator.prover().tally().paths.stalled_trials += u64::from(has_stalled);
        if route == Route::ExtensiveForm || has_stalled {
            proof = cross_check::through_solver(evaluator, state, self.settings, name)?.at_least(proof.bound);
        }
        Ok(proof)
    }

    fn gap_for_relaxation(state: &SearchState) -> f64 {
        (state.gap / 2.0).max(RELAXATION_GAP)
    }

    /// What its own search shows of the `w` of all its designs, which is infinite if none has a plan.
    fn bound_as_relaxation(&self, found: &SearchState, proof: Proof) -> f64 {
        match found.point() {
            None if NoPlan::of(&self.evaluator, found, proof) == NoPlan::Infeasible => f64::INFINITY,
            Some(best) if self.evaluator.unproven.is_empty() => {
                // A proof is silent on the designs that were scored, and one of those may be a tie below the winner.
                let least_scored = found.target.attainment_less(best, TIE * best.size());
                proof.bound.min(found.scored_bound).min(least_scored)
            }
            _ => f64::NEG_INFINITY,
        }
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
        let halfway = state.deadline.map(|end| now + end.saturating_duration_since(now) / 2);
        let target = program.relaxed_target(&state.target);
        let (found, proof) = relaxed.search_to(Self::gap_for_relaxation(state), halfway, &target, name)?;
        let bound = relaxed.bound_as_relaxation(&found, proof);
        if let Some(least_cost) = state.target.aims[MEAN] {
            self.evaluator.pool.inherit(Inherited {
                pool: relaxed.evaluator.pool,
                probabilities: relaxed.evaluator.probabilities,
                target,
                least_cost,
            });
        }
        if let Some(best) = found.incumbent {
            // The design is costed by making its plan, so that it isn't costed twice when time is short.
            self.evaluator.cheapest_plan(&best.design)?;
        }
        Ok(bound)
    }

    /// Offers the design of one simpler program. Returns that program's bound, and whether the incumbent changed.
    fn search_simplified(
        &mut self,
        state: &mut SearchState,
        around: Option<&StagedPlan>,
        name: &str,
    ) -> Result<(f64, bool)> {
        let target = if state.target.is_one_cost() {
            state.target
        } else {
            state.target.least(MEAN, [f64::INFINITY; 3])
        };
        let now = Instant::now();
        let end = state
            .deadline
            .map(|end| now + end.saturating_duration_since(now).mul_f64(SHARE_OF_TIME));
        let mut bound = f64::NEG_INFINITY;
        let design = self
            .evaluator
            .program
            .with_simplified(around, &mut |program: Arc<dyn TwoStage + '_>| {
                let mut simpler = self.for_derived(program);
                let (found, proof) = simpler.search_to(Self::gap_for_relaxation(state), end, &target, name)?;
                // Why there is no plan is for the program's own search to find.
                if target == state.target && found.incumbent.is_some() {
                    bound = simpler.bound_as_relaxation(&found, proof);
                }
                incumbent_plan(&mut simpler.evaluator, &found)
            })?;
        self.evaluator.prover().tally().paths.simplified_programs += 1;
        let Some(design) = design else {
            return Ok((bound, false));
        };
        let has_won = state.offer_without_cuts(&mut self.evaluator, &design)?;
        refit(&mut self.evaluator, state)?;
        Ok((bound, has_won))
    }

    /// Where neither prices nor cuts can tell some options apart, finds designs by simpler programs. Returns a bound on
    /// the `w` of every design. To draw a line for a concave cost anew at each plan is slope scaling (Kim and Pardalos, 1999).
    fn start_from_simplified(&mut self, state: &mut SearchState, name: &str) -> Result<f64> {
        let is_needed = !self.evaluator.first_stage().are_refinements_on_deliveries();
        let is_a_repeat = state.incumbent.is_some() && !state.target.is_one_cost();
        if !is_needed || is_a_repeat || !self.settings.decomposes() || !self.evaluator.tuning.refitting {
            return Ok(f64::NEG_INFINITY);
        }
        let (bound, _) = self.search_simplified(state, None, name)?;
        for _ in 0..MOST_REDRAWINGS {
            let around = incumbent_plan(&mut self.evaluator, state)?;
            if around.is_none() || state.is_closed_by(bound) || state.out_of_time()? {
                break;
            }
            let (_, has_won) = self.search_simplified(state, around.as_ref(), name)?;
            if !has_won {
                break;
            }
        }
        Ok(bound)
    }

    /// A design's cheapest plan. It is `None` only if the design is proven to have no plan.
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
        let best = self.evaluator.best_plan(&cheapest, target)?;
        Ok(best.map(|best| Realised { best, cheapest }))
    }
}
