//! An OpenDocument spreadsheet. It is read here, because calamine drops its merged cells and percentages.

use std::io::{Cursor, Read};
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use calamine::Dimensions;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::cells::{Locked, SheetCells, SheetReader, UNCALCULATED};
use super::dates;
use super::xml::attribute;
use crate::case::limits::TABLE_COLUMNS;
use crate::case::trimmed;
use crate::input::sheet::grid::CellKind;

pub const CONTENT: &str = "content.xml";
const MANIFEST: &str = "META-INF/manifest.xml";
const TEXT_NAMESPACE: &str = "urn:oasis:names:tc:opendocument:xmlns:text:1.0";
/// The elements of that namespace whose text a cell doesn't show: footnotes, reading aids, scripts and deleted text.
const UNSHOWN: [&str; 6] = [
    "note",
    "ruby-text",
    "script",
    "execute-macro",
    "tracked-changes",
    "number",
];

struct OdsSheet {
    name: String,
    is_hidden: bool,
    /// Where its element starts in the content.
    start: usize,
}

struct OdsReader {
    content: String,
    sheets: Vec<OdsSheet>,
    /// What the names of [`TEXT_NAMESPACE`] start with.
    text_prefix: String,
}

fn is_encrypted(archive: &mut ZipArchive<Cursor<Vec<u8>>>) -> bool {
    let Ok(manifest) = archive.by_name(MANIFEST) else {
        return false;
    };
    std::io::read_to_string(manifest).is_ok_and(|text| text.contains("encryption-data"))
}

/// The prefix that the root element gives to [`TEXT_NAMESPACE`], with its colon.
fn text_prefix(root: &BytesStart) -> Option<String> {
    for declaration in root.attributes().with_checks(false).flatten() {
        if &*declaration.value == TEXT_NAMESPACE {
            return Some(format!("{}:", declaration.key.local_name().as_ref()));
        }
    }
    None
}

/// A formula that looks into another file leaves a hidden copy of that file's sheet, named like `'file:///a.ods'#Rates`.
fn is_copy_from_other_file(name: &str) -> bool {
    name.starts_with('\'') && name.contains("'#")
}

pub fn open(bytes: Vec<u8>) -> Result<Box<dyn SheetReader>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    ensure!(!is_encrypted(&mut archive), Locked);
    let mut content = String::new();
    let mut entry = archive.by_name(CONTENT)?;
    entry.read_to_string(&mut content).context("it is damaged")?;
    Ok(Box::new(find_sheets(content)?))
}

fn find_sheets(content: String) -> Result<OdsReader> {
    let mut sheets = Vec::new();
    let mut style = None;
    let mut hiding_styles = Vec::new();
    let mut prefix = None;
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
            "document-content" => prefix = text_prefix(&element),
            // A live link to another program keeps its last values in a table.
            "dde-links" if has_content => {
                reader.read_to_end(element.name())?;
            }
            "style" => style = attribute(&element, "name"),
            "table-properties" if attribute(&element, "display").as_deref() == Some("false") => {
                hiding_styles.extend(style.clone());
            }
            "table" if has_content => {
                if let Some(name) = attribute(&element, "name")
                    && !is_copy_from_other_file(&name)
                {
                    let is_hidden = attribute(&element, "style-name").is_some_and(|own| hiding_styles.contains(&own));
                    sheets.push(OdsSheet { name, is_hidden, start });
                }
                reader.read_to_end(element.name())?;
            }
            _ => {}
        }
    }
    Ok(OdsReader {
        content,
        sheets,
        text_prefix: prefix.unwrap_or_else(|| "text:".to_owned()),
    })
}

/// A count that is 1 unless an attribute says otherwise.
fn count(element: &BytesStart, key: &str) -> u32 {
    let stated = attribute(element, key).and_then(|text| text.parse().ok());
    stated.unwrap_or(1).max(1)
}

/// The columns that an element stands for, if it starts at `first`.
fn repeated_columns(element: &BytesStart, first: u32) -> Range<u32> {
    first..first.saturating_add(count(element, "number-columns-repeated"))
}

fn is_hidden(element: &BytesStart) -> bool {
    attribute(element, "visibility").is_some_and(|visibility| visibility != "visible")
}

/// Reads to the end of a cell, and returns the text that it shows.
///
/// A cell may also hold a comment, a table of its own, and any drawing that is anchored to it, and all of those have
/// paragraphs too. So only the elements of the text namespace are entered, and any other is passed over whole.
fn shown_text(reader: &mut Reader<&[u8]>, text_prefix: &str, cells: &mut SheetCells) -> Result<String> {
    let mut text = String::new();
    let mut depth = 0;
    loop {
        let (element, has_content) = match reader.read_event()? {
            Event::Start(element) => (element, true),
            Event::Empty(element) => (element, false),
            Event::End(_) if depth == 0 => return Ok(text),
            Event::End(_) => {
                depth -= 1;
                continue;
            }
            Event::Eof => bail!("it is cut short"),
            other => {
                text += &characters(&other)?;
                continue;
            }
        };
        let name = element.name();
        match name.as_ref().strip_prefix(text_prefix) {
            Some(local_name) if !UNSHOWN.contains(&local_name) => {
                if matches!(local_name, "p" | "h" | "s" | "tab" | "line-break") {
                    text.push(' ');
                }
                depth += usize::from(has_content);
            }
            _ if has_content => {
                let has_text = reader.read_text(name)?.contains(&format!("</{text_prefix}p>"));
                cells.has_stray_text |= has_text && !matches!(element.local_name().as_ref(), "annotation" | "frame");
            }
            _ => {}
        }
    }
}

