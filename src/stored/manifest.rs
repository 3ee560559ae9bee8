//! What a build folder holds, and how its models map back to the case. `collect` reads solutions by this
//! alone, so a later release may build other models and still collect these.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::store::read_versioned;
use crate::case::{Choice, ChoiceRecord};
use crate::errors::file_error;
use crate::formats::{CoreOrder, ModelView, nl_order};
use crate::model::{LegendEntry, PeriodProgram};
use crate::options::ModelFormat;
use crate::program::{Model, block_suffix};
use crate::results::Job;
use crate::two_stage::Scale;
use crate::two_stage::extensive::ExtensiveForm;

pub const MANIFEST: &str = "manifest.json";
pub const MANIFEST_FORMAT: u64 = 1;

/// What it takes to read a solution that has no names.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Positions {
    pub rows: usize,
    /// The order in which an NL file has the model's `first_columns`.
    pub nl_order: CoreOrder,
}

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
    /// The first release didn't store this.
    pub positions: Option<Positions>,
}

/// What the names in the models stand for.
#[derive(Serialize, Deserialize)]
pub struct Legend {
    /// The facility that each of these binary columns builds.
    pub facilities: IndexMap<String, String>,
    /// What each binary column stands for, where `facilities` doesn't say it all. One that is of a branch has
    /// the first of that branch's scenarios.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub decisions: IndexMap<String, ChoiceRecord>,
    /// Each suffix's scenario and probability.
    pub scenarios: IndexMap<String, (String, f64)>,
    /// The one block is the whole scenario tree.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_tree: bool,
    /// Each column has a word for its kind, and then the names of what it is about. Where the case has several periods,
    /// its period follows; and in a tree, so does the first scenario of its node.
    pub scenario_columns: IndexMap<String, Vec<String>>,
    pub scenario_rows: IndexMap<String, Vec<String>>,
}

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub format: u64,
    pub scdgen: String,
    pub model_format: ModelFormat,
    /// The variance is a quadratic row, and not tangents.
    pub quadratic: bool,
    /// The notice that the models were built with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub notice: Option<usize>,
    pub case_name: String,
    pub case_path: Option<PathBuf>,
    pub case_hash: String,
    /// The subfolder with a copy of the case.
    pub case_copy: String,
    /// The warnings that reading the case gave.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    pub models: Vec<BuiltModel>,
    /// Every file that a build has written here, and that a later one may replace.
    pub files: BTreeSet<String>,
    pub legend: Legend,
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        ensure!(
            path.exists(),
            file_error(
                ErrorKind::NotFound,
                folder,
                format_args!("not a build folder, as it has no {MANIFEST}; `scdgen build` makes one")
            )
        );
        read_versioned(&path, MANIFEST_FORMAT)
    }
}

impl BuiltModel {
    pub fn of(job: &Job, file: String, extensive: &ExtensiveForm, model: &Model) -> Self {
        let view = ModelView::of(model);
        Self {
            job: job.clone(),
            file,
            scale: extensive.scale,
            w_origin: extensive.gauge.origin,
            w_step: extensive.gauge.step,
            stamp: extensive.stamp,
            first_columns: model.core.columns.iter().map(|column| column.name.clone()).collect(),
            first_rows: model.core.rows.iter().map(|row| row.name.clone()).collect(),
            positions: Some(Positions {
                rows: view.row_count(),
                nl_order: nl_order(&view),
            }),
        }
    }
}

impl Legend {
    pub fn of(program: &dyn PeriodProgram, is_tree: bool) -> Self {
        let case = program.period_model().case;
        let choices = program.period_model().choices();

        let tree = program.period_model().decision_tree();
        let mut facilities = IndexMap::new();
        let mut decisions = IndexMap::new();
        for (decision, (node, choice)) in program.first_stage().decisions.iter().zip(tree.decisions(choices)) {
            if let Choice::Open(size) = choice {
                let facility = &case.facilities[case.sizes[size].facility];
                facilities.insert(decision.name.clone(), facility.name.clone());
            }
            let record = case.record_at(choice, tree, node);
            if record != ChoiceRecord::opening(&record.site) {
                decisions.insert(decision.name.clone(), record);
            }
        }

        let mut scenarios = IndexMap::new();
        if is_tree {
            scenarios.insert(block_suffix(0), ("scenario tree".to_owned(), 1.0));
        } else {
            for (block, scenario) in case.scenarios.iter().enumerate() {
                scenarios.insert(block_suffix(block), (scenario.name.clone(), scenario.probability));
            }
        }

        Self {
            facilities,
            decisions,
            scenarios,
            is_tree,
            scenario_columns: program.column_legend().into_iter().map(owned_entry).collect(),
            scenario_rows: program.row_legend().into_iter().map(owned_entry).collect(),
        }
    }
}

fn owned_entry((name, words): LegendEntry) -> (String, Vec<String>) {
    (name, words.into_iter().map(str::to_owned).collect())
}
