//! Capacity that is added once the scenario is known.

use typed_index_collections::TiVec;

use crate::case::FacilityId;
use crate::model::activity::Activity;
use crate::model::bounds::most_expansion;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, sum, value_of};
use crate::model::row_label::{RowKind, row_kind};
use crate::program::ColumnId;

pub const EXPANSION_LIMIT: RowKind = row_kind("room", "expansion_limit");

/// Each facility's column, which is `None` if it can't expand.
pub type Expansion = TiVec<FacilityId, Option<ColumnId>>;

pub fn declare(model: &mut ModelBuilder) -> Expansion {
    model.case.facilities.keys().map(|id| expand(model, id)).collect()
}

fn expand(model: &mut ModelBuilder, id: FacilityId) -> Option<ColumnId> {
    let case = model.case;
    let facility = &case.facilities[id];
    if !facility.expansion_limit.any(|limit| limit > 0.0) {
        return None;
    }
    let added = model.add_column(Activity::Expand(id), [model.open(id)]);
    model.charge(&[added], value_of(&facility.expansion_cost));
    let most = formula(move |situation| {
        let limit = facility.expansion_limit.during(situation.when);
        situation.unless_failed(id, limit.min(most_expansion(facility, situation)))
    });
    model.bound(&[added], most.clone());

    // Only what is built expands, and up to its limit.
    model.add_row(EXPANSION_LIMIT.of(id), sum(&[added]), AtMost(most * model.open(id)));
    Some(added)
}
