//! The least that an open facility handles, a contracted lane carries and a supplier ships. Each lapses with a failure.

use super::capacity::load;
use super::lanes::lane_load;
use crate::case::{Choice, FacilityId, LaneId, ProductId, SupplierId};
use crate::model::bounds::sites_needed;
use crate::model::builder::ModelBuilder;
use crate::model::decisions::chosen;
use crate::model::expression::Relation::AtLeast;
use crate::model::expression::{Limit, formula, sum};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, row_kind};

const MIN_THROUGHPUT: RowKind = row_kind("busy", "min_throughput");
const MIN_FLOW: RowKind = row_kind("minflow", "min_flow");
const MIN_SUPPLY: RowKind = row_kind("minsupply", "min_supply");

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for id in case.facilities.keys() {
        require_throughput(model, id, flows);
    }
    for (id, lane) in case.lanes.iter_enumerated() {
        if lane.has_minimum() {
            require_flow(model, id, flows);
        }
    }
    for (id, supplier) in case.suppliers.iter_enumerated() {
        for product in case
            .products
            .keys()
            .filter(|&product| supplier.min_supply.peak(product) > Some(0.0))
        {
            require_supply(model, id, product, flows);
        }
    }
}

fn require_throughput(model: &mut ModelBuilder, id: FacilityId, flows: &Flows) {
    let case = model.case;
    let facility = &case.facilities[id];
    let mut least = Limit::from(0.0);
    for size in facility.sizes() {
        let minimum = &case.sizes[size].min_throughput;
        if minimum.is_ever_positive() {
            let required = formula(move |situation| situation.unless_failed(id, minimum.during(situation.when)));
            least.decisions.push((chosen(size), required));
        }
    }
    if least.decisions.is_empty() {
        return;
    }
    let label = MIN_THROUGHPUT
        .of(id)
        .elastic(move |_, lacking| format!("{} lacks {lacking} of its minimum throughput", facility.name))
        .limiting(move |_, _| Some(format!("the minimum throughput of {}", facility.name)));
    model.add_row(label, load(case, id, flows), AtLeast(least));
}

fn require_flow(model: &mut ModelBuilder, id: LaneId, flows: &Flows) {
    let case = model.case;
    let lane = &case.lanes[id];
    let least = formula(move |situation| {
        let is_too_late = case.arrival(lane, situation.when.period).is_none();
        let has_lapsed = is_too_late || sites_needed(lane).any(|site| situation.has_failed(site));
        if has_lapsed {
            0.0
        } else {
            lane.min_flow.during(situation.when)
        }
    });
    let contract = model.decision(Choice::ContractLane(id));
    let label = MIN_FLOW
        .of(id)
        .elastic(move |_, lacking| format!("the lane {} lacks {lacking} of its minimum flow", case.lane_name(id)))
        .limiting(move |_, _| Some(format!("the minimum flow {}", case.lane_name(id))));
    model.add_row(label, lane_load(case, id, flows), AtLeast(least * contract));
}

fn require_supply(model: &mut ModelBuilder, id: SupplierId, product: ProductId, flows: &Flows) {
    let case = model.case;
    let supplier = &case.suppliers[id];
    let least = formula(move |situation| situation.unless_failed(id, supplier.min_supply.at(product, situation.when)));
    let contract = model.decision(Choice::ContractSupplier(id));
    let name = &supplier.name;
    let label = MIN_SUPPLY
        .of_product(id, product)
        .elastic(move |_, lacking| {
            format!(
                "{name} can't ship {lacking} of its minimum supply{}",
                case.of_product(product)
            )
        })
        .limiting(move |_, _| Some(format!("the minimum supply{} at {name}", case.of_product(product))));
    model.add_row(label, sum(flows.leaving(id, product)), AtLeast(least * contract));
}
