//! Turns a job on a case into a row with a verified plan. This is where the methods' answers get the case's names.

mod breaches;
mod budget;
mod capacity_worth;
mod conflict;
mod cost_ceiling;
mod diagnosis;
mod foresight;
mod history_run;
mod idle;
mod kept_design;
mod least_emissions;
mod locating;
mod nearest_plan;
mod planner;
mod rows;
mod suggestion;
mod sweep;
#[cfg(all(test, feature = "embedded"))]
mod tests;
mod waiting;

pub use budget::with_budget;
pub use capacity_worth::capacity_values;
pub use diagnosis::shortcoming;
pub use kept_design::among_rows_of;
pub use least_emissions::least_emissions_limit;
pub use locating::{Survey, locate};
pub use nearest_plan::NearestPlan;
pub use planner::Planner;
pub use rows::{describe, figures};
pub use sweep::sweep_rows;
