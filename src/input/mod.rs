//! Tables → a validated case.
//!
//! `files` finds what holds each table, `sheet` and `mapping` make cells of that, and `layout` brings those into long
//! form. `statements` resolves rows into values, for the readers in `tables`. `network` runs these steps for each
//! table, and `assembly` puts the case together and has `assumptions` and `checks` warn of what may not be meant.

mod assembly;
mod assumptions;
mod changeable;
mod checks;
mod distributions;
mod files;
pub mod findings;
#[cfg(test)]
mod fuzz;
mod import;
mod layout;
mod location;
mod mapping;
mod network;
mod places;
pub mod schema;
pub mod sheet;
mod statements;
mod table_input;
mod tables;
mod toml_block;
mod vocabulary;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;

#[cfg(all(test, feature = "embedded"))]
pub use changeable::CHANGEABLE;
pub use changeable::NamedColumn;
pub use files::{is_case, is_case_file};
pub use findings::listed;
pub use import::draft_settings;
pub use places::built_in_towns;
pub use schema::CaseFormat;
pub use statements::EVERY_PRODUCT;
pub use table_input::{StoredCell, TableInput};
pub use tables::comparisons::read_comparisons;
pub use tables::design::{BranchRows, design_of_records, read_design};
pub use tables::what_ifs::{BASE, TODAY};

use self::files::{CaseFolder, CaseSource};
use crate::case::{Case, Origin, Site, UNSAMPLED};
use crate::input::findings::Findings;
use crate::input::schema::{FACILITIES, SUPPLIERS};

/// How a case's files are to be read.
#[derive(Debug, Clone, Default)]
pub struct Reading {
    /// The format to read in, in place of the case's own.
    pub format: Option<CaseFormat>,
    /// Warnings are mistakes.
    pub is_strict: bool,
    /// The folders besides the case's own that its source blocks may read from.
    pub allowed: Vec<PathBuf>,
}

impl Reading {
    pub fn allowing(folders: &[PathBuf]) -> Self {
        Self {
            allowed: folders.to_vec(),
            ..Self::default()
        }
    }
}

impl Case {
    /// Reads a folder of tables, or a workbook with a sheet for each table. Source blocks read nothing outside the folder.
    ///
    /// # Errors
    /// [`Mistakes`](crate::Mistakes) lists all that are found, and prints each as `arcs.csv:14: what is wrong`.
    pub fn load(path: impl AsRef<Path>) -> Result<Case> {
        Self::load_allowing(path, &[])
    }

    /// Reads a case as [`Case::load`] does, but source blocks may also read from these folders, as with `--allow-dir`.
    ///
    /// # Errors
    /// As [`Case::load`].
    pub fn load_allowing(path: impl AsRef<Path>, folders: &[PathBuf]) -> Result<Case> {
        Self::load_as(path.as_ref(), &Reading::allowing(folders))
    }

    pub(crate) fn load_as(path: &Path, reading: &Reading) -> Result<Case> {
        read(CaseInput::At(path, reading), Completeness::Whole)
    }

    /// Reads a case from memory: pairs of a file's name, such as `arcs.csv` or `case.toml`, and its text.
    ///
    /// # Errors
    /// As [`Case::load`].
    pub fn from_tables<'a>(tables: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Case> {
        Self::read(tables.into_iter().map(|(name, text)| TableInput::text(name, text)))
    }

    /// Reads a case from tables of any kind, as if they were the files of one folder.
    ///
    /// # Errors
    /// As [`Case::load`].
    pub fn read(tables: impl IntoIterator<Item = TableInput>) -> Result<Case> {
        read(CaseInput::Given(tables.into_iter().collect()), Completeness::Whole)
    }
}

/// Where a case is read from.
pub enum CaseInput<'a> {
    At(&'a Path, &'a Reading),
    Given(Vec<TableInput>),
}

impl CaseInput<'_> {
    /// Its paths are absolute, as the process may change its folder before a cluster's task reads the case again.
    fn origin(&self) -> Origin {
        let Self::At(path, reading) = self else {
            return Origin::default();
        };
        Origin {
            path: std::path::absolute(path).ok(),
            allowed: reading
                .allowed
                .iter()
                .filter_map(|folder| std::path::absolute(folder).ok())
                .collect(),
            ..Origin::default()
        }
    }

    fn gather(self, findings: &mut Findings) -> Option<CaseSource> {
        match self {
            Self::At(path, reading) => {
                let folder = CaseFolder::open(path, &reading.allowed, findings)?;
                CaseSource::gather(folder, reading.format, findings)
            }
            Self::Given(tables) => CaseSource::gather(CaseFolder::of_tables(tables), None, findings),
        }
    }
}

/// A case as its files give it. Its `scenarios` are left empty, so it may have any number of failure states.
pub fn read_draft(input: CaseInput) -> Result<Case> {
    read(input, Completeness::Draft)
}

#[derive(PartialEq)]
enum Completeness {
    /// The scenarios aren't listed.
    Draft,
    Whole,
}

fn read(input: CaseInput, completeness: Completeness) -> Result<Case> {
    let mut findings = Findings::default();
    let case = try_to_read(input, completeness, &mut findings);
    let (case, remarks) = findings.conclude(case)?;
    Ok(Case { remarks, ..case })
}

fn try_to_read(input: CaseInput, completeness: Completeness, findings: &mut Findings) -> Option<Case> {
    let Origin { path, allowed, .. } = input.origin();
    let source = input.gather(findings)?;
    let mut case = network::read(&source, findings)?;

    let settings = &source.settings;
    let randomness = settings
        .root
        .as_ref()
        .and_then(|root| distributions::read(root, &case, findings));
    // The tables have left their own part there already.
    let origin = Arc::make_mut(&mut case.origin);
    origin.path = path;
    origin.allowed = allowed;
    origin.randomness = randomness.unwrap_or_default();
    origin.settings = settings.text.clone();
    origin.sample_variance = settings.sample_variance;

    if completeness == Completeness::Whole {
        complete(&mut case, &source, findings);
    }
    Some(case)
}

/// Lists a case's scenarios, and reports it if it is too large to solve.
fn complete(case: &mut Case, source: &CaseSource, findings: &mut Findings) {
    if let Err(message) = case.list_scenarios() {
        let file = file_of_unreliable_sites(case, source).unwrap_or(&source.label);
        findings.error((file, 0), message);
    }
    if !findings.has_errors()
        && let Err(message) = case.check_memory()
    {
        findings.error((&source.label, 0), message);
    }
    if let Some(root) = &source.settings.root
        && !case.origin.randomness.distributions.is_empty()
    {
        findings.note((&root.file, 0), UNSAMPLED);
    }
}

/// The file to blame for too many scenarios: that of the facilities if any is unreliable, or else that of the suppliers.
fn file_of_unreliable_sites<'a>(case: &Case, source: &'a CaseSource) -> Option<&'a str> {
    let schema = match case.unreliable().last()? {
        Site::Facility(_) => &FACILITIES,
        _ => &SUPPLIERS,
    };
    let grid = source.of(schema).next()?.grid.as_ref()?;
    Some(&grid.file)
}
