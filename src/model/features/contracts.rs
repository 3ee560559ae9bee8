//! Lanes that carry nothing unless they are contracted.

use super::lanes::{describe_lane_capacity, lane_load};
use crate::case::{Choice, LaneId, ProductId};
use crate::ids::DecisionId;
use crate::model::bounds::{most_flow, most_lane_load};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, sum};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, row_kind};

pub const ONLY_IF_CONTRACTED: RowKind = row_kind("hired", "only_if_contracted");
const WEIGHTLESS_IF_CONTRACTED: RowKind = row_kind("hiredgate", "weightless_only_if_contracted");

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (id, lane) in case.lanes.iter_enumerated().filter(|(_, lane)| lane.needs_contract()) {
        let Some(contract) = model.decision(Choice::ContractLane(id)) else {
            continue;
        };
        model.charge_decision(contract, |period| lane.fixed_cost.in_period(period));
        model.fix_decision(contract, lane.standing.forced_contract());
        for &(product, flow) in flows.by_product_on(id) {
            model.bound(
                &[flow],
                formula(move |situation| most_flow(case, lane, product, situation)),
            );
        }
        limit_to_contract(model, id, contract, flows);
        keep_out_unless_contracted(model, id, contract, flows);
    }
}

/// A lane carries at most its capacity, and only while it is contracted.
fn limit_to_contract(model: &mut ModelBuilder, id: LaneId, contract: DecisionId, flows: &Flows) {
    let case = model.case;
    let lane = &case.lanes[id];
    let products: Vec<ProductId> = flows.by_product_on(id).iter().map(|&(product, _)| product).collect();
    let most = formula(move |situation| {
        let most_flows = products
            .iter()
            .map(|&product| (product, most_flow(case, lane, product, situation)));
        most_lane_load(lane, situation.when, most_flows)
    });
    let label = ONLY_IF_CONTRACTED.of(id).limiting(move |situation, design| {
        if design.has(Choice::ContractLane(id)) {
            describe_lane_capacity(case, id, situation)
        } else {
            Some(format!("the lane {}, which isn't contracted", case.lane_name(id)))
        }
    });
    model.add_row(label, lane_load(case, id, flows), AtMost(most * contract));
}

/// Even a product that takes none of a lane's capacity needs its contract.
fn keep_out_unless_contracted(model: &mut ModelBuilder, id: LaneId, contract: DecisionId, flows: &Flows) {
    let lane = &model.case.lanes[id];
    let weightless = flows
        .by_product_on(id)
        .iter()
        .filter(|&&(product, _)| lane.usage(product) == 0.0);
    let carried = sum(weightless.map(|(_, flow)| flow));
    if !carried.terms.is_empty() {
        let most = formula(|situation| situation.total_reach());
        model.add_row(WEIGHTLESS_IF_CONTRACTED.of(id), carried, AtMost(most * contract));
    }
}
