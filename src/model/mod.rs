//! A case → a two-stage program; its values → a plan; and the checker of plans.
//!
//! `features` has the mathematics, a file for each feature of the network.

mod activity;
pub mod ampl;
mod as_flow;
mod big_numbers;
mod builder;
mod checker;
mod design;
mod expression;
mod features;
mod magnitudes;
mod names;
mod plan;
mod program;
mod row_label;
mod situation;

pub use activity::{Activity, LegendReader};
pub use big_numbers::BigNumbers;
pub use checker::{Breakdown, Checker, CostKind, Tolerance, VerifiedPlan};
pub use magnitudes::magnitudes_of;
pub use plan::{Operation, Plan};
pub use program::NetworkProgram;
