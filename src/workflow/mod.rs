//! Whole pieces of work, which the command line and the library share.

pub mod build;
pub mod check;
pub mod cluster;
pub mod collect;
mod decisions;
mod decoder;
mod exploration;
pub mod goal_weights;
pub mod goals_file;
mod installed;
mod manifest;
mod merging;
mod named_design;
mod options;
mod released_folder;
mod runner;
pub mod scheduled;
mod slurm;
mod source;
mod starts;
mod stored_model;
mod study_run;
pub mod task;
mod turns;
mod work;

pub use exploration::Exploration;
pub use installed::installed_solvers;
pub use manifest::ModelFormat;
pub use named_design::NamedDesign;
pub use options::{MOST_THREADS, Selection, Solving};
pub use runner::{RunEnd, Runner};
pub use source::Source;
pub use starts::Start;
pub use study_run::{missing_tasks, stored_result};
pub use work::{EvaluationOptions, FrontierOptions, ReplicationOptions, Work};
