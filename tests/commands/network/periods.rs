//! Periods: what they must come to, and how a road map is told.

use super::oracle::draw::{Feature, TIMED, featuring};
use super::oracle::horizon::Horizon;
use super::oracle::sketch::Season;
use crate::brute_force::seeds;
use crate::random_case::Dice;
use crate::support::{Desk, assert_near, column, number, records, without_times};

/// Old can serve the first two years. New opens in the third, when Old closes, and 5 are stocked for the fourth.
fn growing() -> Desk {
    let desk = Desk::new();
    let facilities = "facility,fixed_cost,opening_cost,capacity,existing,closing_cost,holding_cost\n\
                      Old,10,,10,yes,2,\nNew,20,100,30,,,1\n";
    let tables = [
        (
            "periods",
            "period,discount_factor\n2027,1\n2028,0.5\n2029,0.25\n2030,0.125\n",
        ),
        ("facilities", facilities),
        ("customers", "customer,2027,2028,2029,2030\nC,5,10,20,35\n"),
        ("arcs", "from,to,cost\nfacilities,C,1\n"),
    ];
    desk.case("case", &tables);
    desk
}

const GROWING_MEAN: f64 = 15.0 + 20.0 / 2.0 + 147.0 / 4.0 + 55.0 / 8.0;

#[test]
fn a_road_map_says_what_opens_and_closes_when() {
    let desk = growing();
    let row = &desk.table("run case --out kept")[0];
    assert_eq!((&*row["open"], number(row, "mean")), ("Old|New", GROWING_MEAN));
    assert_eq!(
        desk.read("kept/plans/mean/road_map.csv"),
        "period,opens,closes,cost,discounted_cost,stock,fill_rate,emissions\n2027,,,15,15,0,1,0\n2028,,,20,10,0,1,0\n\
         2029,New,Old,147,36.75,5,1,0\n2030,,,55,6.875,0,1,0\n"
    );
    let sheet = |name: &str| records(&desk.read(&format!("kept/plans/mean/{name}.csv")));
    assert_eq!(column(&sheet("flows"), "period"), ["2027", "2028", "2029", "2030"]);
    assert_eq!(
        [&sheet("stock")[0]["period"], &sheet("stock")[0]["quantity"]],
        ["2029", "5"]
    );
    let kinds = ["investment", "closing", "holding", "freight"].map(|kind| number(&sheet("period_costs")[2], kind));
    assert_eq!(kinds, [120.0, 2.0, 5.0, 20.0]);
    let json = desk.json("report kept");
    assert_eq!(json["rows"][0]["road_map"][2]["opens"][0], "New");
    let schema = serde_json::from_str(include_str!("../../../docs/table.schema.json")).unwrap();
    jsonschema::validate(&schema, &json).unwrap();
    for command in ["report kept", "frontier case", "evaluate case --open Old,New"] {
        for format in ["table", "markdown", "latex", "html"] {
            desk.scdgen(&format!("{command} --format {format}"))
                .exits(0)
                .says("Road map")
                .says("2029")
                .says("36.75");
        }
    }
}

#[test]
fn a_design_file_sets_the_timing() {
    let desk = growing();
    let evaluate = |lines: &str| {
        desk.write("design.csv", &format!("decision,site,period\n{lines}\n"));
        desk.scdgen("evaluate case --design design.csv --format csv")
    };
    let mean = |lines: &str| number(&evaluate(lines).exits(0).rows()[0], "mean");
    assert_eq!(mean("open,New,2029\nclose,Old,2029"), GROWING_MEAN);
    assert_eq!(mean("open,New,2029\nopen,Old,2028"), GROWING_MEAN);
    assert_eq!(mean("open,New,"), 127.0 + 30.0 / 2.0 + 45.0 / 4.0 + 55.0 / 8.0);
    evaluate("open,New,2030\nopen,Old,").exits(1).says("in 2029");
    evaluate("open,New,2031").exits(2).says("design.csv:2:").says("2031");
    evaluate("open,Old,2030\nclose,Old,2028").exits(2).says("Old");
}

#[test]
fn a_price_that_forbids_opening_in_one_period_costs_no_precision() {
    let desk = growing();
    for period in [2027, 2028, 2030] {
        let facilities = format!(
            "facility,period,fixed_cost,opening_cost,capacity,existing,closing_cost,holding_cost\n\
             Old,,10,,10,yes,2,\nNew,,20,100.1,30,,,1\nNew,{period},,1e12,,,,\n"
        );
        desk.write("case/facilities.csv", &facilities);
        for method in ["decomposition", "extensive"] {
            let row = &desk.table(&format!("run case --method {method}"))[0];
            assert_eq!(row["status"], "optimal", "{period} {method}");
            assert_near(number(row, "mean"), GROWING_MEAN + 0.1 / 4.0, 1e-12);
        }
    }
}

#[test]
fn one_period_is_the_same_as_none() {
    let desk = Desk::new();
    for example in ["wine", "small", "distribution", "manufacturer", "carbon"] {
        desk.scdgen(&format!("init {example} --example {example}")).exits(0);
        let without = without_times(desk.table(&format!("run {example}")));
        desk.write(&format!("{example}/periods.csv"), "period\n2027\n");
        assert_eq!(
            without_times(desk.table(&format!("run {example}"))),
            without,
            "{example}"
        );
    }
}

