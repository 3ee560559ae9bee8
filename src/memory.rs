//! How much memory this process may have.

use std::sync::OnceLock;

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
    [libc::RLIMIT_AS, libc::RLIMIT_DATA]
        .into_iter()
        .filter_map(limit_on)
        .min()
}

/// That of the container or the cluster's job, and of each control group above it.
fn limit_of_group() -> Option<u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").ok()?;
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/"))?;
    let limit_in = |group: &std::path::Path| {
        let file = std::path::Path::new("/sys/fs/cgroup").join(group).join("memory.max");
        std::fs::read_to_string(file).ok()?.trim().parse().ok()
    };
    std::path::Path::new(own).ancestors().filter_map(limit_in).min()
}

/// With its swap space.
fn memory_of_machine() -> Option<u64> {
    let text = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes = |key: &str| text.split_once(key)?.1.split_whitespace().next()?.parse::<u64>().ok();
    Some(1024 * (kilobytes("MemTotal:")? + kilobytes("SwapTotal:").unwrap_or(0)))
}

/// The most bytes that this process can have, if the system says.
pub fn available() -> Option<u64> {
    static BYTES: OnceLock<Option<u64>> = OnceLock::new();
    *BYTES.get_or_init(|| {
        [limit_of_process(), limit_of_group(), memory_of_machine()]
            .into_iter()
            .flatten()
            .min()
    })
}
