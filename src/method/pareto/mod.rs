//! Trade-offs between the objectives: which points are undominated, how to find a spread of them, and how
//! to weigh the objectives.

pub mod dominance;
pub mod frontier;
pub mod operable;
mod screening;
pub mod stem;
pub mod weights;
pub mod within_gap;
mod zones;
