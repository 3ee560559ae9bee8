//! A first stage seen as items that each go to one bin, as in single-source location.

use crate::ids::DecisionId;

/// A site that items can go to.
#[derive(Debug, Clone)]
pub struct Bin {
    /// The states, of which the bin is in exactly one. Each has the decision that it takes, if any, and its room,
    /// which is `None` if the bin then holds nothing.
    pub states: Vec<(Option<DecisionId>, Option<f64>)>,
    /// The items that it may hold. Each has its number, the decision that puts it here, if any, and its load.
    pub items: Vec<(usize, Option<DecisionId>, f64)>,
}

/// Every design that has a plan puts each item in exactly one bin, and within that bin's room.
#[derive(Debug, Clone, Default)]
pub struct Assignment {
    /// How many items there are.
    pub items: usize,
    pub bins: Vec<Bin>,
}
