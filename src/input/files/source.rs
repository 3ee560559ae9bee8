//! Everything that a case is read from: its settings, and the files and sheets that hold each table.

use std::path::Path;
use std::rc::Rc;

use sha2::{Digest, Sha256};

use super::discovery::{Candidate, Discovery, Found};
use super::folder::{CaseFolder, sheet_label};
use super::naming::TableName;
use super::settings::CaseSettings;
use super::{naming, settings, what_if_table};
use crate::case::{Case, Fingerprint, Lane, did_you_mean_or, same_name};
use crate::input::findings::{Findings, quoted, quoted_list};
use crate::input::mapping::SourceBlock;
use crate::input::schema::{CaseFormat, FACILITIES, PERIODS, SUPPLIERS, Schema, TABLES, WHAT_IFS, is_among, squashed};
use crate::input::sheet::{Blocks, Grid, Provenance, number};
use crate::input::{mapping, sheet};
use crate::text::{hex, sha256};

/// Whether a file of this name is read as part of the case in its folder.
pub fn is_case_file(file: &str) -> bool {
    !file.starts_with(['.', '~'])
        && (naming::stem(file).and_then(TableName::of).is_some() || naming::is_settings_file(file))
}

/// Whether a path looks like a case, valid or not.
pub fn is_case(path: &Path) -> bool {
    let findings = &mut Findings::default();
    let Some(mut folder) = CaseFolder::open(path, &[], findings) else {
        return false;
    };
    let is_main = |name: &str| TableName::of(name).is_some_and(|name| name.is_main() && name.is_sure());
    let sheets = folder
        .workbook
        .clone()
        .and_then(|file| folder.load(&file, None, findings)?)
        .unwrap_or_default();
    let guessed = folder
        .files
        .iter()
        .filter_map(|file| TableName::of(naming::stem(file)?));
    path.is_file()
        || sheets
            .iter()
            .map(String::as_str)
            .chain(folder.files.iter().filter_map(|file| naming::stem(file)))
            .any(is_main)
        || guessed.filter(TableName::is_main).count() > 2
        || read_settings(&mut folder, &sheets, findings)
            .is_some_and(|it| it.root.is_some_and(|root| root.has("source")))
}

/// A sheet of settings as TOML. A row is a line of TOML, or a key and its value.
fn settings_text(grid: &Grid) -> String {
    let mut text = String::new();
    let mut line = 1;
    for row in 0..grid.len() {
        let next = grid.line(row).min(1 << 20);
        text.extend((line..next).map(|_| '\n'));
        line = next;
        match grid.filled(row).map(|(_, cell)| cell).collect::<Vec<_>>()[..] {
            [key, _] if row == 0 && is_among(&squashed(key), "key setting") => {}
            [key, value] if key != "name" && number::looks_numeric(value) => text += &format!("{key} = {value}"),
            [key, value] => text += &format!("{key} = {}", toml::Value::from(value)),
            ref cells => text += &cells.join(" "),
        }
    }
    text
}

/// From case.toml, or from a sheet of the case's workbook.
fn read_settings(folder: &mut CaseFolder, sheets: &[String], findings: &mut Findings) -> Option<CaseSettings> {
    let mut texts = Vec::new();
    for sheet in sheets.iter().filter(|sheet| naming::is_settings_sheet(sheet)) {
        let file = folder.workbook.clone()?;
        let grid = folder.grid(&file, Some(sheet), &sheet_label(&file, sheet), findings)?;
        if grid.hidden.is_sheet {
            findings.warn(
                (&grid.file, 0),
                "is hidden, and is read all the same; unhide it, or delete it",
            );
        }
        texts.push((grid.file.clone(), settings_text(&grid)));
    }
    for file in Vec::from_iter(
        folder
            .files
            .iter()
            .filter(|file| naming::is_settings_file(file))
            .cloned(),
    ) {
        let bytes = folder.bytes(&file, "settings", findings)?;
        let text = sheet::decode(&file, &bytes, findings)?.into_owned();
        texts.push((file, text));
    }
    for (file, _) in texts.iter().skip(1) {
        findings.error(
            (file, 0),
            format_args!("{} also holds the settings; move them all to one", texts[0].0),
        );
    }
    texts.last().map_or(Some(CaseSettings::default()), |(file, text)| {
        settings::read(file, text, findings)
    })
}

