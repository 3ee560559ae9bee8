//! From a table to a decision: frontier, CVaR, evaluate, analyze, weights and replications.

use crate::oracle::{Oracle, shipped};
use crate::support::{Desk, Record, assert_near, column, number};

fn point(row: &Record) -> [f64; 3] {
    ["mean", "variance", "risk"].map(|column| number(row, column))
}

#[test]
fn the_frontier_is_undominated_spread_out_and_reproducible() {
    let oracle = Oracle::of(&shipped("wine"));
    for scalarization in ["attainment", "epsilon"] {
        let desk = Desk::new();
        desk.shell("cp -rL cases/wine mine && rm mine/goals.csv").exits(0);
        let rows = desk.table(&format!(
            "frontier mine --points 15 --budget 2200000 --scalarization {scalarization} --save-goals mine/goals.csv"
        ));
        assert_eq!(rows.len(), 15);
        rows.iter()
            .for_each(|row| oracle.assert_pareto_optimal(point(row), 2.2e6, true, &row["id"]));
        assert_near(number(&rows[0], "mean"), 1_853_384.549, 1e-9);
        assert_eq!(number(&rows[14], "variance"), 0.0);
        let place = |row: &Record| {
            [
                number(row, "mean") / 371_000.0,
                number(row, "std_dev") / 557_000.0,
                number(row, "risk") / 0.87,
            ]
        };
        for (index, row) in rows.iter().enumerate() {
            let distance = |other: &Record| {
                place(row)
                    .iter()
                    .zip(place(other))
                    .map(|(a, b)| (a - b).powi(2))
                    .sum::<f64>()
                    .sqrt()
            };
            assert!(
                rows[..index].iter().all(|other| distance(other) > 0.05),
                "{} crowds another point",
                row["id"]
            );
        }
        for (again, row) in desk.table("run mine").iter().zip(&rows) {
            assert_near(number(again, "mean"), number(row, "mean"), 1e-7);
            assert!((number(again, "std_dev") - number(row, "std_dev")).abs() < 1.0 && again["open"] == row["open"]);
        }
    }
}

#[test]
fn the_frontier_states_its_budget_and_copes_with_no_range() {
    let desk = Desk::new();
    desk.scdgen("frontier cases/wine --points 4")
        .exits(0)
        .says("No budget was given")
        .says("2140000");
    desk.case(
        "certain",
        &[
            ("facilities", "facility,fixed_cost,capacity\nA,5,9\nB,7,9\n"),
            ("customers", "customer,demand\nC,4\n"),
            ("arcs", "from,to,cost\nA,C,2\nB,C,1\n"),
        ],
    );
    for options in ["", "--recourse optimal", "--spread cvar"] {
        assert_eq!(
            column(&desk.table(&format!("frontier certain {options}")), "mean"),
            ["11"]
        );
    }
}

#[test]
fn the_operable_front_of_wine_has_three_designs() {
    let rows = Desk::new().table("frontier cases/wine --recourse optimal --budget 2200000");
    assert_eq!(column(&rows, "open"), ["F|G", "E|G", "E|F|G"]);
    assert!(rows.iter().all(|row| row["waste"] == "0" && row["status"] == "optimal"));
}

#[test]
fn an_operable_front_that_is_cut_short_says_so() {
    let ran = Desk::new()
        .scdgen("frontier cases/regional --recourse optimal --budget 41600000 --time-limit 1 --format csv")
        .exits(0);
    assert!(
        ran.says("of the 1048576 designs costed")
            .rows()
            .iter()
            .all(|row| row["status"] == "feasible")
    );
}

#[test]
fn cvar_is_an_objective_and_a_stand_in_for_variance() {
    let desk = Desk::new();
    let row = &desk.table("run cases/wine --minimize cvar --alpha 0.9")[0];
    assert_near(number(row, "cvar"), 2_214_694.1, 1e-7);
    assert_eq!(row["open"], "E|F|G");
    let rows = desk.table("frontier cases/wine --spread cvar --budget 2200000");
    assert_eq!(
        (rows[0]["open"].as_str(), rows[rows.len() - 1]["open"].as_str()),
        ("F|G", "E|F|G")
    );
    assert!(rows.iter().all(|row| row["waste"] == "0"));
}

#[test]
fn waste_is_shown_and_explained() {
    let desk = Desk::new();
    desk.scdgen("run cases/wine --goal 47").exits(0).says("buys no safety");
    assert_near(
        number(&desk.table("run cases/wine --goal 47")[0], "waste"),
        2_215_543.0 - 2_007_034.0,
        1e-4,
    );
    assert_eq!(
        desk.table("run cases/wine --goal 47 --recourse optimal")[0]["waste"],
        "0"
    );
}

#[test]
fn evaluate_accounts_for_each_scenario() {
    let desk = Desk::new();
    let oracle = Oracle::of(&shipped("wine"));
    let evaluation = desk.json("evaluate cases/wine --open F,G --budget 2200000");
    let least = &oracle.designs.iter().find(|design| design.open == "F|G").unwrap().least;
    for (scenario, &cost) in evaluation["scenarios"].as_array().unwrap().iter().zip(least) {
        assert_near(scenario["cost"].as_f64().unwrap(), cost, 1e-9);
        assert_eq!(scenario["investment"], 925_000.0);
    }
    // In a boom, 260 + 40 + 340 of capacity meets 788 of demand.
    assert_near(
        evaluation["scenarios"][0]["fill_rate"].as_f64().unwrap(),
        640.0 / 788.0,
        1e-9,
    );
    assert_near(
        evaluation["facilities"][0]["peak_utilisation"].as_f64().unwrap(),
        300.0 / 260.0,
        1e-9,
    );
    assert_eq!(evaluation["facilities"][0]["peak_expansion"], 40.0);
    desk.scdgen("evaluate cases/wine --open F,Q")
        .exits(2)
        .says("no facility is named \"Q\"");
}

