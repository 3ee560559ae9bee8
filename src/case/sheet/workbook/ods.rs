//! An OpenDocument spreadsheet. It is read here, because calamine drops its merged cells and percentages.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail};
use calamine::Dimensions;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::cells::{self, SheetCells, SheetReader, UNCALCULATED};
use super::xml::attribute;
use crate::case::limits::TABLE_COLUMNS;
use crate::case::names::trimmed;
use crate::case::sheet::grid::CellKind;

pub const CONTENT: &str = "content.xml";

struct OdsSheet {
    name: String,
    is_hidden: bool,
    /// Where its element starts in the content.
    start: usize,
}

struct OdsReader {
    content: String,
    sheets: Vec<OdsSheet>,
}

pub fn open(bytes: Vec<u8>) -> Result<Box<dyn SheetReader>> {
    let mut content = String::new();
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    archive.by_name(CONTENT)?.read_to_string(&mut content).context("it has a password, or is damaged")?;
    let (mut sheets, mut style, mut hiding_styles) = (Vec::new(), None, Vec::new());
    let mut reader = Reader::from_str(&content);
    loop {
        let start = reader.buffer_position() as usize;
        let (element, has_content) = match reader.read_event()? {
            Event::Start(element) => (element, true),
            Event::Empty(element) => (element, false),
            Event::Eof => break,
            _ => continue,
        };
        match element.local_name().as_ref() {
            "style" => style = attribute(&element, "name"),
            "table-properties" if attribute(&element, "display").is_some_and(|it| it == "false") => {
                hiding_styles.extend(style.clone());
            }
            "table" if has_content => {
                let is_hidden = attribute(&element, "style-name").is_some_and(|it| hiding_styles.contains(&it));
                sheets.extend(attribute(&element, "name").map(|name| OdsSheet { name, is_hidden, start }));
                reader.read_to_end(element.name())?;
            }
            _ => {}
        }
    }
    Ok(Box::new(OdsReader { content, sheets }))
}

/// A count that is 1 unless an attribute says otherwise.
fn count(element: &BytesStart, key: &str) -> u32 {
    attribute(element, key).and_then(|text| text.parse().ok()).unwrap_or(1).max(1)
}

fn is_hidden(element: &BytesStart) -> bool {
    attribute(element, "visibility").is_some_and(|it| it != "visible")
}

/// The text that a cell shows, without its comment. It reads to the cell's end.
fn shown_text(reader: &mut Reader<&[u8]>) -> Result<String> {
    let mut text = String::new();
    loop {
        match reader.read_event()? {
            Event::Text(piece) => text += &piece.xml10_content(),
            Event::CData(piece) => text += &piece.xml10_content(),
            Event::GeneralRef(entity) => {
                text += &quick_xml::escape::unescape(&format!("&{};", entity.xml10_content()))?
            }
            Event::Start(element) if matches!(element.local_name().as_ref(), "annotation" | "frame") => {
                reader.read_to_end(element.name())?;
            }
            Event::Start(element) | Event::Empty(element) => {
                text.extend(matches!(element.local_name().as_ref(), "p" | "s" | "tab" | "line-break").then_some(' '));
            }
            Event::End(element) if element.local_name().as_ref().ends_with("table-cell") => return Ok(text),
            Event::Eof => bail!("it is cut short"),
            _ => {}
        }
    }
}

/// The seconds in `06:30:00` or `PT06H30M00S`.
fn seconds_in(time: &str) -> Option<u64> {
    let mut parts = time.trim_start_matches("PT").split([':', 'H', 'M', 'S', '.', 'Z', '+']);
    (0..3).try_fold(0_u64, |seconds, _| seconds.checked_mul(60)?.checked_add(parts.next()?.parse().ok()?))
}

/// A cell's value, where that isn't the text that it shows.
fn stored_value(element: &BytesStart) -> Option<(String, CellKind)> {
    let number = || Some(attribute(element, "value")?.parse::<f64>().ok()?.to_string());
    let text = match attribute(element, "value-type")?.as_str() {
        "float" | "currency" => return Some((number()?, CellKind::Number)),
        "percentage" => return Some((number()?, CellKind::Percentage)),
        "boolean" => attribute(element, "boolean-value")?,
        "time" => cells::clock_text(seconds_in(&attribute(element, "time-value")?)?),
        "date" => {
            let moment = attribute(element, "date-value")?;
            let (date, time) = moment.split_once('T').unwrap_or((&moment, ""));
            cells::date_text(date, seconds_in(time).unwrap_or(0))
        }
        _ => attribute(element, "string-value").filter(|text| !text.is_empty())?,
    };
    Some((text, CellKind::Text))
}

