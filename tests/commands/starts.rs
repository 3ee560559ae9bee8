//! `--start`, and today's network as a first design. A time limit that has passed at once shows what was tried first.

use scdgen::{Case, Options, Status};

use crate::support::{Desk, column, number};

const AT_ONCE: &str = "--time-limit 1e-9";

/// One customer wants 10. Alone, A costs 100 + 50, B 200 + 10, C 50 + 30, and D 70 + 40. All four cost 420 + 10.
fn four_sites(desk: &Desk, name: &str, standing_of_a: &str, single_source: &str) {
    let facilities = format!(
        "name,fixed_cost,capacity,status,existing\nA,100,20,{standing_of_a}\nB,200,20,,\nC,50,20,,\nD,70,20,,\n"
    );
    let customers = format!("name,demand,single_source\nX,10,{single_source}\n");
    let arcs = "from,to,cost\nS,A,0\nS,B,0\nS,C,0\nS,D,0\nA,X,5\nB,X,1\nC,X,3\nD,X,4\n";
    let suppliers = "name,supply\nS,100\n";
    desk.case(
        name,
        &[
            ("facilities", &facilities),
            ("customers", &customers),
            ("arcs", arcs),
            ("suppliers", suppliers),
        ],
    );
}

fn mean(desk: &Desk, arguments: &str) -> f64 {
    number(&desk.table(arguments)[0], "mean")
}

#[test]
fn a_start_is_the_first_design_tried_and_no_proof_rests_on_it() {
    let desk = Desk::new();
    four_sites(&desk, "case", ",", "no");
    desk.write("d.csv", "decision,site\nopen,D\n");
    assert_eq!(mean(&desk, &format!("run case {AT_ONCE}")), 430.0);
    for method in ["decomposition", "extensive"] {
        let stopped = desk.table(&format!("run case --method {method} --start d.csv {AT_ONCE}"));
        assert_eq!(
            (number(&stopped[0], "mean"), &*stopped[0]["status"]),
            (110.0, "feasible")
        );
        let proven = desk.table(&format!("run case --method {method} --start d.csv"));
        assert_eq!((number(&proven[0], "mean"), &*proven[0]["status"]), (80.0, "optimal"));
    }
}

#[test]
fn todays_network_is_tried_unasked() {
    let desk = Desk::new();
    four_sites(&desk, "case", ",yes", "no");
    assert_eq!(mean(&desk, &format!("run case {AT_ONCE}")), 150.0);
    assert_eq!(mean(&desk, "run case"), 80.0);
}

#[test]
fn every_search_of_a_command_gets_the_starts() {
    let desk = Desk::new();
    four_sites(&desk, "case", ",", "no");
    desk.write(
        "case/whatifs.csv",
        "name,table,column,multiply\ngrowth,customers,demand,2\n",
    );
    desk.write("d.csv", "decision,site\nopen,D\n");
    let started = |command: &str| desk.table(&format!("{command} --start d.csv {AT_ONCE}"));
    assert_eq!(column(&started("compare case"), "mean"), ["110", "150"]);
    let swept = started("sweep case --table customers --column demand --multiply 1..2 --steps 2");
    assert_eq!(column(&swept, "mean"), ["110", "130", "150"]);
    assert_eq!(column(&started("run case --alternatives 1"), "open"), ["D"]);
    assert_eq!(column(&started("analyze case"), "wait_and_see"), ["110"]);
    desk.scdgen(&format!("stress case --start d.csv {AT_ONCE}"))
        .says("without D");

    desk.scdgen(&format!(
        "run case --start d.csv {AT_ONCE} --executor manual --out planned"
    ))
    .exits(0);
    std::fs::remove_file(desk.path("d.csv")).unwrap();
    desk.scdgen("task planned 0").exits(0);
    assert_eq!(
        mean(&desk, "report planned"),
        110.0,
        "a task has the start without its file"
    );
}

