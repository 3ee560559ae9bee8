//! What-ifs, sweeps and alternatives as users meet them, on cases that can be worked out by hand.

use crate::support::{Desk, assert_near, column, installed, number, without_times};

/// Old costs 100 + 5 a unit, and 30 to close. New costs 200 + 2 a unit. So New is the cheaper from 43⅓ units.
fn two_sites(desk: &Desk, what_ifs: &str) {
    desk.case(
        "case",
        &[
            (
                "facilities",
                "facility,fixed_cost,capacity,existing,closing_cost\nOld,100,60,yes,30\nNew,200,100,,\n",
            ),
            ("customers", "customer,demand\nCity,30\nTown,10\n"),
            ("arcs", "from,to,cost\nOld,customers,5\nNew,customers,2\n"),
            ("whatifs", what_ifs),
        ],
    );
}

const HEADER: &str = "name,table,site,column,multiply,set\n";

#[test]
fn a_comparison_has_the_base_each_what_if_and_today() {
    let desk = Desk::new();
    let rows = "growth,customers,,demand,1.25,\nboom,customers,,demand,2,\nGrowth,facilities,New,fixed_cost,,190\n=ban,facilities,Old,status,,closed\n";
    two_sites(&desk, &format!("{HEADER}{rows}"));
    let rows = desk.table("compare case --out results");
    assert_eq!(column(&rows, "id"), ["base", "growth", "boom", "'=ban", "today"]);
    assert_eq!(column(&rows, "mean"), ["300", "320", "390", "310", "300"]);
    assert_eq!(column(&rows, "base_design_mean"), ["300", "350", "", "", ""]);
    assert_eq!(column(&rows, "regret"), ["0", "30", "", "", ""]);
    assert_eq!(column(&rows, "opened"), ["", "New", "New", "New", ""]);
    assert_eq!(column(&rows, "closed"), ["", "Old", "Old", "Old", ""]);
    assert!(
        rows[2]["message"].contains("falls short by 20") && rows[3]["message"].contains("Old has the status closed")
    );
    assert!(
        desk.read("results/plans/boom/flows.csv")
            .contains("New,facility,City,customer,,60")
    );
    assert_eq!(desk.table("report results"), rows);
    desk.scdgen("compare case --out results")
        .exits(0)
        .says("resuming, with 5 of 5")
        .says("No facility is chosen");

    two_sites(&desk, &format!("{HEADER}dearer,arcs,Old,cost,1.01,\n"));
    desk.scdgen("compare case --out results")
        .exits(2)
        .says("the option whatifs has changed");
    assert_eq!(desk.json("compare case")["always_open"], serde_json::json!(["Old"]));
    desk.scdgen("compare case")
        .says("Old is chosen in the base and in every what-if");
}

#[test]
fn a_tie_keeps_the_base_design_and_a_what_if_without_a_plan_keeps_the_other_rows() {
    let desk = Desk::new();
    two_sites(
        &desk,
        &format!("{HEADER}tie,facilities,New,fixed_cost,,190\nflood,customers,,demand,10,\n"),
    );
    let rows = desk
        .scdgen("compare case --format csv")
        .exits(1)
        .says("flood: infeasible")
        .rows();
    assert_eq!(column(&rows, "open"), ["Old", "Old", "", "Old"]);
}

#[test]
fn what_ifs_leave_the_case_and_its_stored_runs_alone() {
    let desk = Desk::new();
    two_sites(&desk, HEADER);
    desk.scdgen("run case --strict --out results").exits(0);
    two_sites(&desk, &format!("{HEADER}slip,customers,Citty,demand,2,\n"));
    desk.scdgen("run case --strict --out results").exits(0).says("resuming");
    desk.scdgen("check case")
        .exits(2)
        .says("whatifs.csv:2: no customer or kind is named \"Citty\"; did you mean \"City\"?");
    // A table of the user's own, from before the name meant anything.
    two_sites(&desk, "idea,saving\nmerge,5\n");
    desk.scdgen("check case").exits(0).says("whatifs.csv: is ignored");
}

