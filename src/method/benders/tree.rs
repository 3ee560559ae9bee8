//! One phase's best-first search tree. Wide regions are bounded by the master problem and split;
//! narrow ones are enumerated; single designs are costed only when no cut rules them out.

use std::collections::BinaryHeap;

use anyhow::Result;

use super::branching::Branching;
use super::enumeration::enumerate;
use super::heuristics::{Scoring, Visit};
use super::master::{Effort, Master, Relaxed};
use super::node::{Node, Origin};
use crate::method::attainment::Relaxation;
use crate::method::region::{Region, free_decisions};
use crate::method::search_state::SearchState;
use crate::tolerances::{INWARD_STEP, WORTHWHILE_AT_ROOT};
use crate::two_stage::is_fractional;

/// A region with this many free decisions or fewer is enumerated.
const ENUMERATED: usize = 10;
/// A node's point is rounded to a design once in this many nodes, and a sparse root's once in this many rounds.
const ROUNDING_INTERVAL: usize = 10;
/// Nodes get new cuts while those have lately closed this share of their gap, on average.
const WORTHWHILE_YIELD: f64 = 0.15;
/// Each node adds this to the yield, so that a poor one is sampled again now and then.
const YIELD_DRIFT: f64 = 0.005;
/// A node gets further cuts if the last closed this share of its gap.
const GOOD_YIELD: f64 = 0.2;
/// The root has stalled when several rounds of cuts close less than this share of its gap.
const STALL: f64 = 0.05;
/// How far toward the centre cuts are made, at the root and elsewhere.
const ROOT_PULL: f64 = 0.5;
const NODE_PULL: f64 = 0.01;
/// Cuts close the gap more slowly with more decisions, so the root waits a round longer for every so many.
const DECISIONS_PER_ROUND: usize = 12;
const LONGEST_WAIT: usize = 50;
const AT_ROOT: Effort = Effort { rounds: 2000, worthwhile: WORTHWHILE_AT_ROOT };
const AT_NODE: Effort = Effort { rounds: 40, worthwhile: 0.01 };

pub struct Searched {
    pub bound: f64,
    pub closed: bool,
    /// The regions that may hold a design that ties with the incumbent.
    pub ties: Vec<Region>,
}

pub struct Tree<'s, 'a> {
    scoring: Scoring<'s, 'a>,
    open: BinaryHeap<Node>,
    master: Option<Master>,
    branching: Branching,
    /// Fractional designs are pulled toward this one before cuts are made there.
    centre: Vec<f64>,
    /// The share of a node's gap that new cuts have lately closed.
    cut_yield: f64,
    relaxed_nodes: usize,
}

impl<'s, 'a> Tree<'s, 'a> {
    pub fn new(scoring: Scoring<'s, 'a>, regions: Vec<Region>) -> Self {
        let branching = Branching::new(scoring.evaluator.pool.costs.iter().map(|cost| cost.abs()).collect());
        let (centre, open) = (scoring.evaluator.core_point.clone(), regions.into_iter().map(Node::unbounded).collect());
        Self { scoring, open, master: None, branching, centre, cut_yield: 1.0, relaxed_nodes: 0 }
    }

