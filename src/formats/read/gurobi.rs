//! Gurobi's result files: .sol, which has no status, and .json.

use nom::{bytes::complete::tag, sequence::preceded};
use serde::Deserialize;

use super::{
    lines::{Lines, ParseError, ParseResult, number, word},
    parsed::{NamedValue, ParsedSolution, ParsedValues},
};
use crate::program::Ending;

const OBJECTIVE: &str = "# Objective value =";
const UNTAGGED: &str = "names no variables, as Gurobi 9.0 and 9.1 list only tagged ones in JSON; \
    use Gurobi 9.5 or later, or have it write a .sol file";

pub fn parse(mut lines: Lines<'_>) -> ParseResult<ParsedSolution<'_>> {
    let mut objective = None;
    let mut entries = Vec::new();
    while let Some(line) = lines.peek() {
        if line.starts_with(OBJECTIVE) {
            objective = Some(lines.parse("the objective", preceded(tag(OBJECTIVE), number))?);
        } else if line.starts_with('#') {
            lines.line("a comment")?;
        } else {
            let (name, value) = lines.parse("a column and its value", (word, number))?;
            entries.push(NamedValue::new(lines.number, name, value));
        }
    }
    Ok(ParsedSolution::with_point(
        Ending::Unstated,
        ParsedValues::Complete(entries),
        objective,
    ))
}

/// Older versions put their numbers in strings.
#[derive(Deserialize)]
#[serde(untagged)]
enum JsonNumber {
    Plain(f64),
    Quoted(String),
}

impl JsonNumber {
    fn value(&self) -> f64 {
        match self {
            Self::Plain(value) => *value,
            Self::Quoted(text) => text.parse().unwrap_or(f64::NAN),
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct GurobiJson {
    solution_info: GurobiSummary,
    vars: Option<Vec<Variable>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct GurobiSummary {
    status: u32,
    obj_val: Option<JsonNumber>,
    obj_bound: Option<JsonNumber>,
    sol_count: Option<u64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Variable {
    var_name: Option<String>,
    x: JsonNumber,
}

pub fn parse_json(text: &str) -> ParseResult<ParsedSolution<'static>> {
    let solution: GurobiJson = serde_json::from_str(text).map_err(json_error)?;
    let info = solution.solution_info;
    let ending = match info.status {
        2 => Ending::Solved,
        3 => Ending::Infeasible,
        4 | 5 => Ending::Unbounded,
        // These are the limits, an interrupt, and a point that misses the optimality tolerances.
        7..=11 | 13 | 15..=17 => Ending::Stopped,
        status => {
            let cause = format!("the solver did not finish: its status is {status}");
            return Err(ParseError::of_file(cause));
        }
    };
    let objective = info.obj_val.map(|number| number.value());
    let point = match objective {
        Some(objective) if info.sol_count != Some(0) => Some(json_point(solution.vars.unwrap_or_default(), objective)?),
        _ => None,
    };
    let bound = info.obj_bound.map(|number| number.value());
    Ok(ParsedSolution {
        ending,
        point,
        objective,
        // Gurobi writes infinity as 1e100.
        bound: bound.filter(|bound| bound.abs() < 1e20),
    })
}

fn json_error(error: serde_json::Error) -> ParseError {
    let line = Some(error.line());
    if error.is_eof() {
        ParseError::new(line, "the file is cut short")
    } else {
        ParseError::new(line, error.to_string())
    }
}

fn json_point(variables: Vec<Variable>, objective: f64) -> ParseResult<ParsedValues<'static>> {
    // Only a point of zeros has no variables to list, and its objective is 0.
    if variables.is_empty() && objective != 0.0 {
        return Err(ParseError::of_file(UNTAGGED));
    }
    let mut entries = Vec::with_capacity(variables.len());
    for variable in variables {
        let Some(name) = variable.var_name else {
            return Err(ParseError::of_file(UNTAGGED));
        };
        entries.push(NamedValue {
            line: None,
            name: name.into(),
            value: variable.x.value(),
        });
    }
    Ok(ParsedValues::Sparse(entries))
}
