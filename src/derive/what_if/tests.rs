//! A what-if is the edited file, for every column that one can change.
//!
//! A case is kept here as its cells, each on a row of its own. The edit is made in those, and owes nothing to the
//! what-ifs' code. The columns come from the schema, so a new one is tried without being listed.

use std::collections::{BTreeMap, BTreeSet};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::case::{Case, InputColumn, Parameter, WhatIf};
use crate::input::CHANGEABLE;
use crate::{Objective, Options};

/// What a row is about, as columns with their names.
type Keys = Vec<(&'static str, &'static str)>;
/// By table, row and column.
type Cells = BTreeMap<(&'static str, Keys, &'static str), String>;

const NARROWING: [(&str, [&str; 2]); 3] = [
    ("product", ["k", "l"]),
    ("period", ["t", "u"]),
    ("scenario", ["e", "f"]),
];

fn subjects(table: &str, column: &InputColumn, has_sources: bool) -> Vec<Keys> {
    let named = |key, names: &[&'static str]| names.iter().map(|&name| vec![(key, name)]).collect::<Vec<_>>();
    let lanes = [
        ("S", "P"),
        ("T", "P"),
        ("P", "D"),
        ("P", "X"),
        ("P", "Y"),
        ("D", "X"),
        ("D", "Y"),
    ];
    match table {
        "suppliers" | "production" if !has_sources => Vec::new(),
        "suppliers" => named("supplier", &["S", "T"]),
        "facilities" if column.by_size => [("P", ""), ("D", "small"), ("D", "large")]
            .map(|(name, size)| vec![("facility", name), ("size", size)])
            .into(),
        "facilities" => named("facility", &["P", "D"]),
        "customers" => named("customer", &["X", "Y"]),
        "arcs" => lanes[if has_sources { 0 } else { 2 }..]
            .iter()
            .map(|&(from, to)| vec![("from", from), ("to", to)])
            .collect(),
        "production" => vec![vec![("facility", "P"), ("product", "k")]],
        "rates" => named("rate_card", &["road"]),
        "periods" => named("period", &["t", "u"]),
        "scenarios" => named("scenario", &["e", "f"]),
        "service" => named("customers", &["*"]),
        "rules" => named("facilities", &["*"]),
        _ => vec![Vec::new()],
    }
}

/// A subject's row for each product, period and scenario that a column varies by.
fn rows_of(table: &str, subject: &Keys, column: &InputColumn) -> Vec<Keys> {
    let mut rows = vec![subject.clone()];
    // The other tables have all of a row's values on one row.
    if ["service", "rules", "rates"].contains(&table) {
        return rows;
    }
    for ((key, names), varies) in NARROWING.into_iter().zip(column.varies_by()) {
        if !varies {
            continue;
        }
        rows = rows
            .iter()
            .flat_map(|row| names.map(|name| [&row[..], &[(key, name)]].concat()))
            .collect();
    }
    rows
}

/// A value that may well matter, and the chance that a subject has the column at all.
fn draw(table: &str, column: &InputColumn, random: &mut ChaCha8Rng) -> (String, f64) {
    let mut word = |words: &[&str], chance| ((*words.choose(random).unwrap()).to_owned(), chance);
    let (range, chance) = match (table, column.name) {
        (_, "status") => return word(&["open", "closed", "candidate"], 0.15),
        (_, "can_use" | "must_use") => return word(&["yes", "no"], 0.0),
        (_, "single_source" | "down") => return word(&["yes", "no", "no"], 0.2),
        (_, "reliability") => return word(&["0.5", "1"], 0.05),
        (_, "probability") => return word(&["0.5"], 1.0),
        (_, "share") => return word(&["0.1", "0.3"], 1.0),
        (_, "discount_factor") => return word(&["0.5", "1", "2"], 1.0),
        (_, "usage") => return word(&["0", "0.5", "2"], 0.5),
        ("arcs", "rate_card") => return word(&["road"], 0.3),
        (_, "lag") => return word(&["0", "0", "1"], 0.0),
        (_, "recovery" | "carrying_rate" | "duty_rate") => return word(&["0.25", "0.5"], 0.3),
        (_, "pooling_step") => return word(&["6", "10"], 1.0),
        ("products", _) => (1..5, 1.0),
        ("rates", "max_distance") => (90..150, 0.3),
        ("rates", "min_weight") => (0..2, 0.3),
        ("rates", "vehicle_weight" | "vehicle_volume") => (5..40, 1.0),
        ("rates", _) => (0..3, 0.7),
        (_, "speed" | "shipment_weight" | "turns") => (2..30, 0.2),
        (_, "in_transit") => (0..6, 0.0),
        (_, "pooled_cost") => (0..9, 0.1),
        ("service", "days") => (5..40, 0.3),
        ("rules", "min") => return word(&["0", "1"], 1.0),
        ("rules", "max") => return word(&["1", "2"], 0.5),
        ("service", "distance") => (60..120, 0.5),
        ("arcs", "distance") => (10..100, 1.0),
        (_, "max_distance") => (30..150, 0.3),
        (_, "emissions_limit") => (500..1500, 0.3),
        (_, "shortage_cost") => (150..300, 1.0),
        (_, "demand") => (1..15, 1.0),
        (_, "cost") => (0..10, 1.0),
        ("facilities", "capacity") | (_, "supply") => (10..60, 1.0),
        ("facilities", "fixed_cost") => (20..200, 1.0),
        (_, "fixed_cost" | "opening_cost" | "closing_cost" | "price") => (0..100, 0.2),
        (_, "cost_per_distance" | "emissions_per_distance" | "carbon_price") => (0..2, 0.3),
        (_, "holding_cost") | ("production", "unit_cost") => (0..4, 1.0),
        (_, name) if name.starts_with("min_") || name == "initial_stock" => (0..6, 0.15),
        _ if column.default_value() == Some(f64::INFINITY) => (5..40, 0.3),
        _ => (0..6, 0.5),
    };
    (random.random_range(range).to_string(), chance)
}

fn changeable() -> Vec<(&'static str, &'static InputColumn)> {
    let all = CHANGEABLE
        .iter()
        .flat_map(|schema| schema.columns().map(|column| (schema.name, column)));
    all.filter(|(table, column)| Parameter::new(table, column.name).find().is_ok())
        .collect()
}

fn draw_case(has_sources: bool, random: &mut ChaCha8Rng) -> Cells {
    let mut cells = Cells::from([(("facilities", vec![("facility", "D")], "existing"), "yes".to_owned())]);
    for (table, column) in changeable() {
        for subject in subjects(table, column, has_sources) {
            let (_, chance) = draw(table, column, random);
            if !random.random_bool(chance) {
                continue;
            }
            for row in rows_of(table, &subject, column) {
                let (value, _) = draw(table, column, random);
                cells.insert((table, row, column.name), value);
            }
        }
    }
    cells
}

fn read(cells: &Cells) -> anyhow::Result<Case> {
    let mut tables = BTreeMap::<&str, BTreeMap<&Keys, BTreeMap<&str, &str>>>::new();
    for ((table, row, column), value) in cells {
        let own = tables
            .entry(table)
            .or_default()
            .entry(row)
            .or_insert_with(|| row.iter().copied().collect());
        own.insert(column, value);
    }
    let mut settings = "format = 3\n".to_owned();
    for (key, value) in tables.remove("settings").unwrap_or_default().into_values().flatten() {
        settings += &format!("{key} = {value}\n");
    }
    let mut files = vec![("case.toml".to_owned(), settings)];
    for (table, rows) in tables {
        let columns: BTreeSet<&str> = rows.values().flat_map(|row| row.keys().copied()).collect();
        let columns: Vec<&str> = columns.into_iter().collect();
        let mut lines = vec![columns.join(",")];
        for row in rows.values() {
            let fields: Vec<&str> = columns
                .iter()
                .map(|column| row.get(column).copied().unwrap_or(""))
                .collect();
            lines.push(fields.join(","));
        }
        files.push((format!("{table}.csv"), lines.join("\n")));
    }
    Case::from_tables(files.iter().map(|(name, text)| (name.as_str(), text.as_str())))
}

/// A change to some rows of one subject, both as a what-if and made in the cells.
fn change(
    cells: &mut Cells,
    table: &'static str,
    column: &'static InputColumn,
    subject: &Keys,
    random: &mut ChaCha8Rng,
) -> WhatIf {
    let mut rows = rows_of(table, subject, column);
    let mut keys = subject.clone();
    for (key, name) in rows.choose(random).unwrap().clone().into_iter().skip(subject.len()) {
        // `down` is set for one period, as a 0 for all of them ends no outage.
        if random.random() || (key, column.name) == ("period", "down") {
            rows.retain(|row| row.contains(&(key, name)));
            keys.push((key, name));
        } else if key == "product" {
            keys.push((key, "*"));
        }
    }
    let mut parameter = Parameter::new(table, column.name);
    for (key, name) in keys {
        parameter = match key {
            "size" => parameter.size(name),
            "from" => parameter.from(name),
            "to" => parameter.to(name),
            "product" => parameter.product(name),
            "period" => parameter.period(name),
            "scenario" => parameter.scenario(name),
            _ => parameter.site(name),
        };
    }
    let factor = (column.is_numeric() && random.random()).then(|| *[0.0, 0.0, 0.5, 2.0].choose(random).unwrap());
    let (value, _) = draw(table, column, random);
    for row in rows {
        let key = (table, row, column.name);
        // A blank that stands for 1 is typed in before it is multiplied. Any other stays blank.
        let old = cells
            .get(&key)
            .and_then(|text| text.parse().ok())
            .or(column.default_value().filter(|&default| default == 1.0));
        let new = match (factor, old) {
            (Some(factor), Some(old)) => (old * factor).to_string(),
            (Some(_), None) => continue,
            (None, _) => value.clone(),
        };
        cells.insert(key, new);
    }
    if column.name == "probability" {
        let own: f64 = cells[&(table, subject.clone(), column.name)].parse().unwrap();
        let (_, scenario) = subject[0];
        let other = vec![("scenario", if scenario == "e" { "f" } else { "e" })];
        cells.insert((table, other, column.name), (1.0 - own).to_string());
    }
    let change = match factor {
        Some(factor) => parameter.multiply(factor),
        None => parameter.set(&value),
    };
    WhatIf::new("changed", [change])
}

fn least_mean(case: &Case) -> Option<f64> {
    let table = crate::solve(case, &Options::default().minimize(Objective::Mean)).unwrap();
    let row = &table.rows()[0];
    assert!(
        matches!(row.status, crate::Status::Optimal | crate::Status::Infeasible),
        "{row:?}"
    );
    row.mean()
}

#[test]
fn a_what_if_is_the_edited_file_in_every_column() {
    const TRIES: u64 = 8;
    let runs = TRIES * std::env::var("SCDGEN_PROPERTY_RUNS").map_or(1, |runs| runs.parse().unwrap());
    let columns = changeable();
    let is_solved = |(index, run): (usize, u64)| {
        let (table, column) = columns[index];
        let seed = 1000 * run + index as u64;
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let has_sources = ["suppliers", "production"].contains(&table) || random.random();
        let mut cells = draw_case(has_sources, &mut random);
        let subject = subjects(table, column, has_sources)
            .choose(&mut random)
            .unwrap()
            .clone();
        if ["can_use", "must_use"].contains(&column.name) {
            // A file can't have these disagree with a status.
            cells.remove(&(table, subject.clone(), "status"));
        }
        let Ok(case) = read(&cells) else { return false };
        let what_if = change(&mut cells, table, column, &subject, &mut random);
        let context = format!("seed {seed}: {what_if:?}");
        let (changed, edited) = match (case.changed_by(&what_if), read(&cells)) {
            (Ok(changed), Ok(edited)) => (least_mean(&changed), least_mean(&edited)),
            // The reader refuses a case that plainly has no plan.
            (Ok(changed), Err(mistake)) if !mistake.to_string().contains("leaves no arc") => {
                (least_mean(&changed), None)
            }
            (Err(mistake), Ok(_)) => panic!("{context}: {mistake}"),
            _ => return false,
        };
        let are_near = |(one, other): (f64, f64)| (one - other).abs() <= 1e-5 * (1.0 + one.abs());
        assert!(
            changed.zip(edited).map_or(changed == edited, are_near),
            "{context}: {changed:?}, not {edited:?}"
        );
        edited.is_some()
    };
    let tries: Vec<_> = (0..columns.len())
        .flat_map(|index| (0..runs).map(move |run| (index, run)))
        .collect();
    let solved: Vec<bool> = tries.into_par_iter().map(is_solved).collect();
    for ((table, column), own) in columns.iter().zip(solved.chunks(runs as usize)) {
        assert!(
            own.contains(&true),
            "no case with a plan tried {} in {table}",
            column.name
        );
    }
}
