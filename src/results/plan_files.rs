//! The tables of each row's plan, as CSV: in a run folder, or else in memory.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};

use super::storage::safe_file_name;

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
type PlanTexts = Arc<[(&'static str, String)]>;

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
    pub fn text(&self, row_id: &str, table: &'static str) -> Result<Option<Cow<'_, str>>> {
        match self {
            Self::NotKept => Ok(None),
            Self::Memory(plans) => Ok(plans
                .get(row_id)
                .and_then(|texts| texts.iter().find(|it| it.0 == table))
                .map(|it| it.1.as_str().into())),
            Self::Folder(folder) => {
                let path = folder.join(plan_folder(row_id)).join(format!("{table}.csv"));
                match std::fs::read_to_string(&path) {
                    Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
                    read => {
                        read.map(|text| Some(text.into())).with_context(|| format!("{}: can't be read", path.display()))
                    }
                }
            }
        }
    }
}
