//! The operable front: the undominated designs when every scenario is run at least cost.
//!
//! Cuts bound the mean, CVaR and risk from below, and so rule out whole regions. Nothing bounds a variance from
//! below, as a more expensive design may be steadier; there every design is screened whose mean may be low enough.

use std::collections::HashSet;
use std::time::Instant;

use anyhow::Result;
use indexmap::IndexSet;

use super::dominance::covers;
use super::screening::{Member, Screen};
use super::zones::{Zone, Zones};
use crate::method::benders;
use crate::method::conclusion::NoPlan;
use crate::method::optimizer::Optimizer;
use crate::method::patience::Patience;
use crate::method::region::{Region, free_decisions, sole_design, states_of};
use crate::method::search_state::{RESCALING_FACTOR, SearchState};
use crate::method::subproblems::RecourseEvaluator;
use crate::monitor::{Progress, SearchPhase};
use crate::objectives::{Aim, MEAN, Objective, Point, Recourse, SPREAD, Spread, Target};
use crate::tolerances::{ABOVE_ANY_COST, LEAST_GAP, TIE};
use crate::two_stage::Design;

/// Without a time limit the search stops after LPs of this many columns in all: a minute or two.
const DEFAULT_EFFORT: usize = 800_000_000;
/// With the CVaR it comes to an end of its own, and is given this many times as long for that.
const EFFORTS_FOR_CVAR: usize = 5;
/// What starting a solve costs, counted in columns.
const SOLVE_OVERHEAD: usize = 500;
/// However large the scenarios, it gets this many rounds of them.
const FEWEST_ROUNDS: usize = 100;
/// Without a time limit, one search stops after this many steps. A list of designs is never longer, even with one.
const MOST_STEPS: usize = 500_000;

struct Front<'s, 'a> {
    evaluator: &'s mut RecourseEvaluator<'a>,
    target: Target,
    /// Only designs count whose mean is within this share of the least.
    within: Option<f64>,
    least_mean: f64,
    members: Vec<Member>,
    deadline: Option<Instant>,
    /// Without a deadline, the search stops when this many LPs have been solved in all.
    last_solve: usize,
    /// How many of the evaluator's costed designs have been considered.
    seen: usize,
    /// Whether a member has given way to a far cheaper one, whose ties are narrower. What the old one ruled
    /// out must then be looked at again.
    is_stale: bool,
}

impl Front<'_, '_> {
    fn most_mean(&self) -> f64 {
        match self.within {
            Some(share) => self.least_mean + (share + TIE) * self.least_mean.abs(),
            None => f64::INFINITY,
        }
    }

    /// Whether some member is at least as good as a point in every objective.
    fn covers(&self, point: Point) -> bool {
        self.members
            .iter()
            .any(|member| covers(&self.target, member.point, point))
    }

    fn consider_all_costed(&mut self) -> Result<()> {
        let unseen: Vec<Design> = self.evaluator.costed.keys().skip(self.seen).cloned().collect();
        self.seen += unseen.len();
        for design in &unseen {
            self.consider(design)?;
        }
        Ok(())
    }

    /// A search within the front's own limits.
    fn new_search(&self, target: Target) -> SearchState {
        let mut state = SearchState::new(target, self.evaluator, LEAST_GAP, self.deadline);
        if self.deadline.is_none() {
            state.patience = Patience::for_steps(MOST_STEPS).and_solves(self.last_solve);
        }
        state
    }

    /// Looks at every design whose mean may be low enough, and says whether it came to the end.
    fn list_cheap_designs(&mut self) -> Result<bool> {
        let mean_limit = Aim {
            goal: self.most_mean(),
            weight: 0.0,
        };
        let aims = [Some(mean_limit), None, None];
        let mut state = self.new_search(Target { aims, ..self.target });
        state.listed = Some(IndexSet::new());
        if self.deadline.is_some() {
            state.patience = Patience::for_steps(MOST_STEPS);
        }
        state.offer_known(self.evaluator)?;
        let is_whole = benders::search(self.evaluator, &mut state)?.finished;
        self.consider_all_costed()?;
        let mut designs = state.listed.unwrap_or_default();
        // Like designs then follow each other, and share their bases and cuts.
        designs.sort_unstable();
        self.until_fresh(|front| {
            for design in &designs {
                if front.must_stop()? {
                    return Ok(false);
                }
                front.screen(design)?;
            }
            Ok(is_whole)
        })
    }

    /// Considers a design, unless the front so far is shown to dominate it.
    fn screen(&mut self, design: &[bool]) -> Result<()> {
        let screen = Screen {
            target: &self.target,
            front: &self.members,
            most_mean: self.most_mean(),
        };
        let is_new = !self.evaluator.costed.contains_key(design) && self.evaluator.first_stage().allows(design);
        if !is_new || screen.passes(self.evaluator, design)? {
            self.consider(design)?;
        }
        Ok(())
    }

