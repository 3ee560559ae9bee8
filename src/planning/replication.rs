//! One replication: a fresh sample's own least mean, and what the candidate design costs there.

use anyhow::{Context, Result};

use super::planner::Planner;
use super::rows::figures;
use crate::derive::Sampler;
use crate::objectives::Probabilities;
use crate::results::{Finding, Job, Performed, Row, Solved, Trial};
use crate::two_stage::Design;

/// Where replications draw their samples, and how many scenarios each has.
pub type Sampling<'a> = Option<(&'a Sampler, usize)>;

pub fn replicate(outer: &Planner, job: &Job, sampling: Sampling, seed: u64, candidate: &Design) -> Result<Performed> {
    let (sampler, scenarios) = sampling.context("a replication needs a case to sample from")?;
    let case = sampler.draw(scenarios, seed)?;
    let mut planner = outer.for_derived(&case);
    outer.ensure_fits(candidate)?;
    planner.suggest(&outer.program.period.road_map(candidate), outer);
    let Solved { row, bound, .. } = planner.solve(job)?;
    let population = Probabilities::new(case.probabilities().to_vec(), 1.0);
    let plan = planner.realise(job, candidate)?.and_then(|solved| solved.plan);
    let trial = Trial {
        bound,
        candidate: plan.map(|plan| figures(&population, &plan, &plan.costs(), &job.target)),
    };
    let row = Row {
        costs: Vec::new(),
        least_costs: Vec::new(),
        flows: Vec::new(),
        design: Vec::new(),
        periods: Vec::new(),
        detail: None,
        ..row
    };
    Ok((vec![row.into()], Some(Finding::Trial(trial))))
}
