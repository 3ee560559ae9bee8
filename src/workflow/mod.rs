//! Whole pieces of work, which the command line and the library share.

pub mod aggregation;
pub mod build;
pub mod check;
mod cluster;
pub mod collect;
mod decoder;
mod exploration;
pub mod goal_weights;
pub mod goals_file;
mod installed;
mod merging;
pub mod rate;
mod runner;
pub mod scheduled;
mod slurm;
mod source;
mod starts;
mod stored_model;
mod study_run;
pub mod task;
mod turns;

pub use exploration::Exploration;
pub use installed::installed_solvers;
pub use runner::{RunEnd, Runner};
pub use source::Source;
pub use study_run::{missing_tasks, stored_result};
