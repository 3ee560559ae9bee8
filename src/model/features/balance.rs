//! Goods are neither lost nor kept at a facility.

use std::collections::HashMap;

use super::lanes::Flows;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::Equals;
use crate::model::expression::{Number, Sum, sum};
use crate::model::row_label::{RowKind, row_kind};

pub const BALANCE: RowKind = row_kind("balance", "balance");

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let (case, mut uses) = (model.case, HashMap::<_, Sum>::new());
    for &(process, made) in &flows.made {
        let process = &case.processes[process];
        for &(component, quantity) in case.parts(process) {
            uses.entry((process.facility, component)).or_default().0.push((made, Number::Constant(quantity)));
        }
    }
    for facility in case.facilities.keys() {
        for product in case.products.keys() {
            let (entering, leaving) = (sum(flows.entering(facility, product)), sum(flows.leaving(facility, product)));
            let used = uses.remove(&(facility, product)).unwrap_or_default();
            // What is received or made is shipped, or used as a component.
            model.add_row(BALANCE.of_product(facility, product), entering - leaving - used, Equals(0.0));
        }
    }
}
