//! The run folder: `run.json`, a file for each finished job, and each row's plan.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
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

fn row_file_name(job: usize) -> String {
    format!("{ROWS}/{job:04}.json")
}

pub fn read_study(folder: &Path) -> Result<Study> {
    let path = folder.join(STUDY);
    ensure!(
        path.exists(),
        file_error(
            ErrorKind::NotFound,
            folder,
            format_args!("not a run folder, as it has no {STUDY}; `scdgen run --out` makes one")
        )
    );
    let study: Study = read_versioned(&path, STUDY_FORMAT)?;

    let job_count = study.job_list.jobs.len();
    let site_count = study.summary.sites.len();
    let is_consistent = job_count > 0
        && study.tasks.iter().flatten().all(|&job| job < job_count)
        && study.summary.arcs.iter().all(|arc| arc.0.max(arc.1) < site_count);
    ensure!(
        is_consistent,
        file_error(ErrorKind::InvalidData, &path, "this file is damaged")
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

    let bytes = std::fs::read(folder.join(STUDY)).ok()?;
    let head: Head = serde_json::from_slice(&bytes).ok()?;
    Some(head.request.case_hash)
}

/// What a folder holds of its jobs.
pub struct StoredOutcomes {
    /// `None` for a job whose file is missing or damaged, and so is done again.
    pub outcomes: Vec<Option<Outcome>>,
    pub damaged: Vec<DamagedFile>,
}

/// A job's row file that is there, but can't be used.
pub struct DamagedFile {
    pub job: usize,
    /// The message names the file and the cause.
    pub message: String,
}

/// Whether a row's lists are as long as the study's case requires. A row without a plan has empty ones.
fn fits_study(row: &Row, study: &Study) -> bool {
    let scenarios = row.scenarios(&study.summary).len();
    // A plan with new sites has lanes of its own, so its flows are in its detail alone.
    let arcs = if row.variation.sites.is_some() {
        0
    } else {
        study.summary.arcs.len()
    };
    let sites = study.summary.sites.len() + row.variation.new_sites.len();

    let lengths = [row.costs.len(), row.least_costs.len(), row.flows.len()];
    let lengths_fit = lengths == [0; 3] || lengths == [scenarios, scenarios, arcs];
    lengths_fit
        && row.detail.as_ref().is_none_or(|detail| detail.fits(sites, scenarios))
        && row.policy.as_ref().is_none_or(|policy| policy.fits(sites, scenarios))
}

fn parse_outcome(bytes: &[u8], study: &Study) -> Result<Outcome> {
    let outcome: Outcome = serde_json::from_slice(bytes)?;
    ensure!(
        outcome.rows.iter().all(|row| fits_study(row, study)),
        "it is of another case"
    );
    Ok(outcome)
}

/// The format that a row file states, or 1 if it states none or can't be parsed.
fn row_file_format(bytes: &[u8]) -> u64 {
    match serde_json::from_slice(bytes) {
        Ok(RowFileVersion { format: Some(format) }) => format,
        _ => 1,
    }
}

/// A file of a later format is an error: taking it for damaged would solve its job again and replace it.
pub fn read_outcomes(folder: &Path, study: &Study) -> Result<StoredOutcomes> {
    let mut outcomes = Vec::new();
    let mut damaged = Vec::new();
    for job in 0..study.job_list.jobs.len() {
        let path = folder.join(row_file_name(job));
        let outcome = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error.into()),
            Ok(bytes) => {
                ensure_readable(&path, row_file_format(&bytes), ROW_FORMAT)?;
                parse_outcome(&bytes, study).map(Some)
            }
        };

        match outcome {
            Ok(outcome) => outcomes.push(outcome),
            Err(error) => {
                let message = format!("{}: this file is damaged or can't be read ({error})", path.display());
                damaged.push(DamagedFile { job, message });
                outcomes.push(None);
            }
        }
    }
    Ok(StoredOutcomes { outcomes, damaged })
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
    let is_done = |&job: &usize| outcomes[job].as_ref().is_some_and(Outcome::is_final);
    (0..study.tasks.len())
        .filter(|&task| !study.tasks[task].iter().all(is_done))
        .collect()
}

