//! Decisions that wait, on cases whose answers can be worked out by hand.

use crate::support::{Desk, assert_near, column, installed, number, records};

/// Demand of 10 triples half of the time in the third year, and the second year gives the first sign of that. A large
/// mill costs 180. A small one costs 100, and 100 more to make large, so waiting for the sign costs 150.
fn mill() -> Desk {
    let desk = Desk::new();
    let tables = [
        ("periods", "period\n2027\n2028\n2029\n"),
        ("scenarios", "scenario,probability\nflat,0.5\nboom,0.5\n"),
        ("suppliers", "supplier,supply\nFarm,inf\n"),
        (
            "facilities",
            "facility,size,fixed_cost,opening_cost,resize_cost,capacity\nMill,small,0,100,,20\nMill,large,0,180,100,40\n",
        ),
        (
            "customers",
            "customer,scenario,2027,2028,2029,shortage_cost\nTown,,10,10,10,50\nTown,boom,,20,30,\n",
        ),
        ("arcs", "from,to,cost\nFarm,Mill,0\nMill,Town,0\n"),
    ];
    desk.case("case", &tables);
    desk
}

fn mean_of(desk: &Desk, command: &str) -> f64 {
    number(&desk.table(command)[0], "mean")
}

#[test]
fn one_builds_small_and_grows_if_the_boom_comes() {
    let desk = mill();
    for (notice, mean) in [
        ("", 180.0),
        ("--notice 0", 150.0),
        ("--notice 1", 150.0),
        ("--notice 2", 180.0),
        ("--notice 9", 180.0),
    ] {
        assert_near(mean_of(&desk, &format!("run case {notice}")), mean, 1e-9);
    }
    desk.scdgen("run case --notice 1 --out run")
        .exits(0)
        .says("make Mill large");
    assert_eq!(
        desk.read("run/plans/mean/policy.csv"),
        "period,decide,chance,trigger,action\n2027,now,1,in any case,open Mill (small)\n\
         2029,once 2028 is known,0.5,if demand is above 15 in 2028,make Mill large\n"
    );
    let design = records(&desk.read("run/plans/mean/design.csv"));
    assert_eq!(column(&design, "size"), ["small", "small", "small", "large"]);
    assert_eq!(column(&design, "scenarios"), ["", "", "flat", "boom"]);
    assert_eq!(desk.json("report run")["rows"][0]["policy"][1]["chance"], 0.5);
    desk.scdgen("run case --notice 2 --out run").exits(2).says("notice");
}

#[test]
fn the_notice_of_case_toml_applies_unless_an_option_replaces_it() {
    let desk = mill();
    desk.write("case/case.toml", "notice = 1\n");
    desk.scdgen("tidy case --out tidied").exits(0);
    for (command, mean) in [
        ("run case", 150.0),
        ("run tidied", 150.0),
        ("run case --notice 2", 180.0),
        ("run case --foresight none", 150.0),
        ("run case --foresight full", 180.0),
    ] {
        assert_near(mean_of(&desk, command), mean, 1e-9);
    }
    desk.scdgen("run case --minimize variance")
        .exits(2)
        .says("the notice in case.toml");
    desk.scdgen("run case --notice 1 --foresight full")
        .exits(2)
        .says("implies --foresight none");
    desk.write("case/case.toml", "notice = -1\n");
    desk.scdgen("run case").exits(2).says("case.toml:1");
}

#[test]
fn a_task_of_a_run_folder_keeps_the_notice() {
    let desk = mill();
    desk.scdgen("run case --notice 1 --out run --executor manual").exits(0);
    desk.scdgen("task run 0").exits(0);
    assert_near(mean_of(&desk, "report run"), 150.0, 1e-9);
}

#[test]
fn evaluate_reads_a_policy_and_refuses_one_that_sees_the_future() {
    let desk = mill();
    let design = |period: &str, scenarios: &str| {
        let rows = format!("open,Mill,small,2027,\nopen,Mill,large,{period},{scenarios}\n");
        desk.write("design.csv", &format!("decision,site,size,period,scenarios\n{rows}"));
    };
    design("2029", "boom");
    assert_near(
        mean_of(&desk, "evaluate case --design design.csv --notice 1"),
        150.0,
        1e-9,
    );
    desk.scdgen("evaluate case --design design.csv")
        .exits(0)
        .says("--notice 1");
    let facilities = desk.table("evaluate case --design design.csv --sheet facilities");
    assert_eq!(column(&facilities, "mean_load"), ["10", "15", "10", "30"]);
    assert_eq!(column(&facilities, "open_probability"), ["1", "1", "0.5", "0.5"]);
    desk.scdgen("evaluate case --design design.csv --notice 2")
        .exits(2)
        .says("they still look alike");
    desk.scdgen("evaluate case --design design.csv --foresight full")
        .exits(2)
        .says("without a notice");

    // Growing in the wrong future costs 100 there, and leaves 10 short in the other.
    design("2029", "flat");
    assert_near(
        mean_of(&desk, "evaluate case --design design.csv --notice 1"),
        400.0,
        1e-9,
    );
    design("2028", "boom");
    desk.scdgen("evaluate case --design design.csv --notice 1")
        .exits(2)
        .says("decides differently in 2028");
    design("2029", "flat|bom");
    desk.scdgen("evaluate case --design design.csv --notice 1")
        .exits(2)
        .says("design.csv:3")
        .says("no scenario is named \"bom\"");
    assert_near(mean_of(&desk, "evaluate case --open Mill --notice 1"), 150.0, 1e-9);
}

