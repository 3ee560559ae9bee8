//! Benders cuts. Optimality cuts bound each scenario's least cost from below, and feasibility cuts keep
//! out designs that have no plan. Neither depends on a goal.

mod bundle;
mod cut;
mod pool;
mod scenario_cuts;

pub use bundle::largest;
pub use cut::{AggregatedCut, Cut};
pub use pool::{CutPool, HighestCuts, Inherited};
