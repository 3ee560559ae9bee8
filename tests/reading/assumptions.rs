//! Other spellings of each kind of fault, and the clean tables that must not be taken for it.

use crate::case_files::assert_says;
use crate::support::{ARCS, advised, in_project, load, on_disk, read};

const TWO_PRODUCTS: (&str, &str) = ("customers.csv", "customer,product,demand\nX,bolts,40\nY,nuts,30\n");

fn arcs_and(more: &str) -> String {
    format!("{ARCS}{more}")
}

#[test]
fn the_example_cases_draw_no_warning() {
    for entry in std::fs::read_dir(in_project("cases")).unwrap() {
        load(entry.unwrap().path()).quietly();
    }
}

#[test]
fn a_depot_without_an_inbound_arc() {
    let plain = "facility,fixed_cost,capacity\nW,0,200\nA,100,200\nB,150,200\n";
    let arcs = arcs_and("W,A,0\n");
    read(&[("facilities.csv", plain), ("arcs.csv", &arcs)]).warns(&["no arc enters \"B\""]);
    read(&[("facilities.csv", plain), ("arcs.csv", &arcs_and("W,A,0\nW,B,0\n"))])
        .costs(290.0)
        .quietly();
    let kinds = |b: &str| format!("facility,kind,fixed_cost,capacity\nW,factory,0,200\nA,DC,100,200\nB,{b},150,200\n");
    read(&[("facilities.csv", &kinds("Cross-dock")), ("arcs.csv", &arcs)]).warns(&["no arc enters \"B\""]);
    read(&[("facilities.csv", &kinds("DC")), ("arcs.csv", &arcs_and("W,X,9\n"))])
        .warns(&["no arc enters \"A\" and \"B\""]);
    read(&[("facilities.csv", &kinds("factory")), ("arcs.csv", &arcs)]).quietly();
    read(&[
        ("facilities.csv", plain),
        ("arcs.csv", &arcs),
        ("production.csv", "facility\nW\n"),
    ])
    .warns(&["\"B\" can't be used"]);
    // With no plants at all, goods come free to every warehouse, as in the textbook's model.
    read(&[(
        "facilities.csv",
        "facility,kind,fixed_cost,capacity\nA,depot,100,200\nB,depot,150,200\n",
    )])
    .quietly();
}

#[test]
fn a_plant_with_an_inbound_arc() {
    let kinds = |a: &str| format!("facility,type,fixed_cost,capacity\nA,{a},100,200\nB,plant,150,200\n");
    let transfer = arcs_and("B,A,0.5\n");
    read(&[("facilities.csv", &kinds("plant")), ("arcs.csv", &transfer)]).warns(&["an arc enters \"A\""]);
    read(&[("arcs.csv", &arcs_and("B,A,1\nA,B,1\n"))]).warns(&["an arc enters \"A\" and \"B\""]);
    read(&[("facilities.csv", &kinds("depot")), ("arcs.csv", &transfer)]).quietly();
    read(&[("arcs.csv", &transfer), ("production.csv", "facility\nA\nB\n")])
        .costs(290.0)
        .quietly();
    let four = (
        "facilities.csv",
        "facility,fixed_cost,capacity\nV,0,200\nW,0,200\nA,100,200\nB,150,200\n",
    );
    read(&[four, ("arcs.csv", &arcs_and("V,A,0\nV,B,0\nW,A,0\nW,B,0\nV,W,1\n"))]).warns(&["an arc enters \"W\""]);
    read(&[four, ("arcs.csv", &arcs_and("V,A,0\nW,B,0\nA,B,1\nB,A,1\n"))]).quietly();
}

