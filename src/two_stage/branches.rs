//! A first stage whose later decisions wait until some of the future has been seen.

use std::ops::Range;

use super::scope::Scope;

/// The decisions fall into equal runs, one for each node of a tree. A scenario is operated under the nodes of its own
/// path, and pays only for those.
#[derive(Debug, Clone)]
pub struct Branches {
    /// Each node comes after its parent, and those of one stage stand together.
    pub parents: Vec<Option<usize>>,
    /// How many decisions each node has.
    pub width: usize,
    /// Each scenario's node in each stage.
    pub paths: Vec<Vec<usize>>,
    /// How many of the first nodes are on every path.
    pub trunk: usize,
    /// What each decision costs the scenarios that pass its node.
    pub prices: Vec<f64>,
}

impl Branches {
    pub fn node_of(&self, decision: usize) -> usize {
        decision / self.width
    }

    pub fn decisions_of(&self, node: usize) -> Range<usize> {
        node * self.width..(node + 1) * self.width
    }

    /// The decisions that a scenario is operated under.
    pub fn scope_of(&self, scenario: usize) -> Scope {
        Scope::of_nodes(&self.paths[scenario], self.width)
    }

    /// The decisions beyond the trunk that a scenario pays for, ascending, each with its price.
    pub fn own_prices(&self, scenario: usize) -> impl Iterator<Item = (usize, f64)> {
        let decisions = self.paths[scenario][self.trunk..]
            .iter()
            .flat_map(|&node| self.decisions_of(node));
        decisions
            .map(|decision| (decision, self.prices[decision]))
            .filter(|&(_, price)| price != 0.0)
    }

    /// For each node, the sum of these weights over the scenarios that pass it.
    pub fn node_weights(&self, scenario_weights: &[f64]) -> Vec<f64> {
        let mut weights = vec![0.0; self.parents.len()];
        for (path, weight) in self.paths.iter().zip(scenario_weights) {
            for &node in path {
                weights[node] += weight;
            }
        }
        weights
    }
}