#[test]
fn a_design_that_is_partial_or_breaks_a_rule_changes_no_answer() {
    let desk = Desk::new();
    four_sites(&desk, "single", ",", "yes");
    four_sites(&desk, "banned", "closed,", "no");
    desk.write("a.csv", "decision,site\nopen,A\n");
    desk.write("nothing.csv", "decision,site\n");
    desk.write(
        "twice.csv",
        "decision,site,from,to\nopen,A,,\nsource,,A,X\nsource,,B,X\n",
    );
    for arguments in [
        "single --start a.csv",
        "single --start twice.csv",
        "banned --start a.csv",
    ] {
        let ran = desk
            .scdgen(&format!("run {arguments} --start nothing.csv --format csv"))
            .exits(0);
        assert_eq!(
            ran.err.contains("only a hint"),
            arguments != "single --start a.csv",
            "{}",
            ran.err
        );
        assert_eq!(
            (number(&ran.rows()[0], "mean"), &*ran.rows()[0]["status"]),
            (80.0, "optimal")
        );
    }
    desk.write("whole.csv", "decision,site,from,to\nopen,D,,\nsource,,D,X\n");
    assert_eq!(mean(&desk, &format!("run single --start whole.csv {AT_ONCE}")), 110.0);
}

#[test]
fn a_run_folder_starts_a_case_that_has_changed() {
    let desk = Desk::new();
    four_sites(&desk, "case", ",", "no");
    desk.scdgen("run case --alternatives 2 --out old").exits(0);
    assert_eq!(mean(&desk, &format!("run case --start old {AT_ONCE}")), 80.0);
    assert_eq!(
        mean(&desk, &format!("run case --start old/plans/mean-2 {AT_ONCE}")),
        110.0
    );
    desk.scdgen("run case --alternatives 2 --out old --start old")
        .exits(0)
        .says("resuming");

    desk.shell("sed -i s/C,/E,/ case/*.csv").exits(0);
    let ran = desk
        .scdgen(&format!("run case --start old {AT_ONCE} --format csv"))
        .exits(0);
    assert_eq!(number(&ran.rows()[0], "mean"), 110.0);
    ran.says("warning: old: this case lacks 1 of its decisions, such as \"open C\"");
    desk.scdgen("run cases/wine --start old")
        .exits(2)
        .says("old: is of another case");
}

#[test]
fn a_start_on_the_scenario_tree_is_tried_first() {
    let desk = Desk::new();
    let command = "run cases/expansion --minimize mean --foresight none";
    let best = mean(&desk, &format!("{command} --out best"));
    assert!(mean(&desk, &format!("{command} {AT_ONCE}")) > best * 1.001);
    crate::support::assert_near(mean(&desk, &format!("{command} {AT_ONCE} --start best")), best, 1e-9);
}

#[test]
fn a_bad_start_is_named_before_any_work() {
    let desk = Desk::new();
    four_sites(&desk, "case", ",", "no");
    desk.write("typo.csv", "decision,site\nopen,A\nopen,Z\n");
    desk.scdgen("run case --start typo.csv --out results")
        .exits(2)
        .says("typo.csv:3")
        .says("no site is named \"Z\"");
    assert!(!desk.path("results").exists());
    desk.scdgen("run case --start absent.csv").exits(2).says("absent.csv");
    desk.scdgen("run case --start case").exits(2).says("not a run folder");
    desk.scdgen("run case --start case/arcs.csv")
        .exits(2)
        .says("case/arcs.csv");
}

#[test]
fn the_library_starts_from_a_row() {
    let desk = Desk::new();
    four_sites(&desk, "case", ",", "no");
    let case = Case::load(desk.path("case")).unwrap();
    let best = scdgen::solve(&case, &Options::default()).unwrap();
    let at_once = Options::default().time_limit(std::time::Duration::from_nanos(1));
    let table = scdgen::solve(&case, &at_once.start_from(&best.rows()[0])).unwrap();
    assert_eq!(
        (table.rows()[0].status, &table.rows()[0].open[..]),
        (Status::Feasible, &["C".to_owned()][..])
    );
}
