//! Nothing passes a facility that has failed. Its rows say so already, but a cut is stronger if it
//! doesn't count on that facility's flows at all.

use super::columns::{most_dispatch, most_throughput};
use crate::case::{Case, FacilityId};
use crate::model::builder::ModelBuilder;
use crate::model::expression::formula;
use crate::model::flows::Flows;

/// Whether a facility does nothing in some scenario. A sample writes a failure as a capacity of 0.
fn can_stop(case: &Case, id: FacilityId) -> bool {
    let mut capacities = case.facilities[id].sizes().map(|size| &case.sizes[size].capacity);
    case.can_fail(id) || capacities.any(|capacity| capacity.any(|value| value == 0.0))
}

pub fn bound_flows_at_stopped_facilities(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (id, facility) in case.facilities.iter_enumerated() {
        if !can_stop(case, id) {
            continue;
        }
        for product in case.products.keys() {
            let most_entering = formula(move |situation| {
                situation.unless_failed(id, most_throughput(case, facility, product, situation))
            });
            model.bound(flows.entering(id, product), most_entering);
            let most_leaving =
                formula(move |situation| situation.unless_failed(id, most_dispatch(case, id, product, situation)));
            model.bound(flows.leaving(id, product), most_leaving);
        }
    }
}
