//! Cases that are made from another: what-ifs, samples, averages, miniatures, aggregates and variants.

mod aggregate;
mod as_history;
mod averaged;
mod copies;
mod draws;
mod lifting;
mod merging;
mod miniature;
mod sample;
mod sampler;
mod unpooled;
mod variants;
mod what_if;

pub use crate::case::Requirement;
pub use aggregate::{Aggregate, Aggregation, Merger, ProductLevel};
pub use as_history::{AsHistory, Departure};
pub use copies::{Blueprint, NewSite};
pub use draws::Draw;
pub use lifting::OwnLimit;
pub use sampler::Sampler;
pub use variants::MissPenalties;
