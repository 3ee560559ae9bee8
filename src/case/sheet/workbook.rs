//! The sheets of an .xlsx workbook → grids.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, Reader, SheetType, Xlsx, XlsxError};
use zip::ZipArchive;

use super::grid::Grid;
use crate::case::findings::Findings;
use crate::case::limits::{MEGABYTE, UNPACKED_BYTES};

const ENTRY_MARK: &[u8] = b"PK\x03\x04";
/// Stands in for a formula that was saved without its result.
pub const UNCALCULATED: &str = "#UNCALCULATED!";

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ENTRY_MARK)
}

/// Unpacks every entry into nothing, because the sizes that an archive declares may be false.
fn unpacks_within_limit(bytes: &[u8]) -> Result<bool, XlsxError> {
    let (mut archive, mut left) = (ZipArchive::new(Cursor::new(bytes))?, UNPACKED_BYTES as u64);
    for index in 0..archive.len() {
        // A damaged entry is reported if the workbook needs it.
        let Ok(entry) = archive.by_index(index) else { continue };
        let (packed, mut limited) = (entry.compressed_size(), entry.take(left));
        drop(io::copy(&mut limited, &mut io::sink()));
        // Entries may overlap, so the packed bytes count too, or empty ones could take any time.
        left = limited.limit().min(left.saturating_sub(packed));
        if left == 0 {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Reports a failure of the workbook library, whether it returns one or panics.
fn guarded<T>(file: &str, findings: &mut Findings, read: impl FnOnce() -> Result<T, XlsxError>) -> Option<T> {
    let cause = match catch_unwind(AssertUnwindSafe(read)) {
        Ok(Ok(value)) => return Some(value),
        Ok(Err(error)) => error.to_string().replace(char::is_control, " "),
        Err(_) => "it is damaged".to_owned(),
    };
    findings.refuse(file, 0, format_args!("can't be read as an .xlsx workbook ({cause}); save it again"))
}

/// A cell's text, and whether it was stored as a number.
fn text_of(value: &DataRef, has_formula: bool) -> (String, bool) {
    let text = match value {
        DataRef::Int(number) => return (number.to_string(), true),
        DataRef::Float(number) => return (number.to_string(), true),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(date) if (0.0..3e6).contains(&date.as_f64()) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        DataRef::DateTime(_) => "#VALUE!".to_owned(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty if has_formula => UNCALCULATED.to_owned(),
        DataRef::Empty => String::new(),
    };
    (text, false)
}

/// Lays cells out in a grid, repeating a merged cell's value down the rows that it spans.
struct Filler {
    grid: Grid,
    row: u32,
    /// The last row of the merged cell that starts at each row and column.
    merges: HashMap<(u32, u32), u32>,
    /// By column: the last row to fill, and with what.
    spanning: Vec<(u32, String, bool)>,
}

impl Filler {
    fn pad_to(&mut self, column: usize) {
        while self.grid.pushed() < column && !self.grid.is_full() {
            match self.spanning.get(self.grid.pushed()) {
                Some((last, text, number)) if *last >= self.row => self.grid.push(text, *number),
                _ => self.grid.push("", false),
            }
        }
    }

    fn end_row(&mut self) {
        while self.spanning.last().is_some_and(|(last, ..)| *last < self.row) {
            self.spanning.pop();
        }
        self.pad_to(self.spanning.len());
        self.grid.end_row(self.row.saturating_add(1));
    }

    fn place(&mut self, (row, column): (u32, u32), text: String, number: bool) -> Result<(), XlsxError> {
        if (row, column as usize) < (self.row, self.grid.pushed()) {
            return Err(XlsxError::Unexpected("its cells are out of order"));
        }
        if row > self.row {
            self.end_row();
            self.row = row;
        }
        self.pad_to(column as usize);
        self.grid.push(&text, number);
        if let Some(&last) = self.merges.get(&(row, column)).filter(|_| !self.grid.is_full()) {
            self.spanning.resize(self.spanning.len().max(column as usize + 1), Default::default());
            self.spanning[column as usize] = (last, text, number);
        }
        Ok(())
    }
}

pub struct Workbook<'a>(Xlsx<Cursor<&'a [u8]>>);

impl<'a> Workbook<'a> {
    pub fn open(file: &str, bytes: &'a [u8], findings: &mut Findings) -> Option<Self> {
        if !guarded(file, findings, || unpacks_within_limit(bytes))? {
            let limit = UNPACKED_BYTES / MEGABYTE;
            return findings.refuse(file, 0, format_args!("unpacks to over the limit of {limit} MB; save it as CSV"));
        }
        guarded(file, findings, || Xlsx::new(Cursor::new(bytes))).map(Self)
    }

    pub fn sheets(&self) -> Vec<String> {
        let sheets = self.0.sheets_metadata().iter();
        sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet).map(|sheet| sheet.name.clone()).collect()
    }

    /// `file` is what messages call the sheet.
    pub fn grid(&mut self, sheet: &str, file: &str, findings: &mut Findings) -> Option<Grid> {
        let (mut formulas, mut zero_formulas) = (0, 0);
        let grid = guarded(file, findings, || {
            let merges = self.0.merge_cells_by_sheet_name(sheet)?;
            let upright = merges.iter().filter(|merge| merge.start.1 == merge.end.1);
            let merges = upright.map(|merge| (merge.start, merge.end.0)).collect();
            let mut filler = Filler { grid: Grid::new(file, None), row: 0, merges, spanning: Vec::new() };
            let mut cells = self.0.worksheet_cells_reader(sheet)?;
            while let Some(cell) = cells.next_cell_with_formula_metadata()?.filter(|_| !filler.grid.is_full()) {
                let (text, number) = text_of(&cell.value, cell.formula.is_some());
                formulas += usize::from(cell.formula.is_some());
                zero_formulas += usize::from(cell.formula.is_some() && text == "0");
                if !text.is_empty() {
                    filler.place(cell.pos, text, number)?;
                }
            }
            filler.end_row();
            Ok(filler.grid)
        })?;
        if formulas > 0 && formulas == zero_formulas {
            findings.warn(file, 0, "every formula was saved with the result 0; recalculate the workbook and save it");
        }
        grid.finish(findings)
    }
}
