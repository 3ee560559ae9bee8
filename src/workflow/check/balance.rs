//! Each product's demand beside what could meet it, so that a wrong unit or a lost row shows.

use std::collections::BTreeMap;

use crate::case::{Case, FacilityId, Lane, Process, ProductId, Standing, When};
use crate::input::listed;
use crate::results::{Cell, Sheet};
use crate::tolerances::TIE;

/// The most of a product that a facility can handle, at its largest size and with nothing else to do.
fn throughput_limit(case: &Case, id: FacilityId, product: ProductId, when: When) -> f64 {
    let facility = &case.facilities[id];
    if facility.standing == Standing::Closed {
        return 0.0;
    }
    let usage = facility.counted_usage(product, when);
    if usage == 0.0 {
        return f64::INFINITY;
    }

    let room = facility.sizes().map(|size| case.room(size, when)).fold(0.0, f64::max);
    (room / usage).min(facility.product_capacity.at(product, when))
}

/// The processes that make one product, by their facility.
type Makers<'a> = BTreeMap<FacilityId, Vec<&'a Process>>;

/// The quantities of one product, over the whole network.
#[derive(Default)]
struct Totals {
    demand: f64,
    supply: f64,
    production: f64,
    /// What the facilities that serve customers can handle.
    delivery: f64,
}

impl Totals {
    fn of_period(case: &Case, product: ProductId, makers: &Makers, servers: &[FacilityId], when: When) -> Self {
        let demands = case.customers.iter().map(|customer| customer.demand.at(product, when));
        let supplies = case
            .suppliers
            .iter()
            .filter(|supplier| supplier.standing != Standing::Closed)
            .map(|supplier| {
                supplier
                    .supply
                    .at(product, when)
                    .min(supplier.total_supply.during(when))
            });

        let mut production = 0.0;
        for (&id, processes) in makers {
            let capacity: f64 = processes.iter().map(|process| process.capacity.during(when)).sum();
            production += capacity.min(throughput_limit(case, id, product, when));
        }

        Self {
            demand: demands.sum(),
            supply: supplies.sum(),
            production,
            delivery: servers
                .iter()
                .map(|&id| throughput_limit(case, id, product, when))
                .sum(),
        }
    }

    fn add(&mut self, weight: f64, other: &Self) {
        self.demand += weight * other.demand;
        self.supply += weight * other.supply;
        self.production += weight * other.production;
        self.delivery += weight * other.delivery;
    }
}

/// The facilities that have a lane for the product to some customer.
fn serving_facilities(case: &Case, product: ProductId) -> Vec<FacilityId> {
    let mut servers: Vec<FacilityId> = case
        .lanes
        .iter()
        .filter(|lane| lane.to.customer().is_some() && lane.carries(product))
        .filter_map(|lane| lane.from.facility())
        .collect();
    servers.sort_unstable();
    servers.dedup();
    servers
}

/// One product's totals over all periods.
struct Balance {
    mean: Totals,
    peak_demand: f64,
    /// Whether any facility serves a customer with the product.
    has_servers: bool,
    /// Whether in some scenario the demand is more than all that can be bought, made or taken from stock.
    is_short: bool,
}

impl Balance {
    fn of(case: &Case, product: ProductId, makers: &Makers) -> Self {
        let servers = serving_facilities(case, product);
        let stock: f64 = case
            .facilities
            .iter()
            .filter_map(|facility| facility.initial_stock.peak(product))
            .sum();
        let in_transit = |lane: &Lane| {
            case.periods
                .keys()
                .map(|period| lane.in_transit(product, period))
                .sum::<f64>()
        };
        let awaited = case.facilities.iter().flat_map(|facility| &facility.ties.awaited_lanes);
        let afloat: f64 = awaited.map(|&id| in_transit(&case.lanes[id])).sum();
        // How much of a by-product comes about depends on the plan.
        let is_given_off = case.facilities.iter().any(|facility| facility.gives_off(product));

        let mut mean = Totals::default();
        let mut peak_demand = 0.0_f64;
        let mut is_short = false;
        for (id, economy) in case.economies.iter_enumerated() {
            let mut totals = Totals::default();
            for period in case.periods.keys() {
                let when = When { economy: id, period };
                totals.add(1.0, &Totals::of_period(case, product, makers, &servers, when));
            }

            // A total may be infinite, and 0 times that would be NaN.
            if economy.probability > 0.0 {
                mean.add(economy.probability, &totals);
            }
            peak_demand = peak_demand.max(totals.demand);
            if totals.demand * (1.0 - TIE) > totals.supply + totals.production + stock + afloat && !is_given_off {
                is_short = true;
            }
        }

        Self {
            mean,
            peak_demand,
            has_servers: !servers.is_empty(),
            is_short,
        }
    }
}

/// A row for each product, and a sentence on those that are short in some scenario.
pub fn sheet(case: &Case) -> (Sheet, Option<String>) {
    let is_uncertain = case.economies.len() > 1;
    let mut makers = vec![Makers::new(); case.products.len()];
    for process in &case.processes {
        makers[process.product.0]
            .entry(process.facility)
            .or_default()
            .push(process);
    }

    let mut rows = Vec::new();
    let mut short = Vec::new();
    for product in case.products.keys() {
        let name = case.product_name(product);
        let balance = Balance::of(case, product, &makers[product.0]);
        if balance.is_short {
            short.push(name);
        }
        rows.push(vec![
            Cell::Text(name.to_owned()),
            Cell::amount(Some(balance.mean.demand)),
            Cell::amount(is_uncertain.then_some(balance.peak_demand)),
            Cell::amount(Some(balance.mean.supply)),
            Cell::amount(Some(balance.mean.production)),
            Cell::amount(balance.has_servers.then_some(balance.mean.delivery)),
        ]);
    }

    let mut title = "Demand against supply and capacity".to_owned();
    if case.periods.len() > 1 {
        title += ", over all periods";
    }
    if is_uncertain {
        title += ", in the mean";
    }
    let columns = "product demand peak_demand supply production delivery_capacity";
    let sheet = Sheet::new("balance", &title, columns, rows);
    if short.is_empty() {
        return (sheet, None);
    }

    let products = listed(&short, short.len());
    let when = if is_uncertain { " in some scenario" } else { "" };
    let sentence = format!("The demand for {products} is{when} more than all that can be bought or made.");
    (sheet, Some(sentence))
}
