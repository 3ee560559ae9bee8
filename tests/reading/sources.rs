//! Source blocks: each thing that they can do, their mistakes, and what they may not read.

use std::fs;

use crate::case_files::{assert_says, tables};
use crate::support::{ARCS, Outcome, advised, copy_of, in_project, load, on_disk, read};

/// The base case, with one table coming from `theirs.csv` by a block that has these keys.
fn mapped(table: &str, text: &str, keys: &str) -> Outcome {
    let settings = format!("[[source]]\ntable = \"{table}\"\nfile = \"theirs.csv\"\n{keys}\n");
    read(&[
        (&format!("{table}.csv"), ""),
        ("theirs.csv", text),
        ("case.toml", &settings),
    ])
}

#[test]
fn the_manuals_example() {
    // Ghent and Lille cost 32,000, and their lanes 500 × 27 + 300 × 14 + 200 × 49. With Reims too, it would be 63,100.
    let case = load(in_project("cases/own-files")).costs(59_500.0).quietly();
    assert_eq!(case.row().open, ["Ghent", "Lille"]);
    let manual = fs::read_to_string(in_project("docs/own-data.md")).unwrap();
    tables(&in_project("cases/own-files"))
        .values()
        .for_each(|text| assert_says(&manual, text));
    let (tidy, _) = copy_of(&in_project("cases/own-files")).tidied();
    assert_eq!(
        tidy["customers.csv"],
        "customer,demand\nParis,500\nBrussels,300\nMetz,200\n"
    );
}

#[test]
fn columns_by_header_or_letter_under_any_header_row() {
    let text = "Export of 3 May,,\nKunde,Menge,demand\nX,40,1\nY,30,2\n";
    mapped(
        "customers",
        text,
        "columns = { customer = \"kunde\", demand = \"B\" }\nignore = \"demand\"",
    )
    .costs(290.0)
    .quietly();
    mapped(
        "customers",
        text,
        "header_row = 2\ncolumns = { customer = \"A\", demand = \"Menge\" }",
    )
    .costs(290.0)
    .warns(&["\"demand\" is ignored"]);
    mapped(
        "customers",
        "X,40\nY,30\n",
        "header_row = 0\ncolumns = { customer = \"A\", demand = \"B\" }",
    )
    .costs(290.0)
    .quietly();
    mapped(
        "arcs",
        "a,b,c,d,e\n9,,X,Y,9\n9,A,1,5,9\n9,B,4,1,9\n9,9,9,9,9\n",
        "range = \"B2:D4\"",
    )
    .costs(290.0)
    .quietly();
}

#[test]
fn unfolding_by_any_key() {
    let sizes = "site,small,large\nA,60,100\nB,,150\n";
    mapped(
        "facilities",
        sizes,
        "unfold = { by = \"size\", value = \"fixed_cost\" }\nset = { capacity = 200 }",
    )
    .costs(250.0)
    .quietly();
    mapped(
        "arcs",
        "to,A,B,Note\nX,1,4,checked\nY,5,1,\n",
        "unfold = { by = \"from\" }",
    )
    .costs(290.0)
    .quietly();
    mapped(
        "arcs",
        "from,to,by road,by rail,Total\nA,X,3,1,4\nA,Y,5,,5\n",
        "unfold = { by = \"mode\", columns = \"by *\" }\nignore = \"Total\"",
    )
    .costs(290.0)
    .warns(&["\"B\" can't be used"]);
    mapped(
        "customers",
        "sku,X,Y\nbolts,25,10\nnuts,15,20\n",
        "unfold = { by = \"customer\" }",
    )
    .costs(290.0)
    .quietly();
    // Y's 30 go unmet, at 2 each.
    mapped(
        "customers",
        "customer,bolts,nuts,penalty\nX,25,15,\nY,10,20,2\n",
        "unfold = { by = \"product\" }",
    )
    .costs(200.0)
    .quietly();
    let settings = "[[source]]\ntable = \"customers\"\nfile = \"d.csv\"\nunfold = { by = [\"product\", \"scenario\"] }";
    let demand = (
        "d.csv",
        ",bolts,,nuts,\ncustomer,low,high,low,high\nX,10,30,10,30\nY,0,0,20,40\n",
    );
    read(&[
        ("customers.csv", ""),
        demand,
        ("scenarios.csv", "scenario,probability\nlow,0.5\nhigh,0.5\n"),
        ("case.toml", settings),
    ])
    .costs(290.0)
    .quietly();
}

