//! A job on a case → rows with verified plans. This is where the methods' answers get the case's names.

mod alternatives;
mod appraisal;
mod capacity_worth;
mod comparison;
mod concession;
mod conflict;
mod diagnosis;
mod emissions_sweep;
mod exploration;
mod foresight;
mod idle;
mod job_lists;
mod keeping;
mod least_emissions;
mod operable;
mod outages;
mod perform;
mod planner;
mod relaxing;
mod replication;
mod rows;
mod suggestion;
mod sweeping;
mod taming;
#[cfg(all(test, feature = "embedded"))]
mod tests;
mod worth;

pub use comparison::{comparison_jobs, counts_regret_in_cvar, note_regret};
pub use concession::{Concession, Measure};
pub use emissions_sweep::emissions_jobs;
pub use exploration::Dialogue;
pub use job_lists::{analysis_jobs, frontier_jobs, with_budget};
pub use keeping::is_one_cost;
pub use outages::stress_jobs;
pub use perform::{failure, perform};
pub use planner::Planner;
pub use rows::describe;
