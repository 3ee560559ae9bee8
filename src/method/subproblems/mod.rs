//! The scenarios' LPs for a given first stage: their least costs, their cuts, their plans, and the most
//! that they can waste.
//!
//! A *piece* is an LP that is solved on its own: a scenario, or one stage of it where the program falls apart. Its
//! *place* is its index among the pieces, and its *scope* is the decisions that it knows. The *outlay*
//! is what the first stage costs.

mod costing;
mod cutting;
mod evaluator;
mod experience;
mod likeness;
mod narrowing;
mod partition;
mod plans;
mod recourse_lp;
mod rounds;
mod solving;
mod survey;
mod tabulating;
mod violation;
mod waste;

pub use cutting::Focus;
pub use evaluator::{CheckedPlan, RecourseEvaluator};
pub use experience::Experience;

pub use recourse_lp::RecourseLp;
pub use violation::Violation;
