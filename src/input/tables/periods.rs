//! The rows of periods.csv, in order.

use chrono::NaiveDate;

use crate::case::{NameIndex, Period, limits};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::schema::DISCOUNT_RATE;
use crate::input::sheet::InputTable;
use crate::input::sheet::dates::{DateOrder, DateOrders, Span};
use crate::input::vocabulary::is_total;

/// The highest discount factor. A factor above 1 lets one period stand for several like it.
const HIGHEST_FACTOR: f64 = 1e6;
/// A factor below this share of the one before is more likely a rate.
const STEEPEST_DISCOUNT: f64 = 0.25;

/// The one period of a case without periods.csv.
pub fn single() -> Vec<Period> {
    vec![Period {
        name: String::new(),
        discount_factor: 1.0,
        dates: None,
    }]
}

/// Warns where the names are numbers, and one is less than that before it.
fn warn_of_order(periods: &[Period], places: &[Location], findings: &mut Findings) {
    let numbers: Option<Vec<f64>> = periods.iter().map(|period| period.name.parse().ok()).collect();
    let Some(numbers) = numbers else { return };
    if let Some(index) = numbers.windows(2).position(|pair| pair[1] < pair[0]) {
        let earlier = quoted(&periods[index].name);
        let later = quoted(&periods[index + 1].name);
        let message = format!("{later} comes after {earlier}, as periods are taken in the order of their rows");
        findings.warn(places[index + 1], message);
    }
}

/// Warns of discount factors that look like rates, or like one factor that is meant to be compounded.
fn warn_of_factors(periods: &[Period], places: &[Location], findings: &mut Findings) {
    let factors: Vec<f64> = periods.iter().map(|period| period.discount_factor).collect();
    let is_steep = |pair: &[f64]| pair[1] > 0.0 && pair[1] < STEEPEST_DISCOUNT * pair[0];
    if let Some(index) = factors.windows(2).position(is_steep) {
        let message = format!(
            "the discount_factor falls from {} to {}",
            factors[index],
            factors[index + 1]
        );
        let remedy = "it isn't a rate, so for 8% write 1, 0.926, 0.857, …";
        findings.warn(places[index + 1], format_args!("{message}; {remedy}"));
    }
    let first = factors[0];
    if factors.len() > 1 && first != 1.0 && factors.iter().all(|&factor| factor == first) {
        let message = format!("every period has the discount_factor {first}, so none counts for less than the first");
        let remedy = "factors aren't compounded, so write 1, 0.9, 0.81, …";
        findings.warn(places[0], format_args!("{message}; {remedy}"));
    }
}

fn refuse_discount_rate(table: &InputTable, findings: &mut Findings) {
    if let Some(rate) = table
        .headings()
        .find(|heading| heading.column.name == DISCOUNT_RATE.name)
    {
        let message = format!("column {} isn't read", quoted(rate.text));
        let remedy = "give each period its discount_factor, such as 1, 0.926, 0.857 for 8% a period";
        findings.error(rate.part.header_at(), format_args!("{message}; {remedy}"));
    }
}

fn check_factor(factor: f64, name: &str, at: Location, findings: &mut Findings) {
    if factor == 0.0 {
        findings.warn(
            at,
            format_args!(
                "the discount_factor of {} is 0, so none of its costs count",
                quoted(name)
            ),
        );
    } else if factor > HIGHEST_FACTOR {
        findings.error(
            at,
            format_args!("discount_factor is {factor}, but it can't be above {HIGHEST_FACTOR}"),
        );
    }
}

/// The days that each of these rows has in a column.
fn days_in(
    table: &InputTable,
    rows: &[usize],
    column: &str,
    order: Option<DateOrder>,
    findings: &mut Findings,
) -> Vec<Option<Span>> {
    let Some(slot) = table.slot(column) else {
        return vec![None; rows.len()];
    };
    // The starts and the ends are written alike, and it is often only the ends that have a day above 12.
    let slots: Vec<_> = ["start", "end"].iter().filter_map(|name| table.slot(name)).collect();
    let texts = rows
        .iter()
        .flat_map(|&row| slots.iter().map(move |&slot| table.text(row, slot)));
    let orders = DateOrders::of(texts, order);
    let read = |&row: &usize| {
        let text = table.name(row, Some(slot), findings)?;
        let days = orders
            .judge(text, Span::clone)
            .map_err(|cause| [format!("{column} is {}, {cause}", quoted(text))]);
        findings.report_all(table.cell_at(row, slot), days)
    };
    rows.iter().map(read).collect()
}

