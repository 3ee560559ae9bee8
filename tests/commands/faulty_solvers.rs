//! Faults that no real solver produces on cue, from wrappers around a real one.

use std::process::Stdio;

use crate::known_answers::assert_exact;
use crate::support::{Desk, column, eventually, installed, number};

/// A desk with the solver `faulty`: HiGHS, but for goal 17, where it does `fault` first.
fn with_fault(fault: &str) -> Option<Desk> {
    installed(&["highs"]).then(|| {
        let desk = Desk::new();
        desk.script(
            "faulty",
            &format!("if grep -qs goal_17 model.mps; then\n{fault}\nfi\nexec highs \"$@\""),
        );
        desk.write(
            "solvers.toml",
            "version = 1\n[solver.faulty]\nlike = 'highs'\ncommand = './faulty'\n",
        );
        desk
    })
}

/// The faulty row gets the right answer by decomposition and says why, and the next is untouched.
fn assert_recovers(fault: &str, message: &str) {
    if let Some(desk) = with_fault(fault) {
        let ran = desk
            .scdgen("run cases/wine --solver faulty --goal 17 --goal 29 --format csv")
            .exits(0);
        let mut rows = ran.says("warning: 17: the extensive form failed").rows();
        let said = std::mem::take(rows[0].get_mut("message").unwrap());
        assert!(
            said.contains("decomposition took over") && said.contains(message),
            "{said}"
        );
        assert_exact("wine", &rows);
    }
}

#[test]
fn a_crash() {
    assert_recovers("echo last words; kill -SEGV $$", "last words");
}

#[test]
fn a_solver_that_is_killed_for_overrunning_leaves_the_verified_plan() {
    let Some(desk) = with_fault("echo thinking; sleep 600") else {
        return;
    };
    let row = &desk.table("run cases/wine --solver faulty --goal 17 --time-limit 1")[0];
    assert_eq!(row["status"], "feasible");
    assert!(
        row["message"].contains("was killed") && row["message"].contains("thinking"),
        "{row:?}"
    );
    assert!(number(row, "mean") >= 1_853_384.0);
}

#[test]
fn rubbish() {
    assert_recovers("echo nonsense > solution.sol; exit 0", "solution.sol");
}

#[test]
fn a_false_claim_of_infeasibility() {
    let lie = r"printf 'Model status\nInfeasible\n\n# Primal solution values\nNone\n' > solution.sol; exit 0";
    assert_recovers(lie, "has a verified plan");
}

#[test]
fn values_that_break_the_model() {
    let edit = r#"highs "$@"; sed -i 's/^build_G .*/build_G 0/' solution.sol; exit 0"#;
    assert_recovers(edit, "infeasible");
}

#[test]
fn no_child_outlives_an_interrupt_or_a_kill() {
    for signal in [libc::SIGINT, libc::SIGKILL] {
        let Some(desk) =
            with_fault("sleep 600 & echo $! > \"$TMPDIR/pid.tmp\"; mv \"$TMPDIR/pid.tmp\" \"$TMPDIR/pid\"; wait")
        else {
            return;
        };
        let mut run = desk.start("run cases/wine --solver faulty --goal 29 --goal 17 --out kept");
        let mut child = run.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        eventually("the solver starts", || desk.path("pid").exists());
        // SAFETY: the process is our own child.
        unsafe { libc::kill(child.id() as i32, signal) };
        assert_eq!(child.wait().unwrap().code(), (signal == libc::SIGINT).then_some(130));
        let status = format!("/proc/{}/stat", desk.read("pid").trim());
        eventually("the solver's child ends", || {
            std::fs::read_to_string(&status).map_or(true, |status| status.contains(") Z"))
        });
        assert_eq!(
            column(&desk.scdgen("report kept --format csv").exits(1).rows(), "status"),
            ["optimal", "no_solution"]
        );
    }
}

#[test]
fn a_false_proof_is_refuted() {
    // It solves a model in which H must be built, and calls the best of those designs optimal.
    let Some(desk) = with_fault("sed -i 's/^ LO BND build_H 0/ LO BND build_H 1/' model.mps") else {
        return;
    };
    let ran = desk
        .scdgen("run cases/wine --solver faulty --goal 17 --format csv")
        .exits(0)
        .says("proof was false");
    assert_eq!(column(&ran.rows(), "open"), ["E|F|G"]);
}

#[test]
fn the_embedded_solver_takes_over_the_lps_of_a_solver_that_crashes() {
    let desk = Desk::new();
    desk.script("broken", "echo last words; exit 3");
    desk.write(
        "solvers.toml",
        "version = 1\n[solver.broken]\nlike = 'highs'\ncommand = './broken'\n",
    );
    let mut rows = desk.table("run cases/wine --solver broken --method decomposition --goal 17");
    let said = std::mem::take(rows[0].get_mut("message").unwrap());
    assert!(
        said.contains("took over the LPs") && said.contains("last words"),
        "{said}"
    );
    assert_exact("wine", &rows);
}

#[test]
fn a_cbc_without_threads_is_run_without_them() {
    // Each CBC is made to refuse the option in its own words, by misspelling it.
    for cbc in ["cbc", "cbc-2.10"].into_iter().filter(|cbc| installed(&[cbc])) {
        let desk = Desk::new();
        desk.script(
            "serial",
            &format!("exec {cbc} $(echo \"$@\" | sed s/-threads/-threadsX/)"),
        );
        desk.write(
            "solvers.toml",
            "version = 1\n[solver.serial]\nlike = 'cbc'\ncommand = './serial'\n",
        );
        assert_exact(
            "wine",
            &desk.table("run cases/wine --solver serial --goal 2 --goal 29 --jobs 2"),
        );
    }
}

#[test]
fn a_gurobi_that_lists_only_tagged_variables_is_named_as_too_old() {
    let desk = Desk::new();
    for variables in ["", r#", "Vars": []"#, r#", "Vars": [{"VTag": ["build"], "X": 1}]"#] {
        desk.write(
            "old.json",
            &format!(r#"{{"SolutionInfo": {{"Status": 2, "ObjVal": "5", "SolCount": 1}}{variables}}}"#),
        );
        desk.script("old", "cp \"$TMPDIR/old.json\" solution.json");
        desk.write("solvers.toml", "version = 1\n[solver.gurobi]\ncommand = './old'\n");
        let row = &desk.table("run cases/wine --solver gurobi --minimize mean")[0];
        assert!(
            row["open"] == "F|G" && row["message"].contains("use Gurobi 9.5 or later"),
            "{row:?}"
        );
    }
}
