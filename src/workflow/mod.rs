//! Whole pieces of work, which the command line and the library share.

pub mod build;
pub mod check;
pub mod cluster;
pub mod collect;
mod decoder;
pub mod goal_weights;
pub mod goals_file;
mod manifest;
pub mod merging;
mod named_design;
mod options;
mod runner;
pub mod scheduled;
mod slurm;
mod source;
mod stored_model;
mod study_run;
pub mod task;
mod work;

pub use manifest::ModelFormat;
pub use named_design::NamedDesign;
pub use options::{Selection, Solving};
pub use runner::{RunEnd, Runner};
pub use source::Source;
pub use study_run::{missing_tasks, stored_result};
pub use work::{FrontierOptions, ReplicationOptions, Work};
