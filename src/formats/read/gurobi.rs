//! Gurobi's result files: .sol, which has no status, and .json.

use nom::{bytes::complete::tag, sequence::preceded};
use serde::Deserialize;

use super::{
    lines::{Fault, Lines, Parsed, number, word},
    parsed::{NamedValue, ParsedSolution, ParsedValues},
};
use crate::program::Ending;

const OBJECTIVE: &str = "# Objective value =";
const UNTAGGED: &str = "names no variables, as Gurobi 9.0 and 9.1 list only tagged ones in JSON; \
    use Gurobi 9.5 or later, or have it write a .sol file";

pub fn parse(mut lines: Lines<'_>) -> Parsed<ParsedSolution<'_>> {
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

pub fn parse_json(text: &str) -> Parsed<ParsedSolution<'static>> {
    let GurobiJson {
        solution_info: summary,
        vars,
    } = serde_json::from_str(text).map_err(|error| {
        let cause = if error.is_eof() {
            "the file is cut short".to_owned()
        } else {
            error.to_string()
        };
        Fault {
            line: Some(error.line()),
            cause,
        }
    })?;
    let ending = match summary.status {
        2 => Ending::Solved,
        3 => Ending::Infeasible,
        4 | 5 => Ending::Unbounded,
        // The limits, an interrupt, and a point that misses the optimality tolerances.
        7..=11 | 13 | 15..=17 => Ending::Stopped,
        status => {
            return Err(Fault::of_file(format!(
                "the solver did not finish: its status is {status}"
            )));
        }
    };
    let objective = summary.obj_val.map(|number| number.value());
    let has_point = objective.is_some() && summary.sol_count != Some(0);
    let entry = |variable: Variable| {
        Some(NamedValue {
            line: None,
            name: variable.var_name?.into(),
            value: variable.x.value(),
        })
    };
    let entries: Option<Vec<NamedValue>> = vars.unwrap_or_default().into_iter().map(entry).collect();
    // Only a point of zeros has no variables to list, and its objective is 0.
    let entries = entries.filter(|entries| !entries.is_empty() || objective == Some(0.0));
    let point = has_point
        .then(|| {
            entries
                .map(ParsedValues::Sparse)
                .ok_or_else(|| Fault::of_file(UNTAGGED))
        })
        .transpose()?;
    // Infinity is written as 1e100.
    let bound = summary
        .obj_bound
        .map(|number| number.value())
        .filter(|bound| bound.abs() < 1e20);
    Ok(ParsedSolution {
        ending,
        point,
        objective,
        bound,
    })
}
