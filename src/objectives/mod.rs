//! The mean, spread and risk of a cost that differs by scenario, and the goals that trade them off.

mod point;
mod probabilities;
mod target;

pub use point::{Caps, MEAN, Point, RISK, SPREAD};
pub use probabilities::Probabilities;
pub use target::{Aim, DEFAULT_ALPHA, Foresight, Objective, Recourse, Spread, Target};
