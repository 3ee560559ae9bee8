//! Delimited text → a grid, finding the delimiter.

use csv::{Reader, ReaderBuilder, StringRecord};

use super::decode::line_ends;
use super::grid::Grid;
use super::spaced;
use crate::case::limits::TABLE_COLUMNS;
use crate::input::findings::Findings;

/// A later delimiter wins a tie, because commas also occur inside numbers, and bars inside rules.
const DELIMITERS: [u8; 4] = [b'|', b',', b';', b'\t'];
const SNIFFED_ROWS: usize = 30;
const SNIFFED_BYTES: usize = 1 << 18;

fn reader(bytes: &[u8], delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(bytes)
}

/// The delimiter that reveals the most column names or, failing that, the most rows of one width.
fn sniff(text: &str, is_header: &dyn Fn(&str) -> bool) -> u8 {
    let start = text.trim_start().as_bytes();
    let start = &start[..start.len().min(SNIFFED_BYTES)];
    DELIMITERS
        .into_iter()
        .filter(|delimiter| start.contains(delimiter))
        .max_by_key(|&delimiter| score(start, delimiter, is_header))
        .unwrap_or(b',')
}

/// How well a delimiter splits a text. The first field counts before the second.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// The number of column names in the first row that has several.
    names: Option<usize>,
    /// The greatest number of rows that have the same width, other than a width of 1.
    rows_alike: Option<usize>,
}

fn score(start: &[u8], delimiter: u8, is_header: &dyn Fn(&str) -> bool) -> Score {
    let records = reader(start, delimiter).into_records();
    let rows: Vec<StringRecord> = records.take(SNIFFED_ROWS).flatten().collect();
    let names_in = |row: &StringRecord| row.iter().take(50).filter(|cell| is_header(cell)).count();
    let rows_like = |row: &StringRecord| match row.len() {
        0 | 1 => 0,
        width => rows.iter().filter(|other| other.len() == width).count(),
    };
    Score {
        names: rows.iter().map(names_in).find(|&count| count > 1),
        rows_alike: rows.iter().map(rows_like).max(),
    }
}

/// The delimiter that Excel's `sep=;` line names, and the text from the end of that line on.
fn declared(text: &str) -> Option<(u8, &str)> {
    let (line, rest) = text.split_at(text.find(['\r', '\n'])?);
    let (word, value) = line.trim_start_matches(['"', ' ']).split_once('=')?;
    let delimiter = value.bytes().next().filter(u8::is_ascii)?;
    word.eq_ignore_ascii_case("sep").then_some((delimiter, rest))
}

/// Whether each quoted cell ends where a cell can end. If not, a stray quote has swallowed rows.
fn quotes_close(record: &[u8], delimiter: u8) -> bool {
    let mut in_quotes = false;
    let mut at_cell_start = true;
    let mut bytes = record.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        if byte == b'"' && in_quotes {
            let is_doubled = bytes.next_if_eq(&b'"').is_some();
            if !is_doubled {
                in_quotes = false;
                let ends_cell = bytes
                    .peek()
                    .is_none_or(|next| [delimiter, b'\r', b'\n', b' '].contains(next));
                if !ends_cell {
                    return false;
                }
            }
        } else if byte == b'"' && at_cell_start {
            in_quotes = true;
        }
        at_cell_start = !in_quotes && byte == delimiter;
    }
    !in_quotes
}

/// Undoes `="007"`, which exports use to keep zeros, and quotes that follow a space.
fn unwrapped(cell: &str) -> &str {
    if !cell.starts_with(['=', ' ']) {
        return cell;
    }
    let Some(opened) = cell.strip_prefix("=\"").or_else(|| cell.strip_prefix(" \"")) else {
        return cell;
    };
    match opened.trim_end().strip_suffix('"') {
        Some(inner) if !inner.contains('"') => inner,
        _ => cell,
    }
}

/// The first line with more delimiters than any table has columns.
fn overwide_line(text: &str, delimiter: u8) -> Option<u32> {
    let is_overwide =
        |line: &&str| line.len() > TABLE_COLUMNS && line.matches(delimiter as char).count() > TABLE_COLUMNS;
    let line = text
        .split('\n')
        .filter(|line| line.len() > TABLE_COLUMNS)
        .flat_map(|line| line.split('\r'))
        .find(is_overwide)?;
    let offset = line.as_ptr() as usize - text.as_ptr() as usize;
    Some(1 + line_ends(&text.as_bytes()[..offset]))
}

/// The cells of a text. `is_header` recognises a column's name.
pub fn parse(file: &str, text: &str, is_header: &dyn Fn(&str) -> bool, findings: &mut Findings) -> Option<Grid> {
    let text = text.trim_start_matches('\u{feff}');
    let first_line = text.trim_start().split(['\r', '\n']).next().unwrap_or_default();
    let has_delimiter = first_line.bytes().any(|byte| DELIMITERS.contains(&byte));
    if !has_delimiter && let Some(grid) = spaced::parse(file, text, is_header) {
        return grid.finish(findings);
    }
    let (delimiter, text) = declared(text).unwrap_or_else(|| (sniff(text, is_header), text));
    if let Some(line) = overwide_line(text, delimiter) {
        return findings.refuse(
            (file, line),
            format_args!("is over the limit of {TABLE_COLUMNS} columns"),
        );
    }
    read_records(file, text.as_bytes(), delimiter, findings)
}

fn read_records(file: &str, bytes: &[u8], delimiter: u8, findings: &mut Findings) -> Option<Grid> {
    let mut grid = Grid::new(file, Some(delimiter));
    let mut reader = reader(bytes, delimiter);
    let mut record = StringRecord::new();
    let mut line = 1;
    let mut counted_bytes = 0;
    while !grid.is_full() {
        let previous_end = reader.position().byte() as usize;
        match reader.read_record(&mut record) {
            Ok(true) => {}
            Ok(false) => break,
            Err(error) => return findings.refuse((file, line), format_args!("can't be read as CSV: {error}")),
        }
        let end = reader.position().byte() as usize;
        // The reader passes over blank lines, so the record starts after them.
        let passed = bytes[previous_end..end].iter();
        let start = previous_end + passed.take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        line += line_ends(&bytes[counted_bytes..start]);
        counted_bytes = start;

        let raw = &bytes[start..end];
        let spans_lines = raw.contains(&b'"') && record.as_slice().contains(['\r', '\n']);
        if spans_lines && !quotes_close(raw, delimiter) {
            let message = "a quote (\") opens here and is never closed; close it or remove it";
            return findings.refuse((file, line), message);
        }
        let is_comment = record.len() == 1 && (raw.starts_with(b"# ") || raw.starts_with(b"```"));
        if !is_comment {
            for cell in &record {
                grid.push(unwrapped(cell));
            }
            grid.end_row(line);
        }
    }
    grid.finish(findings)
}
