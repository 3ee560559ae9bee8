//! Random networks, and their plans by brute force.
//!
//! The library's test of its bounds compiles this folder too. So nothing here may use the rest of the tests, except the
//! `Dice` that the parent module supplies.

pub mod draw;
pub mod extras;
pub mod horizon;
pub mod lp;
#[allow(dead_code, reason = "only the library's test of its bounds looks inside a plan")]
pub mod plans;
pub mod sketch;
pub mod terms;

use super::Dice;
