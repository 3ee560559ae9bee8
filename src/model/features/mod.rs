//! The model of a network. Each file declares one feature: its decisions, its columns with their costs,
//! bounds and gates, and its rows.

pub mod balance;
pub mod capacity;
pub mod demand;
pub mod expansion;
pub mod lanes;
mod opening;
mod production;
mod rules;
pub mod supply;

use super::builder::ModelBuilder;

pub fn declare(model: &mut ModelBuilder) {
    let open = opening::declare(model);
    rules::declare(model, &open);

    let mut flows = lanes::declare(model, &open);
    supply::declare(model, &flows);
    production::declare(model, &open, &mut flows);
    balance::declare(model, &flows);
    let expansion = expansion::declare(model, &open);
    capacity::declare(model, &open, &flows, &expansion);
    demand::declare(model, &flows);
}
