//! Finds and proves the best plans of a two-stage program: for one target, a Pareto front, or an analysis.
//!
//! It knows no supply chain, and prints nothing.

pub mod analysis;
mod attainment;
mod benders;
mod cuts;
mod extensive;
mod lagrangian;
mod optimizer;
pub mod pareto;
mod patience;
mod region;
mod search_state;
mod settings;
mod subproblems;
#[cfg(all(test, feature = "embedded"))]
mod tests;

pub use optimizer::{Caveat, NoPlan, Optimizer, Optimum, Realised};
pub use settings::{Method, Settings};
pub use subproblems::Violation;
