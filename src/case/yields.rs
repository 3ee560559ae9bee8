//! How much of each product can move where goods are pushed as well as pulled.
//!
//! A process is run because one of its outputs is wanted, or because one of its inputs must be got rid of. Either way
//! its other inputs are then wanted, and its other outputs must be got rid of. The model's bounds rest on this file, so
//! **an amount that is too low cuts off the best plan.**

use std::collections::BTreeMap;

use typed_index_collections::{TiVec, ti_vec};

use super::ids::{ProductId, When};
use super::network::{Bill, Case};
use super::parameters::{Facility, Process};
use super::sites::units_in;
use super::varying::Varying;
use crate::tolerances::{SETTLED_YIELD, YIELD_MARGIN};

/// Amounts that still grow after this many rounds beyond their number are taken to grow for ever.
const SPARE_ROUNDS: usize = 1000;

type PerProduct = TiVec<ProductId, f64>;

/// The amounts that a plan has a reason to move.
#[derive(Debug, Clone)]
pub struct Drivers {
    /// What must come from somewhere.
    pub pulled: PerProduct,
    /// What must go somewhere.
    pub pushed: PerProduct,
}

/// What one run of a bill gives and takes.
struct Run {
    outputs: Vec<(ProductId, f64)>,
    inputs: Vec<(ProductId, f64)>,
    /// The most runs that the capacities allow.
    most: f64,
}

impl Run {
    fn of(bill: &Bill) -> Self {
        let mut run = Self {
            outputs: vec![(bill.product, 1.0)],
            inputs: Vec::new(),
            most: 0.0,
        };
        for &(part, quantity) in &bill.parts {
            if quantity > 0.0 {
                run.inputs.push((part, quantity));
            } else if quantity < 0.0 {
                run.outputs.push((part, -quantity));
            }
        }
        run
    }
}

/// The most runs for which there is enough of each of these.
fn runs_allowed(parts: &[(ProductId, f64)], amounts: &[f64]) -> f64 {
    let runs = parts.iter().map(|&(product, quantity)| amounts[product.0] / quantity);
    runs.fold(f64::INFINITY, f64::min)
}

/// The least amounts that `next` leaves as they are, from `start` up. Those that never settle are infinite.
fn settled(start: &[f64], next: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
    let patience = start.len() + SPARE_ROUNDS;
    let mut amounts = start.to_vec();
    for round in 0.. {
        let mut is_growing = false;
        for (new, amount) in next(&amounts).into_iter().zip(&mut amounts) {
            if new > *amount * (1.0 + SETTLED_YIELD) {
                is_growing = true;
                *amount = if round < patience { new } else { f64::INFINITY };
            }
        }
        if !is_growing {
            break;
        }
    }
    amounts
}

pub struct Yields {
    /// The pull of product `k` has the place `2 k`, and its push the next. Each link has the most that a unit in its
    /// first place causes in its second.
    links: BTreeMap<(usize, usize), f64>,
    /// The most of each product that the case's limits let come about, in any plan. Where the periods are tied it is
    /// for all of them together.
    pub possible: PerProduct,
}

fn peak(table: &Varying, product: ProductId) -> f64 {
    table.peak(product).unwrap_or(0.0)
}

/// The most that a process can make in any period.
fn most_output(case: &Case, process: &Process) -> f64 {
    let facility = &case.facilities[process.facility];
    let product = process.product;
    let capacity = process.capacity.greatest().unwrap_or(0.0);
    if facility.uses_up(product) {
        return capacity;
    }
    let sizes = facility.sizes().filter_map(|size| case.sizes[size].capacity.greatest());
    let room = sizes.fold(0.0, f64::max) + facility.expansion_limit.greatest().unwrap_or(0.0);
    let least_usage = facility.usage.of_product(product).fold(f64::INFINITY, f64::min);
    let throughput = units_in(room, least_usage).min(peak(&facility.product_capacity, product));
    capacity.min(throughput)
}

/// The most of a product that a facility can hold in any period.
fn most_held(facility: &Facility, product: ProductId) -> f64 {
    if !facility.holds(product) {
        return 0.0;
    }
    let storage = facility.storage_capacity.greatest().unwrap_or(0.0);
    let usage = facility.storage_usage.at(product, When::default());
    peak(&facility.max_stock, product).min(units_in(storage, usage))
}

/// The most of a product that can enter the network in any period, other than from a process.
fn most_entering(case: &Case, product: ProductId) -> f64 {
    let mut total = 0.0;
    for supplier in &case.suppliers {
        total += peak(&supplier.supply, product).min(supplier.total_supply.greatest().unwrap_or(0.0));
    }
    for facility in &case.facilities {
        total += peak(&facility.initial_stock, product);
        for &lane in &facility.ties.awaited_lanes {
            total += peak(&case.lanes[lane].terms().in_transit, product);
        }
    }
    total
}

/// The most of a product that can leave the network in any period, other than into a process.
fn most_leaving(case: &Case, product: ProductId) -> f64 {
    let mut total = 0.0;
    for customer in &case.customers {
        total += peak(&customer.demand, product).max(peak(&customer.max_demand, product));
    }
    for (id, facility) in case.facilities.iter_enumerated() {
        // Stock may be left over at the end, and any amount may be lost on its way to a site that is down.
        total += most_held(facility, product);
        if case.can_fail(id) && !facility.ties.awaited_lanes.is_empty() {
            return f64::INFINITY;
        }
    }
    total
}

