//! A design that other jobs depend on. It is searched for while the jobs are listed, and its own job only makes its row.

use std::time::Instant;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::planning::Planner;
use crate::results::{Job, Performed, Solved, Status};
use crate::two_stage::Design;

/// The design, and how its search ended.
#[derive(Serialize, Deserialize)]
pub struct Settled {
    pub design: Design,
    pub status: Status,
    pub gap: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    gap_amount: Option<f64>,
    message: Option<String>,
    seconds: f64,
}

impl Settled {
    /// `None` if `search` finds no plan.
    ///
    /// Of a deadline, it gets twice as much as each of the `later` searches, which start from its design.
    pub fn by(
        planner: &mut Planner,
        later: usize,
        search: impl FnOnce(&mut Planner) -> Result<Solved>,
    ) -> Result<Option<Self>> {
        let _share = planner.deadline().share(2.0 / (2 + later) as f64);
        let started = Instant::now();
        let Solved { row, plan, .. } = search(planner)?;
        Ok(plan.map(|verified| Self {
            design: planner.program.decisions_of(&verified.plan.policy),
            status: row.status,
            gap: row.gap,
            gap_amount: row.gap_amount,
            message: row.message,
            seconds: started.elapsed().as_secs_f64(),
        }))
    }

    /// The design's plan, made afresh, with what its search has proven.
    pub fn perform(self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        planner.ensure_fits(&self.design)?;
        let solved = planner.realise(&job.as_search(&job.id), &self.design)?;
        let mut solved = solved.context("the design has no plan when it is costed afresh")?;
        solved.row.status = self.status;
        solved.row.gap = self.gap;
        solved.row.gap_amount = self.gap_amount;
        solved.row.message = self.message;
        Ok(Performed {
            earlier_seconds: self.seconds,
            ..solved.into()
        })
    }
}
