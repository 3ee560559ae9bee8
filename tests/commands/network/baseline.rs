//! The network run as its history, on cases that can be worked out by hand or by tracing each unit back.

use std::collections::BTreeMap;

use calamine::{Reader, Xlsx};

use crate::dice::Dice;
use crate::support::{Desk, Record, assert_near, column, number, records};

const ARCS: &str = "from,to,cost,cost_category\nS,facilities,0,\n\
                    A,X,1,Freight\nA,Y,5,Freight\nB,X,4,Freight\nB,Y,1,Freight\nC,customers,1,Freight\n";
const HISTORY: &str = "from,to,quantity\nA,X,20\nA,X,10\nB,X,10\nA,Y,30\n";

/// The history costs 70 for goods, 250 in rent and 220 in freight. Rerouted, the freight is 70. C alone costs 200 in all.
fn company(changes: &[(&str, &str)]) -> Desk {
    let desk = Desk::new();
    let mut tables = BTreeMap::from([
        ("suppliers", "supplier,supply,unit_cost,cost_category\nS,inf,1,Goods\n"),
        (
            "facilities",
            "facility,fixed_cost,capacity,existing,cost_category\nA,100,200,yes,Rent\nB,150,200,yes,Rent\nC,60,200,,Rent\n",
        ),
        ("customers", "customer\nX\nY\n"),
        ("arcs", ARCS),
        ("history", HISTORY),
        ("actuals", "category,amount\nGoods,70\nRent,250\nFreight,200\n"),
    ]);
    tables.extend(changes.iter().copied());
    desk.case("case", &Vec::from_iter(tables));
    desk
}

#[track_caller]
fn assert_means(desk: &Desk, expected: [f64; 3]) {
    let rows = desk.table("baseline case");
    assert_eq!(column(&rows, "id"), ["history", "today", "base"]);
    for (row, mean) in rows.iter().zip(expected) {
        assert_near(number(row, "mean"), mean, 1e-8);
    }
}

/// Each as its column, and what it is of.
fn broken_limits(desk: &Desk) -> Vec<String> {
    let rows = desk.table("baseline case --sheet broken_limits");
    Vec::from_iter(rows.iter().map(|row| format!("{} of {}", row["limit"], row["of"])))
}

fn line<'a>(rows: &'a [Record], category: &str) -> &'a Record {
    rows.iter().find(|row| row["category"] == category).unwrap()
}

#[test]
fn the_three_rows_stand_beside_the_ledger() {
    let desk = company(&[]);
    assert_means(&desk, [540.0, 390.0, 200.0]);
    let lines = desk.table("baseline case --sheet ledger");
    for (name, value) in [
        ("actual", 200.0),
        ("history", 220.0),
        ("error", 0.1),
        ("today", 70.0),
        ("base", 70.0),
    ] {
        assert_near(number(line(&lines, "Freight"), name), value, 1e-8);
    }
    assert_near(number(line(&lines, "Rent"), "base"), 60.0, 1e-8);
    let savings = desk.table("baseline case --sheet savings");
    for (row, saving) in savings.iter().zip([150.0, 190.0, 340.0]) {
        assert_near(number(row, "saving"), saving, 1e-8);
    }
    assert_eq!(broken_limits(&desk), [""; 0]);
}

#[test]
fn a_stated_demand_keeps_the_shares_of_the_history() {
    // X takes twice as much, a quarter of it still from B. Z is new, so it is served at least cost.
    let arcs = format!("{ARCS}A,Z,3,\nB,Z,2,\n");
    let desk = company(&[("customers", "customer,demand\nX,80\nY,\nZ,5\n"), ("arcs", &arcs)]);
    assert_means(&desk, [540.0 + 110.0 + 15.0, 390.0 + 80.0 + 15.0, 200.0 + 80.0 + 10.0]);
}

#[test]
fn a_delivery_that_was_made_is_kept_though_a_shortage_is_cheaper() {
    let desk = company(&[("customers", "customer,shortage_cost\nX,3\nY,3\n")]);
    assert_means(&desk, [540.0, 390.0, 200.0]);
}

#[test]
fn the_history_keeps_its_modes() {
    let arcs = "from,to,mode,cost\nS,facilities,,0\nA,X,road,3\nA,X,rail,1\n";
    let history = "from,to,mode,quantity\nA,X,road,30\nA,X,rail,10\n";
    let desk = company(&[("arcs", arcs), ("history", history), ("customers", "customer\nX\n")]);
    assert_means(&desk, [40.0 + 250.0 + 100.0, 40.0 + 250.0 + 40.0, 40.0 + 100.0 + 40.0]);
}

