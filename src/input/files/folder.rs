//! The files that a case can be read from, each opened once.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use sha2::{Digest, Sha256};

use super::naming;
use super::naming::TableName;
use crate::case::limits::{FILE_BYTES, MEGABYTE};
use crate::case::{did_you_mean, tidied};
use crate::input::findings::{Findings, quoted};
use crate::input::schema::Schema;
use crate::input::sheet;
use crate::input::sheet::{Grid, Workbook, header};
use crate::input::table_input::{TableContent, TableInput};

/// As much of a text file as it takes to see whether it holds a table.
const GLIMPSE_BYTES: u64 = 1 << 16;

enum Storage<'a> {
    /// With the other folders that source blocks may read from.
    Disk(PathBuf, &'a [PathBuf]),
    /// In the order of the files.
    Given(Vec<TableContent>),
}

enum Opened {
    Text(Rc<Grid>),
    /// With the sheets that have been read.
    Book(Workbook, HashMap<String, Option<Rc<Grid>>>),
    Unreadable,
}

pub struct CaseFolder<'a> {
    /// What the case is called unless its settings say otherwise.
    pub name: String,
    /// What messages call the case as a whole.
    pub label: String,
    pub files: Vec<String>,
    /// The workbook that holds the whole case, if one may.
    pub workbook: Option<String>,
    storage: Storage<'a>,
    opened: HashMap<String, Opened>,
    /// Of each file that has been read, with its role.
    pub hash: Sha256,
}

/// A folder's entries in order, without hidden files and Excel's lock files.
fn list(folder: &Path) -> std::io::Result<Vec<String>> {
    let names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = names.collect::<std::io::Result<Vec<_>>>()?;
    names.retain(|name| !name.starts_with(['.', '~']));
    names.sort();
    Ok(names)
}

/// The one workbook of a folder that has no tables to speak of.
fn lone_workbook(files: &[String]) -> Option<String> {
    let table = |file: &String| TableName::of(naming::stem(file)?).filter(TableName::is_sure);
    let workbooks = Vec::from_iter(
        files
            .iter()
            .filter(|file| naming::is_workbook_file(file) && table(file).is_none()),
    );
    let modern = Vec::from_iter(
        workbooks
            .iter()
            .copied()
            .filter(|file| naming::is_modern_workbook(file)),
    );
    match (if modern.is_empty() { workbooks } else { modern })[..] {
        [only] if !files.iter().filter_map(table).any(|name| name.is_main()) => Some(only.clone()),
        _ => None,
    }
}

/// What messages call a sheet.
pub fn sheet_label(file: &str, sheet: &str) -> String {
    format!("{file}[{sheet}]")
}

impl<'a> CaseFolder<'a> {
    /// A folder, or one workbook.
    pub fn open(path: &Path, allowed: &'a [PathBuf], findings: &mut Findings) -> Option<Self> {
        let label = path.display().to_string();
        let own_name =
            |name: Option<&std::ffi::OsStr>| name.map_or("case".to_owned(), |it| it.to_string_lossy().into_owned());
        let (folder, files, workbook, name) = if path.is_file() {
            let file = own_name(path.file_name());
            if !naming::is_workbook_file(&file) {
                return findings.refuse(
                    (&label, 0),
                    "isn't a case; name the folder that holds the tables, or a workbook",
                );
            }
            (
                path.parent().unwrap_or(path),
                vec![file.clone()],
                Some(file),
                own_name(path.file_stem()),
            )
        } else {
            let refuse = |error| findings.error((&label, 0), format_args!("can't be opened as a case: {error}"));
            let files = list(path).map_err(refuse).ok()?;
            let named = path
                .file_name()
                .map(Into::into)
                .or_else(|| Some(path.canonicalize().ok()?.file_name()?.to_owned()));
            (path, files.clone(), lone_workbook(&files), own_name(named.as_deref()))
        };
        let storage = Storage::Disk(Path::new(".").join(folder), allowed);
        Some(Self {
            name: tidied(&name),
            label,
            files,
            workbook,
            storage,
            opened: HashMap::new(),
            hash: Sha256::new(),
        })
    }

    pub fn of_tables(tables: impl IntoIterator<Item = TableInput>) -> Self {
        let file_name = |TableInput { name, content }: &TableInput| match content {
            TableContent::File(path) if Path::new(name) == path => path
                .file_name()
                .map_or(name.clone(), |own| own.to_string_lossy().into_owned()),
            _ if name.contains('.') => name.clone(),
            _ => format!("{name}.csv"),
        };
        let (files, contents) = tables
            .into_iter()
            .map(|table| (file_name(&table), table.content))
            .unzip();
        let name = "case".to_owned();
        let storage = Storage::Given(contents);
        Self {
            label: name.clone(),
            name,
            files,
            workbook: None,
            storage,
            opened: HashMap::new(),
            hash: Sha256::new(),
        }
    }

    /// Why a source block may not read a file, if it may not. A path that leads outside gets the same answer whether
    /// or not there is such a file.
    pub fn objection_to(&self, file: &str) -> Option<String> {
        let missing = || {
            format!(
                "there is no file {}{}",
                quoted(file),
                did_you_mean(file, self.files.iter().map(String::as_str))
            )
        };
        let Storage::Disk(folder, allowed) = &self.storage else {
            return (!self.files.iter().any(|own| own == file)).then(missing);
        };
        let roots = Vec::from_iter(
            allowed
                .iter()
                .chain([folder])
                .filter_map(|root| root.canonicalize().ok()),
        );
        let path = folder.join(file);
        // Links are followed, as far as the path exists.
        let real = path.ancestors().find_map(|path| path.canonicalize().ok());
        let climbs = Path::new(file)
            .components()
            .any(|part| !matches!(part, Component::Normal(_) | Component::CurDir));
        if !real.is_some_and(|real| roots.iter().any(|root| real.starts_with(root))) || climbs && allowed.is_empty() {
            return Some(format!(
                "{} is outside the case's folder; allow its folder with --allow-dir DIR",
                quoted(file)
            ));
        }
        (!path.exists()).then(missing)
    }

