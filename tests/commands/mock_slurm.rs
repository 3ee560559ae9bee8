//! What clusters do that the one-node Slurm of the tests doesn't: federations, quotas, slow and lockless file systems.

use crate::support::{Desk, Ran, column, installed};

const RUN: &str = "run cases/wine --goal 1 --goal 2 --goal 3 --goal 4 --executor slurm --out rows --format csv";

/// Sets `last` to the array's last index, and leaves the script and its arguments in `$@`.
const READ_OPTIONS: &str = r#"echo "sbatch $*" >> calls
while :; do case $1 in --array=0-*) last=${1#*0-}; last=${last%\%*};; -*) ;; *) break;; esac; shift; done
run_array() { for index in $(seq 0 "$last"); do SLURM_ARRAY_TASK_ID=$index sh "$@"; done; }"#;

/// A Slurm with arrays of at most three, whose `sbatch` and `squeue` do as they are told.
fn cluster(sbatch: &str, squeue: &str) -> Desk {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("bin")).unwrap();
    desk.script("bin/sbatch", &format!("{READ_OPTIONS}\n{sbatch}"));
    desk.script("bin/squeue", squeue);
    desk.script("bin/scontrol", "echo \"scontrol $*\" >> calls; echo 'MaxArraySize = 3'");
    desk.script("bin/scancel", "echo \"scancel $*\" >> calls");
    desk
}

fn submit(desk: &Desk, environment: &str, options: &str) -> Ran {
    desk.shell(&format!(
        "PATH=$PWD/bin:$PATH {environment} \"$SCDGEN\" {RUN} {options}"
    ))
}

/// The tasks run only when the job is asked after for the second time, so giving up on it early loses them.
const QUEUE_UNTIL_ASKED: &str = r#"printf '%s\n' "$last" "$@" > queued"#;
const RUN_WHEN_ASKED_AGAIN: &str = r#"[ -e queued ] || exit 0
mkdir asked 2>/dev/null && { echo 7_0; exit; }
for index in $(seq 0 "$(head -1 queued)"); do tail -n +2 queued | SLURM_ARRAY_TASK_ID=$index xargs -d '\n' sh >&2; done
rm queued"#;

#[test]
fn a_job_is_followed_on_the_cluster_that_took_it() {
    let squeue = format!(
        "case \"$*\" in *--clusters=north*) echo 'CLUSTER: north';; *) echo 'Invalid job id' >&2; exit 1;; esac\n{RUN_WHEN_ASKED_AGAIN}"
    );
    let desk = cluster(&format!("{QUEUE_UNTIL_ASKED}; echo '7;north'"), &squeue);
    submit(&desk, "", "--sbatch=--clusters=north --latency-wait 0")
        .exits(0)
        .says("job 7 on north");
    assert!(desk.read("calls").starts_with("scontrol --clusters=north show config"));
}

#[test]
fn a_users_squeue_filters_hide_no_job() {
    let desk = cluster(
        &format!("{QUEUE_UNTIL_ASKED}; echo 7"),
        &format!("env | grep -q ^SQUEUE_ && exit\n{RUN_WHEN_ASKED_AGAIN}"),
    );
    submit(&desk, "SQUEUE_PARTITION=other SQUEUE_STATES=F", "--latency-wait 0").exits(0);
}

