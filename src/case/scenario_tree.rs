//! The scenarios as a tree: those that have looked alike up to a period share a node there.

use std::collections::HashSet;

use typed_index_collections::TiVec;

use super::ids::PeriodId;
use crate::ids::ScenarioId;

/// One period of the scenarios that agree up to and including it.
#[derive(Debug, Clone)]
pub struct TreeNode {
    pub period: PeriodId,
    /// The first of those scenarios.
    pub scenario: ScenarioId,
    pub parent: Option<usize>,
    /// The probability of those scenarios together.
    pub probability: f64,
}

/// The tree that a case's numbers and failures imply.
#[derive(Debug, Clone)]
pub struct ScenarioTree {
    /// Each node comes after its parent.
    pub nodes: Vec<TreeNode>,
    /// Each scenario's node in each period.
    pub paths: TiVec<ScenarioId, Vec<usize>>,
}

impl ScenarioTree {
    /// Whether some scenarios start alike and then part. If none do, the first period shows all that is to come.
    pub fn branches(&self) -> bool {
        let mut parents = HashSet::new();
        self.nodes
            .iter()
            .filter_map(|node| node.parent)
            .any(|parent| !parents.insert(parent))
    }
}
