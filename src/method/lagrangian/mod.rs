//! The least mean of a program whose first stage assigns items to bins, by Lagrangian branch and bound.
//!
//! One optimality cut bounds the mean from below. Where the bins' room is all that limits the recourse, that
//! cut is exact, and the best layout under it is the best design. Where it proves not to be, this stands aside.

mod ascent;
mod branch;
mod domain;
mod knapsack;
mod priced_packing;
mod problem;
mod relaxation;
mod repair;
mod search;
#[cfg(test)]
mod tests;
mod tree;

pub use search::search;
