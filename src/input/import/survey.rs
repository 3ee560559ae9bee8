//! What each file and sheet of a folder looks like: its header, and which columns hold names and which numbers.

use std::cmp::Reverse;
use std::rc::Rc;

use crate::case::{NameIndex, same_name};
use crate::input::files::naming::TableName;
use crate::input::files::{CaseFolder, FileKind, names_what_ifs, naming, sheet_label};
use crate::input::findings::Findings;
use crate::input::location::column_letters;
use crate::input::schema::{ARCS, CUSTOMERS, Schema, TABLES};
use crate::input::sheet::number::{self, Mark};
use crate::input::sheet::{Grid, Provenance, TablePart, flags, header};
use crate::input::vocabulary::is_total;

/// A column that holds the names which another table lists, each once.
pub struct Link {
    pub column: usize,
    /// The other table's label.
    pub table: String,
}

/// One file or sheet.
pub struct Surveyed {
    pub file: String,
    /// The sheet, if the file has several.
    pub sheet: Option<String>,
    /// What messages call the file or the sheet.
    pub label: String,
    /// The sheet's name, or else the file's.
    pub name: String,
    pub grid: Rc<Grid>,
    pub header: usize,
    /// The columns of names. A column that only numbers the rows is in none of these four lists.
    pub texts: Vec<usize>,
    /// The columns of figures.
    pub numbers: Vec<usize>,
    /// The columns of notes beside the table, which have no header and are blank in most rows.
    pub margins: Vec<usize>,
    pub dates: Vec<usize>,
    pub links: Vec<Link>,
    /// Its columns that other tables have links to.
    pub referred_to: Vec<usize>,
}

/// A file or sheet that no block reads.
pub struct LeftUnread {
    pub label: String,
    pub reason: String,
}

impl LeftUnread {
    pub fn new(label: &str, reason: &str) -> Self {
        Self {
            label: label.to_owned(),
            reason: reason.to_owned(),
        }
    }
}

/// The first row without numbers that names the most columns of some table, or else the first that is no title.
fn header_of(grid: &Grid) -> Option<usize> {
    let first_full = header::first_full_row(grid)?;
    let has_numbers = |row: usize| grid.filled(row).any(|(_, cell)| number::looks_numeric(cell));
    let can_be_header = |&(row, named): &(usize, usize)| {
        let is_below_numbers = row > first_full && has_numbers(first_full);
        named > 1 && !has_numbers(row) && !is_below_numbers
    };
    let candidates = TABLES.iter().filter_map(|schema| header::find(grid, schema));
    let best = candidates
        .filter(can_be_header)
        .max_by_key(|&(row, named)| (named, Reverse(row)));
    Some(best.map_or(first_full, |(row, _)| row))
}

impl Surveyed {
    /// Returns `None` if the grid has no rows under a header.
    fn new(file: &str, sheet: Option<&str>, grid: Rc<Grid>) -> Option<Self> {
        let header = header_of(&grid).filter(|&header| header + 1 < grid.len())?;
        let mut texts = Vec::new();
        let mut numbers = Vec::new();
        let mut margins = Vec::new();
        for (index, first_entry) in grid.first_entries(header).into_iter().enumerate() {
            if first_entry.is_none() || header::is_index(&grid, header, index) {
                continue;
            }
            let entries = || grid.entries(header, index);
            if grid.cell(header, index).is_empty() && 4 * entries().count() < grid.len() - header {
                margins.push(index);
            } else if header::holds_numbers(&grid, header, index) || entries().take(20).any(number::is_unlimited) {
                numbers.push(index);
            } else {
                texts.push(index);
            }
        }
        Some(Self {
            file: file.to_owned(),
            sheet: sheet.map(str::to_owned),
            label: grid.file.clone(),
            name: sheet.or(naming::stem(file)).unwrap_or(file).to_owned(),
            grid,
            header,
            texts,
            numbers,
            margins,
            dates: Vec::new(),
            links: Vec::new(),
            referred_to: Vec::new(),
        })
    }

