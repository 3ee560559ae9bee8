//! Capacity that is added once the scenario is known.

use typed_index_collections::TiVec;

use super::opening::open;
use crate::case::{Facility, FacilityId};
use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, sum, value_of};
use crate::model::row_label::{RowKind, row_kind};
use crate::model::situation::Situation;
use crate::program::ColumnId;

pub const EXPANSION_LIMIT: RowKind = row_kind("room", "expansion_limit");

/// `None` for a facility that can't expand.
pub type Expansion = TiVec<FacilityId, Option<ColumnId>>;

/// Expansion beyond the most load serves only to waste money, and never more than all that is worth spending.
pub fn most_expansion(facility: &Facility, at: &Situation) -> f64 {
    let cost = facility.expansion_cost.during(at.when);
    at.most_load(facility)
        .max(if cost > 0.0 { at.spendable / cost } else { 0.0 })
}

pub fn declare<'a>(model: &mut ModelBuilder<'a>) -> Expansion {
    let case = model.case;
    let expand = |(id, facility): (FacilityId, &'a Facility)| {
        facility.expansion_limit.any(|limit| limit > 0.0).then(|| {
            let added = model.add_column(Activity::Expand(id), [open(case, id)]);
            model.charge(&[added], value_of(&facility.expansion_cost));
            let limit = formula(move |at| {
                at.unless_failed(
                    id,
                    facility
                        .expansion_limit
                        .during(at.when)
                        .min(most_expansion(facility, at)),
                )
            });
            model.bound(&[added], limit.clone());

            // Only what is built expands, and up to its limit.
            model.add_row(EXPANSION_LIMIT.of(id), sum(&[added]), AtMost(limit * open(case, id)));
            added
        })
    };
    case.facilities.iter_enumerated().map(expand).collect()
}
