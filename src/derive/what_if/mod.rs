//! What-ifs: a case with some of its numbers changed.

mod applying;
mod change;
mod lanes;
mod requirements;
mod selection;
mod values;

pub use change::Edit;
pub use change::{Change, Parameter, WhatIf};

#[cfg(all(test, feature = "embedded"))]
mod tests;
