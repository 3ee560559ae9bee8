//! Files → a validated network, scenarios and goals.
//!
//! `sheet` turns bytes into cells and numbers, `read` turns those into a [`Case`], `sampler` draws new
//! cases from one, and `write` turns a case back into files.

mod averaged;
mod column;
mod distribution;
mod examples;
mod findings;
mod ids;
mod limits;
mod names;
mod network;
mod parameters;
mod read;
mod sampler;
mod schema;
mod sheet;
mod states;
mod varying;
mod write;

pub use column::{InputColumn, Unstated};
pub use examples::Example;
pub use ids::*;
pub use names::{defused, did_you_mean, same_name};
pub use network::*;
pub use parameters::*;
pub use read::{is_case, read_comparisons};
pub use sampler::Sampler;
pub use varying::Varying;
pub use write::CaseFiles;

#[cfg(test)]
mod fuzz;
#[cfg(test)]
mod tests;
