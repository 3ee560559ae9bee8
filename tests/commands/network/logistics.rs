//! Rates, ledgers, pooled stock and misses, on cases that can be worked out by hand.

use crate::support::{Desk, Record, assert_near, column, number, records};

/// 100 boxes go from Mill through Port and Depot to Town.
fn importer() -> Desk {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            ("products", "product,weight,volume,value\nbox,10,2,73\n"),
            (
                "suppliers",
                "supplier,product,supply,unit_cost,cost_category\nMill,box,inf,5,Goods\n",
            ),
            (
                "facilities",
                "facility,fixed_cost,capacity,unit_cost,turns,cost_category\n\
                 Port,0,inf,,,\nDepot,300,inf,,10,Rent\nDepot,,,2,,Handling\n",
            ),
            ("customers", "customer,product,demand\nTown,box,100\n"),
            (
                "rates",
                "rate_card,min_weight,per_shipment,per_distance,per_weight,minimum,vehicle_weight,vehicle_volume\n\
                 box,,1000,,,,8000,500\nLTL,0,,,0.9,50,,\nLTL,200,,,0.5,50,,\ntruck,,100,2,,,5000,\n",
            ),
            (
                "arcs",
                "from,to,rate_card,shipment_weight,rate_factor,distance,cost_per_weight,duty_rate,transit_days,cost_category\n\
                 Mill,Port,box,,1.5,9000,,10%,25,Ocean\nPort,Depot,,,,50,0.1,,,\nDepot,Town,LTL|truck,400,,60,,,,\n",
            ),
            ("case.toml", "carrying_rate = 0.2\ncurrency = \"USD\"\n"),
        ],
    );
    desk
}

/// A container holds 250 boxes by volume, and its price is raised by half.
const OCEAN: f64 = 1.5 * 1000.0 / 250.0;
const DUTY: f64 = 7.3;
const AFLOAT: f64 = 0.2 * 73.0 * 25.0 / 365.0;
const TRANSFER: f64 = 0.1 * 10.0;
/// A shipment of 40 boxes costs 200 at the second break of LTL, and 220 by truck.
const DELIVERY: f64 = 200.0 / 40.0;
const ON_THE_SHELF: f64 = 0.2 * 73.0 / 10.0;

/// The sum of a column over the rows that have a name in another.
fn total(rows: &[Record], key: &str, name: &str, value: &str) -> f64 {
    let named = rows.iter().filter(|row| row[key] == name);
    named.map(|row| number(row, value)).sum()
}

#[test]
fn a_rate_is_shown_term_by_term() {
    let desk = importer();
    let figure = |json: &serde_json::Value, term: &str| {
        let terms = json["terms"].as_array().unwrap();
        terms.iter().find(|row| row["term"] == term).unwrap()["per_unit"]
            .as_f64()
            .unwrap()
    };
    let ocean = desk.json("rate case Mill Port box");
    for (term, expected) in [
        ("rate_card", OCEAN),
        ("duty", DUTY),
        ("carrying", AFLOAT),
        ("total", OCEAN + DUTY + AFLOAT),
    ] {
        assert_near(figure(&ocean, term), expected, 1e-12);
    }

    let delivery = desk.json("rate case Depot Town");
    assert_near(figure(&delivery, "total"), DELIVERY, 1e-12);
    let shipments = delivery["shipments"].as_array().unwrap();
    let prices = shipments
        .iter()
        .map(|row| (row["rate_card"].as_str().unwrap(), row["price"].as_f64().unwrap()));
    assert_eq!(Vec::from_iter(prices), [("LTL", 200.0), ("truck", 220.0)]);

    desk.scdgen("rate case Mill Town box").exits(2).says("Mill");
    desk.scdgen("rate case Mill Port bocks").exits(2).says("bocks");
}

#[test]
fn each_kind_of_cost_is_a_line_of_its_own() {
    let desk = importer();
    let per_box = 5.0 + OCEAN + DUTY + AFLOAT + TRANSFER + 2.0 + ON_THE_SHELF + DELIVERY;
    let row = &desk.table("run case --out kept")[0];
    assert_near(number(row, "mean"), 300.0 + 100.0 * per_box, 1e-12);

    let costs = &records(&desk.read("kept/plans/mean/scenario_costs.csv"))[0];
    for (kind, per_box) in [
        ("inbound_freight", OCEAN),
        ("transfer_freight", TRANSFER),
        ("outbound_freight", DELIVERY),
        ("duty", DUTY),
        ("inventory", AFLOAT + ON_THE_SHELF),
    ] {
        assert_near(number(costs, kind), 100.0 * per_box, 1e-12);
    }

    // A label is for the fixed and unit costs of its own row, or for its freight.
    let ledger = records(&desk.read("kept/plans/mean/cost_categories.csv"));
    for (category, amount) in [
        ("Goods", 500.0),
        ("Rent", 300.0),
        ("Handling", 200.0),
        ("Ocean", 100.0 * OCEAN),
        ("duty", 100.0 * DUTY),
    ] {
        assert_near(total(&ledger, "category", category, "cost"), amount, 1e-12);
    }
    let booked: f64 = ledger.iter().map(|line| number(line, "cost")).sum();
    assert_near(booked, number(row, "mean"), 1e-12);
}

