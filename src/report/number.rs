//! Numbers rounded for people to read.

use crate::text::exact;
pub use crate::text::grouped;
use crate::tolerances::{INVISIBLE_SHARE, SMALLEST_PLAIN_FRACTION};

/// These digits are enough to tell plans apart that differ by a hundredth of a percent, whatever the unit of money.
const AMOUNT_DIGITS: i32 = 6;
/// With more decimals than this, a row of zeros is harder to read than an exponent.
const MOST_DECIMALS: usize = 10;
/// From this size on, a number is shown with an exponent.
const LARGEST_PLAIN: f64 = 1e15;

/// How the numbers of one column are rounded.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Digits {
    Decimals(usize),
    Scientific,
}

impl Digits {
    /// The rounding for money or quantities of about the size `typical`.
    pub fn for_amounts(typical: f64, values: &[f64]) -> Self {
        Self::significant(AMOUNT_DIGITS, typical, values)
    }

    /// The rounding for values that may span many orders of magnitude, such as variances.
    pub fn for_wide_range(values: &[f64]) -> Self {
        let largest = values.iter().fold(0.0, |most, value| value.abs().max(most));
        if largest == 0.0 || (0.01..1e6).contains(&largest) {
            Self::significant(5, largest, values)
        } else {
            Self::Scientific
        }
    }

    /// The rounding for probabilities and weights, where a small one must not read as 0, nor one just below 1 as 1.
    pub fn for_fractions(values: &[f64]) -> Self {
        let nonzero = values.iter().filter(|value| **value != 0.0);
        let smallest = nonzero.fold(1.0, |least, value| value.abs().min(least));
        if smallest < SMALLEST_PLAIN_FRACTION {
            return Self::Scientific;
        }
        let mut finest_detail = smallest;
        for value in values {
            let distance_from_one = (1.0 - value).abs();
            if distance_from_one >= SMALLEST_PLAIN_FRACTION {
                finest_detail = finest_detail.min(distance_from_one);
            }
        }
        Self::at_most(decimals_for(2, finest_detail).max(4), values)
    }

    /// The rounding that shows this many significant digits of a value of the size `typical`.
    pub fn significant(digits: i32, typical: f64, values: &[f64]) -> Self {
        let decimals = decimals_for(digits, typical);
        if decimals > MOST_DECIMALS {
            Self::Scientific
        } else {
            Self::at_most(decimals, values)
        }
    }

    /// This many decimals, less those that would be zero in every value.
    fn at_most(decimals: usize, values: &[f64]) -> Self {
        let mut needed = 0;
        for value in values {
            if let Some((_, fraction)) = format!("{value:.decimals$}").split_once('.') {
                needed = needed.max(fraction.trim_end_matches('0').len());
            }
        }
        Self::Decimals(needed)
    }

    pub fn show(self, value: f64) -> String {
        if !value.is_finite() {
            return exact(value);
        }
        match self {
            Self::Decimals(decimals) if value.abs() < LARGEST_PLAIN => grouped(value, decimals),
            _ if value == 0.0 => "0".to_owned(),
            _ => format!("{value:.3e}"),
        }
    }

    /// Shows a value as [`Self::show`] does, except that a positive one never reads as zero.
    pub fn show_nonzero(self, value: f64) -> String {
        let text = self.show(value);
        if let Self::Decimals(decimals) = self
            && value > 0.0
            && text == self.show(0.0)
        {
            let smallest_shown = 0.1_f64.powi(decimals as i32);
            return format!("<{}", self.show(smallest_shown));
        }
        text
    }
}

/// How many decimals show this many significant digits of a number of the size `typical`.
fn decimals_for(digits: i32, typical: f64) -> usize {
    if !typical.is_normal() {
        return 0;
    }
    let exponent = typical.abs().log10().floor() as i32;
    (digits - 1 - exponent).max(0) as usize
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
