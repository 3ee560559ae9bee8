//! What facilities make. It counts as entering them, so it takes capacity and pays for processing too.

use super::capacity::why_idle;
use crate::model::activity::Activity;
use crate::model::bounds::most_made;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, sum, value_of};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, describe_if_finite, row_kind};

pub const PRODUCTION_LIMIT: RowKind = row_kind("output", "production_limit");

pub fn declare(model: &mut ModelBuilder, flows: &mut Flows) {
    let case = model.case;
    for (id, process) in case.processes.iter_enumerated() {
        let facility = process.facility;
        let made = model.add_column(Activity::Make(id), [model.open(facility)]);
        model.charge(&[made], value_of(&process.unit_cost));
        flows.add_production(id, made);

        let most = formula(move |situation| most_made(process, situation));
        model.bound(&[made], most.clone());
        if process.capacity.any(f64::is_finite) {
            let label = PRODUCTION_LIMIT.of(id).limiting(move |situation, design| {
                let what = format!("the production{}", case.process_name(id));
                let limit = process.capacity.during(situation.when);
                why_idle(case, facility, situation, design).or_else(|| describe_if_finite(&what, limit))
            });
            // A process makes at most its capacity.
            model.add_row(label, sum(&[made]), AtMost(most * model.open(facility)));
        }
    }
}
