//! Where a rule of reading decides the answer, and the files' owner may have meant something else.
//!
//! Each warning says what was assumed, and how to say otherwise.

pub mod coordinates;
pub mod makers;
pub mod numbering;
pub mod products;
pub mod totals;
pub mod units;