#[test]
fn filters_values_constants_and_scales() {
    let nodes = "name;type;net\nX;shop;-0,04\nY;Outlet;-0,03\nZ;shop;5\nQ;closed;-1\n";
    let keys = "columns = { demand = \"net\" }\nscale = { demand = -1000 }\n";
    for filter in [
        "keep = { type = [\"shop\", \"out*\"], net = { below = 0 } }",
        "keep = { net = { min = -0.04, max = 0 } }",
        "skip = { net = 5, type = \"closed\" }",
    ] {
        mapped("customers", nodes, &format!("{keys}{filter}"))
            .costs(290.0)
            .quietly();
    }
    mapped(
        "customers",
        nodes,
        &format!("{keys}keep = {{ name = [\"X\", \"Y\", \"Zed\"] }}"),
    )
    .warns(&["case.toml:6: no row of theirs.csv has \"Zed\""]);
    let keys = "values = { customer = { \"shop-*\" = \"*\", Porto = \"Y\" }, demand = { \"n/a\" = \"\" } }\nset = { shortage_cost = 2.5 }";
    mapped("customers", "customer,demand\nSHOP-X,40\nporto,30\nX,n/a\n", keys)
        .costs(175.0)
        .quietly();
    mapped(
        "arcs",
        ",X,Y\nA,100,500\nB,400,100\n",
        "scale = { cost = 0.01 }\nset = { mode = \"road\" }",
    )
    .costs(290.0)
    .quietly();
}

#[test]
fn order_lines_are_added_up() {
    let sum = |text: &str| mapped("customers", text, "sum = \"demand\"");
    sum("order;customer;qty;price\n1;X;20;0\n2;x ;20;0,0\n3;Y;1.030,5;\n4;Y;-1.000,5;\n")
        .costs(290.0)
        .quietly();
    sum("customer,qty\nX,1\nY,lots\n").refuses(&["theirs.csv:3: demand is \"lots\""]);
    sum("customer,qty\nX,1\nY,2\nY,-3\n").refuses(&["theirs.csv:3: demand is \"-1\", but it can't be negative"]);
    sum("customer,qty,price\nX,1,2\nX,2,3\nY,1,2\nY,1,4\n")
        .refuses(&["theirs.csv:3: price is \"3\" here, but \"2\" on line 2"]);
    sum("order,customer,qty\n1,X,25\n2,X,15\nSubtotal,X,40\n3,Y,30\n")
        .refuses(&["theirs.csv:4: \"Subtotal\" looks like"]);
    sum("customer,qty\nX,40\nX,\nY,30\n")
        .costs(290.0)
        .warns(&["theirs.csv:3: the row has no demand"]);
    // A tenth has no exact binary form.
    let tenths = format!(
        "customer,qty\n{}{}",
        "X,0.1\n".repeat(400),
        "Y,0.0003\n".repeat(100_000)
    );
    let scratch = on_disk(&[
        ("customers.csv", &tenths),
        (
            "case.toml",
            "source = [{ table = \"customers\", file = \"customers.csv\", sum = \"demand\" }]",
        ),
    ]);
    assert_eq!(scratch.tidied().0["customers.csv"], "customer,demand\nX,40\nY,30\n");
}

#[test]
fn one_sources_costs_add_to_anothers() {
    let adding = |table: &str, text: &str, keys: &str| {
        read(&[
            ("more.csv", text),
            (
                "case.toml",
                &format!("[[source]]\ntable = \"{table}\"\nfile = \"more.csv\"\n{keys}"),
            ),
        ])
    };
    adding("arcs", "from,to,cost\nA,X,0.25\n", "add = \"cost\"")
        .costs(300.0)
        .quietly();
    adding("arcs", "from,cost\nA,0.1\n", "add = \"cost\"\nset = { to = \"*\" }")
        .costs(297.0)
        .quietly();
    adding("arcs", "from,to,cost\nA,B,1\n", "add = \"cost\"")
        .costs(290.0)
        .warns(&["more.csv:2: ", "no such arc to add this to"]);
    adding("facilities", "facility,fixed_cost\nA,5\n", "add = \"fixed_cost\"")
        .costs(295.0)
        .quietly();
    adding("customers", "customer,demand\nX,40\n", "add = \"demand\"")
        .costs(330.0)
        .quietly();
    adding("arcs", "from,to,cost\nA,X,0.25\n", "").refuses(&[
        "more.csv:2: ",
        "at arcs.csv:2",
        "put add = \"cost\" in its source block",
    ]);
}

