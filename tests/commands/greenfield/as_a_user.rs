//! The command's options, tables, messages and folders.

use super::{BOUNDED, tuned};
use crate::support::{Desk, Record, assert_near, column, number, without_times};

const DEPOTS: &str = "greenfield cases/depots --like Dartford";
const ARCS: &str = "from,to,cost_per_distance\nfacilities,customers,1\n";
/// The corners of an equilateral triangle with sides of 60.
const TRIANGLE: &str = "customer,demand,x,y\nA,1,0,0\nB,1,60,0\nC,1,30,51.96152422706632\n";
const DEPOT: &str = "facility,fixed_cost,capacity,status,x,y\nDepot,10,inf,closed,500,500\n";

fn triangle(desk: &Desk, facilities: &str, arcs: &str) {
    desk.case(
        "case",
        &[("facilities", facilities), ("customers", TRIANGLE), ("arcs", arcs)],
    );
}

fn means(rows: &[Record]) -> Vec<f64> {
    rows.iter().map(|row| number(row, "mean")).collect()
}

#[test]
fn a_closed_facility_is_copied_to_customers_or_to_the_fermat_point() {
    let desk = Desk::new();
    triangle(&desk, DEPOT, ARCS);
    let rows = desk.table("greenfield case --like Depot --sites 1..3");
    assert_eq!(column(&rows, "id"), ["1 site", "2 sites", "3 sites"]);
    assert_eq!(column(&rows, "status"), ["optimal"; 3]);
    for (mean, expected) in means(&rows).into_iter().zip([130.0, 80.0, 30.0]) {
        assert_near(mean, expected, 1e-9);
    }
    assert_eq!(column(&desk.table("greenfield case --like Depot"), "sites"), ["3"]);

    let anywhere = "greenfield case --like Depot --sites 1 --among anywhere";
    let row = &desk.table(anywhere)[0];
    assert_eq!(row["status"], "feasible");
    assert_near(number(row, "mean"), 10.0 + 60.0 * 3.0_f64.sqrt(), 1e-6);
    assert!(number(row, "gap") < 0.01, "{row:?}");
    let site = &desk.table(&format!("{anywhere} --sheet sites"))[0];
    assert_near(number(site, "x"), 30.0, 1e-3);
    assert_near(number(site, "y"), 10.0 * 3.0_f64.sqrt(), 1e-3);
    assert_eq!((number(site, "throughput"), number(site, "customers")), (3.0, 3.0));
}

#[test]
fn what_cannot_be_copied_or_asked_is_refused_with_its_cause() {
    let desk = Desk::new();
    let refused = |arguments: &str, cause: &str| {
        let ran = desk.scdgen(&format!("greenfield {arguments}")).says(cause);
        assert!(ran.code != 0 && ran.out.is_empty(), "{arguments}: {}", ran.out);
    };
    triangle(&desk, DEPOT, ARCS);
    refused("case --like Depto", "no facility is named");
    refused("case --like Depot --sites 5..2", "a rising range");
    refused("case --like Depot --among towns", "needs customers with a latitude");
    refused("case --like Depot --min-population 9", "is for --among towns");
    refused(
        "case --like Depot --minimize variance",
        "the least mean or the least CVaR",
    );
    refused("cases/wine --like F", "no customer has a place");
    refused(
        "cases/depots --like Dartford --among towns --min-population 99000000",
        "the largest is London",
    );

    triangle(&desk, DEPOT, "from,to,cost\nDepot,A,1\nDepot,B,2\nDepot,C,3\n");
    refused("case --like Depot", "has a stated cost");
    triangle(
        &desk,
        DEPOT,
        "from,to,cost_per_distance,distance\nDepot,A,1,5\nDepot,B,1,6\nDepot,C,1,7\n",
    );
    refused("case --like Depot", "has a stated distance");
}

/// Only a site near the supplier can be supplied, so the far customer's goods must pass through two of them.
#[test]
fn copies_of_the_only_facility_of_a_kind_ship_to_each_other() {
    let desk = Desk::new();
    let arcs = "from,to,cost_per_distance,max_distance\nsuppliers,dc,1,10\ndc,customers,1,10\ndc,dc,2,\n";
    desk.case(
        "case",
        &[
            ("suppliers", "supplier,supply,x,y\nMine,inf,0,0\n"),
            (
                "facilities",
                "facility,kind,fixed_cost,capacity,x,y\nDepot,dc,10,inf,-4,0\n",
            ),
            ("customers", "customer,demand,x,y\nNear,1,5,0\nFar,1,100,0\n"),
            ("arcs", arcs),
        ],
    );
    for tuning in ["", BOUNDED] {
        let rows = tuned(&desk, tuning, "greenfield case --like Depot --sites 2").rows();
        assert_eq!(column(&rows, "status"), ["optimal"]);
        assert_near(means(&rows)[0], 2.0 * 10.0 + 2.0 * 5.0 + 2.0 * 95.0, 1e-9);
    }
}

