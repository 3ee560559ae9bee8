//! Decisions that wait, in words.

mod change;
mod outline;
mod outliner;
mod signals;
mod trigger;

pub use change::{Change, changes_in};
pub use outline::{PolicyOutline, Step as PolicyStep};
