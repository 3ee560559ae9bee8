//! One `[[distribution]]` block.

use std::collections::HashSet;

use super::correlations;
use super::scope::{SampledColumn, chosen};
use super::shapes::Shape;
use crate::case::{Case, Distribution, Law, PeriodId, ProductId, Subject, Varying, limits, normal_cdf};
use crate::input::findings::Findings;
use crate::input::sheet::header::NEEDS_PERIODS;
use crate::input::toml_block::TomlBlock;

/// The keys that every block may have.
const COMMON_KEYS: [&str; 8] = [
    "name",
    "of",
    "shape",
    "relative",
    "correlation",
    "periods",
    "growth",
    "period_correlation",
];

/// Cutting a normal off at zero is worth a warning once it moves this share of the draws.
const NOTABLE_TAIL: f64 = 0.01;

/// The values that later blocks have claimed, and how many all blocks have looked at.
#[derive(Default)]
pub struct Claims {
    taken: HashSet<(Subject, &'static str, ProductId, PeriodId)>,
    examined: usize,
}

impl Claims {
    /// Gives a distribution each of these values that it can draw and that is still free in one of its periods. It
    /// returns the least of their peaks in the table.
    fn claim(
        &mut self,
        distribution: &mut Distribution,
        subjects: &[(Subject, &Varying)],
        products: &[ProductId],
    ) -> f64 {
        let needs_table = distribution.relative || distribution.shape.centres_on_table();
        let mut least = f64::INFINITY;
        for &(subject, values) in subjects {
            for &product in products {
                let magnitudes = values.of_product(product).filter(|value| !value.is_nan()).map(f64::abs);
                let Some(peak) = magnitudes.reduce(f64::max).filter(|&peak| peak > 0.0 || !needs_table) else {
                    continue;
                };
                let mut is_claimed = false;
                for (period, &applies) in distribution.periods.iter().enumerate() {
                    if applies {
                        is_claimed |= self
                            .taken
                            .insert((subject, distribution.column, product, PeriodId(period)));
                    }
                }
                if is_claimed {
                    distribution.cells.push((subject, product));
                    least = least.min(peak);
                }
            }
        }
        least
    }
}

/// What a block says about periods, as the fields of [`Distribution`] explain.
struct Timing {
    periods: Vec<bool>,
    growth: f64,
    period_correlation: f64,
}

fn read_timing(block: &TomlBlock, case: &Case, findings: &mut Findings) -> Option<Timing> {
    if !case.names_periods()
        && let Some(key) = ["periods", "growth", "period_correlation"]
            .into_iter()
            .find(|key| block.has(key))
    {
        return block.refuse(key, format_args!("{key} {NEEDS_PERIODS}"), findings);
    }
    let growth = block.number("growth", findings).unwrap_or(0.0);
    if growth <= -1.0 {
        let message = format!("growth is {growth}, but it must be above -1; -0.05 is a fall of 5%");
        return block.refuse("growth", message, findings);
    }
    if growth >= 1.0 {
        let message = format!(
            "growth is {growth}, so values rise by {}% a period; 0.05 would be 5%",
            100.0 * growth
        );
        block.warn("growth", message, findings);
    }
    let period_correlation = correlations::read(block, "period_correlation", findings);
    let names: Vec<&str> = case.periods.iter().map(|period| period.name.as_str()).collect();
    let periods = chosen(block, "periods", "period", &names, findings)?;
    Some(Timing {
        periods,
        growth,
        period_correlation,
    })
}

fn warn_of_negative_tail(distribution: &Distribution, least_in_table: f64, block: &TomlBlock, findings: &mut Findings) {
    let Law::Normal { mean, deviation } = distribution.shape else {
        return;
    };
    let default_mean = if distribution.relative { 1.0 } else { least_in_table };
    let tail = normal_cdf(-mean.unwrap_or(default_mean) / deviation);
    if tail > NOTABLE_TAIL {
        let message = format!(
            "{:.0}% of this normal lies below 0 and is drawn as 0; a lognormal avoids that",
            tail * 100.0
        );
        findings.warn((&block.file, block.line), message);
    }
}

/// `None` after a mistake. Keys are read for as long as that is possible, so that one pass reports them all.
pub fn read(block: &TomlBlock, case: &Case, claims: &mut Claims, findings: &mut Findings) -> Option<Distribution> {
    block.require("of", "\"demand\"", findings);
    block.require("shape", "\"normal\"", findings);
    block.require(
        "relative",
        "true, to multiply the table's values, or false, to replace them",
        findings,
    );
    let sampled = block.choice("of", &SampledColumn::all(), findings);
    let shape = block.choice("shape", &Shape::ALL, findings);
    let relative = block.flag("relative", findings);
    let correlation = correlations::read(block, "correlation", findings);
    let sampled = sampled?;
    let shape = shape?;

    block.check_keys(&[&COMMON_KEYS, shape.keys(), &sampled.keys()].concat(), findings);
    let products = sampled.products(block, case, findings);
    let law = shape.read(block, findings);
    let subjects = sampled.subjects(block, case, findings);
    let timing = read_timing(block, case, findings)?;
    let products = products?;
    let subjects = subjects?;
    let mut distribution = Distribution {
        column: sampled.column.name,
        shape: law?,
        relative: relative?,
        correlation,
        period_correlation: timing.period_correlation,
        growth: timing.growth,
        periods: timing.periods,
        cells: Vec::new(),
    };

    claims.examined += subjects.len() * products.len() * case.periods.len();
    if claims.examined > limits::RANDOM_VALUES {
        let message = format!(
            "the distributions cover values over the limit of {}",
            limits::RANDOM_VALUES
        );
        return block.refuse("of", message, findings);
    }
    let least_in_table = claims.claim(&mut distribution, &subjects, &products);
    let count = distribution.cells.len();
    if count == 0 {
        let message = "the distribution covers no value: the table leaves them blank or 0, or later blocks cover them";
        return block.refuse("of", message, findings);
    }
    warn_of_negative_tail(&distribution, least_in_table, block, findings);
    if distribution.variance_of_average() < -f64::EPSILON {
        let message = format!(
            "correlation is {correlation}, but among {count} values it can't be below -1/{}",
            count - 1
        );
        return block.refuse("correlation", message, findings);
    }
    Some(distribution)
}
