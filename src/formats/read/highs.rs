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
    let headings = [
        "# Primal",
        "# Dual",
        "# Basis",
        "# Columns",
        "# Rows",
        "Objective ",
        STATUS,
    ];
    headings.iter().any(|heading| line.starts_with(heading)) || ["Feasible", "Infeasible", "None"].contains(&line)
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
    let values = ParsedValues::Complete(parse_columns(&mut lines)?);

    // The rest of the file repeats the names, for the duals and the basis, and isn't read.
    lines.parse("the number of rows", preceded(tag("# Rows"), count))?;
    Ok(ParsedSolution::with_point(ending, values, Some(objective)))
}

fn parse_columns<'a>(lines: &mut Lines<'a>) -> ParseResult<Vec<NamedValue<'a>>> {
    lines.skip_unknown(is_known)?;
    let columns = lines.parse("the number of columns", preceded(tag("# Columns"), count))?;

    let mut entries = Vec::new();
    for _ in 0..columns {
        let (name, value) = lines.parse("a column and its value", (word, number))?;
        entries.push(NamedValue::new(lines.number, name, value));
    }
    Ok(entries)
}
