//! What there is to know of an output column.

use crate::results::row::Row;
use crate::results::sheet::Cell;
use crate::results::summary::CaseSummary;

pub type CellOf = fn(&Row, &CaseSummary) -> Cell;

#[derive(Debug)]
pub struct Column {
    pub name: &'static str,
    /// Its description in the JSON schema.
    #[cfg_attr(not(test), expect(dead_code, reason = "a test generates the schema"))]
    pub meaning: &'static str,
    pub unit: Unit,
    #[cfg_attr(not(test), expect(dead_code, reason = "a test generates the schema"))]
    pub values: Values,
    pub scope: Scope,
    /// A row's exact value.
    pub cell: CellOf,
    /// What people get in its place, where the exact value would mislead them.
    pub cell_for_people: Option<CellOf>,
    /// For a total cost, its name with the opposite sign. People get that where the case has prices.
    pub as_profit: Option<&'static str>,
    pub shown: Shown,
    /// The rule that takes the place of `shown` in a table whose topic has columns, as those need room.
    pub shown_beside_topic: Option<Shown>,
}

/// What an entry needn't state.
pub const USUAL: Column = Column {
    name: "",
    meaning: "",
    unit: Unit::Money,
    values: Values::Any,
    scope: Scope::EveryTable,
    cell: |_, _| Cell::Blank,
    cell_for_people: None,
    as_profit: None,
    shown: Shown::UnlessBlank,
    shown_beside_topic: None,
};

/// What a column measures. That decides its type in JSON, and how it is rounded for people.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Text,
    /// A list of names.
    Names,
    /// The names of what has changed. Most such lists are empty, and people aren't told so.
    Changes,
    Count,
    Money,
    /// Money that matters however little it is, and so is never rounded to 0.
    Loss,
    /// What one sum of money is above another. Small ones matter little beside large ones, so the largest sets the digits.
    Difference,
    /// An amount of goods or of emissions.
    Quantity,
    /// A number whose size may differ by many digits from row to row.
    WideRange,
    /// A number that is held against an invoice, so that each gets six digits of its own.
    Rate,
    /// A probability or a ratio.
    Share,
    /// A share that people get as a percentage.
    Percentage,
    Seconds,
    /// The number that a sweep moves, in its own unit.
    Swept,
}

/// Which values the JSON schema allows.
#[derive(Debug, Clone, Copy)]
pub enum Values {
    /// Any of its unit, or none.
    Any,
    /// Any of its unit, in every row.
    Required,
    /// A number of at least 0, or none.
    NotNegative,
    /// A number of at least 1, or none.
    FromOne,
    /// A number from 0 to 1, in every row.
    Level,
    /// The name of a status, in every row.
    Status,
    /// The word "yes", or none.
    Yes,
}

/// Which tables have a column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    EveryTable,
    /// Those whose topic lists it.
    Topic,
    /// Every table, but only as people get it. Scripts have the same facts in the design.
    People,
    /// Only the sheets and the facts that name it. It has no `cell`.
    Sheets,
}

/// When people are shown a column. Scripts get every one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shown {
    Always,
    UnlessBlank,
    /// It belongs to a feature that a case may not use.
    UnlessZero,
    /// A value that all rows share is said once, in a note.
    UnlessShared,
    /// In the sheets and the facts that name it, but not in the table of rows.
    InSheets,
    Never,
}

impl Column {
    /// A row's value for a sheet or a fact. There a cell has no column to say how it is rounded, so it says so itself.
    pub fn fact(&self, row: &Row, summary: &CaseSummary) -> (&'static str, Cell) {
        let cell = match (self.cell)(row, summary) {
            Cell::Amount(share) if self.unit == Unit::Share => Cell::Fraction(share),
            cell => cell,
        };
        (self.name, cell)
    }

    pub fn for_people(&self, row: &Row, summary: &CaseSummary) -> Cell {
        self.cell_for_people.unwrap_or(self.cell)(row, summary)
    }

    pub fn is_among(&self, columns: &[&Self]) -> bool {
        columns.iter().any(|other| other.name == self.name)
    }

    pub fn holds_text(&self) -> bool {
        matches!(self.unit, Unit::Text | Unit::Names | Unit::Changes)
    }
}
