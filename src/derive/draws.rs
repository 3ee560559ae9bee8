//! The random numbers of one sample. The order in which they are drawn decides which sample a seed gives, so it must
//! not change.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::case::{Case, EconomyId, Fate, Outage, PeriodId, Site};

/// A sample's shape and seed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Draw {
    pub scenarios: usize,
    pub seed: u64,
    /// Into how many each branch splits, in each period. It is empty for a sample of separate paths.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub branches: Vec<usize>,
}

impl Draw {
    pub fn of_paths(scenarios: usize, seed: u64) -> Self {
        Self {
            scenarios,
            seed,
            branches: Vec::new(),
        }
    }

    pub fn of_tree(branches: &[usize], seed: u64) -> Result<Self> {
        ensure!(
            !branches.is_empty() && !branches.contains(&0),
            "--branches needs a number of at least 1 for each period, such as 1,4,3,2"
        );
        Ok(Self {
            scenarios: branches.iter().copied().fold(1, usize::saturating_mul),
            seed,
            branches: branches.to_vec(),
        })
    }

    /// The name of a scenario: `s7`, or in a tree `s1.3.2` for the branch that it takes in each period.
    pub fn name_of(&self, scenario: usize) -> String {
        if self.branches.is_empty() {
            return format!("s{}", scenario + 1);
        }
        let mut leaves = self.scenarios;
        let mut turns = Vec::new();
        for branches in &self.branches {
            leaves /= branches;
            turns.push((scenario / leaves % branches + 1).to_string());
        }
        format!("s{}", turns.join("."))
    }
}

pub struct Draws {
    /// The row of scenarios.csv that each scenario starts from.
    pub economies: Vec<EconomyId>,
    /// For each site whose lifetime is drawn, its outages in each scenario.
    pub failures: HashMap<Site, Vec<Vec<Outage>>>,
    /// Standard normal scores: scenario by scenario and period by period, one for each cell of each distribution.
    scores: Vec<f64>,
    periods: usize,
    scores_per_period: usize,
}

/// The outages at a point between 0 and 1, where each fate has a stretch as long as its probability.
fn failure_at(fates: &[Fate], point: f64) -> Vec<Outage> {
    let mut end = 0.0;
    let is_reached = |fate: &&Fate| {
        end += fate.probability;
        point < end
    };
    let fate = fates.iter().find(is_reached).or(fates.last());
    fate.map(|fate| fate.outages.clone()).unwrap_or_default()
}

/// Gives each fate its true share of the scenarios, so that no design is chosen for its sites' luck.
fn stratified_failures(fates: &[Fate], scenarios: usize, random: &mut ChaCha8Rng) -> Vec<Vec<Outage>> {
    let offset = random.random::<f64>();
    let mut failures: Vec<_> = (0..scenarios)
        .map(|scenario| failure_at(fates, (scenario as f64 + offset) / scenarios as f64))
        .collect();
    failures.shuffle(random);
    failures
}

/// Each item so many times in a row.
fn repeated<T: Clone>(items: Vec<T>, times: usize) -> Vec<T> {
    items
        .into_iter()
        .flat_map(|item| std::iter::repeat_n(item, times))
        .collect()
}

/// The outages of a site, drawn period by period, where each branch splits into so many. In each period, those branches
/// in which it worked and those in which it didn't each get their true share of failures.
fn stepwise_failures(case: &Case, site: Site, branches: &[usize], random: &mut ChaCha8Rng) -> Vec<Vec<Outage>> {
    let mut fates = vec![Fate {
        outages: Vec::new(),
        probability: 1.0,
    }];
    for (period, &count) in case.periods.keys().zip(branches) {
        fates = repeated(fates, count);
        let (down, working): (Vec<_>, Vec<_>) = fates.iter_mut().partition(|fate| fate.is_down());
        for (mut alike, was_down) in [(working, false), (down, true)] {
            let chance = case.chance_of_working(site, period, was_down);
            let offset = random.random::<f64>();
            let count = alike.len() as f64;
            alike.shuffle(random);
            for (place, fate) in alike.into_iter().enumerate() {
                fate.extend(site, period, (place as f64 + offset) / count < chance);
            }
        }
    }
    fates.into_iter().map(|fate| fate.outages).collect()
}

/// One of some economies, each by its probability.
fn economy_among(case: &Case, economies: &[EconomyId], random: &mut ChaCha8Rng) -> EconomyId {
    let probability = |economy: &EconomyId| case.economies[*economy].probability;
    let mut left = random.random::<f64>() * economies.iter().map(probability).sum::<f64>();
    let is_reached = |economy: &&EconomyId| {
        left -= probability(economy);
        left < 0.0
    };
    *economies.iter().find(is_reached).unwrap_or(&economies[0])
}

