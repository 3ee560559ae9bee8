//! One scenario, as the model's numbers see it.

use typed_index_collections::TiVec;

use crate::case::{Case, EconomyId, Facility, ProductId, Scenario};
use crate::program::precise_sum;

pub struct Situation<'a> {
    pub scenario: &'a Scenario,
    pub economy: EconomyId,
    /// The most of each product that need pass any point. It stands in for "unlimited".
    pub reach: TiVec<ProductId, f64>,
    /// The most money that may have to be wasted on flows and expansions.
    pub spendable: f64,
}

/// The reach of a cheapest plan. All that such a plan moves ends at a customer who wants it, since
/// nothing else uses a product up, forces it to move, or pays for moving it. **A feature that does any
/// of those must add to this.**
pub fn cheapest_reach(case: &Case, economy: EconomyId) -> TiVec<ProductId, f64> {
    let total = |product| precise_sum(case.customers.iter().map(|customer| customer.demand.at(product, economy)));
    case.products.keys().map(total).collect()
}

impl Situation<'_> {
    /// Over all products.
    pub fn total_reach(&self) -> f64 {
        self.reach.iter().sum()
    }

    /// The most of a facility's capacity that a plan need use.
    pub fn most_load(&self, facility: &Facility) -> f64 {
        let loads =
            self.reach.iter_enumerated().map(|(product, reach)| facility.usage.at(product, self.economy) * reach);
        precise_sum(loads)
    }
}
