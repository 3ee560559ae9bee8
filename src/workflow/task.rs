//! Does one task of a planned folder, perhaps on another machine.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::source::Source;
use super::starts::stored_starts;
use super::study_run::StudyRun;
use crate::errors::{FolderMismatch, InvalidOption};
use crate::input::Reading;
use crate::monitor::Monitor;
use crate::options::Solving;
use crate::questions::perform;
use crate::results::Status;
use crate::stored::Request;
use crate::stored::run_folder::{self, RunFolder};
use crate::stored::store::{Access, Store};

/// Says whether each of the task's rows has a plan.
pub fn run_task(
    path: &Path,
    task: usize,
    threads: Option<usize>,
    reading: &Reading,
    monitor: &Monitor,
) -> Result<bool> {
    let study = run_folder::read_study(path)?;
    let shown = path.display();
    let last = study.tasks.len().saturating_sub(1);
    let jobs = study
        .tasks
        .get(task)
        .ok_or_else(|| InvalidOption(format!("{shown}: has tasks 0 to {last}, and no task {task}")))?;
    ensure!(
        study.request.command != "collect",
        "{shown}: was made by `scdgen collect`, and has no tasks to run"
    );
    let folder = RunFolder {
        store: Store::open(path, Access::Shared, monitor)?,
    };
    // A second copy of a task waits for the first, and then finds its work done.
    let _lock = loop {
        match folder.store.try_lock(&format!("task-{task}"))? {
            Some(lock) => break lock,
            None => monitor.cancellation.pause(Duration::from_millis(200))?,
        }
    };
    let mut run = StudyRun::resume(&study, Some(&folder), monitor)?;
    if run_folder::missing_tasks(&study, &run.outcomes).contains(&task) {
        ensure!(
            !study.case_path.as_os_str().is_empty(),
            "{shown}: its case was in memory, so only the same call of the library can finish it"
        );
        let source = Source::load_as_stored(
            &study.case_path,
            study.draw,
            Some(&study.request.case_hash),
            reading,
            monitor,
        )?;
        let solving: Solving = serde_json::from_value(study.request.solving.clone())?;
        let settings = solving.settings(Some(&path.join(run_folder::SOLVES)), threads, monitor)?;
        let case_hash = source
            .case
            .fingerprint
            .hash_beside(Some(&study.request.case_hash))
            .to_owned();
        let solver_version = settings.solver.version();
        let changes = Request {
            case_hash,
            solver_version,
            ..study.request.clone()
        }
        .changes_from(&study.request);
        ensure!(
            changes.is_empty(),
            FolderMismatch(format!("{shown}: since it was planned, {}", changes.join("; ")))
        );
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
    let rows = jobs
        .iter()
        .flat_map(|&job| &run.outcomes[job])
        .flat_map(|outcome| &outcome.rows);
    let without_plans: Vec<_> = rows.filter(|row| row.figures.is_none()).collect();
    for row in &without_plans {
        monitor.complain(format_args!(
            "{}: {}",
            row.id,
            row.message.as_deref().unwrap_or_default()
        ));
    }
    let may_be_infeasible = study.job_list.question.expects_infeasible_rows();
    Ok(without_plans
        .iter()
        .all(|row| may_be_infeasible && row.status == Status::Infeasible))
}
