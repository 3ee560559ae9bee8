//! The tables of each row's plan, as CSV: in a run folder, or else in memory.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};

use super::file_names::safe_file_name;
use super::plan_table::PlanTable;

/// Every table that a plan may have.
pub const PLAN_TABLES: [&str; 11] = [
    "design",
    "flows",
    "production",
    "shortfalls",
    "expansions",
    "stock",
    "scenario_costs",
    "period_costs",
    "road_map",
    "cost_categories",
    "policy",
];

/// The folder of a row's plan, relative to the run folder.
pub fn plan_folder(row_id: &str) -> String {
    format!("plans/{}", safe_file_name(row_id))
}

/// Each table's name and text.
pub type PlanTexts = Vec<(&'static str, Arc<str>)>;

#[derive(Debug, Clone, Default)]
pub enum PlanFiles {
    #[default]
    NotKept,
    Folder(PathBuf),
    /// The keys are the ids of the rows.
    Memory(HashMap<String, PlanTexts>),
}

impl PlanFiles {
    /// `None` if the row's plan has no such table.
    pub fn table(&self, row_id: &str, name: &str) -> Result<Option<PlanTable>> {
        let csv = match self {
            Self::NotKept => None,
            Self::Memory(plans) => plans.get(row_id).and_then(|texts| text_named(texts, name)),
            Self::Folder(folder) => read_if_present(&folder.join(plan_folder(row_id)).join(format!("{name}.csv")))?,
        };
        Ok(csv.map(|csv| PlanTable {
            row_id: row_id.to_owned(),
            csv,
        }))
    }
}

fn text_named(texts: &PlanTexts, name: &str) -> Option<Arc<str>> {
    let (_, text) = texts.iter().find(|(table, _)| *table == name)?;
    Some(Arc::clone(text))
}

fn read_if_present(path: &Path) -> Result<Option<Arc<str>>> {
    match std::fs::read_to_string(path) {
        Ok(text) => Ok(Some(text.into())),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error).with_context(|| format!("{}: can't be read", path.display())),
    }
}
