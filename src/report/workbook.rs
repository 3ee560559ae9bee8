//! One .xlsx workbook: the results, and then each table of the plans, with all rows' plans on one sheet.

use std::io::ErrorKind;
use std::iter;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::Result;
use indexmap::IndexSet;
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet};

use super::row_sheet::row_sheet;
use crate::errors::file_error;
use crate::results::{Cell, Document, PLAN_TABLES, PlanTable, Sheet, Table};
use crate::text::exact;

/// The most lines that Excel holds under a header.
const MOST_LINES: u32 = (1 << 20) - 1;
/// The most UTF-16 units that Excel holds in a cell.
const LONGEST_TEXT: usize = 32_767;
/// The limits on a column's width, in letters.
const NARROWEST_COLUMN: usize = 12;
const WIDEST_COLUMN: usize = 50;
/// A column's width is judged by so many of its first cells.
const MEASURED_LINES: usize = 200;

/// A line of cells, or the reason that its plan can't be read.
type Line = Result<Vec<Cell>>;

pub fn document(document: &Document) -> Result<Vec<u8>> {
    write_book(|book| {
        book.add_document(document, &[])?;
        book.add_notes(&document.notes, &document.warnings)
    })
}

pub fn table(table: &Table) -> Result<Vec<u8>> {
    write_book(|book| book.add_table(table))
}

/// The sheets pass through temporary files, and rust_xlsxwriter panics if it can't make or write one.
fn write_book(fill: impl FnOnce(&mut Book) -> Result<()>) -> Result<Vec<u8>> {
    let write = || {
        let mut book = Book::new()?;
        fill(&mut book)?;
        Ok(book.workbook.save_to_buffer()?)
    };
    catch_unwind(AssertUnwindSafe(write)).unwrap_or_else(|_| Err(no_room()))
}

fn no_room() -> anyhow::Error {
    let cause = "the workbook's temporary files can't be written here; make room, or set TMPDIR to another folder";
    file_error(ErrorKind::Other, &std::env::temp_dir(), cause).into()
}

/// A workbook that is written a line at a time, as plans can have millions of lines.
struct Book {
    workbook: Workbook,
}

impl Book {
    fn new() -> Result<Self> {
        let mut workbook = Workbook::new();
        // A fixed date makes the same results give the same bytes.
        let date = ExcelDateTime::from_ymd(2000, 1, 1)?;
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&date));
        Ok(Self { workbook })
    }

    fn add_table(&mut self, table: &Table) -> Result<()> {
        let mut has_plans = false;
        for row in &table.rows {
            has_plans |= table.plans.table(&row.id, "design")?.is_some();
        }
        if let Some(document) = &table.document {
            let names_of_plans: &[&str] = if has_plans { &PLAN_TABLES } else { &[] };
            self.add_document(document, names_of_plans)?;
        } else {
            self.add_sheet("results", &row_sheet(table))?;
            for sheet in &table.sheets {
                self.add_sheet(sheet.key, sheet)?;
            }
        }
        for name in PLAN_TABLES {
            self.add_plan_table(table, name)?;
        }
        self.add_notes(&table.notes(), &table.warnings())
    }

    /// The sheet `results` holds what CSV does. A further sheet is left out if it is empty, or has a reserved name.
    fn add_document(&mut self, document: &Document, reserved_names: &[&str]) -> Result<()> {
        let mut further_sheets = document.sheets.as_slice();
        let mut name_for_facts = "results";
        if let Some(main_sheet) = document.main_sheet() {
            self.add_sheet("results", main_sheet)?;
            further_sheets = &further_sheets[1..];
            name_for_facts = "summary";
        }
        if !document.facts.is_empty() {
            self.add_sheet(name_for_facts, &document.fact_sheet())?;
        }
        for sheet in further_sheets {
            if !sheet.rows.is_empty() && !reserved_names.contains(&sheet.key) {
                self.add_sheet(sheet.key, sheet)?;
            }
        }
        Ok(())
    }

    /// Puts one table of every row's plan on one sheet. The sheet has the columns of all of them, since a folder that
    /// several releases have worked in may have plans with different columns.
    fn add_plan_table(&mut self, table: &Table, name: &'static str) -> Result<()> {
        let rows_with_plans = table.rows.iter().filter(|row| row.figures.is_some());
        let ids: Vec<&str> = rows_with_plans.map(|row| row.id.as_str()).collect();
        let mut columns = IndexSet::from(["id".to_owned()]);
        let mut has_lines = false;
        for id in &ids {
            if let Some(plan) = table.plans.table(id, name)? {
                columns.extend(plan.columns().into_iter().map(str::to_owned));
                has_lines |= plan.rows().next().is_some();
            }
        }
        // A design that opens nothing is still an answer, so it gets its sheet.
        let is_kept_design = name == "design" && columns.len() > 1;
        if !has_lines && !is_kept_design {
            return Ok(());
        }

        // The plans are read again, one at a time, so that only one is in memory.
        let lines_of = |id: &&str| -> Box<dyn Iterator<Item = Line>> {
            match table.plans.table(id, name) {
                Ok(Some(plan)) => Box::new(plan_lines(id, &plan, &columns)),
                Ok(None) => Box::new(iter::empty()),
                Err(error) => Box::new(iter::once(Err(error))),
            }
        };
        let headings: Vec<&str> = columns.iter().map(String::as_str).collect();
        self.add_lines(name, &headings, ids.iter().flat_map(lines_of))
    }

    fn add_notes(&mut self, notes: &[String], warnings: &[String]) -> Result<()> {
        let mut lines = Vec::new();
        for (kind, texts) in [("warning", warnings), ("note", notes)] {
            for text in texts {
                lines.push(vec![Cell::text(Some(kind)), Cell::Text(text.clone())]);
            }
        }
        self.add_lines("notes", &["kind", "text"], lines.into_iter().map(Ok))
    }

    fn add_sheet(&mut self, name: &str, sheet: &Sheet) -> Result<()> {
        self.add_lines(name, &sheet.columns, sheet.rows.iter().cloned().map(Ok))
    }

    /// Adds a worksheet. Lines beyond Excel's limit go on in further ones, with names such as `flows (2)`.
    fn add_lines(&mut self, name: &str, headings: &[&str], mut lines: impl Iterator<Item = Line>) -> Result<()> {
        let first_lines: Vec<Vec<Cell>> = lines.by_ref().take(MEASURED_LINES).collect::<Result<_>>()?;
        let widths = column_widths(headings, &first_lines);
        let mut lines = first_lines.into_iter().map(Ok).chain(lines).peekable();
        for part in 1.. {
            let sheet = self
                .workbook
                .add_worksheet_with_constant_memory()
                .map_err(|_| no_room())?;
            let sheet_name = if part == 1 {
                name.to_owned()
            } else {
                format!("{name} ({part})")
            };
            sheet.set_name(sheet_name)?;
            write_header(sheet, headings, &widths)?;
            for (line, cells) in (1..=MOST_LINES).zip(&mut lines) {
                for (column, cell) in (0..).zip(&cells?) {
                    write_cell(sheet, line, column, cell)?;
                }
            }
            if lines.peek().is_none() {
                break;
            }
        }
        Ok(())
    }
}