/// Gives the periods of these rows their dates. A period without an end lasts until the next starts, and the other way
/// round. The last then lasts as long as the history.
fn read_dates(
    table: &InputTable,
    rows: &[usize],
    order: Option<DateOrder>,
    periods: &mut [Period],
    findings: &mut Findings,
) {
    let starts = days_in(table, rows, "start", order, findings);
    let ends = days_in(table, rows, "end", order, findings);
    for index in (0..periods.len()).filter(|&index| starts[index].is_some() || ends[index].is_some()) {
        let after_previous = || ends[index.checked_sub(1)?].as_ref()?.end().succ_opt();
        let before_next = || starts.get(index + 1)?.as_ref()?.start().pred_opt();
        let start = starts[index].as_ref().map(|days| *days.start()).or_else(after_previous);
        let end = ends[index].as_ref().map(|days| *days.end()).or_else(before_next);
        let dates = start.unwrap_or(NaiveDate::MIN)..=end.unwrap_or(NaiveDate::MAX);

        let name = quoted(&periods[index].name);
        // Periods with the very same dates are next year's months, which repeat last year's.
        let overlaps = |other: &Span| *other != dates && other.start() <= dates.end() && dates.start() <= other.end();
        if dates.is_empty() {
            findings.error(table.at(rows[index]), format_args!("{name} ends before it starts"));
        } else if let Some(other) = periods[..index]
            .iter()
            .find(|other| other.dates.as_ref().is_some_and(overlaps))
        {
            let message = format!("{name} shares some days with {}", quoted(&other.name));
            let remedy = "both its start and its end belong to a period, so end each on the day before the next starts";
            findings.error_with_remedy(table.at(rows[index]), message, remedy);
        } else {
            periods[index].dates = Some(dates);
        }
    }
}

/// The periods, whose names are also added to `names`. Where none can be read, there is the [`single`] one.
pub fn read(
    table: &InputTable,
    date_order: Option<DateOrder>,
    names: &mut NameIndex,
    findings: &mut Findings,
) -> Vec<Period> {
    let row_count = table.rows().len();
    if row_count > limits::PERIODS {
        findings.error(
            table.whole(),
            format_args!("has {row_count} periods, over the limit of {}", limits::PERIODS),
        );
        return single();
    }
    let name_slot = table.slot("period");
    let factor_slot = table.slot("discount_factor");
    if factor_slot.is_none() {
        refuse_discount_rate(table, findings);
    }

    let mut periods = Vec::new();
    let mut places = Vec::<Location>::new();
    let mut rows = Vec::new();
    for row in table.rows() {
        let at = table.at(row);
        let discount_factor = table.number(row, factor_slot, findings).unwrap_or(1.0);
        let Some(name) = name_slot.and_then(|slot| table.required_name(row, slot, findings)) else {
            continue;
        };
        if name.len() > limits::SCENARIO_NAME_BYTES {
            findings.error(
                at,
                format_args!("the name is over the limit of {} bytes", limits::SCENARIO_NAME_BYTES),
            );
            return single();
        }
        if is_total(name) && row_count > 1 {
            table.refuse_total(row, "period", name, findings);
        }
        let index = names.add(name);
        if let Some(first) = places.get(index) {
            let message = format!(
                "period {} is also {}; give each its own name",
                quoted(name),
                first.seen_from(at)
            );
            findings.error(at, message);
            continue;
        }
        if names.get(index).is_empty() {
            findings.error(at, "the period's name has no visible letter");
        }
        check_factor(discount_factor, name, at, findings);
        places.push(at);
        periods.push(Period {
            name: names.get(index).to_owned(),
            discount_factor,
            dates: None,
        });
        rows.push(row);
    }
    if periods.is_empty() {
        return single();
    }
    warn_of_order(&periods, &places, findings);
    warn_of_factors(&periods, &places, findings);
    // The dates serve only to sort a history, and a case without one may be older than these columns.
    let mut of_no_use = Findings::default();
    let findings = if table.part(0).schema.has_history {
        findings
    } else {
        &mut of_no_use
    };
    read_dates(table, &rows, date_order, &mut periods, findings);
    periods
}
