//! Tables that lie in several files, or in another layout, and need no case.toml.

use crate::support::{ARCS, advised, read};

const NO_ARCS: (&str, &str) = ("arcs.csv", "");
const WITH_PLANT: (&str, &str) = (
    "facilities.csv",
    "facility,fixed_cost,capacity\nW,0,200\nA,100,200\nB,150,200\n",
);
const COSTS: &str = ",X,Y\nA,1,5\nB,4,1\n";

#[test]
fn inbound_and_outbound_lanes() {
    let inbound = "from,to,cost\nW,A,1\nW,B,1\n";
    for (first, second) in [
        ("inbound.csv", "outbound.csv"),
        ("Inbound Lanes.csv", "lanes.csv"),
        ("plant_to_dc.csv", "dcCustomerCosts.csv"),
        ("routes.csv", "links.csv"),
    ] {
        read(&[WITH_PLANT, NO_ARCS, (first, inbound), (second, COSTS)])
            .costs(360.0)
            .quietly();
    }
    read(&[WITH_PLANT, ("inbound_costs.csv", "Plant,A,B\nW,1,1\n")])
        .costs(360.0)
        .quietly();
    read(&[WITH_PLANT, ("inbound.csv", "from,to,cost\nW,A,1\nW,Bee,1\n")]).refuses(&["inbound.csv:3: ", "\"Bee\""]);
    read(&[
        WITH_PLANT,
        NO_ARCS,
        ("inbound.csv", "from,cost\nW,1\n"),
        ("outbound.csv", ARCS),
    ])
    .refuses(&["inbound.csv:1: there is no column \"to\""]);
    let rail = ("rail_lanes.csv", "from,to,cost,capacity\nA,Y,2,10\n");
    read(&[NO_ARCS, ("road_lanes.csv", ARCS), rail]).costs(260.0).quietly();
}

#[test]
fn a_file_for_each_figure() {
    let distances = ",X,Y\nA,10,50\nB,40,10\n";
    let rate = "from,to,cost_per_distance\nfacilities,customers,0.1\n";
    read(&[("arcs.csv", rate), ("distances.csv", distances)])
        .costs(290.0)
        .quietly();
    // A may send only 20 to Y, so both open: 250 + 70.
    read(&[NO_ARCS, ("cost.csv", COSTS), ("capacity.csv", ",X,Y\nA,,20\n")])
        .costs(320.0)
        .quietly();
    let sites = [
        ("facilities.csv", ""),
        ("fixed_costs.csv", "facility,fixed cost\nA,100\nB,150\n"),
        ("capacity.csv", "site,capacity\nA,200\nB,200\n"),
    ];
    read(&sites).costs(290.0).quietly();
    // Distances between all sites make no lanes, and hold for every mode.
    let square = (
        "distance_matrix.csv",
        ",A,B,X,Y\nA,0,7,10,50\nB,7,0,40,10\nX,10,40,0,9\nY,50,10,9,0\n",
    );
    read(&[
        ("arcs.csv", "from,to,mode,cost_per_km\nfacilities,customers,road,0.1\n"),
        square,
    ])
    .costs(290.0)
    .quietly();
    read(&[("distances.csv", ",X,Zed\nA,1,2\n")])
        .costs(290.0)
        .warns(&["\"Zed\", so its distances are ignored"]);
    read(&[("arcs.csv", "Distance (km),X,Y\nA,1,5\nB,4,1\n")])
        .costs(290.0)
        .warns(&["is read as costs"]);
}

#[test]
fn sites_in_several_files() {
    let plants = ("factories.csv", "factory,fixed_cost,capacity\nW,0,200\n");
    let depots = ("DCs.csv", "DC,fixed_cost,capacity\nA,100,200\nB,150,200\n");
    let by_kind = format!("{ARCS}plant,warehouse,1\n");
    read(&[("facilities.csv", ""), plants, depots, ("arcs.csv", &by_kind)])
        .costs(360.0)
        .quietly();
    let namesake = ("factories.csv", "factory,fixed_cost,capacity\nA,0,200\n");
    read(&[("facilities.csv", ""), namesake, depots]).refuses(&["two facilities need two names"]);
    let apart = [
        ("facilities.csv", "facility,capacity\nA,200\nB,200\n"),
        ("fixed_costs.csv", "facility,cost\nA,100\nB,150\n"),
    ];
    read(&apart).refuses(&["no column \"fixed_cost\"", "fixed_costs.csv"]);
    let addresses = ("customer_addresses.csv", "customer,lat,lon\nX,45,4\nY,41,-8\n");
    read(&[
        ("customers.csv", ""),
        addresses,
        ("demand.csv", "store,demand\nX,40\nY,30\n"),
    ])
    .costs(290.0)
    .quietly();
    let twice = [
        ("customers.csv", ""),
        ("markets.csv", "market,demand\nX,40\nY,30\n"),
        ("demand.csv", "customer,demand\nY,31\n"),
    ];
    read(&twice).refuses(&[
        "markets.csv:3: demand of \"Y\" is \"30\" here, but \"31\" at demand.csv:2",
        "add = \"demand\"",
    ]);
}

