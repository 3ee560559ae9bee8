//! Samples follow their distributions, and are ordinary cases.

use crate::case_files::{Scratch, Tables, assert_says, tables};

const DRAWS: usize = 4000;

fn sampled(scratch: &Scratch, scenarios: usize, seed: u64) -> Tables {
    let out = format!("drawn-{scenarios}-{seed}");
    scratch.succeeds(&format!(
        "sample case --scenarios {scenarios} --seed {seed} --out {out}"
    ));
    tables(&scratch.path(&out))
}

fn with_settings(settings: &str) -> Scratch {
    Scratch::clean()
        .without("scenarios.csv")
        .with(
            "customers.csv",
            "customer,demand,shortage_cost\nLondon,100,50\n007,200,\n",
        )
        .with("case.toml", settings.replace("; ", "\n"))
}

/// The numbers in one column of the rows that begin in some way.
fn column(table: &str, start: &str, name: &str) -> Vec<f64> {
    let at = table
        .lines()
        .next()
        .unwrap()
        .split(',')
        .position(|header| header == name)
        .unwrap();
    table
        .lines()
        .filter(|line| line.starts_with(start))
        .filter_map(|line| line.split(',').nth(at)?.parse().ok())
        .collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn covariance(a: &[f64], b: &[f64]) -> f64 {
    mean(&a.iter().zip(b).map(|(a, b)| a * b).collect::<Vec<_>>()) - mean(a) * mean(b)
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt()
}

#[track_caller]
fn assert_within(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} isn't within {tolerance} of {expected}"
    );
}

#[test]
fn each_shape_has_its_mean_and_deviation() {
    for (shape, expected_mean, deviation) in [
        ("'normal'; relative = true; sd = 0.1", 100.0, 10.0),
        ("'normal'; relative = false; sd = 7", 100.0, 7.0),
        ("'lognormal'; relative = false; mean = 40; sd = 15", 40.0, 15.0),
        (
            "'uniform'; relative = true; min = 0.5; max = 1.1",
            80.0,
            60.0 / 12f64.sqrt(),
        ),
        (
            "'triangular'; relative = false; min = 10; mode = 20; max = 60",
            30.0,
            (2100f64 / 18.0).sqrt(),
        ),
    ] {
        let scratch = with_settings(&format!(
            "[[distribution]]; of = 'demand'; sites = ['london']; shape = {shape}"
        ));
        let customers = &sampled(&scratch, DRAWS, 1)["customers.csv"];
        let demand = column(customers, "London", "demand");
        assert_within(mean(&demand), expected_mean, 4.0 * deviation / (DRAWS as f64).sqrt());
        assert_within(covariance(&demand, &demand).sqrt(), deviation, 0.06 * deviation);
        assert_eq!(column(customers, "007", "demand"), [200.0]);
    }
}

#[test]
fn correlation_holds_within_and_between_distributions() {
    let normal = "shape = 'normal'; relative = true; sd = 0.1";
    let settings = format!(
        "[[distribution]]; of = 'demand'; {normal}; correlation = 0.6; [[distribution]]; of = 'supply'; {normal}; \
         [[distribution]]; name = 'inbound'; of = 'freight_cost'; from = 'Mill'; {normal}; correlation = -0.5; \
         [[correlation]]; between = ['demand', 'supply']; value = -0.7"
    );
    let drawn = sampled(&with_settings(&settings), DRAWS, 2);
    let [london, other] = ["London", "007"].map(|name| column(&drawn["customers.csv"], name, "demand"));
    let [first, second] = ["Mill,Zürich", "Mill,NA"].map(|ends| column(&drawn["arcs.csv"], ends, "cost"));
    let supply = column(&drawn["suppliers.csv"], "Mill", "supply");
    assert_within(correlation(&london, &other), 0.6, 0.05);
    assert_within(correlation(&other, &supply), -0.7, 0.05);
    assert_within(correlation(&first, &second), -0.5, 0.05);
    assert_within(correlation(&first, &london), 0.0, 0.06);
    assert_eq!(column(&drawn["arcs.csv"], "NA", "cost"), [5.0]);
}

#[test]
fn each_cost_can_be_drawn_and_a_later_block_wins() {
    let constant = |of: &str, value: u32| {
        format!("[[distribution]]; of = '{of}'; shape = 'uniform'; relative = false; min = {value}; max = {value}; ")
    };
    let costs = [
        ("purchase_cost", 1),
        ("processing_cost", 2),
        ("expansion_cost", 3),
        ("shortage_cost", 4),
        ("processing_cost", 5),
    ];
    let drawn = sampled(
        &with_settings(&(costs.map(|(of, value)| constant(of, value)).concat() + "sites = 'NA'")),
        3,
        1,
    );
    assert_eq!(column(&drawn["suppliers.csv"], "", "unit_cost"), [1.0]);
    assert_eq!(column(&drawn["facilities.csv"], "", "unit_cost"), [2.0, 5.0]);
    assert_eq!(column(&drawn["facilities.csv"], "", "expansion_cost"), [3.0, 3.0]);
    assert_eq!(
        column(&drawn["customers.csv"], "", "shortage_cost"),
        [4.0],
        "hard demand stays hard"
    );
}

#[test]
fn a_distribution_can_be_narrowed_to_a_product() {
    let scratch =
        with_settings("[[distribution]]; of = 'demand'; products = 'red'; shape = 'normal'; relative = true; sd = 0.1")
            .with(
                "customers.csv",
                "customer,product,demand\nLondon,white,7\nLondon,red,100\n007,red,5\n",
            );
    let customers = &sampled(&scratch, 3, 1)["customers.csv"];
    assert_eq!(column(customers, "London,white", "demand"), [7.0; 3]);
    assert!(!column(customers, "London,red", "demand").contains(&100.0));
}

