//! The files of a case → one .xlsx workbook with a sheet for each.

use anyhow::Result;
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet};

use crate::case::{InputColumn, undefused};
use crate::input::schema::{HISTORY, Schema, TABLES, WHAT_IFS};

fn fill_table(sheet: &mut Worksheet, schema: &Schema, text: &str) -> Result<()> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let mut is_numeric = Vec::new();
    for (column, name) in (0..).zip(reader.headers()?) {
        sheet.write_string_with_format(0, column, name, &Format::new().set_bold())?;
        is_numeric.push(schema.column(name).is_some_and(InputColumn::is_numeric));
    }
    for (row, record) in (1..).zip(reader.records()) {
        for ((column, cell), &is_numeric) in (0..).zip(&record?).zip(&is_numeric) {
            if is_numeric
                && let Ok(number) = cell.parse::<f64>()
                && number.is_finite()
            {
                sheet.write_number(row, column, number)?;
                continue;
            }
            // A sheet's text is never taken for a formula, so a name needs its apostrophe only to keep another.
            let name = undefused(cell);
            sheet.write_string(row, column, if name.starts_with('\'') { cell } else { name })?;
        }
    }
    sheet.set_freeze_panes(1, 0)?;
    Ok(())
}

pub fn bytes(files: &[(String, String)]) -> Result<Vec<u8>> {
    let mut workbook = Workbook::new();
    // A fixed date makes the same case give the same bytes.
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
    for (file, text) in files {
        let sheet = workbook.add_worksheet();
        let mut schemas = TABLES.into_iter().chain([&WHAT_IFS]);
        if let Some(schema) = schemas.find(|schema| schema.file_name() == *file) {
            // Excel keeps the name History for itself.
            let name = if schema.is(&HISTORY) {
                "shipment history"
            } else {
                schema.name
            };
            fill_table(sheet.set_name(name)?, schema, text)?;
        } else {
            sheet.set_name("settings")?;
            for (row, line) in (0..).zip(text.lines()) {
                sheet.write_string(row, 0, line)?;
            }
        }
        sheet.autofit();
    }
    Ok(workbook.save_to_buffer()?)
}
