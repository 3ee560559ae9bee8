//! Goal attainment (Gembicki and Haimes, 1975) in closed form. Given each scenario's least cost, the best
//! plan of a design needs no solver; and given lower bounds on those costs, the same form bounds a region.

mod caps;
mod fixed_design;
mod ranking;
mod relaxation;
mod subset_sum;
mod water_filling;

pub use fixed_design::{Attained, FixedDesign, Verdict};
pub use ranking::{RANKS, Ranking, ScoredDesign};
pub use relaxation::Relaxation;
pub use water_filling::WaterFilling;
