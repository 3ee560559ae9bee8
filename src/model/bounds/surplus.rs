//! What drives the flow in a case with surpluses, where goods move for other reasons than a demand or a minimum.
//!
//! A cheapest plan is made of routes, each of which may fork and join at processes. A route that meets no requirement and
//! earns nothing can be left out. So each of the rest meets a demand or a minimum, or ends where a limited amount earns
//! money, or is held back by some other limit. [`Yields`] says how much of each product moves with those amounts.

use typed_index_collections::ti_vec;

use super::assumptions::{most_for_shared_minimums, most_pushed_in, most_taken, most_units_on};
use crate::case::{Case, Drivers, Facility, ProductId, When, Yields, units_in};
use crate::model::situation::PerProduct;
use crate::model::state::State;

fn if_finite(limit: f64) -> f64 {
    if limit.is_finite() { limit } else { 0.0 }
}

/// What customers want of a product, or pay for up to a limit.
fn most_pulled(case: &Case, product: ProductId, when: When) -> f64 {
    let of_customers = case.customers.iter().map(|customer| {
        let is_paid_for = customer.price.at(product, when) > 0.0;
        let sold = if is_paid_for {
            if_finite(most_taken(customer, product, when))
        } else {
            0.0
        };
        sold.max(customer.demand.at(product, when))
    });
    of_customers.sum()
}

/// What enters whatever the plan, and what suppliers pay to be rid of up to a limit.
fn most_pushed(case: &Case, product: ProductId, when: When) -> f64 {
    let paying = case
        .suppliers
        .iter()
        .filter(|supplier| supplier.unit_cost.at(product, when) < 0.0);
    let for_fees = paying.map(|supplier| {
        if_finite(
            supplier
                .supply
                .at(product, when)
                .min(supplier.total_supply.during(when)),
        )
    });
    most_pushed_in(case, product, when) + for_fees.sum::<f64>()
}

fn limits_of_facility(case: &Case, facility: &Facility, product: ProductId, when: When) -> f64 {
    let capacities = facility
        .sizes()
        .map(|size| if_finite(case.sizes[size].capacity.during(when)));
    let room = capacities.fold(0.0, f64::max) + if_finite(facility.expansion_limit.during(when));
    let limits = [
        units_in(room, facility.counted_usage(product, when)),
        facility.product_capacity.at(product, when),
        facility.stock_room(product, when),
    ];
    limits.into_iter().map(if_finite).sum()
}

/// The most units that the limit on emissions allows, of whatever emits the least.
fn units_within_emissions(case: &Case) -> f64 {
    let Some(limit) = case.emissions_limit else { return 0.0 };
    let shortest = case
        .lanes
        .iter()
        .filter_map(|lane| lane.length)
        .filter(|&length| length > 0.0);
    let shortest = shortest.fold(f64::INFINITY, f64::min);
    let rates = case
        .parameters()
        .filter(|(_, column, _)| column.is_emissions && column.by_scenario);
    let least_rates = rates.filter_map(|(_, column, table)| {
        let (least, _) = table.nonzero_range()?;
        Some(if column.is_per_length() {
            least * shortest
        } else {
            least
        })
    });
    limit / least_rates.fold(f64::INFINITY, f64::min)
}

/// The sum of all the finite limits that a product can meet.
fn all_limits(case: &Case, product: ProductId, when: When) -> f64 {
    let supplies = case.suppliers.iter().map(|supplier| {
        supplier
            .supply
            .at(product, when)
            .min(supplier.total_supply.during(when))
    });
    let outlets = case
        .customers
        .iter()
        .map(|customer| most_taken(customer, product, when));
    let lanes = case.lanes.iter().map(|lane| most_units_on(lane, product, when));
    let processes = case.processes.iter().filter(|process| process.product == product);
    let outputs = processes.map(|process| process.capacity.during(when));
    let facilities = case
        .facilities
        .iter()
        .map(|facility| limits_of_facility(case, facility, product, when));
    supplies
        .chain(outlets)
        .chain(lanes)
        .chain(outputs)
        .chain(facilities)
        .map(if_finite)
        .sum()
}

pub struct Surpluses<'a> {
    case: &'a Case,
    yields: Yields,
    /// `None` unless some site earns on any amount. Then any limit may be what holds a paying route back, and this is
    /// what the one on emissions allows.
    within_emissions: Option<f64>,
}

impl<'a> Surpluses<'a> {
    pub fn of(case: &'a Case) -> Option<Self> {
        case.has_surpluses().then(|| Self {
            case,
            yields: Yields::of(case),
            within_emissions: case
                .products_earning_without_limit()
                .next()
                .map(|_| units_within_emissions(case)),
        })
    }

    /// What is wanted, and what enters unasked or for a fee, over all products.
    pub fn typical_volume(&self, when: When) -> f64 {
        let volume = |product| {
            (most_pulled(self.case, product, when) + most_pushed(self.case, product, when))
                .min(self.yields.possible[product])
        };
        self.case.products.keys().map(volume).sum()
    }

    /// No drivers, but for `wasted` units of any product.
    pub fn wasting(&self, wasted: f64) -> Drivers {
        Drivers {
            pulled: ti_vec![wasted; self.case.products.len()],
            pushed: ti_vec![wasted; self.case.products.len()],
        }
    }

    /// Adds the drivers of one period.
    pub fn add_drivers(&self, drivers: &mut Drivers, when: When) {
        let case = self.case;
        let for_minimums = most_for_shared_minimums(case, when);
        for product in case.products.keys() {
            // A route through a minimum or a limit is wanted before it, and must go somewhere after it.
            let in_stock: f64 = State::of_product(case, product)
                .map(|state| state.least(case, when))
                .sum();
            let limited = self
                .within_emissions
                .map_or(0.0, |units| units + all_limits(case, product, when));
            let passing = for_minimums + in_stock + limited;
            drivers.pulled[product] += passing + most_pulled(case, product, when);
            drivers.pushed[product] += passing + most_pushed(case, product, when);
        }
    }

    /// The most of each product that need come about for the sake of some drivers.
    pub fn moved(&self, drivers: &Drivers) -> PerProduct {
        self.yields.moved(drivers)
    }
}
