//! Single designs: bounding them by the cuts, costing those that might win, and local search.

use std::collections::BinaryHeap;

use anyhow::Result;

use super::node::Node;
use crate::method::closed_form::Relaxation;
use crate::method::contest::{Contest, Stage};
use crate::method::cuts::largest;
use crate::method::ledger::{Ledger, as_point};
use crate::program::add_scaled;

/// Local search ends after this many designs in a row that don't take the lead.
const PATIENCE: usize = 8;

pub struct Scoring<'s, 'a> {
    pub ledger: &'s mut Ledger<'a>,
    pub contest: &'s mut Contest,
    pub stage: Stage,
}

pub enum Visit {
    /// The design is scored, or ruled out.
    Settled,
    Won,
    /// Its bound has risen, and other nodes may deserve a turn first.
    Deferred(Node),
}

impl Scoring<'_, '_> {
    pub fn cutoff(&self) -> f64 {
        self.contest.cutoff(&self.stage)
    }

    pub fn closes(&self, bound: f64) -> bool {
        self.contest.closes(&self.stage, bound)
    }

    pub fn is_stale(&self) -> bool {
        self.contest.has_outgrown(&self.stage)
    }

    /// The node with the bound that these floors give, unless they rule it out.
    pub fn bounded(&self, node: Node, floors: &[f64]) -> Option<Node> {
        let relaxation = Relaxation::new(&self.ledger.odds, &self.stage.target, floors);
        let bound = relaxation.bound(self.cutoff())?.max(node.bound);
        Some(Node { bound, least_mean: relaxation.least_mean(), ..node })
    }

    pub fn rebounded(&self, node: Node) -> Option<Node> {
        let floors = (!self.ledger.pool.bars(&node.region)).then(|| self.ledger.pool.floors_over(&node.region))?;
        self.bounded(node, &floors)
    }

    /// Spends on a design only as much as it takes to put it behind `rival`, the next best bound.
    pub fn visit(&mut self, mut node: Node, rival: f64) -> Result<Visit> {
        let Some(design) = node.design().filter(|design| !self.contest.scored.contains(design)) else {
            return Ok(Visit::Settled);
        };
        while !self.ledger.costed.contains_key(&design) {
            let Some(bounded) = self.rebounded(node) else { return Ok(Visit::Settled) };
            if bounded.bound > rival || self.closes(bounded.bound) {
                return Ok(Visit::Deferred(bounded));
            }
            node = bounded;
            if !self.ledger.probe(&design)? {
                break;
            }
        }
        Ok(if self.contest.offer(self.ledger, &design)? { Visit::Won } else { Visit::Settled })
    }

    /// Builds the facilities with the largest shares, as many as the cuts favour. Says whether
    /// that design took the lead.
    pub fn try_rounding(&mut self, region: &[Option<bool>], shares: &[f64]) -> Result<bool> {
        let mut design: Vec<bool> = region.iter().map(|&fixed| fixed == Some(true)).collect();
        let mut free: Vec<usize> = (0..region.len()).filter(|&facility| region[facility].is_none()).collect();
        free.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
        let total: f64 = free.iter().map(|&facility| shares[facility]).sum();
        let mut candidates = Vec::new();
        for count in 0..=free.len().min(total.ceil() as usize + 1) {
            free[..count].iter().for_each(|&facility| design[facility] = true);
            if count as f64 > total - 1.0 && !self.contest.scored.contains(&design) {
                candidates.extend(self.rebounded(Node::leaf(&design)));
            }
        }
        match candidates.into_iter().max() {
            Some(node) if !self.contest.out_of_time()? => Ok(matches!(self.visit(node, f64::INFINITY)?, Visit::Won)),
            _ => Ok(false),
        }
    }

    /// Moves to better neighbours of the leader while there are any.
    pub fn search_locally(&mut self) -> Result<()> {
        let (mut neighbours, mut failures) = (self.neighbours(), 0);
        while let Some(node) = neighbours.pop().filter(|node| failures < PATIENCE && !self.closes(node.bound)) {
            if self.contest.out_of_time()? {
                break;
            }
            let rounds = self.ledger.rounds;
            match self.visit(node, neighbours.peek().map_or(f64::INFINITY, |next| next.bound))? {
                Visit::Won => (neighbours, failures) = (self.neighbours(), 0),
                Visit::Deferred(node) => neighbours.push(node),
                Visit::Settled => {}
            }
            failures += usize::from(self.ledger.rounds > rounds);
        }
        Ok(())
    }

    /// The designs one opening, closing or swap away from the leader that might beat it.
    fn neighbours(&self) -> BinaryHeap<Node> {
        let Some(leader) = &self.contest.leader else { return BinaryHeap::new() };
        let (built, unbuilt): (Vec<usize>, Vec<usize>) =
            Node::root(self.ledger.case).free().iter().partition(|&&facility| leader.design[facility]);
        let or_none = |facilities: &[usize]| facilities.iter().copied().map(Some).chain([None]).collect::<Vec<_>>();
        let (closings, openings) = (or_none(&built), or_none(&unbuilt));
        let mut floors = vec![Vec::new(); closings.len() * openings.len()];
        let (point, mut base, mut closed, mut moved) = (as_point(&leader.design), Vec::new(), Vec::new(), Vec::new());
        for bundle in &self.ledger.pool.bundles {
            bundle.values_at(&point, &mut base);
            for (closing, floors) in closings.iter().zip(floors.chunks_mut(openings.len())) {
                closed.clone_from(&base);
                closing.inspect(|&facility| add_scaled(&mut closed, -1.0, &bundle.slopes[facility]));
                for (opening, floors) in openings.iter().zip(floors) {
                    moved.clone_from(&closed);
                    opening.inspect(|&facility| add_scaled(&mut moved, 1.0, &bundle.slopes[facility]));
                    floors.push(largest(&moved));
                }
            }
        }
        let moves = closings.iter().flat_map(|&closing| openings.iter().map(move |&opening| [closing, opening]));
        let neighbour = |(flips, floors): ([Option<usize>; 2], &Vec<f64>)| {
            let mut node = Node::leaf(&leader.design);
            flips.into_iter().flatten().for_each(|facility| node.region[facility] = Some(!leader.design[facility]));
            self.bounded(node, floors)
        };
        moves.zip(&floors).filter_map(neighbour).collect()
    }
}
