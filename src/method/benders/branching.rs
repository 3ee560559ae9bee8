//! Which decision to branch on, by pseudo-costs (Bénichou et al., 1971).

use super::node::Node;
use crate::method::region::free_decisions;
use crate::tolerances::INTEGRALITY;
use crate::two_stage::is_fractional;

/// What the branchings that fixed one decision one way have gained.
#[derive(Clone, Copy, Default)]
struct PseudoCost {
    /// The sum of the bound's rises, each for a move of one unit.
    rise: f64,
    count: f64,
}

pub struct Branching {
    /// For each decision, the pseudo-costs of leaving it and of taking it.
    history: Vec<[PseudoCost; 2]>,
    /// The sizes of the decisions' costs, which rank them until something is known of them.
    sizes: Vec<f64>,
}

impl Branching {
    pub fn new(costs: &[f64]) -> Self {
        Self {
            history: vec![[PseudoCost::default(); 2]; costs.len()],
            sizes: costs.iter().map(|cost| cost.abs()).collect(),
        }
    }

    /// Notes what the branching that made a node has gained, given the node's own bound.
    pub fn learn(&mut self, node: &Node, bound: f64) {
        if let Some(origin) = node.origin
            && origin.distance > INTEGRALITY
        {
            let history = &mut self.history[origin.decision][usize::from(origin.taken)];
            history.rise += (bound - origin.parent_bound).max(0.0) / origin.distance;
            history.count += 1.0;
        }
    }

    /// The free decisions, the largest first.
    pub fn by_size(&self, region: &[Option<bool>]) -> Vec<usize> {
        let mut free = free_decisions(region);
        free.sort_by(|&a, &b| self.sizes[b].total_cmp(&self.sizes[a]));
        free
    }

    /// The rise for each unit of size, over all decisions. It stands in where a decision has little history.
    fn average_rate(&self, taken: bool) -> f64 {
        let mut total_rise = 0.0;
        let mut total_size = 0.0;
        for (sides, size) in self.history.iter().zip(&self.sizes) {
            let history = sides[usize::from(taken)];
            total_rise += history.rise;
            total_size += history.count * size;
        }
        if total_rise > 0.0 && total_size > 0.0 {
            total_rise / total_size
        } else {
            1.0
        }
    }

    /// How far the bound is expected to rise if a decision is moved one way by one unit.
    fn expected_rise(&self, decision: usize, taken: bool, average_rate: f64) -> f64 {
        let PseudoCost { rise, count } = self.history[decision][usize::from(taken)];
        let expected = (rise + average_rate * self.sizes[decision]) / (count + 1.0);
        expected.max(f64::MIN_POSITIVE.sqrt())
    }

    /// The fractional decision whose two branches promise most, or else the largest that is free.
    pub fn choose(&self, region: &[Option<bool>], point: &[f64]) -> Option<usize> {
        let rate_down = self.average_rate(false);
        let rate_up = self.average_rate(true);
        let score = |decision: usize| {
            let down = self.expected_rise(decision, false, rate_down);
            let up = self.expected_rise(decision, true, rate_up);
            down * point[decision] * up * (1.0 - point[decision])
        };
        let free = self.by_size(region);
        let fractional = free.iter().copied().filter(|&decision| is_fractional(point[decision]));
        let best = fractional.max_by(|&a, &b| score(a).total_cmp(&score(b)));
        best.or(free.first().copied())
    }
}