#[test]
fn analyze_values_the_wait_and_names_the_commitments_that_differ() {
    let desk = mill();
    let facts = &desk.table("analyze case --notice 1")[0];
    assert_eq!(
        [
            "waiting_value",
            "waiting_mean",
            "fixed_mean",
            "least_mean",
            "waiting_status"
        ]
        .map(|key| &*facts[key]),
        ["30", "150", "180", "180", "optimal"]
    );
    let commitments = desk.table("analyze case --notice 1 --sheet commitments");
    assert_eq!(column(&commitments, "only_in"), ["policy", "fixed road map"]);
    assert_eq!(column(&commitments, "size"), ["small", "large"]);
    desk.scdgen("analyze case --notice 2")
        .exits(0)
        .says("Both commit to the same now");
}

#[test]
fn only_a_policy_may_have_a_plan() {
    let desk = mill();
    // The large mill can't run at 10, and the small one can't meet 30.
    let facilities = "facility,size,fixed_cost,opening_cost,resize_cost,capacity,min_throughput\n\
                      Mill,small,0,100,,20,\nMill,large,0,180,100,40,25\n";
    let customers = "customer,scenario,2027,2028,2029\nTown,,10,10,10\nTown,boom,,20,30\n";
    desk.case("case", &[("facilities", facilities), ("customers", customers)]);
    desk.scdgen("run case").exits(1);
    assert_near(mean_of(&desk, "run case --notice 1"), 150.0, 1e-9);
    let analysis = desk.scdgen("analyze case --notice 1 --format csv").rows();
    assert_eq!(
        ["waiting_mean", "fixed_mean"].map(|key| &*analysis[0][key]),
        ["150", ""]
    );
}

#[test]
fn the_mean_is_traded_against_the_cvar() {
    let desk = mill();
    for how in ["", "--scalarization epsilon"] {
        let front = desk.table(&format!("frontier case --notice 1 --spread cvar --points 5 {how}"));
        assert_eq!(column(&front, "mean"), ["150", "180"]);
        assert_eq!(column(&front, "cvar"), ["200", "180"]);
    }
    assert_eq!(
        desk.table("frontier case --notice 1 --spread cvar --within 0.1").len(),
        1
    );
    desk.scdgen("frontier case --notice 1 --spread cvar --save-goals case/goals.csv")
        .exits(0);
    assert_eq!(column(&desk.table("run case --notice 1"), "mean"), ["150", "180"]);

    let goals = "id,mean_goal,mean_weight,cvar_goal,cvar_weight\nloose,0,1,200,0\ntight,0,1,190,0\nnone,0,1,170,0\n";
    desk.write("case/goals.csv", goals);
    let rows = desk.scdgen("run case --notice 1 --format csv").exits(1).rows();
    assert_eq!(column(&rows, "mean"), ["150", "180", ""]);
    assert_eq!(rows[2]["status"], "infeasible");
}

#[test]
fn the_variance_and_the_risk_refuse_a_notice() {
    let desk = mill();
    for command in [
        "run --minimize variance",
        "run --minimize risk --budget 9",
        "frontier",
        "explore",
    ] {
        desk.scdgen(&format!("{command} case --notice 1"))
            .exits(2)
            .says("--notice works with the mean and the CVaR, and not with");
    }
    desk.scdgen("greenfield case --like Mill --sites 1 --notice 1")
        .exits(2)
        .says("fixed road map");
}

#[test]
fn what_ifs_and_outages_keep_only_the_commitments() {
    let desk = mill();
    let what_ifs = "name,table,site,column,multiply\ndear,facilities,Mill,resize_cost,2\nless,customers,,demand,0.5\n";
    desk.write("case/whatifs.csv", what_ifs);
    let rows = desk.table("compare case --notice 1");
    assert_eq!(column(&rows, "mean"), ["150", "180", "100"]);
    // With half the demand the small mill is kept, and nobody makes it large.
    assert_eq!(column(&rows, "base_design_mean"), ["150", "200", "100"]);

    // Nothing is delivered, of a mean demand of 45, and the small mill has been paid for.
    let outages = desk.table("stress case --notice 1");
    assert_eq!(column(&outages, "mean"), ["2350", "2350"]);
}

#[test]
fn a_scenario_whose_name_holds_a_bar_comes_back_from_design_csv() {
    let desk = mill();
    let tables = [
        ("scenarios", "scenario,probability\nflat,0.5\n=up|flat,0.5\n"),
        (
            "customers",
            "customer,scenario,2027,2028,2029,shortage_cost\nTown,,10,10,10,50\nTown,=up|flat,,20,30,\n",
        ),
    ];
    desk.case("case", &tables);
    desk.scdgen("run case --notice 1 --out run").exits(0);
    assert_near(
        mean_of(&desk, "evaluate case --design run/plans/mean/design.csv"),
        150.0,
        1e-9,
    );
    assert_near(mean_of(&desk, "run case --notice 1 --start run"), 150.0, 1e-9);
}

/// The other solvers get random cases, on which Bonmin takes minutes.
#[test]
fn bonmin_finds_the_policy() {
    if !installed(&["bonmin"]) {
        return;
    }
    let desk = mill();
    assert_near(mean_of(&desk, "run case --notice 1 --solver bonmin"), 150.0, 1e-6);
    assert_near(
        mean_of(&desk, "run case --notice 1 --solver bonmin --minimize cvar"),
        180.0,
        1e-6,
    );
}

#[test]
fn a_rough_policy_is_no_worse_than_the_road_map_of_the_same_gap() {
    let desk = Desk::new();
    for gap in ["0.3", "0.05", "0.01"] {
        let fixed = mean_of(&desk, &format!("run cases/expansion --foresight none --gap {gap}"));
        let policy = mean_of(&desk, &format!("run cases/expansion --notice 1 --gap {gap}"));
        assert!(policy <= fixed * (1.0 + 1e-9), "{policy} is above {fixed}");
    }
}
