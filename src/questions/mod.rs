//! A file for each question: what it asks for, how each of its jobs is done, and what its table says.

pub mod alternatives;
pub mod analyze;
mod as_it_is;
pub mod baseline;
pub mod compare;
mod concession;
mod costing;
mod emissions;
pub mod evaluate;
pub mod explore;
mod front_rows;
pub mod frontier;
mod given_design;
pub mod greenfield;
mod intervals;
mod operable_front;
mod presenting;
mod question;
pub mod replicate;
pub mod run;
mod settled;
pub mod stress;
pub mod sweep;
mod tree_frontier;
mod waiting_value;

use serde_json::{Value, from_value};

pub use concession::{Concession, Measure};
pub use given_design::NamedDesign;
pub use greenfield::Greenfield;
pub use question::{Answers, JobList, Question, Work, failed_row, perform};

/// The question that a run folder has stored under this name; `None` for an unknown name or damaged settings.
pub fn stored_as(name: &str, settings: Value) -> Option<Box<dyn Question>> {
    Some(match name {
        "rows" => Box::new(run::Run),
        "alternatives" => Box::new(alternatives::Alternatives),
        "frontier" => Box::new(from_value::<frontier::Frontier>(settings).ok()?),
        "tree_frontier" => Box::new(from_value::<tree_frontier::TreeFrontier>(settings).ok()?),
        "operable_front" => Box::new(from_value::<operable_front::OperableFront>(settings).ok()?),
        "emissions_frontier" => Box::new(emissions::EmissionsFrontier),
        "evaluation" => Box::new(evaluate::Evaluate(from_value(settings).ok()?)),
        "baseline" => Box::new(from_value::<baseline::Baseline>(settings).ok()?),
        "greenfield" => Box::new(from_value::<greenfield::GreenfieldQuestion>(settings).ok()?),
        "comparison" => Box::new(compare::Compare),
        "sweep" => Box::new(sweep::SweepQuestion(from_value(settings).ok()?)),
        "stress" => Box::new(stress::Stress),
        "analysis" => Box::new(analyze::Analyze),
        "replications" => Box::new(from_value::<replicate::Replicate>(settings).ok()?),
        _ => return None,
    })
}
