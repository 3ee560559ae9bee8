//! The random numbers of one sample. The order in which they are drawn decides which sample a seed gives, so it must
//! not change.

use std::collections::HashMap;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::case::{Case, EconomyId, Fate, Outage, PeriodId, Site};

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

/// The outages of a site that may recover, which has too many fates to list. In each period, those scenarios in which it
/// worked and those in which it didn't each get their true share of failures.
fn stepwise_failures(case: &Case, site: Site, scenarios: usize, random: &mut ChaCha8Rng) -> Vec<Vec<Outage>> {
    let mut fates = vec![
        Fate {
            outages: Vec::new(),
            probability: 1.0
        };
        scenarios
    ];
    for period in case.periods.keys() {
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

impl Draws {
    /// `drawn_sites` are the sites whose lifetimes are drawn, and not listed.
    pub fn new(case: &Case, scenarios: usize, seed: u64, drawn_sites: &[Site]) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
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
        for site in recovering {
            failures.insert(site, stepwise_failures(case, site, scenarios, &mut random));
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
