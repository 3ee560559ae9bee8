//! Confidence intervals from independent samples (Mak, Morton and Wood, 1999).

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::{CaseSummary, Cell, Document, Figures, Row, Sheet, Status};

/// One fresh sample.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Trial {
    /// A proven lower bound on the sample's least mean.
    pub bound: Option<f64>,
    /// The candidate on this sample, with the population variance; `None` if it can't meet the demand.
    pub candidate: Option<Figures>,
}

fn average(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The average, and how far above it the true mean lies with at most `1 − level` probability.
fn estimate(values: &[f64], level: f64) -> Option<(f64, f64)> {
    let count = values.len() as f64;
    let mean = average(values);
    let quantile = StudentsT::new(0.0, 1.0, count - 1.0).ok()?.inverse_cdf(level);
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    Some((mean, quantile * (variance / count).sqrt()))
}

fn intervals(trials: &[&Trial], confidence: f64) -> Vec<(&'static str, Cell)> {
    let figures: Vec<Figures> = trials
        .iter()
        .map(|trial| trial.candidate)
        .collect::<Option<_>>()
        .unwrap_or_default();
    let of = |value: &dyn Fn(&Figures) -> Option<f64>| figures.iter().filter_map(value).collect::<Vec<f64>>();
    let means = of(&|it| Some(it.mean));
    let count = figures.len() as f64;
    // A sample's variance lacks that of its own mean, which the other samples show.
    let variances = of(&|it| Some(it.variance + (it.mean - average(&means)).powi(2) * count / (count - 1.0)));
    let two_sided = |values: &[f64], most: f64| {
        let interval = estimate(values, 0.5 + confidence / 2.0);
        let least = if values.iter().all(|&value| value >= 0.0) {
            0.0
        } else {
            f64::NEG_INFINITY
        };
        [0.0, -1.0, 1.0].map(|side| interval.map(|(mean, width)| (mean + side * width).clamp(least, most)))
    };
    let variance = two_sided(&variances, f64::INFINITY);
    let gaps: Option<Vec<f64>> = trials
        .iter()
        .map(|trial| Some((trial.candidate?.mean - trial.bound?).max(0.0)))
        .collect();
    let gap = gaps.and_then(|gaps| estimate(&gaps, confidence));
    let cells = [
        two_sided(&means, f64::INFINITY).map(Cell::amount),
        variance.map(Cell::amount),
        variance.map(|variance| Cell::amount(variance.map(f64::sqrt))),
        two_sided(&of(&|it| it.risk), 1.0).map(Cell::fraction),
        two_sided(&of(&|it| Some(it.cvar)), f64::INFINITY).map(Cell::amount),
    ];
    let keys = "mean mean_low mean_high variance variance_low variance_high std_dev std_dev_low std_dev_high \
                risk risk_low risk_high cvar cvar_low cvar_high mean_gap mean_gap_high \
                emissions emissions_low emissions_high";
    let gap = [gap.map(|gap| gap.0), gap.map(|gap| gap.0 + gap.1)].map(Cell::amount);
    let emissions = two_sided(&of(&|it| Some(it.emissions)), f64::INFINITY).map(Cell::amount);
    keys.split(' ')
        .zip(cells.into_iter().flatten().chain(gap).chain(emissions))
        .collect()
}

pub fn replications_document(
    summary: &CaseSummary,
    candidate: &Row,
    runs: &[(&Row, Option<&Trial>)],
    confidence: f64,
    notes: &[String],
) -> Document {
    let trials: Vec<&Trial> = runs.iter().filter_map(|run| run.1).collect();
    let mut facts = vec![
        ("open", Cell::Names(candidate.open.clone())),
        ("confidence", Cell::Fraction(confidence)),
        ("samples", Cell::Count(trials.len() as u64)),
    ];
    facts.push(("budget", Cell::amount(runs.first().and_then(|run| run.0.budget))));
    facts.extend(intervals(&trials, confidence));
    let line = |(row, trial): &(&Row, Option<&Trial>)| {
        let best = row.figures.map(|it| it.mean);
        let candidate = trial.and_then(|trial| trial.candidate).map(|it| it.mean);
        let texts = [
            Cell::Text(row.id.clone()),
            Cell::Text(row.status.name().to_owned()),
            Cell::Names(row.open.clone()),
        ];
        texts.into_iter().chain([best, candidate].map(Cell::amount)).collect()
    };
    let are_best = runs
        .iter()
        .all(|(row, _)| row.status != Status::Feasible && !row.has_wide_gap());
    let sheet = Sheet::new(
        "replications",
        if are_best {
            "Each sample's own best design"
        } else {
            "The design found for each sample"
        },
        "id status open least_mean candidate_mean",
        runs.iter().map(line),
    );
    let mut notes = notes.to_vec();
    match trials.iter().filter(|trial| trial.candidate.is_none()).count() {
        0 => notes.push(
            "The design is operated at least cost. mean_gap is how far its mean may lie above the true least mean."
                .to_owned(),
        ),
        count => notes.push(format!(
            "The design is infeasible out of sample: it can't meet the hard demand, or another requirement, in {count} of the samples."
        )),
    }
    notes.extend(
        runs.iter()
            .filter_map(|(row, _)| Some(format!("{}: {}", row.id, row.message.as_ref()?))),
    );
    let title = format!("{}: a design checked out of sample", summary.name);
    Document {
        title,
        facts,
        sheets: vec![sheet, candidate.design_sheet()],
        notes,
        has_prices: summary.has_prices,
        ..Document::default()
    }
}