#[test]
fn an_amount_that_names_no_product() {
    let arcs = arcs_and("S,A,0\nS,B,0\n");
    let supplied = |text| read(&[TWO_PRODUCTS, ("arcs.csv", &arcs), ("suppliers.csv", text)]);
    supplied("vendor,sku,available\nS,,70\n").warns(&["the supply of \"S\" names no product", "total_supply"]);
    for stated in [
        "supplier,product,supply\nS,*,70\n",
        "supplier,total_supply\nS,70\n",
        "supplier,supply\nS,inf\n",
    ] {
        supplied(stated).costs(290.0).quietly();
    }
    let subtotal = "customer,product,demand\nX,bolts,25\nX,nuts,15\nX,,40\nY,washers,30\n";
    read(&[("customers.csv", subtotal)]).warns(&["customers.csv:4: the demand of \"X\"", "\"washers\""]);
    read(&[TWO_PRODUCTS, ("production.csv", "facility,capacity\nA,50\nB,50\n")])
        .warns(&["its capacity counts in full"]);
    // What `tidy` writes says outright what it means.
    let scratch = on_disk(&[
        TWO_PRODUCTS,
        ("arcs.csv", &arcs),
        ("suppliers.csv", "supplier,supply\nS,70\n"),
    ]);
    scratch.tidied();
    load(scratch.path("tidy")).costs(290.0).quietly();
}

#[test]
fn a_product_that_a_site_has_no_cost_for() {
    let bought = "supplier,product,supply,unit_cost\nS,bolts,99,2\nS,nuts,99,\n";
    read(&[
        TWO_PRODUCTS,
        ("arcs.csv", &arcs_and("S,A,0\nS,B,0\n")),
        ("suppliers.csv", bought),
    ])
    .warns(&["\"S\" has no unit_cost for \"nuts\""]);
    let listed = "facility,product,fixed_cost,capacity\nA,bolts,100,inf\nB,nuts,150,inf\n";
    read(&[TWO_PRODUCTS, ("facilities.csv", listed)]).warns(&["\"A\" has no row for \"nuts\""]);
    let stated = "facility,product,fixed_cost,capacity,unit_cost,product_capacity\nA,,100,200,,\nB,,150,200,0,\nA,bolts,,,2,\nA,nuts,,,,0\n";
    read(&[TWO_PRODUCTS, ("facilities.csv", stated)]).costs(340.0).quietly();
}

#[test]
fn a_cost_that_only_some_scenarios_have() {
    let facilities = "facility,scenario,fixed_cost,capacity,unit_cost\nA,,100,200,\nA,boom,,,1\nB,,150,200,\n";
    let scenarios = ("scenarios.csv", "scenario,probability\nslump,0.5\nboom,0.5\n");
    read(&[("facilities.csv", facilities), scenarios])
        .costs(325.0)
        .warns(&["\"A\" has no unit_cost in scenario \"slump\""]);
}

#[test]
fn equal_rows_count_once() {
    for (file, text, column) in [
        ("customers.csv", "customer,demand\nX,40\nX,40\nY,30\nY,30\n", "demand"),
        (
            "facilities.csv",
            "facility,fixed_cost,capacity\nA,100,200\nA,100,200\nB,150,200\n",
            "capacity",
        ),
        (
            "arcs.csv",
            "from,to,carrier,cost,capacity\nA,X,P,1,50\nA,X,Q,1,50\nA,Y,P,5,\n",
            "capacity",
        ),
        (
            "production.csv",
            "facility,line,capacity\nA,1,90\nA,2,90\nB,1,90\n",
            "capacity",
        ),
    ] {
        read(&[(file, text)])
            .costs(290.0)
            .warns(&[&format!("{file}:3: repeats the {column} of line 2")]);
    }
    read(&[("arcs.csv", &arcs_and("A,X,1\n"))]).quietly();
}

#[test]
fn rows_that_differ_are_one_mistake_whose_remedy_loses_nothing() {
    let orders = "order,customer,qty\n1,X,25\n2,X,10\n3,Y,20\n4,Y,10\n5,X,5\n";
    let message = read(&[("customers.csv", orders)]).refuses(&["customers.csv:3: ", "line 5", "line 6"]);
    read(&[("customers.csv", orders), ("case.toml", advised(&message))])
        .costs(290.0)
        .quietly();
    let options = (
        "facilities.csv",
        "facility,option,fixed_cost,capacity\nA,small,60,40\nA,large,100,200\nB,large,150,200\n",
    );
    let message = read(&[options]).refuses(&["sizes to choose from"]);
    read(&[options, ("case.toml", advised(&message))])
        .costs(280.0)
        .quietly();
    read(&[("arcs.csv", &arcs_and("A,X,2\nB,Y,3\n"))]).refuses(&["give each its own mode"]);
}

