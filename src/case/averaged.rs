//! A case with one scenario: an average of some of another case's.

use typed_index_collections::ti_vec;

use super::{Case, Economy, EconomyId, Scenario, Site, Subject, Varying};
use crate::ids::ScenarioId;

const NAME: &str = "average";

impl Case {
    /// Averages every parameter over these scenarios, with these weights. What a failed supplier
    /// loses counts as 0, and a value that some scenarios don't state is averaged over those that do.
    pub(crate) fn averaged(&self, weights: &[(ScenarioId, f64)]) -> Self {
        let mut averaged = self.over(ti_vec![Economy { name: NAME.to_owned(), probability: 1.0 }], |subject, column, value| {
            if !value.varies_by_economy() && !column.is_lost_on_failure {
                return value.clone();
            }
            let is_lost = |scenario: &Scenario| {
                column.is_lost_on_failure
                    && matches!(subject, Subject::Site(Site::Supplier(supplier)) if scenario.failed.contains(&supplier))
            };
            Varying::tabulate(self.products.len(), 1, |product, _| {
                let weighted = |&(scenario, weight): &(ScenarioId, f64)| {
                    let scenario = &self.scenarios[scenario];
                    let value = if is_lost(scenario) { 0.0 } else { value.stated(product, scenario.economy)? };
                    Some((weight * value, weight))
                };
                let terms = weights.iter().filter(|(_, weight)| *weight > 0.0).filter_map(weighted);
                terms.reduce(|sum, term| (sum.0 + term.0, sum.1 + term.1)).map(|(sum, weight)| sum / weight)
            })
        });
        averaged.suppliers.iter_mut().for_each(|supplier| supplier.reliability = Varying::constant(1.0));
        averaged.scenarios =
            ti_vec![Scenario { name: NAME.to_owned(), economy: EconomyId(0), probability: 1.0, failed: Vec::new() }];
        averaged
    }
}
