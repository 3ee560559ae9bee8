//! Units in headers, which are never converted: those that are scaled, and those that disagree.

use crate::case::Case;
use crate::input::CaseFormat;
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{BOM, SUPPLIERS, is_among, squashed};
use crate::input::sheet::{Heading, units};

/// The unit of one sort that a header states, if the column has one of that sort.
type UnitOf = fn(&Heading) -> Option<&'static str>;

/// Warns of units that are scaled or that disagree. `headings` are those of the network's tables.
pub fn warn<'a>(case: &Case, headings: impl Iterator<Item = Heading<'a>>, findings: &mut Findings) {
    // A column that a source block scales has had its unit seen to.
    let is_as_written =
        |heading: &Heading| heading.column.is_numeric() && heading.part.provenance.scale(heading.column.name).is_none();
    let mut headings: Vec<Heading> = headings.filter(is_as_written).collect();
    warn_of_scaled_headings(&headings, findings);
    for of_one_part in headings.chunk_by(|one, other| std::ptr::eq(one.part, other.part)) {
        warn_of_scaled_title(of_one_part, findings);
    }

    // The demand sets the unit that all else must be in.
    headings.sort_by_key(|heading| heading.column.name != "demand");
    warn_of_differences(&headings, currency, findings);
    warn_of_differences(&headings, span, findings);
    warn_of_differences(&headings, length, findings);
    // A bill turns the unit of what is bought into that of what is sold, and a usage turns that into one of capacity.
    if !case.bills.is_empty() {
        let mut of_bought = headings.clone();
        of_bought.retain(|heading| [BOM.name, SUPPLIERS.name].contains(&heading.part.schema.name));
        warn_of_differences(&of_bought, quantity, findings);
    } else if headings.iter().all(|heading| heading.column.name != "usage") {
        warn_of_differences(&headings, quantity, findings);
    }
    warn_of_loads(&headings, findings);
    warn_of_rates(case, &headings, findings);
}

fn currency(heading: &Heading) -> Option<&'static str> {
    let Heading { column, text, part } = heading;
    if !column.is_money {
        return None;
    }
    let in_first_cell = || {
        let mut cells = part.body().map(|row| part.text(row, column.name));
        units::currency(cells.find(|cell| !cell.is_empty())?)
    };
    match units::currency(text).or_else(in_first_cell)? {
        // A dollar sign may be any country's, so all that use one count as the same.
        "cad" | "aud" | "nzd" | "mxn" | "brl" => Some("usd"),
        code => Some(code),
    }
}

fn span(heading: &Heading) -> Option<&'static str> {
    let is_recurring =
        heading.column.is_quantity || is_among(heading.column.name, "fixed_cost holding_cost min_throughput");
    if is_recurring { units::span(heading.text) } else { None }
}

fn length(heading: &Heading) -> Option<&'static str> {
    let has_length = heading.column.distance_unit.is_some();
    if has_length { units::length(heading.text) } else { None }
}

fn quantity(heading: &Heading) -> Option<&'static str> {
    let column = heading.column;
    let is_per_unit = column.is_money && !is_among(column.name, "fixed_cost opening_cost closing_cost");
    if column.is_quantity || heading.part.schema.name == BOM.name {
        units::counted_in(heading.text)
    } else if is_per_unit {
        units::charged_per(heading.text)
    } else {
        None
    }
}

/// How to convert or confirm a column, whose unit `text` states.
fn how_to_scale(heading: &Heading, text: &str) -> String {
    let factor = units::factor(text);
    let setting = format!("scale = {{ {} = {} }}", heading.column.name, factor.unwrap_or(1));
    let advice = heading.part.advice(setting);
    match factor {
        Some(_) => format!("to convert it, {advice}; a scale of 1 leaves it as it is"),
        None => format!("to confirm it, {advice}; another scale converts it"),
    }
}

/// Warns of a header's unit, and says how to convert or confirm it.
fn warn_of_heading(heading: &Heading, message: &str, findings: &mut Findings) {
    let remedy = how_to_scale(heading, heading.text);
    findings.warn(heading.part.header_at(), format_args!("{message}; {remedy}"));
}

