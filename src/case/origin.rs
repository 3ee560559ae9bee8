//! What a case's files say that solving has no use for, but sampling, saving and clusters do.

use std::path::PathBuf;

use super::distribution::Randomness;
use super::ids::Site;
use super::parameters::Lane;

/// The note on a case that has distributions, and is solved without drawing from them.
pub const UNSAMPLED: &str = "its distributions apply only to samples; this uses the tables' own values";

/// A site that was put where its town or its postal code is.
#[derive(Debug, Clone)]
pub struct Placing {
    pub site: Site,
    /// What its rows say of where it is.
    pub address: String,
    /// The place that this was taken for.
    pub found: String,
}

#[derive(Debug, Clone, Default)]
pub struct Origin {
    /// Absolute. `None` for tables in memory.
    pub path: Option<PathBuf>,
    /// The other folders that its source blocks may read from.
    pub allowed: Vec<PathBuf>,
    pub randomness: Randomness,
    /// The text of case.toml.
    pub settings: String,
    /// Whether the variance is that of a sample, if case.toml says.
    pub sample_variance: Option<bool>,
    pub placings: Vec<Placing>,
    /// The lanes that a row about two groups would make from a facility to itself. Its copies have them between each other.
    pub loops: Vec<Lane>,
}
