//! CPLEX's XML solution file. Of several solutions the first is taken, which is the incumbent.

use std::str::FromStr;

use quick_xml::{
    Reader,
    events::{BytesStart, Event},
    name::QName,
};

use super::{
    lines::{ParseError, ParseResult, excerpt},
    parsed::{NamedValue, ParsedSolution, ParsedValues},
};
use crate::program::Ending;

pub fn parse(text: &str) -> ParseResult<ParsedSolution<'static>> {
    let mut reader = Reader::from_str(text);
    let mut header = None;
    let mut entries = Vec::new();
    let mut line = 1;
    let mut counted_bytes = 0;
    loop {
        let event = reader.read_event();
        let position = usize::try_from(reader.buffer_position()).unwrap_or(usize::MAX);
        let position = position.clamp(counted_bytes, text.len());
        let passed = &text.as_bytes()[counted_bytes..position];
        line += passed.iter().filter(|&&byte| byte == b'\n').count();
        counted_bytes = position;

        let on_line = |cause: String| ParseError::new(Some(line), cause);
        match event {
            Err(error) => {
                let error = excerpt(&error.to_string());
                return Err(on_line(format!("the XML is cut short or broken: {error}")));
            }
            Ok(Event::Start(element) | Event::Empty(element)) => match element.name() {
                QName("header") => header = Some(read_header(&element).map_err(on_line)?),
                QName("variable") => entries.push(read_variable(&element, line).map_err(on_line)?),
                _ => {}
            },
            Ok(Event::End(element)) if element.name() == QName("CPLEXSolution") => break,
            Ok(Event::Eof) => {
                return Err(on_line(
                    "the file is cut short: `</CPLEXSolution>` is missing".to_owned(),
                ));
            }
            Ok(_) => {}
        }
    }
    let Some(Header { ending, objective }) = header else {
        return Err(ParseError::of_file("has no header, and so no status"));
    };
    if objective.is_none() {
        return Ok(ParsedSolution::without_point(ending));
    }
    Ok(ParsedSolution::with_point(
        ending,
        ParsedValues::Complete(entries),
        objective,
    ))
}

struct Header {
    ending: Ending,
    /// The objective of the file's point, or `None` if that point isn't feasible.
    objective: Option<f64>,
}

fn read_header(element: &BytesStart) -> Result<Header, String> {
    let ending = match attribute::<u32>(element, "solutionStatusValue")? {
        1 | 101 | 102 => Ending::Solved,
        3 | 103 => Ending::Infeasible,
        2 | 4 | 118 | 119 => Ending::Unbounded,
        // These are limits, interrupts, and optima that CPLEX itself doubts.
        5 | 6 | 10..=13 | 25 | 104..=117 | 131 | 132 => Ending::Stopped,
        status => return Err(format!("the solver did not finish: its status is {status}")),
    };
    let objective = match attribute::<u32>(element, "primalFeasible") {
        Ok(0) => None,
        _ => Some(attribute(element, "objectiveValue")?),
    };
    Ok(Header { ending, objective })
}

fn read_variable(element: &BytesStart, line: usize) -> Result<NamedValue<'static>, String> {
    let name: String = attribute(element, "name")?;
    Ok(NamedValue {
        line: Some(line),
        name: name.into(),
        value: attribute(element, "value")?,
    })
}

fn attribute<T: FromStr>(element: &BytesStart, name: &str) -> Result<T, String> {
    let Ok(Some(attribute)) = element.try_get_attribute(name) else {
        return Err(format!("the attribute {name} is missing"));
    };
    let text = attribute.value;
    text.parse()
        .map_err(|_| format!("{} is not a number, as {name} should be", excerpt(&text)))
}
