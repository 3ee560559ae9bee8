//! Lanes that carry nothing unless they are contracted.

use super::lanes::{Flows, full};
use crate::case::{Case, Choice, Lane, ProductId, Site};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::model::situation::Situation;

pub const ONLY_IF_CONTRACTED: RowKind = row_kind("hired", "only_if_contracted");

/// The most of a product that a plan need send along a lane. The less it is, the tighter the model.
pub fn most_flow(case: &Case, lane: &Lane, product: ProductId, at: &Situation) -> f64 {
    let at_end = |site: Site| match site {
        Site::Supplier(id) => case.suppliers[id].supply.at(product, at.when),
        Site::Facility(id) if site == lane.from => at.most_dispatch(case, &case.facilities[id], product),
        Site::Facility(id) => at.most_throughput(case, &case.facilities[id], product),
        Site::Customer(id) => at.most_delivery(&case.customers[id], product),
    };
    at.reach[product]
        .min(at_end(lane.from))
        .min(at_end(lane.to))
        .min(lane.capacity.during(at.when))
}

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (id, lane) in case.lanes.iter_enumerated().filter(|(_, lane)| lane.needs_contract()) {
        let Some(contract) = model.decision(Choice::ContractLane(id)) else {
            continue;
        };
        model.charge_decision(contract, |period| lane.fixed_cost.in_period(period));
        model.fix_decision(contract, lane.standing.forced_contract());

        for &(product, flow) in flows.by_product_on(id) {
            model.bound(&[flow], formula(move |at| most_flow(case, lane, product, at)));
        }
        let products: Vec<ProductId> = flows.by_product_on(id).iter().map(|flow| flow.0).collect();
        let most = formula(move |at| {
            let each = products.iter().map(|&product| most_flow(case, lane, product, at));
            each.sum::<f64>().min(lane.capacity.during(at.when))
        });
        let label = ONLY_IF_CONTRACTED
            .of(id)
            .limiting(move |at, design| match design.has(Choice::ContractLane(id)) {
                true => full(case, id, at),
                false => Some(format!("the lane {}, which isn't contracted", case.lane_name(id))),
            });
        // A lane carries at most its capacity, and only while it is contracted.
        model.add_row(label, sum(flows.on(id)), AtMost(most * contract));
    }
}
