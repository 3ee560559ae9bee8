//! What processing costs. Where that differs by size, the throughput is shared out among the sizes.

use super::capacity::{counted, is_weightless, limit_of};
use super::lanes::Flows;
use super::opening::chosen;
use crate::case::FacilityId;
use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::{AtMost, Equals};
use crate::model::expression::{Sum, formula, of_product, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::two_stage::RowRole;

const SHARES: RowKind = row_kind("shares", "throughput_by_size").with_role(RowRole::Balance);
const SIZE_CAPACITY: RowKind = row_kind("sized", "capacity_of_size").with_role(RowRole::Implied);
const ONLY_IF_CHOSEN: RowKind = row_kind("sizegate", "only_at_size").with_role(RowRole::Implied);

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (id, facility) in case.facilities.iter_enumerated() {
        let sizes = &case.sizes.raw[facility.size_range.clone()];
        if sizes[1..]
            .iter()
            .all(|size| size.unit_cost.is_same_as(&sizes[0].unit_cost))
        {
            for product in counted(case, facility) {
                model.charge(flows.entering(id, product), of_product(&sizes[0].unit_cost, product));
            }
        } else {
            share_out(model, id, flows);
        }
    }
}

fn share_out(model: &mut ModelBuilder, id: FacilityId, flows: &Flows) {
    let case = model.case;
    let facility = &model.case.facilities[id];
    let products: Vec<_> = counted(case, facility)
        .filter(|&product| !flows.entering(id, product).is_empty())
        .collect();
    let mut shares = vec![Vec::new(); products.len()];
    for size in facility.sizes() {
        let mut load = Sum::default();
        let mut weightless = Vec::new();
        for (&product, shares) in products.iter().zip(&mut shares) {
            let handled = model.add_column(Activity::Handle(size, product), [chosen(size).into()]);
            model.charge(&[handled], of_product(&case.sizes[size].unit_cost, product));
            model.bound(&[handled], formula(move |at| at.reach[product]));
            load = load + of_product(&facility.usage, product).times(&[handled]);
            weightless.extend(is_weightless(facility, product).then_some(handled));
            shares.push(handled);
        }
        let room = formula(move |at| case.room(size, at.when).min(at.most_load(facility)));
        // Only the size that is chosen handles anything.
        model.add_row(
            SIZE_CAPACITY
                .of(size)
                .limiting(move |at, design| limit_of(case, id, at, design)),
            load,
            AtMost(room * chosen(size)),
        );
        model.add_row(
            ONLY_IF_CHOSEN.of(size),
            sum(&weightless),
            AtMost(formula(|at| at.total_reach()) * chosen(size)),
        );
    }
    for (&product, shares) in products.iter().zip(&shares) {
        // The sizes handle all of the throughput.
        model.add_row(
            SHARES.of_product(id, product),
            sum(shares) - sum(flows.entering(id, product)),
            Equals(0.0),
        );
    }
}
