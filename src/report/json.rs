//! JSON at full precision. docs/table.schema.json describes the Pareto table's.

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::row_sheet::row_sheet;
use crate::results::{Cell, Document, PeriodFigures, Sheet, Table};

/// The version of the format. It rises when a key is removed or changes its meaning, but not when one is added.
const FORMAT: u32 = 1;

pub fn table(table: &Table) -> Result<String> {
    let results = row_sheet(table);
    let mut rows = Vec::with_capacity(table.rows.len());
    for (row, cells) in table.rows.iter().zip(&results.rows) {
        let mut line = object(&results.columns, cells);
        line["design"] = objects(&row.design_sheet());
        if !table.summary.periods.is_empty() {
            line["road_map"] = objects(&PeriodFigures::sheet(&row.periods));
        }
        if let Some(policy) = &row.policy {
            line["policy"] = objects(&policy.sheet());
        }
        rows.push(line);
    }

    let mut top = json!({
        "format": FORMAT,
        "case": table.summary.name,
        "notes": table.notes,
        "warnings": table.warnings(),
        "rows": rows,
    });
    if !table.topic.columns.is_empty() {
        top["always_open"] = json!(table.always_open());
    }
    for sheet in &table.sheets {
        top[sheet.key] = objects(sheet);
    }
    pretty_text(&top)
}

pub fn document(document: &Document) -> Result<String> {
    let mut top = Map::new();
    top.insert("format".to_owned(), json!(FORMAT));
    for (key, cell) in &document.facts {
        top.insert(key.to_string(), value(cell));
    }
    for sheet in &document.sheets {
        top.insert(sheet.key.to_owned(), objects(sheet));
    }
    top.insert("notes".to_owned(), json!(document.notes));
    top.insert("warnings".to_owned(), json!(document.warnings));
    pretty_text(&Value::Object(top))
}

fn objects(sheet: &Sheet) -> Value {
    sheet.rows.iter().map(|row| object(&sheet.columns, row)).collect()
}

fn object(keys: &[&str], cells: &[Cell]) -> Value {
    keys.iter().zip(cells).map(|(key, cell)| (*key, value(cell))).collect()
}

fn value(cell: &Cell) -> Value {
    match cell {
        Cell::Blank => Value::Null,
        Cell::Text(text) => json!(text),
        Cell::Names(names) => json!(names),
        Cell::Count(count) => json!(count),
        // Adding zero turns −0 into 0.
        Cell::Amount(number) | Cell::Fraction(number) => json!(number + 0.0),
    }
}

fn pretty_text(value: &Value) -> Result<String> {
    Ok(serde_json::to_string_pretty(value)? + "\n")
}
