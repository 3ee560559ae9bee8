//! The file of HiGHS's `--solution_file`, in its default style.

use nom::{bytes::complete::tag, sequence::preceded};

use super::{
    lines::{Lines, Parsed, count, number, word},
    parsed::{NamedValue, ParsedSolution, ParsedValues},
};
use crate::program::Ending;

pub fn parse(mut lines: Lines<'_>) -> Parsed<ParsedSolution<'_>> {
    lines.parse("`Model status`", tag("Model status"))?;
    let ending = match lines.line("a status")? {
        "Optimal" => Ending::Solved,
        "Infeasible" => return Ok(ParsedSolution::without_point(Ending::Infeasible)),
        "Unbounded" | "Primal infeasible or unbounded" => return Ok(ParsedSolution::without_point(Ending::Unbounded)),
        "Bound on objective reached" | "Target for objective reached" => Ending::Stopped,
        status if status.ends_with("limit reached") || status.starts_with("Interrupted") => Ending::Stopped,
        status => return Err(lines.unknown_status(status)),
    };
    lines.parse("`# Primal solution values`", tag("# Primal solution values"))?;
    match lines.line("`Feasible`, `Infeasible` or `None`")? {
        "Feasible" => {}
        "Infeasible" | "None" => return Ok(ParsedSolution::without_point(ending)),
        status => return Err(lines.unknown_status(status)),
    }
    let objective = lines.parse("the objective", preceded(tag("Objective"), number))?;
    let mut entries = Vec::new();
    for _ in 0..lines.parse("the number of columns", preceded(tag("# Columns"), count))? {
        let (name, value) = lines.parse("a column and its value", (word, number))?;
        entries.push(NamedValue::new(lines.number, name, value));
    }
    // What follows repeats the names, for duals and the basis.
    lines.parse("the number of rows", preceded(tag("# Rows"), count))?;
    Ok(ParsedSolution::with_point(ending, ParsedValues::Complete(entries), Some(objective)))
}
