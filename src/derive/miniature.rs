//! A small case that is like a large one, and has the same choices. Its best design is a good first guess.

use std::sync::Arc;

use typed_index_collections::{TiVec, ti_vec};

use crate::case::{
    CardRates, Case, Economy, EconomyId, Extent, Holds, InputColumn, Lane, ProductId, Scenario, Varying, column,
};
use crate::ids::ScenarioId;

/// What a card charges is merged as a column like this would be.
const CARD_RATE: InputColumn = column("", Holds::Amount, "").by_product();

/// A parameter for all products together: the sum of those that are stated, or their weighted mean.
fn over_all_products(column: &InputColumn, value: &Varying, weights: &TiVec<ProductId, f64>) -> Varying {
    let is_its_own_mean = value.extent().products == 1 && !column.sums_over_products;
    if !column.by_product || is_its_own_mean {
        return value.clone();
    }
    let extent = Extent {
        products: 1,
        ..value.extent()
    };
    Varying::tabulate(extent, |_, when| {
        let stated = weights
            .iter_enumerated()
            .filter_map(|(product, &weight)| Some((value.stated(product, when)?, weight)));
        let add = |sum: f64, term: f64| sum + term;
        if column.sums_over_products {
            return stated.map(|(value, _)| value).reduce(add);
        }
        let total_weight: f64 = stated.clone().map(|(_, weight)| weight).sum();
        stated
            .map(|(value, weight)| value * (weight / total_weight))
            .reduce(add)
    })
}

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
        let is_made_alike = !self.lists_production && self.bills.is_empty();
        self.products.len() > 1 && is_made_alike && self.lanes.iter().all(carries_alike)
    }

    /// The case with one product for them all. Its quantities are their sums, and its other numbers their means,
    /// weighted by demand.
    pub(crate) fn with_one_product(&self) -> Self {
        let mut weights = TiVec::new();
        for product in self.products.keys() {
            let demand: f64 = self
                .customers
                .iter()
                .filter_map(|customer| customer.demand.peak(product))
                .sum();
            weights.push(demand.max(f64::MIN_POSITIVE));
        }
        let mut case = self.over(
            self.economies.clone(),
            |economy| economy,
            |_, column, value| over_all_products(column, value, &weights),
        );
        // The cards are not asked again, as their names have no mean.
        for lane in &mut case.lanes {
            if let Some(CardRates::ByUnit(rates)) = lane.card_rates.as_deref() {
                let mean = over_all_products(&CARD_RATE, rates, &weights);
                lane.card_rates = Some(Arc::new(CardRates::ByUnit(mean)));
            }
        }
        case.processes.retain(|process| process.product == ProductId(0));
        Self {
            products: ti_vec![String::new()],
            scenarios: self.scenarios.clone(),
            ..case
        }
    }
}
