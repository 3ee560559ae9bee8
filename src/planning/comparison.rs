//! A case beside its what-ifs, and beside its network as that stands today.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};

use super::appraisal::given_row;
use super::keeping::{KeptDesign, among_rows_of, is_one_cost};
use super::planner::Planner;
use super::relaxing::note_nearest_plan;
use crate::case::{Facility, WhatIf};
use crate::input::{BASE, TODAY};
use crate::method::Settings;
use crate::objectives::{Objective, SPREAD, Target};
use crate::results::{Figures, Job, JobKind, JobList, ResultKind, Row, Solved, Status, difference};
use crate::two_stage::Design;

/// Searches for a job's design now, as other jobs depend on it. The job that is returned only makes its row.
///
/// Of a deadline, it gets twice as much as each of the `later` searches, which start from its design.
pub fn settle(planner: &mut Planner, job: &Job, later: usize) -> Result<(Job, Option<Design>)> {
    let _share = planner.optimizer.settings.deadline.share(2.0 / (2 + later) as f64);
    let started = Instant::now();
    let solved = match &job.kind {
        JobKind::Goal | JobKind::Objective => planner.choose(job)?,
        given => given_row(planner, job, given)?,
    };
    let Solved {
        row:
            Row {
                status,
                gap,
                gap_amount,
                message,
                ..
            },
        plan,
        ..
    } = solved;
    let design = plan.map(|verified| planner.program.decisions_of(&verified.plan.road_map));
    let seconds = started.elapsed().as_secs_f64();
    let kind = design.clone().map_or(job.kind.clone(), |design| JobKind::Settled {
        design,
        status,
        gap,
        gap_amount,
        message,
        seconds,
    });
    Ok((Job { kind, ..job.clone() }, design))
}

pub fn settled_row(planner: &mut Planner, job: &Job, design: &Design) -> Result<Solved> {
    planner.ensure_fits(design)?;
    planner
        .realise(&job.as_search(&job.id), design)?
        .context("the design has no plan when it is costed afresh")
}

pub fn comparison_jobs(planner: &mut Planner, search: &Job, what_ifs: Vec<WhatIf>) -> Result<JobList> {
    let has_today = planner
        .program
        .case
        .facilities
        .iter()
        .any(|facility| facility.is_existing);
    let (first, base) = settle(
        planner,
        &search.as_search(BASE),
        what_ifs.len() + usize::from(has_today),
    )?;
    let mut jobs = vec![first];
    let target = search.target;
    for what_if in what_ifs {
        jobs.push(Job {
            id: what_if.name.clone(),
            kind: JobKind::WhatIf {
                what_if,
                base: base.clone(),
            },
            target,
        });
    }
    if has_today {
        jobs.push(Job {
            id: TODAY.to_owned(),
            kind: JobKind::Today,
            target: target.minimizing(Objective::Mean)?,
        });
    }
    Ok(JobList {
        result: ResultKind::Comparison,
        jobs,
        notes: Vec::new(),
    })
}

fn add_to_message(row: &mut Row, more: String) {
    row.message = Some(
        row.message
            .take()
            .map_or(more.clone(), |message| format!("{message}; {more}")),
    );
}

pub fn counts_regret_in_cvar(target: &Target) -> bool {
    target.weighted().all(|(index, _)| index == SPREAD)
}

/// `kept` are the figures of the base design there.
pub fn note_regret(row: &mut Row, kept: Option<Figures>, target: &Target) {
    let cost = |figures: Figures| {
        if counts_regret_in_cvar(target) {
            figures.cvar
        } else {
            figures.mean
        }
    };
    let both = kept.zip(row.figures).filter(|_| is_one_cost(target));
    row.variation.regret = both.map(|(kept, best)| difference(cost(kept), cost(best)));
}

pub fn what_if_row(outer: &Planner, job: &Job, what_if: &WhatIf, base: Option<&Design>) -> Result<Solved> {
    let original = outer.program.case;
    let search = job.as_search(&job.id);
    let changed = Arc::new(original.changed_by(what_if)?);
    let mut planner = outer.for_derived(&changed);
    let Some(base) = base else {
        return Ok(among_rows_of(original, &changed, planner.choose(&search)?));
    };
    outer.ensure_fits(base)?;
    let kept = KeptDesign {
        road_map: outer.program.period.road_map(base),
        choices: outer.program.choices().to_vec(),
    };
    planner.suggest(&kept.road_map, outer);
    let cheapest = Job {
        target: job.target.minimizing(Objective::Mean)?,
        ..search.clone()
    };
    let at_least_cost = planner.keeping(&cheapest, &kept)?;
    let (mean, remark) = match &at_least_cost {
        Some(Solved { row, .. }) => (
            row.mean(),
            row.message
                .as_ref()
                .map(|it| format!("the base design may cost less: {it}")),
        ),
        None => (
            None,
            Some(format!(
                "the base design has no plan here: {}",
                planner.why_not_kept(&cheapest, &kept)?
            )),
        ),
    };
    let (mut solved, kept_figures) = if is_one_cost(&search.target) {
        let rival = if search.target == cheapest.target {
            at_least_cost
        } else {
            planner.keeping(&search, &kept)?
        };
        let figures = rival.as_ref().and_then(|it| it.row.figures);
        (planner.choose_unless_tied(&search, rival)?, figures)
    } else {
        (planner.choose(&search)?, None)
    };
    note_regret(&mut solved.row, kept_figures, &search.target);
    solved.row.variation.base_design_mean = mean;
    solved.row.variation.forbids_base = planner.rule_against(&kept).is_some();
    remark
        .filter(|_| solved.plan.is_some())
        .into_iter()
        .for_each(|remark| add_to_message(&mut solved.row, remark));
    Ok(among_rows_of(original, &changed, solved))
}

/// Like an evaluation's, its row is only ever `feasible`: it is no claim that the design is good.
pub fn today_row(outer: &Planner, job: &Job) -> Result<Solved> {
    let case = outer.program.case.as_it_stands();
    let job = &job.as_search(&job.id);
    let mut solved = outer.for_derived(&case).choose(job)?;
    let row = &mut solved.row;
    match row.status {
        Status::Optimal => {
            row.status = Status::Feasible;
            // A wide gap is kept, as it makes a change of network seem to save more than it does.
            if !row.has_wide_gap() {
                row.gap = None;
                row.gap_amount = None;
            }
        }
        Status::Infeasible => {
            row.open = case
                .facilities
                .iter()
                .filter(|it| it.is_existing)
                .map(|it| it.name.clone())
                .collect();
            // The last of these cases counts unmet demand as its cost, and that is no money.
            let settings = Settings {
                gap_amount: 0.0,
                ..outer.optimizer.settings.clone()
            };
            note_nearest_plan(row, &case, |case| {
                Ok(outer.for_derived_with(case, &settings).solve(job)?.row)
            })?;
        }
        _ => {}
    }
    let has_choice =
        |it: &&Facility| it.is_existing && it.sizes().filter(|&id| case.sizes[id].is_available).count() > 1;
    if let Some(name) = case.facilities.iter().find(has_choice).map(|it| &it.name) {
        let advice = "give its other sizes an opening_cost";
        add_to_message(
            row,
            format!("the case doesn't say which size {name} has today, so it has the best; {advice}"),
        );
    }
    Ok(solved)
}
