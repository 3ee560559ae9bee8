//! What `greenfield` is asked for.

use serde::{Deserialize, Serialize};

use crate::derive::Blueprint;
use crate::siting::{Among, Places};

/// The largest number of sites, and the most numbers.
pub const MOST_SITES: usize = 10_000;

/// The sites that [`greenfield`](crate::greenfield) places. Each method sets the command's option of the same name.
///
/// ```
/// use scdgen::{Among, Greenfield};
///
/// let curve = Greenfield::like("Depot").sites(1..=10).among(Among::Towns).min_population(100_000);
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[must_use]
pub struct Greenfield {
    pub(crate) like: String,
    /// Ascending, and empty where the number is chosen too.
    pub(crate) sites: Vec<usize>,
    pub(crate) among: Among,
    pub(crate) min_population: Option<u64>,
}

impl Greenfield {
    /// New sites are copies of this facility. Their number is chosen too, and each is at some customer's place.
    pub fn like(facility: impl Into<String>) -> Self {
        Self {
            like: facility.into(),
            sites: Vec::new(),
            among: Among::default(),
            min_population: None,
        }
    }

    /// There is a row for each of these numbers of open sites of the facility's kind, existing ones included.
    pub fn sites(self, counts: impl IntoIterator<Item = usize>) -> Self {
        // An endless range is cut short here, and refused later.
        let mut sites: Vec<usize> = counts.into_iter().take(MOST_SITES + 2).collect();
        sites.sort_unstable();
        sites.dedup();
        Self { sites, ..self }
    }

    /// Where new sites may be.
    pub fn among(self, among: Among) -> Self {
        Self { among, ..self }
    }

    /// With [`Among::Towns`], the fewest people that a town may have.
    pub fn min_population(self, people: u64) -> Self {
        Self {
            min_population: Some(people),
            ..self
        }
    }
}

impl Greenfield {
    pub(super) fn places(&self, blueprint: &Blueprint) -> anyhow::Result<Places> {
        Places::of(blueprint, self.among, self.min_population.unwrap_or(0))
    }
}
