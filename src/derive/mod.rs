//! Cases that are made from another: what-ifs, samples, averages and miniatures.

mod averaged;
mod miniature;
mod sampler;
mod variants;
mod what_if;

pub use sampler::Sampler;
pub use variants::Requirement;
