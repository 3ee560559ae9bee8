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
