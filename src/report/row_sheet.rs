//! The rows of a table as scripts get them, in CSV, JSON and a workbook.

use crate::results::{Sheet, Table, columns};

pub fn row_sheet(table: &Table) -> Sheet {
    let columns = columns::for_scripts(table.topic.columns);
    let mut lines = Vec::new();
    for row in &table.rows {
        let cells = columns.iter().map(|column| (column.cell)(row, &table.summary));
        lines.push(cells.collect());
    }
    Sheet {
        columns: columns.iter().map(|column| column.name).collect(),
        ..Sheet::new("results", "Results", "", lines)
    }
}
