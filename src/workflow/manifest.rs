//! What a build folder holds, and how its models map back to the case.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::build::ModelFormat;
use crate::model::{Activity, Constraint, Extensive, Operations, Scale};
use crate::program::block_suffix;
use crate::results::Job;
use crate::results::storage::read_versioned;

pub const MANIFEST: &str = "manifest.json";
pub const MANIFEST_FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct BuiltModel {
    pub job: Job,
    pub file: String,
    pub scale: Scale,
    /// The attainment level is `w_origin + w_step × objective`.
    pub w_origin: f64,
    pub w_step: f64,
    pub stamp: f64,
    /// The columns and rows that come before the scenarios' own.
    pub first_columns: Vec<String>,
    pub first_rows: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub format: u64,
    pub scdgen: String,
    pub model_format: ModelFormat,
    /// The variance is a quadratic row, and not tangents.
    pub quadratic: bool,
    /// Unit costs above this had no say in the models' units. Without it, all did.
    #[serde(default)]
    pub highest_ordinary_cost: Option<f64>,
    pub case_name: String,
    pub case_path: Option<PathBuf>,
    pub case_hash: String,
    /// The subfolder with a copy of the case.
    pub case_copy: String,
    pub models: Vec<BuiltModel>,
    /// Every file that a build has written here, and that a later one may replace.
    pub files: BTreeSet<String>,
    /// For other programs: what the names in the models stand for.
    pub legend: Value,
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self> {
        ensure!(
            folder.join(MANIFEST).exists(),
            "{}: not a build folder, as it has no {MANIFEST}; `scdgen build` makes one",
            folder.display()
        );
        read_versioned(&folder.join(MANIFEST), MANIFEST_FORMAT)
    }
}

impl BuiltModel {
    pub fn of(job: &Job, file: String, extensive: &Extensive) -> Self {
        let (core, gauge) = (extensive.core(), extensive.gauge);
        Self {
            job: job.clone(),
            file,
            scale: extensive.operations.scale,
            w_origin: gauge.origin,
            w_step: gauge.step,
            stamp: extensive.stamp(),
            first_columns: core.columns.iter().map(|column| column.name.clone()).collect(),
            first_rows: core.rows.iter().map(|row| row.name.clone()).collect(),
        }
    }
}

pub fn legend(extensive: &Extensive) -> Value {
    let Operations { case, activities, constraints, .. } = &extensive.operations;
    let (layout, products) = (extensive.operations.layout(), &case.products);
    let ends = |arc: usize| [case.arcs[arc].from, case.arcs[arc].to].map(|site| case.site_name(site));
    let facility = |index: usize| &case.facilities[index].name;
    let column = |activity: &Activity| match *activity {
        Activity::Ship { arc, product } => json!(["flow", ends(arc)[0], ends(arc)[1], products[product]]),
        Activity::Make { facility: at, product } => json!(["production", facility(at), products[product]]),
        Activity::Short { customer, product } => json!(["shortfall", case.customers[customer].name, products[product]]),
        Activity::Expand { facility: at } => json!(["expansion", facility(at)]),
    };
    let row = |constraint: &Constraint| match *constraint {
        Constraint::Supply { supplier, product } => json!(["supply", case.suppliers[supplier].name, products[product]]),
        Constraint::Balance { facility: at, product } => json!(["balance", facility(at), products[product]]),
        Constraint::Capacity { facility: at } => json!(["capacity", facility(at)]),
        Constraint::Expansion { facility: at } => json!(["expansion_limit", facility(at)]),
        Constraint::Gate { facility: at } => json!(["only_if_built", facility(at)]),
        Constraint::Demand { customer, product } => json!(["demand", case.customers[customer].name, products[product]]),
        Constraint::Lane { arc } => json!(["lane", ends(arc)[0], ends(arc)[1]]),
    };
    let built = extensive.core().columns.iter().zip(&case.facilities).map(|(column, site)| (&column.name, &site.name));
    json!({
        "facilities": Value::from_iter(built.map(|(column, name)| (column.clone(), json!(name)))),
        "scenarios": Value::from_iter(case.scenarios.iter().enumerate().map(|(index, it)| (block_suffix(index), json!([it.name, it.probability])))),
        "scenario_columns": Value::from_iter(layout.columns.iter().zip(activities).map(|(it, activity)| (it.name.clone(), column(activity)))),
        "scenario_rows": Value::from_iter(layout.rows.iter().zip(constraints).map(|(it, constraint)| (it.name.clone(), row(constraint)))),
    })
}
