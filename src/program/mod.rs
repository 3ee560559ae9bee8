//! Plain sparse programs, always minimised, and what solvers say of them.

mod certificate;
mod linear;
mod numeric;
#[cfg(test)]
pub mod samples;
mod solution;
mod staged;

pub use certificate::*;
pub use linear::*;
pub use numeric::*;
pub use solution::*;
pub use staged::*;
