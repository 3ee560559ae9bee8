//! A folder of release 0.2.0 has no record of the names of the case's files, though a name can decide what a file
//! means. So before such a folder is used, what it does hold is tried on the case as that is now.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::case::Case;
use crate::errors::FolderMismatch;
use crate::export::CaseFiles;
use crate::input::design_of_records;
use crate::planning::Planner;
use crate::results::{CaseSummary, Job, Outcome, difference};

/// Whether the stored hash could also be that of another case, with the same contents under other names.
fn is_in_doubt(case: &Case, stored_hash: &str) -> bool {
    case.fingerprint.rests_on_names && case.fingerprint.is_released_as(stored_hash)
}

/// Whether a case agrees with a build folder's copy of it, which shows what the names meant. It is taken to agree if
/// the hash leaves no doubt, or if the copy can't be read.
pub fn is_like_released_copy(case: &Case, stored_hash: &str, copy: &Path) -> Result<bool> {
    if !is_in_doubt(case, stored_hash) {
        return Ok(true);
    }
    let Ok(copy) = Case::load(copy) else {
        return Ok(true);
    };
    Ok(CaseFiles::of(&copy)?.without_settings() == CaseFiles::of(case)?.without_settings())
}

/// What a run folder knows of its case.
pub struct RunRecord<'a> {
    pub case_hash: &'a str,
    pub summary: &'a CaseSummary,
    pub first_job: &'a Job,
}

/// Refuses a run folder unless its arcs are the case's, and its first plan still costs what it did. `first_outcome` is
/// read only if it is needed.
pub fn check_released_folder(
    path: &Path,
    record: RunRecord,
    first_outcome: impl FnOnce() -> Result<Option<Outcome>>,
    planner: &mut Planner,
) -> Result<()> {
    let case = planner.case();
    if !is_in_doubt(case, record.case_hash) {
        return Ok(());
    }

    let shown = path.display();
    let has_same_arcs = CaseSummary::of(case).arcs == record.summary.arcs;
    ensure!(
        has_same_arcs && costs_the_same(record.first_job, first_outcome()?, planner)?,
        FolderMismatch(format!(
            "{shown}: holds a different run: the case has changed, though only in the names of its files. Choose \
             another --out, or remove this folder"
        ))
    );
    planner.optimizer.settings.monitor.note(format_args!(
        "{shown} was made by a release that kept no record of the files' names; if you have renamed one, choose \
         another --out"
    ));
    Ok(())
}

/// Whether a job's stored design costs what it did. This is also true if the job has no plan for the unchanged case.
fn costs_the_same(job: &Job, outcome: Option<Outcome>, planner: &mut Planner) -> Result<bool> {
    let case = planner.case();
    let mut rows = outcome.iter().flat_map(|outcome| &outcome.rows);
    let Some(row) = rows.find(|row| !row.design.is_empty()) else {
        return Ok(true);
    };
    // A sweep's rows are those of changed cases, and so are those under other limits on emissions.
    if row.variation.value.is_some() || row.emissions_limit != case.emissions_limit {
        return Ok(true);
    }

    let Ok((policy, _)) = design_of_records(&row.design, case) else {
        return Ok(false);
    };
    let design = planner.program.decisions_of(&policy);
    let Some(solved) = planner.realise(&job.as_search(&job.id), &design)? else {
        return Ok(false);
    };

    let probabilities = case.probabilities();
    let mean_now = probabilities.mean(&solved.row.least_costs);
    let mean_stored = probabilities.mean(&row.least_costs);
    Ok(difference(mean_now, mean_stored) == 0.0)
}
