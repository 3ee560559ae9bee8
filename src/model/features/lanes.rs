//! Flows along lanes: what a unit pays on each, and each lane's limit.

use typed_index_collections::{TiVec, ti_vec};

use crate::case::{Case, Choice, Lane, LaneCost, LaneId, ProductId, When};
use crate::model::activity::{Activity, has_flow};
use crate::model::bounds::{most_lane_load, most_units_on, sites_needed};
use crate::model::builder::ModelBuilder;
use crate::model::decisions::gate_of;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{Number, Sum, derived, formula, of_product};
use crate::model::flows::{Flows, single_sourced_end};
use crate::model::row_label::{RowKind, describe_if_finite, row_kind};
use crate::model::situation::Situation;
use crate::program::ColumnId;
use crate::two_stage::Gate;

pub const LANE_LIMIT: RowKind = row_kind("lane", "lane");

pub fn declare<'a>(model: &mut ModelBuilder<'a>) -> Flows<'a> {
    let case = model.case;
    let mut flows = Flows::new(case);
    let mut by_product: TiVec<ProductId, Vec<ColumnId>> = ti_vec![Vec::new(); case.products.len()];
    let mut gates = Vec::new();
    for (id, lane) in case.lanes.iter_enumerated() {
        list_gates(model, id, &mut gates);
        for product in case.products.keys() {
            if has_flow(case, lane, product, model.sends_unwanted) {
                let flow = model.add_column(Activity::Ship(id, product), gates.iter().copied());
                model.charge(&[flow], unit_cost(case, lane, product));
                flows.add_flow(lane, product, flow);
                by_product[product].push(flow);
            }
        }
        flows.end_lane();
        if lane.capacity.any(f64::is_finite) {
            add_limit(model, id, &flows);
        }
    }
    for (product, columns) in by_product.iter_enumerated() {
        model.bound(columns, formula(move |situation| situation.reach[product]));
    }
    flows
}

/// All that a unit pays on a lane, which isn't stated where the lane is closed.
fn unit_cost<'a>(case: &'a Case, lane: &'a Lane, product: ProductId) -> Number<'a> {
    if lane.stated_terms.is_none() && !lane.cost_per_distance.is_ever_stated() {
        return of_product(&lane.cost, product);
    }
    let cost = move |when| case.lane_cost(lane, product, when).map_or(f64::NAN, LaneCost::total);
    // On a lane with a lag, nothing leaves in the last periods.
    if lane.lag() > 0 || lane.has_varying_cost() {
        formula(move |situation| cost(situation.when))
    } else {
        Number::Constant(cost(When::default()))
    }
}

/// Replaces `gates` by a lane's. The most specific comes first, as a cut credits the first of equally narrow gates.
fn list_gates(model: &ModelBuilder, id: LaneId, gates: &mut Vec<Gate>) {
    let lane = &model.case.lanes[id];
    gates.clear();
    if lane.needs_contract() {
        gates.extend(model.decision(Choice::ContractLane(id)).map(Gate::from));
    }
    if let Some(customer) = single_sourced_end(model.case, lane) {
        gates.extend(model.decision(Choice::Source(customer, lane.from)).map(Gate::from));
    }
    for site in sites_needed(lane) {
        gates.extend(gate_of(model, site));
    }
}

/// What a lane carries, as that counts against its capacity and toward its minimum.
pub fn lane_load<'a>(case: &Case, id: LaneId, flows: &Flows) -> Sum<'a> {
    let lane = &case.lanes[id];
    let term = |&(product, flow): &(ProductId, ColumnId)| (flow, Number::Constant(lane.usage(product)));
    Sum {
        terms: flows.by_product_on(id).iter().map(term).collect(),
    }
}

/// Names a lane's capacity where it holds a plan back.
pub fn describe_lane_capacity(case: &Case, id: LaneId, situation: &Situation) -> Option<String> {
    let what = format!("the lane {}", case.lane_name(id));
    describe_if_finite(&what, case.lanes[id].capacity.during(situation.when))
}

/// A lane carries at most its capacity, over all products.
fn add_limit(model: &mut ModelBuilder, id: LaneId, flows: &Flows) {
    let case = model.case;
    let lane = &case.lanes[id];
    for &(product, flow) in flows.by_product_on(id) {
        model.bound(
            &[flow],
            derived([&lane.capacity], move |when| most_units_on(lane, product, when)),
        );
    }
    // A contract's row keeps the limit too.
    if lane.needs_contract() {
        return;
    }
    let most = formula(|situation| {
        let most_flows = situation
            .reach
            .iter_enumerated()
            .map(|(product, &reach)| (product, reach));
        most_lane_load(lane, situation.when, most_flows)
    });
    let label = LANE_LIMIT
        .of(id)
        .limiting(move |situation, _| describe_lane_capacity(case, id, situation));
    model.add_row(label, lane_load(case, id, flows), AtMost(most));
}
