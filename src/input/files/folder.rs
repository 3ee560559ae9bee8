//! The files that a case can be read from, each opened once.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use sha2::{Digest, Sha256};

use super::naming;
use super::naming::TableName;
use crate::case::limits::{FILE_BYTES, MEGABYTE};
use crate::case::{did_you_mean, same_name, tidied};
use crate::input::findings::{Findings, quoted};
use crate::input::schema::Schema;
use crate::input::sheet;
use crate::input::sheet::{Grid, Workbook, header};
use crate::input::table_input::{TableContent, TableInput};

/// As much of a text file as it takes to see whether it holds a table.
const GLIMPSE_BYTES: u64 = 1 << 16;

enum Storage<'a> {
    Disk {
        folder: PathBuf,
        /// The other folders that source blocks may read from.
        allowed: &'a [PathBuf],
    },
    /// The content of each file, in the order of [`CaseFolder::files`].
    Given(Vec<TableContent>),
}

enum Opened {
    Text(Rc<Grid>),
    Book {
        book: Workbook,
        /// The sheets that have been read, by label and name. One that couldn't be read is `None`.
        grids: HashMap<String, Option<Rc<Grid>>>,
    },
    Unreadable,
}

/// What a file turns out to be once it is opened.
pub enum FileKind {
    Text,
    /// A workbook with the sheets of these names.
    Workbook(Vec<String>),
}

impl FileKind {
    /// The names of its sheets, of which text has none.
    pub fn into_sheets(self) -> Vec<String> {
        match self {
            Self::Text => Vec::new(),
            Self::Workbook(sheets) => sheets,
        }
    }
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
    /// The hash of each file that has been read, together with its role.
    pub hash: Sha256,
}

/// A folder's entries in order, without hidden files.
fn list(folder: &Path) -> std::io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if !naming::is_hidden_file(&name) {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}

/// The one workbook of a folder that has no tables to speak of.
fn lone_workbook(files: &[String]) -> Option<String> {
    let sure_name = |file: &String| TableName::of_file(file).filter(TableName::is_sure);
    if files.iter().filter_map(sure_name).any(|name| name.is_main()) {
        return None;
    }
    let mut workbooks: Vec<&String> = files
        .iter()
        .filter(|file| naming::is_workbook_file(file) && sure_name(file).is_none())
        .collect();
    if workbooks.iter().any(|file| naming::is_modern_workbook(file)) {
        workbooks.retain(|file| naming::is_modern_workbook(file));
    }
    match workbooks[..] {
        [only] => Some(only.clone()),
        _ => None,
    }
}

/// A part of a path as text, or "case" where the path has no such part.
fn name_or_default(name: Option<&OsStr>) -> String {
    name.map_or("case".to_owned(), |name| name.to_string_lossy().into_owned())
}

/// A folder's own name, even if its path is `.` or ends in `..`.
fn folder_name(path: &Path) -> String {
    if path.file_name().is_some() {
        return name_or_default(path.file_name());
    }
    let real = path.canonicalize().unwrap_or_default();
    name_or_default(real.file_name())
}

/// The name that a table which a caller hands over has as a file of the case.
fn file_name_of(table: &TableInput) -> String {
    let name = &table.name;
    match &table.content {
        TableContent::File(path) if Path::new(name) == path => match path.file_name() {
            Some(file) => file.to_string_lossy().into_owned(),
            None => name.clone(),
        },
        _ if name.contains('.') => name.clone(),
        _ => format!("{name}.csv"),
    }
}

/// Whether a file lies in the case's folder or in an allowed one. Links are followed, as far as the path exists.
fn is_within_reach(file: &str, folder: &PathBuf, allowed: &[PathBuf]) -> bool {
    let climbs = Path::new(file)
        .components()
        .any(|part| !matches!(part, Component::Normal(_) | Component::CurDir));
    if climbs && allowed.is_empty() {
        return false;
    }
    let Some(real) = folder.join(file).ancestors().find_map(|path| path.canonicalize().ok()) else {
        return false;
    };
    let mut roots = allowed
        .iter()
        .chain([folder])
        .filter_map(|root| root.canonicalize().ok());
    roots.any(|root| real.starts_with(root))
}

