//! The files of CBC's `-solution` and `-saveSolution`.

use nom::{
    bytes::complete::{tag, take_until},
    combinator::opt,
};

use super::{
    lines::{Lines, ParseError, ParseResult, count, number, word},
    parsed::{NamedValue, ParsedSolution, ParsedValues},
};
use crate::program::Ending;
use crate::tolerances::PRINTED_DIGITS;

pub const AFTER_STATUS: &str = " - objective value";

/// A value's line starts with its index, or with the mark of a value that is out of bounds.
fn is_known(line: &str) -> bool {
    line.contains(AFTER_STATUS) || line.starts_with(|first: char| first.is_ascii_digit() || first == '*')
}

pub fn parse<'t>(mut lines: Lines<'t>, binary: Option<&[u8]>) -> ParseResult<ParsedSolution<'t>> {
    lines.skip_unknown(is_known)?;
    let (status, _, objective) = lines.parse(
        "a status and the objective",
        (take_until(AFTER_STATUS), tag(AFTER_STATUS), number),
    )?;
    // CBC lists values whatever the status is.
    let ending = match status {
        "Optimal" | "Optimal (within gap tolerance)" => Ending::Solved,
        "Infeasible" | "Integer infeasible" => return Ok(ParsedSolution::without_point(Ending::Infeasible)),
        "Unbounded" => return Ok(ParsedSolution::without_point(Ending::Unbounded)),
        _ if !status.starts_with("Stopped on") => return Err(lines.unknown_status(status)),
        _ if status.contains("no integer solution") => return Ok(ParsedSolution::without_point(Ending::Stopped)),
        _ => Ending::Stopped,
    };
    lines.skip_unknown(is_known)?;
    let mut indices = Vec::new();
    let mut entries = Vec::new();
    let mut has_passed_rows = false;
    while lines.peek().is_some() {
        let line = (opt(tag("**")), count, word, number, number);
        let (_out_of_bounds, index, name, value, _dual) = lines.parse("an index, a name and two numbers", line)?;
        if indices.last().is_some_and(|&last| index <= last) {
            // With `-printingOptions all` the rows come first, and then the index starts again.
            if has_passed_rows {
                return Err(lines.error("the index starts again a second time"));
            }
            has_passed_rows = true;
            indices.clear();
            entries.clear();
        }
        indices.push(index);
        entries.push(NamedValue::new(lines.number, name, value));
    }
    if let Some(binary) = binary {
        refine(&mut entries, &indices, binary)?;
    }
    let point = if has_passed_rows {
        ParsedValues::Complete(entries)
    } else {
        ParsedValues::Sparse(entries)
    };
    Ok(ParsedSolution::with_point(ending, point, Some(objective)))
}

/// Replaces values, which old CBC prints with eight digits, by those of the binary file.
fn refine(entries: &mut [NamedValue], indices: &[usize], binary: &[u8]) -> ParseResult<()> {
    let values = binary_values(binary).ok_or_else(|| ParseError::of_file("its binary companion is cut short"))?;
    for (entry, &index) in entries.iter_mut().zip(indices) {
        let exact = values.get(index).map(|&bytes| f64::from_ne_bytes(bytes));
        match exact {
            Some(exact) if (exact - entry.value).abs() <= PRINTED_DIGITS * (1.0 + exact.abs()) => entry.value = exact,
            _ => return Err(ParseError::new(entry.line, "its binary companion holds another value")),
        }
    }
    Ok(())
}

/// The columns' values in a binary file, or `None` if its length is wrong. The file has the numbers of rows and
/// columns, then the objective, the rows' activities and duals, and the columns' values and reduced costs.
fn binary_values(binary: &[u8]) -> Option<&[[u8; 8]]> {
    let (rows, binary) = binary.split_first_chunk()?;
    let (columns, binary) = binary.split_first_chunk()?;
    let rows = u64::from(u32::from_ne_bytes(*rows));
    let columns = u64::from(u32::from_ne_bytes(*columns));
    let (numbers, _remainder) = binary.as_chunks();
    if numbers.len() as u64 != 1 + 2 * (rows + columns) {
        return None;
    }
    let first = 1 + 2 * rows as usize;
    Some(&numbers[first..first + columns as usize])
}
