//! Numbers and hashes as exact text, and the rounding of numbers so that their text is short.

use sha2::{Digest, Sha256};

/// The shortest text that reads back as the same number.
pub fn exact(value: f64) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let mut buffer = ryu::Buffer::new();
    let text = buffer.format(value);
    text.strip_suffix(".0").unwrap_or(text).to_owned()
}

/// Finishes a hash, and spells it in hexadecimal.
pub fn hex(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    hex(Sha256::new_with_prefix(bytes))
}

/// The smallest of …, 0.5, 1, 2, 5, 10, 20, … that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    for factor in [1.0, 2.0, 5.0] {
        let step = factor * power;
        if step >= least {
            return step;
        }
    }
    10.0 * power
}

/// The value to ten significant digits, which hides a solver's rounding.
pub fn rounded(value: f64) -> f64 {
    significant(value, 10)
}

/// The value to so many significant digits, of which there must be at least one.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The value with commas between thousands. One that rounds to 0 has no minus sign.
pub fn grouped(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let is_negative = value < 0.0 && digits.contains(|digit| matches!(digit, '1'..='9'));
    let mut text = String::new();
    if is_negative {
        text.push('-');
    }
    for (index, digit) in whole.chars().enumerate() {
        let digits_left = whole.len() - index;
        if index > 0 && digits_left.is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

/// A round number as people say it, such as "12,000" or "1.2 million". No digit is lost.
pub fn in_words(value: f64) -> String {
    let (scaled, suffix) = match value.abs() {
        1e9.. => (significant(value / 1e9, 15), " billion"),
        1e6.. => (significant(value / 1e6, 15), " million"),
        _ => (value, ""),
    };
    let decimals = scaled.to_string().split_once('.').map_or(0, |(_, digits)| digits.len());
    grouped(scaled, decimals) + suffix
}

/// A list such as "A, B and C", with this conjunction before the last.
pub fn joined(names: &[String], conjunction: &str) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => format!("{} {conjunction} {last}", others.join(", ")),
        _ => names.concat(),
    }
}
