//! Drawing equally likely scenarios from a case: the sampled model (8) of Azaron et al.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, ensure};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::case::{
    Case, Distribution, Economy, EconomyId, Extent, Fate, InputColumn, PeriodId, ProductId, Randomness, Site, Subject,
    UNSAMPLED, Varying, When, limits,
};
use crate::errors::blame_options;
use crate::input::{CaseInput, Reading, TableInput, read_draft};

/// Up to this many ways in which the unreliable sites can fail or last, each is kept with its true probability.
const MOST_LISTED_STATES: usize = 64;

/// A case that samples are drawn from. Unlike a [`Case`], it may have more failure states than could be solved.
#[derive(Debug, Clone)]
pub struct Sampler {
    /// Its `scenarios` are empty.
    pub(crate) base: Case,
}

/// The random numbers of one sample.
struct Draws {
    /// The row of scenarios.csv that each scenario starts from.
    economies: Vec<EconomyId>,
    /// Scenario by scenario and period by period, one for each cell of each distribution.
    scores: Vec<f64>,
    /// For each site whose lifetime is drawn, its first period down in each scenario.
    down: HashMap<Site, Vec<Option<PeriodId>>>,
}

/// A value that a distribution covers: its product, the distribution, and its place among a period's scores.
type Covered<'a> = (ProductId, &'a Distribution, usize);

/// How one parameter of one site or lane differs between the scenarios of a sample.
struct Variability<'a> {
    extent: Extent,
    covered: &'a [Covered<'a>],
    /// The sites whose drawn failure changes it.
    lost_with: Vec<Site>,
}

/// Whether a failure replaces a value. What isn't stated stays so, except for the column that states the failure.
fn can_be_lost(column: &InputColumn, value: f64) -> bool {
    !value.is_nan() || column.name == "down"
}

/// The fate at a point between 0 and 1, where each has a stretch as long as its chance.
fn fate_at(fates: &[Fate], point: f64) -> Option<PeriodId> {
    let mut end = 0.0;
    let reaches = |fate: &&Fate| {
        end += fate.1;
        point < end
    };
    fates.iter().find(reaches).or(fates.last())?.0
}

impl Sampler {
    /// Reads a case as [`Case::load_allowing`] does, but for any number of unreliable sites.
    ///
    /// # Errors
    /// As [`Case::load`].
    pub fn load(path: impl AsRef<Path>, allowed_folders: &[PathBuf]) -> Result<Self> {
        Self::load_as(path.as_ref(), &Reading::allowing(allowed_folders))
    }

    pub(crate) fn load_as(path: &Path, reading: &Reading) -> Result<Self> {
        read_draft(CaseInput::At(path, reading)).map(Self::of_draft)
    }

    /// The same for [`Case::read`].
    ///
    /// # Errors
    /// As [`Case::load`].
    pub fn read(tables: impl IntoIterator<Item = TableInput>) -> Result<Self> {
        read_draft(CaseInput::Given(tables.into_iter().collect())).map(Self::of_draft)
    }

    /// For a case that has been read already.
    pub fn of(case: &Case) -> Self {
        let mut draft = Case {
            scenarios: Default::default(),
            ..case.clone()
        };
        draft.remarks.notes.retain(|note| !note.ends_with(UNSAMPLED));
        Self::of_draft(draft)
    }

    fn of_draft(mut base: Case) -> Self {
        base.sample_variance = base.origin.sample_variance.unwrap_or(true);
        if base.origin.randomness.distributions.is_empty() {
            base.remarks
                .notes
                .push("the case has no distributions, so samples are drawn from its own scenarios".to_owned());
        }
        let unreliable = base.unreliable();
        if base.count_states(&unreliable) > MOST_LISTED_STATES {
            let count = unreliable.len();
            let sites = Case::plural_of(&unreliable);
            base.remarks.notes.push(format!(
                "{count} unreliable {sites} have too many states to list, so their failures are drawn too"
            ));
        }
        Self { base }
    }

    /// As [`Case::warnings`].
    pub fn warnings(&self) -> &[String] {
        self.base.warnings()
    }

    fn randomness(&self) -> &Randomness {
        &self.base.origin.randomness
    }

    /// An ordinary case with this many equally likely rows in scenarios.csv. A seed always gives the same one.
    ///
    /// # Errors
    /// [`InvalidOption`](crate::InvalidOption) if the case would be over a limit on size.
    pub fn draw(&self, scenarios: usize, seed: u64) -> Result<Case> {
        self.draw_within_limits(scenarios, seed).map_err(blame_options)
    }

