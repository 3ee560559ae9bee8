//! `import` on heaps of files that aren't in our tables.

use crate::case_files::{Scratch, assert_says, tables};
use crate::support::{Outcome, copy_of, in_project, load, on_disk};

/// The draft, and the case that it makes.
fn imported(files: &[(&str, &str)]) -> (String, Outcome) {
    let scratch = files
        .iter()
        .fold(Scratch::empty(), |scratch, (file, text)| scratch.with(file, text));
    scratch.succeeds("import case");
    let mut after = tables(&scratch.path("case"));
    let draft = after.remove("case.toml").unwrap();
    assert_eq!(
        after,
        files
            .iter()
            .map(|(file, text)| (file.to_string(), text.to_string()))
            .collect()
    );
    println!("{draft}");
    (draft.replace("\n#   ", " "), load(scratch.path("case")))
}

#[test]
fn an_export_with_order_lines_thousands_and_a_tariff() {
    let (draft, case) = imported(&[
        (
            "WH master.csv",
            "Warehouse Name,Annual rent (k€),Max throughput,Docks\nA,0.1,200,4\nB,0.15,200,6\n",
        ),
        (
            "sales 2026.csv",
            "Invoice,Client,Units sold\n1,X,25\n2,X,15\n3,Y,30\nTotal,,70\n",
        ),
        ("tariff 2027.csv", "Freight,A,B\nX,1,4\nY,5,1\n"),
        ("holidays.csv", "Day,Name\nMon,Easter\nTue,Carnival\n"),
    ]);
    case.costs(290.0)
        .warns(&["\"Docks\" is ignored"])
        .warns(&["holidays.csv: is ignored"]);
    for comment in [
        "(k€)\\\" is multiplied by 1000",
        "order lines",
        "# Left unread: holidays.csv",
        "# Left unread: \"Docks\"",
    ] {
        assert_says(&draft, comment);
    }
}

#[test]
fn one_list_of_all_nodes() {
    let lanes = (
        "net_edges.csv",
        "start,end,unit price\nS,A,0\nS,B,0\nA,X,1\nA,Y,5\nB,X,4\nB,Y,1\n",
    );
    let typed = "id,role,fixed cost,capacity,demand\nS,vendor,,90,\nA,depot,100,200,\nB,depot,150,200,\nX,store,,,40\nY,store,,,30\n";
    imported(&[("net_nodes.csv", typed), lanes])
        .1
        .costs(290.0)
        .only_warns_of_guesses();
    let signed = "node,net demand\nS,-90\nA,0\nB,0\nX,40\nY,30\n";
    imported(&[("net_nodes.csv", signed), lanes])
        .1
        .costs(70.0)
        .only_warns_of_guesses();
}

#[test]
fn matrices_and_sites_that_only_lanes_name() {
    let (draft, case) = imported(&[
        ("leg 1 rates.csv", "from,H1,H2\nWorks,1,3\n"),
        ("leg 2 rates.csv", "from,Shop 1,Shop 2\nH1,1,5\nH2,4,1\n"),
        ("leg 2 fuel costs.csv", "from,Shop 1,Shop 2\nH1,1,1\nH2,1,1\n"),
        ("forecast.csv", "customer,low,high\nC1,30,50\nC2,20,40\n"),
    ]);
    // The first shop gets 40 at 3 through H1, and the second 30 at 5 through H2.
    case.costs(270.0).only_warns_of_guesses();
    [
        "free to open",
        "as likely as any other",
        "number for number",
        "add to those in",
    ]
    .iter()
    .for_each(|it| assert_says(&draft, it));
}

#[test]
fn users_text_stays_text_in_the_draft() {
    let header = "customer,\"Qty \"\"x\"\"\nformat = 9\"\nX,40\nY,30\n";
    let (_, case) = imported(&[
        ("a\"b\n#.csv", header),
        ("freight 1.csv", "from,to,cost\nA,X,1\nA,Y,5\n"),
    ]);
    case.costs(190.0);
}

#[test]
fn a_case_toml_is_never_replaced_and_a_clean_case_gets_no_block() {
    let scratch = copy_of(&in_project("cases/own-files"));
    let before = tables(&scratch.path("case"));
    assert_says(&scratch.refuses("import case"), "already exists");
    assert_says(&scratch.prints("import case --print"), "[[source]]");
    assert_eq!(tables(&scratch.path("case")), before);
    assert!(!on_disk(&[]).prints("import case --print").contains("[[source]]"));
    assert_says(&Scratch::empty().refuses("import case"), "holds no table");
}

#[test]
fn a_transport_tableau() {
    imported(&[("problem.csv", ",X,Y,Supply\nA,1,5,50\nB,4,1,20\nDemand,40,30,\n")])
        .1
        .costs(110.0)
        .only_warns_of_guesses();
    imported(&[(
        "problem.csv",
        "Site,X,Y,Fixed cost,Capacity\nA,1,5,100,200\nB,4,1,150,200\nDemand,40,30,,\n\nFlows,X,Y,Open\nA,40,30,1\n",
    )])
    .1
    .costs(290.0)
    .only_warns_of_guesses();
}

