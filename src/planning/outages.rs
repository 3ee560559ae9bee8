//! A design with one supplier or facility taken out.

use anyhow::{Context, Result};

use super::comparison::settle;
use super::planner::Planner;
use super::relaxing::note_nearest_plan;
use crate::case::{Case, Site, Standing, same_name};
use crate::results::{Job, JobKind, JobList, ResultKind, Row, Solved, Status};
use crate::tolerances::WIDEST_UNSPOKEN_GAP;
use crate::two_stage::Design;

/// The design's own row, and its outages unless it has no plan to begin with.
pub fn stress_jobs(planner: &mut Planner, base: &Job) -> Result<JobList> {
    // The outages need no search, so all of them together count as two.
    let (first, design) = settle(planner, base, 2)?;
    let is_rough = matches!(first.kind, JobKind::Settled { status, gap, .. }
        if status != Status::Optimal || gap > Some(WIDEST_UNSPOKEN_GAP));
    let which = if is_rough {
        "the cheapest that was found"
    } else {
        "that of least mean"
    };
    let note = (base.kind == JobKind::Objective).then(|| format!("No design was given, so this is {which}."));
    let outages = design
        .map(|design| outage_jobs(planner, base, &design))
        .unwrap_or_default();
    Ok(JobList {
        result: ResultKind::Stress,
        jobs: [vec![first], outages].concat(),
        notes: note.into_iter().collect(),
    })
}

/// One for each supplier that isn't closed, and for each facility that the design ever opens.
fn outage_jobs(planner: &Planner, base: &Job, design: &Design) -> Vec<Job> {
    let case = planner.program.case;
    let open = planner.program.period.road_map(design).open_sizes();
    let facilities = open.into_iter().map(|size| Site::Facility(case.sizes[size].facility));
    let job = |site: Site| {
        let name = case.site_name(site);
        let is_shared = site.facility().is_none() && case.facilities.iter().any(|it| same_name(&it.name, name));
        Job {
            id: format!("without {name}{}", if is_shared { " (supplier)" } else { "" }),
            kind: JobKind::Outage {
                site: case.position(site),
                design: design.clone(),
            },
            target: base.target,
        }
    };
    let suppliers = case
        .suppliers
        .keys()
        .filter(|&id| case.suppliers[id].standing != Standing::Closed);
    suppliers.map(Site::Supplier).chain(facilities).map(job).collect()
}

pub fn outage_row(outer: &Planner, job: &Job, position: usize, design: &Design) -> Result<Solved> {
    outer.ensure_fits(design)?;
    let intact = outer.program.case;
    let site = intact.sites().nth(position).context("the site is of another case")?;
    let case = intact.with_failure(site);
    let no_plan = |lack: String| Row::without_plan(job, Status::Infeasible, lack);
    let evaluated = outer.for_derived(&case).evaluate(job, design)?;
    let mut solved = evaluated.unwrap_or_else(|lack| no_plan(lack).into());
    if solved.plan.is_none() {
        let attempt = |case: &Case| {
            Ok(outer
                .for_derived(case)
                .realise(job, design)?
                .map_or(no_plan(String::new()), |it| it.row))
        };
        note_nearest_plan(&mut solved.row, &case, attempt)?;
    }
    let variation = &mut solved.row.variation;
    variation.site = Some(intact.site_name(site).to_owned());
    variation.role = Some(site.role().to_owned());
    Ok(solved)
}