    fn draw_within_limits(&self, scenarios: usize, seed: u64) -> Result<Case> {
        let most = limits::SCENARIOS;
        ensure!(
            (1..=most).contains(&scenarios),
            "a sample needs at least 1 scenario, and the limit is {most}; {scenarios} were asked for"
        );
        let unreliable = self.base.unreliable();
        let states = self.base.count_states(&unreliable);
        let enumerates = states <= MOST_LISTED_STATES && scenarios * states <= most;
        let (states, drawn_sites) = if enumerates {
            (states, Vec::new())
        } else {
            (1, unreliable)
        };
        self.base.check_model_size(scenarios * states).map_err(Error::msg)?;

        let covered = self.covered();
        let periods = self.base.periods.len();
        let width = self.randomness().width();
        let variation = |subject: Subject, column: &InputColumn, value: &Varying| {
            let covered = covered
                .get(&(self.base.owner(subject), column.name))
                .map_or(&[][..], Vec::as_slice);
            let mut lost_with = self.base.lost_with(subject, column);
            let changes = value.any(|value| can_be_lost(column, value) && value != Case::value_on_failure(column));
            lost_with.retain(|site| drawn_sites.binary_search(site).is_ok() && changes);
            let mut extent = Extent {
                economies: scenarios,
                ..value.extent()
            };
            let is_drawn = !covered.is_empty() || !lost_with.is_empty();
            if is_drawn {
                let products = if !covered.is_empty() && column.by_product {
                    self.base.products.len()
                } else {
                    1
                };
                extent = extent.union(Extent {
                    products,
                    periods,
                    economies: 1,
                });
            }
            (value.varies_by_economy() || is_drawn).then_some(Variability {
                extent,
                covered,
                lost_with,
            })
        };
        let variations = self
            .base
            .parameters()
            .filter_map(|(subject, column, value)| variation(subject, column, value));
        let values = variations
            .map(|variation| variation.extent.size())
            .fold(0, usize::saturating_add);
        ensure!(
            values <= limits::VALUES,
            "{scenarios} scenarios would hold {values} numbers, over the limit of {}; draw fewer",
            limits::VALUES
        );

        let draws = self.roll(scenarios, seed, &drawn_sites);
        let mut is_finite = true;
        let probability = 1.0 / scenarios as f64;
        let economies = (1..=scenarios)
            .map(|number| Economy {
                name: format!("s{number}"),
                probability,
            })
            .collect();
        let mut case = self.base.over(economies, |subject, column, value| {
            let Some(Variability {
                extent,
                covered,
                lost_with,
            }) = variation(subject, column, value)
            else {
                return value.clone();
            };
            let down: Vec<_> = lost_with.iter().filter_map(|site| draws.down.get(site)).collect();
            Varying::tabulate(
                extent,
                |product,
                 When {
                     economy: EconomyId(scenario),
                     period,
                 }| {
                    let in_table = value.at(
                        product,
                        When {
                            economy: draws.economies[scenario],
                            period,
                        },
                    );
                    let has_failed = down
                        .iter()
                        .any(|down| down[scenario].is_some_and(|first| first <= period));
                    if has_failed && can_be_lost(column, in_table) {
                        return Some(Case::value_on_failure(column));
                    } else if in_table.is_nan() {
                        return None;
                    }
                    // Of those that cover it, the last wins.
                    let up_to = covered[..covered.partition_point(|it| it.0 <= product)].iter().rev();
                    let found = up_to.take_while(|it| it.0 == product).find(|it| it.1.periods[period.0]);
                    let Some(&(_, distribution, place)) = found else {
                        return Some(in_table);
                    };
                    let score = draws.scores[(scenario * periods + period.0) * width + place];
                    let drawn = distribution.value(score, in_table, period);
                    is_finite &= drawn < limits::MAGNITUDE || in_table.is_infinite();
                    Some(drawn)
                },
            )
        });
        ensure!(
            is_finite,
            "a drawn value is over the limit of {:e}; check the distributions",
            limits::MAGNITUDE
        );

        drawn_sites.iter().for_each(|&site| case.make_reliable(site));
        case.fingerprint = case.fingerprint.derived(&format!("sampled {scenarios} {seed}"));
        case.list_scenarios().map_err(Error::msg)?;
        Ok(case)
    }

    /// For each parameter of each site or lane, its covered values in order of product and then of distribution.
    fn covered(&self) -> HashMap<(Subject, &'static str), Vec<Covered<'_>>> {
        let mut covered: HashMap<_, Vec<Covered>> = HashMap::new();
        let distributions = self.randomness().distributions.iter();
        let cells =
            distributions.flat_map(|distribution| distribution.cells.iter().map(move |cell| (distribution, cell)));
        for (place, (distribution, &(subject, product))) in cells.enumerate() {
            covered
                .entry((subject, distribution.column))
                .or_default()
                .push((product, distribution, place));
        }
        covered
            .values_mut()
            .for_each(|cells| cells.sort_by_key(|(product, ..)| *product));
        covered
    }

    fn roll(&self, scenarios: usize, seed: u64, drawn_sites: &[Site]) -> Draws {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut total = 0.0;
        let running_total = |economy: &Economy| {
            total += economy.probability;
            total
        };
        let cumulative: Vec<f64> = self.base.economies.iter().map(running_total).collect();
        let mut draws = Draws {
            economies: Vec::new(),
            scores: Vec::new(),
            down: HashMap::new(),
        };
        // A case of format 1, in which only suppliers fail, must keep the sample that each seed gives it.
        let only_suppliers = drawn_sites.iter().all(|site| site.facility().is_none());
        let may_be_of_format_1 = only_suppliers && self.base.periods.len() == 1;
        let (independent, stratified) = drawn_sites.split_at(if may_be_of_format_1 { drawn_sites.len() } else { 0 });
        let fates: HashMap<_, _> = drawn_sites.iter().map(|&site| (site, self.base.fates(site))).collect();
        for _ in 0..scenarios {
            let point = random.random::<f64>() * total;
            draws.economies.push(EconomyId(
                cumulative
                    .partition_point(|&sum| sum <= point)
                    .min(cumulative.len() - 1),
            ));
            for period in self.base.periods.keys() {
                self.randomness().draw_scores(period, &mut random, &mut draws.scores);
            }
            for site in independent {
                draws
                    .down
                    .entry(*site)
                    .or_default()
                    .push(fate_at(&fates[site], random.random()));
            }
        }
        // Each lifetime has its true share of the scenarios, so that no design is chosen for its sites' luck.
        for &site in stratified {
            let start = random.random::<f64>();
            let mut down =
                Vec::from_iter((0..scenarios).map(|at| fate_at(&fates[&site], (at as f64 + start) / scenarios as f64)));
            down.shuffle(&mut random);
            draws.down.insert(site, down);
        }
        draws
    }
}
