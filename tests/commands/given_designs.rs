//! Stress tests and evaluations of a given design, on cases that can be worked out by hand.

use crate::support::{Desk, assert_near, column, number};

#[test]
fn a_stress_test_says_how_near_a_broken_network_comes() {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            ("suppliers", "supplier,supply\nHub,100\nSpare,30\n"),
            ("facilities", "facility,fixed_cost,capacity\nHub,10,100\nFar,20,100\n"),
            ("customers", "customer,demand\nCity,40\n"),
            ("arcs", "from,from_type,to,cost,distance\nsuppliers,,Far,1,1\nHub,supplier,Hub,1,1\nSpare,,Hub,2,1\nHub,facility,City,1,50\nFar,,City,3,500\n"),
            ("service", "customers,distance,share\n*,100,0.5\n"),
        ],
    );
    let rows = desk
        .scdgen("stress case --open Hub,Far --format csv --out results")
        .exits(1)
        .rows();
    assert_eq!(column(&rows, "site"), ["Hub", "Hub", "Spare", "Far"]);
    assert_eq!(column(&rows, "role"), ["supplier", "facility", "supplier", "facility"]);
    assert_eq!(column(&rows, "mean"), ["", "", "110", "110"]);
    assert_eq!(column(&rows, "fill_rate"), ["0.75", "1", "1", "1"]);
    assert_eq!(
        column(&rows, "relaxed"),
        ["the hard demand", "the service levels", "", ""]
    );
    // Without the supplier Hub, Spare's 30 units go through the facility Hub at 3 each, and 10 are missing.
    assert_eq!(column(&rows, "relaxed_mean"), ["120", "190", "", ""]);
    assert_eq!(column(&rows, "missed_demand"), ["10", "0", "", ""]);
    assert_eq!(column(&rows, "missed_service"), ["0", "20", "", ""]);
    assert_eq!(column(&rows, "miss_probability"), ["1", "1", "", ""]);
    assert_eq!(desk.scdgen("report results --format csv").exits(1).rows(), rows);
}

/// The plant makes 10 tables of 2 wood, and 30 stools of 1. Its 80 are shared by use, as is the depot's 30.
#[test]
fn costs_to_serve_follow_the_goods() {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            ("suppliers", "supplier,product,supply,unit_cost\nMill,wood,50,3\n"),
            (
                "facilities",
                "facility,fixed_cost,capacity\nPlant,80,40\nDepot,30,inf\nIdle,7,5\n",
            ),
            (
                "production",
                "facility,product,unit_cost\nPlant,table,4\nPlant,stool,1\n",
            ),
            ("bom", "product,component,quantity\ntable,wood,2\nstool,wood,1\n"),
            (
                "customers",
                "customer,product,demand,price,shortage_cost\nNear,table,10,20,\nNear,stool,20,9,\nFar,stool,12,9,5\n",
            ),
            (
                "arcs",
                "from,to,cost,distance\nMill,Plant,1,5\nPlant,Near,1,40\nPlant,Depot,2,300\nDepot,Far,1,120\n",
            ),
        ],
    );
    let evaluate = "evaluate case --open Plant,Depot,Idle --bands 50,100 --sheet";
    let rows = desk.table(&format!("{evaluate} cost_to_serve"));
    assert_eq!(column(&rows, "customer"), ["Far", "", "Near", "Near"]);
    for (row, cost) in rows
        .iter()
        .zip([10.0 * 13.0 + 10.0 - 90.0, 7.0, 20.0 * 8.0 - 180.0, 10.0 * 15.0 - 200.0])
    {
        assert_near(number(row, "cost"), cost, 1e-12);
    }
    assert_near(number(&rows[0], "unit_cost"), 13.0, 1e-12);
    let bands = desk.table(&format!("{evaluate} distance_bands"));
    assert_eq!(
        column(&bands, "band"),
        ["0 to 50", "50 to 100", "over 100", "not delivered"]
    );
    assert_eq!(column(&bands, "quantity"), ["30", "0", "10", "2"]);
    // The wood and the plant run out together, so more of either alone is worth nothing, whatever their duals say.
    assert_eq!(
        column(&desk.table(&format!("{evaluate} capacities")), "worth"),
        ["0", "0"]
    );
    desk.write(
        "case/suppliers.csv",
        "supplier,product,supply,unit_cost\nMill,wood,99,3\n",
    );
    assert_eq!(column(&desk.table(&format!("{evaluate} capacities")), "worth"), ["6"]);
    desk.scdgen("evaluate case --open Plant,Depot --format html")
        .exits(0)
        .says("Look again at the terms for Far");
}

#[test]
fn a_capacity_binds_where_it_is_0_too() {
    let desk = Desk::new();
    let tables = [
        (
            "suppliers",
            "supplier,scenario,supply\nMill,calm,5\nMill,strike,0\nSpare,calm,0\nSpare,strike,2\nShut,,0\n",
        ),
        ("facilities", "facility,fixed_cost,capacity\nA,1,100\n"),
        ("customers", "customer,demand,shortage_cost\nCity,10,100\n"),
        ("scenarios", "scenario,probability\ncalm,0.5\nstrike,0.5\n"),
        ("arcs", "from,to,cost\nsuppliers,A,0\nA,City,0\n"),
    ];
    desk.case("case", &tables);
    let rows = desk.table("evaluate case --open A --sheet capacities");
    assert_eq!(
        [column(&rows, "site"), column(&rows, "worth")],
        [["Mill", "Spare"], ["100", "100"]]
    );
}
