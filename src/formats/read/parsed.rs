//! What a solution file says, and which of the model's columns each value belongs to.

use std::borrow::Cow;

use super::lines::{Fault, Parsed, excerpt};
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
    fn order(&self) -> Parsed<Vec<usize>> {
        match self.names.format() {
            Format::Mps | Format::Osil => Ok((0..self.names.count()).collect()),
            Format::Lp | Format::Nl => (self.file_order)().map_err(|error| Fault::of_file(format!("{error:#}"))),
            Format::Smps => Err(Fault::of_file(
                "has no names, without which a solution of an SMPS model can't be read",
            )),
        }
    }
}

/// A solution file's word, with a finite value for each column if it has a feasible point.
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

pub struct ParsedSolution<'t> {
    pub ending: Ending,
    /// Only where the solver holds the point to be feasible.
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

    pub fn place(self, listing: &Listing) -> Parsed<StatedSolution> {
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
            (Ending::Solved | Ending::Unstated, None) => Err(Fault::of_file("holds no feasible point")),
            (_, Some(point)) => Ok(StatedSolution {
                is_sparse: matches!(&point, ParsedValues::Sparse(entries) if entries.len() < listing.names.count()),
                values: Some(point.values(listing)?),
                ..without_values
            }),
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
    /// Every column by name.
    Complete(Vec<NamedValue<'t>>),
    /// By name, where zeros may be left out.
    Sparse(Vec<NamedValue<'t>>),
    /// In the order of the model file, each with its line. `counts_line` states the numbers of both.
    Positional {
        values: Vec<(usize, f64)>,
        rows: usize,
        counts_line: usize,
    },
}

impl ParsedValues<'_> {
    /// A finite value for each column, in the model's order.
    fn values(self, listing: &Listing) -> Parsed<Vec<f64>> {
        let names = &listing.names;
        let mut values = vec![None; names.count()];
        let mut assign = |line, column: usize, value: f64| {
            let cause = match values[column].replace(value) {
                Some(_) => "is listed twice".to_owned(),
                // Solvers write 1e20 and more for infinity.
                None if value.is_nan() || value.abs() >= 1e20 => format!("has no finite value: {value:e}"),
                None => return Ok(()),
            };
            Err(Fault {
                line,
                cause: format!("{} {cause}", names.name(column)),
            })
        };
        match &self {
            Self::Complete(entries) | Self::Sparse(entries) => {
                let invented = has_invented_names(entries, names)
                    .then(|| listing.order())
                    .transpose()?;
                for NamedValue { line, name, value } in entries {
                    let column = match &invented {
                        Some(order) => invented_place(name).and_then(|place| order.get(place).copied()),
                        None => names.find(name),
                    };
                    let cause = || {
                        format!(
                            "the model has no column {}; is this another model's solution?",
                            excerpt(name)
                        )
                    };
                    assign(
                        *line,
                        column.ok_or_else(|| Fault {
                            line: *line,
                            cause: cause(),
                        })?,
                        *value,
                    )?;
                }
            }
            Self::Positional {
                values,
                rows,
                counts_line,
            } => {
                let columns = values.len();
                let expected = (names.count(), listing.rows);
                if (columns, *rows) != expected {
                    let cause = format!(
                        "solves a model of {columns} columns and {rows} rows, but this one has {} and {}",
                        expected.0, expected.1
                    );
                    return Err(Fault {
                        line: Some(*counts_line),
                        cause,
                    });
                }
                for (column, &(line, value)) in listing.order()?.into_iter().zip(values) {
                    assign(Some(line), column, value)?;
                }
            }
        }
        match values
            .iter()
            .position(Option::is_none)
            .filter(|_| !matches!(self, Self::Sparse(_)))
        {
            Some(missing) => Err(Fault::of_file(format!(
                "has no value for {}: it is cut short, or another model's solution",
                names.name(missing)
            ))),
            None => Ok(values.into_iter().map(|value| value.unwrap_or(0.0)).collect()),
        }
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
