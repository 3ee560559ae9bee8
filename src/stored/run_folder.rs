//! The run folder: `run.json`, a file for each finished job, and each row's plan.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::released::{RunRecord, check_released_folder};
use super::store::{Access, Store, ensure_free, ensure_readable, read_versioned};
use super::study::{Request, STUDY_FORMAT, Study};
use crate::errors::{FolderMismatch, file_error};
use crate::monitor::Monitor;
use crate::new_file::Outlasts;
use crate::planning::Planner;
use crate::results::{Outcome, Row, plan_folder};

pub const STUDY: &str = "run.json";
pub const TABLE: &str = "table.csv";
const WARNINGS: &str = "warnings.txt";
pub const ROWS: &str = "rows";
pub const SOLVES: &str = "solves";
pub const SLURM: &str = "slurm";

const ROW_FORMAT: u64 = 1;

#[derive(Serialize)]
struct RowFile<'a> {
    format: u64,
    #[serde(flatten)]
    outcome: &'a Outcome,
}

#[derive(Deserialize)]
struct RowFileVersion {
    /// The first release's files are of format 1, and don't say so.
    format: Option<u64>,
}

fn outcome_name(job: usize) -> String {
    format!("{ROWS}/{job:04}.json")
}

pub fn read_study(folder: &Path) -> Result<Study> {
    ensure!(
        folder.join(STUDY).exists(),
        file_error(
            ErrorKind::NotFound,
            folder,
            format_args!("not a run folder, as it has no {STUDY}; `scdgen run --out` makes one")
        )
    );
    let study: Study = read_versioned(&folder.join(STUDY), STUDY_FORMAT)?;
    let jobs = study.job_list.jobs.len();
    let sites = study.summary.sites.len();
    let sound = jobs > 0
        && study.tasks.iter().flatten().all(|&job| job < jobs)
        && study.summary.arcs.iter().all(|arc| arc.0.max(arc.1) < sites);
    ensure!(
        sound,
        file_error(ErrorKind::InvalidData, &folder.join(STUDY), "this file is damaged")
    );
    Ok(study)
}

/// The hash of the case that a folder was made from; `None` if it is no run folder, or is damaged.
pub fn case_hash(folder: &Path) -> Option<String> {
    /// The rest of the file can be large, and is skipped.
    #[derive(Deserialize)]
    struct Head {
        request: Request,
    }
    let head: Head = serde_json::from_slice(&std::fs::read(folder.join(STUDY)).ok()?).ok()?;
    Some(head.request.case_hash)
}

/// What a folder holds of its jobs.
pub struct Stored {
    /// `None` for a job whose file is missing or damaged, and so is done again.
    pub outcomes: Vec<Option<Outcome>>,
    /// Each job with a damaged file, and a message that names the file and the cause.
    pub damaged: Vec<(usize, String)>,
}

fn parse_outcome(bytes: &[u8], study: &Study) -> Result<Outcome> {
    let outcome: Outcome = serde_json::from_slice(bytes)?;
    let fits = |row: &Row| {
        let scenarios = row.scenarios(&study.summary).len();
        let arcs = study.summary.arcs.len();
        [[0; 3], [scenarios, scenarios, arcs]].contains(&[row.costs.len(), row.least_costs.len(), row.flows.len()])
            && row
                .detail
                .as_ref()
                .is_none_or(|detail| detail.fits(study.summary.sites.len(), scenarios))
    };
    ensure!(outcome.rows.iter().all(fits), "it is of another case");
    Ok(outcome)
}

/// A file of a later format is an error: taking it for damaged would solve its job again and replace it.
pub fn read_outcomes(folder: &Path, study: &Study) -> Result<Stored> {
    let mut stored = Stored {
        outcomes: Vec::new(),
        damaged: Vec::new(),
    };
    for job in 0..study.job_list.jobs.len() {
        let path = folder.join(outcome_name(job));
        let outcome = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error.into()),
            Ok(bytes) => {
                let format = serde_json::from_slice(&bytes)
                    .ok()
                    .and_then(|version: RowFileVersion| version.format);
                ensure_readable(&path, format.unwrap_or(1), ROW_FORMAT)?;
                parse_outcome(&bytes, study).map(Some)
            }
        };
        stored.outcomes.push(outcome.unwrap_or_else(|error| {
            stored.damaged.push((
                job,
                format!("{}: this file is damaged or can't be read ({error})", path.display()),
            ));
            None
        }));
    }
    Ok(stored)
}

