//! A design and how it is operated, in the case's own terms and units.

use std::collections::BTreeMap;

use typed_index_collections::TiVec;

use super::activity::Activity;
use crate::case::{CustomerId, FacilityId, LaneId, NetworkDesign, ProcessId, ProductId};
use crate::ids::ScenarioId;

/// What is done in one scenario. Quantities that are absent are 0.
#[derive(Debug, Clone, Default)]
pub struct Operation {
    pub flows: BTreeMap<(LaneId, ProductId), f64>,
    pub production: BTreeMap<ProcessId, f64>,
    /// It exceeds the unmet demand where money is wasted on it.
    pub shortfalls: BTreeMap<(CustomerId, ProductId), f64>,
    pub expansions: BTreeMap<FacilityId, f64>,
}

impl FromIterator<(Activity, f64)> for Operation {
    fn from_iter<Quantities: IntoIterator<Item = (Activity, f64)>>(quantities: Quantities) -> Self {
        let mut operation = Self::default();
        for (activity, quantity) in quantities {
            *match activity {
                Activity::Ship(lane, product) => operation.flows.entry((lane, product)).or_default(),
                Activity::Make(process) => operation.production.entry(process).or_default(),
                Activity::Short(customer, product) | Activity::Overpay(customer, product) => {
                    operation.shortfalls.entry((customer, product)).or_default()
                }
                Activity::Expand(facility) => operation.expansions.entry(facility).or_default(),
                // The flows and the design say it already.
                Activity::Handle(..) => continue,
            } += quantity;
        }
        operation
    }
}

#[derive(Debug, Clone)]
pub struct Plan {
    pub design: NetworkDesign,
    pub operations: TiVec<ScenarioId, Operation>,
}
