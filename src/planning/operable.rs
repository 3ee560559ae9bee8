//! The operable front as rows, with a note of whether it is whole.

use anyhow::{Context, Result};

use super::planner::Planner;
use crate::method::Caveat;
use crate::method::pareto::operable::{OperableFront, operable_front};
use crate::results::{Finding, Job, Performed, Status};

/// The search gets this share of a deadline, as each design that it lists needs a plan afterwards.
const SHARE_FOR_LISTING: f64 = 0.8;

/// `limit` is the option that would let the search go further.
fn completeness(front: &OperableFront, within: Option<f64>, limit: &str) -> String {
    let (costed, free) = (front.designs_costed, front.free_decisions);
    let all = if free < 50 { (1_u64 << free).to_string() } else { format!("2^{free}") };
    let scope = |share: f64| format!(" within {}% of the least mean", (100.0 * share) as f32);
    let scope = within.map(scope).unwrap_or_default();
    match front.is_exhausted {
        true if front.is_in_doubt => {
            format!("This front{scope} may be incomplete: {}.", Caveat::UnprovenCost.message())
        }
        true => format!("This is the whole operable front{scope}: each of the {all} designs was costed or ruled out."),
        false => format!(
            "This front{scope} is incomplete: the search stopped with {costed} of the {all} designs costed, and no other is \
             better than these among them. Raise {limit} to go further, or narrow the search with --within."
        ),
    }
}

pub fn list_front(planner: &mut Planner, job: &Job, within: Option<f64>) -> Result<Performed> {
    let deadline = &planner.optimizer.settings.deadline;
    let share = deadline.share(SHARE_FOR_LISTING);
    let (front, remarks) = match operable_front(&mut planner.optimizer, job.target, within)? {
        (Ok(front), remarks) => (front, remarks),
        (Err(no_plan), remarks) => return Ok((vec![planner.without_plan(job, no_plan, &remarks)?.into()], None)),
    };
    drop(share);
    let mut rows = Vec::new();
    for (number, design) in (1..).zip(&front.designs) {
        if deadline.has_passed() && !rows.is_empty() {
            let note = format!(
                "This front is incomplete: the deadline came before the plans of {} more designs were made.",
                front.designs.len() - rows.len()
            );
            return Ok((rows, Some(Finding::Note(note))));
        }
        let job = Job { id: format!("p{number}"), ..job.clone() };
        let mut solved = planner.realise(&job, design)?.context("a design has no plan when it is costed afresh")?;
        if front.is_exhausted && !front.is_in_doubt {
            solved.row.status = Status::Optimal;
            solved.row.gap = Some(0.0);
            solved.row.gap_amount = Some(0.0);
        }
        planner.remark_on(&mut solved.row, &remarks);
        rows.push(solved);
    }
    let limit = if deadline.left().is_some() { "--deadline" } else { "--time-limit" };
    Ok((rows, Some(Finding::Note(completeness(&front, within, limit)))))
}
