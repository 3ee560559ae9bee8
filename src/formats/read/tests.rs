//! The parsers on files that real solvers wrote, whole and damaged.
//!
//! `cargo test record_solution_files -- --ignored` writes them again.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::{interpret, objective_of, read_solution};
use crate::{
    formats::{Format, samples, view::ModelView},
    program::{Ending, Model},
};

struct Fixture {
    path: PathBuf,
    solver: String,
    case: String,
    bytes: Vec<u8>,
    model: Model<'static>,
    format: Format,
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/solutions")
}

fn fixture(solver: &str, case: &str) -> Fixture {
    let path = folder().join(solver).join(case).with_extension("sol");
    let model = match case {
        "optimal" => samples::least_mean(),
        "infeasible" => samples::infeasible(),
        _ => samples::market_split(case != "time-none"),
    };
    let format = match solver {
        "bonmin" | "scip" | "scip-ampl" => Format::Nl,
        "cplex" => Format::Lp,
        _ => Format::Mps,
    };
    Fixture {
        bytes: fs::read(&path).unwrap(),
        path,
        solver: solver.to_owned(),
        case: case.to_owned(),
        model,
        format,
    }
}

fn fixtures() -> Vec<Fixture> {
    let mut fixtures = Vec::new();
    for solver in [
        "highs",
        "scip",
        "scip-ampl",
        "cbc",
        "cbc-old",
        "bonmin",
        "glpk",
        "gurobi",
        "gurobi-sol",
        "cplex",
    ] {
        for case in ["optimal", "gap", "time-plan"] {
            fixtures.push(fixture(solver, case));
        }
        let needs_point = matches!(solver, "cplex" | "gurobi-sol");
        if !needs_point {
            fixtures.push(fixture(solver, "infeasible"));
            fixtures.push(fixture(solver, "time-none"));
        }
    }
    fixtures
}

impl Fixture {
    fn values_in(&self, bytes: &[u8]) -> Option<Vec<f64>> {
        interpret(bytes, None, None, &ModelView::of(&self.model), self.format)
            .ok()?
            .values
    }

    /// The error, after the path, for this file with the first `from` replaced by `to`.
    fn refusal(&self, from: &str, to: &str) -> String {
        let text = String::from_utf8_lossy(&self.bytes);
        assert!(text.contains(from), "{from:?} is not in {text}");
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, text.replacen(from, to, 1)).unwrap();
        let error = read_solution(file.path(), None, None, &self.model, self.format)
            .unwrap_err()
            .to_string();
        error.strip_prefix(file.path().to_str().unwrap()).unwrap().to_owned()
    }
}

#[test]
fn each_outcome_of_each_solver_is_understood() {
    for Fixture {
        path,
        solver,
        case,
        model,
        format,
        ..
    } in fixtures()
    {
        let solution = read_solution(&path, None, None, &model, format).unwrap();
        let ending = match (solver.as_str(), case.as_str()) {
            ("gurobi-sol", _) => Ending::Unstated,
            ("glpk", "gap") | (_, "time-plan" | "time-none") => Ending::Stopped,
            (_, "infeasible") => Ending::Infeasible,
            _ => Ending::Solved,
        };
        let has_plan = !matches!(case.as_str(), "infeasible" | "time-none");
        assert_eq!(
            (solution.ending, solution.values.is_some()),
            (ending, has_plan),
            "{path:?}"
        );
        if case == "optimal" {
            let objective = objective_of(&model, &solution.values.unwrap());
            assert!((objective - samples::LEAST_MEAN).abs() < 1e-6, "{path:?}");
        }
    }
}

#[test]
fn a_file_that_is_cut_short_anywhere_never_gives_other_values() {
    for fixture in fixtures().iter().filter(|fixture| fixture.case == "optimal") {
        let whole = fixture.values_in(&fixture.bytes);
        for length in 0..fixture.bytes.len() {
            let values = fixture.values_in(&fixture.bytes[..length]);
            assert!(
                values.is_none() || values == whole,
                "{:?} cut at {length}",
                fixture.path
            );
        }
    }
}

#[test]
fn another_models_solution_is_refused() {
    for fixture in fixtures().iter().filter(|fixture| fixture.case == "optimal") {
        assert!(
            read_solution(&fixture.path, None, None, &samples::totals(), fixture.format).is_err(),
            "{:?}",
            fixture.path
        );
        let mut stricter = samples::least_mean();
        stricter.core.columns[0].upper = 0.0;
        let error = read_solution(&fixture.path, None, None, &stricter, fixture.format)
            .unwrap_err()
            .to_string();
        assert!(error.contains("open = 1.0 is out of bounds"), "{error}");
    }
}

