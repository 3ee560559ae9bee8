//! Rows that rule out no plan, and only bring the extensive form's relaxation closer to its designs.
//! Decomposition has no need of them: its cuts get the same from each column's bound and gates.

use std::collections::HashSet;

use super::contracts::most_flow;
use super::lanes::Flows;
use super::opening::{chosen, gate_of};
use super::sourcing::{Sourcing, sources};
use crate::case::{Choice, FacilityId, Subject};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::{AtLeast, AtMost};
use crate::model::expression::{Limit, Sum, formula, of_product, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::model::situation::Situation;
use crate::program::precise_sum;

const FLOW_IF_OPEN: RowKind = row_kind("ifopen", "flow_only_if_open");
const FLOW_IF_CONTRACTED: RowKind = row_kind("ifhired", "flow_only_if_contracted");
const FLOW_IF_SOURCE: RowKind = row_kind("ifsource", "flow_only_from_source");
const ALL_FROM_SOURCE: RowKind = row_kind("allfrom", "all_from_source");
const COVER: RowKind = RowKind {
    is_on_decisions: true,
    ..row_kind("cover", "capacity_covers_demand")
};

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    bound_each_flow(model, flows);
    sources(model, flows)
        .iter()
        .for_each(|source| tie_to_source(model, source));
    cover_demand(model);
}

/// `flow ≤ demand × open`, and likewise for each product on a contracted lane (Balinski, 1965).
fn bound_each_flow(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (id, lane) in case.lanes.iter_enumerated() {
        // A source is open already.
        let is_split = lane
            .to
            .customer()
            .is_some_and(|to| !case.customers[to].is_single_sourced);
        let origin = gate_of(model, lane.from).filter(|_| is_split);
        let contract = model
            .decision(Choice::ContractLane(id))
            .filter(|_| flows.by_product_on(id).len() > 1);
        for &(product, flow) in flows.by_product_on(id) {
            for (kind, gate) in [(&FLOW_IF_OPEN, origin), (&FLOW_IF_CONTRACTED, contract.map(Into::into))] {
                let Some(gate) = gate else { continue };
                let most = formula(move |at| most_flow(case, lane, product, at));
                model.add_row(kind.of_product(id, product), sum(&[flow]), AtMost(most * gate));
            }
        }
    }
}

/// Where all of a demand must be met, `flow = demand × source`, and a solver can do without the flow.
fn tie_to_source(
    model: &mut ModelBuilder,
    Sourcing {
        customer,
        site,
        decision,
        flows,
    }: &Sourcing,
) {
    let route = Subject::Route(*site, *customer);
    let customer = &model.case.customers[*customer];
    for by_mode in flows.chunk_by(|a, b| a.0 == b.0) {
        let product = by_mode[0].0;
        let delivered = || sum(by_mode.iter().map(|(_, column)| column));
        if by_mode.len() < flows.len() {
            let most = formula(move |at| at.most_delivery(customer, product));
            model.add_row(
                FLOW_IF_SOURCE.of_product(route, product),
                delivered(),
                AtMost(most * *decision),
            );
        }
        if of_product(&customer.shortage_cost, product).ever(f64::is_nan) {
            let least = formula(move |at| customer.hard_demand(product, at.when));
            model.add_row(
                ALL_FROM_SOURCE.of_product(route, product),
                delivered(),
                AtLeast(least * *decision),
            );
        }
    }
}

/// The facilities that deliver have room for all the demand that must be met through them and not from
/// stock. Solvers make knapsack cuts of this.
fn cover_demand(model: &mut ModelBuilder) {
    let case = model.case;
    let deliveries = || {
        case.lanes
            .iter()
            .filter_map(|lane| Some((lane.from.facility(), lane.to.customer()?)))
    };
    let supplied_directly: HashSet<_> = deliveries()
        .filter(|(from, _)| from.is_none())
        .map(|(_, to)| to)
        .collect();
    let mut delivering: Vec<FacilityId> = deliveries().filter_map(|(from, _)| from).collect();
    delivering.sort_unstable();
    delivering.dedup();
    let sizes = delivering
        .iter()
        .flat_map(|&id| case.facilities[id].sizes().map(move |size| (id, size)));
    let room: Limit = sizes
        .map(|(id, size)| {
            let most = move |at: &Situation| case.room(size, at.when).min(at.most_load(&case.facilities[id]));
            (chosen(size), formula(move |at| at.unless_failed(id, most(at))))
        })
        .collect();
    if room.decisions.is_empty() || case.customers.iter().all(|it| !it.shortage_cost.any(f64::is_nan)) {
        return;
    }
    let needed = formula(move |at| {
        let load = case.products.keys().map(|product| {
            let usages = delivering
                .iter()
                .map(|&id| case.facilities[id].counted_usage(product, at.when));
            let customers = case
                .customers
                .iter_enumerated()
                .filter(|(id, _)| !supplied_directly.contains(id));
            let hard = precise_sum(customers.map(|(_, it)| it.hard_demand(product, at.when)));
            usages.fold(f64::INFINITY, f64::min) * (hard - at.stock.before(product)).max(0.0)
        });
        load.sum::<f64>()
    });
    model.add_row(
        COVER.of(Subject::Network),
        Sum::default(),
        AtMost(Limit {
            constant: needed * -1.0,
            ..room
        }),
    );
}
