//! Branch and Benders cut (Fischetti, Ljubić and Sinnl, 2017), with the closed form as the objective.
//!
//! No design does better than the closed form of lower bounds on its scenario costs. So cuts,
//! which know nothing of the goal, bound every target, and only promising designs are costed.

mod annealing;
mod bounding;
mod branching;
mod budget;
mod enumeration;
mod focus;
mod heuristics;
mod leaf;
mod local_search;
mod master;
mod neighbourhoods;
mod node;
mod root;
mod rounding;
mod scoring;
mod search;
mod tree;

pub use search::{reach_goals, search};
