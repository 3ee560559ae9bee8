//! What a solution file says, and which of the model's columns each value belongs to.

use std::borrow::Cow;

use super::lines::{ParseError, ParseResult, excerpt};
use crate::formats::{Format, names::ColumnNames};
use crate::program::Ending;

/// As much of a model as it takes to place a solution's values.
pub struct Listing<'a> {
    pub names: ColumnNames<'a>,
    pub rows: usize,
    /// The columns in the order of an LP or NL file. It is asked for only if a solution has no names.
    pub file_order: &'a dyn Fn() -> anyhow::Result<Vec<usize>>,
}

impl Listing<'_> {
    /// The model's columns in the order of its file.
    fn order(&self) -> ParseResult<Vec<usize>> {
        match self.names.format() {
            Format::Mps | Format::Osil => Ok((0..self.names.count()).collect()),
            Format::Lp | Format::Nl => (self.file_order)().map_err(|error| ParseError::of_file(format!("{error:#}"))),
            Format::Smps => Err(ParseError::of_file(
                "has no names, without which a solution of an SMPS model can't be read",
            )),
        }
    }
}

/// What a solution file states, not yet verified. It has a finite value for each column if it has a feasible point.
pub struct StatedSolution {
    pub ending: Ending,
    pub values: Option<Vec<f64>>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    /// The file leaves out zeros, so that it could have been cut short unnoticed.
    pub is_sparse: bool,
}

impl StatedSolution {
    /// What may have happened to a file whose values don't hold.
    pub fn likely_causes(&self) -> &'static str {
        if self.is_sparse {
            "cut short, edited or another model's"
        } else {
            "edited or another model's"
        }
    }

    /// A solver that is stopped in its first LP writes where it had got to, which needn't be feasible.
    pub fn may_be_unfinished(&self) -> bool {
        self.ending == Ending::Stopped && !self.is_sparse
    }
}

/// What a dialect's parser makes of a file, before the values are matched to the model's columns.
pub struct ParsedSolution<'t> {
    pub ending: Ending,
    /// The values, if the solver holds them to be feasible.
    pub point: Option<ParsedValues<'t>>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
}

impl<'t> ParsedSolution<'t> {
    pub fn without_point(ending: Ending) -> Self {
        Self {
            ending,
            point: None,
            objective: None,
            bound: None,
        }
    }

    pub fn with_point(ending: Ending, point: ParsedValues<'t>, objective: Option<f64>) -> Self {
        Self {
            ending,
            point: Some(point),
            objective,
            bound: None,
        }
    }

    /// Matches the values to the model's columns.
    pub fn place(self, listing: &Listing) -> ParseResult<StatedSolution> {
        let Self {
            ending,
            point,
            objective,
            bound,
        } = self;
        let without_values = StatedSolution {
            ending,
            values: None,
            objective,
            bound,
            is_sparse: false,
        };
        match (ending, point) {
            (Ending::Infeasible | Ending::Unbounded, _) => Ok(StatedSolution {
                bound: None,
                ..without_values
            }),
            (Ending::Stopped, None) => Ok(without_values),
            (Ending::Solved | Ending::Unstated, None) => Err(ParseError::of_file("holds no feasible point")),
            (_, Some(point)) => {
                let is_sparse =
                    matches!(&point, ParsedValues::Sparse(entries) if entries.len() < listing.names.count());
                Ok(StatedSolution {
                    is_sparse,
                    values: Some(point.values(listing)?),
                    ..without_values
                })
            }
        }
    }
}

pub struct NamedValue<'t> {
    pub line: Option<usize>,
    pub name: Cow<'t, str>,
    pub value: f64,
}

impl<'t> NamedValue<'t> {
    pub fn new(line: usize, name: &'t str, value: f64) -> Self {
        Self {
            line: Some(line),
            name: name.into(),
            value,
        }
    }
}