#[test]
fn rows_of_totals() {
    for name in [
        "TOTAL",
        "Sub-total",
        "Grand Total:",
        "All products",
        "Summe",
        "X total",
        "Total for X",
    ] {
        let text = format!("customer,product,demand\nX,bolts,25\nX,nuts,15\nX,{name},40\nY,bolts,30\n");
        let message = read(&[("customers.csv", &text)]).refuses(&["customers.csv:4: ", name]);
        read(&[("customers.csv", &text), ("case.toml", advised(&message))])
            .costs(290.0)
            .quietly();
    }
    let grouped = ("arcs.csv", "from,to,cost\nfacilities,customers,1\n");
    read(&[
        grouped,
        ("customers.csv", "customer,demand\nX,40\nY,30\nNorth total,70\n"),
    ])
    .refuses(&["\"North total\""]);
    read(&[
        grouped,
        (
            "facilities.csv",
            "facility,fixed_cost,capacity\nA,100,200\nB,150,200\nSum,250,400\n",
        ),
    ])
    .refuses(&["\"Sum\""]);
    let tableau = [
        ("customers.csv", "customer,demand\nX,40\nY,30\nTotal,70\n"),
        ("arcs.csv", ",X,Y,Total\nA,1,5,6\nB,4,1,5\n"),
    ];
    read(&tableau).refuses(&["customers.csv:4: \"Total\""]);
    // These are names.
    read(&[("customers.csv", "customer,product,demand\nX,Total care,40\nY,soap,30\n")])
        .costs(290.0)
        .quietly();
    read(&[
        ("suppliers.csv", "supplier,supply\nShell,90\nTotal,90\n"),
        ("arcs.csv", &arcs_and("Total,A,0\nShell,B,0\n")),
    ])
    .quietly();
}

#[test]
fn a_rate_by_distance() {
    for (distance, rate) in [
        ("km", "cost_per_km"),
        ("distance_km", "EUR/km"),
        ("Miles", "Rate per mile"),
        ("Distance [km]", "Freight (€/tkm)"),
        ("Distance", "Cost per tonne-km"),
        ("distance", "costPerKm"),
        ("Dist", "km rate"),
        ("Dist", "cost_km"),
        ("Dist", "Carrier quote (€ per km)"),
        ("Dist", "Cost (€ pro km)"),
    ] {
        let arcs = format!("from,to,{distance},{rate}\nA,X,10,0.1\nA,Y,500,0.1\nB,X,40,0.1\nB,Y,10,0.1\n");
        read(&[("arcs.csv", &arcs)]).costs(320.0).quietly();
    }
    let lanes = |header: &str| format!("from,to,{header}\nA,X,10,0.1\nA,Y,500,0.1\n");
    read(&[("arcs.csv", &lanes("distance,rate"))]).warns(&["\"rate\" is read as the whole cost"]);
    read(&[("arcs.csv", &lanes("distance (km),rate ($/mile)"))]).warns(&["isn't in the unit of \"distance (km)\""]);
    read(&[("arcs.csv", &lanes("distance,cost per 100 km"))]).warns(&["\"cost per 100 km\" isn't converted"]);
    read(&[("arcs.csv", "from,to,Rate ($/km)\nA,X,1\nA,Y,1\n")]).refuses(&["has a cost_per_distance, but no length"]);
    read(&[
        ("arcs.csv", &lanes("distance,Rate ($/km)")),
        ("case.toml", "format = 1"),
    ])
    .costs(107.0)
    .warns(&["\"Rate ($/km)\" is read as the whole"]);
}

