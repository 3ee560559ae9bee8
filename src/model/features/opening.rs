//! Which facilities are built. Each pays its fixed cost, and `status` may decide it.

use typed_index_collections::TiVec;

use crate::case::{Facility, FacilityId, Standing};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::two_stage::Decision;

pub type Open = TiVec<FacilityId, DecisionId>;

pub fn declare(model: &mut ModelBuilder) -> Open {
    let build = |(id, facility): (FacilityId, &Facility)| {
        model.first_stage.add_decision(Decision {
            name: model.tokens.name("build", id.into(), None),
            cost: facility.fixed_cost.value(),
            fixed: match facility.standing {
                Standing::Candidate => None,
                Standing::Open => Some(true),
                Standing::Closed => Some(false),
            },
        })
    };
    model.case.facilities.iter_enumerated().map(build).collect()
}
