//! Single sourcing: all that a customer gets comes from one site, by any modes.

use crate::case::{Case, CustomerId, DecisionNode, NetworkDesign, ProductId, Site, Subject};
use crate::ids::DecisionId;
use crate::model::bounds::{add_packing, most_delivery};
use crate::model::builder::ModelBuilder;
use crate::model::decisions::gate_of;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, sum};
use crate::model::flows::{Flows, Source, by_customer};
use crate::model::row_label::{RowKind, row_kind};
use crate::model::situation::must_be_served;
use crate::program::Sense;
use crate::two_stage::RowRole;

pub const ONLY_FROM_SOURCE: RowKind = row_kind("served", "only_from_source").with_role(RowRole::Implied);

/// A cut prices each source rightly only at a point where the customer uses them all. So the core point
/// shares it out evenly, with this much to spare on the side that leaves a plan.
const CORE_SLACK: f64 = 0.02;

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let sources = flows.sources(model);
    for node in model.nodes() {
        for (customer, alternatives) in by_customer(&sources) {
            choose_one(model, node, customer, alternatives);
        }
        add_packing(model, &sources, node);
        for source in &sources {
            require_site(model, node, source);
        }
    }
    for source in sources {
        deliver_only_if_chosen(model, &source);
    }
}

/// A customer has at most one source, and has one if it must get anything.
fn choose_one(model: &mut ModelBuilder, node: DecisionNode, id: CustomerId, alternatives: &[Source]) {
    let case = model.case;
    let (sense, core_total) = if must_be_served(case, &case.customers[id], node.period) {
        (Sense::Equal, 1.0 + CORE_SLACK)
    } else {
        (Sense::AtMost, 1.0 - CORE_SLACK)
    };
    let decisions = alternatives.iter().map(|source| source.decision);
    let name = model.tokens.name("single", id.into(), None);
    model.add_design_row(
        &name,
        node,
        decisions.clone().map(|decision| (decision, 1.0)),
        sense,
        1.0,
    );

    let places = decisions
        .clone()
        .map(|decision| model.tree.place(node, decision))
        .collect();
    model.first_stage.sources.push(places);
    let core_share = (core_total / alternatives.len() as f64).min(1.0);
    for decision in decisions {
        model.decision_mut(node, decision).core_share = core_share;
    }
}

/// A site that isn't open or contracted is no one's source.
fn require_site(model: &mut ModelBuilder, node: DecisionNode, source: &Source) {
    let Some(gate) = gate_of(model, source.site) else {
        return;
    };
    let openings = gate.decisions().map(|opening| (DecisionId(opening), -1.0));
    let name = model
        .tokens
        .name("usable", Subject::Route(source.site, source.customer), None);
    model.add_design_row(
        &name,
        node,
        openings.chain([(source.decision, 1.0)]),
        Sense::AtMost,
        0.0,
    );
}

/// Only its source delivers to a customer.
fn deliver_only_if_chosen(model: &mut ModelBuilder, source: &Source) {
    let case = model.case;
    let &Source { customer, site, .. } = source;
    let mut products: Vec<ProductId> = source.flows.iter().map(|&(product, _)| product).collect();
    products.dedup();
    let most = formula(move |situation| {
        let customer = &case.customers[customer];
        products
            .iter()
            .map(|&product| most_delivery(customer, product, situation))
            .sum()
    });
    let delivered = sum(source.flows.iter().map(|(_, column)| column));
    let label = ONLY_FROM_SOURCE
        .of(Subject::Route(site, customer))
        .limiting(move |_, design| why_not_source(case, site, customer, design));
    model.add_row(label, delivered, AtMost(most * source.decision));
}

/// Why a site can't deliver to a customer, unless it is that customer's source.
fn why_not_source(case: &Case, site: Site, customer: CustomerId, design: &NetworkDesign) -> Option<String> {
    let name = &case.customers[customer].name;
    match design.sources(customer).next() {
        Some(source) if source == site => None,
        Some(source) => Some(format!("{name} having {} as its single source", case.site_name(source))),
        None => Some(format!("{name} having no source")),
    }
}
