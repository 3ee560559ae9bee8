//! How much of a facility's throughput fits. That is what enters or is made, other than its components.

use super::expansion::Expansion;
use super::lanes::Flows;
use super::opening::{chosen, open};
use crate::case::{Case, Facility, FacilityId, NetworkDesign, ProductId, Standing};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{Limit, Sum, formula, of_product, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::model::situation::Situation;
use crate::two_stage::RowRole;

pub const CAPACITY: RowKind = row_kind("capacity", "capacity").with_role(RowRole::Capacity);
pub const PRODUCT_CAPACITY: RowKind = row_kind("fits", "product_capacity");
const ONLY_IF_BUILT: RowKind = row_kind("gate", "only_if_built");

/// The products that count as a facility's throughput.
pub fn counted<'a>(case: &'a Case, facility: &'a Facility) -> impl Iterator<Item = ProductId> + Clone + 'a {
    (0..case.products.len())
        .map(ProductId)
        .filter(|&product| !facility.uses_up(product))
}

/// Whether the capacity's row alone doesn't keep a product out.
pub fn is_weightless(facility: &Facility, product: ProductId) -> bool {
    facility.uses_up(product) || of_product(&facility.usage, product).ever(|usage| usage == 0.0)
}

/// The throughput, weighted by `usage`.
pub fn load<'a>(case: &'a Case, id: FacilityId, flows: &Flows) -> Sum<'a> {
    let facility = &case.facilities[id];
    counted(case, facility)
        .map(|product| of_product(&facility.usage, product).times(flows.entering(id, product)))
        .sum()
}

pub fn declare(model: &mut ModelBuilder, flows: &Flows, expansion: &Expansion) {
    let case = model.case;
    for (id, facility) in case.facilities.iter_enumerated() {
        let capacity = facility.sizes().map(|size| {
            let capacity = &case.sizes[size].capacity;
            (
                chosen(size),
                formula(move |at| at.unless_failed(id, capacity.during(at.when).min(at.most_load(facility)))),
            )
        });
        let label = CAPACITY
            .of(id)
            .limiting(move |at, design| limit_of(case, id, at, design));
        // Throughput must fit what was built, plus any expansion.
        model.add_row(
            label,
            load(case, id, flows) - sum(&expansion[id]),
            AtMost(Limit::from_iter(capacity)),
        );

        let weightless = case.products.keys().filter(|&product| is_weightless(facility, product));
        let label = ONLY_IF_BUILT
            .of(id)
            .limiting(move |at, design| idle(case, id, at, design));
        let most = formula(move |at| at.unless_failed(id, at.total_reach()));
        // Even a product that takes no capacity can't pass a facility that isn't built.
        model.add_row(
            label,
            sum(weightless.flat_map(|product| flows.entering(id, product))),
            AtMost(most * open(case, id)),
        );

        for product in
            counted(case, facility).filter(|&it| of_product(&facility.product_capacity, it).ever(f64::is_finite))
        {
            let limit = move |at: &Situation| facility.product_capacity.at(product, at.when);
            let label = PRODUCT_CAPACITY.of_product(id, product).limiting(move |at, design| {
                let full = || {
                    format!(
                        "the capacity for {} at {} ({})",
                        case.product_name(product),
                        facility.name,
                        limit(at)
                    )
                };
                idle(case, id, at, design).or_else(|| limit(at).is_finite().then(full))
            });
            let most = formula(move |at| at.unless_failed(id, limit(at).min(at.reach[product])));
            // Each product fits its own limit too.
            model.add_row(label, sum(flows.entering(id, product)), AtMost(most * open(case, id)));
        }
    }
}

/// Why a facility does nothing, if that is so.
pub fn idle(case: &Case, id: FacilityId, at: &Situation, design: &NetworkDesign) -> Option<String> {
    let facility = &case.facilities[id];
    let state = if facility.standing == Standing::Closed || facility.is_existing {
        "closed"
    } else {
        "not built"
    };
    match design.size_of(case, id) {
        None => Some(format!("{}, which is {state}", facility.name)),
        Some(_) => at.has_failed(id).then(|| format!("the failure of {}", facility.name)),
    }
}

/// What limits a facility's throughput, if anything.
pub fn limit_of(case: &Case, id: FacilityId, at: &Situation, design: &NetworkDesign) -> Option<String> {
    idle(case, id, at, design).or_else(|| {
        let size = design.size_of(case, id)?;
        let most = case.room(size, at.when);
        most.is_finite()
            .then(|| format!("the capacity of {} ({most})", case.size_name(size)))
    })
}
