//! A small case that is like a large one, and has the same choices. Its best design is a good first guess.

use typed_index_collections::{TiVec, ti_vec};

use crate::case::{Case, Economy, EconomyId, Extent, InputColumn, ProductId, Scenario, Varying};
use crate::ids::ScenarioId;

impl Case {
    /// The case with only these scenarios, at these probabilities.
    pub(crate) fn with_only(&self, scenarios: &[(ScenarioId, f64)]) -> Self {
        let kept = |&(id, probability): &(ScenarioId, f64)| Scenario {
            probability,
            ..self.scenarios[id].clone()
        };
        let mut kept: TiVec<ScenarioId, Scenario> = scenarios.iter().map(kept).collect();
        let economies = kept
            .iter()
            .map(|it| Economy {
                name: it.name.clone(),
                probability: it.probability,
            })
            .collect();
        let case = self.over(economies, |_, _, value| match value.varies_by_economy() {
            true => Varying::tabulate(
                Extent {
                    economies: kept.len(),
                    ..value.extent()
                },
                |product, when| value.stated(product, kept[ScenarioId(when.economy.0)].when(when.period)),
            ),
            false => value.clone(),
        });
        kept.iter_mut()
            .enumerate()
            .for_each(|(own, scenario)| scenario.economy = EconomyId(own));
        Self {
            scenarios: kept,
            ..case
        }
    }

    /// Whether there are several products, and they all take the same routes.
    pub(crate) fn has_like_products(&self) -> bool {
        let carries_alike = |lane: &crate::case::Lane| {
            self.products
                .keys()
                .all(|it| lane.carries(it) == lane.carries(ProductId(0)))
        };
        let is_made_alike = !self.lists_production && self.bills.is_empty();
        self.products.len() > 1 && is_made_alike && self.lanes.iter().all(carries_alike)
    }

    /// The case with one product for them all. Its quantities are their sums, and its other numbers their means,
    /// weighted by demand.
    pub(crate) fn with_one_product(&self) -> Self {
        let demand = |product| {
            self.customers
                .iter()
                .filter_map(|it| it.demand.peak(product))
                .sum::<f64>()
        };
        let weights: TiVec<ProductId, f64> = self
            .products
            .keys()
            .map(|it| demand(it).max(f64::MIN_POSITIVE))
            .collect();
        let adds_up =
            |column: &InputColumn| column.is_quantity || ["product_capacity", "min_stock"].contains(&column.name);
        let mut case = self.over(self.economies.clone(), |_, column, value| {
            if !column.by_product || (value.extent().products == 1 && !adds_up(column)) {
                return value.clone();
            }
            Varying::tabulate(
                Extent {
                    products: 1,
                    ..value.extent()
                },
                |_, when| {
                    let stated = || {
                        weights
                            .iter_enumerated()
                            .filter_map(|(it, weight)| Some((value.stated(it, when)?, weight)))
                    };
                    let total: f64 = stated().map(|(_, weight)| weight).sum();
                    let term = |(value, weight): (f64, &f64)| {
                        if adds_up(column) {
                            value
                        } else {
                            value * (weight / total)
                        }
                    };
                    stated().map(term).reduce(|sum, term| sum + term)
                },
            )
        });
        case.processes.retain(|process| process.product == ProductId(0));
        Self {
            products: ti_vec![String::new()],
            scenarios: self.scenarios.clone(),
            ..case
        }
    }
}