/// A plan's lines under the columns of all plans, of which the first is the id.
fn plan_lines(id: &str, plan: &PlanTable, columns: &IndexSet<String>) -> impl Iterator<Item = Line> + use<> {
    let index_of = |name: &str| columns.get_index_of(name).unwrap_or(0);
    let indexes: Vec<usize> = plan.columns().into_iter().map(index_of).collect();
    let id = id.to_owned();
    let column_count = columns.len();
    plan.rows().map(move |plan_cells| {
        let mut cells = vec![Cell::Blank; column_count];
        for (&index, cell) in indexes.iter().zip(plan_cells?) {
            cells[index] = cell;
        }
        cells[0] = Cell::Text(id.clone());
        Ok(cells)
    })
}

fn column_widths(headings: &[&str], lines: &[Vec<Cell>]) -> Vec<usize> {
    let mut widths = Vec::new();
    for (index, heading) in headings.iter().enumerate() {
        let cells = lines.iter().filter_map(|line| line.get(index));
        let widest_cell = cells.map(letter_count).max().unwrap_or(0);
        let width = widest_cell.max(heading.len()) + 2;
        widths.push(width.clamp(NARROWEST_COLUMN, WIDEST_COLUMN));
    }
    widths
}

/// A number counts as no letters, because Excel rounds it to fit its column.
fn letter_count(cell: &Cell) -> usize {
    match cell {
        Cell::Text(text) => text.chars().count(),
        Cell::Names(names) => names.iter().map(|name| name.chars().count() + 1).sum(),
        _ => 0,
    }
}

fn write_header(sheet: &mut Worksheet, headings: &[&str], widths: &[usize]) -> Result<()> {
    sheet.set_freeze_panes(1, 0)?;
    let bold = Format::new().set_bold();
    for (column, (&heading, &width)) in (0..).zip(headings.iter().zip(widths)) {
        sheet.set_column_width(column, width as f64)?;
        sheet.write_string_with_format(0, column, heading, &bold)?;
    }
    Ok(())
}

fn write_cell(sheet: &mut Worksheet, line: u32, column: u16, cell: &Cell) -> Result<()> {
    match (cell, cell.number()) {
        (Cell::Text(text), _) => write_text(sheet, line, column, text),
        (Cell::Names(names), _) => write_text(sheet, line, column, &names.join("|")),
        (_, Some(number)) if number.is_finite() => {
            // Adding 0 turns −0 into 0.
            sheet.write_number(line, column, number + 0.0)?;
            Ok(())
        }
        // Excel has no infinity.
        (_, Some(number)) => write_text(sheet, line, column, &exact(number)),
        (_, None) => Ok(()),
    }
}

/// Text that is too long for a cell is cut short.
fn write_text(sheet: &mut Worksheet, line: u32, column: u16, text: &str) -> Result<()> {
    let mut units = 0;
    for (offset, letter) in text.char_indices() {
        units += letter.len_utf16();
        if units >= LONGEST_TEXT {
            sheet.write_string(line, column, format!("{}…", &text[..offset]))?;
            return Ok(());
        }
    }
    sheet.write_string(line, column, text)?;
    Ok(())
}
