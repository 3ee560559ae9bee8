//! What one solve is allowed.

use std::time::Duration;

use crate::monitor::Cancellation;

#[derive(Debug, Clone, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    /// Relative to the objective.
    pub gap: f64,
    /// 0 leaves it to the solver's entry.
    pub threads: usize,
    /// The user's own options, in the solver's spelling. They win over ours.
    pub options: Vec<(String, String)>,
    pub cancellation: Cancellation,
}
