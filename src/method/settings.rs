//! How rows are solved.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::method::deadline::Deadline;
use crate::method::tuning::Tuning;
use crate::monitor::Monitor;
use crate::solver::Solver;
use crate::tolerances::DEFAULT_GAP;

/// How the best design is searched for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Decomposition, unless a solver is named; on a sparse network, the extensive form once that stalls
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
    /// The limit for each row's search.
    pub time_limit: Option<Duration>,
    /// The deadline for all rows together.
    pub deadline: Deadline,
    /// A search that need only find a good plan stops after about this many nodes or rounds.
    pub most_steps: Option<usize>,
    pub gap: f64,
    /// A search also ends once its plan is within this sum of money of its bound.
    pub gap_amount: f64,
    pub threads: usize,
    pub options: Vec<(String, String)>,
    pub tuning: Tuning,
    pub monitor: Monitor,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            solver: Solver::Embedded,
            method: Method::Auto,
            time_limit: None,
            deadline: Deadline::default(),
            most_steps: None,
            gap: DEFAULT_GAP,
            gap_amount: 0.0,
            threads: 0,
            options: Vec::new(),
            tuning: Tuning::default(),
            monitor: Monitor::default(),
        }
    }
}

impl Settings {
    /// How long a search that begins now may take.
    pub fn search_time(&self) -> Option<Duration> {
        match (self.time_limit, self.deadline.left_of_share()) {
            (Some(limit), Some(left)) => Some(limit.min(left)),
            (limit, left) => limit.or(left),
        }
    }

    /// Whether our own methods are asked for. `Auto` may still choose the extensive form for some programs.
    pub fn decomposes(&self) -> bool {
        match self.method {
            Method::Auto => matches!(self.solver, Solver::Embedded),
            Method::Extensive => false,
            Method::Decomposition => true,
        }
    }
}
