//! Runs a command under a watchdog, so that neither it nor its children outlive the run.

use std::fs::File;
use std::path::Path;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::monitor::Cancellation;

const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// How a command ended by itself, and after how long.
pub struct Exit {
    pub status: ExitStatus,
    pub elapsed: Duration,
}

/// Runs `command` in `folder`, with no input and all its output in `log`, and kills it after `patience`.
pub fn run(
    command: &Path,
    arguments: &[String],
    folder: &Path,
    log: &Path,
    patience: Option<Duration>,
    cancellation: &Cancellation,
) -> Result<Exit> {
    cancellation.check()?;
    let log = File::create(log).with_context(|| format!("{}: can't be written", log.display()))?;
    let expression = duct::cmd(command, arguments)
        .dir(folder)
        .stdin_null()
        .stderr_to_stdout()
        .stdout_file(log)
        .unchecked();
    let start = Instant::now();
    let processes =
        ProcessGroup::start(expression).with_context(|| format!("{} can't be started", command.display()))?;
    loop {
        let output = processes.leader.wait_timeout(POLL_INTERVAL)?;
        cancellation.check()?;
        let elapsed = start.elapsed();
        if let Some(output) = output {
            let status = output.status;
            return Ok(Exit { status, elapsed });
        }
        let is_overdue = patience.is_some_and(|patience| elapsed > patience);
        ensure!(
            !is_overdue,
            "it ignored its time limit, and was killed after {:.1} s",
            elapsed.as_secs_f64()
        );
    }
}

/// A command and all that it starts, which are killed when this is dropped.
struct ProcessGroup {
    leader: duct::Handle,
    /// The kernel kills the group when this is closed: see [`with_lifeline`].
    #[cfg(target_os = "linux")]
    _lifeline: std::io::PipeWriter,
}

impl ProcessGroup {
    fn start(expression: duct::Expression) -> std::io::Result<Self> {
        #[cfg(unix)]
        let expression = expression.before_spawn(|command| {
            std::os::unix::process::CommandExt::process_group(command, 0);
            Ok(())
        });
        #[cfg(target_os = "linux")]
        let (expression, _lifeline) = with_lifeline(&expression)?;
        Ok(Self {
            leader: expression.start()?,
            #[cfg(target_os = "linux")]
            _lifeline,
        })
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        #[cfg(unix)]
        for id in self.leader.pids() {
            if let Ok(group) = libc::pid_t::try_from(id) {
                // SAFETY: the call takes no pointers. The leader's id is that of the group that we made for it.
                unsafe { libc::killpg(group, libc::SIGKILL) };
            }
        }
        // Both fail only if the leader is gone already.
        self.leader.kill().ok();
        self.leader.wait().ok();
    }
}

/// Has the kernel kill the command's whole process group once the returned pipe end is closed, as it
/// is even when we are killed outright. The command inherits the other end, set to signal its group
/// when there is something to read, and the signal is SIGKILL. A parent-death signal would reach the
/// command alone, and spare the solver that a wrapper script has started.
#[cfg(target_os = "linux")]
fn with_lifeline(expression: &duct::Expression) -> std::io::Result<(duct::Expression, std::io::PipeWriter)> {
    use std::os::fd::AsRawFd;
    use std::os::unix::process::CommandExt;

    const F_SETSIG: libc::c_int = 10;
    /// This lies above the descriptors that shell scripts redirect.
    const LOWEST_DESCRIPTOR: libc::c_int = 30;

    let (reader, writer) = std::io::pipe()?;
    let expression = expression.before_spawn(move |command| {
        let descriptor = reader.as_raw_fd();
        let arm = move || {
            // SAFETY: these calls take no pointers, and `reader` keeps the descriptor open.
            unsafe {
                let inherited = libc::fcntl(descriptor, libc::F_DUPFD, LOWEST_DESCRIPTOR);
                // Some sandboxes lack these. The solver should run there all the same.
                if libc::fcntl(inherited, F_SETSIG, libc::SIGKILL) == 0 {
                    libc::fcntl(inherited, libc::F_SETOWN, -libc::getpid());
                    libc::fcntl(inherited, libc::F_SETFL, libc::O_ASYNC);
                }
            }
            Ok(())
        };
        // SAFETY: `arm` only makes calls that are safe between fork and exec.
        unsafe { command.pre_exec(arm) };
        Ok(())
    });
    Ok((expression, writer))
}
