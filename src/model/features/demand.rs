//! What customers want. With a shortage cost they may get less, and without one they must get it all.

use super::lanes::Flows;
use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtLeast;
use crate::model::expression::{formula, of_product, sum};
use crate::model::row_label::RowKind;

pub const DEMAND: RowKind = RowKind { prefix: "demand", legend: "demand" };

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    let reach: Vec<_> = case.products.keys().map(|product| formula(move |at| at.reach[product])).collect();
    for (id, customer) in case.customers.iter_enumerated() {
        for (product, reach) in case.products.keys().zip(&reach) {
            let (demand, penalty) =
                (of_product(&customer.demand, product), of_product(&customer.shortage_cost, product));
            let delivered = flows.entering(id, product);
            model.bound_without_waste(delivered, demand.clone());

            let shortfall = penalty.ever(f64::is_finite).then(|| model.add_column(Activity::Short(id, product), []));
            if let Some(shortfall) = shortfall {
                model.charge(&[shortfall], penalty.clone());
                model.bound(&[shortfall], reach.clone());
                model.bound_without_waste(&[shortfall], demand.clone());
                // The paper's model may pay for a shortfall that doesn't exist.
                model.allow_waste(shortfall, penalty.clone());
            }

            let mut label = DEMAND.of_product(id, product);
            if penalty.ever(f64::is_nan) {
                label = label.elastic(move |at, lacking| {
                    let (of, demand) = (case.of_product(product), customer.demand.at(product, at.economy));
                    format!("{} lacks {lacking}{of} out of {demand}", customer.name)
                });
            }
            if demand.ever(|demand| demand > 0.0) {
                // Deliveries plus shortfall are at least the demand.
                model.add_row(label, sum(delivered) + sum(&shortfall), AtLeast(demand));
            }
        }
    }
}
