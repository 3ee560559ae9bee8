//! A case and a seed → a case with equally likely scenarios: the sampled model (8) of Azaron et al.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Error, Result, bail, ensure};

use super::draws::{Draw, Draws};
use crate::case::{
    Case, Distribution, Economy, Extent, InputColumn, LaneTerms, PeriodId, ProductId, Site, Subject, Varying, When,
    limits,
};

/// Up to this many ways in which the unreliable sites can fail or last, each is kept with its true probability.
pub const MOST_LISTED_STATES: usize = 64;

/// A value that a distribution covers.
struct CoveredValue<'a> {
    product: ProductId,
    distribution: &'a Distribution,
    /// Its place among a period's scores.
    place: usize,
}

/// For each parameter of each site or lane, its covered values in order of product and then of distribution.
type Coverage<'a> = HashMap<(Subject, &'static str), Vec<CoveredValue<'a>>>;

fn coverage(case: &Case) -> Coverage<'_> {
    let mut coverage = Coverage::new();
    let mut place = 0;
    for distribution in &case.origin.randomness.distributions {
        for &(subject, product) in &distribution.cells {
            let values = coverage.entry((subject, distribution.column)).or_default();
            values.push(CoveredValue {
                product,
                distribution,
                place,
            });
            place += 1;
        }
    }
    for values in coverage.values_mut() {
        values.sort_by_key(|value| value.product);
    }
    coverage
}

/// Whether a failure replaces a value. What isn't stated stays so, except for the column that states the failure.
fn can_be_lost(column: &InputColumn, value: f64) -> bool {
    !value.is_nan() || column.states_outage()
}

/// How one parameter of one site or lane differs between the scenarios of a sample.
struct Variation<'a> {
    extent: Extent,
    covered: &'a [CoveredValue<'a>],
    /// The sites whose drawn failure changes it.
    lost_with: Vec<Site>,
}

impl Variation<'_> {
    /// The last of the distributions that cover a product in a period, as that one wins.
    fn covering(&self, product: ProductId, period: PeriodId) -> Option<&CoveredValue<'_>> {
        let end = self.covered.partition_point(|value| value.product <= product);
        self.covered[..end]
            .iter()
            .rev()
            .take_while(|value| value.product == product)
            .find(|value| value.distribution.periods[period.0])
    }

    /// The parameter in the sample. `is_too_large` is set if a drawn value is more than a solver can take.
    fn draw(&self, column: &InputColumn, table: &Varying, draws: &Draws, is_too_large: &mut bool) -> Varying {
        let failures: Vec<_> = self
            .lost_with
            .iter()
            .filter_map(|site| draws.failures.get(site))
            .collect();
        Varying::tabulate(self.extent, |product, When { economy, period }| {
            let scenario = economy.0;
            let in_table = table.at(
                product,
                When {
                    economy: draws.economies[scenario],
                    period,
                },
            );
            let has_failed = failures
                .iter()
                .any(|of_site| of_site[scenario].iter().any(|outage| outage.covers(period)));
            if has_failed && can_be_lost(column, in_table) {
                return Some(column.value_on_failure());
            }
            let has_recovered = failures
                .iter()
                .any(|of_site| of_site[scenario].iter().any(|outage| outage.end == Some(period)));
            if column.states_outage() && has_recovered {
                // The drawn outage ends here, unless the table itself has the site down.
                let earlier = (0..=period.0).rev().map(|period| When {
                    economy: draws.economies[scenario],
                    period: PeriodId(period),
                });
                return earlier
                    .filter_map(|when| table.stated(product, when))
                    .next()
                    .or(Some(0.0));
            }
            if in_table.is_nan() {
                return None;
            }
            let Some(covered) = self.covering(product, period) else {
                return Some(in_table);
            };
            let score = draws.score(scenario, period, covered.place);
            let drawn = covered.distribution.value(score, in_table, period);
            let is_usable = drawn.abs() < limits::MAGNITUDE || in_table.is_infinite();
            *is_too_large |= !is_usable;
            Some(drawn)
        })
    }
}

/// What is known of a sample before anything is drawn.
struct Outline<'a> {
    base: &'a Case,
    scenarios: usize,
    /// The sites whose lifetimes are drawn, ascending. The other unreliable sites keep their reliabilities.
    drawn_sites: Vec<Site>,
    coverage: Coverage<'a>,
}

