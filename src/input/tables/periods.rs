//! The rows of periods.csv, in order.

use crate::case::{NameIndex, Period, limits};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::{InputTable, toml_text};
use crate::input::vocabulary::is_total;

/// A period counts for no more than this many of its kind.
const HIGHEST_FACTOR: f64 = 1e6;
/// A factor below this share of the one before is more likely a rate.
const STEEPEST_DISCOUNT: f64 = 0.25;

pub fn single() -> Vec<Period> {
    vec![Period {
        name: String::new(),
        discount_factor: 1.0,
    }]
}

/// What looks like a slip in the list as a whole.
fn warn(periods: &[Period], places: &[Location], findings: &mut Findings) {
    let numbers: Option<Vec<f64>> = periods.iter().map(|period| period.name.parse().ok()).collect();
    if let Some(at) = numbers.and_then(|numbers| numbers.windows(2).position(|pair| pair[1] < pair[0])) {
        let [earlier, later] = [at, at + 1].map(|at| quoted(&periods[at].name));
        findings.warn(
            places[at + 1],
            format_args!("{later} comes after {earlier}, as periods are taken in the order of their rows"),
        );
    }
    let factors = Vec::from_iter(periods.iter().map(|period| period.discount_factor));
    if let Some(at) = factors
        .windows(2)
        .position(|pair| pair[1] > 0.0 && pair[1] < STEEPEST_DISCOUNT * pair[0])
    {
        let message = format!("the discount_factor falls from {} to {}", factors[at], factors[at + 1]);
        findings.warn(
            places[at + 1],
            format_args!("{message}; it isn't a rate, so for 8% write 1, 0.926, 0.857, …"),
        );
    }
    let factor = factors[0];
    if factors.len() > 1 && factor != 1.0 && factors.iter().all(|&other| other == factor) {
        let message = format!("every period has the discount_factor {factor}, so none counts for less than the first");
        findings.warn(
            places[0],
            format_args!("{message}; factors aren't compounded, so write 1, 0.9, 0.81, …"),
        );
    }
}

pub fn read(table: &InputTable, names: &mut NameIndex, findings: &mut Findings) -> Vec<Period> {
    let factor_slot = table.slot("discount_factor");
    if table.rows().len() > limits::PERIODS {
        let message = format!(
            "has {} periods, over the limit of {}",
            table.rows().len(),
            limits::PERIODS
        );
        return findings.refuse(table.whole(), message).unwrap_or_else(single);
    }
    if let Some(rate) = table
        .headings()
        .find(|it| it.column.name == "discount_rate" && factor_slot.is_none())
    {
        let message = format!(
            "column {} isn't read; give each period its discount_factor",
            quoted(rate.text)
        );
        findings.error(
            rate.part.header_at(),
            format_args!("{message}, such as 1, 0.926, 0.857 for 8% a period"),
        );
    }
    let mut periods = Vec::new();
    let mut places = Vec::<Location>::new();
    for row in table.rows() {
        let at = table.at(row);
        let factor = table.number(row, factor_slot, findings);
        let Some(name) = table
            .slot("period")
            .and_then(|slot| table.required_name(row, slot, findings))
        else {
            continue;
        };
        if name.len() > limits::SCENARIO_NAME_BYTES {
            let message = format!("the name is over the limit of {} bytes", limits::SCENARIO_NAME_BYTES);
            return findings.refuse(at, message).unwrap_or_else(single);
        }
        if is_total(name) && table.rows().len() > 1 {
            let skipping = table
                .part(row)
                .advice(format_args!("skip = {{ period = {} }}", toml_text(name)));
            findings.error(
                at,
                format_args!(
                    "{} looks like a row of totals, not a period; remove it, or {skipping}",
                    quoted(name)
                ),
            );
        }
        let index = names.add(name);
        if let Some(first) = places.get(index) {
            findings.error(
                at,
                format_args!(
                    "period {} is also {}; give each its own name",
                    quoted(name),
                    first.seen_from(at)
                ),
            );
            continue;
        } else if names.get(index).is_empty() {
            findings.error(at, "the period's name has no visible letter");
        }
        match factor {
            Some(0.0) => findings.warn(
                at,
                format_args!(
                    "the discount_factor of {} is 0, so none of its costs count",
                    quoted(name)
                ),
            ),
            Some(factor) if factor > HIGHEST_FACTOR => findings.error(
                at,
                format_args!("discount_factor is {factor}, but it can't be above {HIGHEST_FACTOR}"),
            ),
            _ => {}
        }
        places.push(at);
        periods.push(Period {
            name: names.get(index).to_owned(),
            discount_factor: factor.unwrap_or(1.0),
        });
    }
    if periods.is_empty() {
        return single();
    }
    warn(&periods, &places, findings);
    periods
}
