//! Tables → a validated case.

mod assumptions;
mod changeable;
mod checks;
mod directory;
mod files;
pub mod findings;
#[cfg(test)]
mod fuzz;
mod import;
mod layout;
mod location;
mod mapping;
mod network;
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
pub use files::{is_case, is_case_file};
pub use findings::listed;
pub use import::draft_settings;
pub use schema::CaseFormat;
pub use statements::EVERY_PRODUCT;
pub use table_input::{StoredCell, TableInput};
pub use tables::arcs::needing_length;
pub use tables::comparisons::read_comparisons;
pub use tables::design::{design_of_records, read_design};
pub use tables::production::implied as implied_processes;
pub use tables::stock::STOCK_COLUMNS;
pub use tables::what_ifs::{BASE, TODAY};

use self::files::{CaseFolder, CaseSource};
use self::tables::distributions;
use crate::case::{Case, Origin, Site, UNSAMPLED, WhatIf};
use crate::input::findings::Findings;
use crate::input::schema::{FACILITIES, SUPPLIERS};

/// How a case's files are to be read.
#[derive(Debug, Clone, Default)]
pub struct Reading {
    /// It is taken in place of the case's own.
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

    /// The same, where source blocks may also read from these folders, as with `--allow-dir`.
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

    /// That of case.toml, or else of its folder or workbook.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What was assumed or left unread in reading it, and may decide the answer. Each is a line that starts with its
    /// file, and says how to state otherwise.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// What else the reader has to say, such as which encoding a file was read in.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// Those of its whatifs.csv, if it has one.
    ///
    /// # Errors
    /// The [`Mistakes`](crate::Mistakes) in that table, which don't keep the case itself from being read.
    pub fn what_ifs(&self) -> Result<&[WhatIf]> {
        self.what_ifs.as_deref().map_err(|mistakes| mistakes.clone().into())
    }
}

pub enum CaseInput<'a> {
    At(&'a Path, &'a Reading),
    Given(Vec<TableInput>),
}

/// A case as its files give it. Its `scenarios` are left empty, so it may have any number of failure states.
pub fn read_draft(input: CaseInput) -> Result<Case> {
    read(input, Completeness::Draft)
}

#[derive(PartialEq)]
enum Completeness {
    Draft,
    Whole,
}

fn read(input: CaseInput, completeness: Completeness) -> Result<Case> {
    let mut findings = Findings::default();
    let (folder, format, origin) = match input {
        CaseInput::At(path, Reading { format, allowed, .. }) => {
            // The process may change its folder before a cluster's task reads the case again.
            let absolute = |path: &Path| std::path::absolute(path).ok();
            let own = absolute(path);
            let others = allowed.iter().filter_map(|it| absolute(it)).collect();
            let origin = Origin {
                path: own,
                allowed: others,
                ..Origin::default()
            };
            (CaseFolder::open(path, allowed, &mut findings), *format, origin)
        }
        CaseInput::Given(tables) => (Some(CaseFolder::of_tables(tables)), None, Origin::default()),
    };
    let case = folder
        .and_then(|folder| CaseSource::gather(folder, format, &mut findings))
        .and_then(|source| {
            let mut case = network::read(&source, &mut findings)?;
            let settings = &source.settings;
            let randomness = settings
                .root
                .as_ref()
                .map(|root| distributions::read(root, &case, &mut findings));
            case.origin = Arc::new(Origin {
                randomness: randomness.unwrap_or_default(),
                settings: settings.text.clone(),
                sample_variance: settings.sample_variance,
                ..origin
            });
            if completeness == Completeness::Whole {
                complete(&mut case, &source, &mut findings);
            }
            Some(case)
        });
    let (case, remarks) = findings.conclude(case)?;
    Ok(Case { remarks, ..case })
}

fn complete(case: &mut Case, source: &CaseSource, findings: &mut Findings) {
    if let Err(message) = case.list_scenarios() {
        let schema = |site: &Site| {
            if site.facility().is_some() {
                &FACILITIES
            } else {
                &SUPPLIERS
            }
        };
        let grid = case
            .unreliable()
            .last()
            .and_then(|site| source.of(schema(site)).next()?.grid.clone());
        findings.error((grid.as_ref().map_or(&source.label, |grid| &grid.file), 0), message);
    }
    if !findings.has_errors()
        && let Err(message) = case.check_memory()
    {
        findings.error((&source.label, 0), message);
    }
    if let Some(root) = source
        .settings
        .root
        .as_ref()
        .filter(|_| !case.origin.randomness.distributions.is_empty())
    {
        findings.note((&root.file, 0), UNSAMPLED);
    }
}