fn warn_of_scaled_headings(headings: &[Heading], findings: &mut Findings) {
    for heading in headings.iter().filter(|heading| units::is_scaled(heading.text)) {
        let text = quoted(heading.text);
        let message = format!("the unit of {text} isn't converted; its numbers are used as written");
        warn_of_heading(heading, &message, findings);
    }
}

/// Warns if the part that these headings are of has a title such as "in thousands", and no scale.
fn warn_of_scaled_title(headings: &[Heading], findings: &mut Findings) {
    let part = headings[0].part;
    if !part.provenance.scales.is_empty() {
        return;
    }
    let Some((line, title)) = part
        .provenance
        .titles
        .iter()
        .find(|(_, title)| units::is_scaled_title(title))
    else {
        return;
    };
    let shown = quoted(title);
    let message = format!("the unit in {shown} isn't converted; the table's numbers are used as written");
    let example = headings
        .iter()
        .find(|heading| heading.column.is_money)
        .unwrap_or(&headings[0]);
    let remedy = how_to_scale(example, title);
    findings.warn((&part.grid.file, *line), format_args!("{message}; {remedy}"));
}

/// Warns of each header whose unit isn't that of the first to state one.
fn warn_of_differences(headings: &[Heading], unit_of: UnitOf, findings: &mut Findings) {
    let mut stated = headings.iter().filter_map(|heading| Some((heading, unit_of(heading)?)));
    let Some((first, first_unit)) = stated.next() else {
        return;
    };
    for (heading, unit) in stated {
        if unit != first_unit {
            let text = quoted(heading.text);
            let other = quoted(first.text);
            let place = first.part.header_at().seen_from(heading.part.header_at());
            let message = format!("{text} isn't in the unit of {other} {place}, and isn't converted");
            warn_of_heading(heading, &message, findings);
        }
    }
}

/// Warns of costs by the load, if no amount states its unit. Otherwise any difference has been reported.
fn warn_of_loads(headings: &[Heading], findings: &mut Findings) {
    if headings
        .iter()
        .any(|heading| heading.column.is_quantity && quantity(heading).is_some())
    {
        return;
    }
    for heading in headings.iter().filter(|heading| quantity(heading) == Some("loads")) {
        let text = quoted(heading.text);
        let message = format!("{text} is charged on each unit of demand, and not on each load");
        warn_of_heading(heading, &message, findings);
    }
}

/// Warns of a lane's cost that may be per kilometre.
fn warn_of_rates(case: &Case, headings: &[Heading], findings: &mut Findings) {
    let has_distance = headings.iter().any(|heading| heading.column.name == "distance");
    let has_unused_distance = has_distance && !case.lanes.iter().any(|lane| lane.cost_per_distance.is_ever_stated());
    for cost in headings.iter().filter(|heading| heading.column.name == "cost") {
        let Some(text) = sign_of_rate(cost, has_unused_distance) else {
            continue;
        };
        let remedy = if cost.part.schema.format == CaseFormat::One {
            "only format 2 has a cost_per_distance".to_owned()
        } else {
            let scaling = how_to_scale(cost, "");
            format!("if it is per km or mile, head it \"cost_per_distance\"; or {scaling}")
        };
        let message = format!(
            "{} is read as the whole cost of a unit, whatever the distance",
            quoted(text)
        );
        findings.warn(cost.part.header_at(), format_args!("{message}; {remedy}"));
    }
}

/// The header, title or file name that speaks of distance. A header "rate" does so beside an unused distance.
fn sign_of_rate<'a>(cost: &Heading<'a>, has_unused_distance: bool) -> Option<&'a str> {
    let is_bare_rate = has_unused_distance && squashed(cost.text).starts_with("rate") && quantity(cost).is_none();
    if is_bare_rate || units::length_below(cost.text) || units::per_distance_column(cost.text).is_some() {
        return Some(cost.text);
    }
    let titles = cost.part.provenance.titles.iter().map(|(_, title)| title.as_str());
    titles
        .chain([cost.part.grid.file.as_str()])
        .find(|text| units::length_below(text))
}
