//! Single sourcing: all that a customer gets comes from one site, by any modes.

use std::collections::BTreeMap;

use super::capacity::counted;
use super::lanes::Flows;
use super::opening::{chosen, gate_of};
use crate::case::{Case, Choice, Customer, CustomerId, PeriodId, ProductId, Site, Subject, When};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::model::situation::total_hard_demand;
use crate::program::{ColumnId, Sense, power_of_two_below, precise_sum};
use crate::two_stage::{Assignment, Bin, RowRole};

pub const ONLY_FROM_SOURCE: RowKind = row_kind("served", "only_from_source").with_role(RowRole::Implied);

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
        if let Some(customer) = lane
            .to
            .customer()
            .filter(|&to| model.case.customers[to].is_single_sourced)
        {
            routes
                .entry((customer, lane.from))
                .or_default()
                .extend(flows.by_product_on(id));
        }
    }
    let source = |((customer, site), mut flows): (_, Vec<_>)| {
        flows.sort_unstable();
        Some(Sourcing {
            customer,
            site,
            decision: model.decision(Choice::Source(customer, site))?,
            flows,
        })
    };
    routes.into_iter().filter_map(source).collect()
}

fn must_be_served(case: &Case, customer: &Customer, period: PeriodId) -> bool {
    let mut whens = case.economies.keys().map(|economy| When { economy, period });
    whens.any(|at| {
        case.products
            .keys()
            .any(|product| customer.hard_demand(product, at) > 0.0)
    })
}

/// The rows on the sources of one period.
fn choose_sources(model: &mut ModelBuilder, sources: &[Sourcing], period: PeriodId) {
    let case = model.case;
    for own in sources.chunk_by(|a, b| a.customer == b.customer) {
        let customer = &case.customers[own[0].customer];
        let name = model.tokens.name("single", own[0].customer.into(), None);
        let (sense, total) = if must_be_served(case, customer, period) {
            (Sense::Equal, 1.0 + CORE_SLACK)
        } else {
            (Sense::AtMost, 1.0 - CORE_SLACK)
        };
        // A customer has at most one source.
        model.add_design_row(
            (&name, period),
            own.iter().map(|source| (source.decision, 1.0)),
            sense,
            1.0,
        );
        let alternatives = own
            .iter()
            .map(|source| model.in_period(source.decision, period))
            .collect();
        model.first_stage.sources.push(alternatives);
        for source in own {
            model.decision_mut(source.decision, period).core_share = (total / own.len() as f64).min(1.0);
        }
    }
    fit_sources(model, sources, period);
    for &Sourcing {
        customer,
        site,
        decision,
        ..
    } in sources
    {
        let Some(gate) = gate_of(model, site) else { continue };
        let terms = gate
            .decisions()
            .map(|open| (DecisionId(open), -1.0))
            .chain([(decision, 1.0)]);
        // A site that does nothing is no one's source.
        let name = model.tokens.name("usable", Subject::Route(site, customer), None);
        model.add_design_row((&name, period), terms, Sense::AtMost, 0.0);
    }
}

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    let sources = sources(model, flows);
    case.periods
        .keys()
        .for_each(|period| choose_sources(model, &sources, period));
    for Sourcing {
        customer: id,
        site,
        decision,
        flows,
    } in sources
    {
        let route = Subject::Route(site, id);
        let customer = &case.customers[id];
        let mut products: Vec<ProductId> = flows.iter().map(|flow| flow.0).collect();
        products.dedup();
        let most = formula(move |at| {
            products
                .iter()
                .map(|&product| at.most_delivery(customer, product))
                .sum()
        });
        let label = ONLY_FROM_SOURCE
            .of(route)
            .limiting(move |_, design| match design.sources(id).next() {
                Some(source) => (source != site).then(|| {
                    format!(
                        "{} having {} as its single source",
                        customer.name,
                        case.site_name(source)
                    )
                }),
                None => Some(format!("{} having no source", customer.name)),
            });
        // Only its source delivers to a customer.
        model.add_row(
            label,
            sum(flows.iter().map(|(_, column)| column)),
            AtMost(most * decision),
        );
    }
}

