//! An .xls workbook. calamine reads the values; which cells are percentages or hidden is looked up in the file's
//! records, as [MS-XLS] lays them out.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use calamine::{Reader, Xls, XlsOptions};

use super::cells;
use super::cells::{Locked, Merges, SheetCells, SheetReader, ShownAs};
use crate::input::sheet::grid::Hidden;

/// calamine holds every sheet whole, blank cells too. This is one sheet at the format's largest.
const MOST_CELLS: usize = 65_536 * 256;

const FORMULA: u16 = 0x0006;
const END_OF_SHEET: u16 = 0x000A;
const ENCRYPTION: u16 = 0x002F;
const COLUMN_INFO: u16 = 0x007D;
const BOUND_SHEET: u16 = 0x0085;
const SEVERAL_NUMBERS: u16 = 0x00BD;
const CELL_STYLE: u16 = 0x00E0;
const NUMBER: u16 = 0x0203;
const ROW: u16 = 0x0208;
const SHORT_NUMBER: u16 = 0x027E;
const NUMBER_FORMAT: u16 = 0x041E;
/// `0%` and `0.00%`.
const BUILT_IN_PERCENT_FORMATS: [u16; 2] = [9, 10];

/// The two bytes at an offset, or 0 past the end.
fn word(data: &[u8], at: usize) -> u16 {
    data.get(at..at + 2)
        .map_or(0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]))
}

/// Each record's type and data, up to the end of the sheet that starts at an offset.
fn records(stream: &[u8], mut at: usize) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let kind = word(stream, at);
        let data = stream.get(at + 4..at + 4 + usize::from(word(stream, at + 2)))?;
        at += 4 + data.len();
        (kind != END_OF_SHEET).then_some((kind, data))
    })
}

struct XlsReader {
    values: Xls<Cursor<Vec<u8>>>,
    stream: Vec<u8>,
    /// Where each sheet's records start, in the order of the sheets.
    starts: Vec<usize>,
    /// By cell style.
    shown: Vec<Option<ShownAs>>,
}

pub fn open(bytes: Vec<u8>) -> Result<Box<dyn SheetReader>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(&bytes))?;
    let mut stream = Vec::new();
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name));
    // An .xlsx with a password is wrapped in a file of this kind.
    ensure!(!file.is_stream("EncryptedPackage"), Locked);
    let name = name.context("it holds no sheets")?;
    file.open_stream(name)?
        .take(bytes.len() as u64)
        .read_to_end(&mut stream)?;
    let mut starts = Vec::new();
    let mut styles = Vec::new();
    let mut formats = HashMap::from(BUILT_IN_PERCENT_FORMATS.map(|format| (format, ShownAs::Percentage)));
    for (kind, data) in records(&stream, 0) {
        match kind {
            // Protecting the workbook's structure encrypts the file too, even without a password.
            ENCRYPTION => bail!(Locked),
            BOUND_SHEET => starts.push(usize::from(word(data, 0)) | usize::from(word(data, 2)) << 16),
            CELL_STYLE => styles.push(word(data, 2)),
            NUMBER_FORMAT => {
                // Dropping the zeros leaves the ASCII of a text in one byte a letter or in two.
                let start = if name == "Book" { 3 } else { 5 };
                let code = data
                    .iter()
                    .skip(start)
                    .filter(|&&byte| byte != 0)
                    .map(|&byte| char::from(byte));
                formats.extend(ShownAs::by_format(&String::from_iter(code)).map(|shown| (word(data, 0), shown)));
            }
            _ => {}
        }
    }
    let mut options = XlsOptions::default();
    options.max_cells = MOST_CELLS;
    let shown = styles.iter().map(|format| formats.get(format).copied()).collect();
    Ok(Box::new(XlsReader {
        values: Xls::new_with_options(Cursor::new(bytes), options)?,
        stream,
        starts,
        shown,
    }))
}

impl XlsReader {
    /// What is hidden, and the cells whose number formats say more than calamine passes on.
    fn looks(&self, sheet: &str) -> (Hidden, HashMap<(u32, u32), ShownAs>) {
        let sheets = self.values.sheets_metadata();
        let mut hidden = Hidden {
            is_sheet: cells::is_hidden(sheets, sheet),
            ..Hidden::default()
        };
        let mut formatted = HashMap::new();
        let start = sheets.iter().zip(&self.starts).find(|it| it.0.name == sheet);
        for (kind, data) in start.into_iter().flat_map(|(_, &start)| records(&self.stream, start)) {
            let first = u32::from(word(data, 0));
            let second = u32::from(word(data, 2));
            let numbers = match kind {
                NUMBER | SHORT_NUMBER | FORMULA => 1,
                SEVERAL_NUMBERS => data.len().saturating_sub(6) / 6,
                _ => 0,
            };
            let shown = |at: usize| *self.shown.get(usize::from(word(data, 4 + 6 * at)))?;
            formatted.extend((0..numbers).filter_map(|at| Some(((first, second + at as u32), shown(at)?))));
            hidden
                .lines
                .extend((kind == ROW && word(data, 12) & 0x20 != 0).then_some(first + 1..first + 2));
            hidden
                .columns
                .extend((kind == COLUMN_INFO && word(data, 8) & 1 != 0).then_some(first..second + 1));
        }
        (hidden, formatted)
    }
}

impl SheetReader for XlsReader {
    fn sheets(&self) -> Vec<String> {
        cells::worksheets(self.values.sheets_metadata())
    }

    fn read(&mut self, sheet: &str, cells: &mut SheetCells) -> Result<()> {
        let (hidden, formatted) = self.looks(sheet);
        cells.hidden = hidden;
        cells.merges = Merges::of(self.values.merge_cells_by_sheet_name(sheet)?);
        let range = self.values.worksheet_range(sheet)?;
        let formulas = self.values.worksheet_formula(sheet)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let place = (top + row as u32, left + column as u32);
            let (text, kind) = cells::text_of(
                value.clone(),
                formatted.get(&place).copied(),
                self.values.has_1904_epoch(),
            );
            cells.place(
                place,
                (&text, kind),
                formulas.get_value(place).is_some_and(|it| !it.is_empty()),
            )?;
        }
        Ok(())
    }
}
