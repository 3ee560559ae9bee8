//! Smaller cases, held against what merging by hand gives.

use crate::support::{Desk, assert_near, column, number, records};

const FACILITIES: &str = "facility,fixed_cost,capacity\nA,10,inf\nB,10,inf\n";

/// Writes the case `small`, and returns what the command says of it.
fn aggregated(desk: &Desk, how: &str) -> serde_json::Value {
    desk.json(&format!("aggregate case --out small {how}"))
}

fn least_mean(desk: &Desk, case: &str) -> f64 {
    number(&desk.table(&format!("run {case} --minimize mean"))[0], "mean")
}

/// The zone of each customer, in their order.
fn zones(summary: &serde_json::Value) -> Vec<&str> {
    Vec::from_iter(
        summary["zones"]
            .as_array()
            .unwrap()
            .iter()
            .map(|row| row["zone"].as_str().unwrap()),
    )
}

#[test]
fn a_zones_lane_costs_the_mean_of_its_members_by_demand() {
    let desk = Desk::new();
    let arcs = "from,P,Q,R,T\nA,1,5,40,44\nB,42,40,2,6\n";
    desk.case(
        "case",
        &[
            (
                "facilities",
                "facility,fixed_cost,capacity,status\nA,10,inf,open\nB,10,inf,open\n",
            ),
            ("customers", "customer,demand\nP,30\nQ,10\nR,20\nT,20\n"),
            ("arcs", arcs),
        ],
    );
    let summary = aggregated(&desk, "--zones 2");
    let [p, q, r, t] = zones(&summary)[..] else {
        panic!("{summary}")
    };
    assert!(p == q && r == t && p != r, "{summary}");
    let lanes = records(&desk.read("small/arcs.csv"));
    let cost = |from: &str, to: &str| {
        number(
            lanes.iter().find(|row| row["from"] == from && row["to"] == to).unwrap(),
            "cost",
        )
    };
    assert_eq!(
        [cost("A", p), cost("B", p), cost("A", r), cost("B", r)],
        [2.0, 41.5, 42.0, 4.0]
    );
    assert_near(least_mean(&desk, "small"), 20.0 + 80.0 + 160.0, 1e-9);
    assert!(summary["error"].as_f64().unwrap().abs() < 1e-9);
}

#[test]
fn the_error_is_that_of_one_design_on_both_cases() {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            (
                "facilities",
                "facility,fixed_cost,capacity,status\nA,10,inf,open\nB,10,inf,open\n",
            ),
            ("customers", "customer,demand\nP,10\nQ,10\n"),
            ("arcs", "from,P,Q\nA,1,3\nB,4,1\n"),
        ],
    );
    // One zone is served from A at 2, where each customer had a depot at 1.
    let summary = aggregated(&desk, "--zones 1");
    for (fact, value) in [("full_mean", 40.0), ("aggregated_mean", 60.0), ("error", 0.5)] {
        assert_near(summary[fact].as_f64().unwrap(), value, 1e-9);
    }
}

#[test]
fn large_and_special_customers_stay_apart() {
    let desk = Desk::new();
    let customers = "customer,demand,single_source,x,y\nBig,900,,0,0\nKey,5,,0,1\nOne,5,yes,1,0\n\
                     P,5,,1,1\nQ,5,,2,1\nR,5,,1,2\nT,5,,2,2\n";
    desk.case(
        "case",
        &[
            ("facilities", "facility,fixed_cost,capacity,x,y\nA,10,inf,9,9\n"),
            ("customers", customers),
            ("arcs", "from,to,cost_per_distance\nA,customers,1\n"),
            ("service", "customers,distance,share\nKey,50,1\n"),
        ],
    );
    let summary = aggregated(&desk, "--zones 4");
    let zones = zones(&summary);
    assert_eq!(zones[..3], ["Big", "Key", "One"]);
    assert!(zones[3..].iter().all(|zone| *zone == zones[3]), "{zones:?}");
    assert_near(least_mean(&desk, "small"), least_mean(&desk, "case"), 1e-9);
}

