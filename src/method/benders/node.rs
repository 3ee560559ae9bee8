//! A set of designs that is still to be searched.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use crate::method::region::Region;

/// The branching that made a node, from which the next branchings learn.
#[derive(Debug, Clone, Copy)]
pub struct BranchOrigin {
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
    pub origin: Option<BranchOrigin>,
    /// For each scenario, whether it is proven to exceed the budget in all of these designs that reach the cutoff.
    /// It is `None` if no scenario is.
    pub exceeding: Option<Arc<[bool]>>,
}

impl Node {
    pub fn unbounded(region: Region) -> Self {
        Self {
            region,
            bound: f64::NEG_INFINITY,
            least_mean: f64::NEG_INFINITY,
            origin: None,
            exceeding: None,
        }
    }

    /// The part of this node in which a decision is taken, or isn't. `share` is that decision's value in the node's
    /// fractional design, and `guide` says how near that came to ruling the node out.
    pub fn child(&self, decision: usize, taken: bool, share: f64, guide: f64) -> Self {
        let origin = BranchOrigin {
            decision,
            taken,
            distance: (f64::from(taken) - share).abs(),
            parent_bound: guide,
        };
        Self {
            region: self.region.with([(decision, taken)]),
            origin: Some(origin),
            exceeding: self.exceeding.clone(),
            ..*self
        }
    }

    /// Whether a scenario is proven to exceed the budget.
    pub fn exceeds(&self, scenario: usize) -> bool {
        self.exceeding.as_ref().is_some_and(|exceeding| exceeding[scenario])
    }

    /// Lower bounds on the scenarios' costs, raised above the threshold where they are known to exceed it.
    pub fn raised<'b>(&self, lower_bounds: &'b [f64], threshold: f64) -> Cow<'b, [f64]> {
        let Some(exceeding) = &self.exceeding else {
            return Cow::Borrowed(lower_bounds);
        };
        let raise = |(&bound, &exceeds): (&f64, &bool)| if exceeds { bound.max(threshold.next_up()) } else { bound };
        lower_bounds.iter().zip(exceeding.iter()).map(raise).collect()
    }
}

/// The greatest node is the most promising, as a `BinaryHeap` wants.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_bound = other.bound.total_cmp(&self.bound);
        by_bound.then(other.least_mean.total_cmp(&self.least_mean))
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
