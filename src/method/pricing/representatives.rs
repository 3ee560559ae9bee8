//! A few blocks that stand for all. The heuristics look only at these, and the others take their first prices from
//! them.

use super::problem::{PricedProblem, counted_blocks};
use crate::method::subproblems::{RecourseEvaluator, squared_distance};

/// A representative is chosen from this many of the blocks that are served worst so far.
const SHORTLISTED: usize = 24;
/// However many blocks there are, at most this many times the fewest stand for them.
const MOST_PER_FEWEST: usize = 4;

pub struct Representatives {
    /// For each block, the weight of all that it stands for.
    pub weights: Vec<f64>,
    /// Each block's representative.
    stand_ins: Vec<usize>,
}

/// Fast forward selection (Heitsch and Römisch, 2003). Returns each member's representative.
fn nearest_of_few(
    members: &[usize],
    count: usize,
    weights: &[f64],
    distance: impl Fn(usize, usize) -> f64,
) -> Vec<usize> {
    // Each member has its nearest representative so far, and its distance from that.
    let mut nearest = vec![members[0]; members.len()];
    let mut distances = vec![f64::INFINITY; members.len()];
    for _ in 0..count {
        let loss = |index: usize| weights[members[index]] * distances[index].min(f64::MAX / 2.0).sqrt();
        let mut worst: Vec<usize> = (0..members.len()).collect();
        worst.sort_by(|&a, &b| loss(b).total_cmp(&loss(a)));
        let total_loss_with = |candidate: usize| -> f64 {
            let known = members.iter().zip(&distances);
            known
                .map(|(&member, &known)| weights[member] * distance(member, candidate).min(known))
                .sum()
        };
        let candidates = worst.into_iter().take(SHORTLISTED).map(|index| members[index]);
        let trials = candidates.map(|candidate| (candidate, total_loss_with(candidate)));
        let Some((chosen, _)) = trials.min_by(|(_, a), (_, b)| a.total_cmp(b)) else {
            break;
        };
        for (index, &member) in members.iter().enumerate() {
            let to_chosen = distance(member, chosen);
            if to_chosen < distances[index] {
                nearest[index] = chosen;
                distances[index] = to_chosen;
            }
        }
    }
    nearest
}

impl Representatives {
    /// Chooses representatives among the blocks of each stage. `None` if that would save too little.
    pub fn of(problem: &PricedProblem, weights: &[f64], evaluator: &RecourseEvaluator) -> Option<Self> {
        let tuning = &evaluator.tuning;
        let stage_of = |block: usize| problem.blocks[block].first_decision;
        let mut counted = counted_blocks(weights);
        counted.sort_by_key(|&block| stage_of(block));
        let mut representatives = Self {
            weights: vec![0.0; weights.len()],
            stand_ins: (0..weights.len()).collect(),
        };
        let distance = |a: usize, b: usize| squared_distance(evaluator.sketch(a), evaluator.sketch(b)).sqrt();
        for members in counted.chunk_by(|&a, &b| stage_of(a) == stage_of(b)) {
            let fewest = tuning.fewest_representative_blocks;
            let count = (members.len() / tuning.blocks_per_representative).clamp(fewest, MOST_PER_FEWEST * fewest);
            for (&member, stand_in) in members.iter().zip(nearest_of_few(members, count, weights, distance)) {
                let is_alike = problem.blocks[member].floors == problem.blocks[stand_in].floors;
                let stand_in = if is_alike { stand_in } else { member };
                representatives.stand_ins[member] = stand_in;
                representatives.weights[stand_in] += weights[member];
            }
        }
        let chosen = representatives.weights.iter().filter(|&&weight| weight > 0.0).count();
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
