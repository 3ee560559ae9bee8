//! What one solve is allowed.

use std::time::Duration;

use crate::monitor::Cancellation;

#[derive(Debug, Clone, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    /// The gap at which the solver may stop, relative to the objective.
    pub gap: f64,
    /// The number of threads. With 0, the solver's entry in solvers.toml decides.
    pub threads: usize,
    /// The user's own options, in the solver's spelling. They win over ours.
    pub options: Vec<(String, String)>,
    pub cancellation: Cancellation,
}
