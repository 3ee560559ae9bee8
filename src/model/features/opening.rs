//! Which facilities are open, at what size, and when. A new one stays open once it has opened, and an existing
//! one stays closed once it has closed.

use super::resizing;
use crate::case::{Choice, DecisionNode, FacilityId, PeriodId, SizeId};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::model::decisions::chosen;
use crate::program::Sense;

pub fn declare(model: &mut ModelBuilder) {
    let case = model.case;
    let nodes = model.nodes();
    for (id, facility) in case.facilities.iter_enumerated() {
        for size in facility.sizes() {
            model.charge_decision(chosen(size), |period| case.sizes[size].fixed_cost.in_period(period));
        }
        if case.can_resize(id) {
            resizing::declare(model, id);
        } else {
            for size in facility.sizes() {
                keep_size(model, size);
            }
        }
        let closing = model.decision(Choice::Close(id));
        if let Some(closing) = closing {
            model.charge_start(closing, |period| facility.closing_cost.in_period(period));
        }
        let options: Vec<DecisionId> = facility.sizes().map(chosen).chain(closing).collect();
        let own: Vec<DecisionId> = options.iter().copied().chain(entries(model, id)).collect();
        let mut site_decisions = Vec::new();
        for &node in &nodes {
            fix_by_status(model, id, node);
            choose_one(model, id, node, &options);
            site_decisions.extend(own.iter().map(|&decision| model.tree.place(node, decision)));
        }
        model.first_stage.sites.push(site_decisions);
    }
}

/// The decisions that say how a facility comes to have each size.
fn entries(model: &ModelBuilder, id: FacilityId) -> Vec<DecisionId> {
    let sizes = model.case.facilities[id].sizes();
    let choices = sizes.flat_map(|size| [Choice::Start(size), Choice::Resize(size)]);
    choices.filter_map(|choice| model.decision(choice)).collect()
}

/// Charges a size's opening, and makes that or its closing last.
fn keep_size(model: &mut ModelBuilder, id: SizeId) {
    let case = model.case;
    let size = &case.sizes[id];
    let is_existing = case.facilities[size.facility].is_existing;

    model.charge_start(chosen(id), |period| {
        // An existing site can start only in the first period.
        if is_existing && period != PeriodId::FIRST {
            0.0
        } else {
            size.opening_cost.in_period(period)
        }
    });
    let name = model.tokens.name("stays", id.into(), None);
    let sense = if is_existing { Sense::AtMost } else { Sense::AtLeast };
    model.link_to_parent(&name, chosen(id), sense);
}

/// Fixes the decisions that a facility's status settles, and rules out its sizes that aren't available.
fn fix_by_status(model: &mut ModelBuilder, id: FacilityId, node: DecisionNode) {
    let case = model.case;
    let facility = &case.facilities[id];
    let is_open = case.forced_state(id, node.period);
    for size in facility.sizes() {
        model.decision_mut(node, chosen(size)).fixed = if !case.sizes[size].is_available {
            Some(false)
        } else if is_open == Some(true) && facility.sizes().len() > 1 {
            // The status doesn't say at which size it is open.
            None
        } else {
            is_open
        };
    }
    if let Some(closing) = model.decision(Choice::Close(id)) {
        model.decision_mut(node, closing).fixed = is_open.map(|is_open| !is_open);
    }
}

/// At most one of `options` is taken, which are a facility's sizes and any closing. An existing facility takes exactly
/// one, and so does one that must be open.
fn choose_one(model: &mut ModelBuilder, id: FacilityId, node: DecisionNode, options: &[DecisionId]) {
    let case = model.case;
    if options.len() < 2 {
        return;
    }
    let must_take_one = case.facilities[id].is_existing || case.forced_state(id, node.period) == Some(true);
    let sense = if must_take_one { Sense::Equal } else { Sense::AtMost };
    let name = model.tokens.name("one", id.into(), None);
    model.add_design_row(&name, node, options.iter().map(|&option| (option, 1.0)), sense, 1.0);
}
