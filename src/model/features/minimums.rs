//! The least that an open facility handles, and that a contracted lane carries. Each lapses with a failure.

use super::capacity::load;
use super::lanes::Flows;
use super::opening::chosen;
use crate::case::Choice;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtLeast;
use crate::model::expression::{Limit, formula, sum};
use crate::model::row_label::{RowKind, row_kind};

const MIN_THROUGHPUT: RowKind = row_kind("busy", "min_throughput");
const MIN_FLOW: RowKind = row_kind("minflow", "min_flow");

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (id, facility) in case.facilities.iter_enumerated() {
        let with_minimum = facility
            .sizes()
            .filter(|&size| case.sizes[size].min_throughput.is_ever_positive());
        let least: Limit = with_minimum
            .map(|size| {
                (
                    chosen(size),
                    formula(move |at| at.unless_failed(id, case.sizes[size].min_throughput.during(at.when))),
                )
            })
            .collect();
        if !least.decisions.is_empty() {
            let label = (MIN_THROUGHPUT.of(id))
                .elastic(move |_, lacking| format!("{} lacks {lacking} of its minimum throughput", facility.name))
                .limiting(move |_, _| Some(format!("the minimum throughput of {}", facility.name)));
            model.add_row(label, load(case, id, flows), AtLeast(least));
        }
    }
    for (id, lane) in case.lanes.iter_enumerated().filter(|(_, lane)| lane.has_minimum()) {
        let least =
            formula(move |at| at.unless_failed(lane.from, at.unless_failed(lane.to, lane.min_flow.during(at.when))));
        let label = (MIN_FLOW.of(id))
            .elastic(move |_, lacking| format!("the lane {} lacks {lacking} of its minimum flow", case.lane_name(id)))
            .limiting(move |_, _| Some(format!("the minimum flow {}", case.lane_name(id))));
        model.add_row(
            label,
            sum(flows.on(id)),
            AtLeast(least * model.decision(Choice::ContractLane(id))),
        );
    }
}
