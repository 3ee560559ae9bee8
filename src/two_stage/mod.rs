//! A two-stage stochastic program: binary decisions, and then a recourse LP in each scenario.
//!
//! This is all that `method` sees. Costs may have either sign, and a decision may help or hinder.

mod assignment;
mod branches;
pub mod extensive;
mod first_stage;
mod gates;
mod magnitudes;
mod program;
mod scope;
mod stages;

pub use assignment::{Assignment, Bin};
pub use branches::Branches;
pub use first_stage::{Decision, Design, FirstStage, Refinement, as_point, is_fractional};
pub use gates::{Gate, Gates};
pub use magnitudes::{Magnitudes, Scale};
pub use program::{
    MiniatureWork, Quantities, RecourseProgram, RowRole, Separation, SimplifiedWork, StagedPlan, SubproblemSolver,
    TwoStage,
};
pub use scope::Scope;
pub use stages::{EarlierColumn, JoinedStages, Stage, Ties};