impl Draws {
    /// `drawn_sites` are the sites whose lifetimes are drawn, and not listed.
    pub fn new(case: &Case, draw: &Draw, drawn_sites: &[Site]) -> Self {
        let random = ChaCha8Rng::seed_from_u64(draw.seed);
        if draw.branches.is_empty() {
            Self::of_paths(case, draw.scenarios, drawn_sites, random)
        } else {
            Self::of_tree(case, &draw.branches, drawn_sites, random)
        }
    }

    /// A branch takes its economy from among those that have looked like its parent's so far, and its scores go on from
    /// its parent's. So each path from the root has the distribution that a separate path has.
    fn of_tree(case: &Case, branches: &[usize], drawn_sites: &[Site], mut random: ChaCha8Rng) -> Self {
        let randomness = &case.origin.randomness;
        let histories = case.economy_histories();
        let mut paths: Vec<(EconomyId, Vec<f64>)> = vec![(EconomyId(0), Vec::new())];
        for (period, &count) in case.periods.keys().zip(branches) {
            let history_of = |economy: EconomyId| period.previous().map(|before| histories[before.0][economy.0]);
            let mut alike: HashMap<Option<usize>, Vec<EconomyId>> = HashMap::new();
            for economy in case.economies.keys() {
                alike.entry(history_of(economy)).or_default().push(economy);
            }

            paths = repeated(paths, count);
            for (economy, scores) in &mut paths {
                *economy = economy_among(case, &alike[&history_of(*economy)], &mut random);
                randomness.draw_scores(period, &mut random, scores);
            }
        }

        let failures_of = |&site: &Site| (site, stepwise_failures(case, site, branches, &mut random));
        Self {
            failures: drawn_sites.iter().map(failures_of).collect(),
            economies: paths.iter().map(|(economy, _)| *economy).collect(),
            scores: paths.into_iter().flat_map(|(_, scores)| scores).collect(),
            periods: case.periods.len(),
            scores_per_period: randomness.width(),
        }
    }

    fn of_paths(case: &Case, scenarios: usize, drawn_sites: &[Site], mut random: ChaCha8Rng) -> Self {
        let randomness = &case.origin.randomness;
        let mut total = 0.0;
        let mut cumulative = Vec::new();
        for economy in &case.economies {
            total += economy.probability;
            cumulative.push(total);
        }
        let (recovering, others): (Vec<Site>, Vec<Site>) =
            drawn_sites.iter().partition(|&&site| case.may_recover(site));
        let fates: Vec<(Site, Vec<Fate>)> = others.into_iter().map(|site| (site, case.fates(site))).collect();
        // A case of format 1, in which only suppliers fail, must keep the sample that each seed gives it.
        let only_suppliers = drawn_sites.iter().all(|site| site.facility().is_none());
        let are_independent = only_suppliers && case.periods.len() == 1;

        let mut economies = Vec::new();
        let mut scores = Vec::new();
        let mut failures: HashMap<Site, Vec<_>> = HashMap::new();
        for _ in 0..scenarios {
            let point = random.random::<f64>() * total;
            let economy = cumulative.partition_point(|&sum| sum <= point);
            economies.push(EconomyId(economy.min(cumulative.len() - 1)));
            for period in case.periods.keys() {
                randomness.draw_scores(period, &mut random, &mut scores);
            }
            if are_independent {
                for (site, fates) in &fates {
                    failures
                        .entry(*site)
                        .or_default()
                        .push(failure_at(fates, random.random()));
                }
            }
        }
        if !are_independent {
            for (site, fates) in &fates {
                failures.insert(*site, stratified_failures(fates, scenarios, &mut random));
            }
        }
        // A site that may recover has too many fates to list.
        let mut branches = vec![1; case.periods.len()];
        branches[0] = scenarios;
        for site in recovering {
            failures.insert(site, stepwise_failures(case, site, &branches, &mut random));
        }
        Self {
            economies,
            failures,
            scores,
            periods: case.periods.len(),
            scores_per_period: randomness.width(),
        }
    }

    /// `place` counts the cells of all distributions, in order.
    pub fn score(&self, scenario: usize, period: PeriodId, place: usize) -> f64 {
        self.scores[(scenario * self.periods + period.0) * self.scores_per_period + place]
    }
}
