//! The file of `glpsol -w`, for a MIP, a basic solution or an interior point.

use nom::{
    Parser,
    bytes::complete::tag,
    combinator::{cond, rest, verify},
};

use super::{
    lines::{Lines, Parsed, count, number, word},
    parsed::{ParsedSolution, ParsedValues},
};
use crate::program::Ending;

pub fn parse(mut lines: Lines<'_>) -> Parsed<ParsedSolution<'_>> {
    let is_known = |line: &str| ["s ", "i ", "j ", "e "].iter().any(|start| line.starts_with(start));
    lines.skip_unknown(is_known)?;
    let is_basic = lines.peek().is_some_and(|line| line.starts_with("s bas"));
    let summary = (tag("s"), word, count, count, word, cond(is_basic, word), number);
    let (_, _kind, rows, columns, primal, dual, objective) = lines.parse("the `s` line", summary)?;
    let counts_line = lines.number;
    let ending = match (primal, dual) {
        ("o", None) | ("f", Some("f")) => Ending::Solved,
        ("n", _) => return Ok(ParsedSolution::without_point(Ending::Infeasible)),
        ("f", Some("n")) => return Ok(ParsedSolution::without_point(Ending::Unbounded)),
        // Only the log tells a gap that was reached from a limit.
        ("f", _) => Ending::Stopped,
        ("u" | "i", _) => return Ok(ParsedSolution::without_point(Ending::Stopped)),
        _ => return Err(lines.unknown_status(primal)),
    };
    lines.skip_unknown(is_known)?;
    let numbered = |index: usize| verify(count, move |&number| number == index + 1);
    for row in 0..rows {
        lines.parse("the next row", (tag("i"), numbered(row), rest))?;
    }
    let mut values = Vec::new();
    for column in 0..columns {
        let line = (tag("j"), numbered(column), cond(is_basic, word), number, rest);
        let value = lines.parse("the next column and its value", line.map(|fields| fields.3))?;
        values.push((lines.number, value));
    }
    if lines.peek() != Some("e o f") {
        return Err(lines.fault("the file is cut short: `e o f` should follow"));
    }
    Ok(ParsedSolution::with_point(
        ending,
        ParsedValues::Positional {
            values,
            rows,
            counts_line,
        },
        Some(objective),
    ))
}
