//! The budget that risk is measured against, where nobody has given one.

use anyhow::Result;

use super::planner::Planner;
use crate::method::pareto::frontier::typical_budget;
use crate::objectives::Target;

/// The target with a budget, and a note if one had to be picked.
pub fn with_budget(planner: &mut Planner, mut target: Target) -> Result<(Target, Vec<String>)> {
    if target.budget.is_some() {
        return Ok((target, Vec::new()));
    }

    let Some(budget) = typical_budget(&mut planner.optimizer, target)? else {
        // The case has no plan, so any budget will do.
        target.budget = Some(0.0);
        return Ok((target, Vec::new()));
    };

    target.budget = Some(budget);
    let note = format!(
        "No budget was given, so risk is measured against {budget}: the least-mean design's mean plus half its \
         standard deviation, rounded up."
    );
    Ok((target, vec![note]))
}
