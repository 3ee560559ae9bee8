//! Finds and proves the best plans: for one goal, a frontier, or an analysis.

mod analysis;
mod as_flow;
mod closed_form;
mod contest;
pub mod costing;
mod cuts;
mod decomposition;
mod diagnosis;
pub mod dominance;
mod extensive;
pub mod frontier;
mod ledger;
mod lifting;
mod operable;
mod perform;
mod planner;
mod ranking;
mod scenario_lp;
mod settings;
mod subproblem;
mod subset_sum;
#[cfg(all(test, feature = "embedded"))]
mod tests;
mod waste;
pub mod weights;

pub use perform::{Performed, perform};
pub use planner::{Planner, failure};
pub use settings::{DEFAULT_ALPHA, DEFAULT_GAP, Method, Settings};
