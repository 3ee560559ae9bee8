//! What to solve and how, as the user gave it.

mod cluster;
mod declared;
mod library;
mod model_format;
#[cfg(test)]
mod python_types;
mod scheduling;
mod selection;
mod solving;
mod watching;

pub use cluster::Cluster;
pub use declared::{EvaluationOptions, FrontierOptions, Measures, Options, Selection, SolverChoice, Solving, Start};
pub use model_format::ModelFormat;
pub use scheduling::{DEFAULT_LATENCY, Executor, Scheduling};
pub use solving::MOST_THREADS;
pub use watching::Message;
