//! Notes and refusals that must say the right thing, and only where it holds.

use crate::support::{Desk, column};

#[test]
fn what_ifs_are_read_as_any_table_is() {
    let desk = Desk::with_fixtures("answers");
    assert_eq!(
        column(&desk.table("compare whatifs-source-block --strict"), "mean"),
        ["170", "240"]
    );
    desk.scdgen("run whatifs-source-block --out kept").exits(0);
    desk.write("whatifs-source-block/shocks.csv", "title,factor\nfuel,lots\n");
    desk.scdgen("run whatifs-source-block --out kept")
        .exits(0)
        .says("resuming");
    desk.scdgen("compare whatifs-source-block")
        .exits(2)
        .says("shocks.csv:2: multiply is \"lots\"");
    desk.scdgen("compare empty-whatifs-note")
        .exits(2)
        .says("whatifs.csv: has no rows");
    assert_eq!(
        column(&desk.table("compare cut-off-depot-makes-goods"), "mean"),
        ["80", "210"]
    );
}

#[test]
fn tidy_keeps_the_lanes_that_a_what_if_brings_back() {
    let desk = Desk::new();
    let tables = [
        ("facilities", "facility,fixed_cost,capacity\nA,1,9\nB,1,9\n"),
        ("customers", "customer,demand\nX,1\n"),
        ("arcs", "from,to,cost,distance,max_distance\nA,X,9,10,50\nB,X,2,90,50\n"),
        ("whatifs", "name,table,column,set\nfar,arcs,max_distance,inf\n"),
    ];
    desk.case("case", &tables);
    desk.scdgen("tidy case --out tidied").exits(0);
    assert_eq!(column(&desk.table("compare tidied"), "mean"), ["10", "3"]);
}

#[test]
fn foresight_is_not_mentioned_with_one_scenario() {
    let ran = Desk::with_fixtures("answers")
        .scdgen("run foresight-note-with-one-scenario")
        .exits(0)
        .says(" 90 ");
    assert!(
        !ran.out.contains("foresight") && !ran.err.contains("foresight"),
        "{}",
        ran.out
    );
}

#[test]
fn no_message_steers_the_terminal() {
    let desk = Desk::with_fixtures("answers/sweep-note-escape");
    for (site, code) in [("X\u{1b}[31m", 0), ("nowhere\u{1b}[31m", 2)] {
        let command =
            format!("sweep case --table customers --column demand --site {site} --multiply 1..2 --format csv");
        let ran = desk.scdgen(&command).exits(code).says("[31m");
        assert!(
            !ran.err.contains('\u{1b}') && !ran.out.contains('\u{1b}'),
            "{}",
            ran.err
        );
    }
}

#[test]
fn analyze_says_how_many_searches_a_time_limit_is_for() {
    let desk = Desk::new();
    desk.scdgen("analyze cases/wine --time-limit 60")
        .exits(0)
        .says("searches, 8 of them for single scenarios");
    assert!(
        !desk
            .scdgen("analyze cases/wine --deadline 600")
            .exits(0)
            .err
            .contains("searches")
    );
}

#[test]
fn options_for_a_cluster_need_an_executor() {
    let desk = Desk::new();
    for option in ["--detach", "--sbatch=--time=5", "--max-running 2"] {
        desk.scdgen(&format!("run cases/wine --out kept {option}"))
            .exits(2)
            .says("--executor");
    }
}
