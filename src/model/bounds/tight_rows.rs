//! Rows that rule out no plan within the bounds, and only bring the extensive form's relaxation closer to its designs.
//! Decomposition has no need of them: its cuts get the same from each column's bound and gates.

use std::collections::HashSet;

use super::assumptions::most_skipping_echelons;
use super::columns::{most_delivery, most_flow, most_load};
use crate::case::{Case, Choice, CustomerId, FacilityId, Subject};
use crate::model::builder::ModelBuilder;
use crate::model::decisions::{chosen, gate_of};
use crate::model::expression::Relation::{AtLeast, AtMost};
use crate::model::expression::{Limit, Sum, formula, of_product, sum};
use crate::model::flows::{Flows, Source};
use crate::model::row_label::{RowKind, row_kind};
use crate::model::situation::Situation;
use crate::program::precise_sum;
use crate::two_stage::Gate;

const FLOW_IF_OPEN: RowKind = row_kind("ifopen", "flow_only_if_open");
const FLOW_IF_CONTRACTED: RowKind = row_kind("ifhired", "flow_only_if_contracted");
const FLOW_IF_SOURCE: RowKind = row_kind("ifsource", "flow_only_from_source");
const ALL_FROM_SOURCE: RowKind = row_kind("allfrom", "all_from_source");
const COVER: RowKind = RowKind {
    is_on_decisions: true,
    ..row_kind("cover", "capacity_covers_demand")
};

pub fn add_tight_rows(model: &mut ModelBuilder, flows: &Flows) {
    bound_each_flow(model, flows);
    for source in flows.sources(model) {
        tie_to_source(model, &source);
    }
    cover_demand(model);
}

/// Adds `flow ≤ demand × open` for each delivery, and `flow ≤ most × contract` for each product on a contracted lane
/// (Balinski, 1965).
fn bound_each_flow(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (id, lane) in case.lanes.iter_enumerated() {
        let lane_flows = flows.by_product_on(id);
        // A single source has a row of its own, and is open already.
        let is_split_delivery = lane
            .to
            .customer()
            .is_some_and(|to| !case.customers[to].is_single_sourced);
        let origin = gate_of(model, lane.from).filter(|_| is_split_delivery);
        // The contract's own row says the same of a lane's only product.
        let contract = model
            .decision(Choice::ContractLane(id))
            .filter(|_| lane_flows.len() > 1);
        for &(product, flow) in lane_flows {
            for (kind, gate) in [(&FLOW_IF_OPEN, origin), (&FLOW_IF_CONTRACTED, contract.map(Gate::from))] {
                let Some(gate) = gate else { continue };
                let most = formula(move |situation| most_flow(case, lane, product, situation));
                model.add_row(kind.of_product(id, product), sum(&[flow]), AtMost(most * gate));
            }
        }
    }
}

/// Ties each product's delivery to the choice of its source. Where all of a demand must be met, that makes
/// `flow = demand × source`, and a solver can do without the flow.
fn tie_to_source(model: &mut ModelBuilder, source: &Source) {
    let route = Subject::Route(source.site, source.customer);
    let customer = &model.case.customers[source.customer];
    for by_mode in source.flows.chunk_by(|(product, _), (next, _)| product == next) {
        let (product, _) = by_mode[0];
        let delivered = || sum(by_mode.iter().map(|(_, column)| column));
        let has_other_products = by_mode.len() < source.flows.len();
        if has_other_products {
            let most = formula(move |situation| most_delivery(customer, product, situation));
            let label = FLOW_IF_SOURCE.of_product(route, product);
            model.add_row(label, delivered(), AtMost(most * source.decision));
        }
        if of_product(&customer.shortage_cost, product).ever(f64::is_nan) {
            let least = formula(move |situation| customer.hard_demand(product, situation.when));
            let label = ALL_FROM_SOURCE.of_product(route, product);
            model.add_row(label, delivered(), AtLeast(least * source.decision));
        }
    }
}

/// The facilities that have a lane to a customer.
struct LastEchelon {
    /// The facilities, ascending.
    facilities: Vec<FacilityId>,
    /// The customers that can do without them, as they have a lane from a supplier.
    supplied_directly: HashSet<CustomerId>,
}

impl LastEchelon {
    fn of(case: &Case) -> Self {
        let mut facilities = Vec::new();
        let mut supplied_directly = HashSet::new();
        for lane in &case.lanes {
            let Some(customer) = lane.to.customer() else { continue };
            if let Some(facility) = lane.from.facility() {
                facilities.push(facility);
            } else {
                supplied_directly.insert(customer);
            }
        }
        facilities.sort_unstable();
        facilities.dedup();
        Self {
            facilities,
            supplied_directly,
        }
    }

    /// The least of its capacity that any plan uses.
    fn least_load(&self, case: &Case, situation: &Situation) -> f64 {
        let when = situation.when;
        let load_of = |product| {
            let usages = self
                .facilities
                .iter()
                .map(|&id| case.facilities[id].counted_usage(product, when));
            let least_usage = usages.fold(f64::INFINITY, f64::min);
            let customers = case.customers.keys().filter(|id| !self.supplied_directly.contains(id));
            let hard_demand = precise_sum(customers.map(|id| case.customers[id].hard_demand(product, when)));
            least_usage * (hard_demand - most_skipping_echelons(case, product, situation)).max(0.0)
        };
        case.products.keys().map(load_of).sum()
    }
}

/// The facilities that deliver have room for all the demand that must pass through them in the period. Solvers make
/// knapsack cuts of this row.
fn cover_demand(model: &mut ModelBuilder) {
    let case = model.case;
    let echelon = LastEchelon::of(case);
    let mut rooms = Vec::new();
    for &id in &echelon.facilities {
        let facility = &case.facilities[id];
        for size in facility.sizes() {
            let room = formula(move |situation| {
                let room = case.room(size, situation.when).min(most_load(facility, situation));
                situation.unless_failed(id, room)
            });
            rooms.push((chosen(size), room));
        }
    }
    let has_hard_demand = case
        .customers
        .iter()
        .any(|customer| customer.shortage_cost.any(f64::is_nan));
    if rooms.is_empty() || !has_hard_demand {
        return;
    }
    let needed = formula(move |situation| echelon.least_load(case, situation));
    let spare_room = Limit {
        constant: needed * -1.0,
        decisions: rooms,
    };
    model.add_row(COVER.of(Subject::Network), Sum::default(), AtMost(spare_room));
}
