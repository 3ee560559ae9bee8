//! A first stage seen as items that each go to one bin, as in single-source location.

use crate::ids::DecisionId;

/// Each state and each item has the decision that it takes, or `None` if it takes none.
#[derive(Debug, Clone)]
pub struct Bin {
    /// It is in exactly one of these. Each has its room, or `None` if it then holds nothing.
    pub states: Vec<(Option<DecisionId>, Option<f64>)>,
    /// The items that it may hold, each with its load.
    pub items: Vec<(usize, Option<DecisionId>, f64)>,
}

/// Every design that has a plan puts each item in exactly one bin, and within that bin's room.
#[derive(Debug, Clone, Default)]
pub struct Assignment {
    pub items: usize,
    pub bins: Vec<Bin>,
}
