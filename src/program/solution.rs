//! What a solver claims. Nothing here has been checked against the case.

/// How a solve ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// It was solved to the gap that was asked for.
    Solved,
    /// A limit stopped it, with or without values.
    Stopped,
    /// The solution file gives values and no status.
    Unstated,
    Infeasible,
    Unbounded,
}

#[derive(Debug, Clone)]
pub struct Solution {
    pub ending: Ending,
    /// A finite value for each column, in the model's order, when the solver has a feasible point.
    pub values: Option<Vec<f64>>,
    /// No feasible point has a lower objective, by the solver's own account.
    pub bound: Option<f64>,
}
