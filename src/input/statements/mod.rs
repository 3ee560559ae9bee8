//! Rows → values, by the one rule of all tables: rows narrow themselves by their keys, and the most specific wins.

mod collection;
mod conflicts;
mod subject;

pub use collection::{Context, EACH, EVERY_PRODUCT, Statement, Statements};
pub use subject::{About, KEY_RANK, Layer};
