//! An .xls workbook. calamine reads the values; which cells are percentages or hidden is looked up in the file's
//! records, as [MS-XLS] lays them out.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use calamine::{Reader, Xls, XlsOptions};

use super::cells::{self, Locked, Merges, SheetCells, SheetReader, ShownAs};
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
/// The numbers of the built-in formats `0%` and `0.00%`.
const BUILT_IN_PERCENT_FORMATS: [u16; 2] = [9, 10];
/// The bit that hides a row, in the word at byte 12 of its record.
const HIDDEN_ROW: u16 = 0x20;
/// The bit that hides columns, in the word at byte 8 of their record.
const HIDDEN_COLUMNS: u16 = 0x01;

/// The two bytes at an offset, or 0 past the end.
fn word(data: &[u8], offset: usize) -> u16 {
    match data.get(offset..offset + 2) {
        Some(&[low, high]) => u16::from_le_bytes([low, high]),
        _ => 0,
    }
}

/// Each record's type and data, up to the end of the sheet that starts at an offset.
fn records(stream: &[u8], mut offset: usize) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let kind = word(stream, offset);
        let length = usize::from(word(stream, offset + 2));
        let data = stream.get(offset + 4..offset + 4 + length)?;
        offset += 4 + length;
        (kind != END_OF_SHEET).then_some((kind, data))
    })
}

struct XlsReader {
    values: Xls<Cursor<Vec<u8>>>,
    stream: Vec<u8>,
    /// Where each sheet's records start, in the order of the sheets.
    starts: Vec<usize>,
    /// What each cell style's number format says.
    shown: Vec<Option<ShownAs>>,
}

pub fn open(bytes: Vec<u8>) -> Result<Box<dyn SheetReader>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(&bytes))?;
    // An .xlsx with a password is wrapped in a file of this kind.
    ensure!(!file.is_stream("EncryptedPackage"), Locked);
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name));
    let name = name.context("it holds no sheets")?;
    let mut stream = Vec::new();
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
                let start = if name == "Book" { 3 } else { 5 };
                // Dropping the zeros leaves the ASCII of a text in one byte a letter or in two.
                let letters = data.iter().skip(start).filter(|&&byte| byte != 0);
                let code: String = letters.map(|&byte| char::from(byte)).collect();
                if let Some(shown) = ShownAs::by_format(&code) {
                    formats.insert(word(data, 0), shown);
                }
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
    fn appearance(&self, name: &str) -> (Hidden, HashMap<(u32, u32), ShownAs>) {
        let sheets = self.values.sheets_metadata();
        let mut hidden = Hidden {
            is_sheet: cells::is_hidden(sheets, name),
            ..Hidden::default()
        };
        let mut formatted = HashMap::new();
        let Some((_, &start)) = sheets.iter().zip(&self.starts).find(|(sheet, _)| sheet.name == name) else {
            return (hidden, formatted);
        };
        for (kind, data) in records(&self.stream, start) {
            match kind {
                NUMBER | SHORT_NUMBER | FORMULA => self.add_formatted(data, 1, &mut formatted),
                SEVERAL_NUMBERS => self.add_formatted(data, data.len().saturating_sub(6) / 6, &mut formatted),
                ROW if word(data, 12) & HIDDEN_ROW != 0 => {
                    let line = u32::from(word(data, 0)) + 1;
                    hidden.lines.push(line..line + 1);
                }
                COLUMN_INFO if word(data, 8) & HIDDEN_COLUMNS != 0 => {
                    let first = u32::from(word(data, 0));
                    let last = u32::from(word(data, 2));
                    hidden.columns.push(first..last + 1);
                }
                _ => {}
            }
        }
        (hidden, formatted)
    }

    /// Notes the formats in a record of `count` numbers. It has a row, a first column, and six bytes for each number,
    /// which start with its style.
    fn add_formatted(&self, data: &[u8], count: usize, formatted: &mut HashMap<(u32, u32), ShownAs>) {
        let row = u32::from(word(data, 0));
        let first_column = u32::from(word(data, 2));
        for index in 0..count {
            let style = usize::from(word(data, 4 + 6 * index));
            if let Some(&Some(shown)) = self.shown.get(style) {
                formatted.insert((row, first_column + index as u32), shown);
            }
        }
    }
}

impl SheetReader for XlsReader {
    fn sheets(&self) -> Vec<String> {
        cells::worksheets(self.values.sheets_metadata())
    }

    fn read(&mut self, sheet: &str, cells: &mut SheetCells) -> Result<()> {
        let (hidden, formatted) = self.appearance(sheet);
        cells.hidden = hidden;
        cells.merges = Merges::of(self.values.merge_cells_by_sheet_name(sheet)?);
        let range = self.values.worksheet_range(sheet)?;
        let formulas = self.values.worksheet_formula(sheet)?;
        let (top, left) = range.start().unwrap_or_default();
        let is_1904 = self.values.has_1904_epoch();
        for (down, across, value) in range.used_cells() {
            let row = top + down as u32;
            let column = left + across as u32;
            let shown = formatted.get(&(row, column)).copied();
            let (text, kind) = cells::text_of(value.clone(), shown, is_1904);
            let is_formula = formulas
                .get_value((row, column))
                .is_some_and(|formula| !formula.is_empty());
            cells.place(row, column, &text, kind, is_formula)?;
        }
        Ok(())
    }
}
