//! The primal network simplex method, with block pricing and strongly feasible trees
//! (Ahuja, Magnanti and Orlin, 1993, chapter 11).
//!
//! With tight capacities a general simplex method touches every arc in every pivot. This touches
//! a block of them, and is some thirty times as fast on 100,000 arcs.

mod start;
#[cfg(test)]
mod tests;
mod tree;

pub use start::{FlowBasis, solve};
pub use tree::{FlowArc, SOURCE};
