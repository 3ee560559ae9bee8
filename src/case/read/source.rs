//! Which file or sheet holds which table.

use std::borrow::Cow;
use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::settings;
use crate::case::findings::Findings;
use crate::case::limits::{FILE_BYTES, MEGABYTE};
use crate::case::names::tidied;
use crate::case::schema::{
    ARCS, CUSTOMERS, CaseFormat, FACILITIES, PERIODS, SUPPLIERS, Schema, TABLES, is_among, is_near_miss, squashed,
};
use crate::case::sheet::{self, Grid, Workbook, header, number};

const TEXT_EXTENSIONS: &str = "csv tsv tab txt";
const WORKBOOK_EXTENSIONS: &str = "xlsx xlsm";
const UNREADABLE_EXTENSIONS: &str = "xls xlsb ods numbers";

fn extension(file: &str) -> String {
    file.rsplit_once('.').map(|(_, extension)| extension.trim().to_lowercase()).unwrap_or_default()
}

/// A table's file name, squashed and without extensions: Windows hides them, and `arcs.csv.txt` results.
fn stem(file: &str) -> Option<String> {
    let is_known = |file: &str| {
        [TEXT_EXTENSIONS, WORKBOOK_EXTENSIONS, UNREADABLE_EXTENSIONS]
            .iter()
            .any(|list| is_among(&extension(file), list))
    };
    let (rest, _) = file.rsplit_once('.').filter(|_| is_known(file))?;
    Some(stem(rest).unwrap_or_else(|| squashed(rest)))
}

fn names_table(stem: &str, schema: &Schema) -> bool {
    stem == schema.name || is_among(stem, schema.synonyms)
}

fn is_table_file(file: &str) -> bool {
    stem(file).is_some_and(|stem| TABLES.iter().any(|schema| names_table(&stem, schema)))
}

fn is_settings_file(file: &str) -> bool {
    matches!(file.trim().to_lowercase().as_str(), "case.toml" | "case.toml.txt")
}

/// Whether a file of this name is read as part of the case in its folder.
pub fn is_case_file(file: &str) -> bool {
    !file.starts_with(['.', '~']) && (is_table_file(file) || is_settings_file(file))
}

/// A folder's entries in order, without hidden files and Excel's lock files.
fn list(folder: &Path) -> std::io::Result<Vec<String>> {
    let names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = names.collect::<std::io::Result<Vec<_>>>()?;
    names.retain(|name| !name.starts_with(['.', '~']));
    names.sort();
    Ok(names)
}

fn has_main_table(files: &[String]) -> bool {
    let mut stems = files.iter().filter_map(|file| stem(file));
    stems.any(|stem| [&FACILITIES, &CUSTOMERS, &ARCS].iter().any(|schema| names_table(&stem, schema)))
}

/// The workbook that holds the whole case, in a folder that has one and no tables to speak of.
fn lone_workbook(files: &[String]) -> Option<&String> {
    let mut workbooks =
        files.iter().filter(|file| is_among(&extension(file), WORKBOOK_EXTENSIONS) && !is_table_file(file));
    workbooks.next().filter(|_| workbooks.next().is_none() && !has_main_table(files))
}

/// Whether a path looks like a case, valid or not.
pub fn is_case(path: &Path) -> bool {
    let holds_case = |path: &Path| {
        let findings = &mut Findings::default();
        let bytes = sheet::read_bytes(path, "", findings).unwrap_or_default();
        let sheets = Workbook::open("", &bytes, findings).map(|workbook| workbook.sheets()).unwrap_or_default();
        has_main_table(&sheets.iter().map(|sheet| format!("{sheet}.csv")).collect::<Vec<_>>())
    };
    match list(path) {
        Ok(files) => has_main_table(&files) || lone_workbook(&files).is_some_and(|file| holds_case(&path.join(file))),
        Err(_) => path.is_file() && is_among(&extension(&path.to_string_lossy()), WORKBOOK_EXTENSIONS),
    }
}

/// A file or a sheet that may be a table.
struct Candidate {
    label: String,
    stem: String,
    /// The file's or the sheet's own name.
    name: String,
    is_sheet: bool,
}