#[test]
fn each_mistake_in_a_what_if_names_its_line_before_any_work() {
    let desk = Desk::new();
    let mistakes = [
        ("x,custmers,,demand,2,", "did you mean \"customers\"?"),
        ("x,customers,,demnd,2,", "did you mean \"demand\"?"),
        ("x,customers,,latitude,2,", "no column \"latitude\" that can be changed"),
        ("x,customers,,demand,2,5", "both multiply and set"),
        ("x,customers,,demand,,", "neither multiply nor set"),
        ("x,customers,,demand,+25%,", "1.25 for a quarter more"),
        ("x,customers,,demand,,-5", "can't be negative"),
        ("x,customers,,demand,,inf", "must be finite"),
        ("x,customers,,demand,1e30,", "too large"),
        ("x,facilities,,reliability,1.5,", "from 0 to 1"),
        ("x,facilities,,status,,shut", "candidate, open or closed"),
        ("x,facilities,,status,2,", "can't be multiplied"),
        ("x,suppliers,,supply,2,", "no such supplier"),
        ("x,arcs,,cost_per_distance,,1", "has no length"),
        ("x,settings,Old,carbon_price,,1", "doesn't vary by site"),
        ("x,rules,,max,,1.5", "whole number"),
        ("x,scenarios,,probability,,0.5", "name the scenario"),
        ("Today,customers,,demand,2,", "a row which compare adds"),
        (",customers,,demand,2,", "\"name\" is blank"),
    ];
    for (row, message) in mistakes {
        two_sites(&desk, &format!("{HEADER}fine,customers,,demand,2,\n{row}\n"));
        let ran = desk
            .scdgen("compare case")
            .exits(2)
            .says("whatifs.csv:3: ")
            .says(message);
        assert_eq!(ran.out, "");
    }
    two_sites(&desk, "name,table,column,town,multiply\nx,customers,demand,City,2\n");
    desk.scdgen("compare case")
        .exits(2)
        .says("whatifs.csv:1: no column is named \"town\"");
    two_sites(&desk, &format!("{HEADER}idle,customers,,price,2,\n"));
    desk.scdgen("compare case")
        .exits(0)
        .says("warning: whatifs.csv:2: this changes nothing");
    desk.scdgen("compare case --strict").exits(2);
}

#[test]
fn what_ifs_are_read_as_spreadsheets_save_them_and_survive_tidying() {
    let desk = Desk::new();
    two_sites(
        &desk,
        "\u{feff}Ideas for June\r\n\r\nName;Table;Column;Site;Multiply;Set;Note\r\nup;Customers.csv;Demand;;1,25;;ask sales\r\nup;lanes;capacity;Old;;unlimited;\r\nhalf;demand;demand;city;50%;;\r\n",
    );
    let rows = without_times(desk.table("compare case"));
    assert_eq!(column(&rows, "mean"), ["300", "330", "225", "300"]);
    for tidied in ["clean", "clean.xlsx"] {
        desk.scdgen(&format!("tidy case --out {tidied}")).exits(0);
        assert_eq!(without_times(desk.table(&format!("compare {tidied}"))), rows);
    }
    desk.shell("mv case/whatifs.csv ideas.csv").exits(0);
    assert_eq!(without_times(desk.table("compare case --whatifs ideas.csv")), rows);
}

#[test]
fn setting_a_number_opens_no_lane_and_no_supply_to_other_products() {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            ("suppliers", "supplier,product,supply\nMill,wood,5\nMine,ore,50\nTrader,wood,50\nTrader,ore,50\n"),
            ("customers", "customer,product,demand\nCity,wood,10\nCity,ore,10\n"),
            ("arcs", "from,to,product,cost\nMill,City,,1\nMine,City,,4\nTrader,City,wood,9\n"),
            ("whatifs", "name,table,site,column,product,set\nmill,suppliers,Mill,supply,,50\nlane,arcs,Trader,cost,,2\nall,suppliers,Mill,supply,*,50\n"),
        ],
    );
    assert_eq!(column(&desk.table("compare case"), "mean"), ["90", "50", "55", "20"]);
}

