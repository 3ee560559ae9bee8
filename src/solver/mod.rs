//! Solves a program: with our own simplex methods, the embedded HiGHS, or a command that solvers.toml describes.

mod choice;
mod duality;
#[cfg_attr(not(feature = "embedded"), path = "absent.rs")]
mod embedded;
pub mod external;
pub mod gub_simplex;
mod limits;
pub mod min_cost_flow;
mod path_counts;
mod prover;
mod refinement;

pub use choice::{EMBEDDED, Solver, abilities};
pub use embedded::HotStart;
pub use limits::Limits;
pub use prover::{Prover, Tally, rescaled, rounding_of};
pub use refinement::Refined;
