//! How a caller of the library leaves the work to a cluster.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::time::Duration;

use super::scheduling::{DEFAULT_LATENCY, Executor, Scheduling};

/// Who does the work, in place of this process. Each method sets the command's option of the same name.
#[derive(Debug, Clone)]
#[must_use]
pub struct Cluster(pub(super) Scheduling);

impl Cluster {
    fn of(executor: Executor) -> Self {
        Self(Scheduling {
            executor,
            latency_wait: DEFAULT_LATENCY,
            command: vec!["scdgen".into()],
            ..Scheduling::default()
        })
    }

    /// Submits the tasks as a job array, and waits for them.
    pub fn slurm() -> Self {
        Self::of(Executor::Slurm)
    }

    /// Only plans the work. [`tasks`](crate::tasks) lists what is left, and [`task`](crate::task) does it.
    pub fn manual() -> Self {
        Self::of(Executor::Manual)
    }

    /// How many tasks the rows are split into; by default one for every 8 rows.
    pub fn tasks(mut self, count: usize) -> Self {
        self.0.tasks = Some(count);
        self
    }

    /// Adds an option for sbatch, such as `--partition=long`.
    pub fn sbatch(mut self, option: &str) -> Self {
        self.0.sbatch.push(option.to_owned());
        self
    }

    /// The most tasks that Slurm runs at once. 0 means no limit, as by default.
    pub fn max_running(mut self, count: usize) -> Self {
        self.0.max_running = NonZeroUsize::new(count);
        self
    }

    /// How long a finished task's files may take to show on this machine.
    pub fn latency_wait(mut self, latency: Duration) -> Self {
        self.0.latency_wait = latency;
        self
    }

    /// Whether to return once the tasks are submitted. [`report`](crate::report) has the result later.
    pub fn detach(mut self, detach: bool) -> Self {
        self.0.detach = detach;
        self
    }

    /// How a node starts the `scdgen` command: a program, and any first arguments. By default it is looked for on
    /// `PATH`.
    pub fn command(mut self, words: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self.0.command = words.into_iter().map(Into::into).collect();
        self
    }
}
