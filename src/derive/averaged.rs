//! A case with one scenario: an average of some of another case's.

use typed_index_collections::ti_vec;

use crate::case::{Case, Economy, EconomyId, Extent, Scenario, Varying};
use crate::ids::ScenarioId;

const NAME: &str = "average";

impl Case {
    /// Averages every parameter over these scenarios, with these weights. What a failed site
    /// loses counts as 0, and a value that some scenarios don't state is averaged over those that do.
    /// A facility loses its stock only where it is down in them all.
    pub(crate) fn averaged(&self, weights: &[(ScenarioId, f64)]) -> Self {
        let weighted = || {
            weights
                .iter()
                .filter(|it| it.1 > 0.0)
                .map(|&(id, weight)| (&self.scenarios[id], weight))
        };
        let mut averaged = self.over(
            ti_vec![Economy {
                name: NAME.to_owned(),
                probability: 1.0
            }],
            |subject, column, value| {
                let lost_with = self.lost_with(subject, column);
                if column.name == "down" {
                    return Varying::UNSTATED;
                } else if !value.varies_by_economy() && lost_with.is_empty() {
                    return value.clone();
                }
                let extent = Extent {
                    periods: self.periods.len(),
                    economies: 1,
                    ..value.extent()
                };
                Varying::tabulate(extent, |product, when| {
                    let terms = weighted().filter_map(|(scenario, weight)| {
                        let is_lost = lost_with.iter().any(|&site| scenario.has_failed(site, when.period));
                        let value = if is_lost {
                            0.0
                        } else {
                            value.stated(product, scenario.when(when.period))?
                        };
                        Some((weight * value, weight))
                    });
                    terms
                        .reduce(|sum, term| (sum.0 + term.0, sum.1 + term.1))
                        .map(|(sum, weight)| sum / weight)
                })
            },
        );
        self.sites().for_each(|site| averaged.make_reliable(site));
        for (id, facility) in averaged
            .facilities
            .iter_mut_enumerated()
            .filter(|(_, it)| it.holds_stock())
        {
            let is_down = |period| weighted().all(|(scenario, _)| scenario.has_failed(id, period));
            let extent = Extent {
                periods: self.periods.len(),
                ..Extent::ONE
            };
            facility.down = Varying::tabulate(extent, |_, when| Some(is_down(when.period).into()));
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
}
