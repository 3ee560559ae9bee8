//! Sites that are placed by their addresses. The coordinates are from an atlas, to a tenth of a degree.

use crate::case_files::{Scratch, assert_says};

fn with_customers(customers: &str, settings: &str) -> Scratch {
    Scratch::empty()
        .with(
            "facilities.csv",
            "facility,fixed_cost,capacity,latitude,longitude\nA,1,inf,40,-90\n",
        )
        .with("arcs.csv", "from,to,cost_per_distance\nA,customers,1\n")
        .with("customers.csv", customers)
        .with("case.toml", settings)
}

#[track_caller]
fn assert_placed(scratch: &Scratch, expected: &[(f64, f64)]) {
    let summary = scratch.json("check case");
    let places = summary["places"].as_array().unwrap();
    assert_eq!(places.len(), expected.len());
    for (place, (latitude, longitude)) in places.iter().zip(expected) {
        let off = |name: &str, value: &f64| (place[name].as_f64().unwrap() - value).abs();
        assert!(
            off("latitude", latitude) < 0.15 && off("longitude", longitude) < 0.15,
            "{place}"
        );
    }
}

#[test]
fn spelling_does_not_matter() {
    let towns = [
        ("St. Louis,MO,US", (38.6, -90.2)),
        ("SAINT LOUIS,Missouri,United States", (38.6, -90.2)),
        ("Portland,OR,USA", (45.5, -122.7)),
        ("Portland,Maine,us", (43.7, -70.3)),
        ("Sao Paulo,,Brazil", (-23.5, -46.6)),
        ("Zürich,,CH", (47.4, 8.5)),
        ("München,,DE", (48.1, 11.6)),
        ("London,Ontario,Canada", (43.0, -81.2)),
        ("Perth,WA,AU", (-32.0, 115.9)),
    ];
    let rows = towns
        .iter()
        .enumerate()
        .map(|(at, (town, _))| format!("C{at},1,{town}\n"));
    let customers = format!("customer,demand,city,region,country\n{}", String::from_iter(rows));
    assert_placed(&with_customers(&customers, ""), &towns.map(|(_, point)| point));
}

#[test]
fn coordinates_win_and_the_default_country_fills_in() {
    let customers =
        "customer,demand,city,country,latitude,longitude\nX,1,Perth,,,\nY,1,Paris,FR,,\nZ,1,Nowhere,,50,0\n";
    let scratch = with_customers(customers, "country = \"GB\"");
    assert_placed(&scratch, &[(56.4, -3.4), (48.9, 2.3)]);
    assert_says(&scratch.tidied().0["customers.csv"], "56.39");
}

#[test]
fn a_name_that_fits_two_towns_or_none_is_never_guessed() {
    let refusal = |town: &str| {
        let customers = format!("customer,demand,city,region\nX,25,{town}\nY,75,Reno,NV\n");
        with_customers(&customers, "country = \"US\"").refuses("check case")
    };
    for (town, texts) in [
        ("Portland,", &["Oregon", "Maine"][..]),
        ("Chicgo,IL", &["fits no known town", "Chicago"]),
        ("Chicago,TX", &["fits no known town", "Illinois"]),
    ] {
        let message = refusal(town);
        for text in texts.iter().chain(&["customers.csv:2", "25% of all"]) {
            assert_says(&message, text);
        }
    }
}

#[test]
fn a_region_that_cannot_be_checked_is_not_taken_in_silence() {
    let scratch = with_customers("customer,demand,city,region,country\nX,1,Stuttgart,Zone 7,DE\n", "");
    assert_says(&scratch.refuses("check case --strict"), "region that can't be checked");
}

#[test]
fn postal_codes_come_from_the_users_file() {
    let customers = "customer,demand,postal_code\nX,1,02108\n";
    let without = with_customers(customers, "country = \"US\"");
    assert_says(&without.refuses("check case"), "none is built in");
    for (file, text) in [
        (
            "US.txt",
            "US\t02108\tBoston\tMassachusetts\tMA\tSuffolk\t025\t\t\t42.3576\t-71.0684\t4\n",
        ),
        (
            "zips.csv",
            "postal_code,latitude,longitude\n02108,42.36,-71.07\n10001,40.75,-74\n",
        ),
    ] {
        let settings = format!("country = \"US\"\nplaces = \"{file}\"");
        assert_placed(&with_customers(customers, &settings).with(file, text), &[(42.4, -71.1)]);
    }
}

#[test]
fn a_released_case_with_a_column_of_towns_reads_as_it_did() {
    crate::support::read(&[("customers.csv", "customer,demand,city\nX,40,Portland\nY,30,Atlantis\n")])
        .costs(290.0)
        .quietly();
}

#[test]
fn a_mistake_in_the_file_of_places_is_not_blamed_on_the_sites() {
    let scratch = with_customers("customer,demand,postal_code\nX,1,02108\n", "places = \"zips.csv\"")
        .with("zips.csv", "postal_code,latitude,longitude\n02108,n/a,-71.07\n");
    let message = scratch.refuses("check case");
    assert!(
        message.starts_with("zips.csv:2") && message.lines().count() == 1,
        "{message}"
    );
}
