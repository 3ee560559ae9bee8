//! The dual simplex method with generalised upper bounds (Dantzig and Van Slyke, 1967) and long steps.
//!
//! Most rows of a scenario share no column with each other: one for each customer and product. Given prices on
//! the other rows, each of these *sets* is a continuous knapsack, whose marginal column is its *key*. So only the
//! other, *linking*, rows need a basis, and one step moves any number of customers to another source, where a
//! general solver takes a pivot for each.

mod crash;
mod factors;
mod iteration;
mod long_step;
mod shape;
mod sparse;
mod start;
mod state;
#[cfg(test)]
mod tests;

pub use long_step::StepSharing;
pub use start::{GubSimplex, GubStart, Wanted};
