//! Everything that a case is read from: its settings, and the files and sheets that hold each table.

use sha2::{Digest, Sha256};

use super::discovery::{Candidate, Discovery};
use super::folder::{CaseFolder, FileKind};
use super::naming::{self, TableName};
use super::settings::CaseSettings;
use super::table_source::TableSource;
use super::what_if_table::WhatIfSources;
use crate::case::{Case, Fingerprint, Lane};
use crate::errors::Mistakes;
use crate::input::findings::{Findings, quoted_list};
use crate::input::mapping::{self, SourceBlock};
use crate::input::schema::{CaseFormat, FACILITIES, HISTORY, PERIODS, SUPPLIERS, Schema, TABLES, WHAT_IFS};
use crate::input::sheet::{Blocks, Grid, Provenance};
use crate::text::{hex, sha256};

/// What `import` starts a comment with, where it leaves something for the user to choose.
pub const CHOICE_MARK: &str = "To choose:";

/// The end of a message whose cause may be that these tables aren't read.
pub fn unread_hint(unread: &[String]) -> String {
    if unread.is_empty() {
        return String::new();
    }
    format!(
        "; it may be in {}, for which `scdgen import` can draft a source block",
        quoted_list(unread)
    )
}

/// The files and sheets of a case's folder that hold data.
#[derive(Default)]
struct Candidates {
    /// Those that are read if their names are those of tables.
    readable: Vec<Candidate>,
    /// The sheets of the other workbooks that blocks read from. Their names don't make them tables of the case.
    spare: Vec<Candidate>,
}

fn candidates_in(file: &str, sheets: &[String]) -> Vec<Candidate> {
    let sheets = sheets.iter().filter(|sheet| !naming::is_settings_sheet(sheet));
    sheets.map(|sheet| Candidate::of_sheet(file, sheet)).collect()
}

impl Candidates {
    /// `sheets` are those of the workbook that may hold the whole case.
    fn list(folder: &mut CaseFolder, sheets: &[String], mapped: &[TableSource]) -> Self {
        let mut candidates = Self::default();
        for file in folder.files.clone() {
            let Some(whole) = Candidate::of_file(&file) else {
                continue;
            };
            let is_mapped = mapped.iter().any(|table| table.covers(&whole));
            if folder.workbook.as_ref() == Some(&file) && !sheets.is_empty() {
                let own_sheets = candidates_in(&file, sheets);
                let has_tables = own_sheets
                    .iter()
                    .filter_map(|sheet| sheet.name.as_ref())
                    .any(TableName::is_sure);
                if whole.name.is_none() || is_mapped || has_tables {
                    candidates.readable.extend(own_sheets);
                    continue;
                }
            }
            if is_mapped {
                let kind = folder.load(&file, None, &mut Findings::default());
                let own_sheets = kind.map(FileKind::into_sheets).unwrap_or_default();
                candidates.spare.extend(candidates_in(&file, &own_sheets));
            } else {
                candidates.readable.push(whole);
            }
        }
        candidates
    }
}

/// The sources of a case's tables.
struct FoundTables {
    /// The surest come first.
    tables: Vec<TableSource>,
    what_ifs: Result<Vec<TableSource>, Mistakes>,
    /// The labels of the files and sheets that hold a table and aren't read.
    unread: Vec<String>,
}

