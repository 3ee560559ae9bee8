//! The relaxation in which each delivery is chosen alone. Each block has prices of its own.

use rayon::prelude::*;

use super::block::PricedBlock;
use super::block_knapsacks::BlockKnapsacks;
use super::problem::PricedProblem;
use super::relaxation::{BlockDuals, DemandRelaxation, StepScale};

/// Fewer listed deliveries than this are gone through before a second thread has started.
const LEAST_SHARED_WORK: usize = 10_000;
/// The first prices lead the cheapest deliveries by this share of the spread of costs.
const FIRST_LEAD: f32 = 0.05;

pub struct ByDelivery<'p> {
    problem: &'p PricedProblem,
    /// For each block, the money that a unit of its cost counts for. One of weight 0 is left out.
    weights: &'p [f64],
    all_knapsacks: Vec<BlockKnapsacks>,
    /// How many deliveries were listed at the start.
    listed: usize,
}

impl<'p> ByDelivery<'p> {
    pub fn new(problem: &'p PricedProblem, weights: &'p [f64]) -> Self {
        let all_knapsacks = problem.blocks.iter().map(|_| BlockKnapsacks::default()).collect();
        Self {
            problem,
            weights,
            all_knapsacks,
            listed: 0,
        }
    }

    /// The blocks that count, each with its weight.
    fn counted(&self) -> impl Iterator<Item = (&'p PricedBlock, &BlockKnapsacks, f64)> {
        let all = self.problem.blocks.iter().zip(&self.all_knapsacks).zip(self.weights);
        all.map(|((block, knapsacks), &weight)| (block, knapsacks, weight))
            .filter(|&(_, _, weight)| weight > 0.0)
    }

    /// Does some work in each block that counts.
    fn for_each_block(&mut self, work: impl Fn(&PricedBlock, &mut BlockKnapsacks) + Sync) {
        self.any_block_changes(|block, knapsacks| {
            work(block, knapsacks);
            false
        });
    }

    /// Does some work in every block that counts, and says whether it changed any of them.
    fn any_block_changes(&mut self, work: impl Fn(&PricedBlock, &mut BlockKnapsacks) -> bool + Sync) -> bool {
        let Self {
            problem,
            weights,
            all_knapsacks,
            listed,
        } = self;
        let work = |(index, knapsacks): (usize, &mut BlockKnapsacks)| {
            weights[index] > 0.0 && work(&problem.blocks[index], knapsacks)
        };
        // `any` would stop at the first block that changes.
        if *listed >= LEAST_SHARED_WORK && all_knapsacks.len() > 1 {
            all_knapsacks
                .par_iter_mut()
                .enumerate()
                .map(work)
                .reduce(|| false, |a, b| a || b)
        } else {
            all_knapsacks.iter_mut().enumerate().map(work).fold(false, |a, b| a | b)
        }
    }

    /// Prices to start from when nothing is known: a little above each item's cheapest delivery.
    pub fn first_prices(&mut self, possible: &[bool]) -> Vec<f32> {
        let mut prices = Vec::new();
        for block in &self.problem.blocks {
            prices.extend(&block.floors[..block.demands.len()]);
            prices.extend(std::iter::repeat_n(0.0, block.limits.len()));
        }
        // Making the shortlists raises each item's price to its cheapest delivery.
        self.start(&prices, possible, &vec![0.0; possible.len()]);
        self.save_prices(&mut prices);
        for block in &self.problem.blocks {
            let items = &mut prices[block.first_price..][..block.demands.len()];
            for (price, &ceiling) in items.iter_mut().zip(&block.ceilings) {
                *price = ceiling.min(*price + FIRST_LEAD * self.problem.spread);
            }
        }
        prices
    }
}

impl DemandRelaxation for ByDelivery<'_> {
    fn start(&mut self, prices: &[f32], possible: &[bool], openness: &[f32]) {
        let spread = self.problem.spread;
        // Making the shortlists goes through every delivery, so it is always shared out among threads.
        self.listed = usize::MAX;
        self.for_each_block(|block, knapsacks| {
            let possible = &block.scope.within(possible);
            let openness = &block.scope.within(openness);
            knapsacks.multipliers.start(block, &prices[block.prices()]);
            knapsacks.relist(block, possible, openness, spread);
        });
        self.listed = self.counted().map(|(_, knapsacks, _)| knapsacks.list.loads.len()).sum();
    }

    fn save_prices(&self, prices: &mut [f32]) {
        for (block, knapsacks, _) in self.counted() {
            prices[block.prices()].copy_from_slice(&knapsacks.multipliers.prices);
        }
    }

    fn restore_prices(&mut self, prices: &[f32]) {
        self.for_each_block(|block, knapsacks| {
            knapsacks.multipliers.prices.copy_from_slice(&prices[block.prices()]);
            knapsacks.list.set_prices(block, &knapsacks.multipliers.prices);
        });
    }

    fn revalue(&mut self, possible: &[bool], marks: &[bool]) {
        self.for_each_block(|block, knapsacks| {
            knapsacks.revalue(block, &block.scope.within(possible));
            knapsacks.clear_rents(block, &block.scope.within(marks));
        });
    }

    fn clear_rents(&mut self, marks: &[bool]) -> bool {
        self.any_block_changes(|block, knapsacks| knapsacks.clear_rents(block, &block.scope.within(marks)))
    }

    fn add_values(&self, values: &mut [f64]) -> f64 {
        let mut constant = 0.0;
        for (block, knapsacks, weight) in self.counted() {
            block
                .scope
                .change_within(values, |own| knapsacks.add_values(block, weight, own));
            constant += weight * knapsacks.constant;
        }
        constant
    }

    fn add_masses(&self, masses: &mut [f64]) -> StepScale {
        let mut step_scale = StepScale::default();
        for (block, knapsacks, weight) in self.counted() {
            let lead = f64::from(knapsacks.list.mean_lead);
            block
                .scope
                .change_within(masses, |own| knapsacks.add_masses(block, weight * lead, own));
            step_scale.lead += weight * lead * f64::from(block.volume);
            step_scale.volume += weight * f64::from(block.volume);
            step_scale.listed_volume += weight * f64::from(knapsacks.list.volume);
        }
        step_scale
    }

    fn step_prices(&mut self, possible: &[bool], openness: &[f32], size: f32) {
        let spread = self.problem.spread;
        self.for_each_block(|block, knapsacks| {
            let openness = &block.scope.within(openness);
            knapsacks.find_lacks(block, openness);
            let is_cramped = knapsacks.multipliers.step(block, &mut knapsacks.list, size);
            if is_cramped {
                knapsacks.relist(block, &block.scope.within(possible), openness, spread);
            }
        });
    }

    fn block_duals(&self, piece: usize) -> BlockDuals<'_> {
        let knapsacks = &self.all_knapsacks[piece];
        let items = &knapsacks.multipliers.prices[..self.problem.blocks[piece].demands.len()];
        BlockDuals {
            items,
            duals: &knapsacks.list.duals,
            rents: knapsacks.rents(),
        }
    }
}
