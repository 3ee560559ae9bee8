//! One .xlsx workbook: the results, and then each table of the plans, with all rows' plans on one sheet.

use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::Result;
use indexmap::IndexSet;
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet};

use super::record;
use crate::errors::file_error;
use crate::results::{Cell, Document, PLAN_TABLES, PlanTable, Sheet, Table};
use crate::text::exact;

/// Excel's limits: the lines under a header, and the UTF-16 units in a cell.
const MOST_LINES: u32 = (1 << 20) - 1;
const LONGEST_TEXT: usize = 32_767;
/// In letters.
const WIDTHS: (usize, usize) = (12, 50);
/// A column's width is judged by so many of its cells.
const MEASURED_LINES: usize = 200;

/// It is written a line at a time, as plans can have millions.
struct Book(Workbook);

fn write_text(sheet: &mut Worksheet, (line, column): (u32, u16), text: &str) -> Result<()> {
    let mut units = 0;
    let is_beyond = |&(_, letter): &(usize, char)| {
        units += letter.len_utf16();
        units >= LONGEST_TEXT
    };
    match text.char_indices().find(is_beyond) {
        Some((end, _)) => sheet.write_string(line, column, format!("{}…", &text[..end]))?,
        None => sheet.write_string(line, column, text)?,
    };
    Ok(())
}

fn write_cell(sheet: &mut Worksheet, place: (u32, u16), cell: &Cell) -> Result<()> {
    match (cell, cell.number()) {
        (Cell::Text(text), _) => write_text(sheet, place, text),
        (Cell::Names(names), _) => write_text(sheet, place, &names.join("|")),
        (_, Some(number)) if number.is_finite() => Ok(sheet.write_number(place.0, place.1, number + 0.0).map(drop)?),
        (_, Some(number)) => write_text(sheet, place, &exact(number)),
        (_, None) => Ok(()),
    }
}

fn width(cell: &Cell) -> usize {
    match cell {
        Cell::Text(text) => text.chars().count(),
        Cell::Names(names) => names.iter().map(|name| name.chars().count() + 1).sum(),
        _ => 0,
    }
}

impl Book {
    fn new() -> Result<Self> {
        let mut workbook = Workbook::new();
        // A fixed date makes the same results give the same bytes.
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
        Ok(Self(workbook))
    }

    /// Lines beyond Excel's limit go on in `flows (2)`, and so on.
    fn add(
        &mut self,
        name: &str,
        columns: &[impl AsRef<str>],
        mut lines: impl Iterator<Item = Result<Vec<Cell>>>,
    ) -> Result<()> {
        let first: Vec<Vec<Cell>> = lines.by_ref().take(MEASURED_LINES).collect::<Result<_>>()?;
        let widest = |at: usize| {
            first
                .iter()
                .filter_map(|line| line.get(at))
                .map(width)
                .max()
                .unwrap_or(0)
        };
        let widths = Vec::from_iter(
            columns
                .iter()
                .enumerate()
                .map(|(at, name)| widest(at).max(name.as_ref().len()) + 2),
        );
        let mut lines = first.into_iter().map(Ok).chain(lines).peekable();
        for part in 1.. {
            let sheet = self.0.add_worksheet_with_constant_memory().map_err(|_| no_room())?;
            sheet
                .set_name(if part == 1 {
                    name.to_owned()
                } else {
                    format!("{name} ({part})")
                })?
                .set_freeze_panes(1, 0)?;
            for ((at, column), width) in (0..).zip(columns).zip(&widths) {
                sheet.set_column_width(at, (*width).clamp(WIDTHS.0, WIDTHS.1) as f64)?;
                sheet.write_string_with_format(0, at, column.as_ref(), &Format::new().set_bold())?;
            }
            for (line, cells) in (1..=MOST_LINES).zip(&mut lines) {
                (0..)
                    .zip(&cells?)
                    .try_for_each(|(at, cell)| write_cell(sheet, (line, at), cell))?;
            }
            if lines.peek().is_none() {
                break;
            }
        }
        Ok(())
    }

    fn add_sheet(&mut self, name: &str, sheet: &Sheet) -> Result<()> {
        self.add(name, &sheet.columns, sheet.rows.iter().cloned().map(Ok))
    }

