//! Compare and sweep against brute force. Each change is made twice: by a what-if, and by hand in the oracle's numbers.

use rayon::prelude::*;
use scdgen::{Distinction, Options, Parameter, Status, Sweep};

use super::oracle::draw::{Feature, sketch_of};
use super::oracle::horizon::Horizon;
use super::oracle::lp::Picks;
use super::oracle::sketch::{INF, Sketch};
use crate::brute_force::{seeds, try_load};
use crate::support::{Desk, Record};

pub fn is_near(one: f64, other: f64) -> bool {
    (one - other).abs() <= 3e-6 * one.abs().max(1000.0)
}

pub fn figure(row: &Record, column: &str) -> Option<f64> {
    row[column].parse().ok()
}

pub fn agree(one: Option<f64>, other: Option<f64>) -> bool {
    one.zip(other).map_or(one == other, |(one, other)| is_near(one, other))
}

/// The road maps that tie for the least mean.
pub fn best(ranking: &[(f64, Vec<Picks>)]) -> impl Iterator<Item = &Vec<Picks>> {
    ranking
        .iter()
        .take_while(|it| is_near(it.0, ranking[0].0))
        .map(|it| &it.1)
}

/// `per_feature` seeds of each.
pub fn feature_seeds(first: u64, per_feature: u64) -> impl ParallelIterator<Item = u64> {
    seeds(first, per_feature * Feature::all().len() as u64).into_par_iter()
}

fn scale_demand(sketch: &mut Sketch, factor: f64) {
    sketch
        .buyers
        .iter_mut()
        .flat_map(|it| it.demand.iter_mut().flatten())
        .for_each(|demand| *demand *= factor);
}

fn scale_fixed_costs(sketch: &mut Sketch, factor: f64) {
    sketch
        .works
        .iter_mut()
        .flat_map(|it| &mut it.builds)
        .for_each(|build| build.fixed_cost *= factor);
}

const COLUMNS: &str = "name,table,site,from,to,column,product,scenario,multiply,set";

/// The rows of a what-if after its name, whether a sketch can take it, and the same change by hand.
type Twin = (&'static [&'static str], fn(&Sketch) -> bool, fn(&mut Sketch));

const TWINS: [Twin; 16] = [
    (&["customers,,,,demand,,,1.25,"], |_| true, |it| scale_demand(it, 1.25)),
    (
        &["customers,C1,,,demand,chair,,,17", "customers,C1|C2,,,demand,,,2,"],
        |it| it.seasons.is_empty(),
        |it| {
            it.buyers[0].demand.iter_mut().for_each(|demand| demand[0] = 17.0);
            it.buyers[..2]
                .iter_mut()
                .flat_map(|it| it.demand.iter_mut().flatten())
                .for_each(|demand| *demand *= 2.0);
        },
    ),
    (
        &["customers,,,,demand,table,e0,0.5,"],
        |it| it.seasons.is_empty(),
        |it| it.buyers.iter_mut().for_each(|buyer| buyer.demand[0][1] *= 0.5),
    ),
    (
        &["facilities,,,,fixed_cost,,,3,"],
        |it| !it.works.is_empty(),
        |it| scale_fixed_costs(it, 3.0),
    ),
    (
        &["facilities,depot,,,capacity,,,0.6,"],
        |it| !it.works.is_empty(),
        |it| {
            it.works[1..]
                .iter_mut()
                .flat_map(|it| &mut it.builds)
                .for_each(|build| build.capacity *= 0.6)
        },
    ),
    (
        &["arcs,,,,cost,,,1.5,", "arcs,,,,cost_per_distance,,,1.5,"],
        |_| true,
        |it| {
            it.legs
                .iter_mut()
                .for_each(|leg| (leg.cost, leg.rate) = (1.5 * leg.cost, 1.5 * leg.rate))
        },
    ),
    (
        &["arcs,,,,max_distance,,,,inf"],
        |_| true,
        |it| it.legs.iter_mut().for_each(|leg| leg.max_distance = INF),
    ),
    (
        &["arcs,,suppliers,,capacity,,,,30"],
        |_| true,
        |it| {
            it.legs
                .iter_mut()
                .filter(|leg| leg.from.starts_with(['S', 's']))
                .for_each(|leg| leg.capacity = 30.0)
        },
    ),
    (
        &["suppliers,S1,,,reliability,,,,0.5"],
        |it| it.seasons.is_empty(),
        |it| it.vendors[0].spot.reliability = 0.5,
    ),
    (
        &["suppliers,S2,,,supply,,,,25"],
        |it| it.seasons.is_empty(),
        |it| it.vendors[1].offers.iter_mut().for_each(|offer| offer.1 = 25.0),
    ),
    (
        &["suppliers,S1,,,fixed_cost,,,,150"],
        |it| it.seasons.is_empty(),
        |it| it.vendors[0].contract = Some(150.0),
    ),
    (
        &["customers,,,,shortage_cost,,,,15"],
        |_| true,
        |it| it.buyers.iter_mut().for_each(|buyer| buyer.shortage_cost = Some(15.0)),
    ),
    (
        &["customers,C2,,,single_source,,,,yes"],
        |it| it.seasons.is_empty(),
        |it| it.buyers[1].is_single_sourced = true,
    ),
    (
        &["settings,,,,carbon_price,,,,2.5"],
        |_| true,
        |it| it.carbon_price = 2.5,
    ),
    (
        &["scenarios,,,,probability,,e0,,0.6"],
        |it| it.economies.len() == 2,
        |it| it.economies = vec![0.6, 0.4],
    ),
    (
        &["rules,depot,,,max,,,,1"],
        |it| !it.works.is_empty() && it.seasons.is_empty(),
        |it| it.most_depots = Some(1),
    ),
];

