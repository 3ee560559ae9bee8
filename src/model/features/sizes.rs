//! What processing costs. Where that differs by size, the throughput is shared out among the sizes.

use super::capacity::{counted_products, describe_capacity, is_weightless};
use crate::case::{FacilityId, ProductId, SizeId};
use crate::model::activity::Activity;
use crate::model::bounds::most_load;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::{AtMost, Equals};
use crate::model::expression::{Sum, formula, of_product, sum};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, row_kind};
use crate::program::ColumnId;
use crate::two_stage::RowRole;

const SHARES: RowKind = row_kind("shares", "throughput_by_size").with_role(RowRole::Balance);
const SIZE_CAPACITY: RowKind = row_kind("sized", "capacity_of_size").with_role(RowRole::Implied);
const ONLY_IF_CHOSEN: RowKind = row_kind("sizegate", "only_at_size").with_role(RowRole::Implied);

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (id, facility) in case.facilities.iter_enumerated() {
        let sizes = &case.sizes.raw[facility.size_range.clone()];
        let unit_cost = &sizes[0].unit_cost;
        if sizes[1..].iter().all(|size| size.unit_cost.is_same_as(unit_cost)) {
            for product in counted_products(case, facility) {
                model.charge(flows.entering(id, product), of_product(unit_cost, product));
            }
        } else {
            share_out(model, id, flows);
        }
    }
}

/// The sizes together handle all of a facility's throughput.
fn share_out(model: &mut ModelBuilder, id: FacilityId, flows: &Flows) {
    let case = model.case;
    let facility = &case.facilities[id];
    let products: Vec<ProductId> = counted_products(case, facility)
        .filter(|&product| !flows.entering(id, product).is_empty())
        .collect();
    let by_size: Vec<Vec<ColumnId>> = facility.sizes().map(|size| handle_at(model, size, &products)).collect();
    for (index, &product) in products.iter().enumerate() {
        let handled = sum(by_size.iter().map(|columns| &columns[index]));
        let throughput = sum(flows.entering(id, product));
        model.add_row(SHARES.of_product(id, product), handled - throughput, Equals(0.0));
    }
}

/// Adds a column for each product's throughput at one size, which handles nothing unless it is chosen.
fn handle_at(model: &mut ModelBuilder, size: SizeId, products: &[ProductId]) -> Vec<ColumnId> {
    let case = model.case;
    let id = case.sizes[size].facility;
    let facility = &case.facilities[id];
    let mut columns = Vec::new();
    let mut load = Sum::default();
    let mut weightless = Vec::new();
    for &product in products {
        let handled = model.add_column(Activity::Handle(size, product), [model.at_size(size)]);
        model.charge(&[handled], of_product(&case.sizes[size].unit_cost, product));
        model.bound(&[handled], formula(move |situation| situation.reach[product]));
        columns.push(handled);
        load.terms.push((handled, of_product(&facility.usage, product)));
        if is_weightless(facility, product) {
            weightless.push(handled);
        }
    }

    let room = formula(move |situation| case.room(size, situation.when).min(most_load(facility, situation)));
    let label = SIZE_CAPACITY
        .of(size)
        .limiting(move |situation, design| describe_capacity(case, id, situation, design));
    model.add_row(label, load, AtMost(room * model.at_size(size)));

    let most = formula(|situation| situation.total_reach());
    model.add_row(
        ONLY_IF_CHOSEN.of(size),
        sum(&weightless),
        AtMost(most * model.at_size(size)),
    );
    columns
}