#[test]
fn analyze_gives_evpi_and_vss() {
    let desk = Desk::new();
    let analysis = desk.json("analyze cases/wine");
    assert_near(analysis["evpi"].as_f64().unwrap(), 130_127.81, 1e-7);
    assert_eq!(
        (analysis["vss"].as_f64(), analysis["payoff"].as_array().unwrap().len()),
        (Some(0.0), 3)
    );
    desk.case(
        "peaky",
        &[
            ("facilities", "facility,fixed_cost,capacity\nSmall,10,20\nLarge,30,40\n"),
            ("customers", "customer,scenario,demand\nC,low,5\nC,high,30\n"),
            ("scenarios", "scenario,probability\nlow,0.5\nhigh,0.5\n"),
            ("arcs", "from,to,cost\nSmall,C,1\nLarge,C,1\n"),
        ],
    );
    let analysis = desk.json("analyze peaky");
    assert_eq!(
        (analysis["evpi"].as_f64(), analysis["vss"].is_null()),
        (Some(10.0), true)
    );
    desk.scdgen("analyze peaky").says("mean-value design is infeasible");
    desk.scdgen("evaluate peaky --open Small")
        .exits(1)
        .says("C lacks 10 out of 30");
}

#[test]
fn weights_follow_saaty() {
    let desk = Desk::new();
    desk.write(
        "pairs.csv",
        ",mean,variance,risk\nmean,1,3,5\nvariance,1/3,1,3\nrisk,1/5,1/3,1\n",
    );
    let rows = desk.table("weights pairs.csv --units 1000,50,1");
    // The textbook priorities and consistency ratio of this matrix.
    rows.iter()
        .zip([0.637, 0.2583, 0.1047])
        .for_each(|(row, priority)| assert_near(number(row, "priority"), priority, 1e-3));
    assert_near(number(&rows[0], "consistency_ratio"), 0.0332, 1e-2);
    assert_near(
        number(&rows[0], "weight") / number(&rows[2], "weight"),
        1000.0 * 0.1047 / 0.637,
        1e-3,
    );
    assert_near(
        number(
            &desk.table("weights pairs.csv --case cases/wine --budget 2200000")[2],
            "unit",
        ),
        0.87,
        1e-9,
    );
    desk.write("pairs.csv", ",mean,risk\nmean,1,3\nrisk,3,1\n");
    desk.scdgen("weights pairs.csv").exits(2).says("must be 1/3");
}

#[test]
fn intervals_cover_a_known_answer() {
    // With demand uniform on 0 to 100, Big costs 420 + 2 D and Half costs 280 + 2 D + 8 (D − 50)⁺, whose mean is 480.
    let desk = Desk::new();
    desk.case(
        "known",
        &[
            ("facilities", "facility,fixed_cost,capacity\nHalf,280,50\nBig,420,100\n"),
            ("customers", "customer,demand,shortage_cost\nC,50,10\n"),
            ("arcs", "from,to,cost\nHalf,C,2\nBig,C,2\n"),
        ],
    );
    desk.write(
        "known/case.toml",
        "budget = 560\n[[distribution]]\nof = 'demand'\nshape = 'uniform'\nrelative = false\nmin = 0\nmax = 100\n",
    );
    let truths = [("mean", 520.0), ("variance", 4.0 * 10_000.0 / 12.0), ("risk", 0.3)];
    let mut covered = [0; 4];
    for seed in 0..100 {
        let found = desk.json(&format!(
            "replicate known --open Big --scenarios 20 --replications 12 --confidence 0.9 --seed {seed}"
        ));
        let value = |key: String| found[key].as_f64().unwrap();
        for (count, (name, truth)) in covered.iter_mut().zip(truths) {
            *count += usize::from((value(format!("{name}_low"))..=value(format!("{name}_high"))).contains(&truth));
        }
        covered[3] += usize::from(value("mean_gap_high".to_owned()) >= 40.0);
    }
    // 90 are expected, with a standard deviation of 3. The gap's bound errs on the safe side.
    assert!(
        covered[..3].iter().all(|count| (81..=98).contains(count)) && covered[3] >= 85,
        "{covered:?}"
    );
    assert_eq!(
        desk.json("replicate known --scenarios 2000 --replications 2")["open"][0],
        "Half"
    );
}

#[test]
fn a_wide_gap_still_settles_true_ties() {
    // Every design can reach a variance of 0, and E, F and G do so most cheaply.
    let rows = Desk::new().table("run cases/wine --minimize variance --gap 0.002");
    assert_eq!(column(&rows, "open"), ["E|F|G"]);
}

#[test]
fn replicate_checks_the_design_that_run_gives() {
    let desk = Desk::new();
    let facilities = "facility,fixed_cost,capacity\nF,100,100\nG,0,100\n";
    let customers = "customer,demand,shortage_cost\nA,50,50\n";
    desk.case(
        "case",
        &[
            ("facilities", facilities),
            ("customers", customers),
            ("arcs", "from,to,cost\nF,A,1\nG,A,40\n"),
        ],
    );
    assert_eq!(
        desk.table("replicate case --scenarios 2 --replications 2")[0]["open"],
        "F"
    );
}
