//! The .sol file of any solver that is run with `-AMPL`. See Gay, "Hooking Your Solver to AMPL".

use nom::{bytes::complete::tag, sequence::preceded};

use super::{
    lines::{Lines, ParseResult, count, number},
    parsed::{ParsedSolution, ParsedValues},
};
use crate::program::Ending;

pub fn parse(mut lines: Lines<'_>) -> ParseResult<ParsedSolution<'_>> {
    let mut reached_gap = false;
    loop {
        match lines.line("the word Options")? {
            "Options" => break,
            message => reached_gap |= message.contains("gap limit"),
        }
    }
    let options = lines.parse("the number of options", count)?;
    for _ in 0..options {
        lines.parse("an option", number)?;
    }
    let rows = lines.parse("the number of rows", count)?;
    let duals = lines.parse("the number of dual values", count)?;
    let columns = lines.parse("the number of columns", count)?;
    let counts_line = lines.number;
    let listed = lines.parse("the number of values", count)?;
    if listed != 0 && listed != columns {
        return Err(lines.error(format!("{listed} values can't be those of {columns} columns")));
    }
    for _ in 0..duals {
        lines.parse("a dual value", number)?;
    }
    let mut values = Vec::new();
    for _ in 0..listed {
        let value = lines.parse("a value", number)?;
        values.push((lines.number, value));
    }
    let status = lines.parse("`objno 0` and a status", preceded((tag("objno"), count), count))?;
    let ending = match status {
        0..100 => Ending::Solved,
        200..300 => Ending::Infeasible,
        300..400 => Ending::Unbounded,
        400..500 if reached_gap => Ending::Solved,
        470..500 => return Ok(ParsedSolution::without_point(Ending::Stopped)),
        // The hundreds mean "solved, but an error is likely".
        100..200 | 400..470 => Ending::Stopped,
        failure => return Err(lines.unknown_status(&failure.to_string())),
    };
    if listed == 0 {
        return Ok(ParsedSolution::without_point(ending));
    }
    let point = ParsedValues::Positional {
        values,
        rows,
        counts_line,
    };
    Ok(ParsedSolution::with_point(ending, point, None))
}