/// Finds the tables by source blocks, and then by their names. `None` after a mistake in a block.
fn find_tables(
    folder: &mut CaseFolder,
    sheets: &[String],
    settings: &CaseSettings,
    format: CaseFormat,
    findings: &mut Findings,
) -> Option<FoundTables> {
    let mut blocks = Vec::new();
    let mut ignored = Vec::new();
    if let Some(root) = &settings.root {
        blocks = SourceBlock::all_in(root, findings)?;
        ignored = mapping::patterns(root, "ignore", findings);
    }
    let (what_if_blocks, blocks): (Vec<_>, Vec<_>) = blocks.into_iter().partition(|block| block.schema.is(&WHAT_IFS));
    let errors_before = findings.error_count();
    let mapped: Vec<TableSource> = blocks
        .into_iter()
        .flat_map(|block| TableSource::mapped(block, folder, findings))
        .collect();
    if findings.error_count() > errors_before {
        return None;
    }

    let mut what_ifs = WhatIfSources::mapped(what_if_blocks, folder);
    let what_if_files: Vec<Provenance> = what_ifs.tables().iter().flat_map(TableSource::files).cloned().collect();
    let is_spoken_for = |candidate: &Candidate| {
        mapped.iter().any(|table| table.covers(candidate))
            || settings.places.contains(&candidate.label)
            || what_if_files.iter().any(|source| candidate.includes(source))
            || ignored
                .iter()
                .any(|pattern| candidate.names().any(|name| pattern.matches(name)))
    };
    let mut candidates = Candidates::list(folder, sheets, &mapped);
    for list in [&mut candidates.readable, &mut candidates.spare] {
        list.retain(|candidate| !is_spoken_for(candidate));
        what_ifs.take_from(list, folder, findings);
    }

    let mut discovery = Discovery {
        folder,
        format,
        mapped: mapped.iter().map(|table| table.schema.name).collect(),
        is_spoken_for: &is_spoken_for,
        found: Vec::new(),
        unread: Vec::new(),
    };
    discovery.run(candidates.readable, findings);
    for sheet in &candidates.spare {
        discovery.report_spare(sheet, findings);
    }
    let Discovery { found, unread, .. } = discovery;

    let blocks = if mapped.is_empty() {
        Blocks::NoneInCase
    } else {
        Blocks::NoneForPart
    };
    let mut tables: Vec<TableSource> = found
        .into_iter()
        .map(|found| TableSource::discovered(found, blocks))
        .collect();
    tables.extend(mapped);
    tables.sort_by_key(|table| table.is_guess);
    Some(FoundTables {
        tables,
        what_ifs: what_ifs.finish(),
        unread,
    })
}

fn read_places(
    folder: &mut CaseFolder,
    settings: &CaseSettings,
    findings: &mut Findings,
) -> Option<Vec<(String, Vec<u8>)>> {
    let mut places = Vec::new();
    for file in &settings.places {
        if let Some(objection) = folder.objection_to(file) {
            return settings.root.as_ref()?.refuse("places", objection, findings);
        }
        places.push((file.clone(), folder.bytes(file, "places", findings)?));
    }
    Some(places)
}

pub struct CaseSource {
    /// What the case is called unless its settings say otherwise.
    pub name: String,
    /// What messages call the case as a whole.
    pub label: String,
    pub settings: CaseSettings,
    pub format: CaseFormat,
    tables: Vec<TableSource>,
    /// The end of a message whose cause may be a table that isn't read.
    pub unread_hint: String,
    /// The name and the bytes of each of the user's own files of places.
    pub places: Vec<(String, Vec<u8>)>,
    hash: Sha256,
    /// The files and sheets that hold the what-ifs, or why they can't be read.
    pub what_ifs: Result<Vec<TableSource>, Mistakes>,
}

