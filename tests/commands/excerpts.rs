//! Holds an excerpt in the manual to the output that it is taken from.
//!
//! An excerpt may leave out columns, rows and lines. What it shows of a table must be in the same row and under the same
//! header in the output, and its rows in the same order. Any other line must be a whole line of the output.

use std::collections::BTreeMap;
use std::ops::Range;

/// A row's cells, by their headers.
type Row = BTreeMap<String, String>;

#[derive(Default)]
struct Text {
    tables: Vec<Vec<Row>>,
    other_lines: Vec<String>,
}

/// Where the columns lie, if this is the line of dashes below a header.
fn columns_of(rule: &str) -> Option<Vec<Range<usize>>> {
    if !rule.starts_with('-') || rule.chars().any(|letter| letter != '-' && letter != ' ') {
        return None;
    }
    let mut columns = Vec::new();
    let mut start = 0;
    for dashes in rule.split(' ') {
        if !dashes.is_empty() {
            columns.push(start..start + dashes.len());
        }
        start += dashes.len() + 1;
    }
    // The last column may be wider than its dashes.
    columns.last_mut()?.end = usize::from(u16::MAX);
    Some(columns)
}

fn cell(line: &str, column: &Range<usize>) -> String {
    // The space after a column is taken too, so that a cell which is out of line can't lose its last digits.
    let text: String = line.chars().skip(column.start).take(column.len() + 2).collect();
    text.trim().to_owned()
}

fn parse(text: &str) -> Text {
    let mut parsed = Text::default();
    let mut lines = text.lines().peekable();
    let is_break = |line: &str| line.is_empty() || line == "…";
    while let Some(line) = lines.next() {
        if let Some(columns) = lines.peek().and_then(|next| columns_of(next)) {
            lines.next();
            let mut rows = Vec::new();
            while let Some(row) = lines.next_if(|row| !is_break(row)) {
                rows.push(columns.iter().map(|at| (cell(line, at), cell(row, at))).collect());
            }
            parsed.tables.push(rows);
        } else if !is_break(line) {
            parsed.other_lines.push(line.trim().to_owned());
        }
    }
    parsed
}

fn has_rows_in_order(printed: &[Row], shown: &[Row]) -> bool {
    let agrees = |printed: &Row, shown: &Row| shown.iter().all(|(header, cell)| printed.get(header) == Some(cell));
    let mut rest = printed.iter();
    shown.iter().all(|shown| rest.any(|printed| agrees(printed, shown)))
}

pub fn is_excerpt(shown: &str, printed: &str) -> bool {
    let shown = parse(shown);
    let printed = parse(printed);
    let is_printed = |rows: &Vec<Row>| printed.tables.iter().any(|table| has_rows_in_order(table, rows));
    shown.tables.iter().all(is_printed) && shown.other_lines.iter().all(|line| printed.other_lines.contains(line))
}

#[test]
fn a_figure_counts_only_in_its_own_row_and_column() {
    let printed = "id  mean  cvar\n--  ----  ----\na     10    30\nb     20    40\n\nThe budget is 25.\n";
    assert!(is_excerpt(
        "id  cvar\n--  ----\nb     40\n…\nThe budget is 25.",
        printed
    ));
    for wrong in [
        "id  cvar\n--  ----\nb     20",
        "id  cvar\n--  ----\nb     30",
        "id  cvar\n--  ----\nb     40\na     30",
        "id  cvar\n--  ----\nb     405",
        "id  risk\n--  ----\nb     40",
        "The budget is 20.",
    ] {
        assert!(!is_excerpt(wrong, printed), "{wrong}");
    }
}
