//! A case with one scenario: an average of some of another case's.

use typed_index_collections::ti_vec;

use crate::case::{Case, Economy, EconomyId, Extent, InputColumn, ProductId, Scenario, Site, Subject, Varying, When};
use crate::ids::ScenarioId;

const NAME: &str = "average";

/// Scenarios, each with a weight above 0.
type Weighted<'a> = [(&'a Scenario, f64)];

/// The weighted mean of one cell over the scenarios that state it. It is 0 where a site of `lost_with` has failed.
fn mean(value: &Varying, product: ProductId, when: When, lost_with: &[Site], scenarios: &Weighted) -> Option<f64> {
    let mut totals: Option<(f64, f64)> = None;
    for &(scenario, weight) in scenarios {
        let is_lost = lost_with.iter().any(|&site| scenario.has_failed(site, when.period));
        let stated = if is_lost {
            Some(0.0)
        } else {
            value.stated(product, scenario.when(when.period))
        };
        let Some(stated) = stated else { continue };
        totals = Some(match totals {
            Some((sum, total_weight)) => (sum + weight * stated, total_weight + weight),
            None => (weight * stated, weight),
        });
    }
    totals.map(|(sum, total_weight)| sum / total_weight)
}

impl Case {
    /// Averages every parameter over these scenarios, with these weights. What a failed site
    /// loses counts as 0, and a value that some scenarios don't state is averaged over those that do.
    /// A facility loses its stock, or what is on its way to it, only where it is down in them all.
    pub(crate) fn averaged(&self, weights: &[(ScenarioId, f64)]) -> Self {
        let scenarios: Vec<(&Scenario, f64)> = weights
            .iter()
            .filter(|&&(_, weight)| weight > 0.0)
            .map(|&(id, weight)| (&self.scenarios[id], weight))
            .collect();
        let economy = Economy {
            name: NAME.to_owned(),
            probability: 1.0,
        };
        let mut averaged = self.over(
            ti_vec![economy],
            |_| EconomyId(0),
            |subject, column, value| {
                let filled = self.with_blanks_filled(subject, value);
                self.average_of(subject, column, filled.as_ref().unwrap_or(value), &scenarios)
            },
        );

        for site in self.sites() {
            averaged.set_reliability(site, 1.0);
        }
        let by_period = Extent {
            periods: self.periods.len(),
            ..Extent::ONE
        };
        for (id, facility) in averaged.facilities.iter_mut_enumerated() {
            if self.needs_stated_outages(id) {
                facility.down = Varying::tabulate(by_period, |_, when| {
                    let is_down = scenarios
                        .iter()
                        .all(|(scenario, _)| scenario.has_failed(id, when.period));
                    Some(is_down.into())
                });
            }
        }
        let outages = averaged.stated_outages().raw.concat();
        averaged.scenarios = ti_vec![Scenario {
            name: NAME.to_owned(),
            economy: EconomyId(0),
            probability: 1.0,
            outages
        }];
        averaged
    }

    /// A customs value with the product's own value in the cells that it leaves to that.
    fn with_blanks_filled(&self, subject: Subject, value: &Varying) -> Option<Varying> {
        let Subject::Lane(id) = subject else { return None };
        let is_customs_value = std::ptr::eq(value, &self.lanes[id].terms().customs_value);
        let extent = value.extent().union(self.measures.value.extent());
        let filled = |product, when| {
            value
                .stated(product, when)
                .or(self.measures.value.stated(product, when))
        };
        (is_customs_value && value.varies_by_economy()).then(|| Varying::tabulate(extent, filled))
    }

    fn average_of(&self, subject: Subject, column: &InputColumn, value: &Varying, scenarios: &Weighted) -> Varying {
        if column.states_outage() {
            return Varying::UNSTATED;
        }
        let lost_with = self.lost_with(subject, column);
        if !value.varies_by_economy() && lost_with.is_empty() {
            return value.clone();
        }
        let extent = Extent {
            periods: self.periods.len(),
            economies: 1,
            ..value.extent()
        };
        Varying::tabulate(extent, |product, when| {
            mean(value, product, when, &lost_with, scenarios)
        })
    }
}