#[test]
fn a_given_design_has_its_best_levels_unless_it_states_them() {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            (
                "facilities",
                "facility,fixed_cost,capacity,pooled_cost\nA,0,inf,10\nB,0,inf,10\n",
            ),
            ("customers", "customer,demand\nX,16\nY,48\n"),
            ("arcs", "from,to,cost\nA,X,0\nB,Y,0\n"),
            ("case.toml", "pooling_step = 4\n"),
        ],
    );
    let pooled = |level: f64, load: f64| 10.0 * (level.sqrt() + load / level.sqrt()) / 2.0;
    let best = pooled(16.0, 16.0) + pooled(64.0, 48.0);
    assert_near(number(&desk.table("run case --out kept")[0], "mean"), best, 1e-12);
    let design = desk.read("kept/plans/mean/design.csv");
    let levels = Vec::from_iter(records(&design).into_iter().filter(|row| row["decision"] == "level"));
    assert_eq!(column(&levels, "level"), ["16", "64"]);

    desk.write("other.csv", &design.replace("16", "4"));
    for (given, expected) in [
        ("--open A,B", best),
        ("--design kept/plans/mean/design.csv", best),
        ("--design other.csv", pooled(4.0, 16.0) + pooled(64.0, 48.0)),
    ] {
        let row = &desk.table(&format!("evaluate case {given}"))[0];
        assert_near(number(row, "mean"), expected, 1e-12);
    }
}

#[test]
fn todays_network_has_a_cost_although_it_misses_a_service_level() {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            (
                "facilities",
                "facility,fixed_cost,capacity,existing\nOld,400,50,yes\nNew,90,50,\n",
            ),
            ("customers", "customer,demand\nTown,20\n"),
            ("arcs", "from,to,cost,distance\nOld,Town,3,700\nNew,Town,1,80\n"),
            ("service", "customers,distance,share\n*,500,0.75\n"),
            ("whatifs", "name,table,column,multiply\nmore,customers,demand,2\n"),
        ],
    );
    let rows = desk.scdgen("compare case --format csv").exits(1).rows();
    let today = rows.last().unwrap();
    assert_eq!(
        (&*today["id"], &*today["status"], &*today["mean"]),
        ("today", "infeasible", "")
    );
    for (name, expected) in [
        ("relaxed_mean", 460.0),
        ("relaxed_increase", 460.0 - 110.0),
        ("miss_probability", 1.0),
        ("missed_service", 15.0),
        ("missed_share", 0.75),
    ] {
        assert_near(number(today, name), expected, 1e-9);
    }
}

#[test]
fn a_design_that_sometimes_misses_still_has_intervals() {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            ("facilities", "facility,fixed_cost,capacity\nNear,10,110\nFar,10,1000\n"),
            ("customers", "customer,demand\nTown,100\n"),
            ("arcs", "from,to,cost,distance\nNear,Town,1,50\nFar,Town,1,900\n"),
            ("service", "customers,distance,share\n*,500,1\n"),
            (
                "case.toml",
                "[[distribution]]\nof = \"demand\"\nshape = \"uniform\"\nrelative = true\nmin = 0.8\nmax = 1.2\n",
            ),
        ],
    );
    let command = "replicate case --open Near,Far --scenarios 40 --replications 10 --seed 1 --confidence 0.999";
    let json: serde_json::Value =
        serde_json::from_str(&desk.scdgen(&format!("{command} --format json")).exits(1).out).unwrap();
    let figure = |name: &str| json[name].as_f64().unwrap_or_else(|| panic!("{name} in {json}"));
    // The demand is 100 in the mean, and above Near's capacity a quarter of the time.
    for (name, truth, width) in [("relaxed_mean", 120.0, 10.0), ("miss_probability", 0.25, 0.3)] {
        let (low, high) = (figure(&format!("{name}_low")), figure(&format!("{name}_high")));
        assert!(
            low <= truth && truth <= high && high - low < width,
            "{name}: {low} to {high}"
        );
    }
}

/// Each unit of junk wastes only 1, so it takes 990 of them to make both scenarios cost 1,101.
#[test]
fn waste_on_a_route_that_earns_is_bounded_or_refused() {
    let with_supply = |supply: &str| {
        let desk = Desk::new();
        desk.case(
            "case",
            &[
                (
                    "suppliers",
                    &format!("supplier,product,supply,unit_cost\nS,junk,{supply},-10\nT,good,inf,0\n"),
                ),
                ("facilities", "facility,fixed_cost,capacity\nF,1,inf\n"),
                (
                    "customers",
                    "customer,product,scenario,demand,max_demand\nDump,junk,,0,inf\nX,good,low,10,\nX,good,high,100,\n",
                ),
                ("scenarios", "scenario,probability\nlow,0.5\nhigh,0.5\n"),
                ("arcs", "from,to,cost\nS,F,0\nT,F,0\nF,Dump,11\nF,X,11\n"),
            ],
        );
        desk
    };
    let limited = with_supply("5000").table("run case --minimize variance");
    assert_near(number(&limited[0], "mean"), 1101.0, 1e-6);

    let desk = with_supply("inf");
    for (command, code) in [
        ("run case --minimize variance", 1),
        ("frontier case", 2),
        ("build case --minimize variance", 2),
    ] {
        desk.scdgen(command)
            .exits(code)
            .says("ship junk from S to F without any limit");
    }
    for command in [
        "run case",
        "run case --minimize variance --recourse optimal",
        "frontier case --recourse optimal",
    ] {
        assert_near(number(&desk.table(command)[0], "mean"), 606.0, 1e-9);
    }
}