pub enum ParsedValues<'t> {
    /// The file names every column.
    Complete(Vec<NamedValue<'t>>),
    /// The file names the columns, and may leave out zeros.
    Sparse(Vec<NamedValue<'t>>),
    /// The file has no names, and lists the columns in the order of the model file.
    Positional {
        /// Each column's line and value.
        values: Vec<(usize, f64)>,
        rows: usize,
        /// The line that states the size of the model.
        counts_line: usize,
    },
}

impl ParsedValues<'_> {
    /// A finite value for each column, in the model's order.
    fn values(self, listing: &Listing) -> ParseResult<Vec<f64>> {
        let mut columns = ColumnValues {
            listing,
            values: vec![None; listing.names.count()],
        };
        match &self {
            Self::Complete(entries) | Self::Sparse(entries) => columns.assign_by_name(entries)?,
            Self::Positional {
                values,
                rows,
                counts_line,
            } => columns.assign_by_position(values, *rows, *counts_line)?,
        }
        if !matches!(self, Self::Sparse(_))
            && let Some(missing) = columns.values.iter().position(Option::is_none)
        {
            let name = listing.names.name(missing);
            let cause = format!("has no value for {name}: it is cut short, or another model's solution");
            return Err(ParseError::of_file(cause));
        }
        Ok(columns.values.into_iter().map(|value| value.unwrap_or(0.0)).collect())
    }
}

/// The values that have been found so far for a model's columns.
struct ColumnValues<'a> {
    listing: &'a Listing<'a>,
    values: Vec<Option<f64>>,
}

impl ColumnValues<'_> {
    fn assign_by_name(&mut self, entries: &[NamedValue]) -> ParseResult<()> {
        let names = &self.listing.names;
        let invented_order = if has_invented_names(entries, names) {
            Some(self.listing.order()?)
        } else {
            None
        };
        for NamedValue { line, name, value } in entries {
            let column = match &invented_order {
                Some(order) => invented_place(name).and_then(|place| order.get(place).copied()),
                None => names.find(name),
            };
            let Some(column) = column else {
                let name = excerpt(name);
                let cause = format!("the model has no column {name}; is this another model's solution?");
                return Err(ParseError::new(*line, cause));
            };
            self.assign(*line, column, *value)?;
        }
        Ok(())
    }

    fn assign_by_position(&mut self, values: &[(usize, f64)], rows: usize, counts_line: usize) -> ParseResult<()> {
        let columns = values.len();
        let our_columns = self.listing.names.count();
        let our_rows = self.listing.rows;
        if columns != our_columns || rows != our_rows {
            let cause = format!(
                "solves a model of {columns} columns and {rows} rows, but this one has {our_columns} and {our_rows}"
            );
            return Err(ParseError::new(Some(counts_line), cause));
        }
        for (column, &(line, value)) in self.listing.order()?.into_iter().zip(values) {
            self.assign(Some(line), column, value)?;
        }
        Ok(())
    }

    fn assign(&mut self, line: Option<usize>, column: usize, value: f64) -> ParseResult<()> {
        let names = &self.listing.names;
        if self.values[column].replace(value).is_some() {
            return Err(ParseError::new(line, format!("{} is listed twice", names.name(column))));
        }
        // Solvers write 1e20 and more for infinity.
        if value.is_nan() || value.abs() >= 1e20 {
            let cause = format!("{} has no finite value: {value:e}", names.name(column));
            return Err(ParseError::new(line, cause));
        }
        Ok(())
    }
}

/// Without a .col file SCIP names each column of an NL model by its kind and its place, as in `x0` and `b7`.
fn invented_place(name: &str) -> Option<usize> {
    name.strip_prefix(['x', 'i', 'b'])?.parse().ok()
}

fn has_invented_names(entries: &[NamedValue], names: &ColumnNames) -> bool {
    names.format() == Format::Nl
        && entries.iter().all(|entry| invented_place(&entry.name).is_some())
        && entries.iter().any(|entry| names.find(&entry.name).is_none())
}
