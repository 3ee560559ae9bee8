//! The operable front as rows, with a note of whether it is whole.

use anyhow::{Context, Result};

use super::planner::Planner;
use crate::method::Caveat;
use crate::method::pareto::operable::{OperableFront, operable_front};
use crate::results::{Finding, Job, Performed, Status};

fn completeness(front: &OperableFront, within: Option<f64>) -> String {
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
             better than these among them. Raise --time-limit to go further, or narrow the search with --within."
        ),
    }
}

pub fn list_front(planner: &mut Planner, job: &Job, within: Option<f64>) -> Result<Performed> {
    let (front, remarks) = match operable_front(&mut planner.optimizer, job.target, within)? {
        (Ok(front), remarks) => (front, remarks),
        (Err(no_plan), remarks) => return Ok((vec![planner.without_plan(job, no_plan, &remarks)?.into()], None)),
    };
    let mut rows = Vec::new();
    for (number, design) in (1..).zip(&front.designs) {
        let job = Job { id: format!("p{number}"), ..job.clone() };
        let mut solved = planner.realise(&job, design)?.context("a design has no plan when it is costed afresh")?;
        if front.is_exhausted && !front.is_in_doubt {
            (solved.row.status, solved.row.gap) = (Status::Optimal, Some(0.0));
        }
        planner.remark_on(&mut solved.row, &remarks);
        rows.push(solved);
    }
    Ok((rows, Some(Finding::Note(completeness(&front, within)))))
}
