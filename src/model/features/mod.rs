//! The model of a network. Each file declares one feature: its decisions' costs and rows, its columns with
//! their costs, bounds and gates, and its rows.

pub mod balance;
pub mod capacity;
pub mod contracts;
pub mod demand;
mod emissions;
pub mod expansion;
mod failures;
pub mod lanes;
mod minimums;
pub mod opening;
pub mod production;
mod restrictions;
mod rules;
mod service;
mod sizes;
pub mod sourcing;
mod stock;
pub mod supply;
mod tight_rows;

use super::builder::ModelBuilder;

/// With `is_tight`, also the rows that only help a solver of the extensive form.
pub fn declare(model: &mut ModelBuilder, is_tight: bool) {
    opening::declare(model);
    rules::declare(model);

    let mut flows = lanes::declare(model);
    supply::declare(model, &flows);
    production::declare(model, &mut flows);
    let stock = stock::declare(model);
    balance::declare(model, &flows, &stock);
    let expansion = expansion::declare(model);
    capacity::declare(model, &flows, &expansion);
    sizes::declare(model, &flows);
    demand::declare(model, &flows);

    contracts::declare(model, &flows);
    sourcing::declare(model, &flows);
    minimums::declare(model, &flows);
    service::declare(model, &flows);
    emissions::declare(model, &flows);
    failures::declare(model, &flows);
    restrictions::declare(model);
    if is_tight {
        tight_rows::declare(model, &flows);
    }
}
