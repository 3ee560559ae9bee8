//! Lanes and shortages that are forbidden by a price of 999999 or 1e9. The right values for the cases
//! in tests/fixtures/answers come from costing every design in exact fractions.

use scdgen::{Method, Objective, Options, Recourse, Status};

use crate::brute_force::{load, seeds, try_load};
use crate::company_case::{Kind, company_case};
use crate::oracle::{Oracle, Tables};
use crate::random_case::{Dice, random_case};
use crate::support::{Desk, Record, assert_near, column, installed, number};

#[track_caller]
fn proven(desk: &Desk, command: &str, mean: f64) -> Record {
    let [row] = <[Record; 1]>::try_from(desk.table(command)).unwrap();
    assert_eq!(row["status"], "optimal", "{command}: {row:?}");
    assert_near(number(&row, "mean"), mean, 1e-6_f64.min(0.006 / mean));
    row
}

const LEAST_MEANS: [(&str, f64, &str); 5] = [
    ("big-number-wrong-optimal", 519_100.0, "F4|F5"),
    ("big-number-wrong-optimal-two-products", 135_440.0, "F3|F4"),
    ("big-number-lane-fails", 762_000.0, "F0|F1|F6"),
    ("least-mean-fails-afresh", 423_290.23, "F2|F3"),
    ("dominated-by-noise", 791_653.442_3, "F1|F3|F4"),
];

#[test]
fn forbidding_prices_leave_the_least_mean_alone() {
    let desk = Desk::with_fixtures("answers");
    let mut ways = vec!["", "--method extensive"];
    if installed(&["highs", "scip", "cbc", "glpsol"]) {
        ways.extend([
            "--solver highs",
            "--solver scip",
            "--solver cbc",
            "--solver glpk --method decomposition",
        ]);
    }
    for ((case, mean, open), way) in LEAST_MEANS
        .iter()
        .flat_map(|known| ways.iter().map(move |way| (known, way)))
    {
        assert_eq!(proven(&desk, &format!("run {case} {way}"), *mean)["open"], *open);
    }
    assert_eq!(
        desk.table("evaluate big-number-wrong-optimal --open F4,F5")[0]["mean"],
        "519100"
    );
}

#[test]
fn a_built_model_is_scaled_by_the_real_costs() {
    if installed(&["glpsol"]) {
        let desk = Desk::with_fixtures("answers");
        desk.scdgen("build big-number-wrong-optimal --out models")
            .exits(0)
            .says("span too wide a range");
        let manifest: serde_json::Value = serde_json::from_str(&desk.read("models/manifest.json")).unwrap();
        assert_eq!(manifest["models"][0]["scale"]["money"], 1.0);
        desk.shell("glpsol --freemps models/mean.mps -w models/mean.sol")
            .exits(0);
        proven(&desk, "collect models --prove", 519_100.0);
    }
}

#[test]
fn rounding_at_a_high_shortage_cost_dominates_nothing() {
    let desk = Desk::with_fixtures("answers");
    proven(
        &desk,
        "run dominated-by-noise --minimize variance --recourse optimal",
        791_653.44,
    );
    proven(&desk, "frontier dominated-by-noise --recourse optimal", 791_653.44);
}

#[test]
fn a_variance_of_0_is_proven() {
    let desk = Desk::with_fixtures("answers");
    let row = &desk.table("run variance-unproven --minimize variance --recourse optimal")[0];
    assert_eq!(
        ["status", "open", "variance"].map(|key| row[key].as_str()),
        ["optimal", "F5", "0"]
    );
    assert_eq!(
        proven(&desk, "run waste-lp-unbounded --minimize variance", 2_326_415.0)["variance"],
        "0"
    );
    let front = desk.table("frontier waste-lp-unbounded");
    assert!(front.iter().all(|row| row["status"] == "optimal") && column(&front, "variance").contains(&"0".to_owned()));
}

#[test]
fn evpi_is_0_where_foresight_changes_nothing() {
    let analysis = Desk::with_fixtures("answers").json("analyze negative-evpi");
    assert_eq!(
        (analysis["evpi"].as_f64(), analysis["status"].as_str()),
        (Some(0.0), Some("optimal"))
    );
}

