//! The file of HiGHS's `--solution_file`, in its default style.

use nom::{bytes::complete::tag, sequence::preceded};

use super::{
    lines::{Lines, ParseResult, count, number, word},
    parsed::{NamedValue, ParsedSolution, ParsedValues},
};
use crate::program::Ending;

pub const STATUS: &str = "Model status";

/// Every line that starts a part of the file counts as known, because the duals are listed just as the values are.
fn is_known(line: &str) -> bool {
    let parts = [
        "# Primal",
        "# Dual",
        "# Basis",
        "# Columns",
        "# Rows",
        "Objective ",
        STATUS,
    ];
    parts.iter().any(|start| line.starts_with(start)) || ["Feasible", "Infeasible", "None"].contains(&line)
}

pub fn parse(mut lines: Lines<'_>) -> ParseResult<ParsedSolution<'_>> {
    lines.skip_unknown(is_known)?;
    lines.parse("`Model status`", tag(STATUS))?;
    let ending = match lines.line("a status")? {
        "Optimal" => Ending::Solved,
        "Infeasible" => return Ok(ParsedSolution::without_point(Ending::Infeasible)),
        "Unbounded" | "Primal infeasible or unbounded" => return Ok(ParsedSolution::without_point(Ending::Unbounded)),
        "Bound on objective reached" | "Target for objective reached" => Ending::Stopped,
        status if status.ends_with("limit reached") || status.starts_with("Interrupted") => Ending::Stopped,
        status => return Err(lines.unknown_status(status)),
    };
    lines.skip_unknown(is_known)?;
    lines.parse("`# Primal solution values`", tag("# Primal solution values"))?;
    match lines.line("`Feasible`, `Infeasible` or `None`")? {
        "Feasible" => {}
        "Infeasible" | "None" => return Ok(ParsedSolution::without_point(ending)),
        status => return Err(lines.unknown_status(status)),
    }
    lines.skip_unknown(is_known)?;
    let objective = lines.parse("the objective", preceded(tag("Objective"), number))?;
    lines.skip_unknown(is_known)?;
    let mut entries = Vec::new();
    let columns = lines.parse("the number of columns", preceded(tag("# Columns"), count))?;
    for _ in 0..columns {
        let (name, value) = lines.parse("a column and its value", (word, number))?;
        entries.push(NamedValue::new(lines.number, name, value));
    }
    // The rest of the file repeats the names, for the duals and the basis, and isn't read.
    lines.parse("the number of rows", preceded(tag("# Rows"), count))?;
    Ok(ParsedSolution::with_point(
        ending,
        ParsedValues::Complete(entries),
        Some(objective),
    ))
}
