//! The full network: sizes, distances, recipes, contracts, service, profit, emissions, periods and stock.

mod aggregation;
mod answers;
mod baseline;
mod commands;
mod foresight;
mod logistics;
mod lowered;
mod odd_cycles;
mod oracle;
mod periods;
mod policies;
mod properties;
mod questions;
mod routes;
mod waiting;
mod what_ifs;

use self::oracle::horizon::Horizon;
use crate::dice::Dice;
use crate::oracle::Oracle;

impl Horizon<'_> {
    /// The judge of every objective, for plans with full foresight.
    fn oracle(&self) -> Oracle {
        let probabilities = self.paths.iter().map(|(probability, _)| *probability).collect();
        let designs = self
            .road_maps
            .iter()
            .map(|road_map| (self.open(road_map), self.cost_ranges(road_map)));
        Oracle::from_ranges(probabilities, designs)
    }
}