#[test]
fn a_model_that_the_solver_calls_infeasible_is_still_answered() {
    proven(
        &Desk::with_fixtures("answers"),
        "run extensive-false-infeasible --method extensive",
        8_038.93,
    );
}

/// Counts of LPs stand in for time, which a test can't rely on.
#[test]
fn neither_an_expensive_first_design_nor_a_limit_on_variance_stalls_the_search() {
    let desk = Desk::with_fixtures("answers");
    proven(&desk, "run slow-after-dear-first-design --out first", 1_668_100.0);
    let row = &desk.table("run slow-variance-limit-with-risk --goal g1 --out second")[0];
    assert_eq!(row["status"], "optimal");
    assert_near(number(row, "risk"), 0.9995, 1e-9);
    assert!(
        desk.lp_counts("first")["solves"].as_u64() < Some(1_000),
        "{}",
        desk.lp_counts("first")
    );
    assert!(
        desk.lp_counts("second")["solves"].as_u64() < Some(5_000),
        "{}",
        desk.lp_counts("second")
    );
}

#[test]
fn a_plan_that_pays_a_forbidding_price_is_warned_of_by_name() {
    let desk = Desk::new();
    desk.case(
        "cornered",
        &[
            ("facilities", "facility,fixed_cost,capacity\nLyon,100,30\n"),
            (
                "customers",
                "customer,demand,shortage_cost\nNice,25,\nMetz,2,\nLille,10,1e9\n",
            ),
            (
                "arcs",
                "from,to,cost\nLyon,Nice,1.5\nLyon,Metz,999999\nLyon,Lille,2.5\n",
            ),
        ],
    );
    let named = [
        "the lane from Lyon to Metz at 999999 a unit (quantity 2)",
        "a shortage at Lille at 1000000000 a unit (quantity 7)",
    ];
    for command in [
        "run cornered --out kept",
        "report kept",
        "evaluate cornered --open Lyon",
        "frontier cornered",
    ] {
        let ran = desk.scdgen(&format!("{command} --format json")).exits(0);
        assert!(
            named
                .iter()
                .all(|name| ran.out.contains(name) && ran.err.contains(name)),
            "{}{}",
            ran.out,
            ran.err
        );
    }
    for quiet in ["run cases/wine", "run cases/small"] {
        assert_eq!(desk.scdgen(&format!("{quiet} --format json")).exits(0).err, "");
    }
    assert_eq!(
        Desk::with_fixtures("answers")
            .scdgen("run waste-lp-unbounded --minimize variance --format json")
            .exits(0)
            .err,
        ""
    );
}

#[test]
fn a_capacity_that_is_met_exactly_as_typed_leaves_no_shortage() {
    // In doubles, 0.1 + 0.2 is more than 0.3, and 1.1 × 3e8 is more than 3.3e8.
    for (capacity, usage, demands, cost) in [
        ("0.3", "1", ["0.1", "0.2"], 100.5),
        ("330000001.1", "1.1", ["3e8", "1"], 300_000_102.0),
    ] {
        for shortage in ["", "1e9", "1e15"] {
            let desk = Desk::new();
            let customers = format!(
                "customer,demand,shortage_cost\nA,{},{shortage}\nB,{},{shortage}\n",
                demands[0], demands[1]
            );
            let facilities = format!("facility,fixed_cost,capacity,usage\nF,100,{capacity},{usage}\n");
            desk.case(
                "exact",
                &[
                    ("facilities", &facilities),
                    ("customers", &customers),
                    ("arcs", "from,to,cost\nF,A,1\nF,B,2\n"),
                ],
            );
            assert_near(number(&proven(&desk, "run exact", cost), "mean"), cost, 1e-12);
        }
    }
}

