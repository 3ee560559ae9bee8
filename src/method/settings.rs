//! How rows are solved.

use std::time::Duration;

use serde::{Deserialize, Serialize};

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
/// Each scenario slows a solver's tree, so it takes this many decisions to one for that to beat decomposition.
const DECISIONS_PER_SCENARIO: usize = 10;

fn free_count(program: &dyn TwoStage) -> usize {
    free_decisions(&program.first_stage().domain()).len()
}

/// Whether a program has about as many decisions as a scenario has columns.
pub fn has_many_binaries(program: &dyn TwoStage) -> bool {
    let decisions = free_count(program);
    decisions >= MANY_DECISIONS && program.gates().columns() <= COLUMNS_PER_DECISION * decisions
}

/// Whether it has many binaries and few scenarios.
pub fn suits_extensive_form(program: &dyn TwoStage) -> bool {
    let scenarios = program.probabilities().len();
    has_many_binaries(program)
        && program.gates().columns() * scenarios <= MOST_EXTENSIVE_COLUMNS
        && scenarios * DECISIONS_PER_SCENARIO <= free_count(program)
        && (scenarios <= FEW_SCENARIOS || !program.is_rich_in_inequalities())
}

/// How the best design is searched for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Decomposition, unless a solver is named or the case has many binaries and few scenarios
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
    /// `Auto` may still choose the extensive form for some programs.
    pub fn decomposes(&self) -> bool {
        match self.method {
            Method::Auto => matches!(self.solver, Solver::Embedded),
            method => method == Method::Decomposition,
        }
    }
}
