//! Good designs from rounding and from local search. No bound rests on these.

use std::collections::BinaryHeap;

use anyhow::Result;

use super::leaf::Visit;
use super::node::Node;
use super::rounding::rounded;
use super::scoring::Scoring;
use crate::method::cuts::largest;
use crate::method::region::{Region, free_decisions, sole_design};
use crate::program::add_scaled;
use crate::two_stage::{Design, as_point};

/// Rounding up takes the decisions above this share. The root's centre has a trace of every one.
const FAIR_SHARE: f64 = 0.01;

impl Scoring<'_, '_> {
    /// Takes the decisions with the largest shares, as many as the cuts favour. Says whether
    /// that design became the incumbent.
    pub fn try_rounding(&mut self, region: &[Option<bool>], shares: &[f64]) -> Result<bool> {
        if !self.tuning().rounding {
            return Ok(false);
        }
        match self.rounding(region, shares) {
            Some(node) => Ok(matches!(self.visit(node, f64::INFINITY)?, Visit::Won)),
            None => Ok(false),
        }
    }

    /// The same in the time that was kept back for costing one design.
    pub fn round_at_last(&mut self, region: &[Option<bool>], shares: &[f64]) -> Result<()> {
        let design = self
            .rounding(region, shares)
            .and_then(|node| sole_design(&node.region.states()));
        design.map_or(Ok(()), |design| self.state.offer(self.evaluator, &design).map(drop))
    }

    fn rounding(&self, region: &[Option<bool>], shares: &[f64]) -> Option<Node> {
        let mut design: Vec<bool> = region.iter().map(|&fixed| fixed == Some(true)).collect();
        let mut free = free_decisions(region);
        free.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
        let total: f64 = free.iter().map(|&decision| shares[decision]).sum();
        let mut candidates = Vec::new();
        for count in 0..=free.len().min(total.ceil() as usize + 1) {
            free[..count].last().inspect(|&&decision| design[decision] = true);
            if count as f64 > total - 1.0 && !self.state.scored.contains(&design) {
                candidates.extend(self.rebounded(Node::unbounded(Region::of_design(&design))));
            }
        }
        if candidates.is_empty() && self.evaluator.pool.has_first_stage_rows() {
            candidates.extend(self.rebounded(Node::unbounded(Region::of_design(
                &self.keeping_rows(region, shares, 0.5),
            ))));
        }
        candidates.into_iter().max()
    }

    /// Offers a design without the decisions that cost money and that its cheapest plan makes no use of.
    /// Local search would take a step for each of them.
    fn try_trimming(&mut self, design: &[bool]) -> Result<bool> {
        let (Some(recourse), _) = self.evaluator.cheapest_recourse(design)? else {
            // Its feasibility cut steers the next rounding.
            return self.state.offer(self.evaluator, design);
        };
        let decisions = &self.evaluator.first_stage().decisions;
        let gates = self.evaluator.program.gates();
        let mut trimmed: Design = decisions
            .iter()
            .zip(design)
            .map(|(own, &taken)| taken && (own.fixed.is_some() || own.cost <= 0.0))
            .collect();
        for gate in recourse
            .iter()
            .flat_map(|values| values.keys())
            .flat_map(|&column| gates.of(column))
        {
            trimmed[gate.decisions()].copy_from_slice(&design[gate.decisions()]);
        }
        let trimmed = self.keeping_rows(&self.evaluator.first_stage().domain(), &as_point(&trimmed), FAIR_SHARE);
        Ok(self.state.offer(self.evaluator, &trimmed)? || self.state.offer(self.evaluator, design)?)
    }

    fn keeping_rows(&self, region: &[Option<bool>], shares: &[f64], threshold: f64) -> Design {
        rounded(&self.evaluator.pool.feasibility_cuts, region, shares, threshold)
    }

    /// Takes every decision of which a fractional design has a fair share, as far as the rows allow, and trims
    /// that. Says whether the incumbent changed.
    pub fn try_rounding_up(&mut self, region: &[Option<bool>], shares: &[f64]) -> Result<bool> {
        let design = self.keeping_rows(region, shares, FAIR_SHARE);
        if !self.tuning().rounding_up || self.state.scored.contains(&design) || self.state.out_of_time()? {
            return Ok(false);
        }
        self.tally().paths.roundings_up += 1;
        if self.tuning().trimming {
            self.try_trimming(&design)
        } else {
            self.state.offer(self.evaluator, &design)
        }
    }