/// One file's or sheet's share of a table, as it lies.
pub struct TableSource {
    pub schema: &'static Schema,
    /// None where it can't be read, and for a block that has no file.
    pub grid: Option<Rc<Grid>>,
    pub block: Option<SourceBlock>,
    /// What its name says, if that is of the same table.
    pub name: Option<TableName>,
    /// It is read only if it fits the table, and doesn't restate what a surer one says.
    pub is_guess: bool,
    pub provenance: Provenance,
}

/// The file and the sheet that a block is about.
fn locate(block: &SourceBlock, folder: &mut CaseFolder, findings: &mut Findings) -> Option<(String, Option<String>)> {
    let toml = &block.toml;
    let nameless = "the source block names no file; add one, such as file = \"orders.csv\"";
    let file = block
        .file
        .clone()
        .or(folder.workbook.clone())
        .or_else(|| toml.refuse("file", nameless, findings))?;
    if let Some(objection) = block.file.as_ref().and_then(|file| folder.objection_to(file)) {
        return toml.refuse("file", objection, findings);
    }
    let sheet = match (folder.load(&file, Some(block.schema), findings)?, &block.sheet) {
        (None, None) => None,
        (None, Some(_)) => return toml.refuse("sheet", format_args!("{file} is text, and has no sheets"), findings),
        (Some(sheets), Some(name)) => Some(sheets.iter().find(|sheet| same_name(sheet, name)).cloned().or_else(
            || {
                let hint = did_you_mean_or(name, sheets.iter().map(String::as_str), || {
                    format!("; it has {}", quoted_list(&sheets))
                });
                toml.refuse(
                    "sheet",
                    format_args!("{file} has no sheet {}{hint}", quoted(name)),
                    findings,
                )
            },
        )?),
        (Some(sheets), None) => match &folder.filled_sheets(&file, sheets)[..] {
            [only] => Some(only.clone()),
            [] => return toml.refuse("file", format_args!("{file} is empty"), findings),
            several => {
                let message = format!(
                    "{file} has the sheets {}; say which, with sheet = \"…\"",
                    quoted_list(several)
                );
                return toml.refuse("file", message, findings);
            }
        },
    };
    Some((file, sheet))
}

impl TableSource {
    fn mapped(block: SourceBlock, folder: &mut CaseFolder, findings: &mut Findings) -> Self {
        let (file, sheet) = (!block.is_one_row())
            .then(|| locate(&block, folder, findings))
            .flatten()
            .unwrap_or_default();
        let label = sheet
            .as_ref()
            .filter(|_| block.sheet.is_some())
            .map_or(file.clone(), |it| sheet_label(&file, it));
        let names = block.sheet.iter().map(String::as_str).chain(naming::stem(&file));
        let constants = block.constants.clone();
        let scales = block.scales.clone();
        let added = block.added.clone();
        Self {
            schema: block.schema,
            grid: folder.grid(&file, sheet.as_deref(), &label, findings),
            name: names
                .filter_map(TableName::of)
                .find(|name| name.schema.name == block.schema.name),
            block: Some(block),
            is_guess: false,
            provenance: Provenance {
                file,
                sheet,
                blocks: Blocks::Own,
                constants,
                scales,
                added,
                ..Provenance::default()
            },
        }
    }

    fn discovered(
        Found {
            candidate,
            schema,
            grid,
            is_guess,
        }: Found,
        blocks: Blocks,
    ) -> Self {
        let Candidate {
            label,
            file,
            sheet,
            name,
            ..
        } = candidate;
        let provenance = Provenance {
            sheet: sheet.filter(|_| label != file),
            file,
            blocks,
            ..Provenance::default()
        };
        Self {
            schema,
            grid,
            block: None,
            name,
            is_guess,
            provenance,
        }
    }

    /// All that the name of its file or sheet decides.
    fn meaning_of_name(&self) -> String {
        let said = self.name.as_ref().map(TableName::meaning).unwrap_or_default();
        format!("{} {} {said};", self.schema.name, self.is_guess)
    }

    /// Whether it is a candidate, or a sheet of that. To take the names from arcs.csv leaves it the table of arcs.
    fn covers(&self, Candidate { file, sheet, name, .. }: &Candidate) -> bool {
        let is_of_other_table = name.as_ref().is_some_and(|name| name.schema.name != self.schema.name);
        let only_borrows = is_of_other_table && self.block.as_ref().is_some_and(|block| block.names.is_some());
        self.provenance.file == *file && (sheet.is_none() || self.provenance.sheet == *sheet) && !only_borrows
    }
}

