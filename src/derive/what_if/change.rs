//! A change to a case, in the case's own names.

use serde::{Deserialize, Serialize};

use crate::case::column::{Holds, InputColumn};
use crate::case::names::{did_you_mean_or, tidied};
use crate::input::findings::{listed, quoted};
use crate::input::schema::{
    ARCS, CUSTOMERS, FACILITIES, PERIODS, PRODUCTION, RULES, SCENARIOS, SERVICE, SETTINGS, SUPPLIERS, Schema, is_among,
    squashed,
};
use crate::input::sheet::header::recognise;
use crate::text::exact;

pub(super) const CHANGEABLE: [&Schema; 10] = [
    &SUPPLIERS,
    &FACILITIES,
    &CUSTOMERS,
    &ARCS,
    &PRODUCTION,
    &SCENARIOS,
    &PERIODS,
    &SERVICE,
    &RULES,
    &SETTINGS,
];
/// Besides the parameters of sites, processes and lanes.
const OTHER_COLUMNS: &str = "status can_use must_use single_source probability discount_factor share distance min max carbon_price emissions_limit";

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

/// Numbers are kept as text, as JSON has no infinity.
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
    pub(super) fn place_in(&self, what_if: &WhatIf) -> (String, u32) {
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

    /// Whether it may bring back lanes that are over their `max_distance`.
    pub(crate) fn changes_lengths(&self) -> bool {
        let mut columns = self.changes.iter().filter_map(|change| change.parameter.find().ok());
        columns.any(|(table, it)| table == ARCS.name && ["distance", "max_distance"].contains(&it.name))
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
        /// A site, a kind, or several joined by `|`. Of lanes, those that start or end there.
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
        /// One product, or `*` for each.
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
        let Self {
            site,
            size,
            from,
            to,
            mode,
            recipe,
            product,
            period,
            scenario,
            ..
        } = self;
        [
            ("site", site),
            ("size", size),
            ("from", from),
            ("to", to),
            ("mode", mode),
            ("recipe", recipe),
            ("product", product),
            ("period", period),
            ("scenario", scenario),
        ]
    }

    /// Its table's proper name, and its column.
    pub(crate) fn find(&self) -> Result<(&'static str, &'static InputColumn), String> {
        let name = squashed(self.table.split('.').next().unwrap_or_default());
        let schema = CHANGEABLE
            .iter()
            .find(|it| it.name == name || is_among(&name, it.synonyms))
            .ok_or_else(|| {
                let names = CHANGEABLE.map(|it| it.name);
                let hint = did_you_mean_or(&name, names, || format!("; write one of {}", names.join(", ")));
                format!(
                    "table is {}, which is none that can be changed{hint}",
                    quoted(&self.table)
                )
            })?;
        let is_changeable = |column: &&InputColumn| {
            schema.parameters().any(|it| it.name == column.name) || is_among(column.name, OTHER_COLUMNS)
        };
        let column = recognise(schema, &self.column)
            .map(|found| found.0)
            .filter(is_changeable)
            .ok_or_else(|| {
                let names = Vec::from_iter(schema.columns().filter(is_changeable).map(|column| column.name));
                let all = || format!("; it has {}", listed(&names, names.len()));
                let hint = did_you_mean_or(&self.column, names.iter().copied(), all);
                format!(
                    "{} has no column {} that can be changed{hint}",
                    schema.name,
                    quoted(&self.column)
                )
            })?;
        let applies = |key: &str| match key {
            "site" => ![SCENARIOS.name, PERIODS.name, SETTINGS.name].contains(&schema.name),
            "size" => column.by_size,
            "from" | "to" | "mode" => schema.is_of_lanes(),
            "recipe" => schema.name == PRODUCTION.name,
            "product" => column.by_product || schema.name == PRODUCTION.name,
            "period" => column.by_period || schema.name == PERIODS.name,
            _ => column.by_scenario || schema.name == SCENARIOS.name,
        };
        match self
            .keys()
            .into_iter()
            .find(|(key, name)| !name.is_empty() && !applies(key))
        {
            Some((key, _)) => Err(format!(
                "{} in {} doesn't vary by {key}; leave that blank",
                column.name, schema.name
            )),
            None => Ok((schema.name, column)),
        }
    }

    /// Whether it takes only whole numbers.
    pub(crate) fn is_count(&self) -> bool {
        self.find().is_ok_and(|(table, _)| table == RULES.name)
    }

    /// Whether its values are words.
    pub(crate) fn is_word(&self) -> bool {
        self.find()
            .is_ok_and(|(_, column)| matches!(column.holds, Holds::Label | Holds::Status | Holds::Flag))
    }

    /// Such as "demand of Paris in 2028".
    pub(crate) fn label(&self) -> String {
        let (table, column) = self
            .find()
            .map_or((&*self.table, &*self.column), |(table, it)| (table, it.name));
        let is_of_all = [&self.site, &self.from, &self.to].iter().all(|key| key.is_empty());
        let of_all = (is_of_all && table != SETTINGS.name).then(|| format!(" in {table}.csv"));
        let words = ["of", "at size", "from", "to", "by", "by", "for", "in", "in scenario"]
            .into_iter()
            .zip(self.keys());
        let keys = words
            .filter(|(_, key)| !key.1.is_empty())
            .map(|(word, (_, name))| format!(" {word} {}", tidied(name)));
        column.to_owned() + &of_all.into_iter().chain(keys).collect::<String>()
    }
}
