//! A job on a case → rows with verified plans. This is where the methods' answers get the case's names.

mod conflict;
mod diagnosis;
mod emissions_sweep;
mod foresight;
mod idle;
mod job_lists;
mod least_emissions;
mod perform;
mod planner;
mod rows;
#[cfg(all(test, feature = "embedded"))]
mod tests;
mod worth;

pub use emissions_sweep::emissions_jobs;
pub use job_lists::{analysis_jobs, frontier_jobs, with_budget};
pub use perform::{Performed, failure, perform};
pub use planner::Planner;
pub use rows::describe;
