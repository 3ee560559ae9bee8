//! Results other than a Pareto table: a few named facts, and titled sheets of cells.

use super::row::Row;
use super::sheet::{Cell, Sheet};
use crate::case::ChoiceRecord;

/// In JSON, facts and sheets are top-level keys. CSV holds the facts as one row under their keys,
/// or else, where there are none, the first sheet.
#[derive(Debug, Clone, Default)]
pub struct Document {
    pub title: String,
    pub facts: Vec<(&'static str, Cell)>,
    pub sheets: Vec<Sheet>,
    /// Whether CSV holds the first sheet even though there are facts.
    pub is_about_sheet: bool,
    /// Whole sentences that a reader needs.
    pub notes: Vec<String>,
    /// As [`Table::warnings`](crate::Table::warnings).
    pub warnings: Vec<String>,
    /// Where the case has prices, people are shown profits in place of costs.
    pub has_prices: bool,
}

impl Document {
    /// The sheet that CSV holds, unless that is the facts.
    pub fn main_sheet(&self) -> Option<&Sheet> {
        if self.facts.is_empty() || self.is_about_sheet {
            self.sheets.first()
        } else {
            None
        }
    }

    /// The facts as one row.
    pub fn fact_sheet(&self) -> Sheet {
        let (columns, cells) = self.facts.iter().cloned().unzip();
        Sheet {
            columns,
            ..Sheet::new("results", "Results", "", [cells])
        }
    }
}

impl Row {
    /// Every decision of its design, as design.csv lists them.
    pub fn design_sheet(&self) -> Sheet {
        let cell = |text: &str| Cell::text(Some(text));
        let choices = self.choices();
        let cells_of = |choice: &ChoiceRecord| {
            let mut cells = choice.fields().map(cell).to_vec();
            cells.push(cell(&choice.scenarios.join("|")));
            cells
        };
        let rows = choices.iter().map(cells_of);
        let has_periods = !self.periods.is_empty() || choices.iter().any(|choice| !choice.period.is_empty());
        Sheet::new("design", "Decisions", ChoiceRecord::COLUMNS, rows)
            .and_columns(["scenarios"])
            .with_column_if("scenarios", choices.iter().any(|choice| !choice.scenarios.is_empty()))
            .with_column_if("period", has_periods)
            .with_column_if("level", choices.iter().any(|choice| !choice.level.is_empty()))
    }
}