    /// Finds the front with the CVaR zone by zone, and says whether it came to the end.
    fn search_zones(&mut self) -> Result<bool> {
        let above_any_cost = self.evaluator.program.magnitudes().most_cost * ABOVE_ANY_COST;
        let most_mean = self.most_mean().min(above_any_cost);
        let regions = vec![Region::new(self.evaluator.first_stage().domain())];
        let caps = [most_mean, f64::INFINITY, f64::INFINITY];
        let mut zones = Zones::new(Zone {
            caps,
            regions,
            money: self.least_mean.abs(),
        });
        loop {
            for member in &self.members {
                zones.exclude(member.point);
            }
            let Some(mut zone) = zones.next() else { return Ok(true) };
            let mut state = self.new_search(zone.target(self.target));
            state.offer_known(self.evaluator)?;
            let searched = benders::reach_goals(self.evaluator, &mut state, zone.regions, zone.money)?;
            zone.regions = searched.regions_left;
            self.consider_all_costed()?;
            let was_stopped = searched.reached.is_none() && !zone.regions.is_empty();
            if was_stopped {
                return Ok(false);
            }
            zones.settle(zone, searched.reached);
        }
    }

    fn must_stop(&self) -> Result<bool> {
        self.evaluator.monitor.cancellation.check()?;
        Ok(match self.deadline {
            Some(deadline) => Instant::now() >= deadline,
            None => self.evaluator.solves >= self.last_solve,
        })
    }

    /// Costs a design, and makes it a member unless one covers it.
    fn consider(&mut self, design: &[bool]) -> Result<()> {
        if !self.evaluator.first_stage().allows(design) {
            return Ok(());
        }
        let Some(costs) = self.evaluator.least_costs(design)? else {
            return Ok(());
        };
        let point = self.evaluator.probabilities.point(&costs, &self.target);
        self.least_mean = self.least_mean.min(point[MEAN]);
        if point[MEAN] <= self.most_mean() && !self.covers(point) {
            let is_covered = |member: &mut Member| covers(&self.target, point, member.point);
            for evicted in self.members.extract_if(.., is_covered) {
                self.is_stale |= evicted.point.size() > RESCALING_FACTOR * point.size();
            }
            let design = design.to_vec();
            self.members.push(Member { design, point });
        }
        let phase = SearchPhase::ListingFront(self.members.len());
        let designs_costed = self.evaluator.costed.len();
        self.evaluator
            .monitor
            .report(Progress::Search { phase, designs_costed });
        Ok(())
    }

    /// Whether the cuts show that a region has no design for the front with the variance. They can't bound a variance
    /// above 0, so they rule out only by feasibility, by the mean's limit, or by a member that has no variance.
    fn rules_out(&self, region: &[Option<bool>]) -> bool {
        let pool = &self.evaluator.pool;
        if pool.rules_out(region) {
            return true;
        }
        let has_no_variance = |member: &Member| self.target.overshoot(SPREAD, member.point, 0.0) < TIE;
        if self.within.is_none() && !self.members.iter().any(has_no_variance) {
            return false;
        }
        let mut ideal = self
            .evaluator
            .probabilities
            .point(&pool.lower_bounds_over(region), &self.target);
        ideal.values[SPREAD] = 0.0;
        ideal[MEAN] > self.most_mean() || self.covers(ideal)
    }

    /// Finds the rest of the front, and says whether it came to the end.
    fn complete(&mut self) -> Result<bool> {
        if self.target.spread == Spread::Cvar {
            return self.search_zones();
        }
        self.explore_neighbours()?;
        if self.within.is_some() {
            self.list_cheap_designs()
        } else {
            self.until_fresh(Self::go_through_all)
        }
    }

    /// Pareto local search, so that an early stop still gives a good front.
    fn explore_neighbours(&mut self) -> Result<()> {
        let free = free_decisions(&self.evaluator.first_stage().domain());
        for swaps in [false, true] {
            let mut explored = HashSet::new();
            while let Some(member) = self.members.iter().find(|member| !explored.contains(&member.design)) {
                let design = member.design.clone();
                if !self.screen_neighbours(&design, &free, swaps)? {
                    return Ok(());
                }
                explored.insert(design);
            }
        }
        Ok(())
    }

