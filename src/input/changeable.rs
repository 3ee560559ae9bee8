//! Which columns a what-if can change, and which of them a change names.

use super::findings::listed;
use super::schema::{
    ARCS, CUSTOMERS, FACILITIES, PERIODS, PRODUCTION, PRODUCTS, RATES, RULES, SCENARIOS, SERVICE, SETTINGS, SUPPLIERS,
    Schema, is_among, squashed,
};
use super::sheet::header;
use crate::case::{DistanceUnit, Holds, InputColumn, Parameter, WhatIf, did_you_mean_or, quoted, tidied};

pub const CHANGEABLE: [&Schema; 12] = [
    &PRODUCTS,
    &RATES,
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

/// The word before each key in a label, in the order of [`Parameter::keys`].
const PREPOSITIONS: [&str; 9] = ["of", "at size", "from", "to", "by", "by", "for", "in", "in scenario"];

/// The table and the column that a change is about.
#[derive(Clone, Copy)]
pub struct NamedColumn {
    pub schema: &'static Schema,
    pub column: &'static InputColumn,
}

impl NamedColumn {
    /// Whether a key of whatifs.csv can narrow a change to this column.
    fn takes_key(self, key: &str) -> bool {
        let Self { schema, column } = self;
        match key {
            "site" => !schema.is(&SCENARIOS) && !schema.is(&PERIODS) && !schema.is(&SETTINGS) && !schema.is(&PRODUCTS),
            "size" => column.by_size,
            "from" | "to" | "mode" => schema.is_of_lanes(),
            "recipe" => schema.is(&PRODUCTION),
            "product" => column.by_product || schema.is(&PRODUCTION),
            "period" => column.by_period || schema.is(&PERIODS),
            _ => column.by_scenario || schema.is(&SCENARIOS),
        }
    }
}

/// `text` may have an extension, as a file's name does.
fn find_table(text: &str) -> Result<&'static Schema, String> {
    let name = squashed(text.split('.').next().unwrap_or_default());
    for schema in CHANGEABLE {
        if schema.name == name || is_among(&name, schema.synonyms) {
            return Ok(schema);
        }
    }
    let names = CHANGEABLE.map(|schema| schema.name);
    let hint = did_you_mean_or(&name, names, || format!("; write one of {}", names.join(", ")));
    Err(format!(
        "table is {}, which is none that can be changed{hint}",
        quoted(text)
    ))
}

fn find_column(schema: &Schema, text: &str) -> Result<&'static InputColumn, String> {
    let is_changeable = |column: &InputColumn| {
        column.field.is_some() || schema.parameters().any(|parameter| parameter.name == column.name)
    };
    if let Some((column, _)) = header::recognise(schema, text)
        && is_changeable(column)
    {
        return Ok(column);
    }
    let names: Vec<&str> = schema
        .columns()
        .filter(|column| is_changeable(column))
        .map(|column| column.name)
        .collect();
    let list_all = || format!("; it has {}", listed(&names, names.len()));
    let hint = did_you_mean_or(text, names.iter().copied(), list_all);
    Err(format!(
        "{} has no column {} that can be changed{hint}",
        schema.name,
        quoted(text)
    ))
}

impl WhatIf {
    /// Whether it may bring back lanes that are over their `max_distance`.
    pub(crate) fn changes_lengths(&self) -> bool {
        let mut columns = self.changes.iter().filter_map(|change| change.parameter.find().ok());
        columns.any(|named| named.schema.is_of_lanes() && named.column.distance_unit == Some(DistanceUnit::Length))
    }
}

impl Parameter {
    /// The column that it names, if a what-if can change that and its keys fit.
    pub(crate) fn find(&self) -> Result<NamedColumn, String> {
        let schema = find_table(&self.table)?;
        let column = find_column(schema, &self.column)?;
        let named = NamedColumn { schema, column };
        for (key, name) in self.keys() {
            if !name.is_empty() && !named.takes_key(key) {
                return Err(format!(
                    "{} in {} doesn't vary by {key}; leave that blank",
                    column.name, schema.name
                ));
            }
        }
        Ok(named)
    }

    /// Whether it takes only whole numbers.
    pub(crate) fn is_count(&self) -> bool {
        self.find()
            .is_ok_and(|named| named.schema.is(&RULES) || named.column.holds == Holds::Count)
    }

    /// Whether its values are words.
    pub(crate) fn is_word(&self) -> bool {
        self.find().is_ok_and(|named| !named.column.is_numeric())
    }

    /// What messages call it, such as "demand of Paris in 2028".
    pub(crate) fn label(&self) -> String {
        let (table, column) = match self.find() {
            Ok(named) => (named.schema.name, named.column.name),
            Err(_) => (self.table.as_str(), self.column.as_str()),
        };
        let mut label = column.to_owned();
        if !self.names_sites() && table != SETTINGS.name {
            label += &format!(" in {table}.csv");
        }
        for (preposition, (_, name)) in PREPOSITIONS.into_iter().zip(self.keys()) {
            if !name.is_empty() {
                label += &format!(" {preposition} {}", tidied(name));
            }
        }
        label
    }
}
