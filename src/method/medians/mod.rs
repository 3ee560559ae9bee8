//! Branch and cut for sites without capacities, as in the p-median problem.
//!
//! Each demand then goes to its nearest open site, so the whole program is a short table, and a step of the prices takes
//! microseconds. That allows two things that the search by prices lacks: cuts from odd cycles of demands, and branches on whether
//! any site near a demand is open. Neighbouring sites are so alike that a branch on one of them gains nothing.
//!
//! | Word | Meaning |
//! |---|---|
//! | ladder, rung | A demand's sites, the cheapest first; one of them |
//! | top | What the demand costs at most, which it does if no rung is open |
//! | cover | A row that asks for so many of some columns |
//! | step | A column that is taken if a demand must go beyond some rung |

mod ascent;
mod odd_cycles;
mod search;
mod table;
#[cfg(test)]
mod tests;

pub use search::{Judge, search};
pub use table::{Column, Ladder, MedianTable, Rung};