#[test]
fn without_distributions_whole_scenarios_are_drawn_by_their_probability() {
    let drawn = sampled(&Scratch::clean(), DRAWS, 3);
    let [london, other] = ["London", "007"].map(|name| column(&drawn["customers.csv"], name, "demand"));
    assert_within(mean(&other), 0.25 * 20.5 + 0.75 * 40.0, 0.5);
    assert_within(correlation(&london, &other), 1.0, 1e-9);
    assert_eq!(
        column(&drawn["scenarios.csv"], "s", "probability"),
        [1.0 / DRAWS as f64; DRAWS]
    );
    assert_eq!(
        column(&drawn["suppliers.csv"], "Mill", "reliability"),
        [0.9],
        "few states stay enumerated"
    );
}

#[test]
fn the_failures_of_sixty_suppliers_are_drawn() {
    let suppliers: String = (1..60).map(|number| format!("S{number},10,0.8\n")).collect();
    let scratch = Scratch::clean().with(
        "suppliers.csv",
        format!("supplier,supply,reliability\nMill,10,0.8\n{suppliers}"),
    );
    let table = &sampled(&scratch, 200, 1)["suppliers.csv"];
    assert!(!table.contains("reliability"));
    assert_within(mean(&column(table, "", "supply")), 8.0, 0.15);
}

#[test]
fn a_seed_gives_one_ordinary_case() {
    let scratch = Scratch::empty();
    scratch.succeeds("init case --example wine-sampled");
    let drawn = sampled(&scratch, 20, 7);
    assert_eq!(sampled(&scratch, 20, 7), drawn);
    assert_ne!(sampled(&scratch, 20, 8), drawn);
    assert_eq!(
        drawn["case.toml"],
        "format = 2\nname = \"case\"\nbudget = 2200000\nvariance = \"sample\"\n"
    );
    assert_eq!(drawn["goals.csv"], scratch.tidied().0["goals.csv"]);
    scratch.succeeds("tidy drawn-20-7 --out again");
    assert_eq!(tables(&scratch.path("again")), drawn);
    assert_says(
        &scratch.refuses("sample case --scenarios 20 --seed 9 --out drawn-20-7"),
        "already exists",
    );
}

#[test]
fn mistakes_in_distributions_name_their_line() {
    let start = "[[distribution]]; of = 'demand'; shape = 'normal'; relative = true";
    for (rest, expected) in [
        ("", "case.toml:1: the block has no \"sd\""),
        ("sd = -1", "case.toml:5: sd is -1"),
        (
            "sd = 1; maen = 1",
            "case.toml:6: no setting named \"maen\" belongs here; did you mean \"mean\"?",
        ),
        (
            "sd = 1; sites = ['Londn']",
            "case.toml:6: no customer is named \"Londn\"; did you mean \"London\"?",
        ),
        ("sd = 1; correlation = 2", "case.toml:6: correlation is 2"),
        (
            "sd = 1; [[correlation]]; between = ['demand', 'oil']; value = 1",
            "case.toml:7: no distribution is named \"oil\"",
        ),
        (
            "sd = 1; [[distribution]]; of = 'supply'; shape = 'normal'; relative = true; sd = 1; \
             [[correlation]]; between = ['demand', 'supply']; value = 0.9",
            "these correlations can't all hold",
        ),
    ] {
        assert_says(
            &with_settings(&format!("{start}; {rest}")).refuses("sample case --scenarios 5 --out drawn"),
            expected,
        );
    }
}

#[test]
fn the_number_of_scenarios_is_limited() {
    for count in [0, usize::MAX] {
        assert_says(
            &Scratch::clean().refuses(&format!("sample case --scenarios {count} --out drawn")),
            "the limit is 250000",
        );
    }
}

#[test]
fn values_grow_and_follow_those_of_the_period_before() {
    let block = "[[distribution]]; of = 'demand'; shape = 'normal'; relative = true; sd = 0.1; correlation = 0.5";
    let demands = |more: &str, start: &str| {
        let scratch = with_settings(&format!("{block}; {more}")).with("periods.csv", "period\n2027\n2028\n2029\n");
        let customers = &sampled(&scratch, DRAWS, 1)["customers.csv"];
        ["2027", "2028", "2029"].map(|period| {
            let lines = customers
                .lines()
                .enumerate()
                .filter(|(at, line)| *at == 0 || line.contains(&format!(",{period},")));
            column(&Vec::from_iter(lines.map(|(_, line)| line)).join("\n"), start, "demand")
        })
    };
    let growing = "growth = 0.1; period_correlation = 0.8";
    let london = demands(growing, "London");
    let other = demands(growing, "007");
    for (period, expected) in [100.0, 110.0, 121.0].into_iter().enumerate() {
        assert_within(mean(&london[period]), expected, 0.8);
        assert_within(covariance(&london[period], &london[period]).sqrt(), 0.1 * expected, 0.6);
        assert_within(
            correlation(&london[0], &london[period]),
            0.8_f64.powi(period as i32),
            0.04,
        );
        assert_within(correlation(&london[period], &other[period]), 0.5, 0.05);
    }
    let [first, second, third] = demands("periods = [2028, 2029]", "London");
    assert!(first.iter().all(|&demand| demand == 100.0));
    assert_within(correlation(&second, &third), 0.0, 0.06);
}
