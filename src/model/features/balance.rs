//! All that is at a facility is accounted for.

use std::collections::HashMap;

use super::lanes::Flows;
use super::stock::Stock;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::Equals;
use crate::model::expression::{Number, Sum, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::two_stage::RowRole;

pub const BALANCE: RowKind = row_kind("balance", "balance").with_role(RowRole::Balance);

pub fn declare(model: &mut ModelBuilder, flows: &Flows, stock: &Stock) {
    let case = model.case;
    let mut uses = HashMap::<_, Sum>::new();
    for &(process, made) in &flows.made {
        let process = &case.processes[process];
        for &(component, quantity) in case.parts(process) {
            uses.entry((process.facility, component))
                .or_default()
                .0
                .push((made, Number::Constant(quantity)));
        }
    }
    for facility in case.facilities.keys() {
        for product in case.products.keys() {
            let entering = sum(flows.entering(facility, product));
            let leaving = sum(flows.leaving(facility, product));
            let used = uses.remove(&(facility, product)).unwrap_or_default();
            let held = stock.get(&(facility, product)).copied().unwrap_or_default();
            let left = sum(&held.inherited) + entering - leaving - used - sum(&held.kept) - sum(&held.lost);
            // What was in stock, or is received or made, is shipped, used as a component, or kept.
            model.add_row_after(
                BALANCE.of_product(facility, product),
                held.kept.as_slice(),
                left,
                Equals(0.0),
            );
        }
    }
}
