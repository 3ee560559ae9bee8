//! One table of a row's plan. Plans can have millions of lines, so it stays CSV text until its cells are asked for.

use std::sync::Arc;

use anyhow::{Context, Result};

use super::sheet::Cell;
use crate::case::undefused;

/// The columns that hold names. Whatever they look like, as `007` or `2028`, they are text.
const NAME_COLUMNS: &str = "decision site size from from_type to to_type mode period scenario product facility recipe \
     customer opens closes resizes category type scenarios decide trigger action";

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
        match self.csv.lines().next() {
            Some(header) => header.split(',').collect(),
            None => Vec::new(),
        }
    }

    /// Whether a column holds names, and not numbers.
    pub fn holds_names(column: &str) -> bool {
        NAME_COLUMNS.split(' ').any(|name| name == column)
    }

    /// Each row has a cell for each column. A row is an error only in a run folder that has been damaged.
    pub fn rows(&self) -> impl Iterator<Item = Result<Vec<Cell>>> + use<> {
        let holds_names: Vec<bool> = self.columns().into_iter().map(Self::holds_names).collect();
        let id = self.row_id.clone();
        let bytes = std::io::Cursor::new(Arc::<[u8]>::from(Arc::clone(&self.csv)));

        csv::Reader::from_reader(bytes).into_records().map(move |record| {
            let record = record.with_context(|| format!("the plan of {id} is damaged"))?;
            let fields = record.iter().zip(&holds_names);
            Ok(fields.map(|(field, &is_name)| parse_cell(field, is_name)).collect())
        })
    }
}

fn parse_cell(field: &str, is_name: bool) -> Cell {
    if !is_name && let Ok(number) = field.parse() {
        return Cell::Amount(number);
    }
    Cell::text(Some(undefused(field)))
}