impl Outline<'_> {
    /// `None` for a parameter that is the same in every scenario.
    fn variation(&self, subject: Subject, column: &InputColumn, table: &Varying) -> Option<Variation<'_>> {
        let key = (self.base.owner(subject), column.name);
        let covered = self.coverage.get(&key).map_or(&[][..], Vec::as_slice);
        let failure_matters = table.any(|value| can_be_lost(column, value) && value != column.value_on_failure());
        let mut lost_with = self.base.lost_with(subject, column);
        lost_with.retain(|site| failure_matters && self.drawn_sites.binary_search(site).is_ok());

        let is_drawn = !covered.is_empty() || !lost_with.is_empty();
        if !is_drawn && !table.varies_by_economy() {
            return None;
        }
        let mut extent = Extent {
            economies: self.scenarios,
            ..table.extent()
        };
        if is_drawn {
            extent.periods = extent.periods.max(self.base.periods.len());
        }
        if !covered.is_empty() && column.by_product {
            extent.products = extent.products.max(self.base.products.len());
        }
        Some(Variation {
            extent,
            covered,
            lost_with,
        })
    }

    fn check_size(&self) -> Result<()> {
        let values = self
            .base
            .parameters()
            .filter_map(|(subject, column, table)| self.variation(subject, column, table))
            .map(|variation| variation.extent.size())
            .fold(0, usize::saturating_add);
        ensure!(
            values <= limits::VALUES,
            "{} scenarios would hold {values} numbers, over the limit of {}; draw fewer",
            self.scenarios,
            limits::VALUES
        );
        Ok(())
    }

    fn draw(&self, draw: &Draw) -> Result<Case> {
        let scenarios = self.scenarios;
        let draws = Draws::new(self.base, draw, &self.drawn_sites);
        let probability = 1.0 / scenarios as f64;
        let economies = (0..scenarios)
            .map(|scenario| Economy {
                name: draw.name_of(scenario),
                probability,
            })
            .collect();
        let mut is_too_large = false;
        let mut case = self.base.over(
            economies,
            |economy| draws.economies[economy.0],
            |subject, column, table| match self.variation(subject, column, table) {
                Some(variation) => variation.draw(column, table, &draws, &mut is_too_large),
                None => table.clone(),
            },
        );
        ensure!(
            !is_too_large,
            "a drawn value is over the limit of {:e}; check the distributions",
            limits::MAGNITUDE
        );

        for &site in &self.drawn_sites {
            case.set_reliability(site, 1.0);
        }
        let Draw { seed, branches, .. } = draw;
        let shape = if branches.is_empty() {
            scenarios.to_string()
        } else {
            format!("{branches:?}")
        };
        case.fingerprint = case.fingerprint.derived(&format!("sampled {shape} {seed}"));
        for customer in &mut case.customers {
            customer.scale_demand();
        }
        case.set_top_levels();
        if let Some(fault) = case.faults().into_iter().next() {
            bail!("in the sample, {}", fault.message);
        }
        case.list_scenarios().map_err(Error::msg)?;
        Ok(case)
    }
}

/// The case with the values that distributions draw in place of: terms on each lane that one is drawn for, and demands
/// as they are before their factors.
fn ready_to_draw(base: &Case) -> Cow<'_, Case> {
    let mut case = Cow::Borrowed(base);
    if base.customers.iter().any(|customer| customer.unscaled_demand.is_some()) {
        for customer in &mut case.to_mut().customers {
            customer.unscale_demand();
        }
    }
    let distributions = base.origin.randomness.distributions.iter();
    let of_terms = distributions.filter(|drawn| LaneTerms::PARAMETERS.iter().any(|column| column.name == drawn.column));
    for &(subject, _) in of_terms.flat_map(|drawn| &drawn.cells) {
        if let Subject::Lane(id) = subject
            && base.lanes[id].stated_terms.is_none()
        {
            case.to_mut().lanes[id].terms_mut();
        }
    }
    case
}

/// A sample, unless that would be over a limit on size.
pub fn draw(base: &Case, draw: &Draw) -> Result<Case> {
    let scenarios = draw.scenarios;
    let periods = base.periods.len();
    ensure!(
        draw.branches.is_empty() || draw.branches.len() == periods,
        "--branches needs a number for each period; the case has {periods}, and it has {}",
        draw.branches.len()
    );
    let most = limits::SCENARIOS;
    ensure!(
        (1..=most).contains(&scenarios),
        "a sample needs at least 1 scenario, and the limit is {most}; {scenarios} were asked for"
    );
    let unreliable = base.unreliable();
    let states = base.count_states(&unreliable);
    let lists_states = states <= MOST_LISTED_STATES && scenarios * states <= most;
    let listed_states = if lists_states { states } else { 1 };
    base.check_model_size(scenarios * listed_states).map_err(Error::msg)?;

    let ready = ready_to_draw(base);
    let base = &*ready;
    let outline = Outline {
        base,
        scenarios,
        drawn_sites: if lists_states { Vec::new() } else { unreliable },
        coverage: coverage(base),
    };
    outline.check_size()?;
    outline.draw(draw)
}
