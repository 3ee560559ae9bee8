//! A small case that is like a large one, and has the same choices. Its best design is a good first guess.

use typed_index_collections::TiVec;

use super::merging::ProductGroup;
use crate::case::{Case, Economy, EconomyId, Lane, ProductId, Scenario};
use crate::ids::ScenarioId;

impl Case {
    /// The case with only these scenarios, at these probabilities. Each gets an economy of its own.
    pub(crate) fn with_only(&self, kept: &[(ScenarioId, f64)]) -> Self {
        let mut economies = TiVec::new();
        let mut scenarios = TiVec::new();
        let mut originals: TiVec<EconomyId, &Scenario> = TiVec::new();
        for &(id, probability) in kept {
            let original = &self.scenarios[id];
            let economy = economies.push_and_get_key(Economy {
                name: original.name.clone(),
                probability,
            });
            scenarios.push(Scenario {
                economy,
                probability,
                ..original.clone()
            });
            originals.push(original);
        }
        let original = |economy: EconomyId| originals[economy].economy;
        let case = self.over(economies, original, |_, _, value| {
            value.over_economies(kept.len(), original)
        });
        Self { scenarios, ..case }
    }

    /// Whether there are several products, and they all take the same routes.
    pub(crate) fn has_like_products(&self) -> bool {
        let carries_alike = |lane: &Lane| {
            self.products
                .keys()
                .all(|product| lane.carries(product) == lane.carries(ProductId(0)))
        };
        let is_made_alike = !self.lists_production && self.bills.is_empty() && self.restrictions.routing.is_none();
        self.products.len() > 1 && is_made_alike && self.lanes.iter().all(carries_alike)
    }

    /// The case with one product for them all. Its means are weighted by the peaks of demand.
    pub(crate) fn with_one_product(&self) -> Self {
        let peak_demand = |product| {
            self.customers
                .iter()
                .filter_map(|customer| customer.demand.peak(product))
                .sum()
        };
        let weights: TiVec<ProductId, f64> = self.products.keys().map(peak_demand).collect();
        let all = ProductGroup {
            name: String::new(),
            members: self.products.keys().collect(),
        };
        self.with_merged_products(&[all], |_, _, product| weights[product])
    }
}
