//! Does one job of any kind.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};

use super::costing::figures;
use super::planner::{Planner, UNPROVEN, failure};
use super::{analysis, diagnosis, operable};
use crate::case::Sampler;
use crate::model::Odds;
use crate::results::{Evaluation, Finding, Job, JobKind, Row, Solved, Status, Trial};

/// A job's rows with their plans, and whatever else it found.
pub type Performed = (Vec<Solved>, Option<Finding>);

/// Where replications draw their samples, and how many scenarios each has.
pub type Sampling<'a> = Option<(&'a Sampler, usize)>;

/// A failure becomes a failed row. Only an interrupt is an error.
pub fn perform(planner: &mut Planner, job: &Job, sampling: Sampling) -> Result<Performed> {
    let started = Instant::now();
    let result = match &job.kind {
        JobKind::Goal | JobKind::Objective => planner.solve(job).map(|solved| (vec![solved], None)),
        JobKind::OperableFront => {
            operable::operable_front(planner, job).map(|(rows, note)| (rows, note.map(Finding::Note)))
        }
        JobKind::Evaluation(design) => evaluate(planner, job, design),
        JobKind::Analysis => {
            analysis::analyze(planner, &job.target).map(|analysis| (Vec::new(), analysis.map(Finding::Analysis)))
        }
        JobKind::Replication { seed, candidate } => replicate(planner, job, sampling, *seed, candidate),
    };
    let (mut rows, finding) = result.or_else(|error| failure(job, &error).map(|row| (vec![row], None)))?;
    if let [only] = rows.as_mut_slice() {
        only.row.seconds = Some(started.elapsed().as_secs_f64());
    }
    if let Some(first) = rows.first_mut() {
        first.row.lps = planner.ledger.prover.take_tally();
    }
    Ok((rows, finding))
}

fn evaluate(planner: &mut Planner, job: &Job, design: &[bool]) -> Result<Performed> {
    let case = planner.ledger.case;
    let Some(mut solved) = planner.realise(job, design)? else {
        let row = Row::without_plan(job, Status::Infeasible, diagnosis::unmet_demand(&planner.ledger, design)?);
        return Ok((vec![Row { open: case.open_names(design), ..row }.into()], None));
    };
    solved.row.message = planner.ledger.unproven.contains(design).then(|| UNPROVEN.to_owned());
    planner.remark_on(&mut solved.row, &[]);
    let evaluation =
        solved.plan.as_ref().map(|(plan, breakdowns)| Finding::Evaluation(Evaluation::of(case, plan, breakdowns)));
    Ok((vec![solved], evaluation))
}

fn replicate(outer: &Planner, job: &Job, sampling: Sampling, seed: u64, candidate: &[bool]) -> Result<Performed> {
    let (sampler, scenarios) = sampling.context("a replication needs a case to sample from")?;
    let case = sampler.draw(scenarios, seed)?;
    let mut planner = Planner::with(&case, outer.settings, Arc::clone(&outer.ledger.prover));
    let row = Row { costs: Vec::new(), least_costs: Vec::new(), flows: Vec::new(), ..planner.solve(job)?.row };
    let costs = planner.cheapest_plan(candidate)?.map(|plan| plan.costs());
    let trial = Trial {
        bound: row.figures.zip(row.gap).map(|(figures, gap)| figures.mean * (1.0 - gap)),
        candidate: costs.map(|costs| figures(&Odds::new(case.probabilities(), 1.0), &costs, &costs, &job.target)),
    };
    Ok((vec![row.into()], Some(Finding::Trial(trial))))
}
