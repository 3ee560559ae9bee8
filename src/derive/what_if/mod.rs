//! What-ifs: a case with some of its numbers changed.

mod applying;
mod lanes;
mod requirements;
mod selection;
mod values;

#[cfg(all(test, feature = "embedded"))]
mod tests;