    /// Screens the designs that differ from one in a free decision. With `swaps`, it also screens those that drop one
    /// and add another. Says whether it came to the end.
    fn screen_neighbours(&mut self, design: &[bool], free: &[usize], swaps: bool) -> Result<bool> {
        for first in free {
            // A decision that is paired with itself is just flipped.
            let partners = if swaps && design[*first] {
                free
            } else {
                std::slice::from_ref(first)
            };
            for &second in partners {
                if second != *first && design[second] {
                    continue;
                }
                if self.must_stop()? {
                    return Ok(false);
                }
                let mut neighbour = design.to_vec();
                neighbour[*first] = !design[*first];
                neighbour[second] = !design[second];
                if !self.rules_out(&states_of(&neighbour)) {
                    self.screen(&neighbour)?;
                }
            }
        }
        Ok(true)
    }

    /// Makes a pass over designs, and another for as long as the front goes stale in one. Says whether they came to the
    /// end.
    fn until_fresh(&mut self, pass: impl Fn(&mut Self) -> Result<bool>) -> Result<bool> {
        loop {
            self.is_stale = false;
            if !pass(self)? {
                return Ok(false);
            }
            if !self.is_stale {
                return Ok(true);
            }
        }
    }

    /// Screens every design that the cuts don't rule out, depth first. Says whether it came to the end.
    fn go_through_all(&mut self) -> Result<bool> {
        let mut stack = vec![Region::new(self.evaluator.first_stage().domain())];
        while let Some(region) = stack.pop() {
            if self.must_stop()? {
                return Ok(false);
            }
            let states = region.states();
            if self.rules_out(&states) {
                continue;
            }
            if let Some(decision) = states.iter().position(Option::is_none) {
                stack.push(region.with([(decision, false)]));
                stack.push(region.with([(decision, true)]));
            } else if let Some(design) = sole_design(&states) {
                self.screen(&design)?;
            }
        }
        Ok(true)
    }

    fn into_result(self, is_exhausted: bool) -> OperableFront {
        let most_mean = self.most_mean();
        let mut members = self.members;
        members.retain(|member| member.point[MEAN] <= most_mean);
        members.sort_by(|a, b| a.point[MEAN].total_cmp(&b.point[MEAN]));
        let first_stage = self.evaluator.first_stage();
        OperableFront {
            designs: members.into_iter().map(|member| member.design).collect(),
            is_exhausted,
            is_in_doubt: self.evaluator.unproven.iter().any(|design| first_stage.allows(design)),
            designs_costed: self.evaluator.costed.len(),
            free_decisions: free_decisions(&first_stage.domain()).len(),
        }
    }
}

pub struct OperableFront {
    /// The front's designs, in order of mean.
    pub designs: Vec<Design>,
    /// Every design was costed or ruled out.
    pub is_exhausted: bool,
    /// Some design's least cost is unproven.
    pub is_in_doubt: bool,
    pub designs_costed: usize,
    pub free_decisions: usize,
}

/// How many LPs the search for a front may solve, if it has no time limit.
fn allowed_solves(evaluator: &RecourseEvaluator, spread: Spread) -> usize {
    let effort = match spread {
        Spread::Variance => DEFAULT_EFFORT,
        Spread::Cvar => DEFAULT_EFFORT.saturating_mul(EFFORTS_FOR_CVAR),
    };
    let solves = effort / (evaluator.columns() + SOLVE_OVERHEAD);
    solves.max(FEWEST_ROUNDS * evaluator.probabilities.len())
}

/// The front or the reason that there is none, and what went wrong with a solver on the way.
pub fn operable_front(
    optimizer: &mut Optimizer,
    target: Target,
    within: Option<f64>,
) -> Result<(Result<OperableFront, NoPlan>, Vec<String>)> {
    let deadline = optimizer.deadline();
    let with_free_recourse = Target {
        recourse: Recourse::Free,
        ..target
    };
    let (cheapest, proof) = optimizer.search(&with_free_recourse.minimizing(Objective::Mean)?, "mean")?;
    let evaluator = &mut optimizer.evaluator;
    let Some(cheapest_point) = cheapest.point() else {
        let no_plan = NoPlan::of(evaluator, &cheapest, proof);
        return Ok((Err(no_plan), cheapest.remarks));
    };
    let last_solve = evaluator.solves + allowed_solves(evaluator, target.spread);
    // With one scenario, the least mean is also the least of the other objectives.
    let is_settled = evaluator.probabilities.len() == 1 && proof.finished;
    let mut front = Front {
        evaluator,
        target,
        within,
        least_mean: cheapest_point[MEAN],
        members: Vec::new(),
        deadline,
        last_solve,
        seen: 0,
        is_stale: false,
    };
    front.consider_all_costed()?;
    let is_exhausted = is_settled || rayon::scope(|_| front.complete())?;
    Ok((Ok(front.into_result(is_exhausted)), cheapest.remarks))
}
