//! The operable front: the undominated designs when every scenario is run at least cost.
//!
//! Cuts bound the mean, CVaR and risk from below, and so rule out whole regions. Nothing bounds a variance from
//! below, as a more expensive design may be steadier; there every design is screened whose mean may be low enough.

use std::collections::HashSet;
use std::time::Instant;

use anyhow::Result;
use indexmap::IndexSet;

use super::dominance::covers;
use super::screening::Screen;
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
/// One search stops after this many steps, unless there is a time limit. A list of designs is never longer.
const MOST_STEPS: usize = 500_000;

struct Front<'s, 'a> {
    evaluator: &'s mut RecourseEvaluator<'a>,
    target: Target,
    /// Only designs count whose mean is within this share of the least.
    within: Option<f64>,
    least_mean: f64,
    members: Vec<(Design, Point)>,
    deadline: Option<Instant>,
    last_solve: usize,
    /// How many of the designs that are costed it has considered.
    seen: usize,
    /// A member has given way to a far cheaper one, whose ties are narrower. What the old one ruled
    /// out must then be looked at again.
    is_stale: bool,
}

impl Front<'_, '_> {
    fn most_mean(&self) -> f64 {
        self.within.map_or(f64::INFINITY, |share| {
            self.least_mean + (share + TIE) * self.least_mean.abs()
        })
    }

    fn consider_all_costed(&mut self) -> Result<()> {
        let unseen = Vec::from_iter(self.evaluator.costed.keys().skip(self.seen).cloned());
        self.seen += unseen.len();
        unseen.iter().try_for_each(|design| self.consider(design))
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
        let aims = [
            Some(Aim {
                goal: self.most_mean(),
                weight: 0.0,
            }),
            None,
            None,
        ];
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
            self.consider(design)
        } else {
            Ok(())
        }
    }

    /// Finds the front with the CVaR zone by zone, and says whether it came to the end.
    fn search_zones(&mut self) -> Result<bool> {
        let most_mean = self
            .most_mean()
            .min(self.evaluator.program.magnitudes().most_cost * ABOVE_ANY_COST);
        let regions = vec![Region::new(self.evaluator.first_stage().domain())];
        let caps = [most_mean, f64::INFINITY, f64::INFINITY];
        let mut zones = Zones::new(Zone {
            caps,
            regions,
            money: self.least_mean.abs(),
        });
        loop {
            self.members.iter().for_each(|member| zones.exclude(member.1));
            let Some(mut zone) = zones.next() else { return Ok(true) };
            let mut state = self.new_search(zone.target(self.target));
            state.offer_known(self.evaluator)?;
            let reached;
            (reached, zone.regions) = benders::reach_goals(self.evaluator, &mut state, zone.regions, zone.money)?;
            self.consider_all_costed()?;
            if reached.is_none() && !zone.regions.is_empty() {
                return Ok(false);
            }
            zones.settle(zone, reached);
        }
    }

    fn must_stop(&self) -> Result<bool> {
        self.evaluator.monitor.cancellation.check()?;
        Ok(self
            .deadline
            .map_or(self.evaluator.solves >= self.last_solve, |deadline| {
                Instant::now() >= deadline
            }))
    }

    fn consider(&mut self, design: &[bool]) -> Result<()> {
        if !self.evaluator.first_stage().allows(design) {
            return Ok(());
        }
        let Some(costs) = self.evaluator.least_costs(design)? else {
            return Ok(());
        };
        let target = &self.target;
        let point = self.evaluator.probabilities.point(&costs, &self.target);
        self.least_mean = self.least_mean.min(point[MEAN]);
        if point[MEAN] <= self.most_mean() && !self.members.iter().any(|member| covers(target, member.1, point)) {
            for (_, evicted) in self.members.extract_if(.., |member| covers(target, point, member.1)) {
                self.is_stale |= evicted.size() > RESCALING_FACTOR * point.size();
            }
            self.members.push((design.to_vec(), point));
        }
        let phase = SearchPhase::ListingFront(self.members.len());
        let designs_costed = self.evaluator.costed.len();
        self.evaluator
            .monitor
            .report(Progress::Search { phase, designs_costed });
        Ok(())
    }

    /// With the variance.
    fn rules_out(&self, region: &[Option<bool>]) -> bool {
        let steady = |point: Point| self.target.overshoot(SPREAD, point, 0.0) < TIE;
        if self.evaluator.pool.rules_out(region) {
            return true;
        }
        if self.within.is_none() && !self.members.iter().any(|member| steady(member.1)) {
            return false;
        }
        let mut ideal = self
            .evaluator
            .probabilities
            .point(&self.evaluator.pool.lower_bounds_over(region), &self.target);
        ideal.values[SPREAD] = 0.0;
        ideal[MEAN] > self.most_mean() || self.members.iter().any(|member| covers(&self.target, member.1, ideal))
    }

    /// Says whether it came to the end.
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
        for swapping in [false, true] {
            let mut explored = HashSet::new();
            while let Some(design) = self
                .members
                .iter()
                .map(|member| member.0.clone())
                .find(|design| !explored.contains(design))
            {
                // A decision that is paired with itself is just flipped.
                let free = &free;
                let held = &design;
                let pairs = (0..free.len()).flat_map(|at| {
                    let partners = if swapping && held[free[at]] {
                        free
                    } else {
                        &free[at..=at]
                    };
                    partners.iter().map(move |&second| (free[at], second))
                });
                for (first, second) in pairs.filter(|&(first, second)| first == second || !held[second]) {
                    let mut neighbour = design.clone();
                    neighbour[first] = !design[first];
                    neighbour[second] = !design[second];
                    if self.must_stop()? {
                        return Ok(());
                    }
                    if !self.rules_out(&states_of(&neighbour)) {
                        self.screen(&neighbour)?;
                    }
                }
                explored.insert(design);
            }
        }
        Ok(())
    }

    /// Makes a pass over designs, and again if the front has gone stale. Says whether they came to the end.
    fn until_fresh(&mut self, pass: impl Fn(&mut Self) -> Result<bool>) -> Result<bool> {
        self.is_stale = true;
        while std::mem::take(&mut self.is_stale) {
            if !pass(self)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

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
            match states.iter().position(Option::is_none) {
                None => self.screen(&sole_design(&states).unwrap_or_default())?,
                Some(decision) => stack.extend([false, true].map(|taken| region.with([(decision, taken)]))),
            }
        }
        Ok(true)
    }
}