#[test]
fn each_what_if_and_the_base_design_in_it_cost_what_brute_force_says() {
    let check = |seed: u64| {
        let sketch = sketch_of(seed);
        let desk = Desk::new();
        let twins = TWINS.iter().enumerate().filter(|(_, twin)| twin.1(&sketch));
        let twins = Vec::from_iter(twins.skip(seed as usize % 4).step_by(4));
        let lines = twins
            .iter()
            .flat_map(|(number, twin)| twin.0.iter().map(move |row| format!("w{number},{row}\n")));
        desk.tables("case", &sketch.tables());
        desk.write("case/whatifs.csv", &format!("{COLUMNS}\n{}", String::from_iter(lines)));
        let ran = desk.scdgen("compare case --format csv");
        let rows = ran.rows();
        let ranking = Horizon::new(&sketch).ranking();
        assert!(rows.len() > twins.len(), "seed {seed}: {}", ran.err);
        assert!(
            agree(figure(&rows[0], "mean"), ranking.first().map(|it| it.0)),
            "seed {seed}"
        );
        for ((number, twin), row) in twins.iter().zip(&rows[1..]) {
            let mut changed = sketch_of(seed);
            twin.2(&mut changed);
            let own = Horizon::new(&changed).ranking();
            let context = format!("seed {seed}, twin {number}: {row:?}");
            assert_eq!(
                row["status"],
                if own.is_empty() { "infeasible" } else { "optimal" },
                "{context}"
            );
            assert!(
                agree(figure(row, "mean"), own.first().map(|it| it.0)),
                "{context}, not {:?}",
                own.first()
            );
            // Decisions that the base didn't have are chosen afresh.
            let keeps = |base: &[Picks], other: &[Picks]| {
                base.iter()
                    .zip(other)
                    .all(|(base, other)| base.iter().all(|(key, pick)| other.get(key) == Some(pick)))
            };
            let kept = |base: &Vec<Picks>| own.iter().find(|it| keeps(base, &it.1)).map(|it| it.0);
            // A lane that comes back changes the oracle's numbers for sources.
            let is_renumbered = *number == 6 && sketch.buyers.iter().any(|buyer| buyer.is_single_sourced);
            let is_right = best(&ranking).any(|base| agree(figure(row, "base_design_mean"), kept(base)));
            assert!(is_right || ranking.is_empty() || is_renumbered, "{context}");
        }
        if sketch.works.iter().any(|works| works.closing_cost.is_some()) {
            let mut unruled = sketch_of(seed);
            unruled.most_depots = None;
            let stands = |picks: &Picks| {
                sketch.works.iter().all(|works| {
                    let pick = picks[&works.spot.name];
                    let is_built = |at: usize| works.builds[at].opening_cost == 0.0;
                    let may_be_it = |at| is_built(at) || !(0..works.builds.len()).any(is_built);
                    if works.closing_cost.is_some() {
                        pick.checked_sub(1).is_some_and(may_be_it)
                    } else {
                        pick == 0
                    }
                })
            };
            let today = Horizon::new(&unruled)
                .ranking()
                .into_iter()
                .find(|it| it.1.iter().all(stands));
            let row = rows.last().unwrap();
            assert!(
                row["id"] == "today" && agree(figure(row, "mean"), today.map(|it| it.0)),
                "seed {seed}: {row:?}"
            );
        }
        rows[1..].iter().filter(|row| figure(row, "regret") > Some(0.0)).count()
    };
    let regrets: usize = feature_seeds(30_000_000, 2).map(check).sum();
    assert!(regrets >= 10, "only {regrets} what-ifs changed the design");
}

