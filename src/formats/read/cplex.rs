//! CPLEX's XML solution file. Of several solutions the first is taken, which is the incumbent.

use std::str::FromStr;

use quick_xml::{
    Reader,
    events::{BytesStart, Event},
};

use super::{
    lines::{Fault, Parsed, excerpt},
    parsed::{NamedValue, ParsedSolution, ParsedValues},
};
use crate::program::Ending;

pub fn parse(text: &str) -> Parsed<ParsedSolution<'static>> {
    let mut reader = Reader::from_str(text);
    let mut parsed = None;
    let mut entries = Vec::new();
    let mut line = 1;
    let mut counted = 0;
    loop {
        let event = reader.read_event();
        let position = usize::try_from(reader.buffer_position())
            .unwrap_or(usize::MAX)
            .clamp(counted, text.len());
        line += text.as_bytes()[counted..position]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        counted = position;
        let fault = |cause: String| Fault {
            line: Some(line),
            cause,
        };
        match event.map_err(|error| {
            fault(format!(
                "the XML is cut short or broken: {}",
                excerpt(&error.to_string())
            ))
        })? {
            Event::Start(element) | Event::Empty(element) => match element.name().0 {
                "header" => parsed = Some(header(&element).map_err(fault)?),
                "variable" => {
                    let name: String = attribute(&element, "name").map_err(fault)?;
                    let value = attribute(&element, "value").map_err(fault)?;
                    entries.push(NamedValue {
                        line: Some(line),
                        name: name.into(),
                        value,
                    });
                }
                _ => {}
            },
            Event::End(element) if element.name().0 == "CPLEXSolution" => break,
            Event::Eof => return Err(fault("the file is cut short: `</CPLEXSolution>` is missing".to_owned())),
            _ => {}
        }
    }
    let parsed = parsed.ok_or_else(|| Fault::of_file("has no header, and so no status"))?;
    Ok(ParsedSolution {
        point: parsed.point.map(|_| ParsedValues::Complete(entries)),
        ..parsed
    })
}

/// The solution, with an empty point if the header says that it has one.
fn header(element: &BytesStart) -> Result<ParsedSolution<'static>, String> {
    let ending = match attribute::<u32>(element, "solutionStatusValue")? {
        1 | 101 | 102 => Ending::Solved,
        3 | 103 => Ending::Infeasible,
        2 | 4 | 118 | 119 => Ending::Unbounded,
        // Limits and interrupts, and optima that CPLEX itself doubts.
        5 | 6 | 10..=13 | 25 | 104..=117 | 131 | 132 => Ending::Stopped,
        status => return Err(format!("the solver did not finish: its status is {status}")),
    };
    if attribute::<u32>(element, "primalFeasible") == Ok(0) {
        return Ok(ParsedSolution::without_point(ending));
    }
    Ok(ParsedSolution::with_point(
        ending,
        ParsedValues::Complete(Vec::new()),
        Some(attribute(element, "objectiveValue")?),
    ))
}

fn attribute<T: FromStr>(element: &BytesStart, name: &str) -> Result<T, String> {
    let found = element.try_get_attribute(name).ok().flatten();
    let text = found.ok_or_else(|| format!("the attribute {name} is missing"))?.value;
    text.parse()
        .map_err(|_| format!("{} is not a number, as {name} should be", excerpt(&text)))
}
