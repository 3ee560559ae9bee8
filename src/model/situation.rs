//! One period of one scenario, as the model's numbers see it.

use typed_index_collections::TiVec;

use crate::case::{Case, Customer, EconomyId, PeriodId, ProductId, Scenario, Site, When};
use crate::ids::ScenarioId;

pub type PerProduct = TiVec<ProductId, f64>;

/// The most of each product that all states together need carry into a period, and out of it.
/// It is empty for a case that carries nothing.
#[derive(Clone, Default)]
pub struct CarriedBounds(TiVec<ProductId, (f64, f64)>);

impl CarriedBounds {
    pub fn new(incoming: &PerProduct, outgoing: &PerProduct) -> Self {
        Self(incoming.iter().copied().zip(outgoing.iter().copied()).collect())
    }

    pub fn incoming(&self, product: ProductId) -> f64 {
        self.0.get(product).map_or(0.0, |&(incoming, _)| incoming)
    }

    pub fn outgoing(&self, product: ProductId) -> f64 {
        self.0.get(product).map_or(0.0, |&(_, outgoing)| outgoing)
    }
}

/// What a plan need move and carry in one period.
#[derive(Clone)]
pub struct Volumes {
    /// The most of each product that need pass any point.
    pub reach: PerProduct,
    pub carried: CarriedBounds,
}

pub struct Situation<'a> {
    pub scenario: &'a Scenario,
    pub when: When,
    /// The most of each product that need pass any point.
    pub reach: PerProduct,
    pub carried: CarriedBounds,
    /// The most money that may have to be wasted on flows and expansions.
    pub spendable: f64,
    /// Whether money may be wasted on delivering more than is wanted.
    pub overdelivers: bool,
}

impl<'a> Situation<'a> {
    /// The situation of a plan that wastes no money.
    pub fn new(scenario: &'a Scenario, period: PeriodId, volumes: Volumes) -> Self {
        Self {
            scenario,
            when: scenario.when(period),
            reach: volumes.reach,
            carried: volumes.carried,
            spendable: 0.0,
            overdelivers: false,
        }
    }

    /// The reach, summed over all products.
    pub fn total_reach(&self) -> f64 {
        self.reach.iter().sum()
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
        .flat_map(|customer| {
            case.products
                .keys()
                .map(move |product| customer.hard_demand(product, when))
        })
        .sum()
}

/// Whether a customer has hard demand in a period, in any economy.
pub fn must_be_served(case: &Case, customer: &Customer, period: PeriodId) -> bool {
    let has_hard_demand = |when| {
        case.products
            .keys()
            .any(|product| customer.hard_demand(product, when) > 0.0)
    };
    case.economies
        .keys()
        .any(|economy| has_hard_demand(When { economy, period }))
}

/// The scenarios in which some demand must be met in a period, from the one with the most down.
pub fn by_hard_demand(case: &Case, period: PeriodId) -> Vec<ScenarioId> {
    let of_economy = |economy| total_hard_demand(case, case.customers.iter(), When { economy, period });
    let totals: TiVec<EconomyId, f64> = case.economies.keys().map(of_economy).collect();
    let total = |id: ScenarioId| totals[case.scenarios[id].economy];
    let mut scenarios: Vec<ScenarioId> = case.scenarios.keys().filter(|&id| total(id) > 0.0).collect();
    scenarios.sort_by(|&one, &other| total(other).total_cmp(&total(one)));
    scenarios
}
