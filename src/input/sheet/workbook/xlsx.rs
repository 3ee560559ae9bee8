//! An .xlsx workbook. calamine reads the values; which cells are percentages or hidden is looked up beside it.

use std::collections::HashMap;
use std::io::{BufReader, Cursor};
use std::rc::Rc;

use anyhow::{Context, Result};
use calamine::{Data, Reader, Xlsx};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::cells::{self, Merges, SheetCells, SheetReader, ShownAs, UNCALCULATED};
use super::xml::attribute;
use crate::input::sheet::grid::{CellKind, Hidden};

type Bytes = Cursor<Rc<[u8]>>;

struct XlsxReader {
    values: Xlsx<Bytes>,
    archive: ZipArchive<Bytes>,
}

pub fn open(bytes: Vec<u8>) -> Result<Box<dyn SheetReader>> {
    let bytes: Bytes = Cursor::new(bytes.into());
    Ok(Box::new(XlsxReader {
        values: Xlsx::new(bytes.clone())?,
        archive: ZipArchive::new(bytes)?,
    }))
}

impl XlsxReader {
    /// The index in the archive of the first part whose path, in lower case, has this ending.
    fn find_part(&mut self, ending: &str) -> Option<usize> {
        for index in 0..self.archive.len() {
            if let Ok(part) = self.archive.by_index_raw(index)
                && let Ok(name) = part.name()
                && name.to_lowercase().replace('\\', "/").ends_with(ending)
            {
                return Some(index);
            }
        }
        None
    }

    /// Visits each element of the part whose path has this ending.
    fn scan(&mut self, ending: &str, mut visit: impl FnMut(&BytesStart)) -> Result<()> {
        let ending = ending.trim_start_matches('/').to_lowercase();
        let index = self
            .find_part(&ending)
            .with_context(|| format!("{ending} is missing"))?;
        let part = self.archive.by_index(index)?;
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
        let mut buffer = Vec::new();
        reader.config_mut().check_end_names = false;
        loop {
            match reader.read_event_into(&mut buffer)? {
                Event::Start(element) | Event::Empty(element) => visit(&element),
                Event::Eof => return Ok(()),
                _ => {}
            }
            buffer.clear();
        }
    }

    /// The attribute `wanted` of the first element of a part whose attribute `key` has this value.
    fn look_up(&mut self, part: &str, key: &str, value: &str, wanted: &str) -> Result<String> {
        let mut found = None;
        self.scan(part, |element| {
            if found.is_none() && attribute(element, key).is_some_and(|own| own == value) {
                found = attribute(element, wanted);
            }
        })?;
        found.with_context(|| format!("{part} doesn't list the sheet"))
    }

    /// A sheet's hidden rows and columns.
    fn hidden(&mut self, sheet: &str) -> Result<Hidden> {
        let id = self.look_up("workbook.xml", "name", sheet, "id")?;
        let part = self.look_up("workbook.xml.rels", "Id", &id, "Target")?;
        let mut hidden = Hidden::default();
        let mut line = 0_u32;
        self.scan(part.trim_start_matches(['.', '/']), |element| {
            let number = |key: &str| attribute(element, key)?.parse::<u32>().ok();
            let is_hidden = |extent: &str| {
                attribute(element, "hidden").is_some_and(|flag| flag == "1" || flag == "true")
                    || attribute(element, extent).is_some_and(|extent| extent.parse() == Ok(0.0))
            };
            match element.local_name().as_ref() {
                "row" => {
                    line = number("r").unwrap_or(line.saturating_add(1));
                    if is_hidden("ht") {
                        hidden.lines.push(line..line.saturating_add(1));
                    }
                }
                "col" if is_hidden("width") => {
                    if let (Some(first), Some(last)) = (number("min"), number("max")) {
                        hidden.columns.push(first.saturating_sub(1)..last);
                    }
                }
                _ => {}
            }
        })?;
        Ok(hidden)
    }

    /// The cells whose number formats say more than calamine passes on.
    fn formatted(&mut self, sheet: &str) -> Result<HashMap<(u32, u32), ShownAs>> {
        let mut reader = self.values.worksheet_cells_reader(sheet)?;
        let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
        let by_style: Vec<_> = formats.map(|format| ShownAs::by_format(&format?.format_code)).collect();
        let mut found = HashMap::new();
        if by_style.iter().all(Option::is_none) {
            return Ok(found);
        }
        while let Some((row, column, style)) = reader.next_style_id()? {
            if let Some(shown) = by_style[style] {
                found.insert((row, column), shown);
            }
        }
        Ok(found)
    }
}

impl SheetReader for XlsxReader {
    fn sheets(&self) -> Vec<String> {
        cells::worksheets(self.values.sheets_metadata())
    }

    fn read(&mut self, sheet: &str, cells: &mut SheetCells) -> Result<()> {
        cells.merges = Merges::of(self.values.merge_cells_by_sheet_name(sheet)?);
        // A workbook whose parts have unusual names is still read, as if no row were hidden.
        cells.hidden = self.hidden(sheet).unwrap_or_default();
        cells.hidden.is_sheet = cells::is_hidden(self.values.sheets_metadata(), sheet);
        let formatted = self.formatted(sheet)?;
        let is_1904 = self.values.has_1904_epoch();
        let mut reader = self.values.worksheet_cells_reader(sheet)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata()? {
            if cells.is_full() {
                break;
            }
            let (text, kind) = match Data::from(cell.value) {
                Data::Empty if cell.formula.is_some() => (UNCALCULATED.to_owned(), CellKind::Text),
                value => cells::text_of(value, formatted.get(&cell.pos).copied(), is_1904),
            };
            let (row, column) = cell.pos;
            cells.place(row, column, &text, kind, cell.formula.is_some())?;
        }
        Ok(())
    }
}
