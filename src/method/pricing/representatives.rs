//! A few blocks that stand for all. The heuristics look only at these, and the others take their first prices from
//! them.

use super::problem::{PricedProblem, Weighting, counted_blocks};
use crate::likeness::{nearest_of_few, squared_distance};
use crate::method::subproblems::RecourseEvaluator;

/// A representative is chosen from this many of the blocks that are served worst so far.
const SHORTLISTED: usize = 24;
/// However many blocks there are, at most this many times the fewest stand for them.
const MOST_PER_FEWEST: usize = 4;

pub struct Representatives {
    /// Each block has the weight of all that it stands for.
    pub weighting: Weighting,
    /// Each block's representative.
    stand_ins: Vec<usize>,
}

impl Representatives {
    /// Chooses representatives among the blocks of each scope. `None` if that would save too little.
    pub fn of(problem: &PricedProblem, weighting: &Weighting, evaluator: &RecourseEvaluator) -> Option<Self> {
        let weights = &weighting.blocks;
        let tuning = &evaluator.tuning;
        let scope_of = |block: usize| &problem.blocks[block].scope;
        let mut counted = counted_blocks(weights);
        counted.sort_by_key(|&block| scope_of(block));
        let mut representatives = Self {
            weighting: Weighting {
                blocks: vec![0.0; weights.len()],
                ..weighting.clone()
            },
            stand_ins: (0..weights.len()).collect(),
        };
        let distance = |a: usize, b: usize| squared_distance(evaluator.sketch(a), evaluator.sketch(b)).sqrt();
        for members in counted.chunk_by(|&a, &b| scope_of(a) == scope_of(b)) {
            let fewest = tuning.fewest_representative_blocks;
            let count = (members.len() / tuning.blocks_per_representative).clamp(fewest, MOST_PER_FEWEST * fewest);
            for (&member, stand_in) in
                members
                    .iter()
                    .zip(nearest_of_few(members, count, SHORTLISTED, weights, distance))
            {
                let is_alike = problem.blocks[member].floors == problem.blocks[stand_in].floors;
                let stand_in = if is_alike { stand_in } else { member };
                representatives.stand_ins[member] = stand_in;
                representatives.weighting.blocks[stand_in] += weights[member];
            }
        }
        let chosen = representatives
            .weighting
            .blocks
            .iter()
            .filter(|&&weight| weight > 0.0)
            .count();
        (2 * chosen <= counted.len()).then_some(representatives)
    }

    /// Gives each block the prices of its representative.
    pub fn spread(&self, problem: &PricedProblem, prices: &mut [f32]) {
        for (block, &stand_in) in problem.blocks.iter().zip(&self.stand_ins) {
            prices.copy_within(problem.blocks[stand_in].prices(), block.first_price);
            for (price, &ceiling) in prices[block.prices()].iter_mut().zip(&block.ceilings) {
                *price = price.min(ceiling);
            }
        }
    }
}