    /// The columns of figures, and then those of names.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.numbers.iter().chain(&self.texts).copied()
    }

    pub fn heading(&self, index: usize) -> &str {
        self.grid.name(self.header, index)
    }

    /// The cells of a column that aren't blank.
    pub fn entries(&self, index: usize) -> impl Iterator<Item = &str> {
        self.grid.entries(self.header, index)
    }

    /// Whether a column is headed as a status is, and holds something else.
    pub fn has_other_statuses(&self) -> bool {
        for (index, heading) in self.grid.filled(self.header) {
            if let Some((column, _)) = header::recognise(&ARCS, heading)
                && column.first_format > 2
                && flags::first_misfit(&self.grid, self.header, index, column).is_some()
            {
                return true;
            }
        }
        false
    }

    /// Whether a column that isn't read gets a warning, as it may say which rows count.
    pub fn may_choose_rows(&self, index: usize) -> bool {
        flags::sign_of_choice(self.heading(index), self.entries(index)).is_some()
    }

    /// What a source block calls a column: its header where that is its alone, or else its letter.
    pub fn reference(&self, index: usize) -> String {
        let columns_headed = |text: &str| {
            let headings = self.grid.filled(self.header);
            headings.filter(|(_, heading)| same_name(heading, text)).count()
        };
        let heading = self.heading(index);
        if columns_headed(heading) == 1 && !heading.contains('*') {
            return heading.to_owned();
        }
        let letters = column_letters(index as u32);
        // A header wins over a letter, but a span is always of letters.
        if columns_headed(&letters) > 0 {
            format!("{letters}:{letters}")
        } else {
            letters
        }
    }

    /// The different names in a column, apart from words for a total.
    pub fn names_in(&self, index: usize) -> NameIndex {
        let names = NameIndex::of(self.entries(index));
        NameIndex::of(names.iter().filter(|name| !is_total(name)))
    }

    /// The grid's rows below the header.
    pub fn body(&self) -> std::ops::Range<usize> {
        self.header + 1..self.grid.len()
    }

    /// A cell's number under either decimal mark, which is good enough to tell its sign.
    pub fn number(&self, row: usize, index: usize) -> Option<f64> {
        let text = self.grid.cell(row, index);
        number::ratio(text, Mark::Point).or_else(|| number::ratio(text, Mark::Comma))
    }

    /// The table's name and the first few cells above its header, as one text.
    pub fn title(&self) -> String {
        let above = (0..self.header).flat_map(|row| self.grid.filled(row));
        let mut parts = vec![self.name.as_str()];
        parts.extend(above.map(|(_, cell)| cell).take(5));
        parts.join(", ")
    }

    /// The column that the reader would take for one such as `city`, whose header says nothing about the table.
    pub fn incidental(&self, name: &str) -> Option<usize> {
        TablePart::new(&CUSTOMERS, Rc::clone(&self.grid), self.header, Provenance::default()).position(name)
    }

    /// The table that the reader would take it for by its name, without a source block.
    pub fn own_table(&self) -> Option<&'static Schema> {
        let is_signed = |name: &TableName| {
            let part = self.as_part(name.schema);
            name.schema
                .signature
                .iter()
                .all(|list| list.split(' ').any(|column| part.has(column)))
        };
        let name = TableName::if_signed(&self.name)
            .filter(is_signed)
            .or_else(|| TableName::of(&self.name))?;
        name.is_sure().then_some(name.schema)
    }

    pub fn is_named_for(&self, schema: &Schema) -> bool {
        self.own_table().is_some_and(|own| own.name == schema.name)
    }

    /// The part that the reader would make of it for this table, by its header alone. Its incidental columns say nothing here.
    pub fn as_part(&self, schema: &Schema) -> TablePart {
        let mut part = TablePart::new(schema, Rc::clone(&self.grid), self.header, Provenance::default());
        for column in &mut part.columns {
            column.take_if(|column| column.is_incidental);
        }
        part
    }
}

/// Each table of a folder, and the files and sheets that hold none.
pub fn survey(folder: &mut CaseFolder, findings: &mut Findings) -> (Vec<Surveyed>, Vec<LeftUnread>) {
    let mut tables = Vec::new();
    let mut unread = Vec::new();
    for file in &folder.files.clone() {
        let Some(stem) = naming::stem(file) else { continue };
        if naming::is_settings_file(file) {
            continue;
        }
        let Some(kind) = folder.load(file, Some(&ARCS), findings) else {
            unread.push(LeftUnread::new(file, "it can't be read"));
            continue;
        };
        // A text file counts as one sheet without a name.
        let sheets: Vec<Option<String>> = match kind {
            FileKind::Workbook(all) => folder.filled_sheets(file, all).into_iter().map(Some).collect(),
            FileKind::Text => vec![None],
        };
        for sheet in sheets.iter().map(Option::as_deref) {
            let stated_sheet = if sheets.len() > 1 { sheet } else { None };
            if sheet.is_some_and(naming::is_settings_sheet) || names_what_ifs(stated_sheet.unwrap_or(stem)) {
                continue;
            }
            let label = stated_sheet.map_or(file.clone(), |sheet| sheet_label(file, sheet));
            let Some(grid) = folder.grid(file, sheet, &label, findings) else {
                unread.push(LeftUnread::new(&label, "it can't be read"));
                continue;
            };
            match Surveyed::new(file, stated_sheet, grid) {
                Some(table) => tables.push(table),
                None => unread.push(LeftUnread::new(&label, "it has no rows under a header")),
            }
        }
    }
    (tables, unread)
}
