//! What the releases 92f0505 and da8b222 stored opens whole. Their binaries wrote these fixtures, which are never
//! written again; only the paths in them were made relative.

use crate::support::{Desk, Record, assert_near, installed, number, records};

const RUNS: [(&str, &str); 6] = [
    ("goals", "run case"),
    ("frontier", "frontier case --points 4"),
    ("operable", "frontier case --recourse optimal"),
    ("evaluate", "evaluate case --open North,East"),
    ("analyze", "analyze case"),
    ("replicate", "replicate case --scenarios 3 --replications 2"),
];
const BUILDS: [&str; 7] = [
    "mps-highs",
    "lp-glpk",
    "lp-glpk-mean",
    "nl-scip",
    "nl-bonmin",
    "osil-scip",
    "smps-scip",
];
const LEAST_MEAN: f64 = 801.18;
/// That of the second release's `starter`.
const SECOND_LEAST_MEAN: f64 = 104_787.5;

/// Every column of the release is still there with its value. Times, gaps and wording may differ.
#[track_caller]
fn assert_same_results(now: &[Record], then: &[Record]) {
    assert_eq!(now.len(), then.len());
    for (now, then) in now.iter().zip(then) {
        let is_compared = |key: &str| !["seconds", "message"].contains(&key) && !key.contains("gap");
        for (key, old) in then.iter().filter(|(key, _)| is_compared(key)) {
            match (now[key].parse::<f64>(), old.parse::<f64>()) {
                (Ok(new), Ok(old)) => assert!((new - old).abs() <= 1e-7 * (1.0 + old.abs()), "{key}: {new}, {old}"),
                _ => assert_eq!(&now[key], old, "{key}"),
            }
        }
    }
}

#[test]
fn run_folders_report_and_resume() {
    let desk = Desk::with_fixtures("release-92f0505");
    for (name, command) in RUNS {
        let stored = records(&desk.read(&format!("runs/{name}/table.csv")));
        assert_same_results(&desk.table(&format!("report runs/{name}")), &stored);
        assert_same_results(&desk.table(&format!("{command} --out runs/{name}")), &stored);
        desk.shell(&format!("rm runs/{name}/rows/0000.json")).exits(0);
        assert_same_results(&desk.table(&format!("{command} --out runs/{name}")), &stored);
    }
}

#[test]
fn a_planned_folder_takes_its_last_task() {
    for release in ["release-92f0505", "release-da8b222"] {
        let desk = Desk::with_fixtures(release);
        assert_eq!(desk.scdgen("tasks runs/planned").exits(0).out, "1\n");
        desk.scdgen("task runs/planned 1").exits(0);
        let [finished, stored] =
            ["planned", "goals"].map(|name| records(&desk.read(&format!("runs/{name}/table.csv"))));
        assert_same_results(&finished, &stored);
    }
}

#[test]
fn build_folders_collect_with_or_without_their_models_and_case() {
    let desk = Desk::with_fixtures("release-92f0505");
    for removal in [
        "true",
        "rm -r case builds/*/*.{mps,lp,nl,col,row,osil,smps,cor,sto,tim}",
    ] {
        desk.shell(removal).exits(0);
        for name in BUILDS {
            let stored = records(&desk.read(&format!("builds/{name}/table.csv")));
            assert_same_results(&desk.table(&format!("collect builds/{name}")), &stored);
        }
    }
}

#[test]
fn written_out_templates_render_every_report() {
    let desk = Desk::with_fixtures("release-92f0505");
    for format in ["markdown", "latex", "latex --standalone", "html", "svg", "pgfplots"] {
        let report = desk
            .scdgen(&format!("report runs/goals --templates templates --format {format}"))
            .exits(0);
        report.says("steady");
    }
    for format in ["markdown", "latex", "html"] {
        desk.scdgen(&format!("report runs/evaluate --templates templates --format {format}"))
            .exits(0)
            .says("873.14");
    }
}

#[test]
fn written_out_templates_and_solvers_make_models_that_solve() {
    if !installed(&["scip", "glpsol"]) {
        return;
    }
    assert_models_solve("release-92f0505", "case", LEAST_MEAN);
    assert_models_solve("release-da8b222", "starter", SECOND_LEAST_MEAN);
}

