//! The file of SCIP's `write solution`.

use nom::{
    bytes::complete::tag,
    character::complete::space1,
    combinator::{opt, rest},
    sequence::preceded,
};

use super::{
    lines::{Lines, ParseResult, number, word},
    parsed::{NamedValue, ParsedSolution, ParsedValues},
};
use crate::program::Ending;

pub const STATUS: &str = "solution status:";
pub const OBJECTIVE: &str = "objective value:";

/// Whether a line is the status, the objective or a column's value. Any other line of the header is a label with a
/// colon, or a comment that starts with `#`. No column's name has either mark.
fn is_known(line: &str) -> bool {
    let label = line.split("(obj:").next().unwrap_or_default();
    let is_header = label.contains(':') || line.starts_with('#');
    line.starts_with(STATUS) || line.starts_with(OBJECTIVE) || !is_header
}

pub fn parse(mut lines: Lines<'_>) -> ParseResult<ParsedSolution<'_>> {
    lines.skip_unknown(is_known)?;
    // SCIP's library writes the same file without the first line.
    let has_status = lines.peek().is_some_and(|line| line.starts_with(STATUS));
    let status = if has_status {
        Some(lines.parse("a status", preceded(tag(STATUS), rest))?.trim())
    } else {
        None
    };
    let ending = match status {
        None => Ending::Unstated,
        Some("optimal solution found" | "gap limit reached") => Ending::Solved,
        Some("infeasible") => return Ok(ParsedSolution::without_point(Ending::Infeasible)),
        Some("unbounded" | "infeasible or unbounded") => return Ok(ParsedSolution::without_point(Ending::Unbounded)),
        Some("user interrupt" | "termination signal received") => Ending::Stopped,
        Some(status) if status.ends_with("limit reached") => Ending::Stopped,
        Some(status) => return Err(lines.unknown_status(status)),
    };

    lines.skip_unknown(is_known)?;
    if lines.peek() == Some("no solution available") {
        return Ok(ParsedSolution::without_point(ending));
    }
    let objective = lines.parse("the objective", preceded(tag(OBJECTIVE), number))?;

    lines.skip_unknown(is_known)?;
    let mut entries = Vec::new();
    while lines.peek().is_some() {
        let cost = opt((space1, tag("(obj:"), rest));
        let (name, value, _) = lines.parse("a column and its value", (word, number, cost))?;
        entries.push(NamedValue::new(lines.number, name, value));
    }
    let values = ParsedValues::Sparse(entries);
    Ok(ParsedSolution::with_point(ending, values, Some(objective)))
}
