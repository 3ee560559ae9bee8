//! How much worse one objective may get, in an exploration.

use anyhow::{Context, Result, bail, ensure};

use crate::case::did_you_mean_or;
use crate::errors::blame_options;
use crate::objectives::{MEAN, Point, RISK, SPREAD, Spread};

/// A cap may be as large as a goal in goals.csv may be.
const LARGEST_CAP: f64 = 1e60;

/// What a [`Concession`] is counted in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The mean cost.
    Mean,
    /// The standard deviation of the cost.
    StdDev,
    /// The variance of the cost.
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

fn measure_named(word: &str) -> Result<Measure> {
    if let Some(&(_, measure)) = WORDS.iter().find(|(known, _)| *known == word) {
        return Ok(measure);
    }

    let usage = || "; write one and an amount, such as mean 2%, or else back or done".to_owned();
    let hint = did_you_mean_or(word, WORDS.map(|(known, _)| known), usage);
    bail!("{word:?} is no objective{hint}")
}

/// How much worse one objective may get, so that the others can get better.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Concession {
    measure: Measure,
    amount: f64,
    is_share: bool,
}

impl Concession {
    /// Gives way by an amount in the measure's own units.
    pub fn by(measure: Measure, amount: f64) -> Self {
        Self {
            measure,
            amount,
            is_share: false,
        }
    }

    /// Gives way by a share of the measure's present value, such as 0.02.
    pub fn by_share(measure: Measure, share: f64) -> Self {
        Self {
            measure,
            amount: share,
            is_share: true,
        }
    }

    /// Reads a line such as `mean 2% risk 0.1`. A percentage of risk is in points, as a share of no risk would be none.
    ///
    /// # Errors
    /// It fails for a word that is no objective, or an objective without an amount.
    pub fn parse_all(line: &str) -> Result<Vec<Self>> {
        let line = line
            .to_lowercase()
            .replace(" %", "%")
            .replace(", ", " ")
            .replace("std dev", "std_dev");
        let mut words = line.split_whitespace().filter(|word| !["by", "and"].contains(word));

        let mut concessions = Vec::new();
        while let Some(objective) = words.next() {
            let concession = Self::parse(objective, words.next()).map_err(blame_options)?;
            concessions.push(concession);
        }
        Ok(concessions)
    }

    fn parse(objective: &str, amount: Option<&str>) -> Result<Self> {
        let measure = measure_named(objective)?;
        let text = amount.with_context(|| format!("say by how much, as in {objective} 2%"))?;
        let Ok(number) = text.strip_suffix('%').unwrap_or(text).parse::<f64>() else {
            bail!("{text:?} is no amount; write it like 5000, 0.05 or 2%")
        };

        if !text.ends_with('%') {
            Ok(Self::by(measure, number))
        } else if measure == Measure::Risk {
            Ok(Self::by(measure, number / 100.0))
        } else {
            Ok(Self::by_share(measure, number / 100.0))
        }
    }

    /// The index of its objective, and the most that this objective may now be.
    pub(super) fn cap(&self, spread: Spread, point: Point) -> Result<(usize, f64)> {
        ensure!(
            self.amount >= 0.0 && self.amount.is_finite(),
            "an objective gives way by 0 or more, not {}",
            self.amount
        );

        let raised = |value: f64| {
            if self.is_share {
                value + self.amount * value.abs()
            } else {
                value + self.amount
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
