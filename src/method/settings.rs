//! How rows are solved.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::method::deadline::Deadline;
use crate::method::region::free_decisions;
use crate::method::tuning::Tuning;
use crate::monitor::Monitor;
use crate::solver::Solver;
use crate::tolerances::DEFAULT_GAP;
use crate::two_stage::TwoStage;

fn free_count(program: &dyn TwoStage) -> usize {
    free_decisions(&program.first_stage().domain()).len()
}

/// Whether a program has about as many decisions as a scenario has columns.
pub fn has_many_binaries(program: &dyn TwoStage, tuning: &Tuning) -> bool {
    let decisions = free_count(program);
    decisions >= tuning.many_decisions && program.gates().columns() <= tuning.columns_per_decision * decisions
}

/// For how many steps decomposition is tried, before a solver gets the extensive form if it has stalled.
/// `None` if that is no better way for this program.
pub fn trial_steps(program: &dyn TwoStage, tuning: &Tuning) -> Option<usize> {
    let decisions = free_count(program);
    let columns = program.gates().columns();
    let scenarios = program.probabilities().len();
    let suits_solver = decisions >= tuning.many_decisions
        && columns <= tuning.sparse_columns_per_decision * decisions
        && columns * scenarios <= tuning.most_extensive_columns
        && (scenarios <= tuning.few_scenarios || !program.is_rich_in_inequalities());
    let steps = suits_solver.then(|| tuning.trial_effort * columns * scenarios / decisions.pow(2))?;
    Some(if steps < tuning.fewest_trial_steps { 0 } else { steps })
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
