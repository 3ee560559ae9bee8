//! Run folders and build folders as they are stored. `released` has all that is done for the sake of earlier releases.

mod agenda;
pub mod manifest;
mod released;
pub mod run_folder;
pub mod store;
mod study;

pub use released::{fill_in_gap_amount, is_like_released_copy, read_as_stored};
pub use study::{Request, STUDY_FORMAT, Study};
