//! Files that can be read, though they look like a slip: one name in two roles or places, and odd coordinates.

use crate::support::{advised, answer, copy_of, in_project, load, read};

#[test]
fn a_matrixs_header_has_one_role() {
    let name = "matrix-header-split-between-roles";
    let outcome = answer(name)
        .costs(680.0)
        .warns(&["\"Ashby\" is both", "taken for the facility, as \"Brook\" is one"]);
    let with = |file: &str, text: &str| copy_of(&in_project("tests/fixtures/answers").join(name)).with(file, text);
    load(with("case.toml", advised(&outcome.case().warnings()[0])).path("case"))
        .costs(680.0)
        .quietly();
    let unfolded = "source = [{ table = \"arcs\", file = \"freight_costs.csv\", unfold = { by = \"to\" } }]";
    load(with("case.toml", unfolded).path("case"))
        .costs(680.0)
        .warns(&["\"Ashby\" is both"]);
    let mixed = with("freight_costs.csv", ",Ashby,Brook,Corby\nMill,2,3,9\n");
    load(mixed.path("case")).warns(&["taken for the customer, though \"Brook\" is a facility"]);
}

#[test]
fn rows_of_one_name_in_two_places_are_a_warning() {
    answer("same-city-name").warns(&[
        "orders.csv:4: \"Springfield\" has the",
        "\"State\"",
        "\"Portland\" on line 6",
    ]);
    let by_product = "customer,product,demand,Postal code\nX,k,40,1000\nX,l,0,2000\nY,k,30,3000\n";
    read(&[("customers.csv", by_product)]).warns(&["customers.csv:3: \"X\" has the \"Postal code\" \"2000\" here"]);
    let summed = |orders: &str, keys: &str| {
        let block = format!("source = [{{ table = \"customers\", file = \"customers.csv\", sum = \"demand\"{keys} }}]");
        read(&[("customers.csv", orders), ("case.toml", &block)]).costs(290.0)
    };
    let orders = "customer,demand,Country\nX,30,FR\nX,10,BE\nY,30,FR\n";
    summed(orders, "").warns(&["\"X\" has the \"Country\" \"BE\" here, but \"FR\" on line 2"]);
    summed(orders, ", ignore = \"Country\"").quietly();
    summed(&orders.replace("BE", "fr"), "").quietly();
    summed(
        "State,demand,City\nX,30,Ayr\nX,10,Bath\nY,30,Cork\n",
        ", columns = { customer = \"State\" }",
    )
    .quietly();
}

/// A depot in Chicago that a supplier feeds, and these customers beside one in Boston.
fn placed(supplier: &str, customers: &str) -> crate::support::Outcome {
    read(&[
        ("suppliers.csv", &format!("supplier,supply,lat,lon\nS,100,{supplier}\n")),
        (
            "facilities.csv",
            "facility,fixed_cost,capacity,lat,lon\nChicago,0,100,41.88,-87.63\n",
        ),
        (
            "customers.csv",
            &format!("customer,demand,lat,lon\nBoston,1,42.36,-71.06\n{customers}"),
        ),
        (
            "arcs.csv",
            "from,to,cost_per_distance\nS,Chicago,1\nChicago,customers,1\n",
        ),
    ])
}

#[test]
fn coordinates_that_look_spoilt_are_a_warning() {
    let outcome = answer("lost-minus").warns(&["\"Atlanta\" is at", "longitude may have the wrong sign"]);
    outcome.warns(&["\"Ungeocoded\" is at 0, 0"]);
    let dallas = "32.8,-96.8";
    placed(dallas, "Miami,1,-80.19,25.76\n").warns(&["\"Miami\" is at", "may be swapped"]);
    placed(dallas, "Miami,1,-25.76,-80.19\n").warns(&["\"Miami\" is at", "latitude may have the wrong sign"]);
    placed(dallas, "Denver,1,-104.99,39.74\n").refuses(&["customers.csv:3", "aren't swapped"]);
    placed("0,0", "").warns(&["suppliers.csv:2: \"S\" is at 0, 0"]);
    // Suppliers in Chengdu and Shanghai, and customers in Honolulu and London, are where they are.
    placed("30.66,104.06", "Honolulu,1,21.31,-157.86\nLondon,1,51.51,-0.13\n").quietly();
    placed("31.23,121.47", "").quietly();
}

#[test]
fn a_whole_table_may_be_swapped_and_a_place_can_be_confirmed() {
    let files = [
        (
            "facilities.csv",
            "facility,fixed_cost,capacity,lat,lon\nA,1,200,2.35,48.86\nB,1,200,4.84,55.76\n",
        ),
        (
            "customers.csv",
            "customer,demand,lat,lon\nX,40,4.35,50.85\nY,30,8.68,53.11\n",
        ),
    ];
    read(&files).warns(&["customers.csv:1: most of these sites are at sea"]);
    let scratch = copy_of(&in_project("tests/fixtures/answers/lost-minus"));
    let message = scratch.refuses("check case --strict");
    load(scratch.with("case.toml", advised(&message)).path("case")).quietly();
}

#[test]
fn a_column_that_numbers_the_rows_is_named_as_the_cause() {
    let arcs = "Item,from,to,cost\n1,A,X,1\n2,A,Y,5\n3,B,X,4\n4,B,Y,1\n";
    let outcome = read(&[("arcs.csv", arcs)]).warns(&["column \"Item\" seems only to number the rows"]);
    let warning = outcome
        .case()
        .warnings()
        .iter()
        .find(|warning| warning.contains("number the rows"))
        .unwrap();
    read(&[("arcs.csv", arcs), ("case.toml", advised(warning))])
        .costs(290.0)
        .quietly();
    read(&[("customers.csv", "customer,Item,demand\nX,1,20\nX,2,20\nY,3,30\n")])
        .costs(290.0)
        .quietly();
}
