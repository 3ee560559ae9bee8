//! Cases that are made from another: what-ifs, samples, averages, miniatures and variants.

mod averaged;
mod draws;
mod miniature;
mod sample;
mod sampler;
mod unpooled;
mod variants;
mod what_if;

pub use crate::case::Requirement;
pub use sampler::Sampler;
pub use variants::MissPenalties;
