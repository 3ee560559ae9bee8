//! A design and how it is operated, in the case's own terms and units.

use std::collections::BTreeMap;

use typed_index_collections::TiVec;

use super::activity::Activity;
use super::state::{State, StatePart};
use crate::case::{CustomerId, FacilityId, LaneId, PeriodId, ProcessId, ProductId, RoadMap};
use crate::ids::ScenarioId;

/// What is done in one period of one scenario. Quantities that are absent are 0.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Operation {
    pub flows: BTreeMap<(LaneId, ProductId), f64>,
    pub production: BTreeMap<ProcessId, f64>,
    /// A shortfall exceeds the unmet demand where money is wasted on it.
    pub shortfalls: BTreeMap<(CustomerId, ProductId), f64>,
    pub expansions: BTreeMap<FacilityId, f64>,
    /// The stock at the end of the period.
    pub stock: BTreeMap<(FacilityId, ProductId), f64>,
}

impl Operation {
    /// The value that each state has as it comes out of the period.
    pub fn outgoing_states(&self) -> impl Iterator<Item = (State, f64)> {
        let stock = self.stock.iter();
        stock.map(|(&(facility, product), &quantity)| (State::Stock(facility, product), quantity))
    }
}

impl FromIterator<(Activity, f64)> for Operation {
    fn from_iter<Quantities: IntoIterator<Item = (Activity, f64)>>(quantities: Quantities) -> Self {
        let mut operation = Self::default();
        for (activity, quantity) in quantities {
            let total = match activity {
                Activity::Ship(lane, product) => operation.flows.entry((lane, product)).or_default(),
                Activity::Make(process) => operation.production.entry(process).or_default(),
                Activity::Short(customer, product) | Activity::Overpay(customer, product) => {
                    operation.shortfalls.entry((customer, product)).or_default()
                }
                Activity::Expand(facility) => operation.expansions.entry(facility).or_default(),
                Activity::Carry(State::Stock(facility, product), StatePart::Outgoing) => {
                    operation.stock.entry((facility, product)).or_default()
                }
                // The rest of the plan and the case say these already.
                Activity::Handle(..) | Activity::Carry(_, StatePart::Initial | StatePart::Lost) => continue,
            };
            *total += quantity;
        }
        operation
    }
}

#[derive(Debug, Clone)]
pub struct Plan {
    pub road_map: RoadMap,
    pub operations: TiVec<ScenarioId, TiVec<PeriodId, Operation>>,
}
