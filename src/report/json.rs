//! JSON at full precision. docs/table.schema.json describes the Pareto table's.

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::record;
use crate::results::{Cell, Document, PeriodFigures, Row, Sheet, Table};

/// Rises when a key is removed or changes its meaning, but not when one is added.
const FORMAT: u32 = 1;

pub fn table(table: &Table) -> Result<String> {
    let results = record::sheet(table);
    let line = |(row, cells): (&Row, &Vec<Cell>)| {
        let mut line = object(&results.columns, cells);
        line["design"] = objects(&row.design_sheet());
        if !table.summary.periods.is_empty() {
            line["road_map"] = objects(&PeriodFigures::sheet(&row.periods));
        }
        line
    };
    let rows: Vec<Value> = table.rows.iter().zip(&results.rows).map(line).collect();
    let mut top = json!({ "format": FORMAT, "case": table.summary.name, "notes": table.notes, "warnings": table.warnings(), "rows": rows });
    if !table.topic.columns.is_empty() {
        top["always_open"] = json!(table.always_open());
    }
    table.sheets.iter().for_each(|sheet| top[sheet.key] = objects(sheet));
    printed(&top)
}

pub fn document(document: &Document) -> Result<String> {
    let mut top = Map::new();
    top.insert("format".to_owned(), json!(FORMAT));
    top.extend(document.facts.iter().map(|(key, cell)| (key.to_string(), value(cell))));
    for sheet in &document.sheets {
        top.insert(sheet.key.to_owned(), objects(sheet));
    }
    top.insert("notes".to_owned(), json!(document.notes));
    top.insert("warnings".to_owned(), json!(document.warnings));
    printed(&Value::Object(top))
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

fn printed(value: &Value) -> Result<String> {
    Ok(serde_json::to_string_pretty(value)? + "\n")
}
