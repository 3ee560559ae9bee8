//! Does one task of a planned folder, perhaps on another machine.

use std::fs::File;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail, ensure};

use super::source::Source;
use super::starts::stored_starts;
use super::study_run::StudyRun;
use crate::errors::{FolderMismatch, InvalidOption};
use crate::input::Reading;
use crate::method::Settings;
use crate::monitor::Monitor;
use crate::options::Solving;
use crate::questions::perform;
use crate::results::{Outcome, Status};
use crate::stored::run_folder::{self, RunFolder};
use crate::stored::store::{Access, Store};
use crate::stored::{Request, Study};

/// Does the task's unfinished jobs, and says whether each of its rows has a plan. An infeasible row counts as having
/// one if the question expects such rows.
pub fn run_task(
    path: &Path,
    task: usize,
    threads: Option<usize>,
    reading: &Reading,
    monitor: &Monitor,
) -> Result<bool> {
    let study = run_folder::read_study(path)?;
    let shown = path.display();
    let Some(jobs) = study.tasks.get(task) else {
        let last = study.tasks.len().saturating_sub(1);
        bail!(InvalidOption(format!(
            "{shown}: has tasks 0 to {last}, and no task {task}"
        )));
    };
    ensure!(
        study.request.command != "collect",
        "{shown}: was made by `scdgen collect`, and has no tasks to run"
    );

    let folder = RunFolder {
        store: Store::open(path, Access::Shared, monitor)?,
    };
    let _lock = lock_task(&folder, task, monitor)?;

    let mut run = StudyRun::resume(&study, Some(&folder), monitor)?;
    if run_folder::missing_tasks(&study, &run.outcomes).contains(&task) {
        let source = load_case(path, &study, reading, monitor)?;
        let solving: Solving = serde_json::from_value(study.request.solving.clone())?;
        let settings = solving.settings(Some(&path.join(run_folder::SOLVES)), threads, monitor)?;
        ensure_unchanged(path, &study.request, &source, &settings)?;

        let starts = stored_starts(&study.starts, &source.case)?;
        let mut planner = source.planner(&settings, &starts);
        run_folder::ensure_same_case(path, &study, &mut planner)?;
        run.work(&source.case, jobs, &settings.deadline, |job| {
            perform(&*study.job_list.question, &mut planner, job)
        })?;
    }

    // Whichever task ends last writes the table.
    run.outcomes = run_folder::read_outcomes(path, &study)?.outcomes;
    run.save_table(&run.merged())?;
    Ok(check_rows(&study, jobs, &run.outcomes, monitor))
}

/// A second copy of a task waits here for the first, and then finds its work done.
fn lock_task(folder: &RunFolder, task: usize, monitor: &Monitor) -> Result<File> {
    loop {
        if let Some(lock) = folder.store.try_lock(&format!("task-{task}"))? {
            return Ok(lock);
        }
        monitor.cancellation.pause(Duration::from_millis(200))?;
    }
}

fn load_case(folder: &Path, study: &Study, reading: &Reading, monitor: &Monitor) -> Result<Source<'static>> {
    ensure!(
        !study.case_path.as_os_str().is_empty(),
        "{}: its case was in memory, so only the same call of the library can finish it",
        folder.display()
    );
    let stored_hash = &study.request.case_hash;
    let mut source = Source::load_as_stored(
        &study.case_path,
        study.draw.clone(),
        Some(stored_hash),
        reading,
        monitor,
    )?;
    source.set_notice(study.notice);
    Ok(source)
}

/// Refuses a case or a solver that has changed since the study was planned.
fn ensure_unchanged(folder: &Path, planned: &Request, source: &Source, settings: &Settings) -> Result<()> {
    let case_hash = source.case.fingerprint.hash_beside(Some(&planned.case_hash));
    let now = Request {
        case_hash: case_hash.to_owned(),
        solver_version: settings.solver.version(),
        ..planned.clone()
    };

    let changes = now.changes_from(planned);
    ensure!(
        changes.is_empty(),
        FolderMismatch(format!(
            "{}: since it was planned, {}",
            folder.display(),
            changes.join("; ")
        ))
    );
    Ok(())
}

/// Passes on the message of each of these jobs' rows that has no plan, and says whether all of those were expected.
fn check_rows(study: &Study, jobs: &[usize], outcomes: &[Option<Outcome>], monitor: &Monitor) -> bool {
    let may_be_infeasible = study.job_list.question.expects_infeasible_rows();
    let mut are_all_expected = true;
    for &job in jobs {
        let Some(outcome) = &outcomes[job] else { continue };
        for row in outcome.rows.iter().filter(|row| row.figures.is_none()) {
            let message = row.message.as_deref().unwrap_or_default();
            monitor.complain(format_args!("{}: {message}", row.id));
            if !may_be_infeasible || row.status != Status::Infeasible {
                are_all_expected = false;
            }
        }
    }
    are_all_expected
}
