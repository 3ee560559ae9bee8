//! Columns that say whether a site or a lane may be used. Costs are worked out by hand.

use crate::support::{advised, answer, read};

const SUPPLIED: &str = "from,to,cost\nS,X,1\nS,Y,2\nT,X,6\nT,Y,5\n";

/// S alone costs 100, and T alone 390.
fn suppliers(text: &str, settings: &str) -> crate::support::Outcome {
    read(&[
        ("facilities.csv", ""),
        ("suppliers.csv", text),
        ("arcs.csv", SUPPLIED),
        ("case.toml", settings),
    ])
}

#[test]
fn the_usual_columns_are_a_status_in_each_table() {
    answer("closed-supplier-is-used").costs(280.0).quietly();
    answer("can-use-column-only-a-note").costs(340.0).quietly();
    for (header, no, yes) in [
        ("status", "closed", "candidate"),
        ("Status", "Inactive", "Active"),
        ("STATUS", "Exclude", "Include"),
        ("Can Use", "False", "True"),
        ("active", "0", "1"),
        ("Is Active?", "N", "Y"),
        ("Include", "no", "yes"),
        ("Include", "Exclude", "Include"),
    ] {
        println!("{header}");
        let facilities = format!("facility,fixed_cost,capacity,{header}\nA,100,200,{no}\nB,150,200,{yes}\n");
        read(&[("facilities.csv", &facilities)]).costs(340.0).quietly();
        let arcs = format!("from,to,cost,{header}\nA,X,1,{yes}\nA,Y,5,{no}\nB,X,4,{yes}\nB,Y,1,{yes}\n");
        read(&[("arcs.csv", &arcs)]).costs(320.0).quietly();
        suppliers(&format!("supplier,supply,{header}\nS,100,{no}\nT,100,{yes}\n"), "")
            .costs(390.0)
            .quietly();
    }
    read(&[(
        "facilities.csv",
        "facility,fixed_cost,capacity,Must use\nA,100,200,no\nB,150,200,yes\n",
    )])
    .costs(320.0);
}

#[test]
fn open_takes_the_contract_and_so_its_minimum() {
    suppliers("supplier,supply,fixed_cost,status\nS,100,,\nT,100,7,open\n", "")
        .costs(107.0)
        .quietly();
    // B is built, and 10 of X's units go by it at 3 more.
    let arcs = "from,to,cost,min_flow,status\nA,X,1,,\nA,Y,5,,\nB,X,4,10,open\nB,Y,1,,\n";
    read(&[("arcs.csv", arcs)]).costs(340.0).quietly();
    read(&[("arcs.csv", &arcs.replace("open", "closed"))])
        .costs(290.0)
        .quietly();
}

#[test]
fn a_row_of_its_own_reopens_one_lane_of_a_closed_group() {
    let arcs = "from,to,cost,status\nfacilities,customers,2,\nA,customers,,closed\nA,X,1,candidate\n";
    // Only B reaches Y, so A isn't worth building. With both its lanes back, A alone costs 100 + 40 + 60.
    read(&[("arcs.csv", arcs)]).costs(290.0).quietly();
    read(&[("arcs.csv", &format!("{arcs}A,Y,,candidate\n"))])
        .costs(200.0)
        .quietly();
}

#[test]
fn an_earlier_format_ignores_them_and_says_so() {
    let text = "supplier,supply,status\nS,100,closed\nT,100,\n";
    suppliers(text, "format = 2")
        .costs(100.0)
        .warns(&["\"status\" is ignored", "`format = 3`"]);
    suppliers(text, "format = 3").costs(390.0).quietly();
    let text = "supplier,supply,down\nS,100,1\nT,100,\n";
    suppliers(text, "format = 2")
        .costs(100.0)
        .warns(&["\"down\" is ignored", "`format = 3`"]);
    suppliers(text, "").costs(390.0).quietly();
}

#[test]
fn a_case_that_states_no_format_is_never_refused_for_them() {
    let text = "supplier,supply,status\nS,100,preferred\nT,100,closed\n";
    suppliers(text, "")
        .costs(100.0)
        .warns(&["\"status\" is ignored, though it says \"preferred\""]);
    suppliers(text, "format = 3").refuses(&["suppliers.csv:2: status is \"preferred\", but it must be"]);
    let text = "supplier,product,supply,active\nS,k,100,no\nS,l,100,yes\nT,k,100,yes\nT,l,100,yes\n";
    suppliers(text, "").warns(&["\"S\" has rows that differ in can_use"]);
    suppliers(text, "format = 3").refuses(&["suppliers.csv:3", "can_use"]);
    let text = "supplier,supply,can use,must use\nS,100,no,yes\nT,100,yes,no\n";
    suppliers(text, "").costs(390.0).warns(&["\"S\" is open by one of"]);
    suppliers(text, "format = 3").refuses(&["\"S\" is open by one of"]);
}

