//! What suppliers can ship, and at what price. One that has failed, or lacks its contract, ships nothing.

use crate::case::{Case, Choice, NetworkDesign, ProductId, Standing, SupplierId, When};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, of_product, sum};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, describe_if_finite, row_kind};
use crate::model::situation::Situation;

pub const SUPPLY: RowKind = row_kind("supply", "supply");
const TOTAL_SUPPLY: RowKind = row_kind("totalsupply", "total_supply");

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (id, supplier) in case.suppliers.iter_enumerated() {
        let contract = model.decision(Choice::ContractSupplier(id));
        if let Some(contract) = contract {
            model.charge_decision(contract, |period| supplier.fixed_cost.in_period(period));
            model.fix_decision(contract, supplier.standing.forced_contract());
        }
        let can_stop = contract.is_some() || case.can_fail(id);
        for product in case.products.keys() {
            model.charge(flows.leaving(id, product), of_product(&supplier.unit_cost, product));
            if can_stop || of_product(&supplier.supply, product).ever(f64::is_finite) {
                limit_product(model, id, product, contract, flows);
            }
        }
        if supplier.total_supply.any(f64::is_finite) {
            limit_total(model, id, contract, flows);
        }
    }
}

/// A supplier ships at most what it has of a product.
fn limit_product(
    model: &mut ModelBuilder,
    id: SupplierId,
    product: ProductId,
    contract: Option<DecisionId>,
    flows: &Flows,
) {
    let case = model.case;
    let supply = &case.suppliers[id].supply;
    let shipped = flows.leaving(id, product);
    model.bound(shipped, of_product(supply, product));

    let available = formula(move |situation| {
        situation.unless_failed(id, supply.at(product, situation.when).min(situation.reach[product]))
    });
    let label = SUPPLY.of_product(id, product).limiting(move |situation, design| {
        why_idle(case, id, situation, design).or_else(|| describe_supply(case, id, product, situation.when))
    });
    model.add_row(label, sum(shipped), AtMost(available * contract));
}

/// A supplier ships at most its total, over all products.
fn limit_total(model: &mut ModelBuilder, id: SupplierId, contract: Option<DecisionId>, flows: &Flows) {
    let case = model.case;
    let supplier = &case.suppliers[id];
    let total = move |situation: &Situation| supplier.total_supply.during(situation.when);
    let shipped = sum(case.products.keys().flat_map(|product| flows.leaving(id, product)));
    let available = formula(move |situation| total(situation).min(situation.total_reach()));
    let label = TOTAL_SUPPLY.of(id).limiting(move |situation, design| {
        let what = format!("the total supply at {}", supplier.name);
        why_idle(case, id, situation, design).or_else(|| describe_if_finite(&what, total(situation)))
    });
    model.add_row(label, shipped, AtMost(available * contract));
}

fn describe_supply(case: &Case, id: SupplierId, product: ProductId, when: When) -> Option<String> {
    let supplier = &case.suppliers[id];
    let supply = supplier.supply.at(product, when);
    // That a supplier doesn't sell what is made elsewhere explains nothing.
    if supply == 0.0 && case.processes.iter().any(|process| process.product == product) {
        return None;
    }
    let what = format!("the supply{} at {}", case.of_product(product), supplier.name);
    describe_if_finite(&what, supply)
}

/// Why a supplier ships nothing, if that is so.
fn why_idle(case: &Case, id: SupplierId, situation: &Situation, design: &NetworkDesign) -> Option<String> {
    let supplier = &case.suppliers[id];
    let name = &supplier.name;
    if situation.has_failed(id) {
        Some(format!("the failure of {name}"))
    } else if !supplier.needs_contract() || design.has(Choice::ContractSupplier(id)) {
        None
    } else if supplier.standing == Standing::Closed {
        Some(format!("{name}, which is closed"))
    } else {
        Some(format!("{name}, which isn't contracted"))
    }
}