#[test]
fn each_period_has_its_own_lines_and_the_ledger_is_not_discounted() {
    let desk = company(&[
        (
            "periods",
            "period,start,end,discount_factor\nH1,2026-01-01,2026-06-30,1\nH2,2026-07-01,2026-12-31,0.5\n",
        ),
        (
            "history",
            "from,to,quantity,date\nA,X,10,2026-06-30\nB,X,20,2026-07-01\nA,X,99,2025-12-31\n",
        ),
        ("customers", "customer\nX\n"),
        (
            "arcs",
            "from,to,cost,cost_category\nS,facilities,0,\nA,X,1,Freight\nB,X,4,Freight\n",
        ),
    ]);
    assert_means(&desk, [270.0 + 0.5 * 350.0, 270.0 + 0.5 * 290.0, 120.0 + 0.5 * 140.0]);
    let lines = desk.table("baseline case --sheet ledger");
    assert_near(number(line(&lines, "Freight"), "history"), 90.0, 1e-8);
}

#[test]
fn only_the_limits_that_the_history_breaks_are_dropped() {
    let desk = company(&[
        (
            "facilities",
            "facility,fixed_cost,capacity,existing\nA,100,50,yes\nB,150,200,yes\nC,60,200,\n",
        ),
        // The cheaper supplier's limit can be kept, by buying the rest from T.
        ("suppliers", "supplier,supply,unit_cost\nS,45,1\nT,inf,3\n"),
        ("arcs", &format!("{ARCS}T,facilities,0,\n")),
    ]);
    assert_means(&desk, [590.0, 440.0, 250.0]);
    let broken = desk.table("baseline case --sheet broken_limits");
    assert_eq!(broken_limits(&desk), ["capacity of A"]);
    assert_eq!(
        [number(&broken[0], "allowed"), number(&broken[0], "reached")],
        [50.0, 60.0]
    );
}

#[test]
fn a_history_may_break_a_service_level_a_status_and_single_sourcing() {
    let arcs = "from,to,cost,distance,max_distance\nS,facilities,0,1,\nA,X,1,10,\nA,Y,5,90,60\nB,X,4,50,\nB,Y,1,10,\n";
    let desk = company(&[
        ("arcs", arcs),
        ("customers", "customer,single_source\nX,yes\nY,\n"),
        ("service", "customers,distance,share\nX,20,0.9\n"),
    ]);
    assert_means(&desk, [540.0, 390.0, 390.0]);
    let broken = broken_limits(&desk).join("; ");
    for expected in ["single_source of X", "max_distance of the lane", "service of"] {
        assert!(broken.contains(expected), "{broken}");
    }
}

#[test]
fn a_lane_that_the_case_lacks_is_listed() {
    let desk = company(&[("history", &format!("{HISTORY}S,Y,10\n"))]);
    let broken = broken_limits(&desk);
    assert!(
        broken.len() == 1 && broken[0].ends_with("the lane from S to Y"),
        "{broken:?}"
    );
}

#[test]
fn the_shares_lapse_while_a_source_is_down() {
    let facilities =
        "facility,fixed_cost,capacity,existing,reliability\nA,100,200,yes,\nB,150,200,yes,0.75\nC,60,200,,\n";
    // Without B, all comes from A for 190.
    let history = 320.0 + 0.75 * 220.0 + 0.25 * 190.0;
    assert_means(
        &company(&[("facilities", facilities)]),
        [history, 320.0 + 0.75 * 70.0 + 0.25 * 190.0, 200.0],
    );
}

#[test]
fn compare_has_the_history_before_today_and_a_what_if_keeps_that_name() {
    let ids = |what_if: &str| {
        let what_ifs = format!("name,table,column,multiply\n{what_if},customers,demand,2\n");
        let rows = company(&[("whatifs", &what_ifs)]).table("compare case");
        let means = rows.iter().map(|row| number(row, "mean").round());
        assert_eq!(Vec::from_iter(means), [200.0, 340.0, 540.0, 390.0]);
        column(&rows, "id")
    };
    assert_eq!(ids("twice"), ["base", "twice", "history", "today"]);
    assert_eq!(ids("history"), ["base", "history", "as history", "today"]);
}

