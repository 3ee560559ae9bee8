//! Branch and Benders cut (Fischetti, Ljubić and Sinnl, 2017), with the closed form as the objective.
//!
//! No design does better than the closed form of lower bounds on its scenario costs. So cuts,
//! which know nothing of the goal, bound every target, and only promising designs are costed.

mod branching;
mod enumeration;
mod heuristics;
mod master;
mod node;
mod rounding;
mod search;
mod tree;

pub use search::search;