    fn content(&self, file: &str) -> Option<TableContent> {
        match &self.storage {
            Storage::Disk(folder, _) => Some(TableContent::File(folder.join(file))),
            Storage::Given(contents) => Some(contents[self.files.iter().position(|other| other == file)?].clone()),
        }
    }

    /// `role` goes into the fingerprint with the bytes.
    pub fn bytes(&mut self, file: &str, role: &str, findings: &mut Findings) -> Option<Vec<u8>> {
        let bytes = match self.content(file)? {
            TableContent::File(path) => sheet::read_bytes(&path, file, findings)?,
            TableContent::Text(text) if text.len() > FILE_BYTES => {
                return findings.refuse(
                    (file, 0),
                    format_args!("is over the limit of {} MB", FILE_BYTES / MEGABYTE),
                );
            }
            TableContent::Text(text) => text.as_bytes().to_vec(),
            TableContent::Cells(_) => return findings.refuse((file, 0), "must be given as text, and not as a table"),
        };
        self.add_to_fingerprint(role, &bytes);
        Some(bytes)
    }

    /// Reads files that are no part of the case itself, and so leaves its fingerprint as it is. A table of the case
    /// that is in one of those files opens it again.
    pub fn apart<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let hash = self.hash.clone();
        let were_open: HashSet<String> = self.opened.keys().cloned().collect();
        let result = read(self);
        self.hash = hash;
        self.opened.retain(|file, _| were_open.contains(file));
        result
    }

    fn add_to_fingerprint(&mut self, role: &str, bytes: &[u8]) {
        self.hash.update(format!("{role} {}\n", bytes.len()));
        self.hash.update(bytes);
    }

    fn open_file(&mut self, file: &str, schema: Option<&Schema>, findings: &mut Findings) -> Option<Opened> {
        let role = schema.map_or("workbook", |schema| schema.name);
        if let TableContent::Cells(grid) = self.content(file)? {
            self.add_to_fingerprint(role, &grid.identity());
            return grid
                .copied_as(file)
                .finish(findings)
                .map(|grid| Opened::Text(Rc::new(grid)));
        } else if naming::is_unreadable_file(file) {
            return findings.refuse(
                (file, 0),
                "is in a format that can't be read; save it as .xlsx or as CSV",
            );
        }
        let is_header = |cell: &str| schema.is_some_and(|schema| header::recognise(schema, cell).is_some());
        let bytes = self.bytes(file, role, findings)?;
        match sheet::is_workbook(&bytes) {
            true => Workbook::open(file, bytes, findings).map(|book| Opened::Book(book, HashMap::new())),
            false => sheet::text_grid(file, &bytes, &is_header, findings).map(|grid| Opened::Text(Rc::new(grid))),
        }
    }

    /// Opens a file that is to hold a table of this schema, or else the whole case. Returns a workbook's sheets.
    pub fn load(
        &mut self,
        file: &str,
        schema: Option<&Schema>,
        findings: &mut Findings,
    ) -> Option<Option<Vec<String>>> {
        if !self.opened.contains_key(file) {
            let opened = self.open_file(file, schema, findings);
            self.opened
                .insert(file.to_owned(), opened.unwrap_or(Opened::Unreadable));
        }
        match &self.opened[file] {
            Opened::Text(_) => Some(None),
            Opened::Book(book, _) => Some(Some(book.sheets())),
            Opened::Unreadable => None,
        }
    }

    /// The cells of a loaded file, or of one of its sheets. `label` is what messages call them.
    pub fn grid(&mut self, file: &str, sheet: Option<&str>, label: &str, findings: &mut Findings) -> Option<Rc<Grid>> {
        match self.opened.get_mut(file)? {
            Opened::Text(grid) => Some(Rc::clone(grid)),
            Opened::Book(book, grids) => {
                let sheet = sheet?;
                grids
                    .entry(format!("{label}\n{sheet}"))
                    .or_insert_with(|| book.grid(sheet, label, findings).map(Rc::new))
                    .clone()
            }
            Opened::Unreadable => None,
        }
    }

    /// Those of a loaded workbook's sheets that have any cell, or may have.
    pub fn filled_sheets(&mut self, file: &str, mut sheets: Vec<String>) -> Vec<String> {
        if let Some(Opened::Book(book, _)) = self.opened.get_mut(file).filter(|_| sheets.len() > 1) {
            sheets.retain(|sheet| {
                book.grid(sheet, file, &mut Findings::default())
                    .is_none_or(|grid| !grid.is_empty())
            });
        }
        sheets
    }

    /// The start of a text file that isn't read, which leaves the fingerprint as it is.
    pub fn glimpse(&self, file: &str) -> Option<Grid> {
        let mut start = Vec::new();
        match self.content(file)? {
            // Opening a pipe would wait for ever.
            TableContent::File(path) if !path.is_file() => return None,
            TableContent::File(path) => File::open(path)
                .ok()?
                .take(GLIMPSE_BYTES)
                .read_to_end(&mut start)
                .ok()?,
            TableContent::Text(text) => text.as_bytes().take(GLIMPSE_BYTES).read_to_end(&mut start).ok()?,
            TableContent::Cells(grid) => return Some(grid.copied_as(file)),
        };
        sheet::text_grid(file, &start, &|_| false, &mut Findings::default())
    }
}
