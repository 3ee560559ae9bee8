//! Puts the sites that have no coordinates where their towns or their postal codes are.
//!
//! `address` reads what a site's rows say, `gazetteer` holds the places, `lists` fills it from the built-in list and from
//! the user's files, and `search` finds the one place that an address fits. `placing` does that for a case.

mod address;
mod gazetteer;
mod lists;
mod placing;
mod search;

pub use address::Address;
pub use gazetteer::Gazetteer;
pub use lists::built_in_towns;
pub use placing::Placer;