    /// `results` holds what CSV does. The plans take the names of their files.
    fn add_document(&mut self, document: &Document, has_plans: bool) -> Result<()> {
        let main = document.main_sheet();
        main.iter().try_for_each(|sheet| self.add_sheet("results", sheet))?;
        if !document.facts.is_empty() {
            self.add_sheet(
                if main.is_some() { "summary" } else { "results" },
                &document.fact_sheet(),
            )?;
        }
        let others = document.sheets.iter().skip(main.iter().count());
        let mut others = others.filter(|it| !(it.rows.is_empty() || has_plans && PLAN_TABLES.contains(&it.key)));
        others.try_for_each(|sheet| self.add_sheet(sheet.key, sheet))
    }

    fn add_notes(&mut self, notes: &[String], warnings: &[String]) -> Result<()> {
        let line = |kind, text: &String| Ok(vec![Cell::text(Some(kind)), Cell::Text(text.clone())]);
        let lines = warnings
            .iter()
            .map(|it| line("warning", it))
            .chain(notes.iter().map(|it| line("note", it)));
        self.add("notes", &["kind", "text"], lines)
    }

    /// A folder that several releases have worked in may have plans with different columns.
    fn add_plan_table(&mut self, table: &Table, name: &'static str) -> Result<()> {
        let ids = Vec::from_iter(
            table
                .rows
                .iter()
                .filter(|row| row.figures.is_some())
                .map(|row| row.id.as_str()),
        );
        let mut columns = IndexSet::from(["id".to_owned()]);
        let mut has_lines = false;
        for plan in ids.iter().filter_map(|id| table.plans.table(id, name).transpose()) {
            let plan = plan?;
            columns.extend(plan.columns().into_iter().map(str::to_owned));
            has_lines |= plan.rows().next().is_some();
        }
        if !has_lines && (name != "design" || columns.len() == 1) {
            return Ok(());
        }
        let lines = ids
            .iter()
            .flat_map(|id| -> Box<dyn Iterator<Item = Result<Vec<Cell>>>> {
                match table.plans.table(id, name) {
                    Ok(plan) => Box::new(plan.map(|plan| plan_lines(id, &plan, &columns)).into_iter().flatten()),
                    Err(error) => Box::new([Err(error)].into_iter()),
                }
            });
        self.add(name, &Vec::from_iter(&columns), lines)
    }
}

/// A plan's lines under the columns of all plans, of which the first is the id.
fn plan_lines(
    id: &str,
    plan: &PlanTable,
    columns: &IndexSet<String>,
) -> impl Iterator<Item = Result<Vec<Cell>>> + use<> {
    let places = Vec::from_iter(
        plan.columns()
            .into_iter()
            .map(|name| columns.get_index_of(name).unwrap_or(0)),
    );
    let id = id.to_owned();
    let count = columns.len();
    plan.rows().map(move |own| {
        let mut cells = vec![Cell::Blank; count];
        places.iter().zip(own?).for_each(|(&at, cell)| cells[at] = cell);
        cells[0] = Cell::Text(id.clone());
        Ok(cells)
    })
}

fn no_room() -> anyhow::Error {
    let cause = "the workbook's temporary files can't be written here; make room, or set TMPDIR to another folder";
    file_error(ErrorKind::Other, &std::env::temp_dir(), cause).into()
}

/// The sheets pass through temporary files, and rust_xlsxwriter panics if it can't make or write one.
fn written(fill: impl FnOnce(&mut Book) -> Result<()>) -> Result<Vec<u8>> {
    let write = || {
        let mut book = Book::new()?;
        fill(&mut book)?;
        Ok(book.0.save_to_buffer()?)
    };
    catch_unwind(AssertUnwindSafe(write)).unwrap_or_else(|_| Err(no_room()))
}

pub fn document(document: &Document) -> Result<Vec<u8>> {
    written(|book| {
        book.add_document(document, false)?;
        book.add_notes(&document.notes, &document.warnings)
    })
}

pub fn table(table: &Table) -> Result<Vec<u8>> {
    written(|book| add_table(book, table))
}

fn add_table(book: &mut Book, table: &Table) -> Result<()> {
    let designs = table
        .rows
        .iter()
        .map(|row| table.plans.table(&row.id, "design"))
        .collect::<Result<Vec<_>>>()?;
    let has_plans = designs.iter().any(Option::is_some);
    match &table.document {
        Some(document) => book.add_document(document, has_plans)?,
        None => {
            book.add_sheet("results", &record::sheet(table))?;
            table
                .sheets
                .iter()
                .try_for_each(|sheet| book.add_sheet(sheet.key, sheet))?;
        }
    }
    PLAN_TABLES
        .into_iter()
        .try_for_each(|name| book.add_plan_table(table, name))?;
    book.add_notes(&table.notes(), &table.warnings())
}
