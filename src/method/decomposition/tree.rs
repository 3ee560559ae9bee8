//! One stage's best-first search tree. Wide regions are bounded by the master problem and split;
//! narrow ones are enumerated; single designs are costed only when no cut rules them out.

use std::collections::BinaryHeap;

use anyhow::Result;

use super::branching::Branching;
use super::enumeration::enumerate;
use super::master::{Effort, Master, Relaxed};
use super::node::{Node, Origin};
use super::scoring::{Scoring, Visit};
use crate::method::closed_form::Relaxation;

/// A region with this many free facilities or fewer is enumerated.
const ENUMERATED: usize = 10;
/// A node's point is rounded to a design once in this many nodes.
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
/// The master's points lie on the edge of feasibility, and this moves them inside.
const NUDGE: f64 = 1e-6;
const AT_ROOT: Effort = Effort { rounds: 2000, worthwhile: 1e-4 };
const AT_NODE: Effort = Effort { rounds: 40, worthwhile: 0.01 };

pub struct Searched {
    pub bound: f64,
    pub closed: bool,
    /// The nodes that may hold a design that ties with the leader.
    pub ties: Vec<Node>,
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
    pub fn new(scoring: Scoring<'s, 'a>, nodes: Vec<Node>) -> Self {
        let case = scoring.ledger.case;
        let branching = Branching::new(case.facilities.iter().map(|facility| facility.fixed_cost).collect());
        let centre = crate::method::ledger::as_point(&case.fullest_design());
        let open = nodes.into_iter().map(|node| Node::unbounded(node.region)).collect();
        Self { scoring, open, master: None, branching, centre, cut_yield: 1.0, relaxed_nodes: 0 }
    }