pub struct CaseSource {
    /// What the case is called unless its settings say otherwise.
    pub name: String,
    /// What messages call the case as a whole.
    pub label: String,
    pub settings: CaseSettings,
    pub format: CaseFormat,
    tables: Vec<TableSource>,
    /// Ends a message whose cause may be a table that isn't read.
    pub unread_hint: String,
    hash: Sha256,
    /// The files and sheets that hold the what-ifs, or why they can't be read.
    pub what_ifs: Result<Vec<TableSource>, crate::errors::Mistakes>,
}

impl CaseSource {
    /// `format` is taken in place of the case's own.
    pub fn gather(mut folder: CaseFolder, format: Option<CaseFormat>, findings: &mut Findings) -> Option<Self> {
        let sheets = match folder.workbook.clone() {
            Some(file) => folder.load(&file, None, findings)?.unwrap_or_default(),
            None => Vec::new(),
        };
        let settings = read_settings(&mut folder, &sheets, findings)?;
        let format = format.unwrap_or(settings.format);
        let root = settings.root.as_ref();
        let blocks = root.map_or(Some(Vec::new()), |root| SourceBlock::all_in(root, findings))?;
        let ignored = root
            .map(|root| mapping::patterns(root, "ignore", findings))
            .unwrap_or_default();
        let before = findings.error_count();
        let (what_if_blocks, blocks): (Vec<_>, Vec<_>) =
            blocks.into_iter().partition(|it| it.schema.name == WHAT_IFS.name);
        let mapped = Vec::from_iter(
            blocks
                .into_iter()
                .map(|block| TableSource::mapped(block, &mut folder, findings)),
        );
        if findings.error_count() > before {
            return None;
        }

        let mut of_what_ifs = Findings::default();
        let mut what_ifs = folder.apart(|folder| {
            Vec::from_iter(
                what_if_blocks
                    .into_iter()
                    .map(|block| TableSource::mapped(block, folder, &mut of_what_ifs)),
            )
        });
        let what_if_files = Vec::from_iter(what_ifs.iter().map(|it| it.provenance.clone()));
        let is_spoken_for = |it: &Candidate| {
            let names = [Some(&it.label), Some(&it.file), it.sheet.as_ref()];
            mapped.iter().any(|table| table.covers(it))
                || what_if_files
                    .iter()
                    .any(|own| own.file == it.file && (it.sheet.is_none() || own.sheet == it.sheet))
                || ignored
                    .iter()
                    .any(|own| names.iter().flatten().any(|name| own.matches(name)))
        };
        let (mut candidates, mut spare) = candidates(&mut folder, &sheets, &mapped);
        [&mut candidates, &mut spare]
            .into_iter()
            .for_each(|list| list.retain(|it| !is_spoken_for(it)));
        for list in [&mut candidates, &mut spare] {
            let taken = folder.apart(|folder| what_if_table::take(list, folder, &mut of_what_ifs, findings));
            let found = taken.map(|(candidate, grid)| Found {
                candidate,
                schema: &WHAT_IFS,
                grid: Some(grid),
                is_guess: false,
            });
            what_ifs.extend(found.map(|found| TableSource::discovered(found, Blocks::NoneCanBe)));
        }
        let what_ifs = of_what_ifs.conclude(Some(what_ifs)).map(|found| found.0);
        let mut discovery = Discovery {
            folder: &mut folder,
            format,
            mapped: mapped.iter().map(|table| table.schema.name).collect(),
            is_spoken_for: &is_spoken_for,
            found: Vec::new(),
            unread: Vec::new(),
        };
        discovery.run(candidates, findings);
        spare.iter().for_each(|sheet| discovery.report_spare(sheet, findings));
        let Discovery { found, unread, .. } = discovery;
        let blocks = if mapped.is_empty() {
            Blocks::NoneInCase
        } else {
            Blocks::NoneForPart
        };
        let mut tables = Vec::from_iter(found.into_iter().map(|found| TableSource::discovered(found, blocks)));
        tables.extend(mapped);
        tables.sort_by_key(|table| table.is_guess);
        let unread_hint = hint_of(&unread);
        let CaseFolder {
            name,
            label,
            hash,
            workbook,
            ..
        } = folder;
        let source = Self {
            name,
            label,
            settings,
            format,
            tables,
            unread_hint,
            hash,
            what_ifs,
        };
        source
            .report_missing(workbook.as_deref().filter(|_| !sheets.is_empty()), findings)
            .then_some(source)
    }

