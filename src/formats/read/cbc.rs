//! The files of CBC's `-solution` and `-saveSolution`.

use nom::{
    bytes::complete::{tag, take_until},
    combinator::opt,
};

use super::{
    lines::{Fault, Lines, Parsed, count, number, word},
    parsed::{NamedValue, ParsedSolution, ParsedValues},
};
use crate::program::Ending;
use crate::tolerances::PRINTED_DIGITS;

pub const AFTER_STATUS: &str = " - objective value";

pub fn parse<'t>(mut lines: Lines<'t>, binary: Option<&[u8]>) -> Parsed<ParsedSolution<'t>> {
    // A value's line starts with its index, or with the mark of one that is out of bounds.
    let is_known =
        |line: &str| line.contains(AFTER_STATUS) || line.starts_with(|it: char| it.is_ascii_digit() || it == '*');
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
            if std::mem::replace(&mut has_passed_rows, true) {
                return Err(lines.fault("the index starts again a second time"));
            }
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
fn refine(entries: &mut [NamedValue], indices: &[usize], binary: &[u8]) -> Parsed<()> {
    let values = binary_values(binary).ok_or_else(|| Fault::of_file("its binary companion is cut short"))?;
    for (entry, &index) in entries.iter_mut().zip(indices) {
        let exact = values.get(index).map(|&bytes| f64::from_ne_bytes(bytes));
        entry.value = exact
            .filter(|exact| (exact - entry.value).abs() <= PRINTED_DIGITS * (1.0 + exact.abs()))
            .ok_or_else(|| Fault {
                line: entry.line,
                cause: "its binary companion holds another value".to_owned(),
            })?;
    }
    Ok(())
}

/// Two counts, then the objective, the rows' activities and duals, and the columns' values and reduced costs.
fn binary_values(binary: &[u8]) -> Option<&[[u8; 8]]> {
    let (rows, binary) = binary.split_first_chunk()?;
    let (columns, binary) = binary.split_first_chunk()?;
    let rows = u64::from(u32::from_ne_bytes(*rows));
    let columns = u64::from(u32::from_ne_bytes(*columns));
    let numbers = binary.as_chunks().0;
    (numbers.len() as u64 == 1 + 2 * (rows + columns)).then(|| &numbers[1 + 2 * rows as usize..][..columns as usize])
}
