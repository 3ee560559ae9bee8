//! Local search among sites whose capacities hardly matter.

mod search;
mod table;

pub use search::SwapSearch;
pub use table::{ServedDemand, SharedRow, SwapTable, SwappedSite, Way, ways_kept};
