//! The file of SCIP's `write solution`.

use nom::{
    bytes::complete::tag,
    character::complete::space1,
    combinator::{opt, rest},
    sequence::preceded,
};

use super::{
    lines::{Lines, Parsed, number, word},
    parsed::{NamedValue, ParsedSolution, ParsedValues},
};
use crate::program::Ending;

const STATUS: &str = "solution status:";

pub fn parse(mut lines: Lines<'_>) -> Parsed<ParsedSolution<'_>> {
    // SCIP's library writes the same file without the first line.
    let has_status = lines.peek().is_some_and(|line| line.starts_with(STATUS));
    let status = if has_status { Some(lines.parse("a status", preceded(tag(STATUS), rest))?.trim()) } else { None };
    let ending = match status {
        None => Ending::Unstated,
        Some("optimal solution found" | "gap limit reached") => Ending::Solved,
        Some("infeasible") => return Ok(ParsedSolution::without_point(Ending::Infeasible)),
        Some("unbounded" | "infeasible or unbounded") => return Ok(ParsedSolution::without_point(Ending::Unbounded)),
        Some("user interrupt" | "termination signal received") => Ending::Stopped,
        Some(status) if status.ends_with("limit reached") => Ending::Stopped,
        Some(status) => return Err(lines.unknown_status(status)),
    };
    if lines.peek() == Some("no solution available") {
        return Ok(ParsedSolution::without_point(ending));
    }
    let objective = lines.parse("the objective", preceded(tag("objective value:"), number))?;
    let mut entries = Vec::new();
    while lines.peek().is_some() {
        let (name, value, _cost) =
            lines.parse("a column and its value", (word, number, opt((space1, tag("(obj:"), rest))))?;
        entries.push(NamedValue::new(lines.number, name, value));
    }
    Ok(ParsedSolution::with_point(ending, ParsedValues::Sparse(entries), Some(objective)))
}
