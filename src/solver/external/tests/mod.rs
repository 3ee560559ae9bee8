//! Real solvers on every format, and fakes that crash, hang and write rubbish.

mod catalogue;
#[cfg(unix)]
mod fakes;
mod real;

use std::fs;

use anyhow::Result;

use super::{Catalogue, External};
use crate::formats::Format;
use crate::program::{Model, Solution};
use crate::solver::Limits;
use crate::templates::Templates;

fn catalogue_with(text: &str) -> Result<Catalogue> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("solvers.toml");
    fs::write(&path, text)?;
    Catalogue::load(Some(&path))
}

/// Solves in a new folder, whose name would trip up careless quoting.
fn solve(solver: &External, model: &Model, format: Option<Format>, limits: &Limits) -> Result<Solution> {
    let folder = tempfile::Builder::new().prefix("a folder's name ").tempdir()?;
    solver.solve(model, format, limits, &Templates::default(), folder.path())
}
