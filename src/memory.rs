//! How much memory this process may have.

use std::fs;
use std::path::Path;
use std::sync::OnceLock;

/// The most bytes that this process can have, if the system says.
pub fn available() -> Option<u64> {
    static BYTES: OnceLock<Option<u64>> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let limits = [limit_of_process(), limit_of_control_groups(), memory_of_machine()];
        limits.into_iter().flatten().min()
    })
}

/// The lower of the limits that `ulimit` sets on the address space and on data.
fn limit_of_process() -> Option<u64> {
    let limit_on = |resource| {
        let mut limit = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };
        // SAFETY: the pointer is to a whole `rlimit`.
        let is_known = unsafe { libc::getrlimit(resource, &raw mut limit) } == 0;
        (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
    };
    let resources = [libc::RLIMIT_AS, libc::RLIMIT_DATA];
    resources.into_iter().filter_map(limit_on).min()
}

/// The lowest limit of this process's control group, such as a container or a cluster's job, and of those above it.
fn limit_of_control_groups() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let own_group = groups.lines().find_map(|line| line.strip_prefix("0::/"))?;
    Path::new(own_group).ancestors().filter_map(limit_of_group).min()
}

fn limit_of_group(group: &Path) -> Option<u64> {
    let file = Path::new("/sys/fs/cgroup").join(group).join("memory.max");
    let text = fs::read_to_string(file).ok()?;
    // A group without a limit has the word `max` here.
    text.trim().parse().ok()
}

/// The machine's memory together with its swap space.
fn memory_of_machine() -> Option<u64> {
    let text = fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes = |key: &str| -> Option<u64> {
        let (_, after_key) = text.split_once(key)?;
        after_key.split_whitespace().next()?.parse().ok()
    };
    let memory = kilobytes("MemTotal:")?;
    let swap = kilobytes("SwapTotal:").unwrap_or(0);
    Some(1024 * (memory + swap))
}
