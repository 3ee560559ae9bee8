//! Does one job of any kind.

use std::time::Instant;

use anyhow::{Context, Result, ensure};

use super::emissions_sweep::within_limit;
use super::planner::Planner;
use super::rows::figures;
use super::worth::analyze;
use crate::case::Sampler;
use crate::method::Caveat;
use crate::method::pareto::operable::{OperableFront, operable_front};
use crate::monitor::Cancellation;
use crate::objectives::Probabilities;
use crate::results::{Evaluation, Finding, Job, JobKind, Row, Solved, Status, Trial};
use crate::two_stage::{Design, TwoStage};

/// A job's rows with their plans, and whatever else it found.
pub type Performed = (Vec<Solved>, Option<Finding>);

/// Where replications draw their samples, and how many scenarios each has.
pub type Sampling<'a> = Option<(&'a Sampler, usize)>;

/// A failure becomes a failed row. Only a cancellation is an error.
pub fn perform(planner: &mut Planner, job: &Job, sampling: Sampling) -> Result<Performed> {
    let started = Instant::now();
    let result = match &job.kind {
        JobKind::Goal | JobKind::Objective => planner.solve(job).map(|solved| (vec![solved], None)),
        JobKind::OperableFront => list_front(planner, job, None),
        JobKind::OperableFrontWithin(share) => list_front(planner, job, Some(*share)),
        JobKind::WithinEmissions(limit) => within_limit(planner, job, *limit).map(|solved| (vec![solved], None)),
        JobKind::Evaluation(design) => evaluate(planner, job, design),
        JobKind::Completion(sizes) => complete(planner, job, sizes),
        JobKind::Analysis => analyze(planner, job).map(|found| (Vec::new(), found.map(Finding::Analysis))),
        JobKind::Replication { seed, candidate } => replicate(planner, job, sampling, *seed, candidate),
    };
    let is_chosen = matches!(
        job.kind,
        JobKind::Goal
            | JobKind::Objective
            | JobKind::OperableFront
            | JobKind::OperableFrontWithin(_)
            | JobKind::WithinEmissions(_)
    );
    let result = result.and_then(|(rows, finding)| {
        let pruned = |solved| if is_chosen { planner.without_idle_choices(job, solved) } else { Ok(solved) };
        Ok((rows.into_iter().map(pruned).collect::<Result<_>>()?, finding))
    });
    let prover = planner.optimizer.evaluator.prover();
    let (mut rows, finding) =
        result.or_else(|error| failure(job, &error, &prover.cancellation).map(|row| (vec![row], None)))?;
    if let [only] = rows.as_mut_slice() {
        only.row.seconds = Some(started.elapsed().as_secs_f64());
    }
    if let Some(first) = rows.first_mut() {
        first.row.lps = prover.take_tally();
    }
    Ok((rows, finding))
}

/// The row of a job that an error ended, unless that was a cancellation.
pub fn failure(job: &Job, error: &anyhow::Error, cancellation: &Cancellation) -> Result<Solved> {
    cancellation.check()?;
    Ok(Row::without_plan(job, Status::Failed, format!("{error:#}")).into())
}

fn evaluate(planner: &mut Planner, job: &Job, design: &Design) -> Result<Performed> {
    let case = planner.program.case;
    ensure!(design.len() == planner.program.first_stage().decisions.len(), "the design is of another case");
    let mut solved = match planner.evaluate(job, design)? {
        Ok(solved) => solved,
        Err(lack) => {
            let open = case.open_names(&planner.program.period.road_map(design));
            return Ok((vec![Row { open, ..Row::without_plan(job, Status::Infeasible, lack) }.into()], None));
        }
    };
    planner.remark_on(&mut solved.row, &[]);
    let evaluation = solved.plan.as_ref().map(|plan| Finding::Evaluation(Evaluation::of(case, plan)));
    Ok((vec![solved], evaluation))
}

fn complete(outer: &mut Planner, job: &Job, sizes: &[bool]) -> Result<Performed> {
    ensure!(sizes.len() == outer.program.case.sizes.len(), "the design is of another case");
    let case = outer.program.case.opening_only(sizes);
    let Solved { row, plan, .. } = outer.for_derived(&case).solve(job)?;
    let Some(verified) = plan else {
        let named = case.facilities.iter().filter(|facility| facility.sizes().any(|size| sizes[size.0]));
        return Ok((vec![Row { open: named.map(|facility| facility.name.clone()).collect(), ..row }.into()], None));
    };
    let (mut rows, finding) = evaluate(outer, job, &outer.program.decisions_of(&verified.plan.road_map))?;
    let chosen = match row.message.filter(|_| row.status != Status::Optimal) {
        None => "The decisions that --open leaves were chosen for the least mean.".to_owned(),
        Some(cause) => format!("The decisions that --open leaves may not be the cheapest: {cause}."),
    };
    for Solved { row, .. } in &mut rows {
        row.message = Some(row.message.take().map_or(chosen.clone(), |message| format!("{chosen} {message}")));
    }
    Ok((rows, finding))
}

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

fn list_front(planner: &mut Planner, job: &Job, within: Option<f64>) -> Result<Performed> {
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

fn replicate(outer: &Planner, job: &Job, sampling: Sampling, seed: u64, candidate: &Design) -> Result<Performed> {
    let (sampler, scenarios) = sampling.context("a replication needs a case to sample from")?;
    let case = sampler.draw(scenarios, seed)?;
    let mut planner = outer.for_derived(&case);
    let Solved { row, bound, .. } = planner.solve(job)?;
    let population = Probabilities::new(case.probabilities().to_vec(), 1.0);
    let plan = planner.realise(job, candidate)?.and_then(|solved| solved.plan);
    let trial = Trial { bound, candidate: plan.map(|plan| figures(&population, &plan, &plan.costs(), &job.target)) };
    let row = Row {
        costs: Vec::new(),
        least_costs: Vec::new(),
        flows: Vec::new(),
        design: Vec::new(),
        periods: Vec::new(),
        ..row
    };
    Ok((vec![row.into()], Some(Finding::Trial(trial))))
}
