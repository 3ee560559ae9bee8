//! All that proofs rest on: limits that the case doesn't state, and that are true only by reasoning.
//!
//! A limit that is too tight cuts off the best plan, and the next best is then called optimal. The checker can't see
//! that, so `tests` holds the plans of a brute-force oracle against every limit here.
//!
//! | What | Where | It holds for |
//! |---|---|---|
//! | Bounds on columns, and the big-Ms of rows | `reach.rs`, `surplus.rs`, `columns.rs`, `failures.rs` | Some cheapest plan of each design |
//! | Those bounds where money is wasted | `waste.rs` | Some plan of each cost that a design can have |
//! | The most that a scenario costs | `costs.rs` | The cheapest plans of each design |
//! | The most that a scenario earns | `costs.rs` | The plans that keep the bounds on columns |
//! | Further rows of the extensive form | `tight_rows.rs` | The plans that keep the bounds on columns |
//! | Rows on decisions alone | `covers.rs`, `cut_sets.rs`, `packing.rs` | Every design that has a plan |
//!
//! What these take for granted about a network is stated once, in `assumptions.rs`. **A new feature starts there.**

mod assumptions;
mod columns;
mod costs;
mod covers;
mod cut_sets;
mod failures;
mod inequalities;
mod packing;
mod reach;
mod surplus;
mod tight_rows;
mod waste;

pub use assumptions::{most_lane_load, most_units_on, sites_needed};
pub use columns::{most_delivery, most_expansion, most_flow, most_load, most_made};
pub use costs::{CostRange, crossing_cost, discounted_peak, production_cost};
pub use failures::bound_flows_at_stopped_facilities;
pub use inequalities::Inequalities;
pub use packing::add_packing;
pub use reach::Reach;
pub use tight_rows::add_tight_rows;
pub use waste::{cheapest_move, ensure_room_for_waste, may_waste_by_sending, wasteful_situations};

#[cfg(test)]
mod tests;
