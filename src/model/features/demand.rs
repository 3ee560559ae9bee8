//! What customers want, and pay. With a shortage cost they may get less, and without one they must get it all.

use std::collections::BTreeSet;

use super::routing::{shortage_cost, splits_demand};
use crate::case::{Case, CustomerId, ProductId, When};
use crate::model::activity::Activity;
use crate::model::bounds::most_delivery;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::{AtLeast, AtMost, Equals};
use crate::model::expression::{Number, formula, of_product, sum};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, describe_if_finite, row_kind};
use crate::two_stage::RowRole;

pub const DEMAND: RowKind = row_kind("demand", "demand").with_role(RowRole::Demand);
const MAX_DEMAND: RowKind = row_kind("takes", "max_demand");

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    let caps_deliveries = case.caps_deliveries();
    for (id, customer) in case.customers.iter_enumerated() {
        for product in case.products.keys() {
            let delivered = flows.entering(id, product);
            model.bound(
                delivered,
                formula(move |situation| most_delivery(customer, product, situation)),
            );
            if customer.price.any(|price| price != 0.0) {
                model.charge(delivered, of_product(&customer.price, product) * -1.0);
            }
            if !splits_demand(case, id, product) {
                meet_demand(model, id, product, flows, caps_deliveries);
            }
            if customer.takes_extra(product) {
                limit_deliveries(model, id, product, flows);
            }
        }
    }
    if caps_deliveries {
        allow_overpaying(model);
    }
}

/// Deliveries plus shortfall cover the demand, and are no more than it if the case caps deliveries and the
/// customer takes no more.
fn meet_demand(model: &mut ModelBuilder, id: CustomerId, product: ProductId, flows: &Flows, caps_deliveries: bool) {
    let case = model.case;
    let customer = &case.customers[id];
    let demand = of_product(&customer.demand, product);
    let penalty = shortage_cost(case, id, product);
    let is_wanted = demand.ever(|demand| demand > 0.0);

    let mut shortfall = None;
    if penalty.ever(f64::is_finite) && (is_wanted || !caps_deliveries) {
        let column = model.add_column(Activity::Short(id, product), []);
        model.charge(&[column], penalty.clone());
        model.bound(&[column], demand.clone());
        if !caps_deliveries {
            model.allow_waste(column, penalty.clone());
        }
        shortfall = Some(column);
    }
    if !is_wanted {
        return;
    }

    let mut label = DEMAND.of_product(id, product);
    let is_ever_hard = penalty.ever(f64::is_nan);
    if is_ever_hard {
        label = label.elastic(move |situation, lacking| describe_miss(case, id, product, situation.when, lacking));
    }
    let covered = if caps_deliveries && !customer.takes_extra(product) {
        Equals(demand)
    } else {
        AtLeast(demand)
    };
    model.add_row(label, sum(flows.entering(id, product)) + sum(&shortfall), covered);
}

/// A customer that may take more than its demand gets no more than it takes.
fn limit_deliveries(model: &mut ModelBuilder, id: CustomerId, product: ProductId, flows: &Flows) {
    let case = model.case;
    let customer = &case.customers[id];
    if !of_product(&customer.max_demand, product).ever(f64::is_finite) {
        return;
    }
    let most = formula(move |situation| most_delivery(customer, product, situation));
    let label = MAX_DEMAND.of_product(id, product).limiting(move |situation, _| {
        let what = format!("the most{} that {} takes", case.of_product(product), customer.name);
        describe_if_finite(&what, customer.takes(product, situation.when))
    });
    model.add_row(label, sum(flows.entering(id, product)), AtMost(most));
}

/// Says that a customer gets `lacking` too little, or too much if that is below 0.
fn describe_miss(case: &Case, id: CustomerId, product: ProductId, when: When, lacking: f64) -> String {
    let name = &case.customers[id].name;
    let of_product = case.of_product(product);
    let demand = case.customers[id].demand.at(product, when);
    if lacking > 0.0 {
        format!("{name} lacks {lacking}{of_product} out of {demand}")
    } else {
        let surplus = -lacking;
        format!("{name} would get {surplus}{of_product} more than the {demand} that it wants")
    }
}

/// The demand with the highest shortage cost above 0. Of several that tie, it is the last.
fn dearest_shortage(case: &Case, when: When) -> Option<(CustomerId, ProductId)> {
    let mut dearest = None;
    let mut highest = 0.0;
    for (id, customer) in case.customers.iter_enumerated() {
        for product in case.products.keys() {
            let cost = customer.shortage_cost.stated(product, when).unwrap_or(0.0);
            if cost > 0.0 && cost >= highest {
                dearest = Some((id, product));
                highest = cost;
            }
        }
    }
    dearest
}

/// The paper's model may pay for a shortfall that doesn't exist. Where the demand's row is an equation, that takes a
/// column of its own. One for the dearest shortage of each period and economy is enough.
fn allow_overpaying(model: &mut ModelBuilder) {
    let case = model.case;
    let dearest: BTreeSet<_> = case.whens().filter_map(|when| dearest_shortage(case, when)).collect();
    for (id, product) in dearest {
        let paid = model.add_column(Activity::Overpay(id, product), []);
        let penalty = of_product(&case.customers[id].shortage_cost, product);
        model.charge(&[paid], penalty.clone());
        model.bound(&[paid], Number::Constant(0.0));
        model.allow_waste(paid, penalty);
    }
}
