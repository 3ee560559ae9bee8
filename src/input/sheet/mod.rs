//! The reading layer: a file as someone saved it → cells, columns and numbers.

pub mod dates;
mod decode;
mod delimited;
pub mod flags;
mod grid;
pub mod header;
mod header_checks;
pub mod matrix;
pub mod number;
mod part;
mod spaced;
mod table;
pub mod units;
mod unread;
pub mod value;
pub mod wide;
mod workbook;

pub use decode::{decode, read_bytes};
pub use grid::{CellKind, Grid};
pub use part::{Blocks, Constant, Provenance, TablePart, toml_text};
pub use table::{Heading, InputTable, Slot};
pub use unread::{Namesakes, warn_of_choice, warn_of_mixed_units};
pub use workbook::{Workbook, is_workbook};

use super::findings::Findings;

/// The cells of a text file. `is_header` recognises a column's name.
pub fn text_grid(file: &str, bytes: &[u8], is_header: &dyn Fn(&str) -> bool, findings: &mut Findings) -> Option<Grid> {
    let text = decode(file, bytes, findings)?;
    delimited::parse(file, &text, is_header, findings)
}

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
        return text_grid(file, bytes, is_header, findings);
    }
    let mut workbook = Workbook::open(file, bytes.to_vec(), findings)?;
    let sheets = workbook.sheets();
    if let Some(sheet) = sheets.iter().find(|sheet| is_sheet(sheet)) {
        return workbook.grid(sheet, file, findings);
    }
    let mut filled = None;
    for sheet in &sheets {
        let grid = workbook.grid(sheet, file, findings)?;
        if grid.is_empty() {
            continue;
        }
        if filled.is_some() {
            return findings.refuse((file, 0), "has several sheets; name the right one after the table");
        }
        filled = Some(grid);
    }
    Some(filled.unwrap_or_else(|| Grid::new(file, None)))
}
