//! Delimited text → a grid, finding the delimiter.

use csv::{Reader, ReaderBuilder, StringRecord};

use super::decode::line_ends;
use super::grid::Grid;
use super::spaced;
use crate::case::limits::TABLE_COLUMNS;
use crate::input::findings::Findings;

/// A later one wins a tie: commas also occur inside numbers, and bars inside rules.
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
    let score = |delimiter: &u8| {
        let rows: Vec<_> = reader(start, *delimiter)
            .into_records()
            .take(SNIFFED_ROWS)
            .flatten()
            .collect();
        let mut names = rows
            .iter()
            .map(|row| row.iter().take(50).filter(|cell| is_header(cell)).count());
        let alike = |row: &StringRecord| {
            rows.iter()
                .filter(|other| other.len() == row.len() && row.len() > 1)
                .count()
        };
        (names.find(|&count| count > 1), rows.iter().map(alike).max())
    };
    DELIMITERS
        .into_iter()
        .filter(|delimiter| start.contains(delimiter))
        .max_by_key(score)
        .unwrap_or(b',')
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
    let mut inside = false;
    let mut at_start = true;
    let mut bytes = record.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        if byte == b'"' && inside && bytes.next_if_eq(&b'"').is_none() {
            inside = false;
            if bytes
                .peek()
                .is_some_and(|next| ![delimiter, b'\r', b'\n', b' '].contains(next))
            {
                return false;
            }
        } else if byte == b'"' && at_start {
            inside = true;
        }
        at_start = !inside && byte == delimiter;
    }
    !inside
}

/// Undoes `="007"`, which exports use to keep zeros, and quotes that follow a space.
fn unwrapped(cell: &str) -> &str {
    if !cell.starts_with(['=', ' ']) {
        return cell;
    }
    let opened = cell.strip_prefix("=\"").or_else(|| cell.strip_prefix(" \""));
    opened
        .and_then(|rest| rest.trim_end().strip_suffix('"'))
        .filter(|inner| !inner.contains('"'))
        .unwrap_or(cell)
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
    Some(1 + line_ends(&text.as_bytes()[..line.as_ptr() as usize - text.as_ptr() as usize]))
}

pub fn parse(file: &str, text: &str, is_header: &dyn Fn(&str) -> bool, findings: &mut Findings) -> Option<Grid> {
    let text = text.trim_start_matches('\u{feff}');
    let first_line = text.trim_start().split(['\r', '\n']).next().unwrap_or_default();
    if !first_line.bytes().any(|byte| DELIMITERS.contains(&byte))
        && let Some(grid) = spaced::parse(file, text, is_header)
    {
        return grid.finish(findings);
    }
    let (delimiter, text) = declared(text).unwrap_or_else(|| (sniff(text, is_header), text));
    if let Some(line) = overwide_line(text, delimiter) {
        return findings.refuse(
            (file, line),
            format_args!("is over the limit of {TABLE_COLUMNS} columns"),
        );
    }
    let bytes = text.as_bytes();
    let mut grid = Grid::new(file, Some(delimiter));
    let mut reader = reader(bytes, delimiter);
    let mut record = StringRecord::new();
    let mut line = 1;
    let mut counted = 0;
    while !grid.is_full() {
        let mut start = reader.position().byte() as usize;
        match reader.read_record(&mut record) {
            Ok(true) => {}
            Ok(false) => break,
            Err(error) => return findings.refuse((file, line), format_args!("can't be read as CSV: {error}")),
        }
        let end = reader.position().byte() as usize;
        start += bytes[start..end]
            .iter()
            .take_while(|byte| matches!(byte, b'\r' | b'\n'))
            .count();
        line += line_ends(&bytes[counted..start]);
        counted = start;
        let raw = &bytes[start..end];
        if raw.contains(&b'"') && record.as_slice().contains(['\r', '\n']) && !quotes_close(raw, delimiter) {
            return findings.refuse(
                (file, line),
                "a quote (\") opens here and is never closed; close it or remove it",
            );
        }
        let is_comment = record.len() == 1 && (raw.starts_with(b"# ") || raw.starts_with(b"```"));
        if !is_comment {
            record.iter().for_each(|cell| grid.push(unwrapped(cell)));
            grid.end_row(line);
        }
    }
    grid.finish(findings)
}
