//! Optima that were obtained without scdgen.

use std::fmt::Write;
use std::path::Path;

use crate::oracle::{Oracle, shifted, shipped};
use crate::support::{Desk, ROOT, Record, assert_near, number, records};

/// Panics unless each row is proven, keeps the caps of the true least `w`, and is undominated.
pub fn assert_exact(case: &str, rows: &[Record]) {
    let optima = records(&std::fs::read_to_string(format!("{ROOT}/tests/fixtures/optima/{case}-optima.csv")).unwrap());
    let oracle = Oracle::of(&shipped(case));
    assert!(!rows.is_empty());
    for row in rows {
        let optimum = optima.iter().find(|optimum| optimum["id"] == row["id"]).unwrap();
        assert_eq!([&row["status"], &row["message"]], ["optimal", ""], "{row:?}");
        let point = ["mean", "variance", "risk"].map(|column| number(row, column));
        let caps = shifted(
            ["mean_cap", "variance_cap", "risk_cap"].map(|column| number(optimum, column)),
            point[0],
            [1e-6, 1e-6, 1e-7],
        );
        assert!(
            (0..3).all(|index| point[index] <= caps[index]),
            "{row:?} misses {optimum:?}"
        );
        oracle.assert_pareto_optimal(point, number(row, "budget"), true, &row["id"]);
    }
}

#[test]
fn every_goal_of_the_shipped_cases_is_exact() {
    for (case, goals) in [("wine", 55), ("small", 10), ("medium", 10)] {
        let rows = Desk::new().table(&format!("run cases/{case}"));
        assert_eq!(rows.len(), goals);
        assert_exact(case, &rows);
    }
}

#[test]
fn the_extensive_form_is_exact_too() {
    for case in ["wine", "small"] {
        assert_exact(
            case,
            &Desk::new().table(&format!("run cases/{case} --method extensive")),
        );
    }
}

/// The right value is from a subset sum on whole numbers, over every design costed in exact fractions.
#[test]
fn a_low_limit_on_risk_is_proven_among_many_different_probabilities() {
    let row = &Desk::with_fixtures("answers").table("run many-probabilities-low-risk")[0];
    assert_eq!([&row["status"], &row["open"]], ["optimal", "F2"]);
    assert_near(number(row, "w"), -9.884_736_603_218, 1e-9);
}

fn assert_least_mean(desk: &Desk, case: &str, mean: f64, open: &str) {
    let row = &desk.table(&format!("run {case} --minimize mean"))[0];
    assert_eq!(
        (row["id"].as_str(), row["status"].as_str()),
        ("mean", "optimal"),
        "{case}"
    );
    assert_near(number(row, "mean"), mean, 1e-6);
    assert!(open.is_empty() || row["open"] == open, "{row:?}");
}

#[test]
fn least_means_of_the_shipped_cases() {
    let desk = Desk::new();
    assert_least_mean(&desk, "cases/wine", 1_853_384.549, "F|G");
    assert_least_mean(&desk, "cases/small", 3_286_357.688_6, "M1|W2");
    assert_least_mean(&desk, "cases/medium", 1_835_843.508_1, "M2|M5|M6|M8");
    assert_least_mean(
        &desk,
        "cases/regional",
        39_060_102.737_6,
        "M1|M3|M4|M7|W1|W2|W6|W8|W10|W11",
    );
}

/// An OR-Library file as a case. It prices a customer's whole demand, and capa leaves its capacity open.
fn write_or_library_case(desk: &Desk, text: &str) {
    let mut numbers = text.split_whitespace().map(|word| word.parse().unwrap_or(8000.0));
    let mut next = || -> f64 { numbers.next().unwrap() };
    let sites = next() as usize;
    let customers = next() as usize;
    let [mut facilities, mut demands, mut arcs] =
        ["facility,capacity,fixed_cost\n", "customer,demand\n", "from,to,cost\n"].map(String::from);
    (0..sites).for_each(|site| writeln!(facilities, "F{site},{},{}", next(), next()).unwrap());
    for customer in 0..customers {
        let demand = next();
        writeln!(demands, "C{customer},{demand}").unwrap();
        (0..sites).for_each(|site| writeln!(arcs, "F{site},C{customer},{:e}", next() / demand).unwrap());
    }
    desk.case(
        "converted",
        &[("facilities", &facilities), ("customers", &demands), ("arcs", &arcs)],
    );
}

#[test]
#[ignore = "needs other people's cases in ../shared; scripts/test.sh runs it where they are"]
fn least_means_of_public_cases() {
    let shared = Path::new(ROOT).join("../shared");
    let expected = std::fs::read_to_string(shared.join("expected/least-mean.csv")).unwrap();
    let mut benchmarks = 0;
    let mut cases = 0;
    let desk = Desk::new();
    std::os::unix::fs::symlink(&shared, desk.path("shared")).unwrap();
    for known in records(&expected) {
        let name = known["case"].as_str();
        let mean = number(&known, "mean");
        if name.ends_with(".txt") {
            write_or_library_case(&desk, &desk.read(&format!("shared/{name}")));
            assert_least_mean(&desk, "converted", mean, "");
            benchmarks += 1;
        } else if name.starts_with("cases/") && !desk.path(name).exists() {
            assert_least_mean(&desk, &format!("shared/{name}"), mean, &known["open"]);
            assert_least_mean(
                &desk,
                &format!("shared/{name} --method extensive"),
                mean,
                &known["open"],
            );
            cases += 1;
        }
    }
    assert!(benchmarks > 0 && cases > 0);
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let desk = Desk::new();
    let [one, many] = [1, 5].map(|jobs| {
        let mut rows = desk.table(&format!("run cases/small --jobs {jobs} --out with-{jobs}"));
        rows.iter_mut().for_each(|row| drop(row.remove("seconds")));
        (rows, desk.read(&format!("with-{jobs}/plans/3/flows.csv")))
    });
    assert_eq!(one, many);
}

