//! `frontier --recourse optimal`: the undominated designs, each operated at least cost.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::question::{Answers, JobList, Question};
use crate::method::pareto::operable;
use crate::method::pareto::within_gap::{self, FrontWithinGap, front_within_gap};
use crate::method::{Caveat, NoPlan, Optimizer};
use crate::objectives::Target;
use crate::planning::Planner;
use crate::results::{Finding, Job, JobKind, Performed, Status, Table};
use crate::two_stage::Design;

/// The search gets this share of a deadline, as each design that it lists needs a plan afterwards.
const SHARE_FOR_LISTING: f64 = 0.8;
/// With this many free decisions or more, the number of designs is written as a power of 2.
const DECISIONS_FOR_A_POWER: usize = 50;

pub fn list_jobs(target: Target, within: Option<f64>, notes: Vec<String>) -> JobList {
    let job = Job {
        id: "front".to_owned(),
        kind: JobKind::Objective,
        target,
    };
    JobList::new(OperableFront { within }, vec![job], notes)
}

#[derive(Serialize, Deserialize)]
pub struct OperableFront {
    /// It has only the designs whose mean is within this share of the least.
    within: Option<f64>,
}

/// The designs of a front, and what is known of it.
struct Listed {
    designs: Vec<Design>,
    is_proven: bool,
    /// The gap as a share, and in money.
    gap: Option<(f64, f64)>,
    note: String,
}

impl Question for OperableFront {
    fn stored(&self) -> Value {
        json!({ "operable_front": self })
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        let (front, remarks) = self.list(&mut planner.optimizer, job.target)?;
        let front = match front {
            Ok(front) => front,
            Err(no_plan) => return Ok(planner.without_plan(job, no_plan, &remarks)?.into()),
        };
        let mut rows = Vec::new();
        let mut note = front.note;
        for (number, design) in (1..).zip(&front.designs) {
            if planner.deadline().has_passed() && !rows.is_empty() {
                let left = front.designs.len() - rows.len();
                note = format!(
                    "This front is incomplete: the deadline came before the plans of {left} more designs were made."
                );
                break;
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
            rows.push(planner.without_idle_choices(&job, solved)?);
        }
        Ok(Performed::new(rows, Some(Finding::Note(note))))
    }

    fn present(&self, table: &mut Table, _: &Answers) {
        table.mark_dominated();
    }

    fn is_one_search(&self, _: &Job) -> bool {
        false
    }
}

impl OperableFront {
    /// The front or the reason that there is none, and what went wrong with a solver on the way.
    fn list(&self, optimizer: &mut Optimizer, target: Target) -> Result<(Result<Listed, NoPlan>, Vec<String>)> {
        let deadline = &optimizer.settings.deadline;
        let _share = deadline.share(SHARE_FOR_LISTING);
        let limit = if deadline.left().is_some() {
            "--deadline"
        } else {
            "--time-limit"
        };
        if within_gap::suits(optimizer, &target) {
            let (front, remarks) = front_within_gap(optimizer, target, self.within)?;
            return Ok((front.map(|front| self.listed_within_gap(front, limit)), remarks));
        }
        let (front, remarks) = operable::operable_front(optimizer, target, self.within)?;
        Ok((front.map(|front| self.listed_whole(front, limit)), remarks))
    }

    /// The words that follow "front" in a note.
    fn scope(&self) -> String {
        match self.within {
            Some(share) => format!(" within {}% of the least mean", (100.0 * share) as f32),
            None => String::new(),
        }
    }

    /// `limit` is the option that would let the search go further.
    fn listed_whole(&self, front: operable::OperableFront, limit: &str) -> Listed {
        let scope = self.scope();
        let free = front.free_decisions;
        let all = if free < DECISIONS_FOR_A_POWER {
            (1_u64 << free).to_string()
        } else {
            format!("2^{free}")
        };
        let note = if !front.is_exhausted {
            format!(
                "This front{scope} is incomplete: the search stopped with {} of the {all} designs costed, and no other is \
                 better than these among them. Raise {limit} to go further, or narrow the search with --within.",
                front.designs_costed
            )
        } else if front.is_in_doubt {
            format!(
                "This front{scope} may be incomplete: {}.",
                Caveat::UnprovenCost.message()
            )
        } else {
            format!("This is the whole operable front{scope}: each of the {all} designs was costed or ruled out.")
        };
        let is_proven = front.is_exhausted && !front.is_in_doubt;
        Listed {
            designs: front.designs,
            is_proven,
            gap: is_proven.then_some((0.0, 0.0)),
            note,
        }
    }

    fn listed_within_gap(&self, front: FrontWithinGap, limit: &str) -> Listed {
        let gap = front.gap_amount.is_finite().then_some((front.gap, front.gap_amount));
        let mut note = format!(
            "This front{} trades the mean against the CVaR, and not the risk. ",
            self.scope()
        );
        note += match gap {
            Some(_) => "For any other design, one of these is as good in both, or worse by no more than the gap.",
            None => "No bound shows how much better other designs may be.",
        };
        if !front.is_finished {
            note += &format!(" It is incomplete: raise {limit} to go further.");
        }
        Listed {
            designs: front.designs,
            is_proven: front.is_finished,
            gap,
            note,
        }
    }
}
