//! Decisions that wait, against brute force.

use rayon::prelude::*;
use scdgen::{Case, ChosenDesign, Foresight, Method, Objective, Options, Row, Status};

use super::oracle::draw::{Feature, sketch_of, sketch_with_stock};
use super::oracle::horizon::Horizon;
use super::oracle::sketch::Sketch;
use super::routes::{through_ampl, through_scip};
use crate::brute_force::{seeds, try_load};
use crate::support::{Desk, assert_near, installed, number};

const ALPHA: f64 = 0.7;
const OBJECTIVES: [Objective; 2] = [Objective::Mean, Objective::Cvar];

fn solved(case: &Case, options: Options) -> Row {
    scdgen::solve(case, &options.alpha(ALPHA)).unwrap().rows()[0].clone()
}

fn value_of(row: &Row, objective: Objective) -> Option<f64> {
    let figures = row.figures?;
    Some(if objective == Objective::Mean {
        figures.mean
    } else {
        figures.cvar
    })
}

/// Checks each notice that lets anything wait. Returns the rows, and whether waiting pays.
pub fn check_notices(seed: u64, sketch: &Sketch, methods: &[Method]) -> (Vec<Row>, bool) {
    let case = try_load(&sketch.tables()).unwrap();
    let notices = Vec::from_iter(0..sketch.periods().len());
    let fixed = solved(
        &case,
        Options::default().foresight(Foresight::None).minimize(Objective::Mean),
    );
    let mut rows = Vec::new();
    let mut pays = false;
    for (&notice, leasts) in notices
        .iter()
        .zip(Horizon::new(sketch).least_with_notices(&notices, ALPHA))
    {
        for (objective, least) in OBJECTIVES.into_iter().zip(leasts) {
            let Ok(least) = least else { continue };
            for &method in methods {
                let row = solved(
                    &case,
                    Options::default().notice(notice).method(method).minimize(objective),
                );
                let found = value_of(&row, objective);
                let context = format!(
                    "seed {seed}, notice {notice}, {method:?}, {objective:?}: {found:?}, not {least:?}: {:?}",
                    row.message
                );
                let status = if least.is_some() {
                    Status::Optimal
                } else {
                    Status::Infeasible
                };
                assert_eq!(row.status, status, "{context}");
                if let Some((found, least)) = found.zip(least) {
                    assert!((found - least).abs() <= 2e-6 * least.abs().max(100.0), "{context}");
                    pays |= objective == Objective::Mean
                        && value_of(&fixed, objective).is_none_or(|mean| mean > least + 0.1);
                }
                rows.push(row);
            }
        }
    }
    (rows, pays)
}

#[test]
fn the_least_mean_and_cvar_agree_with_brute_force_for_each_notice() {
    let methods = [Method::Auto, Method::Decomposition, Method::Extensive];
    let count_paying = |first: u64, count: u64, sketch: fn(u64) -> Sketch| {
        let pays = |&seed: &u64| check_notices(seed, &sketch(seed), &methods).1;
        seeds(first, count).into_par_iter().filter(pays).count()
    };
    let of_each_feature = count_paying(60_000_000, Feature::all().len() as u64, sketch_of);
    let with_stock = count_paying(61_000_000, 15, sketch_with_stock);
    assert!(
        of_each_feature >= 8 && with_stock >= 4,
        "waiting pays in only {of_each_feature} and {with_stock} cases"
    );
}

#[test]
fn a_longer_notice_never_costs_less_and_the_longest_fixes_the_road_map() {
    seeds(62_000_000, 20).into_par_iter().for_each(|seed| {
        let sketch = sketch_with_stock(seed);
        let case = try_load(&sketch.tables()).unwrap();
        for objective in OBJECTIVES {
            let cost = |options: Options| value_of(&solved(&case, options.minimize(objective)), objective);
            let notices = 0..=sketch.periods().len();
            let costs = Vec::from_iter(notices.map(|notice| cost(Options::default().notice(notice))));
            for pair in costs.windows(2) {
                let [sooner, later] = [pair[0], pair[1]].map(|cost| cost.unwrap_or(f64::INFINITY));
                assert!(
                    later == sooner || sooner <= later + 2e-6 * later.abs(),
                    "seed {seed}: {costs:?}"
                );
            }
            let fixed = cost(Options::default().foresight(Foresight::None));
            assert_eq!(*costs.last().unwrap(), fixed, "seed {seed}");
        }
    });
}

#[test]
fn a_policy_costs_the_same_when_it_is_evaluated() {
    seeds(63_000_000, Feature::all().len() as u64)
        .into_par_iter()
        .for_each(|seed| {
            let case = try_load(&sketch_of(seed).tables()).unwrap();
            let options = Options::default().notice(seed as usize % 2);
            let row = solved(&case, options.clone().minimize(Objective::Mean));
            let Some(figures) = row.figures else { return };
            let evaluated = scdgen::evaluate(&case, &ChosenDesign::of_row(&row), &options).unwrap();
            assert_near(evaluated.rows()[0].figures.unwrap().mean, figures.mean, 2e-6);
        });
}

#[test]
fn every_solver_and_format_takes_a_policy() {
    if !installed(&["highs", "scip", "cbc", "glpsol"]) {
        return;
    }
    let paying = |sketch: Sketch| {
        let notices = [sketch.periods().len() - 1, sketch.periods().len()];
        let leasts = Horizon::new(&sketch).least_with_notices(&notices, 0.9);
        let [[Ok(Some(mean)), Ok(Some(cvar))], [Ok(Some(fixed)), _]] = leasts[..] else {
            return None;
        };
        (mean < fixed - 1.0).then(|| (sketch.tables(), notices[0], [mean, cvar]))
    };
    let tied = (64_000_000..)
        .filter_map(|seed| paying(sketch_with_stock(seed)))
        .take(2);
    let others = (65_000_000..).filter_map(|seed| paying(sketch_of(seed))).take(2);
    for (tables, notice, leasts) in tied.chain(others) {
        let desk = Desk::new();
        desk.tables("case", &tables);
        for (objective, least) in ["mean", "cvar"].into_iter().zip(leasts) {
            let options = format!("case --notice {notice} --minimize {objective}");
            for solver in ["highs", "scip", "cbc", "glpk"] {
                let row = &desk.table(&format!("run {options} --solver {solver}"))[0];
                assert_eq!([&row["status"], &row["message"]], ["optimal", ""], "{solver}");
                assert_near(number(row, objective), least, 2e-6);
            }
            for format in ["mps", "lp", "nl", "osil"] {
                assert_near(through_scip(&desk, &options, objective, format), least, 2e-6);
            }
            assert_near(through_ampl(&desk, &options, objective), least, 2e-6);
        }
        let options = format!("case --notice {notice} --minimize mean");
        assert_near(through_scip(&desk, &options, "mean", "smps"), leasts[0], 2e-6);
    }
}
