//! `scdgen task` and `scdgen tasks`

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::{exit_code, print_lines};
use crate::options::DEFAULT_LATENCY;
use crate::stored::run_folder;
use crate::workflow::task::run_task;
use crate::workflow::{missing_tasks, scheduled};

/// Do one task of a planned run folder; repeating it is safe
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen run cases/wine --executor manual --out results\n  scdgen task results 0")]
pub struct TaskArgs {
    /// A folder that --out made
    dir: PathBuf,
    /// Counted from 0 [default: $HQ_TASK_ID or $SLURM_ARRAY_TASK_ID]
    index: Option<usize>,
    /// Take the index as a position in this list of tasks
    #[arg(long, value_name = "TASKS", value_delimiter = ',')]
    among: Vec<usize>,
}

pub fn run(args: &TaskArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let monitor = &invocation.monitor;
    let scheduler_index = scheduled::task_index();
    let mut index = args
        .index
        .or(scheduler_index)
        .context("give the task's index; `scdgen tasks` lists them")?;

    // On a cluster's node, the run folder may take a while to show.
    if scheduler_index.is_some() {
        let study_exists = || args.dir.join(run_folder::STUDY).exists();
        scheduled::await_files(&args.dir, DEFAULT_LATENCY, &monitor.cancellation, study_exists)?;
    }

    if !args.among.is_empty() {
        let Some(&task) = args.among.get(index) else {
            bail!("--among has no position {index}");
        };
        index = task;
    }

    let every_row_has_a_plan = run_task(&args.dir, index, invocation.threads, &invocation.reading, monitor)?;
    Ok(exit_code(every_row_has_a_plan))
}

/// List the tasks of a run folder that are not yet done, one index a line
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen tasks results | parallel scdgen task results")]
pub struct ListArgs {
    /// A folder that --out made
    dir: PathBuf,
}

pub fn list(args: &ListArgs, invocation: &Invocation) -> Result<ExitStatus> {
    print_lines(missing_tasks(&args.dir, &invocation.monitor)?)
}
