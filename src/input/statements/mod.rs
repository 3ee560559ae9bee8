//! Rows → values, by the one rule of all tables: rows narrow themselves by their keys, and the most specific wins.
//!
//! A *statement* is one filled cell. Its *subject* is what its row is about: a site, a process, or two ends of lanes.

mod collection;
mod conflicts;
mod context;
mod groups;
mod narrowing;
mod ranking;
mod resolving;
mod subject;
mod words;

pub use collection::{ProductKey, Scope, Statement, Statements};
pub use context::{Context, EACH, EVERY_PRODUCT, Key, Products};
pub use groups::Group;
pub use subject::{KEY_RANK, Layer, SubjectRows};
