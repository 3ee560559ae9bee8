//! The shapes that a distribution can have, and their parameters.

use crate::case::Law;
use crate::input::findings::Findings;
use crate::input::toml_block::TomlBlock;

#[derive(Clone, Copy)]
pub enum Shape {
    Normal,
    Lognormal,
    Uniform,
    Triangular,
}

impl Shape {
    /// Each shape under its name in case.toml.
    pub const ALL: [(&str, Self); 4] = [
        ("normal", Self::Normal),
        ("lognormal", Self::Lognormal),
        ("uniform", Self::Uniform),
        ("triangular", Self::Triangular),
    ];

    /// The keys of its parameters.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Normal | Self::Lognormal => &["mean", "sd"],
            Self::Uniform => &["min", "max"],
            Self::Triangular => &["min", "mode", "max"],
        }
    }

    pub fn read(self, block: &TomlBlock, findings: &mut Findings) -> Option<Law> {
        match self {
            Self::Normal => {
                let mean = block.amount("mean", findings);
                let deviation = required_amount(block, "sd", findings)?;
                Some(Law::Normal { mean, deviation })
            }
            Self::Lognormal => {
                let mean = block.amount("mean", findings);
                let deviation = required_amount(block, "sd", findings)?;
                if mean == Some(0.0) {
                    let message =
                        "mean is 0, but it is that of the value, not of its logarithm, so it must be positive";
                    return block.refuse("mean", message, findings);
                }
                Some(Law::Lognormal { mean, deviation })
            }
            Self::Uniform => {
                let values = ascending(block, self.keys(), findings)?;
                Some(Law::Uniform {
                    min: values[0],
                    max: values[1],
                })
            }
            Self::Triangular => {
                let values = ascending(block, self.keys(), findings)?;
                Some(Law::Triangular {
                    min: values[0],
                    mode: values[1],
                    max: values[2],
                })
            }
        }
    }
}

fn required_amount(block: &TomlBlock, key: &str, findings: &mut Findings) -> Option<f64> {
    block.require(key, "1", findings);
    block.amount(key, findings)
}

/// The amount of each key. They must be in ascending order.
fn ascending(block: &TomlBlock, keys: &[&str], findings: &mut Findings) -> Option<Vec<f64>> {
    let values: Vec<f64> = keys
        .iter()
        .filter_map(|key| required_amount(block, key, findings))
        .collect();
    if values.len() < keys.len() {
        return None;
    }
    if !values.is_sorted() {
        return block.refuse("min", format_args!("it must hold that {}", keys.join(" ≤ ")), findings);
    }
    Some(values)
}
