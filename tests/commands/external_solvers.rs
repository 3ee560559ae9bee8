//! The three-objective model through each real solver.

use std::process::Stdio;

use crate::known_answers::assert_exact;
use crate::support::{Desk, assert_near, column, eventually, installed, number};

const HARD_GOALS: &str = "--goal 2 --goal 17 --goal 26 --goal 29 --goal 55";

fn assert_solves(command: &str, options: &str) {
    if installed(&[command]) {
        let desk = Desk::new();
        desk.write(
            "solvers.toml",
            "version = 1\n[solver.old-cbc]\nlike = 'cbc'\ncommand = 'cbc-2.10'\n",
        );
        assert_exact("wine", &desk.table(&format!("run cases/wine {options}")));
    }
}

#[test]
fn highs() {
    assert_solves("highs", &format!("--solver highs {HARD_GOALS}"));
}

#[test]
fn scip() {
    assert_solves("scip", &format!("--solver scip {HARD_GOALS}"));
    ["mps", "lp", "osil"]
        .iter()
        .for_each(|format| assert_solves("scip", &format!("--solver scip --goal 17 --model-format {format}")));
}

#[test]
fn cbc() {
    assert_solves("cbc", &format!("--solver cbc {HARD_GOALS}"));
    assert_solves("cbc-2.10", &format!("--solver old-cbc {HARD_GOALS}"));
}

#[test]
fn bonmin() {
    assert_solves("bonmin", &format!("--solver bonmin {HARD_GOALS}"));
}

#[test]
fn glpk() {
    assert_solves("glpsol", &format!("--solver glpk {HARD_GOALS}"));
}

#[test]
fn cplex_library() {
    assert_solves("cplex", "--solver cplex --goal 2 --goal 29");
}

#[test]
fn gurobi_library() {
    if installed(&["gurobi_cl"]) {
        assert_near(
            number(
                &Desk::new().table("run cases/wine --solver gurobi --minimize mean")[0],
                "mean",
            ),
            1_853_384.549,
            1e-9,
        );
    }
}

#[test]
fn decomposition_runs_on_an_external_solver() {
    assert_solves("highs", "--solver highs --method decomposition --goal 2 --goal 17");
}

#[test]
fn run_takes_the_case_that_was_last_built() {
    if installed(&["scip"]) {
        let desk = Desk::new();
        desk.scdgen("run").exits(2).says("name a case");
        desk.scdgen("build cases/wine --format nl").exits(0).says("goal-55.nl");
        assert_exact("wine", &desk.table("run --solver scip --goal 2"));
    }
}

#[test]
fn limits_and_options_reach_the_solver_and_its_files_are_kept() {
    if installed(&["highs"]) {
        let desk = Desk::new();
        desk.table("run cases/wine --goal 2 --solver highs --gap 0.02 --time-limit 600 --jobs 2 --solver-option random_seed=7 --out kept");
        let options = desk
            .shell("cat kept/solves/*/highs.opt && ls kept/solves/*/solver.log")
            .exits(0);
        options
            .says("mip_rel_gap = 0.02")
            .says("threads = 2")
            .says("random_seed = 7")
            .says("time_limit = 5");
    }
}

#[test]
fn the_other_commands_work_through_a_solver() {
    if installed(&["glpsol"]) {
        let desk = Desk::new();
        assert_eq!(
            desk.table("frontier cases/wine --solver glpk --points 5 --budget 2200000")
                .len(),
            5
        );
        assert_eq!(
            desk.table("frontier cases/wine --solver glpk --recourse optimal --budget 2200000")
                .len(),
            3
        );
        assert_near(
            desk.json("analyze cases/wine --solver glpk")["evpi"].as_f64().unwrap(),
            130_127.81,
            1e-7,
        );
    }
}

#[test]
fn a_solver_that_overruns_its_time_limit_leaves_a_feasible_row() {
    for (command, solver) in [("bonmin", "bonmin"), ("cbc-2.10", "old-cbc")]
        .into_iter()
        .filter(|it| installed(&[it.0]))
    {
        let desk = Desk::new();
        desk.write(
            "solvers.toml",
            "version = 1\n[solver.old-cbc]\nlike = 'cbc'\ncommand = 'cbc-2.10'\n",
        );
        let row = &desk.table(&format!(
            "run cases/regional --minimize mean --solver {solver} --time-limit 2"
        ))[0];
        assert!(
            row["status"] == "feasible" && number(row, "mean") >= 39_060_102.0,
            "{command}: {row:?}"
        );
    }
}

#[test]
fn scip_gets_no_more_threads_than_it_takes() {
    assert_solves("scip", "--solver scip --goal 2 --threads 128");
}

#[test]
fn a_tasks_jobs_limit_its_solver() {
    if installed(&["highs"]) {
        let desk = Desk::new();
        desk.scdgen("run cases/wine --goal 2 --solver highs --executor manual --out planned")
            .exits(0);
        desk.scdgen("task planned 0 --jobs 1").exits(0);
        desk.shell("cat planned/solves/*/highs.opt").says("threads = 1");
    }
}

#[test]
fn the_embedded_solver_takes_a_thread_count() {
    let desk = Desk::new();
    for jobs in [1, 2] {
        let run =
            format!("run cases/wine --goal 2 --goal 29 --method extensive --solver-option threads=2 --jobs {jobs}");
        assert_exact("wine", &desk.table(&run));
    }
    desk.scdgen("run cases/wine --method extensive --solver-option threads=100000")
        .exits(2)
        .says("at most 256");
}

#[test]
fn a_parameter_that_gurobi_ignores_is_not_passed_over() {
    if installed(&["gurobi_cl"]) {
        let row = &Desk::new().table("run cases/wine --solver gurobi --minimize mean --solver-option MipGapp=0.1")[0];
        assert!(
            row["message"].contains("refused an option") && row["message"].contains("MipGapp"),
            "{row:?}"
        );
    }
}

#[test]
fn one_interrupt_ends_a_large_embedded_mip() {
    let desk = Desk::new();
    let mut run = desk.start("run cases/regional --minimize cvar --method extensive --jobs 1 --out kept");
    let mut child = run.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let threads = format!("/proc/{}/task", child.id());
    let is_highs = |thread: std::fs::DirEntry| {
        std::fs::read_to_string(thread.path().join("comm")).is_ok_and(|name| name == "highs\n")
    };
    eventually("HiGHS starts", || {
        std::fs::read_dir(&threads).unwrap().flatten().any(is_highs)
    });
    // By now it is in presolve or its first LP, where it asks nobody whether to stop.
    std::thread::sleep(std::time::Duration::from_secs(3));
    // SAFETY: the process is our own child.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
    // Stopping takes a few polls, where waiting for HiGHS takes several thousand.
    let mut polls = 0;
    eventually("the run ends", || {
        polls += 1;
        child.try_wait().unwrap().is_some()
    });
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(polls < 1000, "the interrupt was ignored");
    assert_eq!(
        column(&desk.scdgen("report kept --format csv").exits(1).rows(), "status"),
        ["no_solution"]
    );
}
