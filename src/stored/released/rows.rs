//! The rows of releases 0.1.0 and 0.2.0 have only a relative gap.

use crate::objectives::{RISK, Target};
use crate::results::{CaseSummary, Row};

/// Gives a row its gap in money, if it has none. Below 100%, the relative gap times the plan's expected absolute cost
/// is at least that amount.
pub fn fill_in_gap_amount(row: &mut Row, target: &Target, summary: &CaseSummary) {
    let counts_money = target.weighted().any(|(objective, _)| objective != RISK);
    if row.gap_amount.is_some() || !counts_money || row.costs.is_empty() {
        return;
    }

    let probabilities = row.scenarios(summary).iter().map(|(_, probability)| probability);
    let mean_absolute_cost: f64 = probabilities
        .zip(&row.costs)
        .map(|(probability, cost)| probability * cost.abs())
        .sum();
    row.gap_amount = row.gap.filter(|&gap| gap < 1.0).map(|gap| gap * mean_absolute_cost);
}