#[test]
fn a_sweep_finds_a_crossing_a_limit_and_the_end_of_all_plans() {
    let desk = Desk::new();
    two_sites(&desk, HEADER);
    let ran = desk
        .scdgen("sweep case --table customers --column demand --multiply 0.5..5 --steps 2 --format csv")
        .exits(1);
    let changes = Vec::from_iter(ran.rows().into_iter().filter(|row| row["change"] == "yes"));
    assert_eq!(column(&changes, "open"), ["New", "Old|New", ""]);
    for (row, value, share) in [(0, 130.0 / 3.0 / 40.0, 1e-9), (1, 2.5, 2e-6), (2, 4.0, 2e-6)] {
        assert_near(number(&changes[row], "value"), value, share);
    }
    let ranges = desk.table("sweep case --table facilities --column fixed_cost --site New --set 0..400 --sheet ranges");
    assert_eq!(
        [column(&ranges, "from"), column(&ranges, "to"), column(&ranges, "open")],
        [["0", "190"], ["190", "400"], ["New", "Old"]]
    );
    let counts = desk.table("sweep case --table rules --column min --set 0..2 --sheet ranges");
    assert_eq!(
        [column(&counts, "from"), column(&counts, "to")],
        [["0", "2"], ["1", "2"]]
    );
    for (flags, message) in [
        (
            "--table customers --column demand --multiply 2..1",
            "from a lower number to a higher",
        ),
        ("--table customers --column price --multiply 1..2", "changes nothing"),
        ("--table facilities --column status --set 1..2", "is no number"),
        ("--table facilities --column reliability --set 0.5..2", "from 0 to 1"),
        (
            "--table customers --column demand --multiply 1..2 --minimize variance",
            "least mean or the least CVaR",
        ),
    ] {
        desk.scdgen(&format!("sweep case {flags}")).exits(2).says(message);
    }
}

#[test]
fn alternatives_end_where_the_designs_do_and_mark_the_dominated() {
    let desk = Desk::new();
    two_sites(&desk, HEADER);
    let ran = desk
        .scdgen("run case --alternatives 5 --format csv")
        .exits(0)
        .says("Only 3 designs have a plan");
    assert_eq!(column(&ran.rows(), "mean"), ["300", "310", "380"]);
    assert_eq!(column(&ran.rows(), "increase"), ["0", "10", "80"]);
    let front = desk.table("frontier cases/starter");
    assert_eq!(
        column(&front, "dominated_by"),
        ["", "", "p2", "p1"],
        "case.toml makes this the operable front"
    );
    assert!(
        desk.table("frontier cases/starter --recourse free")
            .iter()
            .any(|row| number(row, "waste") > 0.0)
    );
}

const COMMANDS: [&str; 6] = [
    "compare cases/depots",
    "sweep cases/depots --table customers --column demand --multiply 0.5..2 --steps 2",
    "stress cases/expansion --foresight none",
    "run cases/manufacturer --alternatives 3",
    "evaluate cases/depots --open Northampton,Warrington",
    "explore cases/depots",
];

#[test]
fn every_command_has_every_format_and_its_latex_compiles() {
    let desk = Desk::new();
    let has_latex = installed(&["pdflatex"]);
    for command in COMMANDS {
        for format in [
            "table",
            "csv",
            "json",
            "markdown",
            "html",
            "svg",
            "xlsx",
            "latex --standalone",
            "pgfplots --standalone",
        ] {
            let ran = desk.scdgen(&format!("{command} --format {format}"));
            assert!(
                ran.code < 2 && ran.out.len() > 200,
                "{command} as {format}: {}",
                ran.err
            );
            if has_latex && format.ends_with("standalone") {
                desk.write("page.tex", &ran.out);
                desk.shell("pdflatex -halt-on-error -interaction=nonstopmode page.tex")
                    .exits(0);
            }
        }
    }
}