#[test]
fn an_early_stop_gives_a_plan_and_an_honest_gap() {
    let row = &Desk::new().table("run cases/regional --minimize mean --time-limit 0.001")[0];
    assert_eq!(row["status"], "feasible");
    let bound = number(row, "mean") * (1.0 - number(row, "gap"));
    assert!(
        0.0 < bound && bound <= 39_060_103.0 && number(row, "mean") > 39_060_103.0,
        "{row:?}"
    );
}

#[test]
fn an_infeasible_case_is_explained_in_its_own_names() {
    let desk = Desk::new();
    desk.case(
        "tight",
        &[
            ("facilities", "facility,fixed_cost,capacity\nLyon,10,30\nMetz,10,500\n"),
            (
                "customers",
                "customer,scenario,demand\nNice,calm,20\nNice,peak,47\nLille,,5\n",
            ),
            ("scenarios", "scenario,probability\ncalm,0.5\npeak,0.5\n"),
            (
                "arcs",
                "from,to,cost,capacity\nLyon,Nice,1,\nMetz,Nice,1,10\nMetz,Lille,1,\n",
            ),
        ],
    );
    let ran = desk
        .scdgen("run tight --format csv")
        .exits(1)
        .says("short by 7 in scenario peak")
        .says("Nice lacks 7 out of 47");
    assert_eq!(
        ran.says("the capacity of Lyon (30)")
            .says("the lane from Metz to Nice (10)")
            .rows()[0]["status"],
        "infeasible"
    );
}

#[test]
fn a_hard_limit_that_nothing_meets_fails_its_row_alone() {
    let desk = Desk::new();
    desk.shell("cp -rL cases/wine mine").exits(0);
    desk.write(
        "mine/goals.csv",
        "id,mean_goal,mean_weight\ntoo low,1800000,0\neasy,1900000,2\n",
    );
    let rows = desk.scdgen("run mine --format csv").exits(1).says("hard limits").rows();
    assert_eq!([&rows[0]["status"], &rows[1]["status"]], ["infeasible", "optimal"]);
    assert_near(number(&rows[1], "w"), (1_853_384.549 - 1_900_000.0) / 2.0, 1e-9);
}

#[test]
fn prohibitive_costs_mislead_neither_method() {
    let desk = Desk::new();
    // No good plan for goals 2 and 9 leaves any demand unmet, so raising its price changes nothing.
    desk.shell("cp -rL cases/wine mine && sed -i -E 's/,1[0-9]000$/,1e12/' mine/customers.csv")
        .exits(0);
    for method in ["decomposition", "extensive"] {
        let rows = desk.table(&format!("run mine --goal 2 --goal 9 --method {method}"));
        for (row, mean) in rows.iter().zip([2_086_941.0, 2_184_467.3]) {
            assert_eq!(row["status"], "optimal");
            assert_near(number(row, "mean"), mean, 1e-7);
        }
    }
}

#[test]
fn a_very_unlikely_scenario_hides_no_design_from_tie_breaking() {
    let desk = Desk::new();
    desk.case(
        "remote",
        &[
            (
                "facilities",
                "facility,fixed_cost,capacity\nSteady,5500,10\nCheap,5000,10\n",
            ),
            ("customers", "customer,demand,shortage_cost\nCity,1,9000\n"),
            (
                "scenarios",
                "scenario,probability\nusual,0.9999999999999\nrare,1e-13\nrarest,1e-16\n",
            ),
            (
                "arcs",
                "from,to,scenario,cost\nSteady,City,,0\nSteady,City,rare,700\nCheap,City,,0\nCheap,City,rarest,1300\n",
            ),
        ],
    );
    // For a variance of 0, every scenario costs as much as the most expensive: 5,500 + 700, or 5,000 + 1,300.
    for method in ["decomposition", "extensive"] {
        let row = &desk.table(&format!("run remote --minimize variance --method {method}"))[0];
        assert_eq!(
            [&row["status"], &row["open"], &row["mean"], &row["variance"]],
            ["optimal", "Steady", "6200", "0"]
        );
    }
}

#[test]
fn sizes_that_each_have_a_minimum_are_never_added_up() {
    let desk = Desk::new();
    let sizes = "facility,size,fixed_cost,capacity,min_throughput,holding_cost\nA,s,1,200,100,5\nA,m,2,300,100,5\nA,l,3,400,100,5\n";
    desk.case(
        "case",
        &[
            ("suppliers", "supplier,supply\nS1,1000\nS2,1000\nS3,1000\n"),
            ("facilities", &format!("{sizes}D,,1,500,,5\nE,,1,500,,5\n")),
            ("customers", "customer,demand\nC,10\n"),
            ("arcs", "from,to,cost\nsuppliers,A,1\nA,D|E,1\nD|E,C,1\n"),
        ],
    );
    // A must take in 100. Ten go on over two lanes, and 90 are held at 5.
    for method in ["decomposition", "extensive"] {
        let row = &desk.table(&format!("run case --method {method}"))[0];
        assert_eq!([&row["status"], &row["mean"]], ["optimal", "572"]);
    }
}
