//! Makes a what-if: a case with some of its numbers changed, just as if its files had been edited.

mod applying;
mod checking;
mod general;
mod lanes;
mod selection;
mod subjects;
mod values;

#[cfg(all(test, feature = "embedded"))]
mod tests;