#[test]
fn other_rates_and_times_for_the_same_lanes_are_not_added() {
    let (draft, case) = imported(&[
        ("demand.csv", "customer,demand\nX,40\nY,30\n"),
        ("old rates 1.csv", ",X,Y\nA,9,9\n"),
        ("rates 2.csv", ",X,Y\nA,1,5\n"),
        ("transit days.csv", ",X,Y\nA,2,2\n"),
    ]);
    case.costs(190.0)
        .warns(&["old rates 1.csv: is ignored"])
        .warns(&["transit days.csv: is ignored"]);
    assert_says(&draft, "costs for the same lanes as rates 2.csv");
}

#[test]
fn order_lines_that_name_a_plant_and_number_their_items() {
    let orders = "Doc;Item;Sold-to party;Material;Order Qty;Plant\n7;10;X;M1;20;A\n8;10;X;M1;20;A\n8;20;Y;M2;30;A\n";
    imported(&[("export.csv", orders), ("arcs.csv", "from,to,cost\nA,X,1\nA,Y,5\n")])
        .1
        .costs(190.0);
}

#[test]
fn the_manuals_example_lacks_only_what_no_file_says() {
    let mut files = tables(&in_project("cases/own-files"));
    files.remove("case.toml");
    let orders = files["orders.csv"]
        .replace("Bruxelles", "Brussels")
        .replace("cancelled;100", "cancelled;0");
    files.insert("orders.csv".to_owned(), orders);
    imported(&Vec::from_iter(
        files.iter().map(|(file, text)| (file.as_str(), text.as_str())),
    ))
    .1
    .costs(59_500.0);
}

/// One of the heaps that release 0.2.0 misread, after `import`.
fn imported_fault(name: &str) -> (String, Outcome) {
    let files = tables(&in_project("tests/fixtures/import").join(name));
    imported(&Vec::from_iter(
        files.iter().map(|(file, text)| (file.as_str(), text.as_str())),
    ))
}

#[test]
fn the_values_show_what_the_headers_dont() {
    imported_fault("lane-list-taken-for-facilities")
        .1
        .costs(170.0)
        .quietly();
    load(in_project("tests/fixtures/import/periods-from-long-demand"))
        .costs(340.0)
        .quietly();
    for (name, cost) in [
        ("adds-up-years", 340.0),
        ("numbered-sites", 170.0),
        ("operating-cost-set-to-zero", 340.0),
        ("sign-of-supplydemand", 60.0),
    ] {
        imported_fault(name).1.costs(cost).only_warns_of_guesses();
    }
    assert_says(&imported_fault("two-towns-one-name").0, "customer = \"ID\"");
    let (draft, _) = imported_fault("order-lines");
    assert_says(&draft, "scale = { fixed_cost = \"Sq ft\" }");
    assert!(!draft.contains("table = \"periods\""), "{draft}");
}

#[test]
fn a_column_that_may_be_a_figure_is_named_on_every_run() {
    for (name, warning) in [
        ("capacity-cost-as-capacity", "\"capacityCost\" is ignored"),
        ("yield-as-unit-cost", "\"yield_per_unit\" is ignored"),
        (
            "truck-size-as-lane-capacity",
            "only a guess: \"truck_cap\" is the capacity",
        ),
    ] {
        imported_fault(name).1.warns(&[warning]);
    }
}

#[test]
fn what_no_file_says_is_left_to_the_user() {
    let (draft, case) = imported_fault("invented-rate-passes-strict");
    assert_says(
        &draft,
        "# set = { from = \"facilities\", to = \"customers\", cost_per_distance = … }",
    );
    case.refuses(&["no table has the costs of lanes"]);
    assert_says(&imported_fault("advises-import").0, "no column of it names a site");
}

#[test]
fn a_guess_stops_a_strict_run_until_it_is_removed() {
    let scratch = copy_of(&in_project("tests/fixtures/import/operating-cost-set-to-zero"));
    scratch.succeeds("import case");
    assert_says(&scratch.refuses("run case --strict"), "only a guess");
    let draft = &tables(&scratch.path("case"))["case.toml"];
    let checked = Vec::from_iter(draft.lines().filter(|line| !line.starts_with("guess")));
    scratch
        .with("case.toml", checked.join("\n"))
        .succeeds("run case --strict");
}

#[test]
fn order_lines_become_a_history_and_a_tariff_is_no_matrix_of_lanes() {
    let mut files = tables(&in_project("cases/bakery"));
    files.remove("case.toml");
    let (draft, _) = imported(&Vec::from_iter(
        files.iter().map(|(file, text)| (file.as_str(), text.as_str())),
    ));
    for text in [
        "table = \"history\"\nfile = \"orders.csv\"",
        "shipment = \"Order\"",
        "# history_start = 2025-12-",
        "table = \"actuals\"",
        "Left unread: tariff.csv",
        "# country = \"GB\"",
    ] {
        assert_says(&draft, text);
    }
}
