//! Emissions: their price, and their limit on each scenario's total over all periods.

use super::capacity::counted;
use super::lanes::Flows;
use super::opening::chosen;
use crate::case::{Case, Subject};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{Limit, Number, Sum, derived, of_product, value_of};
use crate::model::magnitudes::{median_positive, typical_quantity};
use crate::model::row_label::{RowKind, row_kind};
use crate::program::power_of_two_below;

const EMISSIONS_LIMIT: RowKind = RowKind {
    spans_periods: true,
    ..row_kind("carbon", "emissions_limit")
};

/// What is bought, carried, made and handled, each times what a unit of it emits.
fn emitted<'a>(case: &'a Case, flows: &Flows) -> Sum<'a> {
    let mut total = Sum::default();
    for (id, supplier) in case.suppliers.iter_enumerated() {
        let bought = |product| of_product(&supplier.emissions, product).times(flows.leaving(id, product));
        total = total + case.products.keys().map(bought).sum();
    }
    for (id, lane) in case.lanes.iter_enumerated() {
        let rate = |product| {
            derived([&lane.emissions, &lane.emissions_per_distance], move |at| {
                lane.emitted(product, at)
            })
        };
        total.0.extend(
            flows
                .by_product_on(id)
                .iter()
                .map(|&(product, flow)| (flow, rate(product))),
        );
    }
    total.0.extend(
        flows
            .made
            .iter()
            .map(|&(process, made)| (made, value_of(&case.processes[process].emissions))),
    );
    for (id, facility) in case.facilities.iter_enumerated() {
        let handled = |product| of_product(&facility.emissions, product).times(flows.entering(id, product));
        total = total + counted(case, facility).map(handled).sum();
    }
    total.0.retain(|(_, rate)| rate.ever(|rate| rate > 0.0));
    total
}

/// What the row is divided by. Grams or megatonnes then look to a solver like any other quantity.
fn unit(case: &Case) -> f64 {
    let lanes = case
        .lanes
        .iter()
        .flat_map(|lane| case.products.keys().map(|it| lane.emitted(it, Default::default())));
    let sites = case
        .parameters()
        .filter(|(subject, column, _)| column.name == "emissions" && !matches!(subject, Subject::Lane(_)));
    let rates = lanes.chain(sites.filter_map(|(.., value)| value.greatest()));
    let rate = median_positive(rates);
    let fixed = || median_positive(case.sizes.iter().filter_map(|it| it.fixed_emissions.greatest()));
    power_of_two_below(rate.or_else(|| Some(fixed()? / typical_quantity(case))).unwrap_or(1.0))
}

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    if case.carbon_price == 0.0 && case.emissions_limit.is_none() {
        return;
    }
    let emitted = emitted(case, flows);
    let fixed = || {
        case.sizes
            .iter_enumerated()
            .map(|(id, size)| (chosen(id), &size.fixed_emissions))
    };
    if case.carbon_price > 0.0 {
        emitted
            .0
            .iter()
            .for_each(|(column, rate)| model.charge(&[*column], rate.clone() * case.carbon_price));
        for (decision, emissions) in fixed() {
            model.charge_decision(decision, |period| emissions.in_period(period) * case.carbon_price);
        }
    }
    if let Some(limit) = case.emissions_limit {
        let unit = unit(case);
        let emitted = Sum(emitted
            .0
            .into_iter()
            .map(|(column, rate)| (column, rate * unit.recip()))
            .collect());
        let spent = fixed().map(|(decision, emissions)| (decision, value_of(emissions) * -unit.recip()));
        let label = (EMISSIONS_LIMIT.of(Subject::Network))
            .elastic(move |_, lacking| {
                format!(
                    "emissions exceed their limit of {limit} by {}",
                    (-lacking * unit) as f32
                )
            })
            .limiting(move |_, _| Some(format!("the emissions limit ({limit})")));
        // Operation emits at most what the open facilities leave of the limit.
        model.add_row(
            label,
            emitted,
            AtMost(Limit {
                constant: Number::Constant(limit / unit),
                ..spent.collect()
            }),
        );
    }
}
