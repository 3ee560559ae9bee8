//! Lists the ways to take a few decisions that keep the rows on them.

use crate::program::Constraint;
use crate::tolerances::RULE_SLACK;
use crate::two_stage::FirstStage;

/// Listing more ways than this would take longer than anything that is done with them saves.
const MOST_WAYS: usize = 512;

/// Whether a row can still hold, if the decisions up to `last` are settled and just these of them are taken.
fn can_hold(row: &Constraint, last: usize, taken: &[usize]) -> bool {
    let mut lowest = 0.0;
    let mut highest = 0.0;
    for (decision, value) in row.entries() {
        if decision > last {
            lowest += value.min(0.0);
            highest += value.max(0.0);
        } else if taken.contains(&decision) {
            lowest += value;
            highest += value;
        }
    }
    let (least, most) = row.sense.range(row.rhs);
    lowest <= most + RULE_SLACK && highest >= least - RULE_SLACK
}

/// Every way to take some decisions that keeps these rows, as a list of those that it takes; `None` if there are too
/// many. The decisions must ascend. The rows may also name earlier ones, of which just those in `given` are taken.
pub fn ways_to_take(
    first_stage: &FirstStage,
    decisions: &[usize],
    rows: &[&Constraint],
    given: &[usize],
) -> Option<Vec<Vec<usize>>> {
    let mut ways = vec![given.to_vec()];
    for &decision in decisions {
        let fixed = first_stage.decisions[decision].fixed;
        let mut longer = Vec::new();
        for taken in ways {
            if fixed != Some(true) {
                longer.push(taken.clone());
            }
            if fixed != Some(false) {
                longer.push([&taken[..], &[decision]].concat());
            }
        }
        longer.retain(|taken| rows.iter().all(|row| can_hold(row, decision, taken)));
        if longer.len() > MOST_WAYS {
            return None;
        }
        ways = longer;
    }
    for taken in &mut ways {
        taken.drain(..given.len());
    }
    Some(ways)
}
