//! Each installed solver against optima that were worked out by hand.

use std::io::Write;
use std::panic::{RefUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;
use std::{env, fs};

use super::{catalogue_with, solve};
use crate::formats::{self, Format, objective_of, samples};
use crate::program::{Column, Ending, Model, Program, Sense, Solution};
use crate::solver::Limits;
use crate::solver::external::External;
use crate::templates::Templates;

/// Entries for two releases of CBC. The recent one is named by its path, since PATH leads to Debian's 2.10.
const BOTH_CBCS: &str = concat!(
    "[solver.cbc-old]\nlike = 'cbc'\ncommand = 'cbc-2.10'\n",
    "[solver.cbc]\ncommand = '''",
    env!("CARGO_MANIFEST_DIR"),
    "/.solvers/bin/cbc'''",
);

/// Runs the check for each installed solver, and then fails if it failed for any.
fn for_each_solver(check: impl Fn(&External) + RefUnwindSafe) {
    let catalogue = catalogue_with(BOTH_CBCS).unwrap();
    let mut failed = Vec::new();
    for name in ["highs", "scip", "cbc", "cbc-old", "bonmin", "glpk", "gurobi", "cplex"] {
        match catalogue.find(name) {
            Ok(solver) => {
                if catch_unwind(|| check(&solver)).is_err() {
                    failed.push(name);
                }
            }
            Err(error) if env::var_os("CI").is_some() => panic!("{error}"),
            // The test harness would hide what `eprintln!` prints.
            Err(error) => writeln!(std::io::stderr(), "skipped: {error}").unwrap(),
        }
    }
    assert!(failed.is_empty(), "failed for {failed:?}");
}

/// The solver's formats that hold a model in one piece, which is all but SMPS.
fn flat_formats(solver: &External) -> Vec<Format> {
    let mut formats = solver.abilities().formats;
    formats.retain(|&format| format != Format::Smps);
    formats
}

fn assert_optimum(solver: &External, model: &Model, format: Format, optimum: f64, tolerance: f64) -> Vec<f64> {
    let case = format!("{} on {}.{format}", solver.name(), model.name);
    let limits = Limits {
        threads: 1,
        ..Limits::default()
    };
    let solution = solve(solver, model, Some(format), &limits).unwrap_or_else(|error| panic!("{case}: {error:#}"));
    assert_eq!(solution.ending, Ending::Solved, "{case}");
    let values = solution.values.unwrap();
    let bound = solution.bound.unwrap_or_else(|| panic!("{case}: no bound"));
    for found in [objective_of(model, &values), bound] {
        assert!(
            (found - optimum).abs() <= tolerance * optimum.abs().max(1.0),
            "{case}: {found}, not {optimum}"
        );
    }
    values
}

#[test]
fn every_kind_of_bound_is_read_alike() {
    for_each_solver(|solver| {
        let model = samples::bounds();
        for format in flat_formats(solver) {
            let values = assert_optimum(solver, &model, format, 90.5, 1e-8);
            let is_close = values
                .iter()
                .zip(samples::BOUNDS_VALUES)
                .all(|(found, known)| (found - known).abs() < 1e-6);
            assert!(is_close, "{format}: {values:?}");
        }
    });
}

#[test]
fn blocks_are_read_alike() {
    for_each_solver(|solver| {
        for format in solver.abilities().formats {
            assert_optimum(solver, &samples::least_mean(), format, samples::LEAST_MEAN, 1e-8);
        }
        for format in flat_formats(solver) {
            assert_optimum(solver, &samples::totals(), format, samples::LEAST_MEAN, 1e-8);
        }
    });
}

#[test]
fn a_quadratic_row_is_solved_or_never_handed_over() {
    for_each_solver(|solver| {
        for format in flat_formats(solver) {
            for squares in [1, 2, 20] {
                let (model, optimum) = samples::quadratic(squares);
                if solver.abilities().quadratic {
                    assert_optimum(solver, &model, format, optimum, 1e-7);
                } else {
                    let error = solve(solver, &model, Some(format), &Limits::default()).unwrap_err();
                    assert!(error.to_string().contains("quadratic row"), "{error}");
                }
            }
        }
    });
}

#[test]
fn linear_programs_come_back_at_full_precision() {
    for_each_solver(|solver| {
        let format = solver.abilities().formats[0];
        let tolerance = if solver.name() == "bonmin" { 1e-8 } else { 1e-11 };
        assert_optimum(solver, &samples::small_lp(1.0), format, 2.0 / 7.0, tolerance);
        let rowless = Program {
            columns: vec![Column::binary("only").costing(-1.0)],
            ..Program::default()
        };
        assert_optimum(solver, &Model::plain("rowless", rowless), format, -1.0, 1e-8);
    });
}

#[test]
fn infeasible_and_unbounded_models_have_no_values() {
    for_each_solver(|solver| {
        let mut empty_row = samples::small_lp(1.0);
        empty_row.core.add_row("never", [], Sense::AtLeast, 1.0);
        let mut unbounded = samples::small_lp(1.0);
        unbounded.core.columns[1] = Column::nonnegative("y").costing(-1.0);
        let mut relaxation_infeasible = samples::small_lp(100.0);
        relaxation_infeasible.core.columns[1].integer = true;
        let cases = [
            (samples::infeasible(), Ending::Infeasible),
            (samples::small_lp(100.0), Ending::Infeasible),
            (relaxation_infeasible, Ending::Infeasible),
            (empty_row, Ending::Infeasible),
            (unbounded, Ending::Unbounded),
        ];
        for (model, ending) in cases {
            let solution = solve(solver, &model, None, &Limits::default()).unwrap();
            assert_eq!(
                (solution.ending, solution.values, solution.bound),
                (ending, None, None),
                "{}",
                solver.name()
            );
        }
    });
}

fn within(seconds: f64, gap: f64) -> Limits {
    Limits {
        time: Some(Duration::from_secs_f64(seconds)),
        gap,
        threads: 1,
        ..Limits::default()
    }
}

/// The relaxation's optimum is 1000, and no solver gets its bound above that in the time.
fn assert_honest_bound(solution: &Solution) {
    assert!(
        solution.bound.is_none_or(|bound| bound <= 1000.0 + 1e-6),
        "{:?}",
        solution.bound
    );
}

/// Bonmin ends with this until the node after its first plan, so a time limit can leave it with a plan and no bound.
const BONMIN_WITHOUT_A_BOUND: &str = "(best possible -1.7976931e+308)";

#[test]
fn a_time_limit_stops_the_search() {
    for_each_solver(|solver| {
        for slack in [true, false] {
            let model = samples::market_split(slack);
            let folder = tempfile::tempdir().unwrap();
            let solution = solver
                .solve(&model, None, &within(0.5, 0.0), &Templates::default(), folder.path())
                .unwrap();
            assert_eq!(solution.ending, Ending::Stopped, "{}", solver.name());
            assert!(slack || solution.values.is_none());
            if solution.values.is_some() {
                let log = fs::read_to_string(folder.path().join("solver.log")).unwrap();
                assert_eq!(
                    solution.bound.is_none(),
                    log.contains(BONMIN_WITHOUT_A_BOUND),
                    "{}",
                    solver.name()
                );
            }
            assert_honest_bound(&solution);
        }
    });
}

#[test]
fn a_wide_gap_is_never_taken_for_a_proof() {
    for_each_solver(|solver| {
        let model = samples::market_split(true);
        let own_spelling = vec![(solver.entry.gap.clone().unwrap(), "0.2".to_owned())];
        let by_option = Limits {
            options: own_spelling,
            ..within(60.0, 0.0)
        };
        for limits in [within(60.0, 0.2), by_option] {
            let solution = solve(solver, &model, None, &limits).unwrap();
            assert_eq!(solution.ending, Ending::Solved, "{}", solver.name());
            assert!(
                solution.bound.is_some_and(|bound| bound >= 799.0),
                "{}: {:?}",
                solver.name(),
                solution.bound
            );
            assert_honest_bound(&solution);
        }
    });
}

#[test]
fn an_unknown_option_is_an_error() {
    for_each_solver(|solver| {
        let limits = Limits {
            options: vec![("nonesuch".to_owned(), "3".to_owned())],
            ..Limits::default()
        };
        let error = solve(solver, &samples::least_mean(), None, &limits).unwrap_err();
        assert!(error.to_string().contains("nonesuch"), "{error}");
    });
}

#[test]
fn each_solver_tells_its_version() {
    for_each_solver(|solver| assert!(solver.version().is_some(), "{}", solver.name()));
}

#[test]
fn scip_by_hand_reads_gzip_and_nl_without_names() {
    for_each_solver(|solver| {
        if solver.name() != "scip" {
            return;
        }
        let cases = [
            (Format::Nl, false),
            (Format::Mps, true),
            (Format::Lp, true),
            (Format::Smps, true),
        ];
        for (format, gzip) in cases {
            let model = samples::least_mean();
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join(format!("goal-1.5.{format}"));
            let files =
                formats::write_model(&model, format, &path, &Templates::default(), gzip, &Default::default()).unwrap();
            if format == Format::Nl {
                for file_of_names in &files[1..] {
                    fs::remove_file(file_of_names).unwrap();
                }
            }
            let commands = format!("read {} optimize write solution out.sol quit", files[0].display());
            duct::cmd!(&solver.path, "-c", commands)
                .dir(folder.path())
                .stdin_null()
                .stdout_null()
                .run()
                .unwrap();
            let solution = formats::read_solution(&folder.path().join("out.sol"), None, None, &model, format).unwrap();
            assert!(
                (objective_of(&model, &solution.values.unwrap()) - samples::LEAST_MEAN).abs() < 1e-9,
                "{format}"
            );
        }
    });
}

/// Entries that make SCIP and Gurobi write their other dialects.
const OTHER_DIALECTS: &str = "
    [solver.scip-ampl]
    like = 'scip'
    arguments = ['{model}', '-AMPL']
    solution = 'model.sol'
    dialect = 'ampl'
    [solver.gurobi-sol]
    like = 'gurobi'
    solution = 'solution.sol'";

#[test]
#[ignore = "rewrites tests/fixtures/solutions"]
fn record_solution_files() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/solutions");
    let record = |solver: &External| {
        let cases = [
            ("optimal", samples::least_mean(), Limits::default()),
            ("gap", samples::market_split(true), within(60.0, 0.2)),
            ("infeasible", samples::infeasible(), Limits::default()),
            ("time-plan", samples::market_split(true), within(2.0, 0.0)),
            ("time-none", samples::market_split(false), within(0.5, 0.0)),
        ];
        for (case, model, limits) in cases {
            let folder = tempfile::tempdir().unwrap();
            let outcome = solver.solve(&model, None, &limits, &Templates::default(), folder.path());
            match fs::read(folder.path().join(&solver.entry.solution)) {
                Ok(text) => {
                    outcome.unwrap();
                    fs::create_dir_all(fixtures.join(solver.name())).unwrap();
                    fs::write(fixtures.join(solver.name()).join(case).with_extension("sol"), text).unwrap();
                }
                Err(_) => assert!(matches!(case, "infeasible" | "time-none"), "{outcome:?}"),
            }
        }
    };
    for_each_solver(record);
    let others = catalogue_with(OTHER_DIALECTS).unwrap();
    for name in ["scip-ampl", "gurobi-sol"] {
        record(&others.find(name).unwrap());
    }
}
