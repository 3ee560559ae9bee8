//! A run folder of release 0.2.0 has no record of the names of the case's files, though a name can decide what a file
//! means. So before such a folder is resumed, what it does hold is tried on the case as that is now.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::errors::FolderMismatch;
use crate::input::design_of_records;
use crate::planning::Planner;
use crate::results::folder::read_outcomes;
use crate::results::{CaseSummary, JobKind, Study, difference};

/// Whether the folder's first plan, if it has one, still costs what it did.
fn costs_the_same(path: &Path, study: &Study, planner: &mut Planner) -> Result<bool> {
    let job = &study.job_list.jobs[0];
    let outcomes = read_outcomes(path, study)?.outcomes;
    let first = outcomes[0]
        .iter()
        .flat_map(|outcome| &outcome.rows)
        .find(|row| !row.design.is_empty());
    // A sweep's rows are those of changed cases, and a replication's those of other samples.
    let is_of_this_case = !matches!(job.kind, JobKind::Sweep(_)) && study.draw.is_none();
    let Some(row) = first.filter(|row| is_of_this_case && row.emissions_limit == planner.program.case.emissions_limit)
    else {
        return Ok(true);
    };
    let Ok((road_map, _)) = design_of_records(&row.design, planner.program.case) else {
        return Ok(false);
    };
    let design = planner.program.decisions_of(&road_map);
    let Some(solved) = planner.realise(&job.as_search(&job.id), &design)? else {
        return Ok(false);
    };
    let probabilities = planner.program.case.probabilities();
    let [now, then] = [&solved.row.least_costs, &row.least_costs].map(|costs| probabilities.mean(costs));
    Ok(difference(now, then) == 0.0)
}

pub fn check_released_folder(path: &Path, study: &Study, planner: &mut Planner) -> Result<()> {
    let case = planner.program.case;
    if !case.fingerprint.is_released_as(&study.request.case_hash) || !case.fingerprint.rests_on_names {
        return Ok(());
    }
    let shown = path.display();
    ensure!(
        CaseSummary::of(case).arcs == study.summary.arcs && costs_the_same(path, study, planner)?,
        FolderMismatch(format!(
            "{shown}: holds a different run: the case has changed, though only in the names of its files. Choose \
             another --out, or remove this folder"
        ))
    );
    planner.optimizer.settings.monitor.remark(format_args!(
        "note: {shown} was made by a release that kept no record of the files' names; if you have renamed one, choose another --out"
    ));
    Ok(())
}
