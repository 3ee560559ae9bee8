//! Hands a run folder's tasks to Slurm as job arrays.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use crate::monitor::Monitor;
use crate::stored::Study;
use crate::stored::run_folder::{self, RunFolder};

/// Slurm's own default, for when it won't say.
const DEFAULT_ARRAY_SIZE: usize = 1001;
/// An array's list of tasks is one argument, and the length of an argument has a limit too.
const MAX_ARRAY_SIZE: usize = 10_000;
/// The command arrives as the script's arguments, so nothing in it is read by a shell. The index is
/// passed outright, as a job inherits the environment, and perhaps another scheduler's index with it.
const SCRIPT: &str = "#!/bin/sh\nexec \"$@\" \"$SLURM_ARRAY_TASK_ID\"\n";
/// A controller that is restarting fails a few queries in a row.
const MOST_FAILED_QUERIES: usize = 20;

/// What the user asked of the submission.
pub struct Submission<'a> {
    /// The options that are passed on to sbatch.
    pub options: &'a [String],
    pub max_running: Option<NonZeroUsize>,
    /// The other folders that each task needs to read the case.
    pub allowed: &'a [PathBuf],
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

/// People set these variables as filters for their own use of Slurm's commands, and they would hide our jobs.
fn is_filter_variable(name: &OsString) -> bool {
    let name = name.to_string_lossy();
    name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_")
}

