//! The rows of scenarios.csv, with probabilities that sum to 1.

use crate::case::{Economy, NameIndex, limits};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::InputTable;
use crate::tolerances::{PROBABILITY_ROUNDING, UNREMARKED_RESCALING, WHOLE_NUMBER};

/// The one economy of a case without scenarios.csv.
pub fn single() -> Vec<Economy> {
    vec![Economy {
        name: Economy::IMPLIED_NAME.to_owned(),
        probability: 1.0,
    }]
}

/// Whether rounding each probability to its last digit can explain a sum that is `off` from 1.
fn is_rounding(economies: &[Economy], off: f64) -> bool {
    const MOST_DIGITS: i32 = 6;
    let suffice = |&digits: &i32| {
        let mut scaled = economies.iter().map(|economy| economy.probability * 10f64.powi(digits));
        scaled.all(|value| (value - value.round()).abs() < WHOLE_NUMBER)
    };
    let digits = (0..MOST_DIGITS).find(suffice).unwrap_or(MOST_DIGITS);
    let most_rounding = economies.len() as f64 * 0.5 * 10f64.powi(-digits);
    // Three times 0.33 is rounding. Among unequal figures, a whole hundredth is more likely a slip.
    let are_equal = economies
        .iter()
        .all(|economy| economy.probability == economies[0].probability);
    let most_believed = if are_equal { 0.02 } else { 0.005 };
    off <= most_rounding.clamp(0.001, most_believed) + UNREMARKED_RESCALING
}

/// Makes the probabilities sum to 1. A sum that rounding can't explain is a mistake on the `last` line.
fn rescale(economies: &mut [Economy], table: &InputTable, last: Location, findings: &mut Findings) {
    let sum: f64 = economies.iter().map(|economy| economy.probability).sum();
    let off = (sum - 1.0).abs();
    // The sum is NaN after a cell that was a mistake, and is then left alone.
    let needs_rescaling = off > PROBABILITY_ROUNDING + economies.len() as f64 * f64::EPSILON;
    if !needs_rescaling {
        return;
    }
    let shown = (sum * 1e10).round() / 1e10;
    if !is_rounding(economies, off) {
        findings.error(
            last,
            format_args!("the probabilities sum to {shown}; make them sum to 1"),
        );
    } else if off > UNREMARKED_RESCALING {
        let message = format!("the probabilities sum to {shown}, so they are rescaled to sum to 1");
        findings.note(table.whole(), message);
    }
    for economy in economies {
        economy.probability /= sum;
    }
}

/// The economies, whose names are also added to `names`. Where none can be read, there is the [`single`] one.
pub fn read(table: &InputTable, names: &mut NameIndex, findings: &mut Findings) -> Vec<Economy> {
    let row_count = table.rows().len();
    if row_count > limits::SCENARIOS {
        let message = format!("has {row_count} scenarios, over the limit of {}", limits::SCENARIOS);
        findings.error(table.whole(), message);
        return single();
    }
    let name_slot = table.slot("scenario");
    let probability_slot = table.slot("probability");
    let mut economies = Vec::new();
    let mut places = Vec::<Location>::new();
    for row in table.rows() {
        let at = table.at(row);
        let probability = table.number(row, probability_slot, findings);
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
        let index = names.add(name);
        if let Some(first) = places.get(index) {
            let message = format!("scenario {} is also {}", quoted(name), first.seen_from(at));
            let remedy = "give each its own name, or one row with their total probability";
            findings.error(at, format_args!("{message}; {remedy}"));
            continue;
        }
        if probability.is_none() && probability_slot.is_some() {
            findings.error(
                at,
                format_args!("scenario {} has no probability; state one", quoted(name)),
            );
        } else if probability == Some(0.0) {
            let consequence = "it costs nothing, but its hard demand must be met";
            findings.warn(
                at,
                format_args!("scenario {} has probability 0; {consequence}", quoted(name)),
            );
        }
        places.push(at);
        economies.push(Economy {
            name: names.get(index).to_owned(),
            probability: probability.unwrap_or(f64::NAN),
        });
    }

    let Some(&last) = places.last() else {
        return single();
    };
    // After a row has been refused, the sum says nothing new.
    let filled_rows = table.rows().filter(|&row| !table.is_blank(row)).count();
    if economies.len() == filled_rows {
        rescale(&mut economies, table, last, findings);
    }
    economies
}