/// The candidate for each table that has one. Reports the rest.
fn choose<'a>(
    candidates: &'a [Candidate],
    format: CaseFormat,
    findings: &mut Findings,
) -> Vec<(&'static Schema, Option<&'a Candidate>)> {
    let mut chosen = Vec::new();
    for schema in TABLES {
        let mut named: Vec<_> = candidates.iter().filter(|candidate| names_table(&candidate.stem, schema)).collect();
        if schema.is_of_format_2 && format == CaseFormat::One {
            named.drain(..).for_each(|candidate| findings.warn(&candidate.label, 0, header::IGNORED_IN_FORMAT_1));
        }
        let rank = |candidate: &Candidate| {
            (candidate.stem != schema.name, is_among(&extension(&candidate.name), UNREADABLE_EXTENSIONS))
        };
        named.sort_by_key(|candidate| rank(candidate));
        let Some((&first, others)) = named.split_first() else { continue };
        for other in others {
            if rank(other) == rank(first) {
                findings.error(
                    &other.label,
                    0,
                    format_args!("{} also holds the {}; keep one", first.label, schema.name),
                );
            } else {
                findings.warn(
                    &other.label,
                    0,
                    format_args!("is ignored, as {} holds the {}", first.label, schema.name),
                );
            }
        }
        chosen.push((schema, Some(first)));
    }
    for candidate in
        candidates.iter().filter(|candidate| !TABLES.iter().any(|schema| names_table(&candidate.stem, schema)))
    {
        let missing = TABLES.into_iter().filter(|schema| chosen.iter().all(|(other, _)| other.name != schema.name));
        let mut missing = missing.filter(|schema| !schema.is_of_format_2 || format != CaseFormat::One);
        let is_near = |schema: &Schema| is_near_miss(&candidate.stem, schema.name);
        let resembled = missing.clone().find(|schema| candidate.stem.contains(schema.name) || is_near(schema));
        let proper = |schema: &Schema| if candidate.is_sheet { schema.name.to_owned() } else { schema.file_name() };
        if let Some(schema) =
            missing.find(|schema| is_near(schema) && (!schema.is_of_format_2 || format == CaseFormat::Two))
        {
            findings.error(
                &candidate.label,
                0,
                format_args!("no table has this name; did you mean \"{}\"?", proper(schema)),
            );
            chosen.push((schema, None));
        } else if let Some(schema) = resembled {
            findings.warn(
                &candidate.label,
                0,
                format_args!("is ignored; to have it read, name it \"{}\"", proper(schema)),
            );
        } else if candidate.is_sheet || extension(&candidate.name) != "txt" {
            findings.note(&candidate.label, 0, "is ignored, as no table has this name");
        }
    }
    chosen
}