#[test]
fn a_sweep_names_the_best_design_on_both_sides_of_each_change() {
    let check = |seed: u64| {
        let sketch = sketch_of(seed);
        let is_of_demand = seed.is_multiple_of(2);
        if sketch.works.is_empty() || sketch.seasons.len() > 2 {
            return 0;
        }
        let (parameter, high) = if is_of_demand {
            (Parameter::new("customers", "demand"), 2.0)
        } else {
            (Parameter::new("facilities", "fixed_cost"), 8.0)
        };
        let sweep = Sweep::multiplying(parameter, 0.1, high)
            .steps(3)
            .distinct(Distinction::Sites);
        let table = scdgen::sweep(&try_load(&sketch.tables()).unwrap(), &sweep, &Options::default()).unwrap();
        let ranking_at = |value: f64| {
            let mut changed = sketch_of(seed);
            if is_of_demand {
                scale_demand(&mut changed, value)
            } else {
                scale_fixed_costs(&mut changed, value)
            }
            let horizon = Horizon::new(&changed);
            let ranking = horizon.ranking();
            (
                ranking.first().map(|it| it.0),
                Vec::from_iter(best(&ranking).map(|it| horizon.open(it))),
            )
        };
        let rows = table.rows();
        let value = |row: &scdgen::Row| row.variation.value.unwrap();
        let assert_best = |row: &scdgen::Row, at: f64| {
            let (_, designs) = ranking_at(at);
            let is_best = if row.figures.is_some() {
                designs.contains(&row.open.join("|"))
            } else {
                designs.is_empty()
            };
            assert!(
                is_best,
                "seed {seed}: at {at} it is {designs:?}, and not {:?} of {}",
                row.open,
                value(row)
            );
        };
        for (at, row) in rows.iter().enumerate() {
            assert!(
                matches!(row.status, Status::Optimal | Status::Infeasible),
                "seed {seed}: {row:?}"
            );
            if row.variation.is_change {
                // The oracle's own tolerances can't place a limit more closely.
                let before = &rows[at - 1];
                let earlier = rows[..at].iter().rfind(|it| it.variation.is_change).map_or(0.1, value);
                let later = rows[at + 1..]
                    .iter()
                    .find(|it| it.variation.is_change)
                    .map_or(high, value);
                if value(row) - earlier > 2e-4 {
                    assert_best(before, value(row) - 1e-4);
                }
                if later - value(row) > 2e-4 {
                    assert_best(row, value(row) + 1e-4);
                }
            } else if rows.get(at + 1).is_none_or(|next| value(next) - value(row) > 1e-4) {
                assert!(
                    agree(row.figures.map(|it| it.mean), ranking_at(value(row)).0),
                    "seed {seed}: {row:?}"
                );
                assert!(
                    at == 0 || row.open == rows[at - 1].open,
                    "seed {seed}: a change isn't marked at {}",
                    value(row)
                );
            }
        }
        rows.iter().filter(|row| row.variation.is_change).count()
    };
    let changes: usize = feature_seeds(31_000_000, 1).map(check).sum();
    assert!(changes >= 15, "only {changes} changes");
}
