//! Shell scripts that fail in ways that real solvers can't be made to on cue.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::Result;

use super::{catalogue_with, solve};
use crate::formats::samples;
use crate::program::{Ending, Solution};
use crate::solver::Limits;
use crate::solver::external::External;
use crate::templates::Templates;

/// Starts a child that would outlive the script, and writes down its id.
const START_A_CHILD: &str = "sleep 60 & echo $! > started; mv started child";

fn fake(script: &str) -> External {
    let entry = format!("[solver.fake]\ncommand = 'sh'\nformats = ['lp']\narguments = ['-c', '''{script}''']");
    catalogue_with(&entry).unwrap().find("fake").unwrap()
}

fn solve_in(folder: &Path, solver: &External, limits: &Limits) -> Result<Solution> {
    solver.solve(&samples::least_mean(), None, limits, &Templates::default(), folder)
}

/// Whether a condition comes to hold within a generous wait.
fn eventually(is_so: impl Fn() -> bool) -> bool {
    let start = Instant::now();
    while !is_so() && start.elapsed() < Duration::from_secs(20) {
        thread::sleep(Duration::from_millis(10));
    }
    is_so()
}

fn child_has_ended(folder: &Path) -> bool {
    let id = fs::read_to_string(folder.join("child")).unwrap();
    // A zombie has ended, though nothing has collected it.
    let is_zombie = fs::read_to_string(format!("/proc/{}/stat", id.trim())).is_ok_and(|state| state.contains(") Z"));
    // SAFETY: signal 0 only asks whether the process exists.
    is_zombie || unsafe { libc::kill(id.trim().parse().unwrap(), 0) } != 0
}

#[test]
fn a_failure_comes_with_the_end_of_the_log() {
    let optimal = "printf 'Optimal - objective value 2\\n 1 y 1 0\\n' > solution.sol";
    for (script, cause) in [
        ("kill -SEGV $$".to_owned(), "SIGSEGV"),
        (format!("{optimal}; exit 3"), "exit status: 3"),
        ("cat".to_owned(), "wrote no solution file"),
        ("echo Dear diary > solution.sol".to_owned(), "is not a solution file"),
        (optimal.replace("y 1", "y 0"), "infeasible"),
    ] {
        let solver = fake(&format!("echo last words >&2; {script}"));
        let error = solve(&solver, &samples::small_lp(1.0), None, &Limits::default())
            .unwrap_err()
            .to_string();
        assert!(error.contains(cause) && error.contains("last words"), "{error}");
    }
}

#[test]
fn infeasible_is_not_believed_once_the_time_is_used_up() {
    let solver = fake("sleep 0.1; echo 'Integer infeasible - objective value 0' > solution.sol");
    let ending = |time| {
        let limits = Limits {
            time,
            ..Limits::default()
        };
        solve(&solver, &samples::least_mean(), None, &limits).unwrap().ending
    };
    assert_eq!(ending(Some(Duration::from_millis(50))), Ending::Stopped);
    assert_eq!(ending(None), Ending::Infeasible);
}

#[test]
fn an_older_solution_is_never_taken_for_a_new_one() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("solution.sol"), "Infeasible - objective value 0\n").unwrap();
    let outcome = solve_in(folder.path(), &fake("true"), &Limits::default());
    assert!(outcome.unwrap_err().to_string().contains("already holds a solution"));
}

#[test]
fn children_end_with_a_solver_that_hangs_or_exits() {
    for (ending, cause) in [("wait", "was killed after"), ("exit", "wrote no solution file")] {
        let folder = tempfile::tempdir().unwrap();
        let limits = Limits {
            time: Some(Duration::from_millis(10)),
            ..Limits::default()
        };
        let solver = fake(&format!("trap '' TERM INT; {START_A_CHILD}; {ending}"));
        let error = solve_in(folder.path(), &solver, &limits).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        assert!(eventually(|| child_has_ended(folder.path())));
    }
}

/// Runs itself again in a process of its own, which it can kill or interrupt.
#[test]
#[cfg(target_os = "linux")]
fn children_end_when_we_are_killed_or_interrupted() {
    const FOLDER: &str = "SCDGEN_TEST_FOLDER";
    if let Some(folder) = env::var_os(FOLDER).map(std::path::PathBuf::from) {
        let signal = folder.join("interrupt");
        let limits = Limits::default();
        let cancellation = limits.cancellation.clone();
        thread::spawn(move || {
            if eventually(|| signal.exists()) {
                cancellation.request();
            }
        });
        let solver = fake(&format!("{START_A_CHILD}; wait"));
        let outcome = solve_in(&folder, &solver, &limits);
        assert!(outcome.unwrap_err().is::<crate::errors::Cancelled>());
        return;
    }
    for is_killed in [true, false] {
        let folder = tempfile::tempdir().unwrap();
        let again = duct::cmd!(
            env::current_exe().unwrap(),
            "children_end_when_we_are_killed_or_interrupted"
        );
        let process = again
            .env(FOLDER, folder.path())
            .stdout_null()
            .unchecked()
            .start()
            .unwrap();
        assert!(eventually(|| folder.path().join("child").exists()));
        assert!(!child_has_ended(folder.path()));
        if is_killed {
            process.kill().unwrap();
        } else {
            fs::write(folder.path().join("interrupt"), "").unwrap();
        }
        assert_eq!(process.wait().unwrap().status.success(), !is_killed);
        assert!(eventually(|| child_has_ended(folder.path())));
    }
}