    fn bound(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |node| node.bound)
    }

    /// Searches until the stage's gap is closed or time is up; `None` once the stage is stale.
    pub fn search(mut self) -> Result<Option<Searched>> {
        let mut closed = true;
        while !self.open.is_empty() && !self.scoring.closes(self.bound()) {
            if self.scoring.contest.out_of_time()? {
                closed = false;
                break;
            }
            if self.scoring.is_stale() {
                return Ok(None);
            }
            self.scoring.contest.show(&self.scoring.stage, self.bound(), self.scoring.ledger);
            let Some(node) = self.open.pop() else { break };
            if node.design().is_some() {
                self.visit_leaf(node)?;
            } else if let Some(node) = self.scoring.rebounded(node) {
                self.expand(node)?;
            }
        }
        let (bound, cutoff) = (self.bound(), self.scoring.cutoff());
        Ok(Some(Searched { bound, closed, ties: self.open.into_iter().filter(|node| node.bound <= cutoff).collect() }))
    }

    fn visit_leaf(&mut self, node: Node) -> Result<()> {
        match self.scoring.visit(node, self.bound())? {
            Visit::Deferred(node) => self.open.push(node),
            Visit::Won if self.master.is_some() => self.scoring.search_locally()?,
            Visit::Won | Visit::Settled => {}
        }
        Ok(())
    }

    fn expand(&mut self, node: Node) -> Result<()> {
        if self.scoring.closes(node.bound) {
            self.open.push(node);
        } else if node.free().len() <= ENUMERATED {
            self.list_designs(&node);
        } else if let Some(relaxed) = self.relax(&node)? {
            self.split(node, &relaxed)?;
        }
        Ok(())
    }

    fn list_designs(&mut self, node: &Node) {
        let scoring = &self.scoring;
        let (target, odds) = (&scoring.stage.target, &scoring.ledger.odds);
        let caps = target.caps(scoring.cutoff());
        let keep = |floors: &[f64]| Relaxation::new(odds, target, floors).can_meet(caps);
        enumerate(&scoring.ledger.pool, &node.region, &self.branching.by_size(node), keep, |region, floors| {
            self.open.extend(scoring.bounded(Node { bound: node.bound, ..Node::unbounded(region.to_vec()) }, floors));
        });
    }

    fn solve_master(&mut self, node: &Node, effort: Effort) -> Option<Relaxed> {
        let (scoring, cutoff) = (&self.scoring, self.scoring.cutoff());
        let master = self.master.get_or_insert_with(|| {
            let (target, ledger) = (&scoring.stage.target, &*scoring.ledger);
            let floors = ledger.pool.floors_over(&Node::root(ledger.case).region);
            let floor = Relaxation::new(&ledger.odds, target, &floors).bound(cutoff).unwrap_or(cutoff);
            Master::new(node.region.len(), *target, floor, cutoff)
        });
        master.solve(scoring.ledger, &node.region, cutoff, effort)
    }

    /// The master's solution over a node, after as many new cuts as repay their cost.
    fn relax(&mut self, node: &Node) -> Result<Option<Relaxed>> {
        self.relaxed_nodes += 1;
        if self.relaxed_nodes == 1 && self.scoring.stage.rank == Some(0) {
            return self.relax_root(node);
        }
        let mut relaxed = self.solve_master(node, AT_NODE);
        self.cut_yield += YIELD_DRIFT;
        while let Some(before) =
            relaxed.as_ref().filter(|relaxed| self.cut_yield > WORTHWHILE_YIELD && !self.scoring.closes(relaxed.bound))
        {
            let (bound, cutoff) = (before.bound, self.scoring.cutoff());
            self.cut_near(&before.point, NODE_PULL)?;
            relaxed = self.solve_master(node, AT_NODE);
            let share =
                relaxed.as_ref().map_or(1.0, |after| ((after.bound - bound) / (cutoff - bound)).clamp(0.0, 1.0));
            self.cut_yield = 0.8 * self.cut_yield + 0.2 * share;
            if share < GOOD_YIELD || self.scoring.contest.out_of_time()? {
                break;
            }
        }
        self.branching.learn(node, relaxed.as_ref().map_or(self.scoring.cutoff(), |relaxed| relaxed.bound));
        Ok(relaxed)
    }

    /// Makes cuts on the way from a point to the centre. Returns where, if that is feasible.
    fn cut_near(&mut self, point: &[f64], pull: f64) -> Result<Option<Vec<f64>>> {
        let between: Vec<f64> =
            point.iter().zip(&self.centre).map(|(share, centre)| share + pull * (centre - share)).collect();
        let between = self.scoring.ledger.nudged(&between, NUDGE);
        Ok(self.scoring.ledger.refine(&between)?.then_some(between))
    }

    /// In-out stabilisation (Ben-Ameur and Neto, 2007): cuts are made halfway between the master's
    /// point and a centre that trails it, until the bound stalls.
    fn relax_root(&mut self, node: &Node) -> Result<Option<Relaxed>> {
        let window = 3 + node.free().len() / 12;
        let mut bounds: Vec<f64> = Vec::new();
        loop {
            let Some(relaxed) = self.solve_master(node, AT_ROOT) else { return Ok(None) };
            self.scoring.contest.show(&self.scoring.stage, relaxed.bound, self.scoring.ledger);
            let left = self.scoring.cutoff() - relaxed.bound;
            let stalled = bounds.len() >= window && relaxed.bound - bounds[bounds.len() - window] < STALL * left;
            if self.scoring.closes(relaxed.bound) || self.scoring.is_stale() || self.scoring.contest.out_of_time()? {
                return Ok(Some(relaxed));
            }
            bounds.push(relaxed.bound);
            if stalled || bounds.len().is_multiple_of(2 * window) {
                self.scoring.try_rounding(&node.region, &self.centre)?;
            }
            if stalled {
                self.scoring.search_locally()?;
                if self.scoring.cutoff() - relaxed.bound > 0.7 * left {
                    return Ok(self.solve_master(node, AT_ROOT));
                }
            }
            if let Some(feasible) = self.cut_near(&relaxed.point, ROOT_PULL)? {
                self.centre = feasible;
            }
        }
    }

    fn split(&mut self, mut node: Node, relaxed: &Relaxed) -> Result<()> {
        let Relaxed { point, bound, penalties } = relaxed;
        let integral = !point.iter().any(|&share| Branching::is_fractional(share));
        let rounds_now = integral || self.relaxed_nodes.is_multiple_of(ROUNDING_INTERVAL);
        if rounds_now && self.scoring.try_rounding(&node.region, point)? {
            self.scoring.search_locally()?;
        }
        let cutoff = self.scoring.cutoff();
        (node.bound, node.origin) = (node.bound.max(*bound), None);
        for facility in node.free().into_iter().filter(|&facility| bound + penalties[facility].abs() > cutoff) {
            node.region[facility] = Some(penalties[facility] < 0.0);
        }
        let Some(facility) = self.branching.choose(&node, point).filter(|_| !self.scoring.closes(node.bound)) else {
            self.open.push(node);
            return Ok(());
        };
        for built in [false, true] {
            let distance = (f64::from(built) - point[facility]).abs();
            let mut child = Node { origin: Some(Origin { facility, distance, parent_bound: *bound }), ..node.clone() };
            child.region[facility] = Some(built);
            self.open.push(child);
        }
        Ok(())
    }
}
