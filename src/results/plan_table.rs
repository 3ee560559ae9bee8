//! One table of a row's plan. Plans can have millions of lines, so it stays CSV text until its cells are asked for.

use std::sync::Arc;

use anyhow::{Context, Result};

use super::sheet::Cell;
use crate::case::undefused;

/// The columns that hold names. Whatever they look like, as `007` or `2028`, they are text.
const NAME_COLUMNS: &str =
    "decision site size from from_type to to_type mode period scenario product facility recipe customer opens closes";

/// One table of a plan, such as its `flows`, with the columns that its file in a run folder has.
#[derive(Debug, Clone)]
pub struct PlanTable {
    pub(super) row_id: String,
    pub(super) csv: Arc<str>,
}

impl PlanTable {
    /// The text of that file.
    pub fn csv(&self) -> &str {
        &self.csv
    }

    /// The names of its columns.
    pub fn columns(&self) -> Vec<&str> {
        self.csv.lines().take(1).flat_map(|header| header.split(',')).collect()
    }

    /// Whether a column holds names, and not numbers.
    pub fn holds_names(column: &str) -> bool {
        NAME_COLUMNS.split(' ').any(|name| name == column)
    }

    /// Each has a cell for each column. A line is an error only in a run folder that has been damaged.
    pub fn rows(&self) -> impl Iterator<Item = Result<Vec<Cell>>> + use<> {
        let are_names = Vec::from_iter(self.columns().into_iter().map(Self::holds_names));
        let id = self.row_id.clone();
        let cell = |(field, &is_name): (&str, &bool)| {
            let number = field.parse().ok().filter(|_| !is_name);
            number.map_or_else(|| Cell::text(Some(undefused(field))), Cell::Amount)
        };
        let bytes = std::io::Cursor::new(Arc::<[u8]>::from(Arc::clone(&self.csv)));
        csv::Reader::from_reader(bytes).into_records().map(move |record| {
            let record = record.with_context(|| format!("the plan of {id} is damaged"))?;
            Ok(record.iter().zip(&are_names).map(cell).collect())
        })
    }
}
