//! A case → a two-stage program; its values → a plan; and the checker of plans.
//!
//! `features` has the mathematics, a file for each feature of the network. `bounds` has all that proofs rest on.

mod activity;
mod allocation;
pub mod ampl;
mod as_flow;
mod big_numbers;
mod bounds;
mod breakdown;
mod builder;
mod checker;
mod decisions;
mod expression;
mod features;
mod flows;
mod for_target;
mod ledger;
mod legend_reader;
mod levels;
mod magnitudes;
mod names;
mod parts;
mod period;
mod period_program;
mod plan;
mod program;
mod recourse_rows;
mod roomiest;
mod row_label;
mod situation;
mod state;
mod tree_aim;
mod tree_objective;
mod tree_program;

pub use activity::Activity;
pub use allocation::Allocation;
pub use big_numbers::BigNumbers;
pub use bounds::ensure_room_for_waste;
pub use breakdown::{Breakdown, CostKind, Leg, ScenarioBreakdown, fill_rate};
pub use checker::{Checker, Tolerance, VerifiedPlan};
pub use for_target::FileProgram;
pub use ledger::{LedgerLine, ledger_lines, weighted_ledger_lines};
pub use legend_reader::LegendReader;
pub use levels::with_fitting_levels;
pub use magnitudes::typical_quantity;
pub use period::{LegendEntry, RowPlace};
pub use period_program::PeriodProgram;
pub use plan::{Operation, Plan};
pub use program::NetworkProgram;
pub use tree_aim::TreeAim;
pub use tree_program::{CVAR_WORD, TreeProgram};
