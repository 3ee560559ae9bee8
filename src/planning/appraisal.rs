//! A design that the user gave, operated at least cost.

use anyhow::{Result, bail, ensure};

use super::capacity_worth::capacity_values;
use super::planner::Planner;
use crate::results::{Evaluation, Finding, Job, JobKind, Row, Solved, Status};
use crate::two_stage::Design;

/// The search that completes a design gets this share of a deadline. The rest is for costing and appraising it.
const SHARE_FOR_COMPLETING: f64 = 0.75;

fn evaluate(planner: &mut Planner, job: &Job, design: &Design) -> Result<Solved> {
    planner.ensure_fits(design)?;
    let mut solved = match planner.evaluate(job, design)? {
        Ok(solved) => solved,
        Err(lack) => {
            let open = planner
                .program
                .case
                .open_names(&planner.program.period.road_map(design));
            return Ok(Row {
                open,
                ..Row::without_plan(job, Status::Infeasible, lack)
            }
            .into());
        }
    };
    planner.remark_on(&mut solved.row, &[]);
    Ok(solved)
}

fn complete(outer: &mut Planner, job: &Job, sizes: &[bool]) -> Result<Solved> {
    ensure!(
        sizes.len() == outer.program.case.sizes.len(),
        "the design is of another case"
    );
    let case = outer.program.case.opening_only(sizes);
    let share = outer.optimizer.settings.deadline.share(SHARE_FOR_COMPLETING);
    let Solved { row, plan, .. } = outer.for_derived(&case).solve(job)?;
    drop(share);
    let Some(verified) = plan else {
        let named = case
            .facilities
            .iter()
            .filter(|facility| facility.sizes().any(|size| sizes[size.0]));
        return Ok(Row {
            open: named.map(|facility| facility.name.clone()).collect(),
            ..row
        }
        .into());
    };
    let mut solved = evaluate(outer, job, &outer.program.decisions_of(&verified.plan.road_map))?;
    let has_wide_gap = row.has_wide_gap();
    if has_wide_gap {
        solved.row.gap = row.gap;
        solved.row.gap_amount = row.gap_amount;
    }
    let chosen = match row.message.filter(|_| row.status != Status::Optimal) {
        None if has_wide_gap => "The decisions that --open leaves are within the gap of the least mean.".to_owned(),
        None => "The decisions that --open leaves were chosen for the least mean.".to_owned(),
        Some(cause) => format!("The decisions that --open leaves may not be the cheapest: {cause}."),
    };
    let message = &mut solved.row.message;
    *message = Some(
        message
            .take()
            .map_or(chosen.clone(), |message| format!("{chosen} {message}")),
    );
    Ok(solved)
}

/// The row of an evaluation or a completion.
pub fn given_row(planner: &mut Planner, job: &Job, kind: &JobKind) -> Result<Solved> {
    match kind {
        JobKind::Evaluation(design) => evaluate(planner, job, design),
        JobKind::Completion(sizes) => complete(planner, job, sizes),
        _ => bail!("the job has no design"),
    }
}

/// The same with all that `evaluate` says of it, and the worth of at most so many capacities.
pub fn appraise(
    planner: &mut Planner,
    job: &Job,
    kind: &JobKind,
    most: Option<usize>,
) -> Result<(Vec<Solved>, Option<Finding>)> {
    let solved = given_row(planner, job, kind)?;
    let Some(verified) = &solved.plan else {
        return Ok((vec![solved], None));
    };
    let design = planner.program.decisions_of(&verified.plan.road_map);
    let capacities = capacity_values(planner, job, (&design, verified), most)?;
    let evaluation = Evaluation::of(planner.program.case, verified, capacities)?;
    Ok((vec![solved], Some(Finding::Evaluation(evaluation))))
}