#[test]
fn any_other_column_of_yes_and_no_is_a_warning() {
    for (file, text, heading) in [
        (
            "facilities.csv",
            "facility,fixed_cost,capacity,Initially Open\nA,100,200,False\nB,150,200,True\n",
            "Initially",
        ),
        (
            "facilities.csv",
            "facility,fixed_cost,capacity,Inclusion Type\nA,100,200,Exclude\nB,150,200,Consider\n",
            "Inclusion",
        ),
        (
            "facilities.csv",
            "facility,fixed_cost,capacity,active,include\nA,100,200,yes,no\nB,150,200,yes,yes\n",
            "include",
        ),
        (
            "facilities.csv",
            "facility,fixed_cost,capacity,include\nA,100,200,x\nB,150,200,\n",
            "include",
        ),
        ("customers.csv", "customer,demand,Active\nX,40,yes\nY,30,no\n", "Active"),
        (
            "arcs.csv",
            "from,to,cost,Genehmigt\nA,X,1,ja\nA,Y,5,nein\nB,X,4,ja\nB,Y,1,ja\n",
            "Genehmigt",
        ),
        ("rules.csv", "facilities,max,use\n*,1,no\n", "use"),
    ] {
        let outcome = read(&[(file, text)])
            .costs(290.0)
            .warns(&[&format!("column \"{heading}"), "so every row counts"]);
        read(&[(file, text), ("case.toml", advised(&outcome.case().warnings()[0]))])
            .costs(290.0)
            .quietly();
    }
    let orders = "customer,demand,Status\nX,30,shipped\nX,10,cancelled\nY,30,shipped\n";
    let summed = "source = [{ table = \"customers\", file = \"customers.csv\", sum = \"demand\" }]";
    read(&[("customers.csv", orders), ("case.toml", summed)])
        .costs(290.0)
        .warns(&["it says \"cancelled\""]);
    let marked = "facility,fixed_cost,capacity,include\nA,100,200,\nB,150,200,yes\n";
    read(&[("facilities.csv", marked)])
        .costs(290.0)
        .warns(&["facilities.csv:2: \"include\" is blank here"]);
    read(&[("customers.csv", "customer,demand,Country,Area\nX,40,NO,N\nY,30,SI,S\n")])
        .costs(290.0)
        .quietly();
}

#[test]
fn down_lasts_until_a_later_period_says_0() {
    answer("down-never-reopens").costs(120.0).quietly();
    let weeks = |rows: &str, settings| {
        let text = format!("supplier,supply,period,scenario,down\nS,100,,,\nT,100,,,\n{rows}");
        let files = [
            ("periods.csv", "period\n1\n2\n3\n4\n"),
            ("scenarios.csv", "scenario,probability\na,0.5\nb,0.5\n"),
        ];
        let network = [
            ("facilities.csv", ""),
            ("suppliers.csv", &text),
            ("arcs.csv", SUPPLIED),
            ("case.toml", settings),
        ];
        read(&[&files[..], &network].concat())
    };
    weeks("S,,2,,1\n", "").costs(1270.0).quietly();
    weeks("S,,2,,1\nS,,4,,0\n", "").costs(980.0).quietly();
    weeks("S,,1,,yes\nS,,2,,no\nS,,4,,yes\n", "format = 3")
        .costs(980.0)
        .quietly();
    weeks("S,,2,a,1\nS,,3,,0\n", "").costs(545.0).quietly();
    weeks("S,,2,,1\nS,,3,b,0\n", "").costs(980.0).quietly();
    weeks("S,,,,0\nS,,2,,1\n", "")
        .costs(1270.0)
        .warns(&["\"S\" stays down"]);
}

#[test]
fn a_depot_whose_lanes_in_are_all_shut_makes_nothing() {
    let facilities = "facility,fixed_cost,capacity,kind\nP,10,200,plant\nD,10,200,depot\n";
    for (column, value) in [("max_distance", "100"), ("status", "closed")] {
        let arcs = format!("from,to,cost,distance,{column}\nP,D,5,500,{value}\nD,X,1,10,\nP,X,20,10,\n");
        let files = [
            ("facilities.csv", facilities),
            ("customers.csv", "customer,demand\nX,10\n"),
            ("arcs.csv", &arcs),
        ];
        read(&files)
            .costs(210.0)
            .warns(&["\"D\" can't be used: nothing reaches it"]);
        let scratch = crate::support::on_disk(&files);
        scratch.tidied();
        crate::support::load(scratch.path("tidy")).costs(210.0);
    }
}

#[test]
fn a_recipe_without_a_bill_is_a_mistake_in_format_3() {
    let files = |settings| {
        read(&[
            ("customers.csv", "customer,product,demand\nX,k,40\nY,k,30\n"),
            (
                "production.csv",
                "facility,product,recipe,unit_cost\nA,k,quik,0\nA,part,,1\nB,k,quick,0\nB,part,,1\n",
            ),
            ("bom.csv", "product,recipe,component,quantity\nk,quick,part,1\n"),
            ("case.toml", settings),
        ])
    };
    files("format = 3").refuses(&["production.csv:2", "no bill for \"quik\"", "did you mean \"quick\""]);
    files("format = 2").costs(290.0).warns(&["is made from nothing"]);
}
