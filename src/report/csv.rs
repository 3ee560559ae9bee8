//! CSV at full precision: a header, rows, and nothing else.

use anyhow::Result;

use super::{record, text};
use crate::case::defused;
use crate::results::{Cell, Document, Sheet, Table};
use crate::text::exact;

pub fn table(table: &Table) -> Result<String> {
    let rows = table.rows.iter().map(|row| {
        let message = row.message.as_deref().map(text::one_line);
        let cell = |(key, cell)| if key == "message" { message.clone().map_or(Cell::Blank, Cell::Text) } else { cell };
        Vec::from_iter(record::COLUMNS.into_iter().zip(record::cells(row, &table.summary)).map(cell))
    });
    write(&record::COLUMNS, rows)
}

pub fn document(document: &Document) -> Result<String> {
    if document.facts.is_empty() {
        return document.sheets.first().map_or(Ok(String::new()), sheet_csv);
    }
    let (keys, cells): (Vec<_>, Vec<_>) = document.facts.iter().cloned().unzip();
    write(&keys, [cells])
}

pub fn sheet_csv(sheet: &Sheet) -> Result<String> {
    write(&sheet.columns, &sheet.rows)
}

fn write(columns: &[&str], rows: impl IntoIterator<Item = impl AsRef<[Cell]>>) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(columns)?;
    for row in rows {
        writer.write_record(row.as_ref().iter().map(field))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

fn field(cell: &Cell) -> String {
    match cell {
        Cell::Blank => String::new(),
        Cell::Text(text) => defused(text).into_owned(),
        Cell::Names(names) => defused(&names.join("|")).into_owned(),
        Cell::Count(count) => count.to_string(),
        Cell::Amount(value) | Cell::Fraction(value) => exact(*value),
    }
}
