//! One row's best design so far, the incumbent, and what a rival would have to do to beat it.
//!
//! Designs are ranked by `w`, then by mean, spread and risk. The winner is therefore
//! Pareto-optimal, and not only weakly so. A search has a phase for each rank; those after the first
//! break ties.

mod clock;
mod incumbent;
mod phase;
mod proof;
mod state;

pub use phase::{Phase, RESCALING_FACTOR};
pub use proof::Proof;
pub use state::SearchState;