#[test]
fn tasks_and_threads_give_the_same_rows() {
    let desk = Desk::new();
    for (number, command) in ["compare cases/depots", "stress cases/depots"].into_iter().enumerate() {
        let tasks = desk
            .scdgen(&format!("{command} --executor manual --tasks 2 --out run{number}"))
            .exits(0)
            .out;
        tasks
            .lines()
            .for_each(|task| _ = desk.scdgen(&format!("task run{number} {task}")).exits(0));
        let apart = without_times(desk.table(&format!("report run{number}")));
        assert_eq!(apart, without_times(desk.table(&format!("{command} --jobs 1"))));
    }
}

#[test]
fn a_lane_that_comes_back_takes_every_change_and_keeps_its_contract() {
    let desk = Desk::new();
    let sites = "facility,fixed_cost,capacity\nA,100,100\nB,10,100\n";
    let city = "customer,demand\nCity,10\n";
    let arcs = "from,to,cost,distance,max_distance\nA,City,5,50,100\nB,City,5,150,100\n";
    let what_ifs = "name,table,from,column,multiply,set\nx,arcs,,cost,10,\nx,arcs,,max_distance,,200\ny,arcs,B,cost,,1\ny,arcs,,max_distance,,200\n";
    desk.case(
        "case",
        &[
            ("facilities", sites),
            ("customers", city),
            ("arcs", arcs),
            ("whatifs", what_ifs),
        ],
    );
    assert_eq!(column(&desk.table("compare case"), "mean"), ["150", "510", "20"]);

    let arcs = "from,to,mode,cost,distance,max_distance,fixed_cost\nB,City,air,50,50,100,1\nB,City,sea,1,180,100,1\nB,City,rail,5,120,100,1\n";
    desk.case("modes", &[("facilities", sites), ("customers", city), ("arcs", arcs)]);
    let rows = desk.table("sweep modes --table arcs --column max_distance --set 100..200 --steps 2");
    let changes = rows
        .iter()
        .filter(|row| row["change"] == "yes")
        .map(|row| (&*row["value"], &*row["mean"]));
    assert_eq!(Vec::from_iter(changes), [("120", "61"), ("180", "21")]);
    desk.scdgen("sweep modes --table arcs --column max_distance --set 100..200 --steps 2")
        .says("179.9999");
}

#[test]
fn a_change_to_a_rule_holds_in_just_the_periods_that_it_names() {
    let desk = Desk::new();
    let compared = |rules: &str, change: &str| {
        let tables = [
            (
                "facilities",
                "facility,fixed_cost,capacity\nA,1,10\nB,1,10\nC,1,10\nD,1,10\n",
            ),
            ("customers", "customer,demand,shortage_cost\nCity,40,100\n"),
            ("arcs", "from,to,cost\nfacilities,City,1\n"),
            ("periods", "period\n1\n2\n"),
            ("rules", &format!("facilities,period,max\n{rules}")),
            ("whatifs", &format!("name,table,column,period,set\nx,rules,{change}\n")),
        ];
        desk.case("case", &tables);
        desk.scdgen("compare case --format csv")
    };
    // A period with n sites costs 4,000 − 989 n.
    assert_eq!(
        column(&compared("*,1,1\n*,2,2\n", "max,,3").rows(), "mean"),
        ["5033", "2066"]
    );
    assert_eq!(column(&compared("*,1,1\n", "max,,2").rows(), "mean"), ["3055", "4044"]);
    assert_eq!(column(&compared("*,,1\n", "max,2,2").rows(), "mean"), ["6022", "5033"]);
    compared("*,,1\n", "min,,2")
        .exits(2)
        .says("whatifs.csv:2: this makes a min of 2");
}