/// What messages call a sheet.
pub fn sheet_label(file: &str, sheet: &str) -> String {
    format!("{file}[{sheet}]")
}

impl<'a> CaseFolder<'a> {
    fn new(name: &str, label: String, files: Vec<String>, workbook: Option<String>, storage: Storage<'a>) -> Self {
        Self {
            name: tidied(name),
            label,
            files,
            workbook,
            storage,
            opened: HashMap::new(),
            hash: Sha256::new(),
        }
    }

    /// Opens a folder, or one workbook.
    pub fn open(path: &Path, allowed: &'a [PathBuf], findings: &mut Findings) -> Option<Self> {
        let label = path.display().to_string();
        let on_disk = |folder: &Path| Storage::Disk {
            folder: Path::new(".").join(folder),
            allowed,
        };
        if path.is_file() {
            let file = name_or_default(path.file_name());
            if !naming::is_workbook_file(&file) {
                let message = "isn't a case; name the folder that holds the tables, or a workbook";
                return findings.refuse((&label, 0), message);
            }
            let name = name_or_default(path.file_stem());
            let storage = on_disk(path.parent().unwrap_or(path));
            return Some(Self::new(&name, label, vec![file.clone()], Some(file), storage));
        }
        let files = match list(path) {
            Ok(files) => files,
            Err(error) => return findings.refuse((&label, 0), format_args!("can't be opened as a case: {error}")),
        };
        let workbook = lone_workbook(&files);
        Some(Self::new(&folder_name(path), label, files, workbook, on_disk(path)))
    }

    pub fn of_tables(tables: impl IntoIterator<Item = TableInput>) -> Self {
        let (files, contents) = tables
            .into_iter()
            .map(|table| (file_name_of(&table), table.content))
            .unzip();
        Self::new("case", "case".to_owned(), files, None, Storage::Given(contents))
    }

    /// Why a source block may not read a file, if it may not. A path that leads outside gets the same answer whether
    /// or not there is such a file.
    pub fn objection_to(&self, file: &str) -> Option<String> {
        let exists = match &self.storage {
            Storage::Given(_) => self.files.iter().any(|given| given == file),
            Storage::Disk { folder, allowed } => {
                if !is_within_reach(file, folder, allowed) {
                    let file = quoted(file);
                    return Some(format!(
                        "{file} is outside the case's folder; allow its folder with --allow-dir DIR"
                    ));
                }
                folder.join(file).exists()
            }
        };
        if exists {
            return None;
        }
        let hint = did_you_mean(file, self.files.iter().map(String::as_str));
        Some(format!("there is no file {}{hint}", quoted(file)))
    }

    /// The data files of the folder that a path leads into, in order. A folder that is out of reach has none.
    pub fn data_files_beside(&self, path: &str) -> Vec<String> {
        let mut files = match (&self.storage, path.rsplit_once('/')) {
            (Storage::Disk { folder, allowed }, Some((inner, _))) if is_within_reach(inner, folder, allowed) => {
                let names = list(&folder.join(inner)).unwrap_or_default();
                names.iter().map(|name| format!("{inner}/{name}")).collect()
            }
            _ => self.files.clone(),
        };
        files.retain(|file| naming::stem(file).is_some());
        files
    }

    fn content(&self, file: &str) -> Option<TableContent> {
        match &self.storage {
            Storage::Disk { folder, .. } => Some(TableContent::File(folder.join(file))),
            Storage::Given(contents) => {
                let index = self.files.iter().position(|given| given == file)?;
                Some(contents[index].clone())
            }
        }
    }

