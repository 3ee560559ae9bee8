//! Emissions: their price, and their limit on each scenario's total over all periods.

use super::capacity::counted_products;
use crate::case::{Case, Subject, When};
use crate::model::builder::ModelBuilder;
use crate::model::decisions::chosen;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{Limit, Number, Sum, derived, of_product, value_of};
use crate::model::flows::Flows;
use crate::model::magnitudes::{median_positive, typical_quantity};
use crate::model::row_label::{RowKind, row_kind};
use crate::program::power_of_two_below;

const EMISSIONS_LIMIT: RowKind = RowKind {
    spans_periods: true,
    ..row_kind("carbon", "emissions_limit")
};

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    if case.carbon_price == 0.0 && case.emissions_limit.is_none() {
        return;
    }
    let emitted = emitted(case, flows);
    if case.carbon_price > 0.0 {
        for (column, rate) in &emitted.terms {
            model.charge(&[*column], rate.clone() * case.carbon_price);
        }
        for (id, size) in case.sizes.iter_enumerated() {
            model.charge_decision(chosen(id), |period| {
                size.fixed_emissions.in_period(period) * case.carbon_price
            });
        }
    }
    if let Some(limit) = case.emissions_limit {
        add_limit(model, emitted, limit);
    }
}

/// What is bought, carried, made and handled, each times what a unit of it emits.
fn emitted<'a>(case: &'a Case, flows: &Flows) -> Sum<'a> {
    let mut total = Sum::default();
    for (id, supplier) in case.suppliers.iter_enumerated() {
        for product in case.products.keys() {
            total = total + of_product(&supplier.emissions, product).times(flows.leaving(id, product));
        }
    }
    for (id, lane) in case.lanes.iter_enumerated() {
        let parameters = [&lane.emissions, &lane.emissions_per_distance];
        for &(product, flow) in flows.by_product_on(id) {
            let rate = derived(parameters, move |when| lane.emitted(product, when));
            total.terms.push((flow, rate));
        }
    }
    for &(process, made) in &flows.made {
        total.terms.push((made, value_of(&case.processes[process].emissions)));
    }
    for (id, facility) in case.facilities.iter_enumerated() {
        for product in counted_products(case, facility) {
            total = total + of_product(&facility.emissions, product).times(flows.entering(id, product));
        }
    }
    total.terms.retain(|(_, rate)| rate.ever(|rate| rate > 0.0));
    total
}

/// What a unit of goods typically emits; `None` if nothing emits.
fn typical_rate(case: &Case) -> Option<f64> {
    let of_lanes = case.lanes.iter().flat_map(|lane| {
        let products = case.products.keys();
        products.map(|product| lane.emitted(product, When::default()))
    });
    let of_sites = case
        .parameters()
        .filter(|(subject, column, _)| column.name == "emissions" && !matches!(subject, Subject::Lane(_)))
        .filter_map(|(_, _, values)| values.greatest());
    if let Some(rate) = median_positive(of_lanes.chain(of_sites)) {
        return Some(rate);
    }
    let fixed = median_positive(case.sizes.iter().filter_map(|size| size.fixed_emissions.greatest()))?;
    Some(fixed / typical_quantity(case))
}

/// Operation emits at most what the open facilities leave of the limit.
fn add_limit<'a>(model: &mut ModelBuilder<'a>, emitted: Sum<'a>, limit: f64) {
    let case = model.case;
    // The row is divided by this, so that grams or megatonnes look to a solver like any other quantity.
    let unit = power_of_two_below(typical_rate(case).unwrap_or(1.0));
    let terms = emitted
        .terms
        .into_iter()
        .map(|(column, rate)| (column, rate * unit.recip()));
    let sizes = case.sizes.iter_enumerated();
    let fixed = sizes.map(|(id, size)| (chosen(id), value_of(&size.fixed_emissions) * -unit.recip()));
    let left_over = Limit {
        constant: Number::Constant(limit / unit),
        decisions: fixed.collect(),
    };
    let label = EMISSIONS_LIMIT
        .of(Subject::Network)
        .elastic(move |_, lacking| {
            let excess = (-lacking * unit) as f32;
            format!("emissions exceed their limit of {limit} by {excess}")
        })
        .limiting(move |_, _| Some(format!("the emissions limit ({limit})")));
    model.add_row(label, Sum { terms: terms.collect() }, AtMost(left_over));
}
