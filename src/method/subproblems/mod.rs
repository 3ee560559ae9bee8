//! The scenarios' LPs for a given first stage: their least costs, their cuts, their plans, and the most
//! that they can waste.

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
mod violation;
mod waste;

pub use evaluator::{CheckedPlan, Focus, RecourseEvaluator};
pub use experience::Experience;
pub use likeness::squared_distance;
pub use recourse_lp::RecourseLp;
pub use violation::Violation;
