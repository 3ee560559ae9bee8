//! Small cases on the paths of large ones. `SCDGEN_TUNING` lowers the search's thresholds, brute force judges the
//! answers, and the rows' counts show that each path was taken.
//!
//! A new path needs only its thresholds in `Tuning::lowered` and a field in `PathCounts`.

use std::collections::BTreeMap;
use std::process::Command;

use rayon::prelude::*;
use scdgen::{Foresight, Method, Objective, Options, Recourse, Row, Status};

use super::oracle::draw::{Feature, sketch_of, sketch_with_periods, sketch_with_stock, with_one_source_each};
use super::oracle::horizon::Horizon;
use super::oracle::sketch::Sketch;
use crate::brute_force::{Trial, assert_whole_operable_front, seeds, try_load};
use crate::random_case::Dice;
use crate::support::{Desk, assert_near, without_times};

/// Some paths exclude others, so each tuning after the first puts some thresholds back.
const TUNINGS: [&str; 3] = [
    "lowered",
    "lowered,fewest_ways_per_demand=1000",
    "lowered,fewest_priced_columns=50000,dense_decisions=600,shared_columns=60000,most_induction_pairs=1000000",
];
/// What the line with the counts starts with.
const COUNTS: &str = "path counts: ";

type Counts = BTreeMap<String, u64>;

fn sum(mut total: Counts, more: Counts) -> Counts {
    for (path, count) in more {
        *total.entry(path).or_default() += count;
    }
    total
}

/// A row keeps its counts only for its file.
fn counts_of(rows: &[Row]) -> Counts {
    let of_row = |row: &Row| serde_json::from_value(serde_json::to_value(row).unwrap()["lps"]["paths"].take()).unwrap();
    rows.iter().map(of_row).fold(Counts::new(), sum)
}

/// `least` is that of brute force, if the sketch has a plan.
fn check_least_mean(seed: u64, sketch: &Sketch, options: Options, least: Option<f64>) -> Counts {
    let case = try_load(&sketch.tables()).unwrap();
    let table = scdgen::solve(&case, &options.minimize(Objective::Mean)).unwrap();
    let row = &table.rows()[0];
    assert_eq!(
        row.status,
        if least.is_some() {
            Status::Optimal
        } else {
            Status::Infeasible
        },
        "seed {seed}: {row:?}"
    );
    if let Some(least) = least {
        let mean = row.figures.unwrap().mean;
        assert!(
            (mean - least).abs() <= 2e-6 * least.abs(),
            "seed {seed}: {mean} isn't {least}"
        );
    }
    counts_of(table.rows())
}

fn check_every_objective(seed: u64) -> Counts {
    let sketch = sketch_of(seed);
    let trial = Trial::with_goals(sketch.tables(), Horizon::new(&sketch).oracle(), &mut Dice::new(seed));
    let budget = trial.goals[0].1;
    trial.check(seed, Method::Decomposition);
    assert_whole_operable_front(&trial.tables, &trial.oracle, budget);

    // Those checks don't hand back their rows, so some of the same searches are repeated for their counts.
    let case = try_load(&trial.tables).unwrap();
    let operable = Options::default().recourse(Recourse::Optimal);
    let goals = scdgen::solve(&case, &operable.clone().method(Method::Decomposition)).unwrap();
    let front = scdgen::frontier(&case, &operable.budget(budget), 1).unwrap();
    let mut counts = sum(counts_of(goals.rows()), counts_of(front.rows()));
    for method in [Method::Auto, Method::Decomposition] {
        let options = Options::default().method(method);
        counts = sum(
            counts,
            check_least_mean(seed, &sketch, options, trial.oracle.least_mean()),
        );
    }
    counts
}

fn check_single_sourcing(seed: u64) -> Counts {
    let sketch = with_one_source_each(seed);
    check_least_mean(
        seed,
        &sketch,
        Options::default(),
        Horizon::new(&sketch).oracle().least_mean(),
    )
}

fn check_without_foresight(seed: u64) -> Counts {
    let sketch = sketch_with_stock(seed);
    let least = Horizon::new(&sketch).least_without_foresight(0.7).map(|[mean, _]| mean);
    check_least_mean(
        seed,
        &sketch,
        Options::default()
            .foresight(Foresight::None)
            .method(Method::Decomposition),
        least,
    )
}

