//! Finds places for copies of a facility, and a bound that holds wherever they are put.
//!
//! With a price on each demand and on each limit that sites share, a copy is worth something by its place alone. So the
//! prices are found on a working set of places, and a tree of areas shows that no other place is worth more. That is
//! column generation. Whatever is left out of this relaxation only lowers its bound, and every design that it finds is
//! costed on the full model by `planning`.
//!
//! | Word | Meaning here |
//! |---|---|
//! | block | One period of one scenario. Its money is discounted, and not yet weighted by the scenario |
//! | group | One product in one block |
//! | item | What one customer wants of a group |
//! | outlet | A supplier or a facility, as a source of deliveries |
//! | offer | What it costs to carry an item from an outlet |
//! | landed cost | What a unit costs by the time that it leaves a site |
//! | margin | An item's price, less its offer and the landed cost |
//! | course | When a site is open, and at which size |
//! | lead | How far an item's price lies above its cheapest offer |

mod appraisal;
mod areas;
mod ascent;
mod demand;
mod dive;
mod lacks;
mod margins;
mod naming;
mod network;
mod offers;
mod outlet;
mod path_steps;
mod paths;
mod places;
mod plan_pulls;
mod prices;
mod pull;
mod scan;
mod search;
mod shares;
mod site;
mod space;
mod swapping;
mod tariff;
mod valuation;

pub use network::Network;
pub use places::{Among, Places};
pub use plan_pulls::moved_to_suit;
pub use search::{Search, Shortlist};
pub use space::Position;