fn assert_models_solve(release: &str, case: &str, least_mean: f64) {
    let desk = Desk::with_fixtures(release);
    let given = format!("{case} --minimize mean --templates templates");
    for format in ["mps", "lp", "nl"] {
        let run = format!("run {given} --solver scip --solvers-file templates/solvers.toml --model-format {format}");
        let row = &desk.table(&run)[0];
        assert_eq!(row["message"], "");
        assert_near(number(row, "mean"), least_mean, 1e-9);
    }
    let scripts = [
        (
            "smps",
            "scip -c 'read mean.smps' -c optimize -c 'write solution x' -c quit >&2 && grep '^objective' x",
        ),
        (
            "ampl",
            "glpsol --math mean.mod --data mean.dat -w x >&2 && grep '^s mip' x",
        ),
    ];
    for (format, script) in scripts {
        desk.scdgen(&format!("build {given} --format {format} --out {format}"))
            .exits(0);
        let solved = desk.shell(&format!("cd {format} && {script}")).exits(0);
        assert_near(
            solved.out.split_whitespace().last().unwrap().parse().unwrap(),
            least_mean,
            1e-7,
        );
    }
}

const SECOND_RUNS: [(&str, &str); 16] = [
    ("goals", "run starter"),
    ("frontier", "frontier starter --points 4"),
    ("operable", "frontier starter --recourse optimal --within 5%"),
    ("emissions", "frontier carbon --spread emissions --points 3"),
    ("alternatives", "run case --alternatives 2"),
    ("evaluate", "evaluate case --open A"),
    ("bands", "evaluate case --open A --bands 50,200 --capacities 1"),
    ("analyze", "analyze case"),
    ("replicate", "replicate starter --scenarios 3 --replications 2"),
    ("given-stress", "stress case --open A,B"),
    ("no-foresight", "run case --foresight none"),
    ("run", "run case"),
    ("compare", "compare case"),
    (
        "sweep",
        "sweep case --table customers --column demand --multiply 0.5..1.5 --steps 2",
    ),
    ("stress", "stress case"),
    // It goes on in format 2, in which a supplier has no status.
    ("closed", "run closed"),
];

#[test]
fn the_second_releases_folders_resume_and_collect() {
    let desk = Desk::with_fixtures("release-da8b222");
    for (name, command) in SECOND_RUNS {
        let stored = records(&desk.read(&format!("runs/{name}/table.csv")));
        assert_same_results(&desk.table(&format!("report runs/{name}")), &stored);
        let resumed = desk
            .scdgen(&format!("{command} --out runs/{name} --format csv"))
            .exits(0)
            .says("resuming");
        assert_same_results(&resumed.rows(), &stored);
        desk.shell(&format!("rm runs/{name}/rows/0000.json")).exits(0);
        assert_same_results(&desk.table(&format!("{command} --out runs/{name}")), &stored);
    }
    desk.scdgen("run closed --out runs/closed")
        .exits(0)
        .says("`format = 3` in case.toml would use it");
    for removal in ["true", "rm -r case starter"] {
        desk.shell(removal).exits(0);
        for name in ["mps", "lp", "nl", "osil", "smps"] {
            let stored = records(&desk.read(&format!("builds/{name}/table.csv")));
            assert_same_results(&desk.table(&format!("collect builds/{name}")), &stored);
        }
    }
}

#[test]
fn the_second_releases_folders_are_refused_where_their_case_now_means_something_else() {
    let desk = Desk::with_fixtures("release-da8b222");
    desk.scdgen("run outage --out runs/outage")
        .exits(2)
        .says("the case has changed");
    assert_eq!(desk.table("report runs/outage")[0]["mean"], "210");
    desk.shell("mv case/distances.csv case/capacities.csv").exits(0);
    desk.scdgen("run case --out runs/run")
        .exits(2)
        .says("the case has changed");
    desk.scdgen("collect builds/mps")
        .exits(2)
        .says("its solutions are stale");
}

#[test]
fn the_second_releases_templates_render_every_question() {
    let desk = Desk::with_fixtures("release-da8b222");
    for (name, _) in SECOND_RUNS {
        let has_picture = !["analyze", "replicate"].contains(&name);
        let pictures = ["svg", "pgfplots"].into_iter().filter(|_| has_picture);
        for format in ["markdown", "latex", "latex --standalone", "html"]
            .into_iter()
            .chain(pictures)
        {
            let report = desk
                .scdgen(&format!("report runs/{name} --templates templates --format {format}"))
                .exits(0);
            assert!(!report.out.trim().is_empty(), "{name} as {format}");
        }
    }
    for format in ["markdown", "latex", "html"] {
        let command = format!("report runs/goals --templates templates --format {format}");
        desk.scdgen(&command).exits(0).says("Leipzig");
    }
}