    /// Moves to better neighbours of the incumbent while there are any.
    pub fn search_locally(&mut self) -> Result<()> {
        if !self.tuning().local_search {
            return Ok(());
        }
        let mut neighbours = self.neighbours();
        let mut failures = 0;
        while let Some(node) = neighbours
            .pop()
            .filter(|node| failures < self.tuning().local_failures && !self.closes(node.bound))
        {
            if self.state.out_of_time()? {
                break;
            }
            let rounds = self.evaluator.rounds;
            match self.visit(node, neighbours.peek().map_or(f64::INFINITY, |next| next.bound))? {
                Visit::Won => (neighbours, failures) = (self.neighbours(), 0),
                Visit::Deferred(node) => neighbours.push(node),
                Visit::Settled => {}
            }
            failures += usize::from(self.evaluator.rounds > rounds);
        }
        Ok(())
    }

    /// The free decisions that a design takes and those that it doesn't; or of very many, those that the
    /// cuts most want changed.
    fn movable(&self, design: &[bool]) -> [Vec<usize>; 2] {
        let evaluator = &*self.evaluator;
        let free = free_decisions(&self.evaluator.first_stage().domain());
        let (mut taken, mut untaken): (Vec<usize>, Vec<usize>) =
            free.into_iter().partition(|&decision| design[decision]);
        if taken.len() * untaken.len() > self.tuning().most_swaps {
            self.tally().paths.shortlists += 1;
            let mean = evaluator
                .pool
                .aggregate(&evaluator.pool.highest_at(&as_point(design)), &evaluator.probabilities);
            let slopes: Vec<f64> = mean.total_slopes(&evaluator.pool.costs).collect();
            taken.sort_by(|&a, &b| slopes[b].total_cmp(&slopes[a]));
            untaken.sort_by(|&a, &b| slopes[a].total_cmp(&slopes[b]));
            [&mut taken, &mut untaken]
                .into_iter()
                .for_each(|side| side.truncate(self.tuning().shortlist));
        }
        [taken, untaken]
    }

    /// The designs that might beat the incumbent by dropping a decision, adding one, or both.
    fn neighbours(&self) -> BinaryHeap<Node> {
        let Some(incumbent) = &self.state.incumbent else {
            return BinaryHeap::new();
        };
        let design = &incumbent.design;
        let [drops, adds] = self
            .movable(design)
            .map(|side| side.into_iter().map(Some).chain([None]).collect::<Vec<_>>());
        let mut lower_bounds = vec![Vec::new(); drops.len() * adds.len()];
        let point = as_point(design);
        let mut base = Vec::new();
        let mut dropped = Vec::new();
        let mut moved = Vec::new();
        for bundle in &self.evaluator.pool.bundles {
            bundle.values_at(&point, &mut base);
            let added: Vec<_> = adds
                .iter()
                .map(|add| add.map(|decision| bundle.slopes_in(decision)))
                .collect();
            for (drop, lower_bounds) in drops.iter().zip(lower_bounds.chunks_mut(adds.len())) {
                dropped.clone_from(&base);
                drop.inspect(|&decision| add_scaled(&mut dropped, -1.0, &bundle.slopes_in(decision)));
                for (slopes, lower_bounds) in added.iter().zip(lower_bounds) {
                    moved.clone_from(&dropped);
                    slopes.iter().for_each(|slopes| add_scaled(&mut moved, 1.0, slopes));
                    lower_bounds.push(largest(&moved));
                }
            }
        }
        let own = Region::of_design(design);
        let moves = drops.iter().flat_map(|&drop| adds.iter().map(move |&add| [drop, add]));
        let neighbour = |(flips, lower_bounds): ([Option<usize>; 2], &Vec<f64>)| {
            let region = own.with(
                flips
                    .into_iter()
                    .flatten()
                    .map(|decision| (decision, !design[decision])),
            );
            self.bounded(Node::unbounded(region), lower_bounds)
        };
        moves.zip(&lower_bounds).filter_map(neighbour).collect()
    }
}