#[test]
fn a_number_of_sites_without_a_plan_says_why_and_the_others_go_on() {
    let desk = Desk::new();
    triangle(
        &desk,
        "facility,fixed_cost,capacity,status,x,y\nDepot,10,2,closed,0,9\n",
        ARCS,
    );
    for tuning in ["", BOUNDED] {
        let rows = tuned(&desk, tuning, "greenfield case --like Depot --sites 1,2,4")
            .exits(1)
            .rows();
        assert_eq!(column(&rows, "status"), ["infeasible", "optimal", "infeasible"]);
        assert!(
            !rows[0]["message"].is_empty() && !rows[0]["message"].contains("rules.csv"),
            "{rows:?}"
        );
        assert!(rows[2]["message"].contains("places for only 3"));
    }
}

#[test]
fn the_sheets_add_up_to_the_rows() {
    let desk = Desk::new();
    let sheet = |name: &str| desk.table(&format!("{DEPOTS} --sites 4 --bands 100,5000 --sheet {name}"));
    let row = &desk.table(&format!("{DEPOTS} --sites 4"))[0];

    let sites = sheet("sites");
    assert_eq!(sites.len(), 4);
    // The mean demand is 82,000, and four sites meet it all.
    assert_near(
        sites.iter().map(|site| number(site, "throughput")).sum(),
        82_000.0,
        1e-9,
    );
    let territories = sheet("territories");
    assert_eq!(territories.len(), 13);
    for site in &sites {
        let own = territories.iter().filter(|line| line["site"] == site["site"]);
        assert_eq!(own.count().to_string(), site["customers"]);
    }

    let costs = &sheet("costs")[0];
    let kinds = ["investment", "purchase", "freight", "processing", "shortage", "closing"];
    assert_near(
        kinds.iter().map(|kind| number(costs, kind)).sum(),
        number(row, "mean"),
        1e-9,
    );
    let service = sheet("service");
    assert_eq!(column(&service, "delivered"), ["within 100 km", "within 5000 km"]);
    assert_near(number(&service[1], "share"), 1.0, 1e-9);
}

#[test]
fn the_saved_case_has_the_same_best_design_and_is_never_overwritten() {
    let desk = Desk::new();
    for (folder, among) in [("towns", "towns --min-population 300000"), ("free", "anywhere")] {
        let command = format!("{DEPOTS} --sites 2..4 --among {among} --save-case {folder}");
        let least = means(&desk.table(&command)).into_iter().fold(f64::INFINITY, f64::min);
        let best = number(&desk.table(&format!("run {folder} --minimize mean"))[0], "mean");
        // Sites of different rows may do a little better together.
        assert!(
            best <= least * (1.0 + 1e-9) && best > 0.99 * least,
            "{best} against {least}"
        );
        assert!(desk.table(&format!("compare {folder}")).len() > 1);

        let ran = desk.scdgen(&command);
        assert!(ran.code != 0 && ran.out.is_empty(), "{}", ran.out);
    }
}

#[test]
fn a_run_folder_is_resumed_and_reported_and_can_be_done_in_tasks() {
    let desk = Desk::new();
    let command = format!("{DEPOTS} --sites 2..4 --minimize cvar");
    let whole = without_times(desk.table(&format!("{command} --out here")));
    assert_eq!(without_times(desk.table(&format!("{command} --out here"))), whole);
    assert_eq!(without_times(desk.table("report here")), whole);

    desk.scdgen(&format!("{command} --out there --executor manual"))
        .exits(0);
    for task in desk.scdgen("tasks there").exits(0).out.lines() {
        desk.scdgen(&format!("task there {task}")).exits(0);
    }
    assert_eq!(without_times(desk.table("report there")), whole);
    assert_eq!(
        desk.table("report there --sheet sites"),
        desk.table(&format!("{command} --sheet sites"))
    );

    assert_ne!(desk.scdgen(&format!("{command} --out here --among anywhere")).code, 0);
}

#[test]
fn every_format_has_the_curve() {
    let desk = Desk::new();
    let shown = |format: &str| {
        desk.scdgen(&format!("{DEPOTS} --sites 1..5 --format {format}"))
            .exits(0)
    };
    for format in ["table", "csv", "json", "markdown", "latex"] {
        shown(format).says("London site");
    }
    for format in ["svg", "pgfplots"] {
        shown(format).says("Outbound freight").says("Within 100 km");
    }
    shown("html")
        .says("The curve turns at 3 sites")
        .says("\"hasTerritories\":true");
}