/// The economy in which single-sourced customers must get the most in a period.
fn busiest(case: &Case, period: PeriodId) -> When {
    let sourced = || case.customers.iter().filter(|customer| customer.is_single_sourced);
    let whens = case.economies.keys().map(|economy| When { economy, period });
    let totals = whens.map(|when| (when, total_hard_demand(case, sourced(), when)));
    totals
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map_or_else(When::default, |(when, _)| when)
}

/// A site's states, each with its room for hard demand.
fn states_of(model: &ModelBuilder, site: Site, when: When) -> Vec<(Option<DecisionId>, Option<f64>)> {
    let (case, Some(id)) = (model.case, site.facility()) else {
        let contract = gate_of(model, site).map(|gate| DecisionId(gate.decisions().start));
        return [(contract, Some(f64::INFINITY))]
            .into_iter()
            .chain(contract.map(|_| (None, None)))
            .collect();
    };
    // What it ships from stock takes no capacity.
    let room = |size| {
        if case.facilities[id].holds_stock() {
            f64::INFINITY
        } else {
            case.room(size, when)
        }
    };
    let sizes = case.facilities[id]
        .sizes()
        .map(|size| (Some(chosen(size)), Some(room(size))));
    sizes.chain([(model.decision(Choice::Close(id)), None)]).collect()
}

/// The hard demand of the customers that a facility is the source of fits it. The recourse says that in
/// every scenario. Said of the busiest in the first stage, it keeps a search to designs that have a chance.
fn fit_sources(model: &mut ModelBuilder, sources: &[Sourcing], period: PeriodId) {
    let case = model.case;
    let when = busiest(model.case, period);
    let mut bins = BTreeMap::<Site, Bin>::new();
    let mut unserved = Vec::new();
    let mut items = 0;
    for own in sources.chunk_by(|a, b| a.customer == b.customer) {
        let customer = &case.customers[own[0].customer];
        for &Sourcing { site, decision, .. } in own {
            let load = site.facility().map(|id| &case.facilities[id]).map_or(0.0, |facility| {
                let load = |product| facility.usage.at(product, when) * customer.hard_demand(product, when);
                precise_sum(counted(case, facility).map(load))
            });
            let empty = || Bin {
                states: states_of(model, site, when),
                items: Vec::new(),
            };
            bins.entry(site)
                .or_insert_with(empty)
                .items
                .push((items, Some(decision), load));
        }
        unserved.extend((!must_be_served(case, customer, period)).then_some((items, None, 0.0)));
        items += 1;
    }
    for (&site, Bin { states, items }) in &bins {
        let all = precise_sum(items.iter().map(|item| item.2));
        let rooms = states.iter().filter_map(|it| it.0.zip(it.1));
        if rooms.clone().any(|(_, room)| room < all) {
            let loads = items.iter().filter_map(|&(_, decision, load)| Some((decision?, load)));
            // In typical quantities, as the first stage's rows aren't scaled with the others.
            let unit = power_of_two_below(all / items.len() as f64);
            let terms = loads
                .chain(rooms.map(|(size, room)| (size, -room.min(all))))
                .map(|it| (it.0, it.1 / unit));
            model.add_design_row(
                (&model.tokens.name("holds", site.into(), None), period),
                terms,
                Sense::AtMost,
                0.0,
            );
        }
    }
    // What another customer costs depends on all the sites that are open, and so isn't linear in the decisions.
    let is_linear = case
        .customers
        .iter()
        .all(|it| it.is_single_sourced || !it.demand.is_ever_positive());
    if items > 0 && is_linear && case.periods.len() == 1 {
        let no_source = Bin {
            states: vec![(None, Some(f64::INFINITY))],
            items: unserved,
        };
        model.first_stage.assignment = Some(Assignment {
            items,
            bins: bins.into_values().chain([no_source]).collect(),
        });
    }
}
