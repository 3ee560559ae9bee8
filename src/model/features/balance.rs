//! Goods are neither lost nor kept at a facility.

use super::lanes::Flows;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::Equals;
use crate::model::expression::sum;
use crate::model::row_label::RowKind;

pub const BALANCE: RowKind = RowKind { prefix: "balance", legend: "balance" };

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    for facility in model.case.facilities.keys() {
        for product in model.case.products.keys() {
            let (entering, leaving) = (sum(flows.entering(facility, product)), sum(flows.leaving(facility, product)));
            // What enters a facility leaves it.
            model.add_row(BALANCE.of_product(facility, product), entering - leaving, Equals(0.0));
        }
    }
}
