//! Units in headers, which are never converted: those that are scaled, and those that disagree.

use crate::case::Case;
use crate::input::CaseFormat;
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{BOM, SUPPLIERS, is_among, squashed};
use crate::input::sheet::{Heading, units};

/// The unit of one sort that a header states, if the column has one of that sort.
type UnitOf = fn(&Heading) -> Option<&'static str>;

fn is_per_unit(heading: &Heading) -> bool {
    heading.column.is_money && !is_among(heading.column.name, "fixed_cost opening_cost closing_cost")
}

fn currency(heading: &Heading) -> Option<&'static str> {
    // A dollar sign may be any country's.
    let dollars = |code| {
        if is_among(code, "cad aud nzd mxn brl") {
            "usd"
        } else {
            code
        }
    };
    let first_cell = || {
        heading
            .part
            .body()
            .map(|row| heading.part.text(row, heading.column.name))
            .find(|text| !text.is_empty())
    };
    let stated = || units::currency(heading.text).or_else(|| units::currency(first_cell()?));
    heading.column.is_money.then(stated).flatten().map(dollars)
}

fn span(heading: &Heading) -> Option<&'static str> {
    let is_recurring =
        heading.column.is_quantity || is_among(heading.column.name, "fixed_cost holding_cost min_throughput");
    units::span(heading.text).filter(|_| is_recurring)
}

fn length(heading: &Heading) -> Option<&'static str> {
    units::length(heading.text).filter(|_| heading.column.name.contains("distance"))
}

fn quantity(heading: &Heading) -> Option<&'static str> {
    match heading.column.is_quantity || heading.part.schema.name == BOM.name {
        true => units::counted_in(heading.text),
        false => units::charged_per(heading.text).filter(|_| is_per_unit(heading)),
    }
}

/// `text` is what states the unit.
fn how_to_scale(heading: &Heading, text: &str) -> String {
    let factor = units::factor(text);
    let advice = heading.part.advice(format_args!(
        "scale = {{ {} = {} }}",
        heading.column.name,
        factor.unwrap_or(1)
    ));
    match factor {
        Some(_) => format!("to convert it, {advice}; a scale of 1 leaves it as it is"),
        None => format!("to confirm it, {advice}; another scale converts it"),
    }
}

fn warn_of_scales(headings: &[Heading], findings: &mut Findings) {
    for heading in headings.iter().filter(|heading| units::is_scaled(heading.text)) {
        let message = format!(
            "the unit of {} isn't converted; its numbers are used as written",
            quoted(heading.text)
        );
        findings.warn(
            heading.part.header_at(),
            format_args!("{message}; {}", how_to_scale(heading, heading.text)),
        );
    }
    for own in headings
        .chunk_by(|a, b| std::ptr::eq(a.part, b.part))
        .filter(|own| own[0].part.provenance.scales.is_empty())
    {
        if let Some((line, title)) = own[0]
            .part
            .provenance
            .titles
            .iter()
            .find(|(_, title)| units::is_scaled_title(title))
        {
            let message = format!(
                "the unit in {} isn't converted; the table's numbers are used as written",
                quoted(title)
            );
            findings.warn(
                (&own[0].part.grid.file, *line),
                format_args!(
                    "{message}; {}",
                    how_to_scale(own.iter().find(|it| it.column.is_money).unwrap_or(&own[0]), title)
                ),
            );
        }
    }
}

/// Warns of each header whose unit isn't that of the first to state one.
fn warn_of_differences(headings: &[Heading], measure: UnitOf, findings: &mut Findings) {
    let mut stated = headings.iter().filter_map(|heading| Some((heading, measure(heading)?)));
    let Some((first, unit)) = stated.next() else { return };
    for (heading, _) in stated.filter(|(_, own)| *own != unit) {
        let other = format!(
            "{} {}",
            quoted(first.text),
            first.part.header_at().seen_from(heading.part.header_at())
        );
        let message = format!(
            "{} isn't in the unit of {other}, and isn't converted",
            quoted(heading.text)
        );
        findings.warn(
            heading.part.header_at(),
            format_args!("{message}; {}", how_to_scale(heading, heading.text)),
        );
    }
}

/// `headings` are those of the network's tables.
pub fn warn<'a>(case: &Case, headings: impl Iterator<Item = Heading<'a>>, findings: &mut Findings) {
    let is_as_written = |it: &Heading| it.column.is_numeric() && it.part.provenance.scale(it.column.name).is_none();
    let mut headings = Vec::from_iter(headings.filter(is_as_written));
    warn_of_scales(&headings, findings);
    // The demand sets the unit that all else must be in.
    headings.sort_by_key(|heading| heading.column.name != "demand");
    let measures: [UnitOf; 3] = [currency, span, length];
    measures
        .into_iter()
        .for_each(|measure| warn_of_differences(&headings, measure, findings));
    // A bill turns the unit of what is bought into that of what is sold, and a usage turns that into one of capacity.
    if !case.bills.is_empty() {
        let bought = headings
            .iter()
            .filter(|it| [BOM.name, SUPPLIERS.name].contains(&it.part.schema.name));
        warn_of_differences(&Vec::from_iter(bought.copied()), quantity, findings);
    } else if headings.iter().all(|heading| heading.column.name != "usage") {
        warn_of_differences(&headings, quantity, findings);
    }
    if !headings
        .iter()
        .any(|heading| heading.column.is_quantity && quantity(heading).is_some())
    {
        for heading in headings.iter().filter(|heading| quantity(heading) == Some("loads")) {
            let message = format!(
                "{} is charged on each unit of demand, and not on each load",
                quoted(heading.text)
            );
            findings.warn(
                heading.part.header_at(),
                format_args!("{message}; {}", how_to_scale(heading, heading.text)),
            );
        }
    }
    warn_of_rates(case, &headings, findings);
}

/// A cost whose header, title or file name speaks of distance may be per kilometre. So may a "rate" beside an unused distance.
fn warn_of_rates(case: &Case, headings: &[Heading], findings: &mut Findings) {
    let has_distance = headings.iter().any(|it| it.column.name == "distance");
    let is_unused = has_distance && !case.lanes.iter().any(|lane| lane.cost_per_distance.is_ever_stated());
    for rate in headings.iter().filter(|heading| heading.column.name == "cost") {
        let titles = rate
            .part
            .provenance
            .titles
            .iter()
            .map(|(_, title)| title)
            .chain([&rate.part.grid.file]);
        let titles = titles.map(String::as_str).filter(|title| units::length_below(title));
        let is_bare_rate = is_unused && squashed(rate.text).starts_with("rate") && quantity(rate).is_none();
        let speaks_of_distance = units::length_below(rate.text) || units::per_distance_column(rate.text).is_some();
        if let Some(text) = (is_bare_rate || speaks_of_distance)
            .then_some(rate.text)
            .into_iter()
            .chain(titles)
            .next()
        {
            let remedy = match rate.part.schema.format {
                CaseFormat::One => "only format 2 has a cost_per_distance".to_owned(),
                _ => format!(
                    "if it is per km or mile, head it \"cost_per_distance\"; or {}",
                    how_to_scale(rate, "")
                ),
            };
            let message = format!(
                "{} is read as the whole cost of a unit, whatever the distance",
                quoted(text)
            );
            findings.warn(rate.part.header_at(), format_args!("{message}; {remedy}"));
        }
    }
}
