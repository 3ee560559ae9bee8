//! `frontier --spread emissions`: the mean cost against emissions, by the ε-constraint method on their limit.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::question::{Answers, JobList, Question};
use crate::case::Case;
use crate::method::{Caveat, Settings};
use crate::objectives::{Objective, Target};
use crate::planning::{Planner, describe, least_emissions_limit};
use crate::results::{Figures, Job, Performed, Row, Solved, Status, Table, TradeOff};
use crate::tolerances::{EPSILON_MARGIN, FIRST_SURCHARGE, LEAST_SURCHARGE, SURCHARGED_GAP, TIE, WIDEST_GAP_WITH_TIES};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    /// The least mean under this limit on emissions, and then the least emissions.
    WithinEmissions(Option<f64>),
}

/// Limits in equal steps, from what the cheapest plan emits in its worst scenario to the least that any can.
pub fn list_jobs(planner: &Planner, target: Target, points: usize) -> Result<JobList> {
    let case = planner.case();
    let target = target.minimizing(Objective::Mean)?;
    ensure!(
        case.has_emissions(),
        "--spread emissions needs emissions, and no table of this case states any"
    );
    let job = |number: usize, limit| Job::of_step(format!("p{number}"), target, &Step::WithinEmissions(limit));
    let mut jobs = vec![job(1, case.emissions_limit)?];
    let note = "Each point has the least mean under its emissions limit, which holds in every scenario; emissions are their mean.";
    let mut notes = vec![note.to_owned()];
    if points <= 1 {
        return Ok(JobList::new(EmissionsFrontier, jobs, notes));
    }

    // The two searches for the ends come before those of the points.
    let share = planner.deadline().share_among(points + 2);
    let cheapest = within_limit(planner, &jobs[0], case.emissions_limit)?.plan;
    drop(share);
    let _share = planner.deadline().share_among(points + 1);
    if let Some(cheapest) = cheapest
        && let Some(least) = least_emissions_limit(case, &planner.optimizer, &target)?.map(|least| least.limit)
    {
        let most = cheapest
            .breakdowns
            .iter()
            .map(|scenario| scenario.emissions())
            .fold(0.0, f64::max);
        if least < most * (1.0 - TIE) {
            for number in 2..=points {
                let above_least = (most - least) * (points - number) as f64 / (points - 1) as f64;
                jobs.push(job(number, Some(least * (1.0 + EPSILON_MARGIN) + above_least))?);
            }
        }
    }
    if planner.deadline().is_share_spent() {
        notes.push("The deadline stopped the search for the least emissions, so cleaner plans may exist.".to_owned());
    }
    Ok(JobList::new(EmissionsFrontier, jobs, notes))
}

pub struct EmissionsFrontier;

impl Question for EmissionsFrontier {
    fn stored(&self) -> Value {
        json!("emissions_frontier")
    }

    fn can_do(&self, job: &Job) -> bool {
        job.step::<Step>().is_ok()
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        let Step::WithinEmissions(limit) = job.step()?;
        let solved = within_limit(planner, job, limit)?;
        Ok(planner.without_idle_choices(job, solved)?.into())
    }

    fn present(&self, table: &mut Table, answers: &Answers) {
        table.trade_off = TradeOff::Emissions;
        for (row, job) in table.rows.iter_mut().zip(answers.jobs) {
            if let (None, Ok(Step::WithinEmissions(limit))) = (row.figures, job.step()) {
                row.emissions_limit = limit;
            }
        }
        table.rows = cleanest_rows(&table.rows);
    }

    fn is_one_search(&self, _: &Job) -> bool {
        true
    }

    fn expects_infeasible_rows(&self) -> bool {
        true
    }
}

/// The least mean under a limit, and of the plans that tie on it the one that emits least.
///
/// A small surcharge on emissions finds that one. If it finds a more expensive plan, the two plans' ratio of cost to
/// emissions shows how much smaller it must be.
fn within_limit(outer: &Planner, job: &Job, emissions_limit: Option<f64>) -> Result<Solved> {
    let case = &Case {
        emissions_limit,
        ..outer.case().clone()
    };
    let mut planner = outer.for_derived(case);
    let mut best = planner.solve(job)?;
    let searches_ties = planner.relative_gap(&best.row) <= WIDEST_GAP_WITH_TIES;
    let Some(first) = best
        .row
        .figures
        .filter(|figures| figures.emissions > 0.0 && searches_ties)
    else {
        return Ok(best);
    };

    let size = case.probabilities().point(&best.row.costs, &job.target).size();
    let size = if size > 0.0 { size } else { 1.0 };
    let settings = outer.optimizer.settings;
    let finer = Settings {
        gap: settings.gap * SURCHARGED_GAP,
        gap_amount: settings.gap_amount * SURCHARGED_GAP,
        ..settings.clone()
    };
    let mut surcharge = FIRST_SURCHARGE;
    while surcharge >= LEAST_SURCHARGE && best.row.status == Status::Optimal {
        let carbon_price = case.carbon_price + surcharge * size / first.emissions;
        let taxed_case = Case {
            carbon_price,
            ..case.clone()
        };
        let taxed = outer.for_derived_with(&taxed_case, &finer).solve(job)?;
        if taxed.row.status != Status::Optimal {
            best.row.status = Status::Feasible;
            best.row.message = Some(Caveat::TieBreakingStopped.message().to_owned());
        }
        let Some(taxed_plan) = taxed.plan else { break };

        // The plan is costed again without the surcharge.
        let verified = planner.verify(taxed_plan.plan)?;
        let costs = verified.costs();
        let cleaner = describe(case, planner.program.period.big_numbers, job, verified, costs);
        let Some(figures) = cleaner
            .row
            .figures
            .filter(|figures| figures.emissions < first.emissions)
        else {
            break;
        };
        let extra_cost = (figures.mean - first.mean) / size;
        if extra_cost <= TIE {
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
        // The next surcharge is well below the rate that this plan paid, so that it can't be chosen again.
        let saved_emissions = 1.0 - figures.emissions / first.emissions;
        surcharge = surcharge.min(extra_cost / saved_emissions) / 4.0;
    }
    Ok(best)
}

fn is_no_worse(one: Figures, other: Figures) -> bool {
    let is_at_most = |value: f64, limit: f64| value <= limit + TIE * limit.abs();
    is_at_most(one.mean, other.mean) && is_at_most(one.emissions, other.emissions)
}

/// The rows that no other beats in both mean and emissions, in order of mean; and then any that failed. Of rows that
/// tie, the first stays.
fn cleanest_rows(rows: &[Row]) -> Vec<Row> {
    let has_any_plan = rows.iter().any(|row| row.figures.is_some());
    let mut kept = Vec::new();
    for (place, row) in rows.iter().enumerate() {
        let is_kept = match row.figures {
            Some(own) => !rows.iter().enumerate().any(|(other_place, other)| {
                let Some(other) = other.figures else { return false };
                is_no_worse(other, own) && (other_place < place || !is_no_worse(own, other))
            }),
            None => row.status != Status::Infeasible || !has_any_plan,
        };
        if is_kept {
            kept.push(row.clone());
        }
    }
    let mean = |row: &Row| row.mean().unwrap_or(f64::INFINITY);
    kept.sort_by(|one, other| mean(one).total_cmp(&mean(other)));
    kept
}
