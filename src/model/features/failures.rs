//! Nothing passes a facility that has failed. Its rows say so already, but a cut is stronger if it
//! doesn't count on that facility's flows at all.

use super::lanes::Flows;
use crate::case::FacilityId;
use crate::model::builder::ModelBuilder;
use crate::model::expression::formula;

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    let can_stop = |id: FacilityId| {
        case.can_fail(id)
            || case.facilities[id]
                .sizes()
                .any(|size| case.sizes[size].capacity.any(|it| it == 0.0))
    };
    for (id, facility) in case.facilities.iter_enumerated().filter(|&(id, _)| can_stop(id)) {
        for product in case.products.keys() {
            // A sample writes a failure as a capacity of 0.
            let most = formula(move |at| at.unless_failed(id, at.most_throughput(case, facility, product)));
            model.bound(flows.entering(id, product), most);
            let most = formula(move |at| at.unless_failed(id, at.most_dispatch(case, facility, product)));
            model.bound(flows.leaving(id, product), most);
        }
    }
}