#[test]
fn a_file_that_restates_a_whole_table_or_does_not_fit_stays_unread() {
    read(&[("demand.csv", "customer,demand\nX,99\n")])
        .costs(290.0)
        .warns(&["demand.csv: is ignored, as customers.csv holds"]);
    read(&[("costs.csv", "item,amount\nrent,5\n")])
        .costs(290.0)
        .warns(&["costs.csv: is ignored"]);
    read(&[("vendor_list.csv", "vendor,email\nS,s@example.com\n")])
        .costs(290.0)
        .warns(&["vendor_list.csv: is ignored"]);
    read(&[("arcs_old.csv", "from,to,cost\nA,Y,0\n")])
        .costs(290.0)
        .warns(&["arcs_old.csv: is ignored"]);
    read(&[("transfers.csv", "from,to,cost\nB,A,0\n"), ("case.toml", "format = 1")])
        .costs(290.0)
        .warns(&["transfers.csv: is ignored"]);
}

#[test]
fn lists_of_lanes_under_other_headers() {
    for header in [
        "Plant,Market,Cost",
        "DC,Store,Cost per unit",
        "from_node,to_node,cost",
        "Ship From,Ship To,Freight",
        "Lager,Kunde,Cost",
    ] {
        read(&[("arcs.csv", &ARCS.replace("from,to,cost", header))])
            .costs(290.0)
            .quietly();
    }
    read(&[("arcs.csv", "Customer,Depot,Cost\nX,A,1\nY,A,5\nX,B,4\nY,B,1\n")])
        .costs(290.0)
        .quietly();
    let foreign = ("arcs.csv", "Kunde,Lager,Preis\nX,A,1\nY,A,5\nX,B,4\nY,B,1\n");
    read(&[
        foreign,
        ("case.toml", advised(&read(&[foreign]).refuses(&["no column \"cost\""]))),
    ])
    .costs(290.0)
    .quietly();
    let numbered = [
        ("facilities.csv", "facility,fixed_cost,capacity\n1,100,200\n2,150,200\n"),
        ("customers.csv", "customer,demand\n1,40\n2,30\n"),
        ("arcs.csv", "Warehouse,Customer,Cost\n1,1,1\n1,2,5\n2,1,4\n2,2,1\n"),
    ];
    read(&numbered).costs(290.0).quietly();
}

#[test]
fn plants_and_markets_that_share_names() {
    let shared = ("customers.csv", "customer,demand\nA,40\nB,30\n");
    read(&[shared, ("arcs.csv", "from \\ to,B,A\nA,5,1\nB,1,4\n")])
        .costs(290.0)
        .quietly();
    read(&[shared, ("arcs.csv", "to \\ from,A,B\nA,1,4\nB,5,1\n")])
        .costs(290.0)
        .quietly();
    let doubtful = ("arcs.csv", "Customer,A,B\nA,1,4\nB,5,1\n");
    let warned = read(&[shared, doubtful]).warns(&["its corner says \"Customer\""]);
    read(&[shared, doubtful, ("case.toml", advised(&warned.case().warnings()[0]))])
        .costs(290.0)
        .quietly();
    let list = ("arcs.csv", "from,to,cost\nA,A,1\nA,B,5\nB,A,4\nB,B,1\n");
    read(&[
        shared,
        list,
        (
            "case.toml",
            advised(&read(&[shared, list]).refuses(&["is both a facility and a customer"])),
        ),
    ])
    .costs(290.0)
    .quietly();
    let legs = [("inbound.csv", ",A,B\nW,1,1\n"), ("outbound.csv", list.1)];
    read(&[WITH_PLANT, shared, NO_ARCS, legs[0], legs[1]])
        .costs(360.0)
        .quietly();
}
