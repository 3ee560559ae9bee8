//! What a task must allow for when a scheduler starts it on another machine.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::monitor::Cancellation;

const HYPERQUEUE: &str = "HQ_TASK_ID";
const SLURM: &str = "SLURM_ARRAY_TASK_ID";

/// The index that a scheduler gave this process.
pub fn task_index() -> Option<usize> {
    let index = |name: &str| std::env::var(name).ok()?.parse().ok();
    match (index(HYPERQUEUE), index(SLURM)) {
        (Some(own), Some(_)) if runs_under_hyperqueue_worker() => Some(own),
        (hyperqueue, slurm) => slurm.or(hyperqueue),
    }
}

/// Both indices are set when HyperQueue's workers run in a Slurm array, and when a HyperQueue task submits one. Only in
/// the first case is there an ancestor, the worker, that has Slurm's index and not HyperQueue's.
fn runs_under_hyperqueue_worker() -> bool {
    let mut ancestors = std::iter::successors(Some(std::process::id()), |&process| parent_of(process));
    ancestors.any(has_only_slurm_index)
}

fn parent_of(process: u32) -> Option<u32> {
    let status = std::fs::read(format!("/proc/{process}/status")).ok()?;
    let parent: u32 = String::from_utf8_lossy(&status)
        .lines()
        .find_map(|line| line.strip_prefix("PPid:")?.trim().parse().ok())?;
    (parent != 0).then_some(parent)
}

fn has_only_slurm_index(process: u32) -> bool {
    let Ok(environment) = std::fs::read(format!("/proc/{process}/environ")) else {
        return false;
    };
    has_variable(&environment, SLURM) && !has_variable(&environment, HYPERQUEUE)
}

fn has_variable(environment: &[u8], name: &str) -> bool {
    let prefix = format!("{name}=");
    let mut entries = environment.split(|&byte| byte == 0);
    entries.any(|entry| entry.starts_with(prefix.as_bytes()))
}

/// Waits up to `latency` for what another machine has written in `folder` to show on this one.
pub fn await_files(
    folder: &Path,
    latency: Duration,
    cancellation: &Cancellation,
    mut have_arrived: impl FnMut() -> bool,
) -> Result<()> {
    let started = Instant::now();
    while !have_arrived() && started.elapsed() < latency {
        cancellation.pause(Duration::from_millis(250))?;
        // Opening a folder makes NFS ask the server about it again.
        for folder in folder.ancestors().take(3) {
            drop(std::fs::read_dir(folder));
        }
    }
    Ok(())
}
