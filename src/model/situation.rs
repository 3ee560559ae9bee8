//! One period of one scenario, as the model's numbers see it.

use super::reach::{PerProduct, StockBounds};
use crate::case::{Case, Customer, Facility, PeriodId, ProductId, Scenario, Site, When};
use crate::ids::ScenarioId;
use crate::program::precise_sum;
use crate::tolerances::BIG_M_MARGIN;

pub struct Situation<'a> {
    pub scenario: &'a Scenario,
    pub when: When,
    /// The most of each product that need pass any point.
    pub reach: PerProduct,
    pub stock: StockBounds,
    /// The most money that may have to be wasted on flows and expansions.
    pub spendable: f64,
    /// Some of that may go on delivering more than is wanted.
    pub overdelivers: bool,
}

impl Situation<'_> {
    /// Over all products.
    pub fn total_reach(&self) -> f64 {
        self.reach.iter().sum()
    }

    /// The most of a facility's capacity that a plan need use.
    pub fn most_load(&self, facility: &Facility) -> f64 {
        let counted = self
            .reach
            .iter_enumerated()
            .filter(|(product, _)| !facility.uses_up(*product));
        precise_sum(counted.map(|(product, reach)| facility.usage.at(product, self.when) * reach))
    }

    /// The most of one product that a facility's limits let through, at any size.
    pub fn most_throughput(&self, case: &Case, facility: &Facility, product: ProductId) -> f64 {
        if facility.uses_up(product) {
            return f64::INFINITY;
        }
        let room = facility
            .sizes()
            .map(|size| case.room(size, self.when))
            .fold(0.0, f64::max);
        let usage = facility.usage.at(product, self.when);
        let fitting = if usage == 1.0 {
            room
        } else if usage > 0.0 {
            room / usage * (1.0 + BIG_M_MARGIN)
        } else {
            f64::INFINITY
        };
        fitting.min(facility.product_capacity.at(product, self.when))
    }

    /// The most of one product that can leave a facility: its throughput, and the stock that it starts with.
    pub fn most_dispatch(&self, case: &Case, facility: &Facility, product: ProductId) -> f64 {
        let stock = facility
            .holding_cost
            .stated(product, self.when)
            .map_or(0.0, |_| self.stock.before(product));
        self.most_throughput(case, facility, product) + stock
    }

    /// The most that a plan need deliver.
    pub fn most_delivery(&self, customer: &Customer, product: ProductId) -> f64 {
        if self.overdelivers {
            self.reach[product]
        } else {
            customer.demand.at(product, self.when)
        }
    }

    pub fn has_failed(&self, site: impl Into<Site>) -> bool {
        self.scenario.has_failed(site, self.when.period)
    }

    /// A value, or 0 if the site has failed.
    pub fn unless_failed(&self, site: impl Into<Site>, value: f64) -> f64 {
        if self.has_failed(site) { 0.0 } else { value }
    }
}

/// What some customers must get, over all products.
pub fn total_hard_demand<'a>(case: &Case, customers: impl Iterator<Item = &'a Customer>, when: When) -> f64 {
    customers
        .flat_map(|it| case.products.keys().map(move |product| it.hard_demand(product, when)))
        .sum()
}

/// The scenarios in which some demand must be met in a period, from the one with the most down.
pub fn by_hard_demand(case: &Case, period: PeriodId) -> Vec<ScenarioId> {
    let of_economy = |economy| total_hard_demand(case, case.customers.iter(), When { economy, period });
    let totals = Vec::from_iter(case.economies.keys().map(of_economy));
    let total = |id: &ScenarioId| totals[case.scenarios[*id].economy.0];
    let mut scenarios: Vec<ScenarioId> = case.scenarios.keys().filter(|id| total(id) > 0.0).collect();
    scenarios.sort_by(|a, b| total(b).total_cmp(&total(a)));
    scenarios
}
