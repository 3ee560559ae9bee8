//! The flags that leave the work to a cluster.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::workflow::cluster::{Executor, Scheduling};
use crate::workflow::scheduled;

#[derive(clap::Args)]
#[command(next_help_heading = "Clusters")]
pub struct OnCluster {
    /// Who does the work; all but `local` need --out
    #[arg(long, default_value = "local", requires_ifs = [("slurm", "out"), ("manual", "out"), ("none", "out")])]
    executor: Executor,
    /// How many tasks to split the rows into [default: one for every 8 rows]
    #[arg(long, value_name = "N")]
    tasks: Option<usize>,
    /// An option for sbatch, such as --sbatch=--partition=long; repeat it for more
    #[arg(
        long,
        value_name = "OPTION",
        allow_hyphen_values = true,
        alias = "sbatch-option",
        requires = "executor"
    )]
    sbatch: Vec<String>,
    /// The most tasks that Slurm runs at once [default: no limit]
    #[arg(long, value_name = "N", alias = "throttle", requires = "executor")]
    max_running: Option<NonZeroUsize>,
    /// How long a finished task's files may take to show on this machine, as over NFS
    #[arg(long, value_name = "SECONDS", default_value_t = scheduled::DEFAULT_LATENCY_SECONDS)]
    latency_wait: u32,
    /// Return once the tasks are submitted; `scdgen report` prints the result later
    #[arg(long, requires = "executor")]
    detach: bool,
}

impl OnCluster {
    pub fn scheduling(&self) -> Scheduling {
        Scheduling {
            executor: self.executor,
            tasks: self.tasks,
            sbatch: self.sbatch.clone(),
            max_running: self.max_running,
            latency: Duration::from_secs(self.latency_wait.into()),
            detach: self.detach,
            command: Vec::new(),
        }
    }
}
