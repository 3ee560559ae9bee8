//! How rows are solved.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::method::deadline::Deadline;
use crate::method::region::free_decisions;
use crate::monitor::Monitor;
use crate::solver::Solver;
use crate::tolerances::DEFAULT_GAP;
use crate::two_stage::TwoStage;

/// Up to this many decisions, dense cuts and a dense master are the quicker. They take memory by the square.
const DENSE_DECISIONS: usize = 600;

/// Decomposition goes through fewer free decisions than this in moments, whatever the program's shape.
const MANY_DECISIONS: usize = 40;
/// A cut sums up a scenario's columns in a slope for each decision. With fewer columns than this to a decision
/// it saves little, and a solver's own cuts and heuristics count for more.
const COLUMNS_PER_DECISION: usize = 8;
/// A solver's tree is too slow with more columns than this in all scenarios together.
const MOST_EXTENSIVE_COLUMNS: usize = 60_000;
/// With more scenarios than this, a program's own inequalities do more than the cuts that a solver finds in each.
const FEW_SCENARIOS: usize = 4;
/// With more columns than this to a decision, a network isn't sparse, and decomposition is always the quicker.
const SPARSE_COLUMNS_PER_DECISION: usize = 40;
/// A step of decomposition takes time by the square of the decisions, and a solver at least by its columns. With this
/// ratio between the two, a trial takes a small part of the solver's time.
const TRIAL_EFFORT: usize = 5000;
/// In fewer steps than this, decomposition shows nothing.
const FEWEST_TRIAL_STEPS: usize = 40;

fn free_count(program: &dyn TwoStage) -> usize {
    free_decisions(&program.first_stage().domain()).len()
}

/// Whether a program has about as many decisions as a scenario has columns.
pub fn has_many_binaries(program: &dyn TwoStage) -> bool {
    let decisions = free_count(program);
    decisions >= MANY_DECISIONS && program.gates().columns() <= COLUMNS_PER_DECISION * decisions
}

/// For how many steps decomposition is tried, before a solver gets the extensive form if it has stalled.
/// `None` if that is no better way for this program.
pub fn trial_steps(program: &dyn TwoStage) -> Option<usize> {
    let (decisions, columns, scenarios) =
        (free_count(program), program.gates().columns(), program.probabilities().len());
    let suits_solver = decisions >= MANY_DECISIONS
        && columns <= SPARSE_COLUMNS_PER_DECISION * decisions
        && columns * scenarios <= MOST_EXTENSIVE_COLUMNS
        && (scenarios <= FEW_SCENARIOS || !program.is_rich_in_inequalities());
    let steps = suits_solver.then(|| TRIAL_EFFORT * columns * scenarios / decisions.pow(2))?;
    Some(if steps < FEWEST_TRIAL_STEPS { 0 } else { steps })
}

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
    /// For each row.
    pub time_limit: Option<Duration>,
    /// For all rows together.
    pub deadline: Deadline,
    pub gap: f64,
    /// A search also ends once its plan is within this sum of money of its bound.
    pub gap_amount: f64,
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
            deadline: Deadline::default(),
            gap: DEFAULT_GAP,
            gap_amount: 0.0,
            threads: 0,
            options: Vec::new(),
            dense_decisions: DENSE_DECISIONS,
            monitor: Monitor::default(),
        }
    }
}

impl Settings {
    /// How long a search that begins now may take.
    pub fn search_time(&self) -> Option<Duration> {
        self.time_limit.into_iter().chain(self.deadline.left_of_share()).min()
    }

    /// `Auto` may still choose the extensive form for some programs.
    pub fn decomposes(&self) -> bool {
        match self.method {
            Method::Auto => matches!(self.solver, Solver::Embedded),
            method => method == Method::Decomposition,
        }
    }
}
