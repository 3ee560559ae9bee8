//! Facilities that can change their size while they are open. A size that is new in a period is either what the facility
//! starts with, which pays the opening cost, or what it changes to, which pays the cost of that.

use crate::case::{Choice, DecisionNode, FacilityId, ProductId, SizeId, When};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::model::decisions::chosen;
use crate::program::Sense::{AtLeast, AtMost, Equal};

/// The decisions by which a facility comes to have a size.
struct Entries {
    size: SizeId,
    start: DecisionId,
    /// `None` for a size that it can't change to.
    resize: Option<DecisionId>,
}

pub fn declare(model: &mut ModelBuilder, id: FacilityId) {
    let case = model.case;
    let entries_of = |size: SizeId| {
        Some(Entries {
            size,
            start: model.decision(Choice::Start(size))?,
            resize: model.decision(Choice::Resize(size)),
        })
    };
    let all: Vec<Entries> = case.facilities[id].sizes().filter_map(entries_of).collect();
    for entries in &all {
        let size = &case.sizes[entries.size];
        model.charge_decision(entries.start, |period| size.opening_cost.in_period(period));
        if let Some(resize) = entries.resize {
            model.charge_decision(resize, |period| size.resize_cost.in_period(period));
        }
    }
    for node in model.nodes() {
        for entries in &all {
            rule_out_entries(model, node, entries);
            enter_when_new(model, node, entries);
        }
        start_once(model, node, id, &all);
    }
}

/// An existing facility starts only at first, and none changes its size then or in a period that has no cost for it.
fn rule_out_entries(model: &mut ModelBuilder, node: DecisionNode, entries: &Entries) {
    let case = model.case;
    let is_first = model.tree.parent(node).is_none();
    if case.facility_of(entries.size).is_existing && !is_first {
        model.decision_mut(node, entries.start).fixed = Some(false);
    }
    let cost = case.sizes[entries.size]
        .resize_cost
        .stated(ProductId(0), When::in_period(node.period));
    if let Some(resize) = entries.resize
        && (is_first || cost.is_none())
    {
        model.decision_mut(node, resize).fixed = Some(false);
    }
}

/// A size is entered just when it is open, and wasn't in the period before.
fn enter_when_new(model: &mut ModelBuilder, node: DecisionNode, entries: &Entries) {
    let open = chosen(entries.size);
    let name = |model: &ModelBuilder, prefix: &str| model.tokens.name(prefix, entries.size.into(), None);
    let entered: Vec<_> = [entries.start]
        .into_iter()
        .chain(entries.resize)
        .map(|entry| (entry, 1.0))
        .collect();
    let beyond_open = [&entered[..], &[(open, -1.0)]].concat();
    if model.tree.parent(node).is_none() {
        model.add_design_row(&name(model, "enters"), node, beyond_open, Equal, 0.0);
        return;
    }
    model.add_row_with_parent(&name(model, "enters"), node, &beyond_open, &[(open, 1.0)], AtLeast, 0.0);
    model.add_row_with_parent(&name(model, "isnew"), node, &entered, &[(open, 1.0)], AtMost, 1.0);
    model.add_design_row(&name(model, "entered"), node, beyond_open, AtMost, 0.0);
}

/// A new facility starts when it opens, and stays open. An existing one stays closed.
fn start_once(model: &mut ModelBuilder, node: DecisionNode, id: FacilityId, all: &[Entries]) {
    let name = model.tokens.name("stays", id.into(), None);
    let mut own: Vec<_> = all.iter().map(|entries| (chosen(entries.size), 1.0)).collect();
    let before: Vec<_> = all.iter().map(|entries| (chosen(entries.size), -1.0)).collect();
    let sense = if model.case.facilities[id].is_existing {
        AtMost
    } else {
        own.extend(all.iter().map(|entries| (entries.start, -1.0)));
        Equal
    };
    model.add_row_with_parent(&name, node, &own, &before, sense, 0.0);
}
