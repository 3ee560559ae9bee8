//! Each feature against brute force, on seeded random networks.

use scdgen::{Method, Objective, Options, Status};

use super::oracle::draw::{Feature, featuring, sketch_of, with_one_source_each};
use super::oracle::horizon::Horizon;
use crate::brute_force::{Trial, assert_whole_operable_front, seeds, try_load};
use crate::random_case::Dice;
use crate::support::{Desk, assert_near, number};

/// `per_feature` seeds of each. Most of a feature's cases must have a plan, or they would show little.
fn check_each_feature(first: u64, per_feature: u64, check: impl Fn(u64, &Trial) + Sync) {
    use rayon::prelude::*;
    let has_plan = |seed: u64| {
        let sketch = sketch_of(seed);
        let trial = Trial::with_goals(sketch.tables(), Horizon::new(&sketch).oracle(), &mut Dice::new(seed));
        check(seed, &trial);
        !trial.oracle.designs.is_empty()
    };
    let plans: Vec<bool> = seeds(first, per_feature * Feature::all().len() as u64)
        .into_par_iter()
        .map(has_plan)
        .collect();
    assert!(3 * plans.iter().filter(|&&has_plan| has_plan).count() > 2 * plans.len());
}

#[test]
fn decomposition_agrees_on_every_objective() {
    check_each_feature(20_000_000, 8, |seed, trial| {
        trial.check(seed, Method::Decomposition);
        assert_whole_operable_front(&trial.tables, &trial.oracle, trial.goals[0].1);
    });
}

#[test]
fn the_extensive_form_agrees_on_every_objective() {
    check_each_feature(21_000_000, 2, |seed, trial| trial.check(seed, Method::Extensive));
}

#[test]
fn perfect_information_is_worth_what_brute_force_says() {
    check_each_feature(22_000_000, 2, |seed, Trial { tables, oracle, .. }| {
        let Some(least) = oracle.least_mean() else { return };
        let desk = Desk::new();
        desk.tables("case", tables);
        let row = &desk.table("analyze case")[0];
        let evpi = least - oracle.point(&oracle.foreseen, 0.0)[0];
        assert!(
            (number(row, "evpi") - evpi).abs() <= 3e-6 * least.abs().max(1000.0),
            "seed {seed}: {row:?}, not {evpi}"
        );
    });
}

/// Such cases are solved by Lagrangian branch and bound, or handed on where a limit upstream binds.
#[test]
fn the_least_mean_agrees_where_every_customer_has_one_source() {
    for seed in seeds(23_000_000, 120) {
        let sketch = with_one_source_each(seed);
        let least = Horizon::new(&sketch).oracle().least_mean();
        let case = try_load(&sketch.tables()).unwrap();
        let table = scdgen::solve(&case, &Options::default().minimize(Objective::Mean)).unwrap();
        let row = &table.rows()[0];
        assert_eq!(
            row.status,
            if least.is_some() {
                Status::Optimal
            } else {
                Status::Infeasible
            },
            "seed {seed}"
        );
        least.inspect(|&least| assert_near(row.figures.unwrap().mean, least, 2e-6));
    }
}

#[test]
fn each_point_of_the_emissions_frontier_is_the_least_mean_under_its_limit() {
    let mut points = 0;
    for seed in seeds(24_000_000, 12) {
        let mut sketch = featuring(Feature::CarbonPrice, &mut Dice::new(seed));
        let desk = Desk::new();
        desk.tables("case", &sketch.tables());
        let rows = desk
            .scdgen("frontier case --spread emissions --points 4 --format csv")
            .rows();
        for row in rows
            .iter()
            .filter(|row| !row["emissions_limit"].is_empty() && row["status"] != "infeasible")
        {
            // The last limit leaves no room at all, which microlp's own tolerances don't allow for.
            sketch.emissions_limit = Some(number(row, "emissions_limit") * (1.0 + 1e-9));
            let least = Horizon::new(&sketch).oracle().least_mean().unwrap();
            assert_eq!(row["status"], "optimal", "seed {seed}");
            assert_near(number(row, "mean"), least, 2e-6);
            assert!(number(row, "emissions") <= sketch.emissions_limit.unwrap());
            points += 1;
        }
    }
    assert!(points >= 20, "{points}");
}
