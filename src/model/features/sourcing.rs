//! Single sourcing: all that a customer gets comes from one site, by any modes.

use std::collections::BTreeMap;

use super::capacity::counted;
use super::lanes::Flows;
use super::opening::{chosen, gate_of};
use crate::case::{Choice, CustomerId, FacilityId, ProductId, Site, SizeId, Subject};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::program::{ColumnId, Sense, power_of_two_below, precise_sum};

pub const ONLY_FROM_SOURCE: RowKind = row_kind("served", "only_from_source");

/// A cut prices each source rightly only at a point where the customer uses them all. So the core point
/// shares it out evenly, with this much to spare on the side that leaves a plan.
const CORE_SLACK: f64 = 0.02;

/// A site that may serve a single-sourced customer.
pub struct Sourcing {
    pub customer: CustomerId,
    pub site: Site,
    pub decision: DecisionId,
    /// By all modes, ascending by product.
    pub flows: Vec<(ProductId, ColumnId)>,
}

/// Ascending by customer.
pub fn sources(model: &ModelBuilder, flows: &Flows) -> Vec<Sourcing> {
    let mut routes: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (id, lane) in model.case.lanes.iter_enumerated() {
        if let Some(customer) = lane.to.customer().filter(|&to| model.case.customers[to].is_single_sourced) {
            routes.entry((customer, lane.from)).or_default().extend(flows.by_product_on(id));
        }
    }
    let source = |((customer, site), mut flows): (_, Vec<_>)| {
        flows.sort_unstable();
        Some(Sourcing { customer, site, decision: model.decision(Choice::Source(customer, site))?, flows })
    };
    routes.into_iter().filter_map(source).collect()
}

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let (case, sources) = (model.case, sources(model, flows));
    for own in sources.chunk_by(|a, b| a.customer == b.customer) {
        let (customer, name) =
            (&case.customers[own[0].customer], model.tokens.name("single", own[0].customer.into(), None));
        let must_be_served =
            case.economies.keys().any(|at| case.products.keys().any(|it| customer.hard_demand(it, at) > 0.0));
        let (sense, total) =
            if must_be_served { (Sense::Equal, 1.0 + CORE_SLACK) } else { (Sense::AtMost, 1.0 - CORE_SLACK) };
        // A customer has at most one source.
        model.first_stage.add_row(name, own.iter().map(|source| (source.decision, 1.0)), sense, 1.0);
        for source in own {
            model.first_stage.decisions[source.decision.0].core_share = (total / own.len() as f64).min(1.0);
        }
    }
    fit_sources(model, &sources);
    for Sourcing { customer: id, site, decision, flows } in sources {
        let (route, customer) = (Subject::Route(site, id), &case.customers[id]);
        if let Some(gate) = gate_of(model, site) {
            let terms = gate.decisions().map(|open| (DecisionId(open), -1.0)).chain([(decision, 1.0)]);
            // A site that does nothing is no one's source.
            model.first_stage.add_row(model.tokens.name("usable", route, None), terms, Sense::AtMost, 0.0);
        }

        let mut products: Vec<ProductId> = flows.iter().map(|flow| flow.0).collect();
        products.dedup();
        let most = formula(move |at| products.iter().map(|&product| at.most_delivery(customer, product)).sum());
        let label = ONLY_FROM_SOURCE.of(route).limiting(move |_, design| match design.sources(id).next() {
            Some(source) => (source != site)
                .then(|| format!("{} having {} as its single source", customer.name, case.site_name(source))),
            None => Some(format!("{} having no source", customer.name)),
        });
        // Only its source delivers to a customer.
        model.add_row(label, sum(flows.iter().map(|(_, column)| column)), AtMost(most * decision));
    }
}

/// The hard demand of the customers that a facility is the source of fits it. The recourse says that in
/// every scenario. Said of the busiest in the first stage, it keeps a search to designs that have a chance.
fn fit_sources(model: &mut ModelBuilder, sources: &[Sourcing]) {
    let case = model.case;
    let sourced = || case.customers.iter().filter(|customer| customer.is_single_sourced);
    let total = |economy| {
        sourced().flat_map(|it| case.products.keys().map(move |product| it.hard_demand(product, economy))).sum()
    };
    let totals = case.economies.keys().map(|economy| (economy, total(economy)));
    let Some((economy, _)) = totals.max_by(|a: &(_, f64), b| a.1.total_cmp(&b.1)) else { return };
    let mut loads: BTreeMap<FacilityId, Vec<(DecisionId, f64)>> = BTreeMap::new();
    for (source, id) in sources.iter().filter_map(|source| Some((source, source.site.facility()?))) {
        let (facility, customer) = (&case.facilities[id], &case.customers[source.customer]);
        let load = counted(case, facility).map(|it| facility.usage.at(it, economy) * customer.hard_demand(it, economy));
        loads.entry(id).or_default().push((source.decision, precise_sum(load)));
    }
    for (id, loads) in loads {
        let (facility, all) = (&case.facilities[id], precise_sum(loads.iter().map(|load| load.1)));
        let room = |size: SizeId| case.sizes[size].capacity.during(economy) + facility.expansion_limit.during(economy);
        if facility.sizes().any(|size| room(size) < all) {
            let rooms = facility.sizes().map(|size| (chosen(size), -room(size).min(all)));
            // In typical quantities, as the first stage's rows aren't scaled with the others.
            let unit = power_of_two_below(all / loads.len() as f64);
            let terms = loads.into_iter().chain(rooms).map(|(decision, quantity)| (decision, quantity / unit));
            model.first_stage.add_row(model.tokens.name("holds", id.into(), None), terms, Sense::AtMost, 0.0);
        }
    }
}
