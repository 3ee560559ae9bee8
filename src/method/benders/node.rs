//! A set of designs that is still to be searched.

use std::cmp::Ordering;

use crate::method::region::Region;

/// The branching that made a node, from which the next branchings learn.
#[derive(Debug, Clone, Copy)]
pub struct Origin {
    pub decision: usize,
    pub taken: bool,
    /// How far that moved the decision from the parent's point.
    pub distance: f64,
    pub parent_bound: f64,
}

#[derive(Debug, Clone)]
pub struct Node {
    pub region: Region,
    pub bound: f64,
    /// Orders nodes of equal bound, which are common where risk binds.
    pub least_mean: f64,
    pub origin: Option<Origin>,
}

impl Node {
    pub fn unbounded(region: Region) -> Self {
        Self { region, bound: f64::NEG_INFINITY, least_mean: f64::NEG_INFINITY, origin: None }
    }
}

/// The greatest node is the most promising, as a `BinaryHeap` wants.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(other.least_mean.total_cmp(&self.least_mean))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other) == Ordering::Equal
    }
}

impl Eq for Node {}