#[test]
fn sites_from_the_names_in_a_table_of_lanes() {
    let settings = r#"
        source = [
            { table = "arcs", file = "legs.csv" },
            { table = "suppliers", file = "legs.csv", names = { in = "from", not_in = "to" }, set = { supply = "inf" } },
            { table = "facilities", file = "legs.csv", names = { in = "from", also_in = "to" }, set = { fixed_cost = 100, capacity = 70 } },
        ]"#;
    let legs = format!("{ARCS}S,A,0\nS,B,0\n");
    let scratch = on_disk(&[
        ("arcs.csv", ""),
        ("facilities.csv", ""),
        ("legs.csv", &legs),
        ("case.toml", settings),
    ]);
    load(scratch.path("case")).costs(270.0).quietly();
    assert_eq!(
        scratch.tidied().0["facilities.csv"],
        "facility,fixed_cost,capacity\nA,100,70\nB,100,70\n"
    );
    let from_arcs = "[[source]]\ntable = \"facilities\"\nfile = \"arcs.csv\"\nnames = \"from\"\nset = { fixed_cost = 0, capacity = 70 }";
    read(&[("facilities.csv", ""), ("case.toml", from_arcs)])
        .costs(70.0)
        .quietly();
    mapped(
        "facilities",
        "to,A,B\nX,1,4\n",
        "names = \"header\"\nset = { fixed_cost = 0, capacity = \"inf\" }",
    )
    .costs(70.0)
    .quietly();
}

#[test]
fn mistakes_point_to_the_block_or_into_the_users_file() {
    for (keys, expected) in [
        (
            "colums = {}",
            "case.toml:4: no setting named \"colums\" belongs here; did you mean \"columns\"?",
        ),
        (
            "columns = { demnd = \"B\" }",
            "case.toml:4: customers has no column \"demnd\"; did you mean \"demand\"?",
        ),
        ("columns = { Menge = \"demand\" }", "scdgen's name goes here"),
        (
            "columns = { demand = \"Mnge\" }",
            "case.toml:4: theirs.csv:1 has no column \"Mnge\"; did you mean \"Menge\"?",
        ),
        ("range = \"A1\"", "case.toml:4: range is \"A1\""),
        (
            "header_row = 9",
            "case.toml:4: theirs.csv has nothing where the header should be",
        ),
        ("sheet = \"One\"", "case.toml:4: theirs.csv is text"),
        ("keep = { Menge = 7 }", "case.toml:4: keep leaves no row"),
        ("set = { demand = \"lots\" }", "case.toml:4: demand is \"lots\""),
        (
            "set = { demand = 1 }\nscale = { price = 2 }",
            "case.toml:5: scale is for price, but no column",
        ),
        ("set = { demand = 1, period = 2027 }", "period needs a periods.csv"),
        (
            "columns = { demand = \"B\" }\nset = { demand = 1 }",
            "demand is given twice",
        ),
    ] {
        mapped("customers", "customer,Menge\nX,40\nY,30\n", keys).refuses(&[expected]);
    }
    mapped("arcs", "Tariff\n,X,Y\nA,1,5\nB,4,free\n", "unfold = { by = \"to\" }")
        .refuses(&["theirs.csv:4: cost is \"free\"", "(cell C4)"]);
    mapped("arcs", ",X,Why\nA,1,5\nB,4,1\n", "unfold = { by = \"to\" }")
        .refuses(&["theirs.csv:1: no facility or customer is named \"Why\"", "(cell C1)"]);
    mapped("customers", "", "").refuses(&["case.toml:3: there is no file \"theirs.csv\""]);
}

