//! For a design that has no plan, finds how near it comes to one.

use anyhow::Result;

use crate::case::Case;
use crate::derive::Requirement;
use crate::results::Row;

/// Gives an infeasible row the fewest requirements without which it has a plan, and that plan's mean and fill rate.
/// If it is the demand that can't be met, it gets only the highest fill rate.
pub fn note_nearest_plan(row: &mut Row, case: &Case, mut attempt: impl FnMut(&Case) -> Result<Row>) -> Result<()> {
    let mut lifted = case.requirements();
    lifted.retain(|requirement| requirement.is_of_operation());
    let Some(mut nearest) = attempt_without(&lifted, case, &mut attempt)? else {
        row.fill_rate = attempt(&case.costing_shortfall())?.fill_rate;
        return Ok(());
    };

    // Each requirement is put back in turn, and stays if there is still a plan.
    for requirement in lifted.clone() {
        let mut fewer = lifted.clone();
        fewer.retain(|&other| other != requirement);
        if let Some(nearer) = attempt_without(&fewer, case, &mut attempt)? {
            lifted = fewer;
            nearest = nearer;
        }
    }

    row.variation.relaxed = lifted.into_iter().map(name_of).collect();
    row.variation.relaxed_mean = nearest.mean();
    row.fill_rate = nearest.fill_rate;
    Ok(())
}

/// The row of the case without these requirements, if it has a plan. With none lifted, it is known to have none.
fn attempt_without(
    lifted: &[Requirement],
    case: &Case,
    attempt: &mut impl FnMut(&Case) -> Result<Row>,
) -> Result<Option<Row>> {
    if lifted.is_empty() {
        return Ok(None);
    }

    let mut relaxed = case.clone();
    for &requirement in lifted {
        relaxed = relaxed.without(requirement);
    }
    let row = attempt(&relaxed)?;
    Ok(row.figures.is_some().then_some(row))
}

fn name_of(requirement: Requirement) -> String {
    match requirement {
        Requirement::ServiceLevels => "the service levels".to_owned(),
        _ => requirement.name().to_owned(),
    }
}
