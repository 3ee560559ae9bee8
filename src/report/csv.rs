//! CSV at full precision: a header, rows, and nothing else.

use anyhow::Result;

use super::row_sheet::row_sheet;
use super::text;
use crate::case::defused;
use crate::results::{Cell, Document, Sheet, Table};
use crate::text::exact;

pub fn table(table: &Table) -> Result<String> {
    sheet_csv(&row_sheet(table))
}

pub fn document(document: &Document) -> Result<String> {
    document
        .main_sheet()
        .map_or_else(|| sheet_csv(&document.fact_sheet()), sheet_csv)
}

pub fn sheet_csv(sheet: &Sheet) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(&sheet.columns)?;
    for row in &sheet.rows {
        writer.write_record(sheet.columns.iter().zip(row).map(field))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

fn field((column, cell): (&&str, &Cell)) -> String {
    match cell {
        Cell::Text(message) if *column == "message" => defused(&text::one_line(message)).into_owned(),
        Cell::Blank => String::new(),
        Cell::Text(text) => defused(text).into_owned(),
        Cell::Names(names) => defused(&names.join("|")).into_owned(),
        Cell::Count(count) => count.to_string(),
        Cell::Amount(value) | Cell::Fraction(value) => exact(*value),
    }
}