fn check_waiting(seed: u64) -> Counts {
    let sketch = sketch_with_periods(seed);
    let (rows, _) = super::waiting::check_notices(seed, &sketch, &[Method::Auto, Method::Decomposition]);
    counts_of(&rows)
}

fn check_odd_cycles(seed: u64) -> Counts {
    let (case, least) = super::odd_cycles::with_least_mean(seed);
    let table = scdgen::solve(&case, &Options::default().minimize(Objective::Mean)).unwrap();
    let row = &table.rows()[0];
    assert_eq!(row.status, Status::Optimal, "seed {seed}: {row:?}");
    assert_near(row.figures.unwrap().mean, least, 2e-6);
    counts_of(table.rows())
}

fn check_and_print_counts(first: u64) {
    let check = |count: u64, of_seed: fn(u64) -> Counts| {
        seeds(first, count)
            .into_par_iter()
            .map(of_seed)
            .reduce(Counts::new, sum)
    };
    let counts = [
        check(Feature::all().len() as u64, check_every_objective),
        check(15, check_single_sourcing),
        check(9, check_without_foresight),
        check(8, check_waiting),
        check(20, check_odd_cycles),
    ];
    println!(
        "{COUNTS}{}",
        serde_json::json!(counts.into_iter().fold(Counts::new(), sum))
    );
}

/// Threads share their environment, so the test runs itself in another process for each tuning, with other seeds.
#[test]
fn every_fast_path_is_taken_and_agrees_with_brute_force() {
    let own = std::env::var("SCDGEN_TUNING").unwrap_or_default();
    if let Some(at) = TUNINGS.iter().position(|tuning| *tuning == own) {
        return check_and_print_counts(50_000_000 + 1_000_000 * at as u64);
    }
    let name = "network::lowered::every_fast_path_is_taken_and_agrees_with_brute_force";
    let under = |tuning: &str| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args([name, "--exact", "--nocapture"]);
        let ran = Desk::finish(command.env("SCDGEN_TUNING", tuning)).exits(0);
        let (_, rest) = ran.out.split_once(COUNTS).unwrap();
        serde_json::from_str(rest.lines().next().unwrap()).unwrap()
    };
    let counts = TUNINGS.into_iter().map(under).fold(Counts::new(), sum);
    println!("{counts:#?}");
    let untaken = Vec::from_iter(counts.iter().filter(|(_, count)| **count == 0).map(|(path, _)| path));
    assert!(
        counts.contains_key("miniatures") && untaken.is_empty(),
        "no case took {untaken:?}"
    );
}

#[test]
fn the_fast_paths_are_the_same_on_any_number_of_threads() {
    let desk = Desk::new();
    let usual = desk.table("run cases/medium --minimize mean --out usual");
    for (at, tuning) in TUNINGS.into_iter().enumerate() {
        let on = |jobs: usize| {
            let folder = format!("run-{at}-{jobs}");
            let mut command = desk.start("run cases/medium --minimize mean --method decomposition --format csv");
            command
                .args(["--jobs", &jobs.to_string(), "--out", &folder])
                .env("SCDGEN_TUNING", tuning);
            (
                without_times(Desk::finish(&mut command).exits(0).rows()),
                desk.lp_counts(&folder),
            )
        };
        let (rows, counts) = on(1);
        assert!(counts["paths"]["chained_solves"].as_u64() > Some(0), "{counts}");
        assert_near(
            rows[0]["mean"].parse().unwrap(),
            usual[0]["mean"].parse().unwrap(),
            2e-6,
        );
        assert_eq!(on(3), (rows, counts), "{tuning}");
    }
    assert_eq!(desk.lp_counts("usual")["paths"]["chained_solves"], 0);
}

#[test]
fn a_tuning_that_is_misspelt_is_refused() {
    let desk = Desk::new();
    let ran = Desk::finish(
        desk.start("run cases/wine")
            .env("SCDGEN_TUNING", "lowered,restarts=false"),
    );
    ran.exits(2)
        .says("SCDGEN_TUNING")
        .says("there is no setting \"restarts\"");
}
