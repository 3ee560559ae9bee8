//! What suppliers can ship, and at what price. One that has failed ships nothing.

use std::collections::HashSet;

use super::lanes::Flows;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, of_product, sum};
use crate::model::row_label::RowKind;
use crate::model::situation::Situation;

pub const SUPPLY: RowKind = RowKind { prefix: "supply", legend: "supply" };

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    let ever_failed: HashSet<_> = case.scenarios.iter().flat_map(|scenario| &scenario.failed).collect();
    for (id, supplier) in case.suppliers.iter_enumerated() {
        let has_failed = move |at: &Situation| at.scenario.failed.contains(&id);
        for product in case.products.keys() {
            let (shipped, supply) = (flows.leaving(id, product), of_product(&supplier.supply, product));
            model.charge(shipped, of_product(&supplier.unit_cost, product));
            if !ever_failed.contains(&id) && !supply.ever(f64::is_finite) {
                continue;
            }
            model.bound(shipped, supply);

            let supply = move |at: &Situation| supplier.supply.at(product, at.economy);
            let label = SUPPLY.of_product(id, product).limiting(move |at, _| match has_failed(at) {
                true => Some(format!("the failure of {}", supplier.name)),
                false => (supply(at).is_finite())
                    .then(|| format!("the supply{} at {} ({})", case.of_product(product), supplier.name, supply(at))),
            });
            let available = formula(move |at| if has_failed(at) { 0.0 } else { supply(at).min(at.reach[product]) });
            // A supplier ships at most what it has.
            model.add_row(label, sum(shipped), AtMost(available));
        }
    }
}
