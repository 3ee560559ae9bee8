//! Reads solution files. Each dialect's parser makes a `ParsedSolution`, which is then held against the model.

mod ampl;
mod cbc;
mod cplex;
mod glpk;
mod gurobi;
mod highs;
mod lines;
mod lp_order;
mod parsed;
mod scip;
#[cfg(test)]
mod tests;
mod verify;

use std::{fs, path::Path};

use anyhow::{Context, Result, anyhow, ensure};
use serde::Deserialize;

pub use lp_order::column_order_in_lp;
pub use parsed::{Listing, StatedSolution};
pub use verify::objective_of;

use super::write::{lp_column_order, nl_order};
use super::{Format, names::ColumnNames, view::ModelView};
use crate::program::{Model, Solution};
use lines::{Lines, ParseError, ParseResult};

/// No solver writes as much as this for one row or column.
const MOST_BYTES_PER_ITEM: u64 = 1 << 10;
/// No solver writes as much as this besides the rows and columns.
const MOST_OTHER_BYTES: u64 = 1 << 24;

/// The layout of a solution file, named after the solver that writes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    Ampl,
    Cbc,
    Cplex,
    Glpk,
    Gurobi,
    Highs,
    Scip,
}

impl Dialect {
    fn detect(text: &str) -> Option<Self> {
        let start = text.trim_start();
        let early_lines = || start.lines().take(40).map(str::trim);
        let has_line =
            |openings: &[&str]| early_lines().any(|line| openings.iter().any(|opening| line.starts_with(opening)));
        if start.starts_with('<') {
            Some(Self::Cplex)
        } else if start.starts_with('{') {
            Some(Self::Gurobi)
        } else if early_lines().any(|line| line == "Options") {
            // This test precedes the rest, because the message of a solver that is run with `-AMPL` may have any words.
            Some(Self::Ampl)
        } else if has_line(&["# Solution for model", "# Objective value"]) {
            Some(Self::Gurobi)
        } else if has_line(&[highs::STATUS]) {
            Some(Self::Highs)
        } else if has_line(&[scip::STATUS, scip::OBJECTIVE]) {
            Some(Self::Scip)
        } else if has_line(&["c Problem:", "s mip ", "s bas ", "s ipt "]) {
            Some(Self::Glpk)
        } else if early_lines().any(|line| line.contains(cbc::AFTER_STATUS)) {
            Some(Self::Cbc)
        } else {
            None
        }
    }
}

/// Reads a solution of `model`, which was written in `format`. The dialect is detected unless it is given,
/// and the file of CBC's `-saveSolution` adds full precision.
///
/// Values, if any, satisfy the model to a loose tolerance. A solver that stopped at its gap has
/// `Solved`, whatever that gap was.
pub fn read_solution(
    path: &Path,
    dialect: Option<Dialect>,
    cbc_binary: Option<&Path>,
    model: &Model,
    format: Format,
) -> Result<Solution> {
    let view = ModelView::of(model);
    let items = view.column_count() + view.row_count();
    let bytes = read_bounded(path, items)?;
    let binary = match cbc_binary {
        Some(path) => Some(read_bounded(path, items)?),
        None => None,
    };
    interpret(&bytes, dialect, binary.as_deref(), &view, format).map_err(|error| located(error, path))
}

/// Reads a solution of a model that isn't at hand, so that nothing is checked but its form.
pub fn read_stated_solution(path: &Path, listing: &Listing) -> Result<StatedSolution> {
    let bytes = read_bounded(path, listing.names.count().saturating_add(listing.rows))?;
    parse(&bytes, None, None, listing).map_err(|error| located(error, path))
}

fn located(ParseError { line, cause }: ParseError, path: &Path) -> anyhow::Error {
    match line {
        Some(line) => anyhow!("{}:{line}: {cause}", path.display()),
        None => anyhow!("{}: {cause}", path.display()),
    }
}

/// Reads a file, unless it is too large to be a solution of a model with this many columns and rows together.
fn read_bounded(path: &Path, items: usize) -> Result<Vec<u8>> {
    let unreadable = || format!("{}: can't be read", path.display());
    let metadata = fs::metadata(path).with_context(unreadable)?;
    ensure!(metadata.is_file(), "{}: is not a file", path.display());
    let most = MOST_BYTES_PER_ITEM
        .saturating_mul(items as u64)
        .saturating_add(MOST_OTHER_BYTES);
    ensure!(
        metadata.len() <= most,
        "{}: is too large to be a solution of this model",
        path.display()
    );
    fs::read(path).with_context(unreadable)
}

/// Parses a solution file, and verifies it against the model.
fn interpret(
    bytes: &[u8],
    dialect: Option<Dialect>,
    cbc_binary: Option<&[u8]>,
    view: &ModelView,
    format: Format,
) -> ParseResult<Solution> {
    let file_order = || match format {
        Format::Lp => Ok(lp_column_order(view)),
        _ => Ok(nl_order(view).columns(view.column_count())),
    };
    let listing = Listing {
        names: ColumnNames::of(view, format),
        rows: view.row_count(),
        file_order: &file_order,
    };
    let stated = parse(bytes, dialect, cbc_binary, &listing)?;
    verify::solution(stated, view)
}

fn parse(
    bytes: &[u8],
    dialect: Option<Dialect>,
    cbc_binary: Option<&[u8]>,
    listing: &Listing,
) -> ParseResult<StatedSolution> {
    // A file that came through a Windows shell may have a byte-order mark, and be UTF-16.
    let (text, _encoding, _had_errors) = encoding_rs::UTF_8.decode(bytes);
    if text.trim().is_empty() {
        return Err(ParseError::of_file("is empty"));
    }
    let Some(dialect) = dialect.or_else(|| Dialect::detect(&text)) else {
        let cause = "is not a solution file of HiGHS, SCIP, CBC, GLPK (-w), Gurobi, CPLEX or an AMPL solver";
        return Err(ParseError::of_file(cause));
    };
    let lines = Lines::new(&text);
    let parsed = match dialect {
        Dialect::Ampl => ampl::parse(lines),
        Dialect::Cbc => cbc::parse(lines, cbc_binary),
        Dialect::Cplex => cplex::parse(&text),
        Dialect::Glpk => glpk::parse(lines),
        Dialect::Gurobi if text.trim_start().starts_with('{') => gurobi::parse_json(&text),
        Dialect::Gurobi => gurobi::parse(lines),
        Dialect::Highs => highs::parse(lines),
        Dialect::Scip => scip::parse(lines),
    }?;
    parsed.place(listing)
}