#[test]
fn units_that_are_scaled_or_differ() {
    let facilities = |header: &str| format!("facility,{header},capacity\nA,100,200\nB,150,200\n");
    for header in [
        "fixed_cost (kEUR)",
        "Fixed cost [M€/yr]",
        "fixed_cost_k",
        "Fixed cost in thousands",
        "Fixed cost ($'000)",
        "Fixed cost TEUR",
        "Fixed cost (x1000)",
        "fixed cost ($MM)",
    ] {
        let case = read(&[("facilities.csv", &facilities(header))])
            .costs(290.0)
            .warns(&[header, "isn't converted"]);
        let stated = advised(&case.case().warnings()[0]).replace("000", "");
        read(&[("facilities.csv", &facilities(header)), ("case.toml", &stated)])
            .costs(290.0)
            .quietly();
    }
    for header in ["Fixed cost (€)", "fixed_cost (USD/year)", "Annual fixed cost"] {
        read(&[("facilities.csv", &facilities(header))]).costs(290.0).quietly();
    }
    read(&[(
        "facilities.csv",
        &format!("All costs in thousands\n{}", facilities("fixed_cost")),
    )])
    .warns(&["facilities.csv:1: the unit in"]);
    read(&[("arcs.csv", "Freight (k$),X,Y\nA,1,5\nB,4,1\n")]).warns(&["\"Freight (k$)\" isn't converted"]);
    read(&[("arcs.csv", &ARCS.replace("cost", "cost per truck"))]).warns(&["not on each load"]);
    let monthly = ("customers.csv", "customer,demand (t/month)\nX,40\nY,30\n");
    read(&[monthly, ("facilities.csv", &facilities("fixed_cost (€/year)"))])
        .warns(&["isn't in the unit of \"demand (t/month)\""]);
    read(&[monthly, ("arcs.csv", &ARCS.replace("cost", "cost (€/kg)"))]).warns(&["\"cost (€/kg)\" isn't in the unit"]);
    read(&[
        ("facilities.csv", &facilities("fixed_cost (£)")),
        ("arcs.csv", &ARCS.replace("cost", "cost_eur")),
    ])
    .warns(&["\"cost_eur\" isn't in the unit"]);
    read(&[monthly, ("arcs.csv", &ARCS.replace("cost", "cost (€/t)"))]).quietly();
}

#[test]
fn numbers_and_tables_that_are_left_unread() {
    read(&[("customers.csv", "customer,demand,Rebate\nX,40,\nY,30,2\n")]).warns(&["\"Rebate\" is ignored"]);
    read(&[(
        "customers.csv",
        "customer,demand,zip,contact\nX,40,1000,Jo\nY,30,2000,Al\n",
    )])
    .quietly();
    let duties = ("duties.csv", "country,duty\nPT,3\n");
    read(&[duties]).warns(&["duties.csv: is ignored", "ignore = [\"duties.csv\"]"]);
    read(&[duties, ("case.toml", "ignore = \"dut*\"")]).quietly();
    read(&[
        ("readme.txt", "Ask Jo, or Al.\nThanks, all.\n"),
        ("out.csv", "id,status,open,mean\nmean,optimal,A,290\n"),
    ])
    .quietly();
    read(&[
        ("customers.csv", "customer,city\nX,Lyon\nY,Porto\n"),
        ("volumes 2027.csv", "customer,demand\nX,40\n"),
    ])
    .refuses(&["no column \"demand\"", "\"volumes 2027.csv\""]);
}

