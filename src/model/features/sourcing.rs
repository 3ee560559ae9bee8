//! Single sourcing: all that a customer gets comes from one site, by any modes.

use std::collections::BTreeMap;

use super::lanes::Flows;
use super::opening::gate_of;
use crate::case::{Choice, CustomerId, ProductId, Site, Subject};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{formula, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::program::{ColumnId, Sense};

pub const ONLY_FROM_SOURCE: RowKind = row_kind("served", "only_from_source");

/// A site that may serve a single-sourced customer.
pub struct Source {
    pub customer: CustomerId,
    pub site: Site,
    pub decision: DecisionId,
    /// By all modes, ascending by product.
    pub flows: Vec<(ProductId, ColumnId)>,
}

/// Ascending by customer.
pub fn sources(model: &ModelBuilder, flows: &Flows) -> Vec<Source> {
    let mut routes: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (id, lane) in model.case.lanes.iter_enumerated() {
        if let Some(customer) = lane.to.customer().filter(|&to| model.case.customers[to].is_single_sourced) {
            routes.entry((customer, lane.from)).or_default().extend(flows.by_product_on(id));
        }
    }
    let source = |((customer, site), mut flows): (_, Vec<_>)| {
        flows.sort_unstable();
        Some(Source { customer, site, decision: model.decision(Choice::Source(customer, site))?, flows })
    };
    routes.into_iter().filter_map(source).collect()
}

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let (case, sources) = (model.case, sources(model, flows));
    for own in sources.chunk_by(|a, b| a.customer == b.customer) {
        let name = model.tokens.name("single", own[0].customer.into(), None);
        // A customer has at most one source.
        model.first_stage.add_row(name, own.iter().map(|source| (source.decision, 1.0)), Sense::AtMost, 1.0);
    }
    for Source { customer: id, site, decision, flows } in sources {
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
