//! The file of `glpsol -w`, for a MIP, a basic solution or an interior point.

use nom::{
    bytes::complete::tag,
    combinator::{cond, rest, verify},
};

use super::{
    lines::{Lines, ParseResult, count, number, word},
    parsed::{ParsedSolution, ParsedValues},
};
use crate::program::Ending;

fn is_known(line: &str) -> bool {
    ["s ", "i ", "j ", "e "].iter().any(|start| line.starts_with(start))
}

pub fn parse(mut lines: Lines<'_>) -> ParseResult<ParsedSolution<'_>> {
    lines.skip_unknown(is_known)?;
    let is_basic = lines.peek().is_some_and(|line| line.starts_with("s bas"));
    let summary = (tag("s"), word, count, count, word, cond(is_basic, word), number);
    let (_, _kind, rows, columns, primal, dual, objective) = lines.parse("the `s` line", summary)?;
    let counts_line = lines.number;
    let ending = match (primal, dual) {
        ("o", None) | ("f", Some("f")) => Ending::Solved,
        ("n", _) => return Ok(ParsedSolution::without_point(Ending::Infeasible)),
        ("f", Some("n")) => return Ok(ParsedSolution::without_point(Ending::Unbounded)),
        // Only the log says whether the solver reached its gap or a limit.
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
        let (_, _index, _status, value, _dual) = lines.parse("the next column and its value", line)?;
        values.push((lines.number, value));
    }
    if lines.peek() != Some("e o f") {
        return Err(lines.error("the file is cut short: `e o f` should follow"));
    }
    let point = ParsedValues::Positional {
        values,
        rows,
        counts_line,
    };
    Ok(ParsedSolution::with_point(ending, point, Some(objective)))
}
