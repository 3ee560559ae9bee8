//! Finds and proves the best plans of a two-stage program: for one target, a Pareto front, or an analysis.
//!
//! It knows no supply chain, and prints nothing.

pub mod analysis;
mod attainment;
mod benders;
mod conclusion;
mod cross_check;
mod cuts;
mod deadline;
mod extensive;
mod induction;
mod lagrangian;
mod medians;
mod miniature;
mod optimizer;
pub mod pareto;
mod patience;
mod pricing;
mod refitting;
mod region;
mod route;
mod schedule;
mod search_state;
mod settings;
mod subproblems;
mod suggestions;
pub mod swaps;
#[cfg(all(test, feature = "embedded"))]
mod tests;
mod tuning;
mod ways;

pub use conclusion::{Caveat, NoPlan, Optimum, Realised};
pub use deadline::Deadline;
pub use optimizer::Optimizer;
pub use pricing::KnownPrices;
pub use schedule::StepSchedule;
pub use settings::{Method, Settings};
pub use subproblems::{Experience, Violation};
pub use tuning::Tuning;
