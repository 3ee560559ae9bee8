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

/// Both indices are set when HyperQueue's workers run in a Slurm array, and when a HyperQueue task
/// submits one. Only in the first case has some ancestor, the worker, Slurm's index alone.
fn runs_under_hyperqueue_worker() -> bool {
    let file = |process: u32, name: &str| std::fs::read(format!("/proc/{process}/{name}")).ok();
    let parent = |&process: &u32| {
        let status = String::from_utf8_lossy(&file(process, "status")?).into_owned();
        status
            .lines()
            .find_map(|line| line.strip_prefix("PPid:")?.trim().parse().ok())
            .filter(|&parent| parent != 0)
    };
    let is_worker = |environment: Vec<u8>| {
        let has = |name: &str| {
            environment
                .split(|&byte| byte == 0)
                .any(|it| it.starts_with(format!("{name}=").as_bytes()))
        };
        has(SLURM) && !has(HYPERQUEUE)
    };
    std::iter::successors(Some(std::process::id()), parent)
        .filter_map(|process| file(process, "environ"))
        .any(is_worker)
}

/// Waits up to `latency` for what another machine has written in `folder` to show on this one.
pub fn await_files(
    folder: &Path,
    latency: Duration,
    cancellation: &Cancellation,
    mut have_come: impl FnMut() -> bool,
) -> Result<()> {
    let started = Instant::now();
    while !have_come() && started.elapsed() < latency {
        cancellation.pause(Duration::from_millis(250))?;
        // Opening a folder makes NFS ask the server about it again.
        folder
            .ancestors()
            .take(3)
            .for_each(|folder| drop(std::fs::read_dir(folder)));
    }
    Ok(())
}