    /// `role` goes into the fingerprint with the bytes.
    pub fn bytes(&mut self, file: &str, role: &str, findings: &mut Findings) -> Option<Vec<u8>> {
        let bytes = match self.content(file)? {
            TableContent::File(path) => sheet::read_bytes(&path, file, findings)?,
            TableContent::Text(text) if text.len() > FILE_BYTES => {
                let message = format!("is over the limit of {} MB", FILE_BYTES / MEGABYTE);
                return findings.refuse((file, 0), message);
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
            let grid = grid.copied_as(file).finish(findings)?;
            return Some(Opened::Text(Rc::new(grid)));
        }
        if naming::is_unreadable_file(file) {
            return findings.refuse(
                (file, 0),
                "is in a format that can't be read; save it as .xlsx or as CSV",
            );
        }
        let bytes = self.bytes(file, role, findings)?;
        if sheet::is_workbook(&bytes) {
            let book = Workbook::open(file, bytes, findings)?;
            return Some(Opened::Book {
                book,
                grids: HashMap::new(),
            });
        }
        let is_header = |cell: &str| schema.is_some_and(|schema| header::recognise(schema, cell).is_some());
        let grid = sheet::text_grid(file, &bytes, &is_header, findings)?;
        Some(Opened::Text(Rc::new(grid)))
    }

    /// Opens a file that is to hold a table of this schema, or else the whole case. `None` if it can't be read, which
    /// is reported only the first time.
    pub fn load(&mut self, file: &str, schema: Option<&Schema>, findings: &mut Findings) -> Option<FileKind> {
        if !self.opened.contains_key(file) {
            let opened = self.open_file(file, schema, findings).unwrap_or(Opened::Unreadable);
            self.opened.insert(file.to_owned(), opened);
        }
        match &self.opened[file] {
            Opened::Text(_) => Some(FileKind::Text),
            Opened::Book { book, .. } => Some(FileKind::Workbook(book.sheets())),
            Opened::Unreadable => None,
        }
    }

    /// The sheets of the workbook that may hold the whole case, or none without one. `None` if it can't be read.
    pub fn workbook_sheets(&mut self, findings: &mut Findings) -> Option<Vec<String>> {
        match self.workbook.clone() {
            Some(file) => self.load(&file, None, findings).map(FileKind::into_sheets),
            None => Some(Vec::new()),
        }
    }

    /// The cells of a loaded file, or of one of its sheets. `label` is what messages call them.
    pub fn grid(&mut self, file: &str, sheet: Option<&str>, label: &str, findings: &mut Findings) -> Option<Rc<Grid>> {
        match self.opened.get_mut(file)? {
            Opened::Text(grid) => Some(Rc::clone(grid)),
            Opened::Book { book, grids } => {
                let sheet = sheet?;
                let read = || book.grid(sheet, label, findings).map(Rc::new);
                grids.entry(format!("{label}\n{sheet}")).or_insert_with(read).clone()
            }
            Opened::Unreadable => None,
        }
    }

    /// Those of a loaded workbook's sheets that have any cell, or may have.
    pub fn filled_sheets(&mut self, file: &str, mut sheets: Vec<String>) -> Vec<String> {
        if sheets.len() > 1
            && let Some(Opened::Book { book, .. }) = self.opened.get_mut(file)
        {
            sheets.retain(|sheet| {
                let grid = book.grid(sheet, file, &mut Findings::default());
                grid.is_none_or(|grid| !grid.is_empty())
            });
        }
        sheets
    }

    /// The cells of a workbook with one sheet that isn't read, which leaves the fingerprint as it is.
    pub fn glimpse_workbook(&self, file: &str) -> Option<Grid> {
        let content = self.content(file)?;
        if matches!(&content, TableContent::File(path) if !path.is_file()) {
            return None;
        }
        let table = TableInput {
            name: file.to_owned(),
            content: content.clone(),
        };
        table.grid(
            &|_| false,
            &|sheet| naming::stem(file).is_some_and(|stem| same_name(stem, sheet)),
            &mut Findings::default(),
        )
    }

    /// The start of a text file that isn't read, which leaves the fingerprint as it is.
    pub fn glimpse(&self, file: &str) -> Option<Grid> {
        let mut start = Vec::new();
        match self.content(file)? {
            // Opening a pipe would wait for ever.
            TableContent::File(path) if !path.is_file() => return None,
            TableContent::File(path) => {
                let opened = File::open(path).ok()?;
                opened.take(GLIMPSE_BYTES).read_to_end(&mut start).ok()?
            }
            TableContent::Text(text) => text.as_bytes().take(GLIMPSE_BYTES).read_to_end(&mut start).ok()?,
            TableContent::Cells(grid) => return Some(grid.copied_as(file)),
        };
        sheet::text_grid(file, &start, &|_| false, &mut Findings::default())
    }
}