#[test]
fn results_that_show_late_are_waited_for() {
    let desk = cluster(r#"(sleep 1; run_array "$@") >/dev/null 2>&1 & echo 7"#, "");
    assert_eq!(column(&submit(&desk, "", "").exits(0).rows(), "status"), ["optimal"; 4]);
    submit(&cluster("echo 7", ""), "", "--latency-wait 1")
        .exits(1)
        .says("1 tasks didn't finish");
}

#[test]
fn a_task_waits_for_a_folder_that_shows_late() {
    let desk = Desk::new();
    desk.scdgen("run cases/wine --goal 1 --executor manual --out planned")
        .exits(0);
    desk.shell("(sleep 1; mv planned arrived) & SLURM_ARRAY_TASK_ID=0 \"$SCDGEN\" task arrived")
        .exits(0);
}

#[test]
fn fewer_tasks_can_be_asked_for_after_a_refusal() {
    let quota = r#"count=$(($(cat count 2>/dev/null || echo 0) + last + 1))
[ "$count" -gt 3 ] && { rm count; echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1; }
echo $count > count; [ "$last" -eq 1 ] && run_array "$@" >&2; echo 7"#;
    let desk = cluster(quota, "");
    submit(&desk, "", "--tasks 4")
        .exits(2)
        .says("smaller --tasks")
        .says("are cancelled");
    assert!(desk.read("calls").ends_with("scancel 7\n"));
    submit(&desk, "", "--tasks 2")
        .exits(0)
        .says("now split into 2 tasks")
        .says("Submitted 2 tasks");
}

#[test]
fn a_throttle_holds_across_arrays() {
    let desk = cluster(r#"run_array "$@" >&2; grep -c sbatch calls"#, "");
    submit(&desk, "", "--tasks 4 --max-running 2").exits(0);
    let calls = desk.read("calls");
    let [_, first, second] = <[&str; 3]>::try_from(Vec::from_iter(calls.lines())).unwrap();
    assert!(
        first.contains("--array=0-2%2") && !first.contains("--dependency"),
        "{first}"
    );
    assert!(
        second.contains("--array=0-0%2") && second.contains("--dependency=afterany:1"),
        "{second}"
    );
    submit(&desk, "", "--sbatch=--array=0-3%2")
        .exits(2)
        .says("--max-running");
}

#[test]
fn the_innermost_schedulers_index_counts() {
    submit(
        &cluster(r#"run_array "$@" >&2; echo 7"#, ""),
        "HQ_TASK_ID=0",
        "--tasks 3 --latency-wait 0",
    )
    .exits(0);

    let desk = Desk::new();
    desk.scdgen("run cases/wine --executor manual --tasks 4 --out planned")
        .exits(0);
    // Slurm starts a job with the environment that it was submitted from, and its own index.
    desk.shell("HQ_TASK_ID=0 SLURM_ARRAY_TASK_ID=1 \"$SCDGEN\" task planned")
        .exits(0);
    assert_eq!(desk.scdgen("tasks planned").out, "0\n2\n3\n");
    // A HyperQueue worker in a Slurm array has Slurm's index, and adds its own for each task.
    desk.shell("SLURM_ARRAY_TASK_ID=2 sh -c 'HQ_TASK_ID=3 \"$SCDGEN\" task planned; exit'")
        .exits(0);
    assert_eq!(desk.scdgen("tasks planned").out, "0\n2\n");
}

#[test]
fn a_file_system_without_locks_still_takes_a_run() {
    if !installed(&["cc"]) {
        return;
    }
    let desk = Desk::new();
    desk.write(
        "flock.c",
        "#include <errno.h>\nint flock(int file, int operation) { errno = CODE; return -1; }\n",
    );
    let run_with = |code: i32| {
        let run = format!("\"$SCDGEN\" run cases/wine --goal 2 --out with-{code}");
        desk.shell(&format!(
            "cc -shared -fPIC -DCODE={code} -o flock.so flock.c && LD_PRELOAD=./flock.so {run}"
        ))
    };
    for code in [libc::ENOLCK, libc::ENOSYS, 524] {
        run_with(code).exits(0).says("has no locks").says("optimal");
    }
    run_with(libc::EIO).exits(2).says("can't write in this folder");
}

#[test]
fn a_job_without_an_id_is_never_taken_as_submitted() {
    let desk = cluster("true", "true");
    for option in ["--quiet", "--qui", "-Q", "--test-only"] {
        submit(&desk, "", &format!("--sbatch={option}"))
            .exits(2)
            .says("would then print no job id");
    }
    desk.script("bin/sbatch", "true");
    submit(&desk, "", "--sbatch=--qos=long")
        .exits(2)
        .says("sbatch printed no job id");
}
