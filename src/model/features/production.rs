//! What facilities make. It counts as entering them, so it takes capacity and pays for processing too.

use super::capacity::idle;
use super::lanes::Flows;
use super::opening::open;
use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, sum, value_of};
use crate::model::row_label::{RowKind, row_kind};

pub const PRODUCTION_LIMIT: RowKind = row_kind("output", "production_limit");

pub fn declare(model: &mut ModelBuilder, flows: &mut Flows) {
    let case = model.case;
    for (id, process) in case.processes.iter_enumerated() {
        let facility = process.facility;
        let product = process.product;
        let made = model.add_column(Activity::Make(id), [open(case, facility)]);
        model.charge(&[made], value_of(&process.unit_cost));
        flows.add_entering(facility, product, made);
        flows.made.push((id, made));

        let most = formula(move |at| process.capacity.during(at.when).min(at.reach[product]));
        model.bound(&[made], most.clone());
        if process.capacity.any(f64::is_finite) {
            let label = PRODUCTION_LIMIT.of(id).limiting(move |at, design| {
                let limit = process.capacity.during(at.when);
                let full = || format!("the production{} ({limit})", case.process_name(id));
                idle(case, facility, at, design).or_else(|| limit.is_finite().then(full))
            });
            // A process makes at most its capacity.
            model.add_row(label, sum(&[made]), AtMost(most * open(case, facility)));
        }
    }
}
