//! A search on a case → a row with a verified plan. This is where the methods' answers get the case's names.

mod budget;
mod capacity_worth;
mod conflict;
mod diagnosis;
mod foresight;
mod idle;
mod keeping;
mod least_emissions;
mod planner;
mod relaxing;
mod rows;
mod suggestion;
mod sweeping;
mod taming;
#[cfg(all(test, feature = "embedded"))]
mod tests;

pub use budget::with_budget;
pub use capacity_worth::capacity_values;
pub use diagnosis::shortcoming;
pub use keeping::{KeptDesign, among_rows_of, is_one_cost};
pub use least_emissions::least_emissions_limit;
pub use planner::Planner;
pub use relaxing::note_nearest_plan;
pub use rows::{describe, figures};
pub use sweeping::sweep_rows;
