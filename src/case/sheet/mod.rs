//! The reading layer: a file as someone saved it → cells, columns and numbers.

mod decode;
mod delimited;
mod grid;
pub mod header;
pub mod number;
pub mod reshape;
mod table;
mod workbook;

pub use decode::{decode, read_bytes};
pub use grid::Grid;
pub use table::{InputTable, Slot};
pub use workbook::{Workbook, is_workbook};

use super::findings::Findings;

/// The one table in a file of any supported kind. `is_header` recognises a column's name, and
/// `is_sheet` the sheet to take from a workbook that has several.
pub fn read_grid(
    file: &str,
    bytes: &[u8],
    is_header: &dyn Fn(&str) -> bool,
    is_sheet: &dyn Fn(&str) -> bool,
    findings: &mut Findings,
) -> Option<Grid> {
    if !is_workbook(bytes) {
        return delimited::parse(file, &decode(file, bytes, findings)?, is_header, findings);
    }
    let mut workbook = Workbook::open(file, bytes, findings)?;
    let sheets = workbook.sheets();
    if let Some(sheet) = sheets.iter().find(|sheet| is_sheet(sheet)) {
        return workbook.grid(sheet, file, findings);
    }
    let mut filled = None;
    for sheet in &sheets {
        let grid = workbook.grid(sheet, file, findings)?;
        if !grid.is_empty() && filled.replace(grid).is_some() {
            return findings.refuse(file, 0, "has several sheets; keep one, or name the right one after the table");
        }
    }
    filled.or_else(|| Some(Grid::new(file, None)))
}