pub struct OperableFront {
    /// In order of mean.
    pub designs: Vec<Design>,
    /// Every design was costed or ruled out.
    pub is_exhausted: bool,
    /// Some design's least cost is unproven.
    pub is_in_doubt: bool,
    pub designs_costed: usize,
    pub free_decisions: usize,
}

/// The front or the reason that there is none, and what went wrong with a solver on the way.
pub fn operable_front(
    optimizer: &mut Optimizer,
    target: Target,
    within: Option<f64>,
) -> Result<(Result<OperableFront, NoPlan>, Vec<String>)> {
    let deadline = optimizer.deadline();
    let least_mean = Target {
        recourse: Recourse::Free,
        ..target
    };
    let (cheapest, proof) = optimizer.search(&least_mean.minimizing(Objective::Mean)?, "mean")?;
    if cheapest.incumbent.is_none() {
        return Ok((
            Err(NoPlan::of(&optimizer.evaluator, &cheapest, proof)),
            cheapest.remarks,
        ));
    }
    let evaluator = &mut optimizer.evaluator;
    let effort = DEFAULT_EFFORT.saturating_mul(if target.spread == Spread::Cvar {
        EFFORTS_FOR_CVAR
    } else {
        1
    });
    let solves = (effort / (evaluator.columns() + SOLVE_OVERHEAD)).max(FEWEST_ROUNDS * evaluator.probabilities.len());
    let last_solve = evaluator.solves + solves;
    let members = Vec::new();
    let least_mean = cheapest.point().map_or(f64::INFINITY, |point| point[MEAN]);
    let mut front = Front {
        evaluator,
        target,
        within,
        least_mean,
        members,
        deadline,
        last_solve,
        seen: 0,
        is_stale: false,
    };
    front.consider_all_costed()?;
    // With one scenario, the least mean is also the least of the other objectives.
    let is_exhausted =
        (front.evaluator.probabilities.len() == 1 && proof.finished) || rayon::scope(|_| front.complete())?;
    let most_mean = front.most_mean();
    let Front {
        evaluator, mut members, ..
    } = front;
    members.retain(|member| member.1[MEAN] <= most_mean);
    members.sort_by(|a, b| a.1[MEAN].total_cmp(&b.1[MEAN]));
    let front = OperableFront {
        designs: members.into_iter().map(|member| member.0).collect(),
        is_exhausted,
        is_in_doubt: evaluator
            .unproven
            .iter()
            .any(|design| evaluator.first_stage().allows(design)),
        designs_costed: evaluator.costed.len(),
        free_decisions: free_decisions(&evaluator.first_stage().domain()).len(),
    };
    Ok((Ok(front), cheapest.remarks))
}
