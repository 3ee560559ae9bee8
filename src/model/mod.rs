//! A case → programs (one scenario, the extensive form); values → a verified plan.

pub mod ampl;
mod averaged;
mod big_numbers;
mod bounds;
mod checker;
mod extensive;
mod layout;
mod names;
mod objectives;
mod operations;
mod plan;
mod statistics;
mod target;

pub use averaged::averaged;
pub use big_numbers::BigNumbers;
pub use bounds::{Scale, Sizes};
pub use checker::{Breakdown, Checker, Tolerance};
pub use extensive::{Conditioning, Extensive, Framing};
pub use layout::{Activity, Constraint};
pub use objectives::{Anchor, TANGENT_ERROR, VarianceForm};
pub use operations::{Operations, Purpose};
pub use plan::{Design, Operation, Plan};
pub use statistics::Odds;
pub use target::{MEAN, Objective, Point, RISK, Recourse, SPREAD, Spread, Target};
