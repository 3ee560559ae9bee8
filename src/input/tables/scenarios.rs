//! The rows of scenarios.csv, with probabilities that sum to 1.

use crate::case::{Economy, NameIndex, limits};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::InputTable;
use crate::tolerances::{PROBABILITY_ROUNDING, UNREMARKED_RESCALING, WHOLE_NUMBER};

pub fn single() -> Vec<Economy> {
    vec![Economy {
        name: "base".to_owned(),
        probability: 1.0,
    }]
}

/// Whether rounding each probability to its last digit can explain a sum that is `off` from 1.
fn is_rounding(economies: &[Economy], off: f64) -> bool {
    let is_whole_at = |digits: &i32| {
        let mut scaled = economies
            .iter()
            .map(|economy| economy.probability * 10f64.powi(*digits));
        scaled.all(|value| (value - value.round()).abs() < WHOLE_NUMBER)
    };
    let digits = (0..6).find(is_whole_at).unwrap_or(6);
    let rounding = economies.len() as f64 * 0.5 * 10f64.powi(-digits);
    // Three times 0.33 is rounding. Among unequal figures, a whole hundredth is more likely a slip.
    let all_equal = economies
        .iter()
        .all(|economy| economy.probability == economies[0].probability);
    off <= rounding.min(if all_equal { 0.02 } else { 0.005 }).max(0.001) + UNREMARKED_RESCALING
}

pub fn read(table: &InputTable, names: &mut NameIndex, findings: &mut Findings) -> Vec<Economy> {
    let whole = table.whole();
    if table.rows().len() > limits::SCENARIOS {
        findings.error(
            whole,
            format_args!(
                "has {} scenarios, over the limit of {}",
                table.rows().len(),
                limits::SCENARIOS
            ),
        );
        return single();
    }
    let name_slot = table.slot("scenario");
    let probability_slot = table.slot("probability");
    let mut economies = Vec::new();
    let mut places = Vec::new();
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
        if let Some(&first) = places.get(index) {
            let message = format!("scenario {} is also {}", quoted(name), Location::seen_from(first, at));
            findings.error(
                at,
                format_args!("{message}; give each its own name, or one row with their total probability"),
            );
            continue;
        }
        if probability.is_none() && probability_slot.is_some() {
            findings.error(
                at,
                format_args!("scenario {} has no probability; state one", quoted(name)),
            );
        } else if probability == Some(0.0) {
            let message = format!(
                "scenario {} has probability 0; it costs nothing, but its hard demand must be met",
                quoted(name)
            );
            findings.warn(at, message);
        }
        places.push(at);
        economies.push(Economy {
            name: names.get(index).to_owned(),
            probability: probability.unwrap_or(f64::NAN),
        });
    }
    if economies.is_empty() {
        return single();
    }
    let is_complete = economies.len() == table.rows().filter(|&row| !table.is_blank(row)).count();
    let sum: f64 = economies.iter().map(|economy| economy.probability).sum();
    let off = (sum - 1.0).abs();
    let shown = (sum * 1e10).round() / 1e10;
    // After a row has been refused, the sum says nothing new.
    if is_complete && off > PROBABILITY_ROUNDING + economies.len() as f64 * f64::EPSILON {
        if !is_rounding(&economies, off) {
            findings.error(
                places[places.len() - 1],
                format_args!("the probabilities sum to {shown}; make them sum to 1"),
            );
        } else if off > UNREMARKED_RESCALING {
            findings.note(
                whole,
                format_args!("the probabilities sum to {shown}, so they are rescaled to sum to 1"),
            );
        }
        economies.iter_mut().for_each(|economy| economy.probability /= sum);
    }
    economies
}