#[test]
fn a_block_reads_nothing_outside_the_cases_folder_unless_that_is_allowed() {
    let scratch = on_disk(&[("customers.csv", "")]);
    ["erp", "other", "case/inside"]
        .iter()
        .for_each(|folder| fs::create_dir(scratch.path(folder)).unwrap());
    ["erp", "case/inside"]
        .iter()
        .for_each(|it| fs::write(scratch.path(it).join("d.csv"), "customer,demand\nX,40\nY,30\n").unwrap());
    std::os::unix::fs::symlink(scratch.path("erp/d.csv"), scratch.path("case/link.csv")).unwrap();
    std::os::unix::fs::symlink(scratch.path("erp"), scratch.path("case/linked")).unwrap();
    let point_to = |file: &str| {
        fs::write(
            scratch.path("case/case.toml"),
            format!("ignore = \"link.csv\"\n[[source]]\ntable = \"customers\"\nfile = '{file}'"),
        )
        .unwrap();
    };
    for file in [
        "../erp/d.csv",
        "inside/../../erp/d.csv",
        "..\\erp\\d.csv",
        "link.csv",
        "linked/d.csv",
        scratch.path("erp/d.csv").to_str().unwrap(),
    ] {
        point_to(file);
        load(scratch.path("case")).refuses(&["case.toml:4: ", "outside the case's folder"]);
        for command in [
            "check case",
            "tidy case --out tidy",
            "sample case --scenarios 2 --out drawn",
            "run case --allow-dir other",
        ] {
            assert_says(&scratch.refuses(command), "--allow-dir");
        }
        assert_eq!(scratch.json("run case --allow-dir erp")["rows"][0]["mean"], 290.0);
    }
    // A run folder carries no permission to whoever does its tasks.
    scratch.succeeds("run case --allow-dir erp --out planned --executor manual");
    scratch.refuses("task planned 0");
    scratch.succeeds("task planned 0 --allow-dir erp");
    point_to("../erp/absent.csv");
    load(scratch.path("case")).refuses(&["outside the case's folder"]);
    point_to("inside/d.csv");
    load(scratch.path("case")).costs(290.0).quietly();
    // A change to a mapped file is a change to the case.
    scratch.succeeds("run case --out kept");
    fs::write(scratch.path("case/inside/d.csv"), "customer,demand\nX,41\nY,30\n").unwrap();
    assert_says(&scratch.refuses("run case --out kept"), "the case has changed");
}

#[test]
#[ignore = "needs other people's files in ../shared; scripts/test.sh runs it where they are"]
fn public_cases_as_their_authors_saved_them() {
    for (name, cost) in [
        ("plants", 70_848_475.0),
        ("cross-docks", 217_189.32),
        ("nodes", 5_120.0),
        ("commodities", 5_500.0),
        ("factories", 49_315.0),
        ("us49", 857_137.79),
    ] {
        let folder = in_project("../shared/as-found").join(name);
        let settings = in_project(&format!("tests/fixtures/as-found/{name}.toml"));
        let scratch = copy_of(&folder).with("case.toml", fs::read(settings).unwrap());
        load(scratch.path("case")).costs(cost).quietly();
        let scratch = copy_of(&folder);
        scratch.succeeds("import case");
        let drafted = load(scratch.path("case"));
        match name {
            // Its units are known only to its owner.
            "plants" => drop(drafted.warns(&["not on each load"])),
            "us49" => drop(drafted.refuses(&["no table has the costs of lanes"])),
            _ => drop(drafted.costs(cost)),
        }
    }
}

#[test]
fn added_costs_hold_for_every_mode_and_equal_ones_are_pointed_out() {
    let block = (
        "case.toml",
        "source = [{ table = \"arcs\", file = \"tolls.csv\", add = \"cost\" }]",
    );
    let by_mode = (
        "arcs.csv",
        "from,to,mode,cost\nA,X,road,1\nA,X,rail,1.5\nA,Y,road,5\nB,Y,road,9\n",
    );
    read(&[block, by_mode, ("tolls.csv", "from,to,cost\nA,X,1\n")])
        .costs(330.0)
        .quietly();
    read(&[block, ("tolls.csv", "from,to,cost\nA,X,0.25\nA,X,0.25\n")])
        .costs(300.0)
        .warns(&["repeats the cost"]);
    let legs = [
        ("arcs.csv", ""),
        ("delivery_costs.csv", ARCS),
        ("shipping_costs.csv", "from,to,cost\nA,X,0.25\n"),
    ];
    read(&[&legs[..], &[("case.toml", advised(&read(&legs).refuses(&["add = "])))]].concat())
        .costs(300.0)
        .quietly();
}

#[test]
fn slips_in_a_block_are_pointed_out() {
    let orders = "customer,demand,status\nX,40,ok\nY,30,Cancelled\n";
    mapped("customers", orders, "skip = { status = \"canceled\" }").warns(&["did you mean \"Cancelled\"?"]);
    mapped("customers", orders, "skip = { status = \"void\" }").quietly();
    mapped(
        "customers",
        "customer,Zip,bolts,nuts\nX,69,25,15\nY,40,10,20\n",
        "unfold = { by = \"product\" }",
    )
    .costs(290.0)
    .quietly();
    read(&[("case.toml", "source = []\nsource = []")]).refuses(&["put all the blocks in one list"]);
}
