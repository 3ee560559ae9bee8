//! The tables of each row's plan, as CSV: in a run folder, or else in memory.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};

use super::file_names::safe_file_name;
use super::plan_table::PlanTable;

/// Every table that a plan may have.
pub const PLAN_TABLES: [&str; 9] = [
    "design",
    "flows",
    "production",
    "shortfalls",
    "expansions",
    "stock",
    "scenario_costs",
    "period_costs",
    "road_map",
];

/// Within a run folder.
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
    /// By row.
    Memory(HashMap<String, PlanTexts>),
}

impl PlanFiles {
    /// `None` if the row's plan has no such table.
    pub fn table(&self, row_id: &str, name: &str) -> Result<Option<PlanTable>> {
        let csv = match self {
            Self::NotKept => None,
            Self::Memory(plans) => plans
                .get(row_id)
                .and_then(|texts| texts.iter().find(|it| it.0 == name))
                .map(|it| Arc::clone(&it.1)),
            Self::Folder(folder) => {
                let path = folder.join(plan_folder(row_id)).join(format!("{name}.csv"));
                match std::fs::read_to_string(&path) {
                    Err(error) if error.kind() == ErrorKind::NotFound => None,
                    read => Some(
                        read.with_context(|| format!("{}: can't be read", path.display()))?
                            .into(),
                    ),
                }
            }
        };
        Ok(csv.map(|csv| PlanTable {
            row_id: row_id.to_owned(),
            csv,
        }))
    }
}
