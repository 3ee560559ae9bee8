//! What suppliers can ship, and at what price. One that has failed, or lacks its contract, ships nothing.

use super::lanes::Flows;
use crate::case::{Case, Choice, NetworkDesign, Standing, SupplierId};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, of_product, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::model::situation::Situation;

pub const SUPPLY: RowKind = row_kind("supply", "supply");
const TOTAL_SUPPLY: RowKind = row_kind("totalsupply", "total_supply");

/// Why a supplier ships nothing, if that is so.
fn idle(case: &Case, id: SupplierId, at: &Situation, design: &NetworkDesign) -> Option<String> {
    let supplier = &case.suppliers[id];
    if at.has_failed(id) {
        return Some(format!("the failure of {}", supplier.name));
    }
    let state = if supplier.standing == Standing::Closed {
        "is closed"
    } else {
        "isn't contracted"
    };
    (supplier.needs_contract() && !design.has(Choice::ContractSupplier(id)))
        .then(|| format!("{}, which {state}", supplier.name))
}

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (id, supplier) in case.suppliers.iter_enumerated() {
        let contract = model.decision(Choice::ContractSupplier(id));
        if let Some(contract) = contract {
            model.charge_decision(contract, |period| supplier.fixed_cost.in_period(period));
            model.fix_decision(contract, supplier.standing.forced_contract());
        }
        for product in case.products.keys() {
            let shipped = flows.leaving(id, product);
            let supply = of_product(&supplier.supply, product);
            model.charge(shipped, of_product(&supplier.unit_cost, product));
            if !case.can_fail(id) && contract.is_none() && !supply.ever(f64::is_finite) {
                continue;
            }
            model.bound(shipped, supply);

            let supply = move |at: &Situation| supplier.supply.at(product, at.when);
            let label = SUPPLY.of_product(id, product).limiting(move |at, design| {
                let spent = || {
                    format!(
                        "the supply{} at {} ({})",
                        case.of_product(product),
                        supplier.name,
                        supply(at)
                    )
                };
                // That a supplier doesn't sell what is made elsewhere explains nothing.
                let is_beside_the_point = supply(at) == 0.0 && case.processes.iter().any(|it| it.product == product);
                idle(case, id, at, design).or_else(|| (supply(at).is_finite() && !is_beside_the_point).then(spent))
            });
            let available = formula(move |at| at.unless_failed(id, supply(at).min(at.reach[product])));
            // A supplier ships at most what it has.
            model.add_row(label, sum(shipped), AtMost(available * contract));
        }
        if supplier.total_supply.any(f64::is_finite) {
            let total = move |at: &Situation| supplier.total_supply.during(at.when);
            let label = TOTAL_SUPPLY.of(id).limiting(move |at, design| {
                let spent = || format!("the total supply at {} ({})", supplier.name, total(at));
                idle(case, id, at, design).or_else(|| total(at).is_finite().then(spent))
            });
            let shipped = sum(case.products.keys().flat_map(|product| flows.leaving(id, product)));
            // And at most its total, over all products.
            model.add_row(
                label,
                shipped,
                AtMost(formula(move |at| total(at).min(at.total_reach())) * contract),
            );
        }
    }
}