#[test]
fn a_small_customer_beside_a_vast_one_is_served_or_missed() {
    let desk = Desk::new();
    let mut tables = [
        ("facilities", "facility,fixed_cost,capacity\nF,100,inf\nG,5e6,inf\n"),
        ("customers", "customer,demand\nVast,1e12\nSmall,1e-4\n"),
        ("arcs", "from,to,cost\nF,Vast,0.001\nG,Small,1\n"),
    ];
    desk.case("served", &tables);
    for method in ["decomposition", "extensive"] {
        assert_eq!(
            proven(&desk, &format!("run served --method {method}"), 1_005_000_100.0)["open"],
            "F|G"
        );
    }
    tables[2].1 = "from,to,cost,capacity\nF,Vast,0.001,\nG,Small,1,0.00009\n";
    desk.case("missed", &tables);
    desk.scdgen("run missed")
        .exits(1)
        .says("Small lacks 0.00001 out of 0.0001");
}

/// The same case with each missing lane of its freight matrix filled in at a price.
fn with_every_lane(tables: &Tables, price: f64) -> Tables {
    let sites = |table: &str| -> std::collections::BTreeSet<&str> {
        tables
            .get(table)
            .into_iter()
            .flat_map(|text| text.lines().skip(1))
            .filter_map(|line| line.split(',').next())
            .collect()
    };
    let mut arcs = tables["arcs"].clone();
    for (starts, ends) in [
        (sites("suppliers"), sites("facilities")),
        (sites("facilities"), sites("customers")),
    ] {
        for lane in starts
            .iter()
            .flat_map(|from| ends.iter().map(move |to| format!("\n{from},{to},")))
        {
            if !arcs.contains(&lane) {
                arcs += &format!("{},{price},\n", &lane[1..]);
            }
        }
    }
    tables.clone().into_iter().chain([("arcs".to_owned(), arcs)]).collect()
}

#[test]
fn a_big_number_on_a_lane_gives_what_leaving_it_out_gives() {
    let mut compared = 0;
    for seed in seeds(4_000_000, 90) {
        let mut dice = Dice::new(seed);
        let facilities = if seed % 3 == 0 {
            dice.between(11, 22)
        } else {
            dice.between(3, 8)
        };
        let mut sparse = random_case(&mut dice, facilities);
        let kept = sparse["arcs"]
            .lines()
            .enumerate()
            .filter(|(index, _)| *index < 2 || dice.chance(0.55));
        sparse.insert("arcs".to_owned(), kept.map(|(_, line)| format!("{line}\n")).collect());
        let Ok(plain) = try_load(&sparse) else { continue };
        // A steadier plan might use a forbidden lane to spend more, so the variance is no fair test.
        let objective = [Objective::Mean, Objective::Cvar][seed as usize % 2];
        let method = if seed % 7 == 0 {
            Method::Extensive
        } else {
            Method::Decomposition
        };
        let options = Options::default().minimize(objective).method(method).gap(1e-8);
        let without = scdgen::solve(&plain, &options).unwrap().rows()[0].clone();
        let Some(wanted) = without.figures else { continue };
        for price in [99_999.0, 999_999.0, 1e9, 1e12, 1e15] {
            let table = scdgen::solve(&load(&with_every_lane(&sparse, price)).unwrap(), &options).unwrap();
            let with = &table.rows()[0];
            let context = format!("seed {seed}, price {price}");
            assert_eq!(
                (with.status, without.status),
                (Status::Optimal, Status::Optimal),
                "{context}"
            );
            let found = with.figures.unwrap();
            for (found, wanted) in [(found.mean, wanted.mean), (found.cvar, wanted.cvar)] {
                assert!(
                    (found - wanted).abs() <= 1e-8 * wanted,
                    "{found} is not {wanted}: {context}"
                );
            }
        }
        compared += 1;
    }
    assert!(compared >= 45, "only {compared} cases had a plan");
}

fn companies(first: u64, count: u64) -> impl Iterator<Item = (u64, Tables)> {
    let kinds = [Kind::Wide, Kind::Harsh, Kind::Matrix];
    seeds(first, count).map(move |seed| (seed, company_case(&mut Dice::new(seed), kinds[seed as usize % 3], 4)))
}

