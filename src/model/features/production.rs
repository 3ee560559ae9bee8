//! In a case without suppliers, a facility that no lane enters makes what it ships.

use super::lanes::Flows;
use super::opening::Open;
use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::formula;

/// What is made counts as entering the facility, so it takes capacity and pays for processing.
pub fn declare(model: &mut ModelBuilder, open: &Open, flows: &mut Flows) {
    let case = model.case;
    for id in case.facilities.keys().filter(|&id| case.facilities[id].makes) {
        for product in case.products.keys() {
            if !flows.leaving(id, product).is_empty() {
                let made = model.add_column(Activity::Make(id, product), [open[id]]);
                model.bound(&[made], formula(move |at| at.reach[product]));
                flows.add_entering(id, product, made);
            }
        }
    }
}
