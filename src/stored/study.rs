//! A whole run as it is planned: its case, options, jobs and tasks.

use std::path::PathBuf;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::case::ChoiceRecord;
use crate::derive::Draw;
use crate::questions::JobList;
use crate::results::CaseSummary;

/// Everything that a run's rows depend on. Rows of different requests are never mixed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub command: String,
    pub case_hash: String,
    /// The command's own options.
    pub options: Value,
    /// The solver and its limits.
    pub solving: Value,
    pub solver_version: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Study {
    pub format: u64,
    /// The release that planned it.
    pub scdgen: String,
    pub case_path: PathBuf,
    pub draw: Option<Draw>,
    /// The notice that applied, whether an option or the case gave it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub notice: Option<usize>,
    pub request: Request,
    #[serde(rename = "agenda", with = "super::agenda")]
    pub job_list: JobList,
    /// The jobs of each task, as indices.
    pub tasks: Vec<Vec<usize>>,
    #[serde(rename = "outline")]
    pub summary: CaseSummary,
    /// The designs that its searches try first. They are no part of the request, as no proof rests on them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub starts: Vec<Vec<ChoiceRecord>>,
}

pub const STUDY_FORMAT: u64 = 1;

impl Request {
    /// What differs from an earlier request, in words.
    pub fn changes_from(&self, earlier: &Self) -> Vec<String> {
        if self.command != earlier.command {
            return vec![format!("it was made by `scdgen {}`", earlier.command)];
        }

        let mut changes = Vec::new();
        if self.case_hash != earlier.case_hash {
            changes.push("the case has changed".to_owned());
        }
        changes.extend(changed_options(&self.options, &earlier.options));
        changes.extend(changed_options(&self.solving, &earlier.solving));

        if changes.is_empty() && self.solver_version != earlier.solver_version {
            let version = earlier.solver_version.as_deref().unwrap_or("an unknown version");
            changes.push(format!("the solver has changed from {version}"));
        }
        changes
    }
}

/// Words for each option that differs. An option that the earlier release didn't have counts as unset.
fn changed_options(now: &Value, earlier: &Value) -> Vec<String> {
    let mut keys = IndexSet::new();
    for options in [now, earlier].into_iter().filter_map(Value::as_object) {
        keys.extend(options.keys());
    }

    let mut changes = Vec::new();
    for key in keys {
        if earlier[key] != now[key] {
            let option = key.replace('_', "-");
            let from = value_in_words(&earlier[key]);
            let to = value_in_words(&now[key]);
            changes.push(format!("the option {option} has changed from {from} to {to}"));
        }
    }
    changes
}

fn value_in_words(value: &Value) -> String {
    if value.is_null() {
        "unset".to_owned()
    } else {
        value.to_string()
    }
}