#[test]
fn a_limit_copied_from_a_table_is_met() {
    for (seed, mut tables) in companies(5_000_000, 150) {
        let options = Options::default().recourse(Recourse::Optimal);
        let cheapest = scdgen::solve(&load(&tables).unwrap(), &options).unwrap();
        let Some(figures) = cheapest.rows()[0].figures else {
            continue;
        };
        let limits = format!(
            "id,mean_goal,mean_weight,variance_goal,variance_weight\ncopy,{},0,{},0\n",
            figures.mean, figures.variance
        );
        tables.insert("goals".to_owned(), limits);
        let again = scdgen::solve(&load(&tables).unwrap(), &options).unwrap();
        assert_eq!(again.rows()[0].status, Status::Optimal, "seed {seed}");
        assert_near(again.rows()[0].figures.unwrap().mean, figures.mean, 1e-6);
    }
}

#[test]
fn evpi_and_vss_are_never_negative_at_any_gap() {
    for (seed, tables) in companies(6_000_000, 45) {
        let desk = Desk::new();
        let oracle = Oracle::exact(&tables);
        tables
            .iter()
            .for_each(|(name, text)| desk.write(&format!("case/{name}.csv"), text));
        let mean_of = |costs: &[f64]| oracle.point(costs, 0.0)[0];
        let Some(least) = oracle
            .designs
            .iter()
            .map(|design| mean_of(&design.least))
            .reduce(f64::min)
        else {
            continue;
        };
        for gap in [1e-6, 0.3] {
            let analysis = desk.json(&format!("analyze case --gap {gap}"));
            let evpi = analysis["evpi"].as_f64().unwrap();
            let vss = analysis["vss"].as_f64().unwrap_or(0.0);
            assert!(evpi >= 0.0 && vss >= 0.0, "seed {seed}: {analysis}");
            assert!(
                (evpi - (least - mean_of(&oracle.foreseen))).abs() <= 2.0 * gap * least,
                "seed {seed}: {analysis}"
            );
        }
    }
}

#[test]
fn the_network_simplex_passes_its_check_on_its_own() {
    let desk = Desk::with_fixtures("answers");
    for case in [
        "cases/wine",
        "big-number-wrong-optimal",
        "big-number-lane-fails",
        "slow-after-dear-first-design",
    ] {
        let folder = case.replace('/', "-") + "-run";
        desk.table(&format!("run {case} --minimize mean --out {folder}"));
        let counts = desk.lp_counts(&folder);
        assert!(
            counts["network_solves"].as_u64() > Some(0) && counts["network_failures"] == 0,
            "{case}: {counts}"
        );
    }
    desk.table("run cases/medium --minimize mean --out several-products");
    assert_eq!(desk.lp_counts("several-products")["refinements"], 0);
}

/// Each right value is that of the case without its forbidding prices.
#[test]
fn forbidding_prices_leave_the_least_cvar_alone_without_foresight() {
    let desk = Desk::with_fixtures("answers");
    let cvar = |arguments: &str| {
        let row = &desk.table(&format!("run {arguments} --foresight none --minimize cvar"))[0];
        assert_eq!(row["status"], "optimal", "{arguments}: {row:?}");
        number(row, "cvar")
    };
    let mut ways = vec!["", "--method extensive"];
    if installed(&["highs", "scip", "cbc", "glpsol"]) {
        ways.extend(["--solver highs", "--solver scip", "--solver cbc", "--solver glpk"]);
    }
    for way in ways {
        assert_near(cvar(&format!("tree-cvar-big-price-fails/case {way}")), 545.2, 1e-6);
    }
    assert_near(cvar("tree-cvar-big-price-hangs/case"), 1238.15, 1e-5);
}

#[test]
fn a_forbidding_price_that_must_be_paid_is_paid_in_full_without_foresight() {
    let desk = Desk::new();
    let tables = [
        ("periods", "period\na\nb\n"),
        ("scenarios", "scenario,probability\nlow,0.5\nhigh,0.5\n"),
        ("facilities", "facility,fixed_cost,capacity,holding_cost\nA,10,10,1\n"),
        (
            "customers",
            "customer,period,scenario,demand,shortage_cost\nX,,,5,1e9\nX,b,high,16,\n",
        ),
        ("arcs", "from,to,cost\nA,X,2\n"),
    ];
    desk.case("case", &tables);
    // It stores 5, delivers 20 where demand is high, and is still 1 short.
    let row = &desk.table("run case --foresight none --minimize cvar")[0];
    assert_near(number(row, "cvar"), 1e9 + 20.0 + 5.0 + 40.0, 1e-6);
}