/// Refuses a folder whose hash is that of the planner's case, though it was made from another.
pub fn ensure_same_case(folder: &Path, study: &Study, planner: &mut Planner) -> Result<()> {
    let record = RunRecord {
        case_hash: &study.request.case_hash,
        summary: &study.summary,
        first_job: &study.job_list.jobs[0],
    };
    let first_outcome = || Ok(read_outcomes(folder, study)?.outcomes.swap_remove(0));
    check_released_folder(folder, record, first_outcome, planner)
}

/// The tasks with a job still to do.
pub fn missing_tasks(study: &Study, outcomes: &[Option<Outcome>]) -> Vec<usize> {
    let done = |&job: &usize| outcomes[job].as_ref().is_some_and(Outcome::is_final);
    (0..study.tasks.len())
        .filter(|&task| !study.tasks[task].iter().all(done))
        .collect()
}

pub struct RunFolder {
    pub store: Store,
}

impl RunFolder {
    /// Takes a folder for a request, with the study that an earlier run of it left there.
    pub fn claim(path: &Path, request: &Request, access: Access, monitor: &Monitor) -> Result<(Self, Option<Study>)> {
        let earlier = || -> Result<Option<Study>> {
            if !path.join(STUDY).exists() {
                return ensure_free(path, [STUDY, TABLE, ROWS, "plans"]).map(|()| None);
            }
            let study = read_study(path)?;
            match request.changes_from(&study.request).join("; ") {
                changes if changes.is_empty() => Ok(Some(study)),
                changes => bail!(FolderMismatch(format!(
                    "{}: holds a different run: {changes}. Choose another --out, or remove this folder",
                    path.display()
                ))),
            }
        };
        // Looking first leaves a refused folder untouched; looking again under the lock settles a race.
        let access = if earlier()?.is_some() {
            access
        } else {
            Access::Exclusive
        };
        let store = Store::open(path, access, monitor)?;
        Ok((Self { store }, earlier()?))
    }

    pub fn save_study(&self, study: &Study) -> Result<()> {
        self.store
            .replace(STUDY, &serde_json::to_vec_pretty(study)?, Outlasts::PowerCut)?;
        if !study.summary.warnings.is_empty() {
            // A script may keep a file of this name here for itself. run.json has the warnings too.
            drop(
                self.store
                    .write(WARNINGS, (study.summary.warnings.join("\n") + "\n").as_bytes()),
            );
        }
        Ok(())
    }

    pub fn save_plan_file(&self, row_id: &str, name: &str, csv: &str, outlasts: Outlasts) -> Result<()> {
        self.store
            .write_to_outlast(format!("{}/{name}.csv", plan_folder(row_id)), csv.as_bytes(), outlasts)
    }

    /// What a power cut has left empty of a row's plan. Every table has a header.
    pub fn emptied_plan_files(&self, row_id: &str) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(self.store.path.join(plan_folder(row_id)))
            .into_iter()
            .flatten()
            .flatten();
        let tables = entries
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|it| it == "csv"));
        tables
            .filter(|path| path.symlink_metadata().is_ok_and(|it| it.is_file() && it.len() == 0))
            .collect()
    }

    /// Removes them, and first the mark that their job is finished.
    pub fn remove_emptied_plan_files(&self, job: usize, row_id: &str) -> Result<()> {
        let emptied = self.emptied_plan_files(row_id);
        let mark = self.store.path.join(outcome_name(job));
        let mark = (!emptied.is_empty() && mark.exists()).then_some(mark);
        let remove = |path: PathBuf| {
            std::fs::remove_file(&path).with_context(|| format!("{}: can't be removed", path.display()))
        };
        mark.into_iter().chain(emptied).try_for_each(remove)
    }

    /// Keeps a job's damaged file under another name, for whoever wants to see what happened to it.
    pub fn set_aside_outcome(&self, job: usize) -> Result<()> {
        let path = self.store.path.join(outcome_name(job));
        std::fs::rename(&path, path.with_extension("json.damaged"))
            .with_context(|| format!("{}: can't be moved", path.display()))
    }

    /// Marks the job as finished, so it comes after the job's plans.
    pub fn save_outcome(&self, job: usize, outcome: &Outcome, outlasts: Outlasts) -> Result<()> {
        self.store.replace(
            outcome_name(job),
            &serde_json::to_vec(&RowFile {
                format: ROW_FORMAT,
                outcome,
            })?,
            outlasts,
        )
    }
}
