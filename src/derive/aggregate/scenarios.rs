//! Keeps the few scenarios that stand best for all, by fast forward selection.

use std::collections::BTreeSet;

use anyhow::{Error, Result};
use indexmap::IndexMap;

use super::parts::Aggregate;
use crate::case::{Case, EconomyId, Extent, InputColumn, Site, Subject, Varying, When};
use crate::ids::ScenarioId;
use crate::likeness::{Sketcher, nearest_of_few};

/// About this many numbers are compared in all. With very many scenarios, only those served worst are then tried.
const EFFORT: usize = 4_000_000_000;
const FEWEST_TRIED: usize = 24;
/// A failure counts for at least as much as a change of this share in all the values of one column.
const LEAST_WEIGHT_OF_FAILURE: f64 = 0.1;

/// The values that some tables have in an economy. A lane that is closed or a limit that is lifted counts as `far`.
fn values_in(tables: &[&Varying], economy: EconomyId, far: f64) -> Vec<f64> {
    let mut values = Vec::new();
    for table in tables {
        let cells = Extent {
            economies: 1,
            ..table.extent()
        }
        .cells();
        let own = cells.map(|(product, when)| table.at(product, When { economy, ..when }));
        values.extend(own.map(|value| if value.is_finite() { value } else { far }));
    }
    values
}

/// A few numbers for each economy, in which each column that varies counts by how far its values move for their size.
fn sketches_of_economies(case: &Case) -> Vec<Vec<f64>> {
    let mut by_column: IndexMap<*const InputColumn, Vec<&Varying>> = IndexMap::new();
    for (_, column, table) in case.parameters() {
        if table.varies_by_economy() && !column.states_outage() && column.name != "demand_factor" {
            by_column.entry(column).or_default().push(table);
        }
    }
    let mut sketches = vec![Vec::new(); case.economies.len()];
    for tables in by_column.values() {
        let finite = tables
            .iter()
            .flat_map(|table| table.stated_values())
            .filter(|value| value.is_finite());
        let far = 2.0 * finite.map(f64::abs).fold(0.0, f64::max);
        let mut typical = vec![0.0; values_in(tables, EconomyId(0), far).len()];
        for economy in case.economies.keys() {
            for (typical, value) in typical.iter_mut().zip(values_in(tables, economy, far)) {
                *typical += value.abs() / case.economies.len() as f64;
            }
        }
        let sketcher = Sketcher::like(&typical);
        for (economy, sketch) in case.economies.keys().zip(&mut sketches) {
            sketch.extend(sketcher.sketch(&values_in(tables, economy, far)));
        }
    }
    sketches
}

fn failing_sites(case: &Case) -> BTreeSet<Site> {
    case.scenarios
        .iter()
        .flat_map(|scenario| &scenario.outages)
        .map(|outage| outage.site)
        .collect()
}

/// Each scenario's economy, and how long each site is down in it.
fn sketches(case: &Case) -> Vec<Vec<f64>> {
    let of_economies = sketches_of_economies(case);
    let failing = failing_sites(case);
    let weight = (failing.len() as f64).recip().max(LEAST_WEIGHT_OF_FAILURE) / case.periods.len() as f64;
    let sketches = case.scenarios.iter().map(|scenario| {
        let periods_down = |&site: &Site| {
            case.periods
                .keys()
                .filter(|&period| scenario.has_failed(site, period))
                .count()
        };
        let outages = failing.iter().map(|site| weight * periods_down(site) as f64);
        of_economies[scenario.economy.0]
            .iter()
            .copied()
            .chain(outages)
            .collect()
    });
    sketches.collect()
}

/// Has `down` state each outage of a case whose scenarios are its economies, so that no site fails by chance.
fn state_outages(case: &mut Case) {
    let failing = failing_sites(case);
    let extent = Extent {
        products: 1,
        periods: case.periods.len(),
        economies: case.economies.len(),
    };
    for site in case.sites() {
        case.set_reliability(site, 1.0);
        let is_down = |_, when: When| {
            Some(
                case.scenarios[ScenarioId(when.economy.0)]
                    .has_failed(site, when.period)
                    .into(),
            )
        };
        let outages = if failing.contains(&site) {
            Varying::tabulate(extent, is_down)
        } else {
            Varying::UNSTATED
        };
        if let Some(down) = case.parameter_mut(Subject::Site(site), "down") {
            *down = outages;
        }
    }
}

impl Aggregate {
    pub(super) fn reduce_scenarios(&mut self, count: usize) -> Result<()> {
        let case = &self.case;
        let all: Vec<usize> = (0..case.scenarios.len()).collect();
        if count >= all.len() {
            self.notes.push(format!(
                "The case has no more than {count} scenarios, so they all stay."
            ));
            return Ok(());
        }
        let sketches = sketches(case);
        let probabilities: Vec<f64> = case.scenarios.iter().map(|scenario| scenario.probability).collect();
        let distance = |one: usize, other: usize| {
            sketches[one]
                .iter()
                .zip(&sketches[other])
                .map(|(one, other)| (one - other).abs())
                .sum()
        };
        let shortlisted = (EFFORT / (count * all.len() * sketches[0].len().max(1))).max(FEWEST_TRIED);
        let nearest = nearest_of_few(&all, count, shortlisted, &probabilities, distance);

        let mut kept: IndexMap<ScenarioId, f64> = IndexMap::new();
        for (&stand_in, probability) in nearest.iter().zip(probabilities) {
            *kept.entry(ScenarioId(stand_in)).or_default() += probability;
        }
        kept.sort_keys();
        let name = |scenario: usize| case.scenarios[ScenarioId(scenario)].name.clone();
        self.scenarios = all
            .iter()
            .zip(nearest)
            .map(|(&own, stand_in)| (name(own), name(stand_in)))
            .collect();

        let mut reduced = case.with_only(&Vec::from_iter(
            kept.into_iter().map(|(id, probability)| (id, probability.min(1.0))),
        ));
        state_outages(&mut reduced);
        // The scenarios are no longer a sample.
        reduced.sample_variance = false;
        reduced.list_scenarios().map_err(Error::msg)?;
        self.case = reduced;
        Ok(())
    }
}
