//! A change to a case, in the case's own names.

use serde::{Deserialize, Serialize};

use crate::text::exact;

/// One column of a case, or a part of it. Each key that is left out means "all".
///
/// ```
/// let growth = scdgen::Parameter::new("customers", "demand").site("Paris").period("2028").multiply(1.25);
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[must_use]
pub struct Parameter {
    pub(crate) table: String,
    pub(crate) column: String,
    pub(crate) site: String,
    pub(crate) size: String,
    pub(crate) from: String,
    pub(crate) to: String,
    pub(crate) mode: String,
    pub(crate) recipe: String,
    pub(crate) product: String,
    pub(crate) period: String,
    pub(crate) scenario: String,
}

/// What a change does to each value. Numbers are kept as text, as JSON has no infinity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Edit {
    Multiply(String),
    Set(String),
}

/// A row of whatifs.csv. [`Parameter::multiply`] and [`Parameter::set`] make one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub(crate) parameter: Parameter,
    pub(crate) edit: Edit,
    /// The file and the line, if it is from one.
    #[serde(skip)]
    pub(crate) stated_at: Option<(String, u32)>,
}

/// Changes that are made together, in order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WhatIf {
    pub(crate) name: String,
    pub(crate) changes: Vec<Change>,
}

impl Change {
    /// Its file and line, or else the name of its what-if.
    pub(crate) fn place_in(&self, what_if: &WhatIf) -> (String, u32) {
        self.stated_at.clone().unwrap_or_else(|| (what_if.name.clone(), 0))
    }
}

impl WhatIf {
    /// The name is its row's id in a comparison.
    pub fn new(name: &str, changes: impl IntoIterator<Item = Change>) -> Self {
        Self {
            name: name.to_owned(),
            changes: changes.into_iter().collect(),
        }
    }
}

macro_rules! narrowing {
    ($($(#[$doc:meta])* $key:ident,)*) => {$(
        $(#[$doc])*
        pub fn $key(self, name: &str) -> Self {
            Self { $key: name.trim().to_owned(), ..self }
        }
    )*};
}

impl Parameter {
    /// Such as `customers` and `demand`. The table `settings` stands for case.toml.
    pub fn new(table: &str, column: &str) -> Self {
        Self {
            table: table.to_owned(),
            column: column.to_owned(),
            ..Self::default()
        }
    }

    narrowing! {
        /// A site, a kind, or several joined by `|`. Of lanes, those that start or end there, and of rates, the cards.
        site,
        /// One size of a facility.
        size,
        /// Where the lanes start.
        from,
        /// Where the lanes end.
        to,
        /// The lanes' mode.
        mode,
        /// A recipe of production.csv.
        recipe,
        /// One product, a family, or `*` for each.
        product,
        /// One period.
        period,
        /// One row of scenarios.csv.
        scenario,
    }

    /// Multiplies each of its values.
    pub fn multiply(self, factor: f64) -> Change {
        Change {
            parameter: self,
            edit: Edit::Multiply(exact(factor)),
            stated_at: None,
        }
    }

    /// Replaces each of its values by a number, or by a word such as the status `closed`.
    pub fn set(self, value: impl ToString) -> Change {
        Change {
            parameter: self,
            edit: Edit::Set(value.to_string()),
            stated_at: None,
        }
    }

    /// Each key by its column's name in whatifs.csv.
    pub(crate) fn keys(&self) -> [(&'static str, &str); 9] {
        [
            ("site", &self.site),
            ("size", &self.size),
            ("from", &self.from),
            ("to", &self.to),
            ("mode", &self.mode),
            ("recipe", &self.recipe),
            ("product", &self.product),
            ("period", &self.period),
            ("scenario", &self.scenario),
        ]
    }

    /// Whether it is narrowed to some sites, or to the lanes at some.
    pub(crate) fn names_sites(&self) -> bool {
        !self.site.is_empty() || !self.from.is_empty() || !self.to.is_empty()
    }
}
