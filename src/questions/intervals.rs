//! Confidence intervals for a design's figures, from its trials on independent samples.

use std::iter::zip;

use indexmap::IndexSet;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::results::{Cell, Figures, Misses, Trial};

fn average(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The average of some values, and how far above it their true mean lies with at most `1 − level` probability.
fn estimate(values: &[f64], level: f64) -> Option<(f64, f64)> {
    let count = values.len() as f64;
    let mean = average(values);
    let quantile = StudentsT::new(0.0, 1.0, count - 1.0).ok()?.inverse_cdf(level);
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    Some((mean, quantile * (variance / count).sqrt()))
}

/// The average, and the low and high ends of its interval. They stay below `most`, and above 0 if all the values do.
fn two_sided(values: &[f64], confidence: f64, most: f64) -> [Option<f64>; 3] {
    let Some((mean, width)) = estimate(values, 0.5 + confidence / 2.0) else {
        return [None; 3];
    };
    let least = if values.iter().all(|&value| value >= 0.0) {
        0.0
    } else {
        f64::NEG_INFINITY
    };
    [mean, mean - width, mean + width].map(|value| Some(value.clamp(least, most)))
}

/// All are blank if the candidate has no plan in some sample.
pub fn intervals(trials: &[&Trial], confidence: f64) -> Vec<(&'static str, Cell)> {
    let figures: Option<Vec<Figures>> = trials.iter().map(|trial| trial.candidate).collect();
    let figures = figures.unwrap_or_default();
    let values = |pick: &dyn Fn(&Figures) -> f64| -> Vec<f64> { figures.iter().map(pick).collect() };
    let unbounded = |values: &[f64]| two_sided(values, confidence, f64::INFINITY);

    let means = values(&|figures| figures.mean);
    let count = figures.len() as f64;
    // A sample's variance lacks that of its own mean, which the other samples show.
    let variances =
        values(&|figures| figures.variance + (figures.mean - average(&means)).powi(2) * count / (count - 1.0));
    let variance = unbounded(&variances);
    let std_dev = variance.map(|variance| variance.map(f64::sqrt));
    let risks: Vec<f64> = figures.iter().filter_map(|figures| figures.risk).collect();
    let risk = two_sided(&risks, confidence, 1.0);
    let cvar = unbounded(&values(&|figures| figures.cvar));
    let emissions = unbounded(&values(&|figures| figures.emissions));
    let gaps: Option<Vec<f64>> = trials
        .iter()
        .map(|trial| Some((trial.candidate?.mean - trial.bound?).max(0.0)))
        .collect();
    let gap = gaps.and_then(|gaps| estimate(&gaps, confidence));

    let mut facts = Vec::new();
    facts.extend(zip(
        ["mean", "mean_low", "mean_high"],
        unbounded(&means).map(Cell::amount),
    ));
    facts.extend(zip(
        ["variance", "variance_low", "variance_high"],
        variance.map(Cell::amount),
    ));
    facts.extend(zip(
        ["std_dev", "std_dev_low", "std_dev_high"],
        std_dev.map(Cell::amount),
    ));
    facts.extend(zip(["risk", "risk_low", "risk_high"], risk.map(Cell::fraction)));
    facts.extend(zip(["cvar", "cvar_low", "cvar_high"], cvar.map(Cell::amount)));
    facts.push(("mean_gap", Cell::amount(gap.map(|(mean, _)| mean))));
    facts.push(("mean_gap_high", Cell::amount(gap.map(|(mean, width)| mean + width))));
    facts.extend(zip(
        ["emissions", "emissions_low", "emissions_high"],
        emissions.map(Cell::amount),
    ));
    facts
}

/// What the candidate costs and misses over all the samples. All are blank unless it has no plan in some.
pub fn miss_intervals(trials: &[&Trial], confidence: f64) -> Vec<(&'static str, Cell)> {
    let outcome = |trial: &&Trial| match (&trial.candidate, &trial.nearest) {
        (Some(figures), _) => Some((figures.mean, Misses::default())),
        (None, nearest) => nearest.as_ref().map(|nearest| (nearest.mean, nearest.misses)),
    };
    let nearest = trials.iter().filter_map(|trial| trial.nearest.as_ref());
    let broken: IndexSet<String> = nearest.flat_map(|nearest| nearest.broken.clone()).collect();
    let outcomes: Option<Vec<(f64, Misses)>> = trials.iter().map(outcome).collect();
    let (means, misses): (Vec<f64>, Vec<Misses>) =
        outcomes.filter(|_| !broken.is_empty()).into_iter().flatten().unzip();
    let values = |pick: fn(&Misses) -> f64| -> Vec<f64> { misses.iter().map(pick).collect() };
    let mean_of = |pick| Cell::amount((!misses.is_empty()).then(|| average(&values(pick))));

    let relaxed = if broken.is_empty() {
        Cell::Blank
    } else {
        Cell::Names(broken.into_iter().collect())
    };
    let mut facts = vec![("relaxed", relaxed)];
    facts.extend(zip(
        ["relaxed_mean", "relaxed_mean_low", "relaxed_mean_high"],
        two_sided(&means, confidence, f64::INFINITY).map(Cell::amount),
    ));
    facts.extend(zip(
        ["miss_probability", "miss_probability_low", "miss_probability_high"],
        two_sided(&values(|misses| misses.probability), confidence, 1.0).map(Cell::fraction),
    ));
    facts.push(("missed_demand", mean_of(|misses| misses.demand)));
    facts.push(("missed_service", mean_of(|misses| misses.service)));
    let widest = values(|misses| misses.service_share).into_iter().reduce(f64::max);
    facts.push(("missed_share", Cell::fraction(widest)));
    facts
}