#[test]
fn a_column_for_each_product() {
    for header in [
        "Demand (bolts),Demand (nuts)",
        "bolts demand,nuts demand",
        "qty - bolts,qty - nuts",
    ] {
        read(&[("customers.csv", &format!("customer,{header}\nX,25,15\nY,10,20\n"))])
            .costs(290.0)
            .warns(&["name products"]);
    }
    let bare = ("customers.csv", "customer,bolts,nuts\nX,25,15\nY,10,20\n");
    read(&[
        bare,
        (
            "case.toml",
            advised(&read(&[bare]).refuses(&["\"bolts\" and \"nuts\" are products"])),
        ),
    ])
    .costs(290.0)
    .quietly();
    // These would count twice as products.
    read(&[("customers.csv", "customer,demand_low,demand_high\nX,25,45\nY,10,20\n")]).refuses(&["scenarios.csv"]);
    read(&[("customers.csv", "customer,demand 2027,demand 2028\nX,25,45\nY,10,20\n")]).refuses(&["periods.csv"]);
    read(&[(
        "customers.csv",
        "customer,demand (kg),demand (pallets)\nX,25,1\nY,10,2\n",
    )])
    .refuses(&["both stand for"]);
}

#[test]
fn errors_of_any_spreadsheet_are_no_names() {
    for error in [
        "#SPILL!",
        "#CONNECT!",
        "#NOM?",
        "#¡REF!",
        "#GETTING_DATA",
        "Err:502",
        "#####",
    ] {
        read(&[("customers.csv", &format!("customer,kind,demand\nX,{error},40\nY,,30\n"))])
            .refuses(&["a spreadsheet error"]);
    }
    read(&[("customers.csv", "customer,kind,demand\nX,#1,40\nY,#north,30\n")]).quietly();
}

#[test]
fn a_fraction_among_percentages_is_refused() {
    let suppliers = ("suppliers.csv", "supplier,supply,reliability (%)\nS,99,0.9\nT,99,95\n");
    read(&[suppliers, ("arcs.csv", &arcs_and("S,A,0\nT,B,0\n"))]).refuses(&["suppliers.csv:2: ", "write 0.9% or 90%"]);
}

#[test]
fn one_cause_is_one_mistake() {
    let many = |row: &dyn Fn(usize) -> String| String::from_iter((0..500).map(row));
    let strangers = format!("from,to,cost\n{}", many(&|at| format!("A,shop {at},1\n")));
    assert_says(
        &read(&[("arcs.csv", &strangers)]).refuses(&["\"shop 0\"", "\"shop 1\" on line 3"]),
        "491 more",
    );
    let weights = format!(
        "{}{}",
        "customer,demand\nX,1\nY,1\n",
        many(&|at| format!("C{at},{at} kg\n"))
    );
    read(&[("customers.csv", &weights)]).refuses(&["customers.csv:4: demand is \"0 kg\""]);
}

#[test]
fn idle_free_choices_go_unless_a_rule_needs_them() {
    let free = (
        "facilities.csv",
        "facility,fixed_cost,capacity\nA,0,200\nB,0,200\nC,0,200\n",
    );
    let arcs = ("arcs.csv", "from,to,cost\nA,X,1\nA,Y,1\nB,X,4\nC,Y,4\n");
    assert_eq!(read(&[free, arcs]).costs(70.0).row().open, ["A"]);
    assert_eq!(
        read(&[free, arcs, ("rules.csv", "facilities,min\nB|C,1\n")])
            .costs(70.0)
            .row()
            .open
            .len(),
        2
    );
    let contracts = [
        (
            "suppliers.csv",
            "supplier,supply,fixed_cost,unit_cost\nS,99,0,0\nT,99,0,5\n",
        ),
        ("arcs.csv", &arcs_and("suppliers,facilities,0\n")),
    ];
    let design = &on_disk(&contracts).json("run case")["rows"][0]["design"];
    assert_eq!(
        Vec::from_iter(design.as_array().unwrap().iter().map(|it| it["site"].as_str().unwrap())),
        ["A", "S"]
    );
    let late = [
        free,
        arcs,
        ("periods.csv", "period\n1\n2\n"),
        ("customers.csv", "customer,period,demand\nX,1,0\nX,2,40\nY,,0\n"),
    ];
    let road_map = &on_disk(&late).json("run case")["rows"][0]["road_map"];
    assert_eq!(
        (road_map[0]["opens"].to_string(), road_map[1]["opens"].to_string()),
        ("[]".into(), "[\"A\"]".into())
    );
}

