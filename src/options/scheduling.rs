//! The options that leave the work to a cluster.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::time::Duration;

use clap::builder::TypedValueParser;

/// NFS remembers that a file was absent for up to a minute, and for less once its folder is listed.
pub const DEFAULT_LATENCY: Duration = Duration::from_secs(30);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Executor {
    /// Solve here and now
    #[default]
    Local,
    /// Submit the tasks as a job array
    Slurm,
    /// Only plan the tasks, and print the indices that `scdgen task` has yet to do
    #[value(alias = "none")]
    Manual,
}

#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Clusters")]
pub struct Scheduling {
    /// Who does the work; all but `local` need --out
    #[arg(long, default_value = "local", requires_ifs = [("slurm", "out"), ("manual", "out"), ("none", "out")])]
    pub executor: Executor,
    /// How many tasks to split the rows into [default: one for every 8 rows]
    #[arg(long, value_name = "N")]
    pub tasks: Option<usize>,
    /// An option for sbatch, such as --sbatch=--partition=long; repeat it for more
    #[arg(
        long,
        value_name = "OPTION",
        allow_hyphen_values = true,
        alias = "sbatch-option",
        requires = "executor"
    )]
    pub sbatch: Vec<String>,
    /// The most tasks that Slurm runs at once [default: no limit]
    #[arg(long, value_name = "N", alias = "throttle", requires = "executor")]
    pub max_running: Option<NonZeroUsize>,
    /// How long a finished task's files may take to show on this machine, as over NFS
    #[arg(long, value_name = "SECONDS", default_value = "30")]
    #[arg(value_parser = clap::value_parser!(u32).map(|seconds| Duration::from_secs(seconds.into())))]
    pub latency_wait: Duration,
    /// Return once the tasks are submitted; `scdgen report` prints the result later
    #[arg(long, requires = "executor")]
    pub detach: bool,
    /// How a task starts scdgen: a program, and any arguments that come before ours.
    #[arg(skip)]
    pub command: Vec<OsString>,
}
