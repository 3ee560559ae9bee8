//! How much worse one objective may get, in an exploration.

use anyhow::{Context, Result, bail, ensure};

use crate::case::did_you_mean_or;
use crate::errors::blame_options;
use crate::objectives::{MEAN, Point, RISK, SPREAD, Spread};

/// As large as a goal in goals.csv may be.
const LARGEST_CAP: f64 = 1e60;

/// What a [`Concession`] is counted in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The mean cost.
    Mean,
    /// The standard deviation of the cost.
    StdDev,
    /// Its square.
    Variance,
    /// The CVaR, where that is explored in place of the variance.
    Cvar,
    /// The probability of exceeding the budget.
    Risk,
}

const WORDS: [(&str, Measure); 9] = [
    ("mean", Measure::Mean),
    ("cost", Measure::Mean),
    ("profit", Measure::Mean),
    ("std_dev", Measure::StdDev),
    ("sd", Measure::StdDev),
    ("variance", Measure::Variance),
    ("cvar", Measure::Cvar),
    ("profit_cvar", Measure::Cvar),
    ("risk", Measure::Risk),
];

/// How much worse one objective may get, so that the others can get better.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Concession {
    measure: Measure,
    amount: f64,
    is_share: bool,
}

impl Concession {
    /// In the measure's own units.
    pub fn by(measure: Measure, amount: f64) -> Self {
        Self {
            measure,
            amount,
            is_share: false,
        }
    }

    /// A share of its present value, such as 0.02.
    pub fn by_share(measure: Measure, share: f64) -> Self {
        Self {
            measure,
            amount: share,
            is_share: true,
        }
    }

    /// Such as `mean 2% risk 0.1`. A percentage of risk is in points, as a share of no risk would be none.
    ///
    /// # Errors
    /// For a word that is no objective, or an objective without an amount.
    pub fn parse_all(line: &str) -> Result<Vec<Self>> {
        let line = line
            .to_lowercase()
            .replace(" %", "%")
            .replace(", ", " ")
            .replace("std dev", "std_dev");
        let words = Vec::from_iter(line.split_whitespace().filter(|word| !["by", "and"].contains(word)));
        let concession = |pair: &[&str]| {
            let measure = WORDS
                .iter()
                .find(|(word, _)| *word == pair[0])
                .map(|it| it.1)
                .with_context(|| {
                    let hint = || "; write one and an amount, such as mean 2%, or else back or done".to_owned();
                    format!(
                        "{:?} is no objective{}",
                        pair[0],
                        did_you_mean_or(pair[0], WORDS.map(|it| it.0), hint)
                    )
                })?;
            let text = pair
                .get(1)
                .with_context(|| format!("say by how much, as in {} 2%", pair[0]))?;
            let number = text.strip_suffix('%').unwrap_or(text).parse::<f64>().ok();
            let number = number.with_context(|| format!("{text:?} is no amount; write it like 5000, 0.05 or 2%"))?;
            Ok(match text.ends_with('%') {
                true if measure == Measure::Risk => Self::by(measure, number / 100.0),
                true => Self::by_share(measure, number / 100.0),
                false => Self::by(measure, number),
            })
        };
        words
            .chunks(2)
            .map(concession)
            .collect::<Result<_>>()
            .map_err(blame_options)
    }

    /// Its objective, and the most that it may now be.
    pub(super) fn cap(&self, spread: Spread, point: Point) -> Result<(usize, f64)> {
        ensure!(
            self.amount >= 0.0 && self.amount.is_finite(),
            "an objective gives way by 0 or more, not {}",
            self.amount
        );
        let raised = |value: f64| {
            value
                + if self.is_share {
                    self.amount * value.abs()
                } else {
                    self.amount
                }
        };
        let (index, cap) = match (self.measure, spread) {
            (Measure::Mean, _) => (MEAN, raised(point[MEAN])),
            (Measure::Risk, _) if self.amount > 1.0 && !self.is_share => bail!("risk is at most 1; write 0.05 or 5%"),
            (Measure::Risk, _) => (RISK, raised(point[RISK]).min(1.0)),
            (Measure::StdDev, Spread::Variance) => (SPREAD, raised(point[SPREAD].sqrt()).powi(2)),
            (Measure::Variance, Spread::Variance) | (Measure::Cvar, Spread::Cvar) => (SPREAD, raised(point[SPREAD])),
            (_, Spread::Variance) => bail!("the objectives are mean, std_dev and risk; --spread cvar has the CVaR"),
            (_, Spread::Cvar) => bail!("the objectives are mean, cvar and risk"),
        };
        ensure!(cap < LARGEST_CAP, "that is too much to give way by");
        Ok((index, cap))
    }
}