#[test]
fn a_refusal_names_the_line_and_the_cause() {
    for (solver, from, to, message) in [
        ("highs", "open 1", "x0 1", ":8: the model has no column \"x0\""),
        ("highs", "open 1", "open nan", ":8: open has no finite value"),
        ("highs", "open 1", "open one", ":8: expected a column and its value"),
        (
            "highs",
            "open 1",
            "open 0.99",
            ": the solution is infeasible, as open = 0.99 is not whole",
        ),
        ("highs", "spare_s1", "open", ":9: open is listed twice"),
        ("highs", "spare_s1", "spare_s4", ":9: the model has no column"),
        (
            "highs",
            "Objective 23",
            "Objective 22",
            ": states an objective of 22.0, but its values give 23.0",
        ),
        ("highs", "Optimal", "Empty", ":2: the solver did not finish"),
        ("cbc", "Optimal", "Status unknown", ":1: the solver did not finish"),
        ("bonmin", "objno 0 3", "objno 0 500", "the solver did not finish"),
        ("glpk", "e o f", "", "cut short"),
        ("cplex", "</CPLEXSolution>", "", "cut short"),
    ] {
        let error = fixture(solver, "optimal").refusal(from, to);
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_header_line_that_a_later_solver_adds_is_passed_over() {
    for (solver, line, before) in [
        ("highs", "HiGHS version 2.0", "Model status"),
        ("highs", "Run time 0.1", "# Primal solution values"),
        ("highs", "Objective_bound 22.5", "# Columns"),
        ("highs", "Gap 0", "Objective 23"),
        ("scip", "# written by SCIP", "solution status:"),
        ("scip", "dual bound: 22.5", "objective value:"),
        ("scip", "gap: 0.0", "open "),
        ("cbc", "Cbc 3.1", "Optimal"),
        ("cbc", "Lower bound 22.5", "      0 meet"),
        ("glpk", "v 6.0", "s mip"),
    ] {
        let fixture = fixture(solver, "optimal");
        let text = String::from_utf8_lossy(&fixture.bytes);
        assert!(text.contains(before), "{before:?} is not in {text}");
        let later = text.replacen(before, &format!("{line}\n{before}"), 1);
        let values = fixture.values_in(&fixture.bytes).unwrap();
        assert_eq!(fixture.values_in(later.as_bytes()), Some(values), "{solver}: {line}");
    }
}

#[test]
fn files_survive_a_trip_through_windows() {
    for fixture in fixtures().iter().filter(|fixture| fixture.case == "optimal") {
        let text = format!(
            "\u{feff}{}",
            String::from_utf8_lossy(&fixture.bytes).replace('\n', "\r\n")
        );
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.as_bytes(), &utf16] {
            assert_eq!(
                fixture.values_in(bytes),
                fixture.values_in(&fixture.bytes),
                "{:?}",
                fixture.path
            );
        }
    }
}

#[test]
fn cbc_may_leave_out_zeros_and_mark_values() {
    let model = samples::small_lp(7.0);
    let text = "Optimal - objective value 2.00000000\n**       1 y   1   0\n";
    let view = ModelView::of(&model);
    let read = |binary: Option<&[u8]>| {
        interpret(text.as_bytes(), None, binary, &view, Format::Mps)
            .ok()?
            .values
    };
    assert_eq!(read(None), Some(vec![0.0, 1.0]));
    let binary = |y: f64| {
        let counts = [1, 2].into_iter().flat_map(u32::to_ne_bytes);
        counts
            .chain([2.0, 7.0, 0.0, 0.0, y, 0.0, 0.0].into_iter().flat_map(f64::to_ne_bytes))
            .collect::<Vec<u8>>()
    };
    assert_eq!(read(Some(&binary(1.000_000_001))), Some(vec![0.0, 1.000_000_001]));
    assert_eq!(read(Some(&binary(2.0))), None);
    assert_eq!(read(Some(&binary(1.0)[..40])), None);
}

fn mutate(bytes: &mut Vec<u8>, donor: &[u8], random: &mut ChaCha8Rng) {
    const TOKENS: &str = "\n|\r| |\t|-|0|1|e|.|nan|-inf|1e999|18446744073709551615|99999999999|é|\u{feff}|\0|<|>|/|\"|&|\
        {|[|**|#|_s0|_s99|_1_2|x99|Options\n|<![CDATA[|<!--|<!DOCTYPE|<header/>";
    let mut span = |length: usize, longest: usize| {
        let start = random.random_range(0..=length);
        start..length.min(start + random.random_range(0..=longest))
    };
    let near = span(bytes.len(), 3);
    let far = span(bytes.len(), 200);
    let donated = span(donor.len(), 200);
    let tokens: Vec<&str> = TOKENS.split('|').collect();
    match random.random_range(0..8) {
        0 => bytes.truncate(near.start),
        1 => _ = bytes.drain(far),
        2 => _ = bytes.splice(near, donor[donated].iter().copied()),
        3 => _ = bytes.splice(near, bytes[far].to_vec()),
        4 => _ = bytes.splice(near, [random.random::<u8>()]),
        _ => _ = bytes.splice(near, tokens.choose(random).unwrap().bytes()),
    }
}

/// SCDGEN_FUZZ_RUNS sets the number of runs.
#[test]
fn mutated_files_never_panic_or_give_unusable_values() {
    let runs = env::var("SCDGEN_FUZZ_RUNS").map_or(5_000, |runs| runs.parse().unwrap());
    let fixtures = fixtures();
    let mut random = ChaCha8Rng::seed_from_u64(7);
    let mut accepted = 0;
    for _ in 0..runs {
        let fixture = fixtures.choose(&mut random).unwrap();
        let donor = fixtures.choose(&mut random).unwrap();
        let mut bytes = fixture.bytes.clone();
        for _ in 0..random.random_range(1..4) {
            mutate(&mut bytes, &donor.bytes, &mut random);
        }
        let view = ModelView::of(&fixture.model);
        let format = *[fixture.format, fixture.format, Format::Lp, Format::Nl, Format::Smps]
            .choose(&mut random)
            .unwrap();
        let binary = (fixture.solver == "cbc-old" && random.random()).then_some(donor.bytes.as_slice());
        if let Ok(solution) = interpret(&bytes, None, binary, &view, format)
            && let Some(values) = solution.values
        {
            assert!(values.len() == view.column_count() && values.iter().all(|value| value.is_finite()));
            accepted += 1;
        }
    }
    assert!(accepted > runs / 200, "only {accepted} runs got as far as the values");
}