/// Adds to these amounts what some runs give, or take.
fn with_parts<'r>(amounts: &[f64], runs: impl Iterator<Item = (&'r [(ProductId, f64)], f64)>) -> Vec<f64> {
    let mut amounts = amounts.to_vec();
    for (parts, count) in runs {
        for &(product, quantity) in parts {
            amounts[product.0] += quantity * count;
        }
    }
    amounts
}

/// The most of each product that comes about: no more than can be had, and no more than can be got rid of.
fn most_possible(runs: &mut [Run], entering: &[f64], leaving: &[f64]) -> PerProduct {
    let mut absorbed = Vec::new();
    // Each round carries a limit one bill further, and leaves every amount valid.
    for _ in 0..=runs.len().min(SPARE_ROUNDS) {
        let available = with_parts(entering, runs.iter().map(|run| (&run.outputs[..], run.most)));
        absorbed = with_parts(leaving, runs.iter().map(|run| (&run.inputs[..], run.most)));
        let mut has_fallen = false;
        for run in runs.iter_mut() {
            let most = runs_allowed(&run.inputs, &available).min(runs_allowed(&run.outputs, &absorbed));
            has_fallen |= most < run.most / 2.0 || (most.is_finite() && run.most.is_infinite());
            run.most = run.most.min(most);
        }
        if !has_fallen {
            break;
        }
    }
    // A loop of by-products has no first limit, so it is followed up from what enters. A trace of each product shows
    // a loop that could keep itself going.
    let largest = entering
        .iter()
        .copied()
        .filter(|amount| amount.is_finite())
        .fold(1.0, f64::max);
    let seeded: Vec<f64> = entering.iter().map(|amount| amount + SETTLED_YIELD * largest).collect();
    let available = settled(&seeded, |available| {
        let count = |run: &Run| run.most.min(runs_allowed(&run.inputs, available));
        with_parts(&seeded, runs.iter().map(|run| (&run.outputs[..], count(run))))
    });
    let least = available
        .into_iter()
        .zip(absorbed)
        .map(|(available, absorbed)| available.min(absorbed));
    least.map(|amount| amount * (1.0 + YIELD_MARGIN)).collect()
}

fn links_of(runs: &[Run]) -> BTreeMap<(usize, usize), f64> {
    let pull = |&(product, quantity): &(ProductId, f64)| (2 * product.0, quantity);
    let push = |&(product, quantity): &(ProductId, f64)| (2 * product.0 + 1, quantity);
    let mut links = BTreeMap::new();
    for run in runs.iter().filter(|run| run.most > 0.0) {
        for (cause, for_cause) in run.outputs.iter().map(pull).chain(run.inputs.iter().map(push)) {
            let effects = run.inputs.iter().map(pull).chain(run.outputs.iter().map(push));
            for (effect, for_effect) in effects.filter(|(effect, _)| effect / 2 != cause / 2) {
                let most: &mut f64 = links.entry((cause, effect)).or_default();
                *most = most.max(for_effect / for_cause);
            }
        }
    }
    links
}

impl Yields {
    pub fn of(case: &Case) -> Self {
        let periods = if case.ties_periods() {
            case.periods.len() as f64
        } else {
            1.0
        };
        let over_periods = |amount: fn(&Case, ProductId) -> f64| -> Vec<f64> {
            case.products
                .keys()
                .map(|product| periods * amount(case, product))
                .collect()
        };
        let mut entering = over_periods(most_entering);
        let mut runs: Vec<Run> = case.bills.iter().map(Run::of).collect();
        for process in &case.processes {
            let most = periods * most_output(case, process);
            match process.bill {
                Some(bill) => runs[bill].most += most,
                None => entering[process.product.0] += most,
            }
        }
        Self {
            possible: most_possible(&mut runs, &entering, &over_periods(most_leaving)),
            links: links_of(&runs),
        }
    }

    /// The most of each product that moves for the sake of these amounts. It is infinite only for a case that
    /// [`Self::endless_loop`] refuses.
    pub fn moved(&self, drivers: &Drivers) -> PerProduct {
        let pairs = drivers.pulled.iter().zip(&drivers.pushed);
        let start: Vec<f64> = pairs.flat_map(|(&pulled, &pushed)| [pulled, pushed]).collect();
        let amounts = settled(&start, |amounts| {
            let mut next = start.clone();
            for (&(cause, effect), ratio) in &self.links {
                next[effect] += ratio * amounts[cause];
            }
            next
        });
        let totals = amounts.chunks(2).map(|pair| (pair[0] + pair[1]) * (1.0 + YIELD_MARGIN));
        totals
            .zip(&self.possible)
            .map(|(total, &possible)| total.min(possible))
            .collect()
    }

    /// A product of which by-products can keep any amount going round.
    pub(super) fn endless_loop(&self) -> Option<ProductId> {
        let units: PerProduct = ti_vec![1.0; self.possible.len()];
        let drivers = Drivers {
            pulled: units.clone(),
            pushed: units,
        };
        self.moved(&drivers).position(|amount| amount.is_infinite())
    }
}
