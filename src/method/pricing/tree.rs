//! Best-first branch and bound over the units' patterns.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::ascent::ascend;
use super::branching::{Split, SplitHistory};
use super::certificate::Certificate;
use super::dive::EstimatedDesign;
use super::lagrangian::LagrangianFunction;
use super::objective::WeightedObjective;
use super::primal_step::Iterate;
use crate::method::schedule::StepSchedule;

/// A node's ascent is repeated if the cutoff is nearer than this share of what the last ascent gained.
const NEAR_CUTOFF: f64 = 0.3;
const MOST_REPEATS: usize = 3;
/// A repeated ascent has steps that are this many times as fine.
const REFINEMENT: f32 = 3.0;

/// A set of designs that has yet to be bounded.
pub struct PricedNode {
    pub allowed: Vec<u32>,
    /// The prices that the node's ascent starts from.
    pub start: Arc<Iterate>,
    /// A certified bound of some set that holds this one.
    pub bound: f64,
    /// The split that made the node, and whether this is the side that takes its decisions.
    pub origin: Option<(Split, bool)>,
}

impl PricedNode {
    /// Looks for prices that raise the node's bound to the schedule's aim.
    fn find_prices(&self, lagrangian: &mut LagrangianFunction, schedule: StepSchedule) -> Iterate {
        let cutoff = schedule.aim;
        let finer = StepSchedule {
            first_size: schedule.first_size / REFINEMENT,
            last_size: schedule.last_size / REFINEMENT,
            ..schedule
        };
        let mut ascent = ascend(lagrangian, &self.allowed, &self.start, schedule);
        let mut before = self.bound;
        // One more ascent takes less time than two children, if it is likely to rule the set out.
        for _ in 0..MOST_REPEATS {
            if ascent.bound >= cutoff || cutoff - ascent.bound > NEAR_CUTOFF * (ascent.bound - before) {
                break;
            }
            before = ascent.bound;
            ascent = ascend(lagrangian, &self.allowed, &ascent.iterate, finer);
        }
        ascent.iterate
    }
}

/// The node with the least bound is the greatest, so that a heap gives it first.
impl Ord for PricedNode {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for PricedNode {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for PricedNode {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for PricedNode {}

pub struct PriceTree {
    open: BinaryHeap<PricedNode>,
    /// A stack of nodes that go before `open`: single designs, and those that came when `open` held too much memory.
    deep: Vec<PricedNode>,
    /// The least bound of the designs that are no longer open, and weren't costed.
    floor: f64,
    pub nodes: usize,
    history: SplitHistory,
}

impl Default for PriceTree {
    fn default() -> Self {
        Self {
            open: BinaryHeap::new(),
            deep: Vec::new(),
            floor: f64::INFINITY,
            nodes: 0,
            history: Default::default(),
        }
    }
}

impl PriceTree {
    pub fn most_promising(&self) -> Option<&PricedNode> {
        self.open.peek()
    }

    /// The least bound of what is open.
    pub fn frontier(&self) -> f64 {
        self.open
            .peek()
            .into_iter()
            .chain(&self.deep)
            .map(|node| node.bound)
            .fold(f64::INFINITY, f64::min)
    }

    /// No design that wasn't costed costs less.
    pub fn bound(&self) -> f64 {
        self.frontier().min(self.floor)
    }

    /// Bounds a node with each Lagrangian function, and splits those that are left.
    pub fn advance(
        &mut self,
        lagrangians: &mut [LagrangianFunction],
        objective: &mut WeightedObjective,
        schedule: StepSchedule,
    ) -> Result<()> {
        let cutoff = objective.cutoff();
        let mut batch = Vec::new();
        while batch.len() < lagrangians.len()
            && let Some(node) = self.deep.pop().or_else(|| self.open.pop())
        {
            if node.bound >= cutoff {
                self.floor = self.floor.min(node.bound);
            } else {
                batch.push(node);
            }
        }
        let evaluator = &*objective.evaluator;
        let lead = lagrangians[0].lead;
        let visit = |(node, lagrangian): (&PricedNode, &mut LagrangianFunction)| {
            let schedule = schedule.for_gap((cutoff - node.bound) / lead).with_aim(cutoff);
            let iterate = node.find_prices(lagrangian, schedule);
            (Certificate::of(lagrangian, &iterate, evaluator), iterate)
        };
        let visited: Vec<_> = batch.par_iter().zip(lagrangians.par_iter_mut()).map(visit).collect();
        self.nodes += visited.len();
        evaluator.prover().tally().paths.priced_nodes += visited.len() as u64;
        for (node, (certificate, iterate)) in batch.into_iter().zip(visited) {
            if let Some((split, takes)) = &node.origin {
                let rise = certificate.bound.min(cutoff) - node.bound;
                self.history.record(split, *takes, rise);
            }
            let node = PricedNode {
                start: Arc::new(iterate),
                ..node
            };
            self.divide(&mut lagrangians[0], objective, node, &certificate)?;
        }
        Ok(())
    }

    /// Drops the patterns that a node's certificate rules out, and splits what is left.
    pub fn divide(
        &mut self,
        lagrangian: &mut LagrangianFunction,
        objective: &mut WeightedObjective,
        node: PricedNode,
        certificate: &Certificate,
    ) -> Result<()> {
        let problem = lagrangian.problem;
        let patterns = &problem.patterns;
        let cutoff = objective.cutoff();
        let bound = certificate.bound.max(node.bound);
        if bound >= cutoff {
            self.floor = self.floor.min(bound);
            return Ok(());
        }
        let bound_with = |pattern: u32| certificate.bound_with(patterns, pattern);
        let (allowed, dropped): (Vec<u32>, Vec<u32>) =
            node.allowed.iter().partition(|&&pattern| bound_with(pattern) < cutoff);
        self.floor = dropped.into_iter().map(bound_with).fold(self.floor, f64::min);
        let Some(allowed) = patterns.propagated(allowed) else {
            return Ok(());
        };
        let start = node.start;
        let shares = &start.fractional.shares;
        let Some(split) = self.history.best(problem, &allowed, shares, &certificate.picks) else {
            // One design is left. If patterns were dropped to get there, it is bounded alone before it is costed.
            if allowed != node.allowed {
                self.deep.push(PricedNode {
                    allowed,
                    start,
                    bound,
                    origin: None,
                });
                return Ok(());
            }
            return self.cost_leaf(lagrangian, objective, allowed, &start, bound);
        };
        let is_full = self.open.len() * start.prices.len() > objective.evaluator.tuning.most_stored_prices;
        for takes in [false, true] {
            let Some(allowed) = patterns.propagated(split.side(problem, &allowed, takes)) else {
                continue;
            };
            let child = PricedNode {
                allowed,
                start: Arc::clone(&start),
                bound,
                origin: Some((split.clone(), takes)),
            };
            if is_full {
                self.deep.push(child);
            } else {
                self.open.push(child);
            }
        }
        Ok(())
    }

    /// Costs the one design of a node. Its bound stays if the time is up, or if other sources might cost less.
    fn cost_leaf(
        &mut self,
        lagrangian: &mut LagrangianFunction,
        objective: &mut WeightedObjective,
        chosen: Vec<u32>,
        iterate: &Iterate,
        bound: f64,
    ) -> Result<()> {
        let is_late = objective.state.out_of_time()?;
        if !is_late {
            let design = EstimatedDesign {
                chosen,
                iterate: iterate.clone(),
                estimate: bound,
            };
            objective.cost(lagrangian, &design, bound)?;
        }
        if is_late || objective.has_sources() {
            self.floor = self.floor.min(bound);
        }
        Ok(())
    }
}
