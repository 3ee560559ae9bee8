//! Samples that are trees, and decisions that wait on them.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{Desk, assert_near, column, number, records};

const DEMAND: &str = "[[distribution]]\nof = \"demand\"\nshape = \"normal\"\nrelative = true\nsd = 0.2\n\
                      period_correlation = 0.8\n";

fn desk_with(more: &[(&str, &str)]) -> Desk {
    let desk = Desk::new();
    let facilities = "facility,size,fixed_cost,opening_cost,resize_cost,capacity\n\
                      Mill,small,100,100,,110\nMill,large,300,400,350,200\n";
    let tables = [
        ("periods", "period\ny1\ny2\ny3\n"),
        ("suppliers", "supplier,supply\nFarm,1000\n"),
        ("facilities", facilities),
        ("customers", "customer,demand,shortage_cost\nTown,100,40\n"),
        ("arcs", "from,to,cost\nFarm,Mill,1\nMill,Town,0\n"),
        ("case.toml", DEMAND),
    ];
    desk.case("case", &tables);
    desk.case("case", more);
    desk
}

/// What is delivered in each period of each scenario of a sample, if nothing limits that but demand and failures.
fn deliveries(desk: &Desk, branches: &str) -> BTreeMap<String, [f64; 3]> {
    desk.write("case/facilities.csv", "facility,fixed_cost,capacity\nMill,0,inf\n");
    desk.scdgen(&format!("sample case --branches {branches} --out drawn"))
        .exits(0);
    desk.scdgen("evaluate drawn --open Mill --capacities 0 --out run")
        .exits(0);
    let names = column(&records(&desk.read("run/plans/design/scenario_costs.csv")), "scenario");
    let mut paths: BTreeMap<_, _> = names.into_iter().map(|name| (name, [0.0; 3])).collect();
    for flow in records(&desk.read("run/plans/design/flows.csv"))
        .iter()
        .filter(|flow| flow["to"] == "Town")
    {
        let period = ["y1", "y2", "y3"]
            .iter()
            .position(|name| *name == flow["period"])
            .unwrap();
        paths.get_mut(&flow["scenario"]).unwrap()[period] = number(flow, "quantity");
    }
    paths
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let values = Vec::from_iter(values);
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn branches_share_their_past_and_go_on_from_it() {
    let paths = deliveries(&desk_with(&[]), "300,2,2");
    assert_eq!(paths.len(), 1200);
    let distinct = |period: usize| BTreeSet::from_iter(paths.values().map(|path| path[period].to_bits())).len();
    assert_eq!([0, 1, 2].map(distinct), [300, 600, 1200]);
    assert_eq!(paths["s7.1.1"][..2], paths["s7.1.2"][..2]);
    assert_eq!(paths["s7.1.1"][0], paths["s7.2.2"][0]);

    let covariance =
        |one: usize, other: usize| mean(paths.values().map(|path| (path[one] - 100.0) * (path[other] - 100.0)));
    for period in 0..3 {
        assert_near(covariance(period, period).sqrt(), 20.0, 0.12);
    }
    let correlation = |one, other| covariance(one, other) / (covariance(one, one) * covariance(other, other)).sqrt();
    assert_near(correlation(0, 1), 0.8, 0.07);
    assert_near(correlation(1, 2), 0.8, 0.07);
    assert_near(correlation(0, 2), 0.64, 0.15);
}

#[test]
fn failures_and_recoveries_go_on_from_the_parent() {
    // Only the farm has anything to sell. The other suppliers make the failure states too many to list.
    let suppliers = "supplier,supply,reliability,recovery\nFarm,1000,0.8,0.25\nA,0,0.5,0.5\nB,0,0.5,0.5\n";
    let arcs = "from,to,cost\nsuppliers,Mill,1\nMill,Town,0\n";
    let paths = deliveries(&desk_with(&[("suppliers", suppliers), ("arcs", arcs)]), "20,5,4");
    assert_eq!(paths.len(), 400);
    let works = |path: &[f64; 3], period: usize| path[period] > 0.0;
    assert_near(mean(paths.values().map(|path| f64::from(works(path, 0)))), 0.8, 1e-9);
    for (worked, chance) in [(true, 0.8), (false, 0.25)] {
        for period in [1, 2] {
            let alike = paths.values().filter(|path| works(path, period - 1) == worked);
            assert_near(mean(alike.map(|path| f64::from(works(path, period)))), chance, 0.05);
        }
    }
    for (name, path) in &paths {
        let sibling = format!("{}1", &name[..name.len() - 1]);
        assert_eq!(path[..2], paths[&sibling][..2], "{name}");
    }
}

#[test]
fn a_branch_takes_an_economy_that_has_looked_like_its_parents() {
    let tables = [
        ("case.toml", ""),
        ("scenarios", "scenario,probability\nflat,0.5\nrise,0.1\nboom,0.4\n"),
        (
            "customers",
            "customer,scenario,y1,y2,y3,shortage_cost\nTown,,10,10,10,40\nTown,rise,,20,20,\nTown,boom,,20,30,\n",
        ),
    ];
    let paths = deliveries(&desk_with(&tables), "1,200,5");
    let share = |wanted: [f64; 3]| mean(paths.values().map(|path| f64::from(*path == wanted)));
    let [flat, rise, boom] = [[10.0; 3], [10.0, 20.0, 20.0], [10.0, 20.0, 30.0]].map(share);
    assert_near(flat + rise + boom, 1.0, 1e-9);
    assert_near(flat, 0.5, 0.2);
    assert_near(boom / (rise + boom), 0.8, 0.08);
}

#[test]
fn separate_paths_draw_a_warning_and_a_tree_does_not() {
    let desk = desk_with(&[]);
    desk.scdgen("sample case --scenarios 6 --out paths").exits(0);
    desk.scdgen("sample case --branches 1,3,2 --out tree").exits(0);
    for option in ["--foresight none", "--notice 1"] {
        desk.scdgen(&format!("run paths {option}"))
            .exits(0)
            .says("separate paths that all part in y1");
        desk.scdgen(&format!("replicate case --scenarios 3 --replications 2 {option}"))
            .exits(0)
            .says("--branches");
        desk.scdgen(&format!("run tree {option} --strict")).exits(0);
    }
    desk.scdgen("run paths --strict").exits(0);
}

#[test]
fn a_tree_needs_a_number_for_each_period() {
    let desk = desk_with(&[]);
    for (shape, message) in [
        ("--branches 1,4", "a number for each period"),
        ("--branches 1,0,2", "at least 1"),
        ("--branches 4000000000,4000000000,4000000000", "the limit"),
        ("--branches 1,2,2 --scenarios 4", "cannot be used with"),
        ("", "--branches"),
    ] {
        desk.scdgen(&format!("sample case {shape} --out drawn"))
            .exits(2)
            .says(message);
    }
}

#[test]
fn replicate_fixes_only_what_must_be_decided_now() {
    let desk = desk_with(&[]);
    let replicate = "replicate case --branches 2,4,3 --replications 8";
    let waiting = desk.json(&format!("{replicate} --notice 1 --out waiting"));
    let periods = waiting["design"]
        .as_array()
        .unwrap()
        .iter()
        .map(|choice| choice["period"].as_str().unwrap());
    assert_eq!(Vec::from_iter(periods), ["y1"]);
    let figure = |result: &serde_json::Value, name: &str| result[name].as_f64().unwrap();
    assert!(
        figure(&waiting, "mean_low") < figure(&waiting, "mean")
            && figure(&waiting, "mean") < figure(&waiting, "mean_high")
    );

    // On the same trees, starting small and waiting beats staying small, and no sample's own best policy costs more.
    desk.write(
        "small.csv",
        "decision,site,size,period,scenarios\nopen,Mill,small,y1,\n",
    );
    desk.write(
        "policy.csv",
        "decision,site,size,period,scenarios\nopen,Mill,small,y1,\nopen,Mill,large,y3,of another tree\n",
    );
    let fixed = desk.json(&format!("{replicate} --design small.csv --foresight none"));
    let started_small = desk.json(&format!("{replicate} --design policy.csv --notice 1"));
    assert!(figure(&started_small, "mean") < figure(&fixed, "mean") - 1.0);
    for sample in started_small["replications"].as_array().unwrap() {
        assert!(figure(sample, "least_mean") <= figure(sample, "candidate_mean") * (1.0 + 1e-6));
    }
    assert_eq!(desk.json("report waiting")["mean"], waiting["mean"]);
}