/// A cell that isn't blank, and may stand for several in a row.
struct OdsCell {
    columns: std::ops::Range<u32>,
    value: (String, CellKind),
    is_formula: bool,
}

/// Reads to the end of a row.
fn read_row(reader: &mut Reader<&[u8]>, row: u32, merges: &mut Vec<Dimensions>) -> Result<Vec<OdsCell>> {
    let (mut filled, mut column) = (Vec::new(), 0_u32);
    loop {
        let (element, shown) = match reader.read_event()? {
            Event::Start(element) => (element, shown_text(reader)?),
            Event::Empty(element) => (element, String::new()),
            Event::End(_) | Event::Eof => return Ok(filled),
            _ => continue,
        };
        let [down, across] = ["number-rows-spanned", "number-columns-spanned"].map(|key| count(&element, key) - 1);
        let end = (row.saturating_add(down), column.saturating_add(across));
        merges.extend((end != (row, column)).then_some(Dimensions { start: (row, column), end }));
        let is_formula = attribute(&element, "formula").is_some();
        // Where the result is an error, some programs store a 0 beside its text.
        let is_error = is_formula && shown.trim_start().starts_with('#');
        let value = match stored_value(&element).filter(|_| !is_error) {
            None if is_formula && shown.is_empty() && attribute(&element, "value-type").is_none() => {
                (UNCALCULATED.to_owned(), CellKind::Text)
            }
            stored => stored.unwrap_or((shown.trim().to_owned(), CellKind::Text)),
        };
        let columns = column..column.saturating_add(count(&element, "number-columns-repeated"));
        column = columns.end;
        // What lies under a merged cell isn't shown.
        if element.local_name().as_ref() == "table-cell" && !trimmed(&value.0).is_empty() {
            filled.push(OdsCell { columns, value, is_formula });
        }
    }
}

impl SheetReader for OdsReader {
    fn sheets(&self) -> Vec<String> {
        self.sheets.iter().map(|sheet| sheet.name.clone()).collect()
    }

    fn read(&mut self, sheet: &str, cells: &mut SheetCells) -> Result<()> {
        let sheet = self.sheets.iter().find(|it| it.name == sheet).context("the sheet is missing")?;
        let mut reader = Reader::from_str(self.content.get(sheet.start..).context("it is damaged")?);
        let (mut row, mut column) = (0_u32, 0_u32);
        cells.hidden.is_sheet = sheet.is_hidden;
        loop {
            let (element, has_content) = match reader.read_event()? {
                Event::Start(element) => (element, true),
                Event::Empty(element) => (element, false),
                Event::End(element) if element.local_name().as_ref() == "table" => return Ok(()),
                Event::Eof => bail!("it is cut short"),
                _ => continue,
            };
            match element.local_name().as_ref() {
                // A chart holds a table of its own.
                "shapes" if has_content => _ = reader.read_to_end(element.name())?,
                "table-column" => {
                    let columns = column..column.saturating_add(count(&element, "number-columns-repeated"));
                    column = columns.end;
                    cells.hidden.columns.extend(is_hidden(&element).then_some(columns));
                }
                "table-row" => {
                    let rows = row..row.saturating_add(count(&element, "number-rows-repeated")).min(u32::MAX - 1);
                    let filled = if has_content { read_row(&mut reader, row, &mut cells.merges)? } else { Vec::new() };
                    row = rows.end;
                    cells.hidden.lines.extend(is_hidden(&element).then(|| rows.start + 1..rows.end + 1));
                    for row in rows.take_while(|_| !filled.is_empty()) {
                        for OdsCell { columns, value: (text, kind), is_formula } in &filled {
                            for column in columns.clone().take(TABLE_COLUMNS + 1) {
                                cells.place((row, column), (text, *kind), *is_formula)?;
                                if cells.is_full() {
                                    return Ok(());
                                }
                            }
                        }
                    }
                }
                _ => {}
            }
        }
    }
}
