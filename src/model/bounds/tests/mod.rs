//! Holds the plans of the brute-force oracle against every bound and every tightening row.
//!
//! Each road map of each small random case is tried, and not only the best. What is tested is what is promised:
//!
//! - **Some cheapest plan** keeps the bounds on columns, and all rows with their big-Ms. The oracle gives the one that
//!   moves and holds the least, with foresight and without. Its cost is at most the most cost.
//! - **Some plan of a higher cost** keeps the bounds and rows that leave room for wasting that much.
//! - **Every plan** earns at most the most earned.
//! - **Every design that has a plan** keeps the first stage's rows, its assignment, the covers and the cut-sets.

#[path = "../../../../tests/commands/dice.rs"]
#[allow(dead_code, reason = "the tests of the commands use the rest")]
mod dice;
mod extremes;
#[path = "../../../../tests/commands/network/oracle/mod.rs"]
#[allow(dead_code, reason = "the tests of the commands use the rest")]
mod oracle;
mod tally;
mod translation;
mod trial;

use rayon::prelude::*;

use self::dice::Dice;
use self::extremes::{with_goods_afloat, with_scarce_lanes, with_stock_at_risk, with_weightless_goods};
use self::oracle::draw::{Feature, sketch_of, sketch_with_stock, with_one_source_each};
use self::oracle::horizon::Horizon;
use self::oracle::sketch::Sketch;
use self::tally::Tally;

/// A case is passed over if its road maps times its scenarios and periods are more than this.
const MOST_PERIOD_LPS: usize = 900;

/// These families must come up. Any other that does must be exercised too, so a new one needn't be listed to be tested.
const FAMILIES: [&str; 22] = [
    "bound on flow",
    "bound on production",
    "bound on throughput",
    "bound on shortfall",
    "bound on expansion",
    "bound on stock",
    "bound on initial_stock",
    "bound on lost_stock",
    "bound without foresight",
    "bound with waste",
    "gate",
    "most cost",
    "most earned",
    "row flow_only_if_open",
    "row flow_only_if_contracted",
    "row flow_only_from_source",
    "row all_from_source",
    "row capacity_covers_demand",
    "design row holds",
    "room of a bin",
    "cover",
    "cut-set",
];

/// Tries a sketch for each of `count` seeds, which `SCDGEN_PROPERTY_RUNS` multiplies.
fn try_sketches(first_seed: u64, count: u64, sketch_for: fn(u64) -> Sketch) -> Tally {
    let runs: u64 = std::env::var("SCDGEN_PROPERTY_RUNS").map_or(1, |runs| runs.parse().unwrap());
    let try_seed = |seed: u64| {
        let sketch = sketch_for(seed);
        let horizon = Horizon::new(&sketch);
        let mut tally = Tally::for_seed(seed);
        if horizon.road_maps.len() * horizon.paths.len() * sketch.periods().len() <= MOST_PERIOD_LPS {
            trial::try_every_road_map(&horizon, &mut Dice::new(seed), &mut tally);
        }
        tally
    };
    let seeds = (first_seed..first_seed + count * runs).into_par_iter();
    seeds.map(try_seed).reduce(Tally::default, Tally::merged)
}

#[test]
fn no_bound_or_tightening_row_cuts_off_a_plan_of_the_oracle() {
    let tally = try_sketches(60_000_000, 3 * Feature::all().len() as u64, sketch_of)
        .merged(try_sketches(61_000_000, 12, sketch_with_stock))
        .merged(try_sketches(62_000_000, 30, with_one_source_each))
        .merged(try_sketches(63_000_000, 20, with_scarce_lanes))
        .merged(try_sketches(64_000_000, 4, with_weightless_goods))
        .merged(try_sketches(65_000_000, 6, with_stock_at_risk))
        .merged(try_sketches(66_000_000, 4, with_goods_afloat));
    tally.assert_exercised(&FAMILIES);
}