#[test]
fn a_run_folder_gives_the_same_baseline_in_every_format() {
    let desk = company(&[("actuals", "category,amount\nFreight,200\n<b>Fees</b> & 5%,9\n")]);
    let printed = desk.scdgen("baseline case --out run").exits(0).out;
    assert!(
        printed.contains("No cost of the history goes under <b>Fees</b>"),
        "{printed}"
    );
    assert_eq!(desk.scdgen("report run").exits(0).out, printed);
    let flows = records(&desk.read("run/plans/history/flows.csv"));
    assert!(flows.iter().any(|flow| flow["from"] == "B" && flow["to"] == "X"));
    desk.shell("\"$SCDGEN\" report run --format xlsx > book.xlsx").exits(0);
    let book: Xlsx<_> = calamine::open_workbook(desk.path("book.xlsx")).unwrap();
    assert_eq!(book.sheet_names()[..3], ["results", "ledger", "savings"]);
    for format in ["markdown", "latex", "html"] {
        let report = desk.scdgen(&format!("report run --format {format}")).exits(0).out;
        assert!(
            report.contains("Fees") && !report.contains("<b>Fees</b> & 5%"),
            "{format}"
        );
    }
}

#[test]
fn a_case_without_a_history_is_told_what_it_lacks() {
    Desk::new().scdgen("baseline cases/depots").exits(2).says("history.csv");
}

#[test]
fn the_bakery_matches_its_ledger_once_it_has_the_surcharge() {
    let desk = Desk::new();
    let delivery_error = |case: &str| {
        let lines = desk.table(&format!("baseline {case} --sheet ledger"));
        number(line(&lines, "Delivery"), "error")
    };
    for case in ["bakery", "bakery.xlsx"] {
        desk.scdgen(&format!("init {case} --example bakery")).exits(0);
        let lines = desk.table(&format!("baseline {case} --strict --sheet ledger"));
        assert!(lines.len() == 4 && lines.iter().all(|line| number(line, "error").abs() < 0.012));
    }
    desk.write(
        "bakery/case.toml",
        &desk.read("bakery/case.toml").replace("rate_factor = 1.09,", ""),
    );
    assert_near(delivery_error("bakery"), -0.072, 0.01);
}

/// Depots that also send to each other, in loops, with a history that doesn't balance.
#[test]
fn random_histories_cost_what_tracing_their_shares_gives() {
    const SITES: [&str; 8] = ["S", "T", "A", "B", "C", "X", "Y", "Z"];
    let (depots, customers) = (2..5, 5..8);
    for seed in 0..25 {
        let mut dice = Dice::new(seed);
        let mut cost = [[0.0; 8]; 8];
        let mut shipped = [[0.0; 8]; 8];
        let mut arcs = String::from("from,to,cost\n");
        let mut history = String::from("from,to,quantity\n");
        for to in depots.start..customers.end {
            let origins = if depots.contains(&to) {
                0..depots.end
            } else {
                depots.clone()
            };
            for from in origins.clone().filter(|&from| from != to) {
                cost[from][to] = f64::from(dice.between(1, 9));
                arcs += &format!("{},{},{}\n", SITES[from], SITES[to], cost[from][to]);
                if from == origins.start || dice.chance(0.5) {
                    shipped[from][to] = f64::from(dice.between(1, 30));
                    history += &format!("{},{},{}\n", SITES[from], SITES[to], shipped[from][to]);
                }
            }
        }
        let demands: [f64; 3] = std::array::from_fn(|_| f64::from(dice.between(10, 60)));
        let capacities: [f64; 3] = std::array::from_fn(|_| f64::from(dice.between(60, 200)) + 0.5);

        let share = |from: usize, to: usize| shipped[from][to] / shipped.iter().map(|row| row[to]).sum::<f64>();
        let mut received = [0.0; 8];
        received[customers.clone()].copy_from_slice(&demands);
        for _ in 0..5000 {
            for depot in depots.clone() {
                received[depot] = (depots.start..8).map(|to| share(depot, to) * received[to]).sum();
            }
        }
        let into = |to: usize| (0..8).map(|from| cost[from][to] * share(from, to)).sum::<f64>() * received[to];
        let expected: f64 = 30.0 + (depots.start..8).map(into).sum::<f64>();
        let overfull = depots
            .clone()
            .filter(|&depot| received[depot] > capacities[depot - depots.start]);

        let ([x, y, z], [a, b, c]) = (demands, capacities);
        let desk = company(&[
            ("suppliers", "supplier,supply\nS,inf\nT,inf\n"),
            (
                "facilities",
                &format!("facility,fixed_cost,capacity,existing\nA,10,{a},yes\nB,10,{b},yes\nC,10,{c},yes\n"),
            ),
            ("customers", &format!("customer,demand\nX,{x}\nY,{y}\nZ,{z}\n")),
            ("arcs", &arcs),
            ("history", &history),
        ]);
        println!("seed {seed}");
        assert_near(number(&desk.table("baseline case")[0], "mean"), expected, 1e-7);
        assert_eq!(
            broken_limits(&desk),
            Vec::from_iter(overfull.map(|depot| format!("capacity of {}", SITES[depot])))
        );
    }
}