/// Runs one of Slurm's commands, and returns what it printed.
fn call(program: &str, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Result<String> {
    let environment = std::env::vars_os().filter(|(name, _)| !is_filter_variable(name));
    let output = duct::cmd(program, arguments)
        .full_env(environment)
        .stdin_null()
        .stdout_capture()
        .stderr_capture()
        .unchecked()
        .run()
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

/// The number that follows a key in the output of `scontrol show config`.
fn configured_number(configuration: &str, key: &str) -> Option<usize> {
    let (_, rest) = configuration.split_once(key)?;
    let value = rest.trim_start_matches([' ', '=']);
    let digits = value.split(|letter: char| !letter.is_ascii_digit()).next()?;
    digits.parse().ok()
}

fn largest_array_on(cluster: Option<&str>) -> usize {
    let configuration = call_on(cluster, "scontrol", &["show", "config"]).unwrap_or_default();
    let max_size = configured_number(&configuration, "MaxArraySize").unwrap_or(DEFAULT_ARRAY_SIZE);
    let max_tasks = configured_number(&configuration, "max_array_tasks").unwrap_or(usize::MAX);
    max_size.min(max_tasks)
}

/// Whether an option is `--quiet`, `-Q` or `--test-only`, with which sbatch prints no job id.
fn hides_job_id(option: &str) -> bool {
    // sbatch takes any start of a long option's name, and several short options behind one dash.
    if let Some(name) = option.strip_prefix("--") {
        let is_quiet = name.len() >= 2 && "quiet".starts_with(name);
        let is_test_only = name.len() >= 3 && "test-only".starts_with(name);
        is_quiet || is_test_only
    } else if let Some(letters) = option.strip_prefix('-') {
        letters.trim_start_matches(['H', 'O', 's', 'v', 'W']).starts_with('Q')
    } else {
        false
    }
}

/// The message for an array that sbatch refused, after the arrays before it have been cancelled.
fn refusal_message(error: &anyhow::Error, cancelled: &[Array]) -> String {
    let mut message = format!("{error:#}");
    if !cancelled.is_empty() {
        message += "; the arrays before it are cancelled";
    }
    let cause = error.to_string();
    if cause.contains("MaxSubmit") || cause.contains("job submit limit") {
        message += ". Give the same command with a smaller --tasks";
    }
    message
}

impl Submission<'_> {
    /// The clusters that sbatch is told to choose from, joined by commas. The last option that names any counts.
    fn clusters(&self) -> Option<String> {
        for (index, option) in self.options.iter().enumerate().rev() {
            let flags = ["--clusters", "--cluster", "-M"];
            let Some(rest) = flags.iter().find_map(|flag| option.strip_prefix(flag)) else {
                continue;
            };

            if rest.is_empty() {
                if let Some(value) = self.options.get(index + 1) {
                    return Some(value.clone());
                }
            } else if !rest.starts_with('-') {
                // With a dash it would be another option, such as --cluster-constraint.
                return Some(rest.trim_start_matches(['=', ' ']).to_owned());
            }
        }
        std::env::var("SBATCH_CLUSTERS").ok()
    }

    /// An array must fit whichever of the clusters it goes to.
    fn largest_array(&self) -> Result<usize> {
        let mut size = MAX_ARRAY_SIZE;
        if let Some(clusters) = self.clusters() {
            for cluster in clusters.split(',') {
                size = size.min(largest_array_on(Some(cluster)));
            }
        } else {
            size = size.min(largest_array_on(None));
        }
        ensure!(size > 0, "this Slurm has job arrays turned off");
        Ok(size)
    }

    fn check_options(&self) -> Result<()> {
        for option in self.options {
            if ["--array", "-a", "--wrap"].iter().any(|ours| option.starts_with(ours)) {
                bail!(
                    "--sbatch {option}: scdgen sets the array and the command itself; --max-running throttles the array"
                );
            }
        }
        if let Some(option) = self.options.iter().find(|option| hides_job_id(option)) {
            bail!("--sbatch {option}: sbatch would then print no job id, without which scdgen can't follow the job");
        }
        Ok(())
    }

    /// Submits all of these tasks or none.
    pub fn submit(&self, folder: &RunFolder, tasks: &[usize]) -> Result<Vec<Array>> {
        self.check_options()?;

        let mut arrays = Vec::new();
        for tasks in tasks.chunks(self.largest_array()?) {
            match self.submit_array(folder, tasks, arrays.last()) {
                Ok(array) => arrays.push(array),
                Err(error) => {
                    cancel(&arrays, self.monitor);
                    bail!(refusal_message(&error, &arrays));
                }
            }
        }
        Ok(arrays)
    }

    fn submit_array(&self, folder: &RunFolder, tasks: &[usize], previous: Option<&Array>) -> Result<Array> {
        let path = std::path::absolute(&folder.store.path)?;
        let script = format!("{}/task.sh", run_folder::SLURM);
        folder.store.write(&script, SCRIPT.as_bytes())?;

        let options = self.sbatch_options(&path, tasks.len(), previous);
        let mut arguments: Vec<OsString> = options.into_iter().map(OsString::from).collect();
        arguments.push(path.join(&script).into());
        arguments.extend(self.task_command(&path, tasks)?);
        let array = Array::from_reply(&call("sbatch", arguments)?)?;

        let place = match &array.cluster {
            Some(cluster) => format!(" on {cluster}"),
            None => String::new(),
        };
        self.monitor.remark(format_args!(
            "Submitted {} tasks as Slurm job {}{place}.",
            tasks.len(),
            array.id
        ));
        Ok(array)
    }

    fn sbatch_options(&self, folder: &Path, task_count: usize, previous: Option<&Array>) -> Vec<String> {
        // In a pattern for a file name, Slurm reads `%%` as `%`.
        let logs = folder.join(run_folder::SLURM).to_string_lossy().replace('%', "%%");
        let throttle = self.max_running.map(|most| format!("%{most}")).unwrap_or_default();
        let mut options = vec![
            "--parsable".to_owned(),
            "--job-name=scdgen".to_owned(),
            format!("--output={logs}/%A_%a.log"),
            format!("--array=0-{}{throttle}", task_count - 1),
        ];
        options.extend_from_slice(self.options);

        // Slurm throttles each array alone, so they take turns, on the one cluster that knows their ids.
        if let Some(previous) = previous
            && self.max_running.is_some()
        {
            options.push(format!("--dependency=afterany:{}", previous.id));
            if let Some(cluster) = &previous.cluster {
                options.push(format!("--clusters={cluster}"));
            }
        }
        options
    }

    /// The command that each task of an array runs. The script adds the task's index to it.
    fn task_command(&self, folder: &Path, tasks: &[usize]) -> Result<Vec<OsString>> {
        let indices: Vec<String> = tasks.iter().map(usize::to_string).collect();
        let mut command = self.command.to_vec();
        command.extend(["task".into(), folder.into(), "--among".into(), indices.join(",").into()]);
        for allowed in self.allowed {
            command.extend(["--allow-dir".into(), std::path::absolute(allowed)?.into()]);
        }
        Ok(command)
    }
}

impl Array {
    /// The last line that sbatch prints is the id, with `;cluster` after it if one was chosen.
    fn from_reply(reply: &str) -> Result<Self> {
        let last_line = reply.trim().lines().next_back().unwrap_or_default();
        let mut parts = last_line.split(';').map(str::to_owned);
        let id = parts.next().unwrap_or_default();
        let cluster = parts.next();
        ensure!(
            !id.is_empty(),
            "sbatch printed no job id, so its job can't be followed; if squeue lists one, `scdgen report` prints its \
             result later"
        );
        Ok(Self { id, cluster })
    }

    fn is_queued(&self) -> Result<bool> {
        // Without --all, a job in a hidden partition isn't listed.
        let arguments = ["--noheader", "--all", "--format=%i", "--jobs", &self.id];
        let reply = match call_on(self.cluster.as_deref(), "squeue", &arguments) {
            Ok(reply) => reply,
            // Slurm forgets a job some minutes after it ends.
            Err(error) if error.to_string().contains("Invalid job id") => return Ok(false),
            Err(error) => return Err(error),
        };

        // A named cluster gets a heading of its own, whatever --noheader says.
        let is_job = |line: &str| !line.trim().is_empty() && !line.starts_with("CLUSTER:");
        Ok(reply.lines().any(is_job))
    }
}

/// Cancels the last array first, as cancelling an earlier one would start the one that waits for it.
fn cancel(arrays: &[Array], monitor: &Monitor) {
    for array in arrays.iter().rev() {
        if let Err(error) = call_on(array.cluster.as_deref(), "scancel", &[&array.id]) {
            monitor.complain(error);
        }
    }
}

/// Waits until the arrays have left the queue, and cancels them on an interrupt.
/// Leaving the queue says nothing of their success, which only the result files show.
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

        let stored = run_folder::read_outcomes(&folder.store.path, study).context("the jobs may still be running")?;
        let missing = run_folder::missing_tasks(study, &stored.outcomes);
        steps.begin(study.tasks.len() - missing.len(), "tasks on Slurm");

        if let Err(interrupted) = monitor.cancellation.pause(pause) {
            cancel(&arrays, monitor);
            return Err(interrupted.into());
        }
        pause = pause.mul_f64(1.2).min(Duration::from_secs(30));
    }
    Ok(())
}
