//! Mean cost against emissions, by the ε-constraint method on their limit.

use anyhow::{Result, ensure};

use super::least_emissions::least_emissions_limit;
use super::planner::Planner;
use super::rows::describe;
use crate::case::Case;
use crate::method::{Caveat, Settings};
use crate::objectives::{Objective, Target};
use crate::results::{Job, JobKind, JobList, ResultKind, Row, Solved, Status};
use crate::tolerances::{EPSILON_MARGIN, FIRST_SURCHARGE, LEAST_SURCHARGE, SURCHARGED_GAP, TIE, WIDEST_GAP_WITH_TIES};

/// The least mean under a limit, and of the plans that tie on it the one that emits least.
///
/// A small surcharge on emissions finds that one. If it finds a more expensive plan, the two plans' ratio
/// of cost to emissions shows how much smaller it must be.
pub fn within_limit(outer: &Planner, job: &Job, emissions_limit: Option<f64>) -> Result<Solved> {
    let case = &Case {
        emissions_limit,
        ..outer.program.case.clone()
    };
    let settings = outer.optimizer.settings;
    let mut planner = outer.for_derived(case);
    let mut best = planner.solve(job)?;
    let searches_ties = planner.relative_gap(&best.row) <= WIDEST_GAP_WITH_TIES;
    let Some(first) = best.row.figures.filter(|it| it.emissions > 0.0 && searches_ties) else {
        return Ok(best);
    };
    let size = Some(case.probabilities().point(&best.row.costs, &job.target).size())
        .filter(|size| *size > 0.0)
        .unwrap_or(1.0);
    let mut surcharge = FIRST_SURCHARGE;
    let finer = Settings {
        gap: settings.gap * SURCHARGED_GAP,
        gap_amount: settings.gap_amount * SURCHARGED_GAP,
        ..settings.clone()
    };
    while surcharge >= LEAST_SURCHARGE && best.row.status == Status::Optimal {
        let taxed = Case {
            carbon_price: case.carbon_price + surcharge * size / first.emissions,
            ..case.clone()
        };
        let Solved { row, plan, .. } = outer.for_derived_with(&taxed, &finer).solve(job)?;
        if row.status != Status::Optimal {
            best.row.status = Status::Feasible;
            best.row.message = Some(Caveat::TieBreakingStopped.message().to_owned());
        }
        let Some(verified) = plan.map(|it| planner.verify(it.plan)).transpose()? else {
            break;
        };
        let costs = verified.costs();
        let cleaner = describe(case, planner.program.period.big_numbers, job, verified, costs);
        let Some(figures) = cleaner.row.figures.filter(|it| it.emissions < first.emissions) else {
            break;
        };
        let extra = (figures.mean - first.mean) / size;
        let saved = 1.0 - figures.emissions / first.emissions;
        if extra <= TIE {
            let Row {
                status,
                gap,
                gap_amount,
                message,
                ..
            } = best.row;
            let row = Row {
                status,
                gap,
                gap_amount,
                message,
                ..cleaner.row
            };
            return Ok(Solved {
                row,
                bound: best.bound,
                ..cleaner
            });
        }
        // Well below the rate that this plan paid, so that the next try can't choose it again.
        surcharge = surcharge.min(extra / saved) / 4.0;
    }
    Ok(best)
}

/// Limits in equal steps, from what the cheapest plan emits in its worst scenario to the least that any can.
pub fn emissions_jobs(planner: &Planner, target: Target, points: usize) -> Result<JobList> {
    let case = planner.program.case;
    let target = target.minimizing(Objective::Mean)?;
    ensure!(
        case.has_emissions(),
        "--spread emissions needs emissions, and no table of this case states any"
    );
    let job = |number: usize, limit| Job {
        id: format!("p{number}"),
        kind: JobKind::WithinEmissions(limit),
        target,
    };
    let mut jobs = vec![job(1, case.emissions_limit)];
    // The two searches for the ends come before those of the points.
    let deadline = &planner.optimizer.settings.deadline;
    let share = deadline.share_among(points + 2);
    let cheapest = if points > 1 {
        within_limit(planner, &jobs[0], case.emissions_limit)?.plan
    } else {
        None
    };
    drop(share);
    let _share = deadline.share_among(points + 1);
    if let Some(most) = cheapest.map(|plan| plan.breakdowns.iter().map(|it| it.emissions()).fold(0.0, f64::max))
        && let Some((least, _)) = least_emissions_limit(case, &planner.optimizer, &target)?
        && least < most * (1.0 - TIE)
    {
        let limit = |step: usize| least * (1.0 + EPSILON_MARGIN) + (most - least) * step as f64 / (points - 1) as f64;
        jobs.extend((2..=points).map(|number| job(number, Some(limit(points - number)))));
    }
    let note = "Each point has the least mean under its emissions limit, which holds in every scenario; emissions are their mean.";
    let mut notes = vec![note.to_owned()];
    if points > 1 && deadline.is_share_spent() {
        notes.push("The deadline stopped the search for the least emissions, so cleaner plans may exist.".to_owned());
    }
    Ok(JobList {
        result: ResultKind::EmissionsFrontier,
        jobs,
        notes,
    })
}