impl CaseSource {
    /// `format` is taken in place of the case's own. `None` where there is nothing to read on with.
    pub fn gather(mut folder: CaseFolder, format: Option<CaseFormat>, findings: &mut Findings) -> Option<Self> {
        let sheets = folder.workbook_sheets(findings)?;
        let settings = CaseSettings::find(&mut folder, &sheets, findings)?;
        let format = format.unwrap_or(settings.format);
        let found = find_tables(&mut folder, &sheets, &settings, format, findings)?;
        let places = read_places(&mut folder, &settings, findings)?;
        let mut hint = unread_hint(&found.unread);
        if let Some(question) = settings
            .text
            .lines()
            .find_map(|line| line.strip_prefix("# ")?.strip_prefix(CHOICE_MARK))
        {
            let cause = question.split([';', '?']).next().unwrap_or_default().trim();
            hint += &format!("; case.toml leaves a choice to make ({cause})");
        }
        let source = Self {
            places,
            name: folder.name,
            label: folder.label,
            settings,
            format,
            tables: found.tables,
            unread_hint: hint,
            hash: folder.hash,
            what_ifs: found.what_ifs,
        };

        let missing: Vec<&Schema> = TABLES
            .into_iter()
            .filter(|schema| source.needs(schema) && !source.has(schema))
            .collect();
        if missing.len() > 1 && source.tables.iter().all(|table| table.is_guess) {
            source.report_no_case(findings);
            return None;
        }
        let workbook = if sheets.is_empty() {
            None
        } else {
            folder.workbook.as_deref()
        };
        for schema in missing {
            source.report_missing(schema, workbook, findings);
        }
        Some(source)
    }

    fn report_no_case(&self, findings: &mut Findings) {
        let message =
            "holds no case: that takes facilities.csv, customers.csv and arcs.csv, or a workbook with those sheets";
        let remedy = if self.tables.is_empty() && self.unread_hint.is_empty() {
            "`scdgen init DIR` writes one to start from"
        } else if self.settings.root.is_some() {
            "give your files source blocks in case.toml, and see its comments if it was drafted"
        } else {
            "`scdgen import DIR` drafts a case.toml that maps your files onto them"
        };
        findings.error((&self.label, 0), format_args!("{message}; {remedy}"));
    }

    fn report_missing(&self, schema: &Schema, workbook: Option<&str>, findings: &mut Findings) {
        let hint = &self.unread_hint;
        if let Some(file) = workbook {
            let message = format!("has no sheet named \"{}\"; every case needs one{hint}", schema.name);
            findings.error((file, 0), message);
        } else {
            let message = format!("is missing; every case needs this table{hint}");
            findings.error((&schema.file_name(), 0), message);
        }
    }

    /// `needs_format_2` says whether the tables hold something that format 1 would have read otherwise.
    pub fn fingerprint(&self, case: &Case, needs_format_2: bool, findings: &Findings) -> Fingerprint {
        let has_guesses = self.tables.iter().any(|table| table.is_guess);
        let format_mark = if needs_format_2 || has_guesses { "format 2" } else { "" };
        let contents = hex(self.hash.clone().chain_update(format_mark));
        let names: String = self.tables.iter().map(TableSource::meaning_of_name).collect();
        let differs_from_release = findings.has_correction
            || self.grids().iter().any(|grid| grid.has_stray_text)
            || case.has_recoveries()
            || case.lanes.iter().any(Lane::is_too_long);
        Fingerprint {
            hash: sha256(format!("{contents} in format {} as {names}", self.format.number())),
            released: (!differs_from_release).then_some(contents),
            rests_on_names: self
                .tables
                .iter()
                .filter_map(|table| table.name.as_ref())
                .any(TableName::says_more),
        }
    }

    /// Whether the case can't do without a table. Goods must come from somewhere, so it needs suppliers or facilities.
    pub fn needs(&self, schema: &Schema) -> bool {
        if schema.is(&FACILITIES) {
            return self.format == CaseFormat::One || !self.has(&SUPPLIERS);
        }
        schema.required
    }

    pub fn has(&self, schema: &Schema) -> bool {
        self.of(schema).next().is_some()
    }

    /// The sources of one table, from the surest.
    pub fn of(&self, schema: &Schema) -> impl Iterator<Item = &TableSource> {
        self.tables.iter().filter(move |table| table.schema.is(schema))
    }

    /// A table's schema as this case has it.
    pub fn schema(&self, schema: &Schema) -> Schema {
        Schema {
            has_periods: self.has(&PERIODS),
            has_history: self.has(&HISTORY),
            ..schema.in_format(self.format)
        }
    }

    pub fn grids(&self) -> Vec<&Grid> {
        self.tables.iter().filter_map(|table| table.grid.as_deref()).collect()
    }
}
