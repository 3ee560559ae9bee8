//! Each feature through each solver, each model format and each way of saving a case.

use super::oracle::draw::{Feature, sketch_of};
use super::oracle::horizon::Horizon;
use crate::support::{Desk, installed, number};

/// One case of each feature that has a plan, in the folder `case`, with its least mean and least CVaR.
fn each_feature(first: u64, mut check: impl FnMut(&Desk, [f64; 2])) {
    for feature in 0..Feature::all().len() as u64 {
        let sketches = (first + feature..).step_by(Feature::all().len()).map(sketch_of);
        let mut costed = sketches.map(|sketch| (sketch.tables(), Horizon::new(&sketch).oracle()));
        let (tables, oracle) = costed.find(|(_, oracle)| !oracle.designs.is_empty()).unwrap();
        let desk = Desk::new();
        desk.tables("case", &tables);
        let cvars = oracle.designs.iter().map(|design| oracle.cvar(&design.least, 0.9));
        check(&desk, [oracle.least_mean().unwrap(), cvars.reduce(f64::min).unwrap()]);
    }
}

#[track_caller]
fn assert_close(found: f64, expected: f64, desk: &Desk, route: &str) {
    let tables = || desk.shell("tail -n +1 case/*").out;
    assert!(
        (found - expected).abs() <= 2e-6 * expected.abs().max(100.0),
        "{route}: {found}, not {expected}\n{}",
        tables()
    );
}

#[test]
fn every_solver_proves_the_least_mean_and_cvar() {
    let solvers = [
        ("highs", "highs"),
        ("scip", "scip"),
        ("cbc", "cbc"),
        ("glpk", "glpsol"),
        ("bonmin", "bonmin"),
    ];
    let solvers = Vec::from_iter(solvers.into_iter().filter(|(_, command)| installed(&[command])));
    each_feature(30_000_000, |desk, leasts| {
        for ((solver, _), (objective, least)) in solvers
            .iter()
            .flat_map(|it| [(it, ("mean", leasts[0])), (it, ("cvar", leasts[1]))])
        {
            let row = &desk.table(&format!("run case --solver {solver} --minimize {objective}"))[0];
            assert_eq!([&row["status"], &row["message"]], ["optimal", ""], "{solver}");
            assert_close(number(row, objective), least, desk, solver);
        }
    });
}

/// The objective's value once the model that `options` build has been solved by SCIP and collected.
pub fn through_scip(desk: &Desk, options: &str, objective: &str, format: &str) -> f64 {
    let out = format!("{objective}-{format}");
    desk.scdgen(&format!("build {options} --format {format} --out {out}"))
        .exits(0);
    let steps = format!("-c 'read {objective}.{format}' -c optimize -c 'write solution {objective}.sol' -c quit");
    desk.shell(&format!("cd {out} && scip {steps}")).exits(0);
    number(&desk.table(&format!("collect {out}"))[0], objective)
}

/// The optimum that GLPK finds for the AMPL model.
pub fn through_ampl(desk: &Desk, options: &str, objective: &str) -> f64 {
    desk.scdgen(&format!("build {options} --format ampl --out {objective}"))
        .exits(0);
    desk.shell(&format!(
        "cd {objective} && glpsol -m {objective}.mod -d {objective}.dat -w solution"
    ))
    .exits(0);
    let solution = desk.read(&format!("{objective}/solution"));
    let summary = solution.lines().find(|line| line.starts_with("s ")).unwrap();
    summary.rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
fn every_format_comes_back_through_collect() {
    if !installed(&["scip"]) {
        return;
    }
    each_feature(31_000_000, |desk, [mean, cvar]| {
        let routes = ["mps", "lp", "nl", "osil", "smps"].map(|format| (format, "mean", mean));
        for (format, objective, least) in routes.into_iter().chain([("lp", "cvar", cvar)]) {
            let found = through_scip(desk, &format!("case --minimize {objective}"), objective, format);
            assert_close(found, least, desk, format);
        }
    });
}

#[test]
fn the_ampl_model_has_the_same_optimum() {
    if !installed(&["glpsol"]) {
        return;
    }
    each_feature(32_000_000, |desk, leasts| {
        for (objective, least) in ["mean", "cvar"].into_iter().zip(leasts) {
            assert_close(
                through_ampl(desk, &format!("case --minimize {objective}"), objective),
                least,
                desk,
                objective,
            );
        }
    });
}

#[test]
fn tidied_tables_workbooks_and_saved_designs_keep_the_least_mean() {
    each_feature(33_000_000, |desk, [mean, _]| {
        desk.scdgen("tidy case --out tables").exits(0);
        desk.scdgen("tidy tables --out book.xlsx").exits(0);
        let commands = [
            "run tables --out kept",
            "run book.xlsx",
            "report kept",
            "evaluate case --design kept/plans/mean/design.csv",
        ];
        for command in commands {
            assert_close(number(&desk.table(command)[0], "mean"), mean, desk, command);
        }
        let open = desk.table("report kept")[0]["open"].clone();
        let completed = Desk::finish(desk.start("evaluate case --format csv").args(["--open", &open])).exits(0);
        assert_close(number(&completed.rows()[0], "mean"), mean, desk, "--open");
    });
}
