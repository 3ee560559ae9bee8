//! A design and how it is operated, in the case's own terms and units.

use std::collections::BTreeMap;

use typed_index_collections::TiVec;

use super::activity::Activity;
use crate::case::{CustomerId, FacilityId, LaneId, ProductId};
use crate::ids::ScenarioId;
use crate::two_stage::Design;

/// What is done in one scenario. Quantities that are absent are 0.
#[derive(Debug, Clone, Default)]
pub struct Operation {
    pub flows: BTreeMap<(LaneId, ProductId), f64>,
    /// It exceeds the unmet demand where money is wasted on it.
    pub shortfalls: BTreeMap<(CustomerId, ProductId), f64>,
    pub expansions: BTreeMap<FacilityId, f64>,
}

impl FromIterator<(Activity, f64)> for Operation {
    fn from_iter<Quantities: IntoIterator<Item = (Activity, f64)>>(quantities: Quantities) -> Self {
        let mut operation = Self::default();
        for (activity, quantity) in quantities {
            match activity {
                Activity::Ship(lane, product) => operation.flows.insert((lane, product), quantity),
                Activity::Short(customer, product) => operation.shortfalls.insert((customer, product), quantity),
                Activity::Expand(facility) => operation.expansions.insert(facility, quantity),
                // A facility that makes anything makes just what it ships.
                Activity::Make(..) => None,
            };
        }
        operation
    }
}

#[derive(Debug, Clone)]
pub struct Plan {
    pub design: Design,
    pub operations: TiVec<ScenarioId, Operation>,
}