    /// Says whether there is anything to read.
    fn report_missing(&self, workbook: Option<&str>, findings: &mut Findings) -> bool {
        let missing = Vec::from_iter(
            TABLES
                .into_iter()
                .filter(|schema| self.needs(schema) && !self.has(schema)),
        );
        if self.tables.iter().all(|table| table.is_guess) && missing.len() > 1 {
            let message =
                "holds no case: that takes facilities.csv, customers.csv and arcs.csv, or a workbook with those sheets";
            let remedy = match self.tables.is_empty() && self.unread_hint.is_empty() {
                true => "`scdgen init DIR` writes one to start from",
                false => "`scdgen import DIR` drafts a case.toml that maps your files onto them",
            };
            findings.error((&self.label, 0), format_args!("{message}; {remedy}"));
            return false;
        }
        for schema in missing {
            let hint = &self.unread_hint;
            match workbook {
                Some(file) => findings.error(
                    (file, 0),
                    format_args!("has no sheet named \"{}\"; every case needs one{hint}", schema.name),
                ),
                None => findings.error(
                    (&schema.file_name(), 0),
                    format_args!("is missing; every case needs this table{hint}"),
                ),
            }
        }
        true
    }

    /// `needs_format_2` says whether the tables hold something that format 1 would have read otherwise.
    pub fn fingerprint(&self, case: &Case, needs_format_2: bool, findings: &Findings) -> Fingerprint {
        let is_split = self.tables.iter().any(|table| table.is_guess);
        let contents = hex(self
            .hash
            .clone()
            .chain_update(if needs_format_2 || is_split { "format 2" } else { "" }));
        let names = String::from_iter(self.tables.iter().map(TableSource::meaning_of_name));
        let is_read_anew = findings.has_correction
            || self.grids().iter().any(|grid| grid.has_stray_text)
            || case.has_recoveries()
            || case.lanes.iter().any(Lane::is_too_long);
        Fingerprint {
            hash: sha256(format!("{contents} in format {} as {names}", self.format.number())),
            released: (!is_read_anew).then_some(contents),
            rests_on_names: self
                .tables
                .iter()
                .filter_map(|table| table.name.as_ref())
                .any(TableName::says_more),
        }
    }

    /// Whether the case can't do without a table. Goods must come from somewhere, so it needs suppliers or facilities.
    pub fn needs(&self, schema: &Schema) -> bool {
        schema.required || schema.name == FACILITIES.name && (self.format == CaseFormat::One || !self.has(&SUPPLIERS))
    }

    pub fn has(&self, schema: &Schema) -> bool {
        self.of(schema).next().is_some()
    }

    /// The surest come first.
    pub fn of(&self, schema: &Schema) -> impl Iterator<Item = &TableSource> {
        let name = schema.name;
        self.tables.iter().filter(move |table| table.schema.name == name)
    }

    /// A table's schema as this case has it.
    pub fn schema(&self, schema: &Schema) -> Schema {
        Schema {
            has_periods: self.has(&PERIODS),
            ..schema.in_format(self.format)
        }
    }

    pub fn grids(&self) -> Vec<&Grid> {
        self.tables.iter().filter_map(|table| table.grid.as_deref()).collect()
    }
}

/// The end of a message whose cause may be that these tables aren't read.
pub fn hint_of(unread: &[String]) -> String {
    match unread {
        [] => String::new(),
        _ => format!(
            "; it may be in {}, for which `scdgen import` can draft a source block",
            quoted_list(unread)
        ),
    }
}

/// The files and sheets that may be tables by their names; and the sheets of the other workbooks that blocks read from.
fn candidates(folder: &mut CaseFolder, sheets: &[String], mapped: &[TableSource]) -> (Vec<Candidate>, Vec<Candidate>) {
    let mut candidates = Vec::new();
    let mut spare = Vec::new();
    for file in folder.files.clone() {
        let Some(whole) = Candidate::of_file(&file) else {
            continue;
        };
        let of_sheets = |sheets: &[String]| {
            Vec::from_iter(
                sheets
                    .iter()
                    .filter(|it| !naming::is_settings_sheet(it))
                    .map(|it| Candidate::of_sheet(&file, it)),
            )
        };
        let is_mapped = mapped.iter().any(|table| table.covers(&whole));
        let has_tables = || {
            of_sheets(sheets)
                .iter()
                .filter_map(|it| it.name.as_ref())
                .any(TableName::is_sure)
        };
        if folder.workbook.as_ref() == Some(&file)
            && !sheets.is_empty()
            && (whole.name.is_none() || is_mapped || has_tables())
        {
            candidates.extend(of_sheets(sheets));
        } else if is_mapped {
            spare.extend(of_sheets(
                &folder
                    .load(&file, None, &mut Findings::default())
                    .flatten()
                    .unwrap_or_default(),
            ));
        } else {
            candidates.push(whole);
        }
    }
    (candidates, spare)
}
