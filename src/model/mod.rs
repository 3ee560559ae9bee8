//! A case → a two-stage program; its values → a plan; and the checker of plans.
//!
//! `features` has the mathematics, a file for each feature of the network.

mod activity;
mod allocation;
pub mod ampl;
mod as_flow;
mod big_numbers;
mod breakdown;
mod builder;
mod checker;
mod covers;
mod cut_sets;
mod design;
mod expression;
mod features;
mod for_target;
mod magnitudes;
mod names;
mod parts;
mod period;
mod plan;
mod program;
mod reach;
mod recourse_rows;
mod roomiest;
mod row_label;
mod situation;
mod tree_program;

pub use activity::{Activity, LegendReader};
pub use allocation::Allocation;
pub use big_numbers::BigNumbers;
pub use breakdown::{Breakdown, CostKind, ScenarioBreakdown, fill_rate};
pub use checker::{Checker, Tolerance, VerifiedPlan};
pub use for_target::program_for;
pub use magnitudes::typical_quantity;
pub use period::{LegendEntry, PeriodProgram, RowPlace};
pub use plan::{Operation, Plan};
pub use program::NetworkProgram;
pub use tree_program::{CVAR_WORD, TreeAim, TreeProgram};
