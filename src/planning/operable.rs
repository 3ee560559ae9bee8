//! The operable front as rows, with a note of whether it is whole.

use anyhow::{Context, Result};

use super::planner::Planner;
use crate::method::pareto::operable::{OperableFront, operable_front};
use crate::method::pareto::within_gap::{self, FrontWithinGap, front_within_gap};
use crate::method::{Caveat, NoPlan, Optimizer};
use crate::objectives::Target;
use crate::results::{Finding, Job, Performed, Status};
use crate::two_stage::Design;

/// The search gets this share of a deadline, as each design that it lists needs a plan afterwards.
const SHARE_FOR_LISTING: f64 = 0.8;

fn scope(within: Option<f64>) -> String {
    within
        .map(|share| format!(" within {}% of the least mean", (100.0 * share) as f32))
        .unwrap_or_default()
}

/// `limit` is the option that would let the search go further.
fn completeness(front: &OperableFront, within: Option<f64>, limit: &str) -> String {
    let costed = front.designs_costed;
    let free = front.free_decisions;
    let all = if free < 50 {
        (1_u64 << free).to_string()
    } else {
        format!("2^{free}")
    };
    let scope = scope(within);
    match front.is_exhausted {
        true if front.is_in_doubt => {
            format!(
                "This front{scope} may be incomplete: {}.",
                Caveat::UnprovenCost.message()
            )
        }
        true => format!("This is the whole operable front{scope}: each of the {all} designs was costed or ruled out."),
        false => format!(
            "This front{scope} is incomplete: the search stopped with {costed} of the {all} designs costed, and no other is \
             better than these among them. Raise {limit} to go further, or narrow the search with --within."
        ),
    }
}

/// The designs of a front, and what is known of it.
struct ListedFront {
    designs: Vec<Design>,
    is_proven: bool,
    /// As a share, and in money.
    gap: Option<(f64, f64)>,
    note: String,
}

impl ListedFront {
    fn whole(front: OperableFront, within: Option<f64>, limit: &str) -> Self {
        let is_proven = front.is_exhausted && !front.is_in_doubt;
        let note = completeness(&front, within, limit);
        Self {
            designs: front.designs,
            is_proven,
            gap: is_proven.then_some((0.0, 0.0)),
            note,
        }
    }

    fn within_gap(front: FrontWithinGap, within: Option<f64>, limit: &str) -> Self {
        let mut note = format!(
            "This front{} trades the mean against the CVaR, and not the risk. ",
            scope(within)
        );
        let gap = Some((front.gap, front.gap_amount)).filter(|gap| gap.1.is_finite());
        note += match gap {
            Some(_) => "For any other design, one of these is as good in both, or worse by no more than the gap.",
            None => "No bound shows how much better other designs may be.",
        };
        if !front.is_finished {
            note += &format!(" It is incomplete: raise {limit} to go further.");
        }
        Self {
            designs: front.designs,
            is_proven: front.is_finished,
            gap,
            note,
        }
    }
}

/// The front or the reason that there is none, and what went wrong with a solver on the way.
fn find_front(
    optimizer: &mut Optimizer,
    target: Target,
    within: Option<f64>,
) -> Result<(Result<ListedFront, NoPlan>, Vec<String>)> {
    let deadline = &optimizer.settings.deadline;
    let _share = deadline.share(SHARE_FOR_LISTING);
    let limit = if deadline.left().is_some() {
        "--deadline"
    } else {
        "--time-limit"
    };
    if within_gap::suits(optimizer, &target) {
        let (front, remarks) = front_within_gap(optimizer, target, within)?;
        return Ok((
            front.map(|front| ListedFront::within_gap(front, within, limit)),
            remarks,
        ));
    }
    let (front, remarks) = operable_front(optimizer, target, within)?;
    Ok((front.map(|front| ListedFront::whole(front, within, limit)), remarks))
}

pub fn list_front(planner: &mut Planner, job: &Job, within: Option<f64>) -> Result<Performed> {
    let deadline = &planner.optimizer.settings.deadline;
    let (front, remarks) = match find_front(&mut planner.optimizer, job.target, within)? {
        (Ok(front), remarks) => (front, remarks),
        (Err(no_plan), remarks) => return Ok((vec![planner.without_plan(job, no_plan, &remarks)?.into()], None)),
    };
    let mut rows = Vec::new();
    for (number, design) in (1..).zip(&front.designs) {
        if deadline.has_passed() && !rows.is_empty() {
            let note = format!(
                "This front is incomplete: the deadline came before the plans of {} more designs were made.",
                front.designs.len() - rows.len()
            );
            return Ok((rows, Some(Finding::Note(note))));
        }
        let job = Job {
            id: format!("p{number}"),
            ..job.clone()
        };
        let mut solved = planner
            .realise(&job, design)?
            .context("a design has no plan when it is costed afresh")?;
        if front.is_proven {
            solved.row.status = Status::Optimal;
        }
        if let Some((gap, gap_amount)) = front.gap {
            solved.row.gap = Some(gap);
            solved.row.gap_amount = Some(gap_amount);
        }
        planner.remark_on(&mut solved.row, &remarks);
        rows.push(solved);
    }
    Ok((rows, Some(Finding::Note(front.note))))
}