/// A sheet of settings as TOML. A row is a line of TOML, or a key and its value.
fn settings_text(grid: &Grid) -> String {
    let (mut text, mut line) = (String::new(), 1);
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

/// Everything that a case is read from.
pub struct CaseSource {
    /// What the case is called unless its settings say otherwise.
    pub name: String,
    /// What messages call the case as a whole.
    pub label: String,
    /// The file's label and its text.
    pub settings: Option<(String, String)>,
    pub format: CaseFormat,
    /// No grid where the table is there but can't be read.
    tables: Vec<(&'static Schema, Option<Grid>)>,
    hash: Sha256,
}

type Fetch<'a, 'b> = &'a dyn Fn(&str, &mut Findings) -> Option<Cow<'b, [u8]>>;

impl CaseSource {
    /// `format` is taken in place of the case's own.
    pub fn open(path: &Path, format: Option<CaseFormat>, findings: &mut Findings) -> Option<Self> {
        let label = path.display().to_string();
        let own_name =
            |name: Option<&std::ffi::OsStr>| name.map_or("case".to_owned(), |name| name.to_string_lossy().into_owned());
        let (folder, files, name) = if path.is_file() {
            let file = own_name(path.file_name());
            if !is_among(&extension(&file), WORKBOOK_EXTENSIONS) {
                return findings.refuse(
                    &label,
                    0,
                    "isn't a case; name the folder that holds the tables, or an .xlsx workbook",
                );
            }
            (path.parent().unwrap_or(path), vec![file], own_name(path.file_stem()))
        } else {
            let files = list(path)
                .map_err(|error| findings.error(&label, 0, format_args!("can't be opened as a case: {error}")))
                .ok()?;
            let named =
                path.file_name().map(Into::into).or_else(|| Some(path.canonicalize().ok()?.file_name()?.to_owned()));
            (path, files, own_name(named.as_deref()))
        };
        let workbook = if path.is_file() { files.first() } else { lone_workbook(&files) };
        if workbook.is_none() && !files.iter().any(|file| is_table_file(file)) {
            let message = "holds no case: that takes facilities.csv, customers.csv and arcs.csv, or one workbook";
            return findings.refuse(&label, 0, format_args!("{message}; `scdgen init DIR` writes one to start from"));
        }
        let fetch =
            |file: &str, findings: &mut Findings| sheet::read_bytes(&folder.join(file), file, findings).map(Cow::Owned);
        Self::gather(tidied(&name), label, &files, workbook, format, &fetch, findings)
    }

    pub fn from_texts<'a>(
        tables: impl IntoIterator<Item = (&'a str, &'a str)>,
        findings: &mut Findings,
    ) -> Option<Self> {
        let with_extension = |file: &str| if file.contains('.') { file.to_owned() } else { format!("{file}.csv") };
        let (files, texts): (Vec<_>, Vec<_>) =
            tables.into_iter().map(|(file, text)| (with_extension(file), text)).unzip();
        let fetch = |file: &str, findings: &mut Findings| match texts[files.iter().position(|other| other == file)?] {
            text if text.len() > FILE_BYTES => {
                findings.refuse(file, 0, format_args!("is over the limit of {} MB", FILE_BYTES / MEGABYTE))
            }
            text => Some(Cow::Borrowed(text.as_bytes())),
        };
        Self::gather("case".to_owned(), "case".to_owned(), &files, None, None, &fetch, findings)
    }

    fn gather(
        name: String,
        label: String,
        files: &[String],
        workbook_file: Option<&String>,
        format: Option<CaseFormat>,
        fetch: Fetch,
        findings: &mut Findings,
    ) -> Option<Self> {
        let mut source =
            Self { name, label, settings: None, format: CaseFormat::Unstated, tables: Vec::new(), hash: Sha256::new() };
        let loose = files.iter().filter(|file| Some(*file) != workbook_file);
        let candidate = |file: &String| {
            Some(Candidate { label: file.clone(), stem: stem(file)?, name: file.clone(), is_sheet: false })
        };
        let mut candidates: Vec<_> = loose.filter_map(candidate).collect();

        let bytes;
        let mut workbook = None;
        if let Some(file) = workbook_file {
            bytes = fetch(file, findings)?;
            source.absorb("workbook", &bytes);
            let workbook = workbook.insert(Workbook::open(file, &bytes, findings)?);
            for name in workbook.sheets() {
                let (label, stem) = (format!("{file}[{name}]"), stem(&name).unwrap_or_else(|| squashed(&name)));
                if is_among(&stem, "case casetoml settings") {
                    source.set_settings(&label, settings_text(&workbook.grid(&name, &label, findings)?), findings);
                } else {
                    candidates.push(Candidate { label, stem, name, is_sheet: true });
                }
            }
        }
        for file in files.iter().filter(|file| is_settings_file(file)) {
            let bytes = fetch(file, findings)?;
            source.absorb("settings", &bytes);
            source.set_settings(file, sheet::decode(file, &bytes, findings)?.into_owned(), findings);
        }
        let stated = source.settings.as_ref().map(|(_, text)| settings::format_of(text));
        source.format = format.or(stated).unwrap_or_default();
        for (schema, candidate) in choose(&candidates, source.format, findings) {
            let grid = candidate.and_then(|candidate| match &mut workbook {
                Some(workbook) if candidate.is_sheet => workbook.grid(&candidate.name, &candidate.label, findings),
                _ => source.read_file(schema, &candidate.name, fetch, findings),
            });
            source.tables.push((schema, grid));
        }
        let is_needed =
            |schema: &Schema| schema.required || source.lacks_facilities() && schema.name == FACILITIES.name;
        for schema in TABLES.into_iter().filter(|schema| is_needed(schema) && !source.has(schema)) {
            match workbook_file {
                Some(file) => findings.error(
                    file,
                    0,
                    format_args!("has no sheet named \"{}\"; every case needs one", schema.name),
                ),
                None => findings.error(&schema.file_name(), 0, "is missing; every case needs this table"),
            }
        }
        Some(source)
    }

    fn read_file(&mut self, schema: &Schema, file: &str, fetch: Fetch, findings: &mut Findings) -> Option<Grid> {
        if is_among(&extension(file), UNREADABLE_EXTENSIONS) {
            return findings.refuse(file, 0, "is in a format that can't be read; save it as .xlsx or as CSV");
        }
        let bytes = fetch(file, findings)?;
        self.absorb(schema.name, &bytes);
        let is_header = |cell: &str| header::recognise(schema, cell).is_some();
        sheet::read_grid(file, &bytes, &is_header, &|sheet| names_table(&squashed(sheet), schema), findings)
    }

    fn set_settings(&mut self, file: &str, text: String, findings: &mut Findings) {
        if let Some((other, _)) = self.settings.replace((file.to_owned(), text)) {
            findings.error(file, 0, format_args!("{other} also holds the settings; keep one"));
        }
    }

    fn absorb(&mut self, role: &str, bytes: &[u8]) {
        self.hash.update(format!("{role} {}\n", bytes.len()));
        self.hash.update(bytes);
    }

    /// The same files are another case in format 2, if they hold something that only it reads.
    pub fn fingerprint(&self, needs_format_2: bool) -> String {
        crate::text::hex(self.hash.clone().chain_update(if needs_format_2 { "format 2" } else { "" }))
    }

    /// Whether it has no table of facilities, and needs one: goods must come from somewhere.
    pub fn lacks_facilities(&self) -> bool {
        !self.has(&FACILITIES) && (self.format == CaseFormat::One || !self.has(&SUPPLIERS))
    }

    pub fn has(&self, schema: &Schema) -> bool {
        self.tables.iter().any(|(other, _)| other.name == schema.name)
    }

    /// A table's schema as this case has it.
    pub fn schema(&self, schema: &Schema) -> Schema {
        Schema { has_periods: self.has(&PERIODS), ..schema.in_format(self.format) }
    }

    pub fn grid(&self, schema: &Schema) -> Option<&Grid> {
        self.tables.iter().find(|(other, _)| other.name == schema.name)?.1.as_ref()
    }

    pub fn grids(&self) -> Vec<&Grid> {
        self.tables.iter().filter_map(|(_, grid)| grid.as_ref()).collect()
    }
}