#[test]
fn regret_is_in_the_objective_that_is_minimised() {
    let desk = Desk::new();
    let tables = [
        ("facilities", "facility,fixed_cost,capacity\nA,10,10\nB,200,100\n"),
        (
            "customers",
            "customer,scenario,demand,shortage_cost\nCity,calm,10,5\nCity,busy,50,5\n",
        ),
        ("scenarios", "scenario,probability\ncalm,0.9\nbusy,0.1\n"),
        ("arcs", "from,to,cost\nfacilities,City,1\n"),
        ("whatifs", "name,table,column,set\ndear,customers,shortage_cost,20\n"),
    ];
    desk.case("case", &tables);
    // When it is busy, A then costs 10 + 10 + 40 × 20, and B 200 + 50.
    assert_near(
        number(&desk.table("compare case --minimize cvar")[1], "regret"),
        570.0,
        1e-9,
    );
    desk.scdgen("compare case --minimize cvar --format html")
        .says("in its worst outcomes this design costs 570");
    let by_risk = "compare case --minimize risk --budget 300";
    assert_eq!(column(&desk.table(by_risk), "regret"), ["", ""]);
    desk.scdgen(&format!("{by_risk} --format html"))
        .says("another design is best there (add B, drop A)");
}

#[test]
fn today_has_the_size_that_needs_no_building_or_says_that_it_can_not_tell() {
    let desk = Desk::new();
    two_sites(&desk, HEADER);
    let sizes = "facility,size,fixed_cost,capacity,existing,opening_cost\nNew,,999,100,,\nOld,worn,100,60,yes,\nOld,rebuilt,50,60,yes,";
    desk.write("case/facilities.csv", &format!("{sizes}20\n"));
    assert_eq!(
        column(&desk.table("compare case"), "open"),
        ["Old (rebuilt)", "Old (worn)"]
    );
    desk.write("case/facilities.csv", &format!("{sizes}\n"));
    desk.scdgen("compare case")
        .exits(0)
        .says("doesn't say which size Old has today");
}

#[test]
fn a_sweep_with_a_wide_gap_comes_near_the_crossing_and_says_that_it_is_rough() {
    let desk = Desk::new();
    two_sites(&desk, HEADER);
    let sweep =
        "sweep case --table customers --site City --column demand --set 10..50 --steps 2 --gap 0.005 --format csv";
    let rows = desk.scdgen(sweep).exits(0).says("the changes are rough").rows();
    let changes = Vec::from_iter(rows.iter().filter(|row| row["change"] == "yes"));
    assert_eq!(changes.len(), 1);
    assert_near(number(changes[0], "value"), 100.0 / 3.0, 0.005);
}

fn one_site(desk: &Desk, facilities: &str, what_ifs: &str) {
    desk.case(
        "case",
        &[
            ("suppliers", "supplier,product,supply\nS,*,100\n"),
            ("facilities", facilities),
            ("customers", "customer,product,demand\nC,x,10\nC,y,10\n"),
            ("arcs", "from,to,cost\nS,A,1\nA,C,1\n"),
            ("whatifs", &format!("name,table,column,product,set\n{what_ifs}")),
        ],
    );
}

#[test]
fn a_stock_column_for_every_product_lets_a_site_hold_each() {
    let desk = Desk::new();
    let rows = "least,facilities,min_stock,*,5\nstart,facilities,initial_stock,*,5\n";
    // 1 + 40 as it is. Five more of each are 10 to bring, and x is 5 to hold. Five of each in stock save 10.
    one_site(
        &desk,
        "facility,product,fixed_cost,capacity,holding_cost\nA,,1,100,\nA,x,,,1\n",
        rows,
    );
    assert_eq!(column(&desk.table("compare case"), "mean"), ["41", "56", "31"]);
    one_site(
        &desk,
        "facility,product,fixed_cost,capacity,max_stock\nA,,1,100,\nA,x,,,0\n",
        "a,facilities,max_stock,,9\na,facilities,min_stock,y,5\n",
    );
    assert_eq!(column(&desk.table("compare case"), "mean"), ["41", "46"]);

    let stored = "facility,product,fixed_cost,capacity,storage_capacity\nA,x,1,100,50\n";
    one_site(&desk, stored, rows);
    desk.scdgen("compare case")
        .exits(2)
        .says("whatifs.csv:2: \"A\" has no room for \"y\"");
    one_site(
        &desk,
        stored,
        &format!("least,facilities,max_stock,y,inf\n{}", rows.lines().next().unwrap()),
    );
    assert_eq!(column(&desk.table("compare case"), "mean"), ["41", "51"]);
}
