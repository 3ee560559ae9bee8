//! A job on a case → rows with verified plans. This is where the methods' answers get the case's names.

mod diagnosis;
mod job_lists;
mod perform;
mod planner;
mod rows;
#[cfg(all(test, feature = "embedded"))]
mod tests;

pub use job_lists::{analysis_jobs, frontier_jobs, with_budget};
pub use perform::{Performed, failure, perform};
pub use planner::Planner;
pub use rows::describe;