#[test]
fn single_sourced_customers_need_not_share_their_zones_source() {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            ("facilities", "facility,fixed_cost,capacity\nA,10,15\nB,10,15\n"),
            ("customers", "customer,demand,single_source\nP,10,yes\nQ,10,yes\n"),
            ("arcs", "from,to,cost\nfacilities,customers,1\n"),
        ],
    );
    aggregated(&desk, "--zones 1");
    assert_near(least_mean(&desk, "small"), 40.0, 1e-9);
}

#[test]
fn a_family_costs_what_its_products_do_and_takes_their_components() {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            (
                "products",
                "product,weight,family\nnail,1,fixings\nbolt,3,fixings\nsteel,1,\n",
            ),
            ("suppliers", "supplier,product,supply,unit_cost\nS,steel,inf,2\n"),
            ("facilities", "facility,fixed_cost,capacity\nA,10,inf\n"),
            ("production", "facility,product,unit_cost\nA,nail,1\nA,bolt,5\n"),
            ("bom", "product,component,quantity\nnail,steel,1\nbolt,steel,4\n"),
            (
                "customers",
                "customer,product,demand\nP,nail,30\nP,bolt,10\nQ,bolt,10\n",
            ),
            ("arcs", "from,to,cost_per_weight\nS,A,1\nA,P,2\nA,Q,7\n"),
        ],
    );
    let by_hand = 10.0 + 110.0 * 3.0 + 130.0 + 60.0 * 2.0 + 30.0 * 7.0;
    let summary = aggregated(&desk, "--products family");
    assert_near(summary["full_mean"].as_f64().unwrap(), by_hand, 1e-9);
    assert_near(least_mean(&desk, "small"), by_hand, 1e-9);
    assert_eq!(
        column(&records(&desk.read("small/products.csv")), "product"),
        ["fixings", "steel"]
    );
}

#[test]
fn fast_forward_selection_keeps_the_scenarios_that_are_nearest_to_the_rest() {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            ("facilities", FACILITIES),
            (
                "scenarios",
                "scenario,probability\na,0.1\nb,0.35\nc,0.2\nd,0.25\ne,0.1\n",
            ),
            ("customers", "customer,a,b,c,d,e\nP,10,20,24,100,110\n"),
            ("arcs", "from,to,cost\nfacilities,P,1\n"),
        ],
    );
    // The median, c, is nearest to all. Then d takes most off the distances that are left.
    let summary = aggregated(&desk, "--scenarios 2");
    let kept = records(&desk.read("small/scenarios.csv"));
    assert_eq!(column(&kept, "scenario"), ["c", "d"]);
    assert_near(number(&kept[0], "probability"), 0.65, 1e-12);
    assert_near(
        summary["aggregated_mean"].as_f64().unwrap(),
        10.0 + 0.65 * 24.0 + 35.0,
        1e-9,
    );
}

#[test]
fn the_examples_stay_near_their_costs() {
    for (case, how, share) in [
        ("bakery", "--zones 12 --products family", 0.01),
        ("distribution", "--zones 10 --scenarios 2", 0.1),
        ("expansion", "--zones 3 --scenarios 4", 0.1),
        ("recycler", "--zones 2", 0.1),
    ] {
        let summary = Desk::new().json(&format!("aggregate cases/{case} {how} --out small"));
        assert!(summary["error"].as_f64().unwrap().abs() < share, "{case}: {summary}");
    }
}

#[test]
fn a_smaller_case_still_has_a_baseline() {
    let desk = Desk::new();
    desk.scdgen("aggregate cases/bakery --zones 12 --products family --out small")
        .exits(0);
    let lines = desk.table("baseline small --sheet ledger");
    assert!(
        lines.len() == 4 && lines.iter().all(|line| number(line, "error").abs() < 0.03),
        "{lines:?}"
    );
}

#[test]
fn nothing_is_written_for_a_request_that_makes_no_sense() {
    let desk = Desk::new();
    for (how, cause) in [
        ("", "say what to merge"),
        ("--zones 0", "at least 1"),
        ("--products family", "column family"),
    ] {
        desk.scdgen(format!("aggregate cases/depots --out small {how}").trim())
            .exits(2)
            .says(cause);
        assert!(!desk.path("small").exists());
    }
}