#[test]
fn a_header_that_only_mentions_a_rate_is_the_whole_cost() {
    for header in ["Cost per unit (at 0.1 $/km)", "Cost (rate per km x distance)"] {
        read(&[("arcs.csv", &format!("from,to,distance,{header}\nA,X,10,1\nA,Y,50,5\n"))])
            .costs(290.0)
            .warns(&["the whole cost"]);
    }
    let rates = ",X,Y\nA,0.1,0.1\nB,0.1,0.1\n";
    let distances = ("distances.csv", ",X,Y\nA,10,500\nB,40,10\n");
    for file in ["cost_per_km.csv", "freight per mile.csv"] {
        read(&[("arcs.csv", ""), (file, rates), distances])
            .costs(320.0)
            .quietly();
    }
    read(&[("arcs.csv", &format!("Our rates in $ per km\n{rates}")), distances]).warns(&["the whole cost"]);
    read(&[("arcs.csv", ""), ("cost_per_km.csv", ARCS), distances])
        .warns(&["\"cost_per_km.csv\" is read as the whole cost"]);
    read(&[("arcs.csv", &format!("Transit days{rates}"))]).warns(&["is read as costs"]);
}

#[test]
fn units_outside_the_networks_headers() {
    let mixed = ("customers.csv", "customer,demand,UoM\nX,39,t\nX,1000,kg\nY,30,t\n");
    read(&[("customers.csv", "customer,demand,UoM\nX,40,t\nY,30000,kg\n")])
        .warns(&["\"UoM\" has both \"t\" and \"kg\""]);
    read(&[mixed, ("case.toml", advised(&read(&[mixed]).refuses(&["sum"])))]).warns(&["\"UoM\" has both"]);
    read(&[
        (
            "facilities.csv",
            "facility,fixed_cost,capacity\nA,$100,200\nB,$150,200\n",
        ),
        ("arcs.csv", "from,to,cost\nA,X,€1\nA,Y,€5\n"),
    ])
    .warns(&["isn't in the unit"]);
    let made = [
        (
            "suppliers.csv",
            "supplier,product,supply,unit_cost (€/t)\nS,ore,inf,1\n",
        ),
        ("production.csv", "facility,product,unit_cost\nA,bolts,1\nA,nuts,\n"),
        ("bom.csv", "product,component,quantity (kg)\nbolts,ore,2\n"),
        ("arcs.csv", &arcs_and("S,A,0\n")),
        TWO_PRODUCTS,
    ];
    read(&made)
        .warns(&["\"quantity (kg)\" isn't in the unit"])
        .warns(&["production.csv:3: \"A\" has no unit_cost for \"nuts\""]);
    read(&[(
        "customers.csv",
        "Plan for M. Dupont of K Street\ncustomer,demand\nX,40\nY,30\n",
    )])
    .quietly();
    let with_units = (
        "facilities.csv",
        "facility,fixed_cost,capacity\n,EUR,tonnes\nA,100,200\nB,150,200\n",
    );
    read(&[
        with_units,
        (
            "case.toml",
            advised(&read(&[with_units]).refuses(&["facilities.csv:2: "])),
        ),
    ])
    .costs(290.0);
}

#[test]
fn a_real_name_beside_a_total_is_kept() {
    let grouped = ("arcs.csv", "from,to,cost\nfacilities,customers,1\n");
    read(&[grouped, ("customers.csv", "customer,demand\nTotal Wine,35\nY,35\n")])
        .costs(170.0)
        .quietly();
    let both = (
        "customers.csv",
        "customer,demand\nTotal Wine,41\nY,30\nZ,9\nTotal demand,80\n",
    );
    read(&[
        grouped,
        both,
        (
            "case.toml",
            advised(&read(&[grouped, both]).refuses(&["customers.csv:5: "])),
        ),
    ])
    .costs(180.0)
    .quietly();
    read(&[("periods.csv", "period\n2026\n2027\nTotal\n")]).refuses(&["periods.csv:4: \"Total\""]);
}
