//! Hands a run folder's tasks to Slurm as job arrays.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use crate::monitor::Monitor;
use crate::stored::Study;
use crate::stored::run_folder::{self, RunFolder};

/// Slurm's own default, for when it won't say.
const DEFAULT_ARRAY_SIZE: usize = 1001;
/// The command arrives as the script's arguments, so nothing in it is read by a shell. The index is
/// passed outright, as a job inherits the environment, and perhaps another scheduler's index with it.
const SCRIPT: &str = "#!/bin/sh\nexec \"$@\" \"$SLURM_ARRAY_TASK_ID\"\n";
/// A controller that is restarting fails a few queries in a row.
const MOST_FAILED_QUERIES: usize = 20;

/// What the user asked of the submission.
pub struct Submission<'a> {
    /// For sbatch.
    pub options: &'a [String],
    pub max_running: Option<NonZeroUsize>,
    pub allowed: &'a [std::path::PathBuf],
    /// How a task starts scdgen.
    pub command: &'a [OsString],
    pub monitor: &'a Monitor,
}

/// A submitted job array.
pub struct Array {
    pub id: String,
    /// Where it went, if not to the cluster that Slurm's commands ask by default.
    cluster: Option<String>,
}

fn call(program: &str, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Result<String> {
    // People set these as filters for their own use of the commands, and they would hide our jobs.
    let is_filter = |name: &OsString| {
        ["SQUEUE_", "SCANCEL_"]
            .iter()
            .any(|start| name.to_string_lossy().starts_with(start))
    };
    let command = duct::cmd(program, arguments).full_env(std::env::vars_os().filter(|(name, _)| !is_filter(name)));
    let output = (command.stdin_null().stdout_capture().stderr_capture().unchecked().run())
        .with_context(|| format!("can't run {program}; --executor slurm needs Slurm's commands on the PATH"))?;
    ensure!(
        output.status.success(),
        "{program} failed: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn call_on(cluster: Option<&str>, program: &str, arguments: &[&str]) -> Result<String> {
    let chosen = cluster.map(|cluster| format!("--clusters={cluster}"));
    call(program, chosen.as_deref().iter().chain(arguments))
}

impl Submission<'_> {
    /// The clusters that sbatch is told to choose from, joined by commas.
    fn clusters(&self) -> Option<String> {
        let named = |(index, option): (usize, &String)| {
            let value = ["--clusters", "--cluster", "-M"]
                .iter()
                .find_map(|flag| option.strip_prefix(flag))?;
            match value {
                "" => self.options.get(index + 1).cloned(),
                _ if value.starts_with('-') => None,
                _ => Some(value.trim_start_matches(['=', ' ']).to_owned()),
            }
        };
        self.options
            .iter()
            .enumerate()
            .rev()
            .find_map(named)
            .or_else(|| std::env::var("SBATCH_CLUSTERS").ok())
    }

    /// An array must fit whichever of the clusters it goes to.
    fn largest_array(&self) -> Result<usize> {
        let size_on = |cluster: Option<&str>| {
            let configuration = call_on(cluster, "scontrol", &["show", "config"]).unwrap_or_default();
            let number_after = |key: &str| {
                let digits = configuration.split_once(key)?.1.trim_start_matches([' ', '=']);
                digits
                    .split(|letter: char| !letter.is_ascii_digit())
                    .next()?
                    .parse::<usize>()
                    .ok()
            };
            number_after("MaxArraySize")
                .unwrap_or(DEFAULT_ARRAY_SIZE)
                .min(number_after("max_array_tasks").unwrap_or(usize::MAX))
        };
        let named = self
            .clusters()
            .and_then(|clusters| clusters.split(',').map(Some).map(size_on).min());
        let size = named.unwrap_or_else(|| size_on(None));
        ensure!(size > 0, "this Slurm has job arrays turned off");
        // The list of tasks is one argument, and those have a limit too.
        Ok(size.min(10_000))
    }

    /// Submits all of these tasks or none.
    pub fn submit(&self, folder: &RunFolder, tasks: &[usize]) -> Result<Vec<Array>> {
        let is_ours = |option: &&String| ["--array", "-a", "--wrap"].iter().any(|ours| option.starts_with(ours));
        if let Some(option) = self.options.iter().find(is_ours) {
            bail!("--sbatch {option}: scdgen sets the array and the command itself; --max-running throttles the array");
        }
        // sbatch takes any start of a long option's name, and several short options behind one dash.
        let silences = |word: &str| match word.strip_prefix("--") {
            Some(name) => {
                name.len() >= 2 && "quiet".starts_with(name) || name.len() >= 3 && "test-only".starts_with(name)
            }
            None => word.starts_with('-') && word[1..].trim_start_matches(['H', 'O', 's', 'v', 'W']).starts_with('Q'),
        };
        if let Some(option) = self.options.iter().find(|option| silences(option)) {
            bail!("--sbatch {option}: sbatch would then print no job id, without which scdgen can't follow the job");
        }
        let mut arrays = Vec::new();
        for tasks in tasks.chunks(self.largest_array()?) {
            match self.submit_array(folder, tasks, arrays.last()) {
                Ok(array) => arrays.push(array),
                Err(error) => {
                    cancel(&arrays, self.monitor);
                    let withdrawn = if arrays.is_empty() {
                        ""
                    } else {
                        "; the arrays before it are cancelled"
                    };
                    let is_too_many = ["MaxSubmit", "job submit limit"]
                        .iter()
                        .any(|words| error.to_string().contains(words));
                    let advice = if is_too_many {
                        ". Give the same command with a smaller --tasks"
                    } else {
                        ""
                    };
                    bail!("{error:#}{withdrawn}{advice}");
                }
            }
        }
        Ok(arrays)
    }

    fn submit_array(&self, folder: &RunFolder, tasks: &[usize], previous: Option<&Array>) -> Result<Array> {
        let path = std::path::absolute(&folder.store.path)?;
        let script = format!("{}/task.sh", run_folder::SLURM);
        folder.store.write(&script, SCRIPT.as_bytes())?;
        // In a pattern for a file name, Slurm reads `%%` as `%`.
        let output = format!(
            "--output={}/%A_%a.log",
            path.join(run_folder::SLURM).to_string_lossy().replace('%', "%%")
        );
        let throttle = self.max_running.map(|most| format!("%{most}")).unwrap_or_default();
        let array = format!("--array=0-{}{throttle}", tasks.len() - 1);
        let mut options = vec!["--parsable".to_owned(), "--job-name=scdgen".to_owned(), output, array];
        options.extend_from_slice(self.options);
        // Slurm throttles each array alone, so they take turns, on the one cluster that knows their ids.
        if let Some(previous) = previous.filter(|_| self.max_running.is_some()) {
            options.push(format!("--dependency=afterany:{}", previous.id));
            options.extend(previous.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        }
        let list = tasks.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
        let mut command = [&[path.join(&script).into()], self.command].concat();
        command.extend(["task".into(), path.into(), "--among".into(), list.into()]);
        for folder in self.allowed {
            command.extend(["--allow-dir".into(), std::path::absolute(folder)?.into()]);
        }
        let reply = call("sbatch", options.into_iter().map(OsString::from).chain(command))?;
        // The last line is the id, with `;cluster` after it if one was chosen.
        let mut parts = reply
            .trim()
            .lines()
            .next_back()
            .unwrap_or_default()
            .split(';')
            .map(str::to_owned);
        let array = Array {
            id: parts.next().unwrap_or_default(),
            cluster: parts.next(),
        };
        ensure!(
            !array.id.is_empty(),
            "sbatch printed no job id, so its job can't be followed; if squeue lists one, `scdgen report` prints its result later"
        );
        let place = array
            .cluster
            .as_ref()
            .map(|cluster| format!(" on {cluster}"))
            .unwrap_or_default();
        self.monitor.remark(format_args!(
            "Submitted {} tasks as Slurm job {}{place}.",
            tasks.len(),
            array.id
        ));
        Ok(array)
    }
}

impl Array {
    fn is_queued(&self) -> Result<bool> {
        // Without --all, a job in a hidden partition isn't listed.
        match call_on(
            self.cluster.as_deref(),
            "squeue",
            &["--noheader", "--all", "--format=%i", "--jobs", &self.id],
        ) {
            // Slurm forgets a job some minutes after it ends.
            Err(error) if error.to_string().contains("Invalid job id") => Ok(false),
            // A named cluster gets a heading of its own, whatever --noheader says.
            reply => Ok(reply?
                .lines()
                .any(|line| !line.trim().is_empty() && !line.starts_with("CLUSTER:"))),
        }
    }
}

/// The last first, or cancelling one would start the one that waits for it.
fn cancel(arrays: &[Array], monitor: &Monitor) {
    for array in arrays.iter().rev() {
        call_on(array.cluster.as_deref(), "scancel", &[&array.id])
            .map(drop)
            .unwrap_or_else(|error| monitor.complain(error));
    }
}

/// Waits until the arrays have left the queue, and cancels them on an interrupt.
/// That they have says nothing of their success, which only the result files show.
pub fn wait(folder: &RunFolder, study: &Study, mut arrays: Vec<Array>, monitor: &Monitor) -> Result<()> {
    let steps = monitor.start(study.tasks.len());
    let mut pause = Duration::from_millis(500);
    let mut failures = 0;
    while let Some(array) = arrays.last() {
        match array.is_queued() {
            Ok(false) => {
                arrays.pop();
                continue;
            }
            Ok(true) => failures = 0,
            Err(error) if failures == MOST_FAILED_QUERIES && !monitor.cancellation.is_requested() => {
                return Err(error.context("the jobs may still be running"));
            }
            Err(_) => failures += 1,
        }
        let missing = run_folder::missing_tasks(study, &run_folder::read_outcomes(&folder.store.path, study)?.outcomes);
        steps.begin(study.tasks.len() - missing.len(), "tasks on Slurm");
        if let Err(interrupted) = monitor.cancellation.pause(pause) {
            cancel(&arrays, monitor);
            return Err(interrupted.into());
        }
        pause = pause.mul_f64(1.2).min(Duration::from_secs(30));
    }
    Ok(())
}
