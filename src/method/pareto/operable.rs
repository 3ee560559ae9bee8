//! The operable front: the undominated designs when every scenario is run at least cost.
//!
//! Cuts bound the mean, CVaR and risk from below, and so rule out whole regions. Nothing bounds
//! a variance from below, as a more expensive design may be steadier; there every feasible design is costed.

use std::collections::HashSet;
use std::time::Instant;

use anyhow::Result;

use super::dominance::covers;
use crate::method::optimizer::{NoPlan, Optimizer};
use crate::method::region::{Region, free_decisions, sole_design, states_of};
use crate::method::search_state::RESCALING_FACTOR;
use crate::method::subproblems::RecourseEvaluator;
use crate::monitor::{Progress, SearchPhase};
use crate::objectives::{MEAN, Objective, Point, Recourse, SPREAD, Spread, Target};
use crate::tolerances::TIE;
use crate::two_stage::Design;

/// Without a time limit the search stops after LPs of this many columns in all: about a minute.
const DEFAULT_EFFORT: usize = 200_000_000;
/// What starting a solve costs, counted in columns.
const SOLVE_OVERHEAD: usize = 500;

struct Front<'s, 'a> {
    evaluator: &'s mut RecourseEvaluator<'a>,
    target: Target,
    members: Vec<(Design, Point)>,
    deadline: Option<Instant>,
    last_round: usize,
    /// A member has given way to a far cheaper one, whose ties are narrower. What the old one ruled
    /// out must then be looked at again.
    is_stale: bool,
}

impl Front<'_, '_> {
    fn must_stop(&self) -> Result<bool> {
        self.evaluator.monitor.cancellation.check()?;
        Ok(self.deadline.map_or(self.evaluator.rounds >= self.last_round, |deadline| Instant::now() >= deadline))
    }

    fn consider(&mut self, design: &[bool]) -> Result<()> {
        if !self.evaluator.first_stage().allows(design) {
            return Ok(());
        }
        let Some(costs) = self.evaluator.least_costs(design)? else { return Ok(()) };
        let (target, point) = (&self.target, self.evaluator.probabilities.point(&costs, &self.target));
        if !self.members.iter().any(|member| covers(target, member.1, point)) {
            for (_, evicted) in self.members.extract_if(.., |member| covers(target, point, member.1)) {
                self.is_stale |= evicted.size() > RESCALING_FACTOR * point.size();
            }
            self.members.push((design.to_vec(), point));
        }
        let (phase, designs_costed) = (SearchPhase::ListingFront(self.members.len()), self.evaluator.costed.len());
        self.evaluator.monitor.report(Progress::Search { phase, designs_costed });
        Ok(())
    }

    fn rules_out(&self, region: &[Option<bool>]) -> bool {
        let by_variance = self.target.spread == Spread::Variance;
        let steady = |point: Point| self.target.overshoot(SPREAD, point, 0.0) < TIE;
        if self.evaluator.pool.rules_out(region) {
            return true;
        }
        if by_variance && !self.members.iter().any(|member| steady(member.1)) {
            return false;
        }
        let mut ideal =
            self.evaluator.probabilities.point(&self.evaluator.pool.lower_bounds_over(region), &self.target);
        if by_variance {
            ideal.values[SPREAD] = 0.0;
        }
        self.members.iter().any(|member| covers(&self.target, member.1, ideal))
    }

    /// Pareto local search, so that an early stop still gives a good front.
    fn explore_neighbours(&mut self) -> Result<()> {
        let free = free_decisions(&self.evaluator.first_stage().domain());
        for swapping in [false, true] {
            let mut explored = HashSet::new();
            while let Some(design) =
                self.members.iter().map(|member| member.0.clone()).find(|design| !explored.contains(design))
            {
                // A decision that is paired with itself is just flipped.
                let (free, held) = (&free, &design);
                let pairs = (0..free.len()).flat_map(|at| {
                    let partners = if swapping && held[free[at]] { free } else { &free[at..=at] };
                    partners.iter().map(move |&second| (free[at], second))
                });
                for (first, second) in pairs.filter(|&(first, second)| first == second || !held[second]) {
                    let mut neighbour = design.clone();
                    (neighbour[first], neighbour[second]) = (!design[first], !design[second]);
                    if self.must_stop()? {
                        return Ok(());
                    }
                    if !self.rules_out(&states_of(&neighbour)) {
                        self.consider(&neighbour)?;
                    }
                }
                explored.insert(design);
            }
        }
        Ok(())
    }

    /// Goes through every design, and says whether it came to the end.
    fn exhaust(&mut self) -> Result<bool> {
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
                None => self.consider(&sole_design(&states).unwrap_or_default())?,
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
) -> Result<(Result<OperableFront, NoPlan>, Vec<String>)> {
    let (deadline, least_mean) = (optimizer.deadline(), Target { recourse: Recourse::Free, ..target });
    let (cheapest, proof) = optimizer.search(&least_mean.minimizing(Objective::Mean)?, "mean")?;
    if cheapest.incumbent.is_none() {
        return Ok((Err(optimizer.why_no_plan(&cheapest, proof)), cheapest.remarks));
    }
    let evaluator = &mut optimizer.evaluator;
    let last_round = evaluator.rounds + (DEFAULT_EFFORT / evaluator.work_per_round(SOLVE_OVERHEAD)).max(100);
    let mut front = Front { evaluator, target, members: Vec::new(), deadline, last_round, is_stale: false };
    for design in front.evaluator.costed.keys().cloned().collect::<Vec<_>>() {
        front.consider(&design)?;
    }
    let mut is_exhausted = true;
    // With one scenario, the least mean is also the least of the other objectives.
    if front.evaluator.probabilities.len() > 1 || !proof.finished {
        front.explore_neighbours()?;
        front.is_stale = true;
        while is_exhausted && std::mem::take(&mut front.is_stale) {
            is_exhausted = front.exhaust()?;
        }
    }
    let Front { evaluator, mut members, .. } = front;
    members.sort_by(|a, b| a.1[MEAN].total_cmp(&b.1[MEAN]));
    let front = OperableFront {
        designs: members.into_iter().map(|member| member.0).collect(),
        is_exhausted,
        is_in_doubt: evaluator.unproven.iter().any(|design| evaluator.first_stage().allows(design)),
        designs_costed: evaluator.costed.len(),
        free_decisions: free_decisions(&evaluator.first_stage().domain()).len(),
    };
    Ok((Ok(front), cheapest.remarks))
}