#[test]
fn where_nothing_varies_or_carries_over_the_mean_is_the_discounted_sum() {
    let carries_over = [Feature::Existing, Feature::Failures, Feature::EmissionsLimit];
    let features = Feature::all()
        .iter()
        .filter(|it| !TIMED.contains(it) && !carries_over.contains(it));
    let mut compared = 0;
    for (seed, &feature) in seeds(42_000_000, 28).zip(features.cycle()) {
        let mut sketch = featuring(feature, &mut Dice::new(seed));
        let desk = Desk::new();
        sketch.emissions_limit = None;
        sketch
            .vendors
            .iter_mut()
            .for_each(|vendor| vendor.spot.reliability = 1.0);
        for works in &mut sketch.works {
            works.spot.reliability = 1.0;
            works.closing_cost = None;
            works.builds.iter_mut().for_each(|build| build.opening_cost = 0.0);
        }
        let Some(least) = Horizon::new(&sketch).oracle().least_mean() else {
            continue;
        };
        sketch.seasons = [1.0, 0.9, 0.8, 0.7, 0.6]
            .map(|discount| Season {
                discount,
                ..Season::PLAIN
            })
            .into();
        desk.tables("case", &sketch.tables());
        for foresight in ["full", "none"] {
            assert_near(
                number(&desk.table(&format!("run case --foresight {foresight}"))[0], "mean"),
                4.0 * least,
                2e-6,
            );
        }
        compared += 1;
    }
    assert!(compared >= 14, "{compared}");
}

#[test]
fn periods_that_nothing_ties_are_solved_apart_and_like_ones_once() {
    let lps = |demands: &dyn Fn(usize) -> usize| {
        let desk = Desk::new();
        let lines = |line: &dyn Fn(usize) -> String| String::from_iter((1..=40).map(line));
        let periods = format!(
            "period,discount_factor\n{}",
            lines(&|at| format!("{at},{}\n", 1.0 / at as f64))
        );
        let customers = format!(
            "customer,period,demand\n{}",
            lines(&|at| format!("C,{at},{}\n", demands(at)))
        );
        let facilities = ("facilities", "facility,fixed_cost,capacity,status\nA,1,99,open\n");
        desk.case(
            "case",
            &[
                ("periods", &periods),
                ("customers", &customers),
                facilities,
                ("arcs", "from,to,cost\nA,C,1"),
            ],
        );
        desk.scdgen("run case --out kept").exits(0);
        desk.lp_counts("kept")["solves"].as_u64().unwrap()
    };
    let alike = lps(&|_| 7);
    assert_eq!([lps(&|at| at % 4 + 1), lps(&|at| at)], [4 * alike, 40 * alike]);
}

/// With `n` sites open that each last a period with 0.8, all are down in period `t` with (1 − 0.8ᵗ)ⁿ.
#[test]
fn lifetimes_are_listed_while_few_and_else_drawn() {
    let desk = Desk::new();
    let case = |name: &str, count: usize| {
        let sites = String::from_iter((0..count).map(|at| format!("F{at},1,inf,0.8,0,3\n")));
        let facilities = format!("facility,fixed_cost,capacity,reliability,holding_cost,min_stock\n{sites}");
        let customers = ("customers", "customer,demand,shortage_cost\nC,10,100\n");
        let arcs = ("arcs", "from,to,cost\nfacilities,C,0\n");
        desk.case(
            name,
            &[
                ("periods", "period\n1\n2\n3\n"),
                ("facilities", &facilities),
                customers,
                arcs,
            ],
        );
    };
    desk.write("two.csv", "decision,site\nopen,F0\nopen,F1\n");
    desk.write("one.csv", "decision,site\nopen,F1\n");
    let exact = |open: i32| {
        f64::from(3 * open)
            + (1..=3)
                .map(|t| 1000.0 * (1.0 - 0.8_f64.powi(t)).powi(open))
                .sum::<f64>()
    };
    case("few", 3);
    assert_eq!(desk.json("check few")["scenarios"], 64);
    assert_near(
        number(&desk.table("evaluate few --design two.csv")[0], "mean"),
        exact(2),
        1e-9,
    );
    case("many", 12);
    desk.scdgen("run many")
        .exits(2)
        .says("12 unreliable facilities")
        .says("scdgen sample");
    desk.scdgen("sample many --scenarios 250 --seed 3 --out drawn")
        .exits(0)
        .says("failures are drawn");
    // Each lifetime has exactly its share, and stock doesn't outlive its site.
    assert_near(
        number(&desk.table("evaluate drawn --design one.csv")[0], "mean"),
        exact(1),
        1e-9,
    );
}

#[test]
fn infeasibility_names_the_period() {
    let desk = growing();
    desk.write("case/customers.csv", "customer,2027,2028,2029,2030\nC,5,90,20,35\n");
    desk.scdgen("run case").exits(1).says("infeasible").says("in 2028");
}

/// Were B held too, the 10 that can be bought only in the first period would spare the shortage in the second.
#[test]
fn written_tables_hold_only_the_products_that_the_case_holds() {
    for column in ["holding_cost", "max_stock", "min_stock", "initial_stock"] {
        let desk = Desk::new();
        let tables = [
            ("periods", "period\n1\n2\n"),
            ("suppliers", "supplier,product,1,2\nS,A,10,10\nS,B,10,0\n"),
            (
                "facilities",
                &format!("facility,product,fixed_cost,capacity,{column}\nW,,0,inf,\nW,A,,,1\n"),
            ),
            (
                "customers",
                "customer,product,period,demand,shortage_cost\nC,B,1,0,7\nC,B,2,10,7\n",
            ),
            ("arcs", "from,to,cost\nS,W,0\nW,C,0\n"),
        ];
        desk.case("case", &tables);
        desk.scdgen("tidy case --out tidied").exits(0);
        desk.scdgen("sample case --scenarios 2 --out drawn").exits(0);
        for case in ["case", "tidied", "drawn"] {
            assert_eq!(desk.table(&format!("run {case}"))[0]["mean"], "70", "{column} {case}");
        }
    }
}