/// The text that an event holds, which is blank for markup.
fn characters(event: &Event) -> Result<String> {
    Ok(match event {
        Event::Text(piece) => piece.xml10_content().into_owned(),
        Event::CData(piece) => piece.xml10_content().into_owned(),
        Event::GeneralRef(entity) => {
            quick_xml::escape::unescape(&format!("&{};", entity.xml10_content()))?.into_owned()
        }
        _ => String::new(),
    })
}

/// A cell's value, where that isn't the text that it shows.
fn stored_value(element: &BytesStart) -> Option<(String, CellKind)> {
    let number = || Some(attribute(element, "value")?.parse::<f64>().ok()?.to_string());
    let text = match attribute(element, "value-type")?.as_str() {
        "float" | "currency" => return Some((number()?, CellKind::Number)),
        "percentage" => return Some((number()?, CellKind::Percentage)),
        "boolean" => attribute(element, "boolean-value")?,
        "time" => dates::of_iso(&attribute(element, "time-value")?)?,
        "date" => dates::of_iso(&attribute(element, "date-value")?)?,
        _ => attribute(element, "string-value").filter(|text| !text.is_empty())?,
    };
    Some((text, CellKind::Text))
}

/// A cell's text and kind, from what it stores or else from the text that it shows.
fn cell_value(element: &BytesStart, shown: &str, is_formula: bool) -> (String, CellKind) {
    // Where the result is an error, some programs store a 0 beside its text.
    let is_error = is_formula && shown.trim_start().starts_with('#');
    if !is_error && let Some(stored) = stored_value(element) {
        return stored;
    }
    let lacks_result = is_formula && shown.is_empty() && attribute(element, "value-type").is_none();
    let text = if lacks_result { UNCALCULATED } else { shown.trim() };
    (text.to_owned(), CellKind::Text)
}

/// A cell that isn't blank, and may stand for several in a row.
struct OdsCell {
    columns: Range<u32>,
    text: String,
    kind: CellKind,
    is_formula: bool,
}

/// Reads to the end of a row, and returns its cells that aren't blank.
fn read_row(reader: &mut Reader<&[u8]>, row: u32, text_prefix: &str, cells: &mut SheetCells) -> Result<Vec<OdsCell>> {
    let mut filled = Vec::new();
    let mut column = 0_u32;
    loop {
        let (element, shown) = match reader.read_event()? {
            Event::Start(element) => (element, shown_text(reader, text_prefix, cells)?),
            Event::Empty(element) => (element, String::new()),
            Event::End(_) | Event::Eof => return Ok(filled),
            _ => continue,
        };
        let last_row = row.saturating_add(count(&element, "number-rows-spanned") - 1);
        let last_column = column.saturating_add(count(&element, "number-columns-spanned") - 1);
        if last_row != row || last_column != column {
            cells.merges.push(Dimensions {
                start: (row, column),
                end: (last_row, last_column),
            });
        }
        let is_formula = attribute(&element, "formula").is_some();
        let (text, kind) = cell_value(&element, &shown, is_formula);
        let columns = repeated_columns(&element, column);
        column = columns.end;
        // What lies under a merged cell has another element's name, and isn't shown.
        if element.local_name().as_ref() == "table-cell" && !trimmed(&text).is_empty() {
            filled.push(OdsCell {
                columns,
                text,
                kind,
                is_formula,
            });
        }
    }
}

/// Places the same cells in each of some rows, until the sheet is full.
fn place_rows(rows: Range<u32>, filled: &[OdsCell], cells: &mut SheetCells) -> Result<()> {
    // A blank row may be repeated a million times.
    if filled.is_empty() {
        return Ok(());
    }
    for row in rows {
        for cell in filled {
            for column in cell.columns.clone().take(TABLE_COLUMNS + 1) {
                cells.place(row, column, &cell.text, cell.kind, cell.is_formula)?;
                if cells.is_full() {
                    return Ok(());
                }
            }
        }
    }
    Ok(())
}

impl SheetReader for OdsReader {
    fn sheets(&self) -> Vec<String> {
        self.sheets.iter().map(|sheet| sheet.name.clone()).collect()
    }

    fn read(&mut self, name: &str, cells: &mut SheetCells) -> Result<()> {
        let Some(sheet) = self.sheets.iter().find(|sheet| sheet.name == name) else {
            bail!("the sheet is missing");
        };
        let mut reader = Reader::from_str(self.content.get(sheet.start..).context("it is damaged")?);
        let mut row = 0_u32;
        let mut column = 0_u32;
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
                // A chart holds a table of its own, and so may a form.
                "shapes" | "forms" if has_content => {
                    reader.read_to_end(element.name())?;
                }
                "table-column" => {
                    let columns = repeated_columns(&element, column);
                    column = columns.end;
                    if is_hidden(&element) {
                        cells.hidden.columns.push(columns);
                    }
                }
                "table-row" => {
                    let repeats = count(&element, "number-rows-repeated");
                    let next_row = row.saturating_add(repeats).min(u32::MAX - 1);
                    if is_hidden(&element) {
                        cells.hidden.lines.push(row + 1..next_row + 1);
                    }
                    if has_content {
                        let filled = read_row(&mut reader, row, &self.text_prefix, cells)?;
                        place_rows(row..next_row, &filled, cells)?;
                        if cells.is_full() {
                            return Ok(());
                        }
                    }
                    row = next_row;
                }
                _ => {}
            }
        }
    }
}
