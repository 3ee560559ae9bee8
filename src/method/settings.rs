//! How rows are solved.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::monitor::Monitor;
use crate::solver::Solver;
use crate::tolerances::DEFAULT_GAP;

/// Up to this many decisions, dense cuts and a dense master are the quicker. They take memory by the square.
const DENSE_DECISIONS: usize = 600;

/// How the best design is searched for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Decomposition with the embedded solver, and the extensive form with any other
    #[default]
    Auto,
    /// One model that holds every scenario
    Extensive,
    /// A search over designs, bounded by cuts from each scenario's LP
    Decomposition,
}

#[derive(Clone)]
pub struct Settings {
    pub solver: Solver,
    pub method: Method,
    /// For each row.
    pub time_limit: Option<Duration>,
    pub gap: f64,
    pub threads: usize,
    pub options: Vec<(String, String)>,
    /// With more decisions than this, the cuts and the master are sparse.
    pub dense_decisions: usize,
    pub monitor: Monitor,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            solver: Solver::Embedded,
            method: Method::Auto,
            time_limit: None,
            gap: DEFAULT_GAP,
            threads: 0,
            options: Vec::new(),
            dense_decisions: DENSE_DECISIONS,
            monitor: Monitor::default(),
        }
    }
}

impl Settings {
    pub fn decomposes(&self) -> bool {
        match self.method {
            Method::Auto => matches!(self.solver, Solver::Embedded),
            method => method == Method::Decomposition,
        }
    }
}
