//! Which decision to branch on, by pseudo-costs (Bénichou et al., 1971).

use super::node::{BranchOrigin, Node};
use crate::method::region::free_decisions;
use crate::tolerances::INTEGRALITY;
use crate::two_stage::is_fractional;

pub struct Branching {
    /// For each decision and side: the total rise of the bound for a unit move, and how many moves.
    history: Vec<[(f64, f64); 2]>,
    /// The sizes of their costs, which rank decisions until something is known of them.
    sizes: Vec<f64>,
}

impl Branching {
    pub fn new(sizes: Vec<f64>) -> Self {
        Self {
            history: vec![[(0.0, 0.0); 2]; sizes.len()],
            sizes,
        }
    }

    pub fn learn(&mut self, node: &Node, bound: f64) {
        if let Some(BranchOrigin {
            decision,
            taken,
            distance,
            parent_bound,
        }) = node.origin.filter(|origin| origin.distance > INTEGRALITY)
        {
            let (rise, count) = &mut self.history[decision][usize::from(taken)];
            *rise += (bound - parent_bound).max(0.0) / distance;
            *count += 1.0;
        }
    }

    /// The free decisions, the largest first.
    pub fn by_size(&self, region: &[Option<bool>]) -> Vec<usize> {
        let mut free = free_decisions(region);
        free.sort_by(|&a, &b| self.sizes[b].total_cmp(&self.sizes[a]));
        free
    }

    pub fn choose(&self, region: &[Option<bool>], point: &[f64]) -> Option<usize> {
        // The rise for each unit of size, over all decisions, stands in where a decision has no history.
        let rate = |side: usize| {
            let totals = self
                .history
                .iter()
                .zip(&self.sizes)
                .map(|(sides, size)| (sides[side].0, sides[side].1 * size));
            let (rise, size) = totals.fold((0.0, 0.0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
            if rise > 0.0 && size > 0.0 { rise / size } else { 1.0 }
        };
        let rates = [rate(0), rate(1)];
        let expected = |decision: usize, side: usize| {
            let (rise, count) = self.history[decision][side];
            ((rise + rates[side] * self.sizes[decision]) / (count + 1.0)).max(f64::MIN_POSITIVE.sqrt())
        };
        let score =
            |decision: usize| expected(decision, 0) * point[decision] * expected(decision, 1) * (1.0 - point[decision]);
        let free = self.by_size(region);
        let fractional = free.iter().copied().filter(|&decision| is_fractional(point[decision]));
        fractional
            .max_by(|&a, &b| score(a).total_cmp(&score(b)))
            .or(free.first().copied())
    }
}
