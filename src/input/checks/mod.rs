//! Warnings about a case that is valid, but has parts that can't matter.

mod land;
pub mod logistics;
mod reach;
pub mod unused;

pub use land::is_on_land;
pub use reach::Reach;
