//! A case with one scenario: an average of some of another case's.

use typed_index_collections::ti_vec;

use super::{Case, Economy, EconomyId, Scenario, Varying};
use crate::ids::ScenarioId;

const NAME: &str = "average";

impl Case {
    /// Averages every parameter over these scenarios, with these weights. What a failed site
    /// loses counts as 0, and a value that some scenarios don't state is averaged over those that do.
    pub(crate) fn averaged(&self, weights: &[(ScenarioId, f64)]) -> Self {
        let mut averaged =
            self.over(ti_vec![Economy { name: NAME.to_owned(), probability: 1.0 }], |subject, column, value| {
                let lost_with = self.lost_with(subject, column);
                if !value.varies_by_economy() && lost_with.is_empty() {
                    return value.clone();
                }
                let is_lost = |scenario: &Scenario| lost_with.iter().any(|&site| scenario.has_failed(site));
                Varying::tabulate(if value.varies_by_product() { self.products.len() } else { 1 }, 1, |product, _| {
                    let weighted = |&(scenario, weight): &(ScenarioId, f64)| {
                        let scenario = &self.scenarios[scenario];
                        let value = if is_lost(scenario) { 0.0 } else { value.stated(product, scenario.economy)? };
                        Some((weight * value, weight))
                    };
                    let terms = weights.iter().filter(|(_, weight)| *weight > 0.0).filter_map(weighted);
                    terms.reduce(|sum, term| (sum.0 + term.0, sum.1 + term.1)).map(|(sum, weight)| sum / weight)
                })
            });
        self.sites().for_each(|site| averaged.make_reliable(site));
        averaged.scenarios =
            ti_vec![Scenario { name: NAME.to_owned(), economy: EconomyId(0), probability: 1.0, failed: Vec::new() }];
        averaged
    }
}
