//! Tables → a validated case.

mod about;
mod arcs;
mod assumptions;
mod bills;
mod comparisons;
mod conflicts;
mod design;
mod directory;
mod discovery;
mod distributions;
mod folder;
mod goals;
mod groups;
mod import;
mod joining;
mod layout;
mod mapping;
mod naming;
mod network;
mod periods;
mod production;
mod reach;
mod rules;
mod scenarios;
mod service;
mod settings;
mod sites;
mod source;
mod statements;
mod stock;
mod toml_block;
mod unused;
mod what_ifs;

use std::path::{Path, PathBuf};

use anyhow::Result;

pub use arcs::needing_length;
pub use comparisons::read_comparisons;
pub use design::{design_of_records, read_design};
pub use groups::Groups;
pub use import::draft_settings;
pub use production::implied as implied_processes;
pub use source::{is_case, is_case_file};
pub use statements::{EVERY_PRODUCT, STANDINGS};
pub use stock::STOCK_COLUMNS;
pub use what_ifs::{BASE, TODAY, read_what_ifs};

use self::folder::CaseFolder;
use self::settings::CaseSettings;
use self::source::CaseSource;
use super::distribution::Randomness;
use super::findings::Findings;
use super::schema::{FACILITIES, SUPPLIERS};
use super::{Case, CaseFormat, Site, WhatIf};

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

impl Case {
    /// Reads a folder of tables, or a workbook with a sheet for each table. Source blocks read nothing outside the folder.
    ///
    /// # Errors
    /// Lists every mistake found, a line each, as `arcs.csv:14: what is wrong`.
    pub fn load(path: impl AsRef<Path>) -> Result<Case> {
        Self::load_as(path.as_ref(), &Reading::default())
    }

    pub(crate) fn load_as(path: &Path, reading: &Reading) -> Result<Case> {
        let mut findings = Findings::default();
        complete(open(path, reading, &mut findings), findings)
    }

    /// Reads a case from memory: pairs of a file's name, such as `arcs.csv` or `case.toml`, and its text.
    ///
    /// # Errors
    /// As [`Case::load`].
    pub fn from_tables<'a>(tables: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Case> {
        let mut findings = Findings::default();
        complete(CaseSource::gather(CaseFolder::in_memory(tables), None, &mut findings), findings)
    }

    /// What was assumed or left unread in reading it, and may decide the answer. Each is a line that starts with its
    /// file, and says how to state otherwise.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// Those of its whatifs.csv, if it has one.
    ///
    /// # Errors
    /// Lists the mistakes in that table, which don't keep the case itself from being read.
    pub fn what_ifs(&self) -> Result<&[WhatIf]> {
        self.what_ifs.as_deref().map_err(|mistakes| anyhow::anyhow!("{mistakes}"))
    }
}

/// A case as its files give it, before failure states multiply its scenarios.
pub struct Draft {
    /// Its `scenarios` are empty.
    pub case: Case,
    pub randomness: Randomness,
    pub settings: CaseSettings,
}

impl Draft {
    pub fn load(path: &Path, reading: &Reading) -> Result<Self> {
        let mut findings = Findings::default();
        let draft = open(path, reading, &mut findings).and_then(|source| {
            let (case, randomness) = assemble(&source, &mut findings)?;
            Some(Self { case, randomness, settings: source.settings })
        });
        let (mut draft, remarks) = findings.conclude(draft)?;
        draft.case.remarks = remarks;
        Ok(draft)
    }
}

fn open(path: &Path, reading: &Reading, findings: &mut Findings) -> Option<CaseSource> {
    CaseSource::gather(CaseFolder::open(path, &reading.allowed, findings)?, reading.format, findings)
}

fn complete(source: Option<CaseSource>, mut findings: Findings) -> Result<Case> {
    let case = source.and_then(|source| {
        let (mut case, randomness) = assemble(&source, &mut findings)?;
        if let Err(message) = case.list_scenarios() {
            let schema = |site: &Site| if site.facility().is_some() { &FACILITIES } else { &SUPPLIERS };
            let grid = case.unreliable().last().and_then(|site| source.of(schema(site)).next()?.grid.clone());
            findings.error((grid.as_ref().map_or(&source.label, |grid| &grid.file), 0), message);
        }
        if let Some(root) = source.settings.root.filter(|_| !randomness.distributions.is_empty()) {
            findings.note((&root.file, 0), "its distributions apply only to samples; this uses the tables' own values");
        }
        Some(case)
    });
    let (case, remarks) = findings.conclude(case)?;
    Ok(Case { remarks, ..case })
}

fn assemble(source: &CaseSource, findings: &mut Findings) -> Option<(Case, Randomness)> {
    let (case, root) = (network::read(source, findings)?, source.settings.root.as_ref());
    let randomness = root.map(|root| distributions::read(root, &case, findings)).unwrap_or_default();
    Some((case, randomness))
}