    fn bound(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |node| node.bound)
    }

    /// Searches until the phase's gap is closed or time is up; `None` once the phase is stale.
    pub fn search(mut self) -> Result<Option<Searched>> {
        let mut closed = true;
        while !self.open.is_empty() && !self.scoring.closes(self.bound()) {
            if self.scoring.state.out_of_time()? {
                closed = false;
                break;
            }
            if self.scoring.is_stale() {
                return Ok(None);
            }
            self.scoring.state.report_progress(&self.scoring.phase, self.bound(), self.scoring.evaluator);
            let Some(node) = self.open.pop() else { break };
            let states = node.region.states();
            if !states.contains(&None) {
                self.visit_leaf(node)?;
            } else if let Some(node) = self.scoring.rebounded(node) {
                self.expand(node, states)?;
            }
        }
        let (bound, cutoff) = (self.bound(), self.scoring.cutoff());
        let ties = self.open.into_iter().filter(|node| node.bound <= cutoff).map(|node| node.region).collect();
        Ok(Some(Searched { bound, closed, ties }))
    }

    fn visit_leaf(&mut self, node: Node) -> Result<()> {
        match self.scoring.visit(node, self.bound())? {
            Visit::Deferred(node) => self.open.push(node),
            Visit::Won if self.master.is_some() => self.scoring.search_locally()?,
            Visit::Won | Visit::Settled => {}
        }
        Ok(())
    }

    fn expand(&mut self, node: Node, states: Vec<Option<bool>>) -> Result<()> {
        if self.scoring.closes(node.bound) {
            self.open.push(node);
        } else if free_decisions(&states).len() <= ENUMERATED {
            self.list_designs(&node, &states);
        } else if let Some(relaxed) = self.relax(&node, &states)? {
            self.split(node, states, &relaxed)?;
        }
        Ok(())
    }

    fn list_designs(&mut self, node: &Node, states: &[Option<bool>]) {
        let scoring = &self.scoring;
        let (target, probabilities) = (&scoring.phase.target, &scoring.evaluator.probabilities);
        let caps = target.caps(scoring.cutoff());
        let keep = |lower_bounds: &[f64]| Relaxation::new(probabilities, target, lower_bounds).can_meet(caps);
        let free = self.branching.by_size(states);
        enumerate(&scoring.evaluator.pool, states, &free, keep, |design, lower_bounds| {
            let region = node.region.with(free.iter().map(|&decision| (decision, design[decision] == Some(true))));
            self.open.extend(scoring.bounded(Node { bound: node.bound, ..Node::unbounded(region) }, lower_bounds));
        });
    }

    fn solve_master(&mut self, states: &[Option<bool>], effort: Effort) -> Result<Option<Relaxed>> {
        let (cutoff, Scoring { evaluator, state, phase }) = (self.scoring.cutoff(), &mut self.scoring);
        let master = self.master.get_or_insert_with(|| {
            let least = SearchState::obvious_bound(evaluator, &phase.target, cutoff).unwrap_or(cutoff);
            Master::new(evaluator, phase.target, least, cutoff)
        });
        match master.solve(evaluator, state, states, cutoff, effort)? {
            Some(relaxed) if !state.closes(phase, relaxed.bound) && evaluator.pool.recall(&relaxed.point) => {
                master.solve(evaluator, state, states, cutoff, effort)
            }
            relaxed => Ok(relaxed),
        }
    }

    /// The master's solution over a node, after as many new cuts as repay their cost.
    fn relax(&mut self, node: &Node, states: &[Option<bool>]) -> Result<Option<Relaxed>> {
        self.relaxed_nodes += 1;
        let seeks_first_of_many = self.scoring.phase.rank.is_none() && self.scoring.has_many_decisions();
        if self.relaxed_nodes == 1 && (self.scoring.phase.rank == Some(0) || seeks_first_of_many) {
            return self.relax_root(states);
        }
        let mut relaxed = self.solve_master(states, AT_NODE)?;
        self.cut_yield += YIELD_DRIFT;
        while let Some(before) =
            relaxed.as_ref().filter(|relaxed| self.cut_yield > WORTHWHILE_YIELD && !self.scoring.closes(relaxed.bound))
        {
            let (bound, cutoff) = (before.bound, self.scoring.cutoff());
            self.cut_near(before, NODE_PULL)?;
            relaxed = self.solve_master(states, AT_NODE)?;
            let share =
                relaxed.as_ref().map_or(1.0, |after| ((after.bound - bound) / (cutoff - bound)).clamp(0.0, 1.0));
            self.cut_yield = 0.8 * self.cut_yield + 0.2 * share;
            if share < GOOD_YIELD || self.scoring.state.out_of_time()? {
                break;
            }
        }
        self.branching.learn(node, relaxed.as_ref().map_or(self.scoring.cutoff(), |relaxed| relaxed.bound));
        Ok(relaxed)
    }

    /// Makes cuts on the way from a point to the centre. Returns where, and whether that is shown to be feasible.
    fn cut_near(&mut self, relaxed: &Relaxed, pull: f64) -> Result<(Vec<f64>, bool)> {
        let (point, focus) = (&relaxed.point, self.scoring.focus(relaxed.bound));
        let between: Vec<f64> =
            point.iter().zip(&self.centre).map(|(share, centre)| share + pull * (centre - share)).collect();
        let between = self.scoring.evaluator.toward_core(&between, INWARD_STEP);
        let evaluator = &mut self.scoring.evaluator;
        let is_feasible = !evaluator.pool.draw_inherited(&between) && evaluator.cut_at(&between, &focus)?;
        Ok((between, is_feasible))
    }

    /// In-out stabilisation (Ben-Ameur and Neto, 2007): cuts are made halfway between the master's
    /// point and a centre that trails it, until the bound stalls.
    fn relax_root(&mut self, states: &[Option<bool>]) -> Result<Option<Relaxed>> {
        let window = 3 + (free_decisions(states).len() / DECISIONS_PER_ROUND).min(LONGEST_WAIT);
        let (mut bounds, mut has_plan): (Vec<f64>, _) = (Vec::new(), self.scoring.evaluator.core_is_fullest());
        loop {
            let Some(relaxed) = self.solve_master(states, AT_ROOT)? else { return Ok(None) };
            self.scoring.state.report_progress(&self.scoring.phase, relaxed.bound, self.scoring.evaluator);
            let left = self.scoring.cutoff() - relaxed.bound;
            let stalled = bounds.len() >= window && relaxed.bound - bounds[bounds.len() - window] < STALL * left;
            if self.scoring.closes(relaxed.bound) || self.scoring.is_stale() || self.scoring.state.out_of_time()? {
                return Ok(Some(relaxed));
            }
            // Among so many decisions, the nearest design is seldom feasible, and the root takes long.
            if self.scoring.has_many_decisions() && bounds.len().is_multiple_of(ROUNDING_INTERVAL) {
                self.scoring.try_rounding_up(states, &self.centre)?;
            }
            bounds.push(relaxed.bound);
            if stalled || bounds.len().is_multiple_of(2 * window) {
                self.scoring.try_rounding(states, &self.centre)?;
            }
            if stalled {
                self.scoring.search_locally()?;
                // A much better incumbent leaves a smaller gap, of which cuts may again close a good share.
                if self.scoring.cutoff() - relaxed.bound > 0.7 * left {
                    return self.solve_master(states, AT_ROOT);
                }
            }
            let (between, is_feasible) = self.cut_near(&relaxed, ROOT_PULL)?;
            has_plan |= is_feasible;
            // A centre without a plan would keep every cut away from the designs that have one.
            if is_feasible || !has_plan {
                self.centre = between;
            }
        }
    }

    fn split(&mut self, mut node: Node, mut states: Vec<Option<bool>>, relaxed: &Relaxed) -> Result<()> {
        let Relaxed { point, bound, penalties } = relaxed;
        let integral = !point.iter().any(|&share| is_fractional(share));
        let rounds_now = integral || self.relaxed_nodes.is_multiple_of(ROUNDING_INTERVAL);
        if rounds_now {
            let rounds_up = !integral && self.scoring.has_many_decisions();
            if self.scoring.try_rounding(&states, point)?
                | (rounds_up && self.scoring.try_rounding_up(&states, point)?)
            {
                self.scoring.search_locally()?;
            }
        }
        let cutoff = self.scoring.cutoff();
        (node.bound, node.origin) = (node.bound.max(*bound), None);
        // Reduced-cost fixing.
        let decided =
            free_decisions(&states).into_iter().filter(|&decision| bound + penalties[decision].abs() > cutoff);
        let decided: Vec<(usize, bool)> = decided.map(|decision| (decision, penalties[decision] < 0.0)).collect();
        decided.iter().for_each(|&(decision, taken)| states[decision] = Some(taken));
        node.region = node.region.with(decided);
        let Some(decision) = self.branching.choose(&states, point).filter(|_| !self.scoring.closes(node.bound)) else {
            self.open.push(node);
            return Ok(());
        };
        for taken in [false, true] {
            let distance = (f64::from(taken) - point[decision]).abs();
            let origin = Some(Origin { decision, taken, distance, parent_bound: *bound });
            self.open.push(Node { region: node.region.with([(decision, taken)]), origin, ..node });
        }
        Ok(())
    }
}
