//! Whole pieces of work, which the command line and the library share.

pub mod build;
pub mod collect;
pub mod goals_file;
mod manifest;
mod options;
pub mod runner;
pub mod scheduled;
pub mod slurm;
pub mod summary;

pub use options::{Selection, Solving};
