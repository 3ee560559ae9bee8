//! The model of a network. Each file declares one feature: its decisions' costs and rows, its columns with
//! their costs, bounds and gates, and its rows.

pub mod balance;
pub mod capacity;
pub mod contracts;
pub mod demand;
mod emissions;
pub mod expansion;
mod inherited;
mod inventory;
pub mod lanes;
mod minimums;
mod opening;
pub mod production;
mod resizing;
mod restrictions;
mod routing;
mod rules;
mod service;
mod sizes;
pub mod sourcing;
mod stock;
pub mod supply;
mod transit;

use super::bounds::bound_flows_at_stopped_facilities;
use super::builder::ModelBuilder;
use super::flows::Flows;

/// Declares every feature. Their order is that of the columns and rows in a model file.
pub fn declare<'a>(model: &mut ModelBuilder<'a>) -> Flows<'a> {
    opening::declare(model);
    rules::declare(model);

    let mut flows = lanes::declare(model);
    supply::declare(model, &flows);
    production::declare(model, &mut flows);
    let states = stock::declare(model);
    transit::declare(model, &mut flows);
    balance::declare(model, &flows, &states);
    let expansion = expansion::declare(model);
    capacity::declare(model, &flows, &expansion);
    sizes::declare(model, &flows);
    inventory::declare(model, &flows);
    demand::declare(model, &flows);

    contracts::declare(model, &flows);
    sourcing::declare(model, &flows);
    minimums::declare(model, &flows);
    service::declare(model, &flows);
    emissions::declare(model, &flows);
    routing::declare(model, &flows);
    restrictions::declare(model);

    bound_flows_at_stopped_facilities(model, &flows);
    flows
}
