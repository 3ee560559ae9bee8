//! Single sourcing as bin packing: the hard demand of the customers that a facility is the source of fits it.
//!
//! The recourse says that in every scenario. Said of the busiest in the first stage, it keeps a search to designs that
//! have a chance.

use std::collections::BTreeMap;

use super::assumptions::can_bypass_capacity;
use crate::case::{Case, Choice, Customer, DecisionNode, PeriodId, Site, When};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::model::decisions::chosen;
use crate::model::flows::{Source, by_customer};
use crate::model::situation::{must_be_served, total_hard_demand};
use crate::program::{Sense, power_of_two_below, precise_sum};
use crate::two_stage::{Assignment, Bin};

/// The economy in which single-sourced customers must get the most in a period.
fn busiest(case: &Case, period: PeriodId) -> When {
    let sourced = || case.customers.iter().filter(|customer| customer.is_single_sourced);
    let whens = case.economies.keys().map(|economy| When { economy, period });
    let totals = whens.map(|when| (when, total_hard_demand(case, sourced(), when)));
    let busiest = totals.max_by(|(_, one), (_, other)| one.total_cmp(other));
    busiest.map_or_else(When::default, |(when, _)| when)
}

/// A site as a bin without items. Each of its states has its room for hard demand.
fn empty_bin(model: &ModelBuilder, site: Site, when: When) -> Bin {
    let case = model.case;
    let mut states = Vec::new();
    match site {
        Site::Facility(id) => {
            let is_unlimited = can_bypass_capacity(case, id);
            for size in case.facilities[id].sizes() {
                let room = if is_unlimited {
                    f64::INFINITY
                } else {
                    case.room(size, when)
                };
                states.push((Some(chosen(size)), Some(room)));
            }
            states.push((model.decision(Choice::Close(id)), None));
        }
        Site::Supplier(id) => {
            let contract = model.decision(Choice::ContractSupplier(id));
            states.push((contract, Some(f64::INFINITY)));
            if contract.is_some() {
                states.push((None, None));
            }
        }
        Site::Customer(_) => states.push((None, Some(f64::INFINITY))),
    }
    Bin {
        states,
        items: Vec::new(),
    }
}

/// The capacity that a customer's hard demand takes at its source.
fn load_at(case: &Case, source: Site, customer: &Customer, when: When) -> f64 {
    let Some(id) = source.facility() else { return 0.0 };
    let facility = &case.facilities[id];
    let counted = case.products.keys().filter(|&product| !facility.uses_up(product));
    precise_sum(counted.map(|product| facility.usage.at(product, when) * customer.hard_demand(product, when)))
}

/// Adds the row that a bin's items fit its room, unless they all do in every state.
fn add_fitting_row(model: &mut ModelBuilder, node: DecisionNode, site: Site, bin: &Bin) {
    let total_load = precise_sum(bin.items.iter().map(|&(_, _, load)| load));
    let rooms = bin.states.iter().filter_map(|&(decision, room)| decision.zip(room));
    if !rooms.clone().any(|(_, room)| room < total_load) {
        return;
    }
    let loads = bin
        .items
        .iter()
        .filter_map(|&(_, decision, load)| Some((decision?, load)));
    let useful_rooms = rooms.map(|(size, room)| (size, -room.min(total_load)));
    // The row is in typical loads, as the first stage's rows aren't scaled with the others.
    let unit = power_of_two_below(total_load / bin.items.len() as f64);
    let scaled = |(decision, quantity): (DecisionId, f64)| (decision, quantity / unit);
    let name = model.tokens.name("holds", site.into(), None);
    model.add_design_row(&name, node, loads.chain(useful_rooms).map(scaled), Sense::AtMost, 0.0);
}

/// Adds the packing rows of one node, and tells the first stage if it amounts to an assignment.
pub fn add_packing(model: &mut ModelBuilder, sources: &[Source], node: DecisionNode) {
    let case = model.case;
    let when = busiest(case, node.period);
    let mut bins = BTreeMap::<Site, Bin>::new();
    let mut no_source = Bin {
        states: vec![(None, Some(f64::INFINITY))],
        items: Vec::new(),
    };
    let mut item_count = 0;
    for (id, alternatives) in by_customer(sources) {
        let customer = &case.customers[id];
        for source in alternatives {
            let bin = bins
                .entry(source.site)
                .or_insert_with(|| empty_bin(model, source.site, when));
            let load = load_at(case, source.site, customer, when);
            bin.items.push((item_count, Some(source.decision), load));
        }
        if !must_be_served(case, customer, node.period) {
            no_source.items.push((item_count, None, 0.0));
        }
        item_count += 1;
    }
    for (&site, bin) in &bins {
        add_fitting_row(model, node, site, bin);
    }

    // What any other customer costs depends on all the sites that are open, and so isn't linear in the decisions.
    let is_linear = case.customers.iter().all(|customer| {
        customer.is_single_sourced || !(customer.demand.is_ever_positive() || customer.max_demand.is_ever_positive())
    });
    if item_count > 0 && is_linear && model.tree.nodes().len() == 1 {
        model.first_stage.assignment = Some(Assignment {
            items: item_count,
            bins: bins.into_values().chain([no_source]).collect(),
        });
    }
}
