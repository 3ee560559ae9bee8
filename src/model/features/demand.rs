//! What customers want, and pay. With a shortage cost they may get less, and without one they must get it all.

use std::collections::BTreeSet;

use super::lanes::Flows;
use crate::case::{Case, CustomerId, ProductId};
use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::{AtLeast, Equals};
use crate::model::expression::{Number, formula, of_product, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::two_stage::RowRole;

pub const DEMAND: RowKind = row_kind("demand", "demand").with_role(RowRole::Demand);

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    let caps_deliveries = model.case.caps_deliveries();
    for (id, customer) in case.customers.iter_enumerated() {
        for product in case.products.keys() {
            let demand = of_product(&customer.demand, product);
            let penalty = of_product(&customer.shortage_cost, product);
            let delivered = flows.entering(id, product);
            model.bound(delivered, formula(move |at| at.most_delivery(customer, product)));
            if customer.price.is_ever_positive() {
                model.charge(delivered, of_product(&customer.price, product) * -1.0);
            }

            let is_wanted = demand.ever(|demand| demand > 0.0);
            let can_fall_short = penalty.ever(f64::is_finite) && (is_wanted || !caps_deliveries);
            let shortfall = can_fall_short.then(|| model.add_column(Activity::Short(id, product), []));
            if let Some(shortfall) = shortfall {
                model.charge(&[shortfall], penalty.clone());
                model.bound(&[shortfall], demand.clone());
                if !caps_deliveries {
                    model.allow_waste(shortfall, penalty.clone());
                }
            }

            let mut label = DEMAND.of_product(id, product);
            if penalty.ever(f64::is_nan) {
                label = label.elastic(move |at, lacking| {
                    let of = case.of_product(product);
                    let demand = customer.demand.at(product, at.when);
                    match lacking > 0.0 {
                        true => format!("{} lacks {lacking}{of} out of {demand}", customer.name),
                        false => {
                            format!(
                                "{} would get {}{of} more than the {demand} that it wants",
                                customer.name, -lacking
                            )
                        }
                    }
                });
            }
            if is_wanted {
                let covered = if caps_deliveries {
                    Equals(demand)
                } else {
                    AtLeast(demand)
                };
                // Deliveries plus shortfall cover the demand.
                model.add_row(label, sum(delivered) + sum(&shortfall), covered);
            }
        }
    }
    if caps_deliveries {
        allow_overpaying(model);
    }
}

/// The highest shortage cost above 0 in each period of each economy.
fn highest_penalties(case: &Case) -> BTreeSet<(CustomerId, ProductId)> {
    let highest = |when| {
        let all = case
            .customers
            .keys()
            .flat_map(|id| case.products.keys().map(move |product| (id, product)));
        let stated = all.filter_map(|key| Some((key, case.customers[key.0].shortage_cost.stated(key.1, when)?)));
        stated
            .filter(|(_, cost)| *cost > 0.0)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(key, _)| key)
    };
    case.whens().filter_map(highest).collect()
}

/// The paper's model may pay for a shortfall that doesn't exist. Beside an equation, that takes a column of its own.
fn allow_overpaying(model: &mut ModelBuilder) {
    let case = model.case;
    for (id, product) in highest_penalties(case) {
        let paid = model.add_column(Activity::Overpay(id, product), []);
        let penalty = of_product(&case.customers[id].shortage_cost, product);
        model.charge(&[paid], penalty.clone());
        model.bound(&[paid], Number::Constant(0.0));
        model.allow_waste(paid, penalty);
    }
}
