//! Tables → a validated case.

mod about;
mod arcs;
mod bills;
mod comparisons;
mod design;
mod directory;
mod distributions;
mod goals;
mod groups;
mod layout;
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
mod unused;

use std::path::Path;

use anyhow::Result;

pub use comparisons::read_comparisons;
pub use design::read_design;
pub use source::{is_case, is_case_file};
pub use statements::STANDINGS;
pub use stock::STOCK_COLUMNS;

use self::settings::CaseSettings;
use self::source::CaseSource;
use super::distribution::Randomness;
use super::findings::Findings;
use super::schema::{FACILITIES, SUPPLIERS};
use super::{Case, CaseFormat, Site};

impl Case {
    /// Reads a folder of tables, or an .xlsx workbook with a sheet for each table.
    ///
    /// # Errors
    /// Lists every mistake found, a line each, as `arcs.csv:14: what is wrong`.
    pub fn load(path: impl AsRef<Path>) -> Result<Case> {
        Self::load_as(path.as_ref(), None)
    }

    /// `format` is taken in place of the case's own.
    pub(crate) fn load_as(path: &Path, format: Option<CaseFormat>) -> Result<Case> {
        let mut findings = Findings::default();
        let source = CaseSource::open(path, format, &mut findings);
        complete(source, findings)
    }

    /// Reads a case from memory: pairs of a file's name, such as `arcs.csv` or `case.toml`, and its text.
    ///
    /// # Errors
    /// As [`Case::load`].
    pub fn from_tables<'a>(tables: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Case> {
        let mut findings = Findings::default();
        let source = CaseSource::from_texts(tables, &mut findings);
        complete(source, findings)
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
    pub fn load(path: &Path, format: Option<CaseFormat>) -> Result<Self> {
        let mut findings = Findings::default();
        let draft = CaseSource::open(path, format, &mut findings).and_then(|source| assemble(&source, &mut findings));
        let (mut draft, remarks) = findings.conclude(draft)?;
        draft.case.remarks = remarks;
        Ok(draft)
    }
}

fn complete(source: Option<CaseSource>, mut findings: Findings) -> Result<Case> {
    let case = source.and_then(|source| {
        let Draft { mut case, randomness, settings } = assemble(&source, &mut findings)?;
        if let Err(message) = case.list_scenarios() {
            let table = |site: &Site| source.grid(if site.facility().is_some() { &FACILITIES } else { &SUPPLIERS });
            findings.error(
                case.unreliable().last().and_then(table).map_or(&source.label, |grid| &grid.file),
                0,
                message,
            );
        }
        if let Some(root) = settings.root.filter(|_| !randomness.distributions.is_empty()) {
            findings.note(&root.file, 0, "its distributions apply only to samples; this uses the tables' own values");
        }
        Some(case)
    });
    let (case, remarks) = findings.conclude(case)?;
    Ok(Case { remarks, ..case })
}

fn assemble(source: &CaseSource, findings: &mut Findings) -> Option<Draft> {
    let settings = match &source.settings {
        Some((file, text)) => settings::read(file, text, findings)?,
        None => CaseSettings::default(),
    };
    let case = network::read(source, &settings, findings)?;
    let randomness = settings.root.as_ref().map(|root| distributions::read(root, &case, findings)).unwrap_or_default();
    Some(Draft { case, randomness, settings })
}
