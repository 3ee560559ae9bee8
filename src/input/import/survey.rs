//! What each file and sheet of a folder looks like: its header, and which columns hold names and which numbers.

use std::rc::Rc;

use crate::case::{NameIndex, same_name};
use crate::input::files::naming::TableName;
use crate::input::files::{CaseFolder, names_what_ifs, naming, sheet_label};
use crate::input::findings::Findings;
use crate::input::location::column_letters;
use crate::input::schema::{ARCS, Schema, TABLES};
use crate::input::sheet::number;
use crate::input::sheet::number::Mark;
use crate::input::sheet::{Grid, Provenance, TablePart, flags, header};
use crate::input::vocabulary::is_total;

/// One file or sheet.
pub struct Surveyed {
    pub file: String,
    /// None where the file has only one.
    pub sheet: Option<String>,
    pub label: String,
    /// The sheet's name, or else the file's.
    pub name: String,
    pub grid: Rc<Grid>,
    pub header: usize,
    /// The columns of names. One that only numbers the rows is in neither list.
    pub texts: Vec<usize>,
    pub numbers: Vec<usize>,
    /// Notes beside the table: they have no header, and most rows have none.
    pub margins: Vec<usize>,
}

/// The first row without numbers that names the most columns of some table, or else the first that is no title.
fn header_of(grid: &Grid) -> Option<usize> {
    let found = TABLES.iter().filter_map(|schema| header::find(grid, schema));
    let is_header =
        |&(row, named): &(usize, usize)| named > 1 && !grid.filled(row).any(|(_, cell)| number::looks_numeric(cell));
    let first_full = header::first_full_row(grid)?;
    let is_above_numbers = |&(row, _): &(usize, usize)| {
        row <= first_full || !grid.filled(first_full).any(|(_, it)| number::looks_numeric(it))
    };
    Some(
        found
            .filter(is_header)
            .filter(is_above_numbers)
            .max_by_key(|&(row, named)| (named, usize::MAX - row))
            .map_or(first_full, |it| it.0),
    )
}

impl Surveyed {
    /// Whether a column is headed as a status is, and holds something else.
    pub fn has_other_statuses(&self) -> bool {
        let holds_other_words = |(at, text): (usize, &str)| {
            let status = header::recognise(&ARCS, text).filter(|(column, _)| column.first_format > 2);
            status.is_some_and(|(column, _)| flags::first_misfit(&self.grid, self.header, at, column).is_some())
        };
        self.grid.filled(self.header).any(holds_other_words)
    }

    /// Whether a column that isn't read gets a warning, as it may say which rows count.
    pub fn may_choose_rows(&self, at: usize) -> bool {
        flags::sign_of_choice(self.heading(at), self.grid.entries(self.header, at)).is_some()
    }

    fn new(file: &str, sheet: Option<String>, grid: Rc<Grid>) -> Option<Self> {
        let header = header_of(&grid).filter(|&header| header + 1 < grid.len())?;
        let entries = grid.first_entries(header);
        let used = (0..entries.len()).filter(|&at| entries[at].is_some() && !header::is_index(&grid, header, at));
        let is_figure = |&at: &usize| {
            header::holds_numbers(&grid, header, at) || grid.entries(header, at).take(20).any(number::is_unlimited)
        };
        let is_margin = |&at: &usize| {
            grid.cell(header, at).is_empty() && 4 * grid.entries(header, at).count() < grid.len() - header
        };
        let (margins, used): (_, Vec<usize>) = used.partition(is_margin);
        let (numbers, texts) = used.into_iter().partition(is_figure);
        let name = sheet
            .clone()
            .unwrap_or_else(|| naming::stem(file).unwrap_or(file).to_owned());
        Some(Self {
            file: file.to_owned(),
            sheet,
            label: grid.file.clone(),
            name,
            grid,
            header,
            texts,
            numbers,
            margins,
        })
    }

    pub fn heading(&self, at: usize) -> &str {
        self.grid.name(self.header, at)
    }

    /// What a source block calls a column: its header where that is its alone, or else its letter.
    pub fn reference(&self, at: usize) -> String {
        let text = self.heading(at);
        let twins = self
            .grid
            .filled(self.header)
            .filter(|(_, other)| same_name(other, text))
            .count();
        let letters = column_letters(at as u32);
        match self
            .grid
            .filled(self.header)
            .any(|(_, other)| same_name(other, &letters))
        {
            _ if twins == 1 && !text.contains('*') => text.to_owned(),
            // A header wins over a letter, but a span is always of letters.
            true => format!("{letters}:{letters}"),
            false => letters,
        }
    }

    pub fn names_in(&self, at: usize) -> NameIndex {
        NameIndex::of(
            NameIndex::of(self.grid.entries(self.header, at))
                .iter()
                .filter(|name| !is_total(name)),
        )
    }

    pub fn body(&self) -> std::ops::Range<usize> {
        self.header + 1..self.grid.len()
    }

    /// Enough for a sign, whatever the decimal mark.
    pub fn number(&self, row: usize, at: usize) -> Option<f64> {
        let text = self.grid.cell(row, at);
        number::ratio(text, Mark::Point).or_else(|| number::ratio(text, Mark::Comma))
    }

    /// Its name and its titles.
    pub fn title(&self) -> String {
        let above = (0..self.header)
            .flat_map(|row| self.grid.filled(row))
            .map(|(_, cell)| cell);
        Vec::from_iter([self.name.as_str()].into_iter().chain(above.take(5))).join(", ")
    }

    /// The table that its name gives it, without a source block.
    pub fn own_table(&self) -> Option<&'static Schema> {
        TableName::of(&self.name)
            .filter(TableName::is_sure)
            .map(|name| name.schema)
    }

    /// As the reader would take its header.
    pub fn as_part(&self, schema: &Schema) -> TablePart {
        TablePart::new(schema, Rc::clone(&self.grid), self.header, Provenance::default())
    }
}

/// Each table of a folder, and the labels of what holds none.
pub fn survey(folder: &mut CaseFolder, findings: &mut Findings) -> (Vec<Surveyed>, Vec<(String, &'static str)>) {
    let mut tables = Vec::new();
    let mut others = Vec::new();
    for file in folder
        .files
        .clone()
        .iter()
        .filter(|file| naming::stem(file).is_some() && !naming::is_settings_file(file))
    {
        let Some(sheets) = folder.load(file, Some(&ARCS), findings) else {
            others.push((file.clone(), "it can't be read"));
            continue;
        };
        let sheets: Vec<Option<String>> = sheets.map_or(vec![None], |all| {
            folder.filled_sheets(file, all).into_iter().map(Some).collect()
        });
        for sheet in sheets
            .iter()
            .filter(|sheet| !sheet.as_deref().is_some_and(naming::is_settings_sheet))
        {
            let named = sheet.clone().filter(|_| sheets.len() > 1);
            if named.as_deref().or(naming::stem(file)).is_some_and(names_what_ifs) {
                continue;
            }
            let label = named.as_ref().map_or(file.clone(), |sheet| sheet_label(file, sheet));
            match folder
                .grid(file, sheet.as_deref(), &label, findings)
                .map(|grid| Surveyed::new(file, named, grid))
            {
                Some(Some(table)) => tables.push(table),
                Some(None) => others.push((label, "it has no rows under a header")),
                None => others.push((label, "it can't be read")),
            }
        }
    }
    (tables, others)
}
