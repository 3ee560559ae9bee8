//! How near a design comes, when it has no plan.

use anyhow::Result;

use crate::case::Case;
use crate::derive::Requirement;
use crate::results::Row;

/// Gives an infeasible row the fewest requirements without which it has a plan, and that plan's mean and fill rate.
/// If it is the demand that can't be met, it gets only the highest fill rate.
pub fn note_nearest_plan(row: &mut Row, case: &Case, mut attempt: impl FnMut(&Case) -> Result<Row>) -> Result<()> {
    let mut lifted = Vec::from_iter(case.requirements().into_iter().filter(|it| it.is_of_operation()));
    let mut attempt_without = |lifted: &[Requirement]| -> Result<Option<Row>> {
        let relaxed = || {
            lifted
                .iter()
                .fold(case.clone(), |case, &requirement| case.without(requirement))
        };
        let row = (!lifted.is_empty()).then(|| attempt(&relaxed())).transpose()?;
        Ok(row.filter(|row| row.figures.is_some()))
    };
    let Some(mut nearest) = attempt_without(&lifted)? else {
        row.fill_rate = attempt(&case.costing_shortfall())?.fill_rate;
        return Ok(());
    };
    for requirement in lifted.clone() {
        let fewer = Vec::from_iter(lifted.iter().copied().filter(|&other| other != requirement));
        if let Some(nearer) = attempt_without(&fewer)? {
            lifted = fewer;
            nearest = nearer;
        }
    }
    let name = |it: Requirement| {
        if it == Requirement::ServiceLevels {
            "the service levels"
        } else {
            it.name()
        }
    };
    row.variation.relaxed = lifted
        .into_iter()
        .map(|requirement| name(requirement).to_owned())
        .collect();
    row.variation.relaxed_mean = nearest.mean();
    row.fill_rate = nearest.fill_rate;
    Ok(())
}
