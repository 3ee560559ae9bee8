//! Parts of the network that are worth designing afresh while the rest stays as it is.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::picks::Picks;
use super::problem::{PricedProblem, counted_blocks};

/// A neighbourhood has from this many open sites to twice as many.
const FEWEST_OPEN: usize = 3;
/// In a large design, a neighbourhood may have as many as one in this number of the open sites.
const OPEN_PER_FREED: usize = 8;

pub struct Neighbourhoods<'v> {
    problem: &'v PricedProblem,
    /// The blocks that a demand may be drawn from.
    blocks: Vec<usize>,
    rng: ChaCha8Rng,
}

impl<'v> Neighbourhoods<'v> {
    pub fn new(problem: &'v PricedProblem, weights: &[f64]) -> Self {
        Self {
            problem,
            blocks: counted_blocks(weights),
            rng: ChaCha8Rng::seed_from_u64(1),
        }
    }

    /// The outlets' units in order of what they charge for a demand that is drawn at random, with the other units
    /// scattered among them.
    fn units_around(&mut self) -> Vec<usize> {
        let patterns = &self.problem.patterns;
        let drawn = self.blocks[self.rng.random_range(0..self.blocks.len())];
        let block = &self.problem.blocks[drawn];
        let shape = block.shape();
        let item = self.rng.random_range(0..block.demands.len() as u32);
        let mut charges = vec![None; patterns.unit_count];
        for outlet in &shape.outlets[1..] {
            let Some(unit) = patterns.unit_of[block.scope.place(outlet.states.start)] else {
                continue;
            };
            let charge = charges[patterns.top(unit)].get_or_insert(f32::INFINITY);
            for route in &shape.routes[outlet.routes.clone()] {
                if let Some(offset) = shape.items[route.columns.clone()].iter().position(|&own| own == item) {
                    *charge = charge.min(block.costs[route.columns.start + offset]);
                }
            }
        }
        let (mut units, others): (Vec<usize>, Vec<usize>) = (0..charges.len())
            .filter(|&unit| patterns.top(unit) == unit)
            .partition(|&unit| charges[unit].is_some());
        let charge = |unit: usize| charges[unit].unwrap_or_default();
        units.sort_by(|&a, &b| charge(a).total_cmp(&charge(b)));
        for other in others {
            units.insert(self.rng.random_range(0..=units.len()), other);
        }
        units
    }

    /// The chosen patterns, and near some demand also those whose penalty at the root is at most `most_penalty`.
    pub fn draw(&mut self, allowed: &[u32], chosen: &[u32], root: &Picks, most_penalty: f64) -> Vec<u32> {
        let patterns = &self.problem.patterns;
        let mut is_open = vec![false; patterns.unit_count];
        for (unit, &pattern) in chosen.iter().enumerate() {
            is_open[patterns.top(unit)] |= patterns.is_root(unit) && !patterns.taken(pattern).is_empty();
        }
        let open_count = is_open.iter().filter(|&&is_open| is_open).count();
        let most_open = (2 * FEWEST_OPEN).max(open_count / OPEN_PER_FREED);
        let mut open_left = self.rng.random_range(FEWEST_OPEN..=most_open);
        let mut is_free = vec![false; patterns.unit_count];
        for unit in self.units_around() {
            if is_open[unit] {
                if open_left == 0 {
                    break;
                }
                open_left -= 1;
            }
            is_free[unit] = true;
        }
        let stays = |&pattern: &u32| {
            let unit = patterns.unit(pattern);
            let is_promising = patterns.taken(pattern).is_empty() || root.regret(patterns, pattern) <= most_penalty;
            pattern == chosen[unit] || (is_promising && (is_free[patterns.top(unit)] || !patterns.is_root(unit)))
        };
        allowed.iter().copied().filter(stays).collect()
    }
}