/// The files of a row's plan that a power cut has left empty. No whole table is empty, as each has a header.
pub fn emptied_plan_files(folder: &Path, row_id: &str) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(folder.join(plan_folder(row_id))) else {
        return Vec::new();
    };

    let mut emptied = Vec::new();
    for entry in entries.flatten() {
        let path = entry.path();
        let is_table = path.extension().is_some_and(|extension| extension == "csv");
        if is_table
            && path
                .symlink_metadata()
                .is_ok_and(|file| file.is_file() && file.len() == 0)
        {
            emptied.push(path);
        }
    }
    emptied
}

/// The study that an earlier run of this request left in a folder. A folder that holds anything else is refused.
fn earlier_study(path: &Path, request: &Request) -> Result<Option<Study>> {
    if !path.join(STUDY).exists() {
        ensure_free(path, [STUDY, TABLE, ROWS, "plans"])?;
        return Ok(None);
    }

    let study = read_study(path)?;
    let changes = request.changes_from(&study.request).join("; ");
    ensure!(
        changes.is_empty(),
        FolderMismatch(format!(
            "{}: holds a different run: {changes}. Choose another --out, or remove this folder",
            path.display()
        ))
    );
    Ok(Some(study))
}

pub struct RunFolder {
    pub store: Store,
}

impl RunFolder {
    /// Locks a folder for a request, and returns it with the study that an earlier run left there. A new folder is
    /// always locked exclusively.
    pub fn claim(path: &Path, request: &Request, access: Access, monitor: &Monitor) -> Result<(Self, Option<Study>)> {
        // Looking first leaves a refused folder untouched; looking again under the lock settles a race.
        let is_new = earlier_study(path, request)?.is_none();
        let access = if is_new { Access::Exclusive } else { access };
        let store = Store::open(path, access, monitor)?;

        let study = earlier_study(path, request)?;
        Ok((Self { store }, study))
    }

    pub fn save_study(&self, study: &Study) -> Result<()> {
        self.store
            .replace(STUDY, &serde_json::to_vec_pretty(study)?, Outlasts::PowerCut)?;

        if !study.summary.warnings.is_empty() {
            let text = study.summary.warnings.join("\n") + "\n";
            // A failure is ignored, as a script may keep its own file of this name here. run.json has the warnings too.
            drop(self.store.write(WARNINGS, text.as_bytes()));
        }
        Ok(())
    }

    pub fn save_plan_file(&self, row_id: &str, name: &str, csv: &str, outlasts: Outlasts) -> Result<()> {
        let file = format!("{}/{name}.csv", plan_folder(row_id));
        self.store.write_to_outlast(file, csv.as_bytes(), outlasts)
    }

    /// Removes a row's emptied plan files. The job's row file goes first, as it marks the job as finished.
    pub fn remove_emptied_plan_files(&self, job: usize, row_id: &str) -> Result<()> {
        let emptied = emptied_plan_files(&self.store.path, row_id);
        if emptied.is_empty() {
            return Ok(());
        }

        let remove =
            |path: &Path| std::fs::remove_file(path).with_context(|| format!("{}: can't be removed", path.display()));
        let row_file = self.store.path.join(row_file_name(job));
        if row_file.exists() {
            remove(&row_file)?;
        }
        for path in &emptied {
            remove(path)?;
        }
        Ok(())
    }

    /// Keeps a job's damaged file under another name, for whoever wants to see what happened to it.
    pub fn set_aside_outcome(&self, job: usize) -> Result<()> {
        let path = self.store.path.join(row_file_name(job));
        std::fs::rename(&path, path.with_extension("json.damaged"))
            .with_context(|| format!("{}: can't be moved", path.display()))
    }

    /// This marks the job as finished, so the job's plans must be saved first.
    pub fn save_outcome(&self, job: usize, outcome: &Outcome, outlasts: Outlasts) -> Result<()> {
        let file = RowFile {
            format: ROW_FORMAT,
            outcome,
        };
        self.store
            .replace(row_file_name(job), &serde_json::to_vec(&file)?, outlasts)
    }
}
