//! Which columns a what-if can change, and which of them a change names.

use super::findings::{listed, quoted};
use super::schema::{
    ARCS, CUSTOMERS, FACILITIES, PERIODS, PRODUCTION, RULES, SCENARIOS, SERVICE, SETTINGS, SUPPLIERS, Schema, is_among,
    squashed,
};
use super::sheet::header::recognise;
use crate::case::{Holds, InputColumn, Parameter, WhatIf, did_you_mean_or, tidied};

pub const CHANGEABLE: [&Schema; 10] = [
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

impl WhatIf {
    /// Whether it may bring back lanes that are over their `max_distance`.
    pub(crate) fn changes_lengths(&self) -> bool {
        let mut columns = self.changes.iter().filter_map(|change| change.parameter.find().ok());
        columns.any(|(table, it)| table == ARCS.name && ["distance", "max_distance"].contains(&it.name))
    }
}

impl Parameter {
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
