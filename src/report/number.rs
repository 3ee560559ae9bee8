//! Numbers as text: exact for programs, rounded for people.

use crate::text::exact;
use crate::tolerances::{INVISIBLE_SHARE, SMALLEST_PLAIN_FRACTION};

/// Enough to tell plans apart that differ by a hundredth of a percent, whatever the unit of money.
const AMOUNT_DIGITS: i32 = 6;
/// Beyond these, rows of zeros are harder to read than an exponent.
const MOST_DECIMALS: usize = 10;
const LARGEST_PLAIN: f64 = 1e15;

/// How the numbers of one column are rounded.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Digits {
    Decimals(usize),
    Scientific,
}

impl Digits {
    /// For money or quantities of about the size `typical`.
    pub fn for_amounts(typical: f64, values: &[f64]) -> Self {
        Self::significant(AMOUNT_DIGITS, typical, values)
    }

    /// For values that may span many orders of magnitude, such as variances.
    pub fn for_wide_range(values: &[f64]) -> Self {
        let largest = values.iter().fold(0.0, |most, value| value.abs().max(most));
        if largest == 0.0 || (0.01..1e6).contains(&largest) {
            Self::significant(5, largest, values)
        } else {
            Self::Scientific
        }
    }

    /// For probabilities and weights, where a small one must not read as 0, nor one just below 1 as 1.
    pub fn for_fractions(values: &[f64]) -> Self {
        let smallest = values
            .iter()
            .filter(|value| **value != 0.0)
            .fold(1.0, |least, value| value.abs().min(least));
        if smallest < SMALLEST_PLAIN_FRACTION {
            Self::Scientific
        } else {
            let from_one = values
                .iter()
                .map(|value| (1.0 - value).abs())
                .filter(|&it| it >= SMALLEST_PLAIN_FRACTION);
            Self::at_most(decimals_for(2, from_one.fold(smallest, f64::min)).max(4), values)
        }
    }

    pub fn significant(digits: i32, typical: f64, values: &[f64]) -> Self {
        match decimals_for(digits, typical) {
            decimals if decimals > MOST_DECIMALS => Self::Scientific,
            decimals => Self::at_most(decimals, values),
        }
    }

    /// Leaves out the decimals that would be zero all the way down.
    fn at_most(decimals: usize, values: &[f64]) -> Self {
        let needed = |value: &f64| {
            let text = format!("{value:.decimals$}");
            text.split_once('.')
                .map_or(0, |(_, fraction)| fraction.trim_end_matches('0').len())
        };
        Self::Decimals(values.iter().map(needed).max().unwrap_or(0))
    }

    pub fn show(self, value: f64) -> String {
        match self {
            _ if !value.is_finite() => exact(value),
            Self::Decimals(decimals) if value.abs() < LARGEST_PLAIN => grouped(value, decimals),
            _ if value == 0.0 => "0".to_owned(),
            _ => format!("{value:.3e}"),
        }
    }

    /// Like [`Self::show`], but a positive value never reads as zero.
    pub fn show_nonzero(self, value: f64) -> String {
        match self {
            Self::Decimals(decimals) if value > 0.0 && self.show(value) == self.show(0.0) => {
                format!("<{}", self.show(0.1_f64.powi(decimals as i32)))
            }
            _ => self.show(value),
        }
    }
}

fn decimals_for(digits: i32, typical: f64) -> usize {
    if typical.is_normal() {
        (digits - 1 - typical.abs().log10().floor() as i32).max(0) as usize
    } else {
        0
    }
}

/// The median size of the values that aren't zero, so that one outlier doesn't set the digits of the rest.
pub fn typical(values: &[f64]) -> f64 {
    let mut sizes: Vec<f64> = values
        .iter()
        .filter(|value| value.is_normal())
        .map(|value| value.abs())
        .collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied().unwrap_or(0.0)
}

/// With commas between thousands.
pub fn grouped(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let negative = value < 0.0 && digits.contains(|digit| matches!(digit, '1'..='9'));
    let mut text = String::from(if negative { "-" } else { "" });
    for (place, digit) in whole.chars().enumerate() {
        if place > 0 && (whole.len() - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

/// A share as a percentage that is 0% or 100% only when the share is.
pub fn percent(share: f64) -> String {
    let value = 100.0 * share;
    let from_the_ends = value.abs().min((100.0 - value).abs());
    let decimals = if from_the_ends < INVISIBLE_SHARE {
        0
    } else {
        decimals_for(3, from_the_ends).clamp(1, MOST_DECIMALS)
    };
    Digits::at_most(decimals, &[value]).show(value) + "%"
}

#[cfg(test)]
mod tests {
    use super::*;

    fn amount(value: f64) -> String {
        Digits::for_amounts(value, &[value]).show(value)
    }

    #[test]
    fn exact_text_has_no_needless_marks() {
        assert_eq!(
            [2180000.0, -0.0, 0.13, -1e-9, 1e300].map(exact),
            ["2180000", "0", "0.13", "-1e-9", "1e300"]
        );
    }

    proptest::proptest! {
        #[test]
        fn exact_text_reads_back(value: f64) {
            proptest::prop_assert_eq!(exact(value).parse::<f64>(), Ok(value));
        }
    }

    #[test]
    fn money_reads_well_in_any_unit() {
        let shown = [2086941.3, 208694130.0, 2.0869413, 1250.0, -1234.5, 2.0869413e-9, 3e20].map(amount);
        assert_eq!(
            shown,
            [
                "2,086,941",
                "208,694,130",
                "2.08694",
                "1,250",
                "-1,234.5",
                "2.087e-9",
                "3.000e20"
            ]
        );
    }

    #[test]
    fn rounding_hides_nothing_that_matters() {
        assert_eq!(Digits::Decimals(0).show(-0.2), "0");
        assert_eq!(Digits::Decimals(2).show_nonzero(0.001), "<0.01");
        assert_eq!(Digits::for_fractions(&[0.13, 0.00002]).show(0.00002), "0.00002");
        assert_eq!(
            [0.0, 0.13, 0.00002, 0.9999, 1.0].map(percent),
            ["0%", "13%", "0.002%", "99.99%", "100%"]
        );
    }
}
