//! Solvers that are commands: a model file goes out, and a solution file comes back.

mod catalogue;
mod entry;
mod log;
mod options;
mod process;
mod run;
#[cfg(test)]
mod tests;

pub use catalogue::Catalogue;
pub use entry::Abilities;
pub use run::External;
