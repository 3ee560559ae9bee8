//! A design and how it is operated, in the case's own terms and units.

use std::collections::BTreeMap;

use typed_index_collections::TiVec;

use super::activity::Activity;
use super::state::{State, StatePart};
use crate::case::{Case, CustomerId, FacilityId, LaneId, PeriodId, Policy, ProcessId, ProductId};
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
    /// What each service level pays its penalty for. Like a shortfall, it is more than is lacking where money is wasted.
    pub lacks: BTreeMap<usize, f64>,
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
                Activity::Lack(level) => operation.lacks.entry(level).or_default(),
                // The rest of the plan and the case say these already.
                Activity::Handle(..) | Activity::Carry(..) | Activity::Pool(..) | Activity::Count(..) => continue,
            };
            *total += quantity;
        }
        operation
    }
}

#[derive(Debug, Clone)]
pub struct Plan {
    pub policy: Policy,
    pub operations: TiVec<ScenarioId, TiVec<PeriodId, Operation>>,
}

impl Plan {
    /// What reaches a facility in a period that didn't leave in it, by lane and product. That is what was sent earlier,
    /// and what was in transit at the start. Goods that are lost aren't among it.
    pub fn arrivals(&self, case: &Case, scenario: ScenarioId, period: PeriodId) -> Vec<(FacilityId, ProductId, f64)> {
        let design = self.policy.design(scenario, period);
        let mut arrivals = Vec::new();
        for (id, facility) in case.facilities.iter_enumerated() {
            let is_idle = || design.size_of(case, id).is_none() || case.scenarios[scenario].has_failed(id, period);
            if facility.ties.awaited_lanes.is_empty() || is_idle() {
                continue;
            }
            for &lane_id in &facility.ties.awaited_lanes {
                let lane = &case.lanes[lane_id];
                let departure = period.0.checked_sub(lane.lag()).filter(|_| lane.lag() > 0);
                let flows = departure.map(|earlier| &self.operations[scenario][PeriodId(earlier)].flows);
                for product in case.products.keys() {
                    let sent = flows.and_then(|flows| flows.get(&(lane_id, product))).unwrap_or(&0.0);
                    let quantity = sent + lane.in_transit(product, period);
                    if quantity > 0.0 {
                        arrivals.push((id, product, quantity));
                    }
                }
            }
        }
        arrivals
    }
}
