//! How much of a facility's throughput fits. That is what enters or is made, other than its components.

use super::expansion::Expansion;
use crate::case::{Case, Facility, FacilityId, NetworkDesign, ProductId, SizeId, Standing};
use crate::model::bounds::most_load;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{Limit, Sum, formula, of_product, sum};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, describe_if_finite, row_kind};
use crate::model::situation::Situation;
use crate::two_stage::RowRole;

pub const CAPACITY: RowKind = row_kind("capacity", "capacity").with_role(RowRole::Capacity);
pub const PRODUCT_CAPACITY: RowKind = row_kind("fits", "product_capacity");
const ONLY_IF_BUILT: RowKind = row_kind("gate", "only_if_built");

/// The products that count as a facility's throughput.
pub fn counted_products(case: &Case, facility: &Facility) -> impl Iterator<Item = ProductId> {
    case.products.keys().filter(|&product| !facility.uses_up(product))
}

/// Whether a product ever takes no capacity, so that the capacity's row alone doesn't keep it out.
pub fn is_weightless(facility: &Facility, product: ProductId) -> bool {
    facility.uses_up(product) || of_product(&facility.usage, product).ever(|usage| usage == 0.0)
}

/// The throughput, weighted by `usage`.
pub fn load<'a>(case: &'a Case, id: FacilityId, flows: &Flows) -> Sum<'a> {
    let facility = &case.facilities[id];
    counted_products(case, facility)
        .map(|product| of_product(&facility.usage, product).times(flows.entering(id, product)))
        .sum()
}

pub fn declare(model: &mut ModelBuilder, flows: &Flows, expansion: &Expansion) {
    let case = model.case;
    for (id, facility) in case.facilities.iter_enumerated() {
        limit_load(model, id, flows, expansion);
        keep_out_unless_built(model, id, flows);
        for product in counted_products(case, facility) {
            if of_product(&facility.product_capacity, product).ever(f64::is_finite) {
                limit_product(model, id, product, flows);
            }
        }
    }
}

/// Throughput must fit what was built, plus any expansion.
fn limit_load(model: &mut ModelBuilder, id: FacilityId, flows: &Flows, expansion: &Expansion) {
    let case = model.case;
    let facility = &case.facilities[id];
    let capacity_of = |size: SizeId| {
        let capacity = &case.sizes[size].capacity;
        formula(move |situation| {
            let useful = capacity.during(situation.when).min(most_load(facility, situation));
            situation.unless_failed(id, useful)
        })
    };
    let built: Limit = facility
        .sizes()
        .map(|size| capacity_of(size) * model.at_size(size))
        .sum();
    let label = CAPACITY
        .of(id)
        .limiting(move |situation, design| describe_capacity(case, id, situation, design));
    model.add_row(label, load(case, id, flows) - sum(&expansion[id]), AtMost(built));
}

/// Even a product that takes no capacity can't pass a facility that isn't built.
fn keep_out_unless_built(model: &mut ModelBuilder, id: FacilityId, flows: &Flows) {
    let case = model.case;
    let weightless = case
        .products
        .keys()
        .filter(|&product| is_weightless(&case.facilities[id], product));
    let entering = sum(weightless.flat_map(|product| flows.entering(id, product)));
    let most = formula(move |situation| situation.unless_failed(id, situation.total_reach()));
    let label = ONLY_IF_BUILT
        .of(id)
        .limiting(move |situation, design| why_idle(case, id, situation, design));
    model.add_row(label, entering, AtMost(most * model.open(id)));
}

/// A product's throughput fits its own limit.
fn limit_product(model: &mut ModelBuilder, id: FacilityId, product: ProductId, flows: &Flows) {
    let case = model.case;
    let facility = &case.facilities[id];
    let limit = move |situation: &Situation| facility.product_capacity.at(product, situation.when);
    let most = formula(move |situation| situation.unless_failed(id, limit(situation).min(situation.reach[product])));
    let label = PRODUCT_CAPACITY
        .of_product(id, product)
        .limiting(move |situation, design| {
            let what = format!("the capacity for {} at {}", case.product_name(product), facility.name);
            why_idle(case, id, situation, design).or_else(|| describe_if_finite(&what, limit(situation)))
        });
    model.add_row(label, sum(flows.entering(id, product)), AtMost(most * model.open(id)));
}

/// Why a facility does nothing, if that is so.
pub fn why_idle(case: &Case, id: FacilityId, situation: &Situation, design: &NetworkDesign) -> Option<String> {
    let facility = &case.facilities[id];
    let name = &facility.name;
    if design.size_of(case, id).is_some() {
        situation.has_failed(id).then(|| format!("the failure of {name}"))
    } else if facility.standing == Standing::Closed || facility.is_existing {
        Some(format!("{name}, which is closed"))
    } else {
        Some(format!("{name}, which is not built"))
    }
}

/// What limits a facility's throughput, if anything.
pub fn describe_capacity(case: &Case, id: FacilityId, situation: &Situation, design: &NetworkDesign) -> Option<String> {
    if let Some(reason) = why_idle(case, id, situation, design) {
        return Some(reason);
    }
    let size = design.size_of(case, id)?;
    let what = format!("the capacity of {}", case.size_name(size));
    describe_if_finite(&what, case.room(size, situation.when))
}
