//! Better designs among the incumbent's neighbours, which drop one decision, add one, or both. No bound rests on these.

use std::collections::BinaryHeap;

use anyhow::Result;

use super::leaf::Visit;
use super::node::Node;
use super::scoring::Scoring;
use crate::method::cuts::{CutPool, largest};
use crate::method::region::{Region, free_decisions};
use crate::program::add_scaled;
use crate::two_stage::as_point;

/// Moves to better neighbours of the incumbent while there are any, trying the most promising first.
pub fn search_locally(scoring: &mut Scoring) -> Result<()> {
    if !scoring.tuning().local_search {
        return Ok(());
    }
    let mut candidates = neighbours(scoring);
    let mut failures = 0;
    while let Some(leaf) = candidates.pop() {
        if failures >= scoring.tuning().local_failures || scoring.closes(leaf.bound) || scoring.state.out_of_time()? {
            break;
        }
        let rounds_before = scoring.evaluator.rounds;
        let next_bound = candidates.peek().map_or(f64::INFINITY, |next| next.bound);
        match scoring.visit(leaf, next_bound)? {
            Visit::Won => {
                candidates = neighbours(scoring);
                failures = 0;
            }
            Visit::Deferred(leaf) => candidates.push(leaf),
            Visit::Settled => {}
        }
        // A visit that solved no LP is too quick to count.
        if scoring.evaluator.rounds > rounds_before {
            failures += 1;
        }
    }
    Ok(())
}

/// Each pair of a drop and an add is a move. `None` stands for dropping or adding nothing.
struct Moves {
    drops: Vec<Option<usize>>,
    adds: Vec<Option<usize>>,
}

impl Moves {
    /// The moves of all free decisions; or of very many, only of those that the cuts most want changed.
    fn around(scoring: &Scoring, design: &[bool]) -> Self {
        let evaluator = &*scoring.evaluator;
        let tuning = scoring.tuning();
        let free = free_decisions(&evaluator.first_stage().domain());
        let (mut taken, mut untaken): (Vec<usize>, Vec<usize>) =
            free.into_iter().partition(|&decision| design[decision]);
        if taken.len() * untaken.len() > tuning.most_swaps {
            scoring.tally().paths.shortlists += 1;
            let pool = &evaluator.pool;
            let mean_cut = pool.aggregate(&pool.highest_at(&as_point(design)), &evaluator.probabilities);
            let slopes: Vec<f64> = mean_cut.total_slopes(&pool.costs).collect();
            taken.sort_by(|&a, &b| slopes[b].total_cmp(&slopes[a]));
            taken.truncate(tuning.shortlist);
            untaken.sort_by(|&a, &b| slopes[a].total_cmp(&slopes[b]));
            untaken.truncate(tuning.shortlist);
        }
        let or_nothing = |decisions: Vec<usize>| decisions.into_iter().map(Some).chain([None]).collect();
        Self {
            drops: or_nothing(taken),
            adds: or_nothing(untaken),
        }
    }

    /// For each drop and within it each add, what the active cuts show of each scenario's cost after that move.
    fn lower_bounds(&self, pool: &CutPool, design: &[bool]) -> Vec<Vec<f64>> {
        let mut by_move = vec![Vec::new(); self.drops.len() * self.adds.len()];
        let point = as_point(design);
        let mut at_design = Vec::new();
        let mut after_drop = Vec::new();
        let mut after_add = Vec::new();
        for bundle in &pool.bundles {
            bundle.values_at(&point, &mut at_design);
            let slopes_in = |add: &Option<usize>| add.map(|decision| bundle.slopes_in(decision));
            let slopes_by_add: Vec<_> = self.adds.iter().map(slopes_in).collect();
            for (&drop, by_add) in self.drops.iter().zip(by_move.chunks_mut(self.adds.len())) {
                after_drop.clone_from(&at_design);
                if let Some(decision) = drop {
                    add_scaled(&mut after_drop, -1.0, &bundle.slopes_in(decision));
                }
                for (slopes, lower_bounds) in slopes_by_add.iter().zip(by_add) {
                    after_add.clone_from(&after_drop);
                    if let Some(slopes) = slopes {
                        add_scaled(&mut after_add, 1.0, slopes);
                    }
                    lower_bounds.push(largest(&after_add));
                }
            }
        }
        by_move
    }
}

/// The neighbours that might beat the incumbent.
fn neighbours(scoring: &Scoring) -> BinaryHeap<Node> {
    let Some(incumbent) = &scoring.state.incumbent else {
        return BinaryHeap::new();
    };
    let design = &incumbent.design;
    let moves = Moves::around(scoring, design);
    let by_move = moves.lower_bounds(&scoring.evaluator.pool, design);
    let start = Region::of_design(design);
    let mut neighbours = Vec::new();
    for (&drop, by_add) in moves.drops.iter().zip(by_move.chunks(moves.adds.len())) {
        for (&add, lower_bounds) in moves.adds.iter().zip(by_add) {
            let flips = [drop, add].into_iter().flatten();
            let region = start.with(flips.map(|decision| (decision, !design[decision])));
            if let Some(leaf) = scoring.bounded(Node::unbounded(region), lower_bounds) {
                neighbours.push(leaf);
            }
        }
    }
    BinaryHeap::from(neighbours)
}
