//! Ordinary files that are easily refused, or refused for the wrong reason.

use crate::support::{advised, answer, copy_of, in_project, load, read};

#[test]
fn columns_may_be_separated_by_spaces() {
    answer("space-separated-txt").costs(170.0).quietly();
    for (file, text) in [
        ("customers.txt", "customer demand\nX 40\nY 30\n"),
        (
            "customers.txt",
            "customer   demand\r\n--------   ------\r\nX              40\r\nY            30,0\r\n",
        ),
        ("arcs.txt", "   X  Y\nA  1  5\nB  4  1\n"),
    ] {
        read(&[(&file.replace("txt", "csv"), ""), (file, text)])
            .costs(290.0)
            .quietly();
    }
    let spaced = "customer  demand\nNew York  40\nY  30\n";
    read(&[
        ("customers.csv", spaced),
        ("arcs.csv", "from,to,cost\nA,New York,1\nA,Y,5\nB,Y,9\n"),
    ])
    .costs(290.0);
    let blank = "facility  fixed_cost  unit_cost  capacity\nA  100  0  200\nB  150     200\n";
    read(&[("facilities.csv", blank)]).refuses(&["facilities.csv:1: has only spaces between its columns"]);
    read(&[("periods.csv", "Period name\nweek 1\nweek 2\n")])
        .costs(580.0)
        .quietly();
}

#[test]
fn a_year_may_end_in_point_zero_on_either_side() {
    answer("period-written-with-point-zero").costs(340.0).quietly();
    let customers = "customer,period,demand\nX,2031,40\nY,2031.0,30\n";
    read(&[("periods.csv", "period\n2031.0\n"), ("customers.csv", customers)])
        .costs(290.0)
        .quietly();
}

#[test]
fn a_header_that_is_only_a_unit_is_the_demand() {
    for header in ["Units", "Pallets", "Tonnes per year", "Volume"] {
        read(&[(
            "customers.csv",
            &format!("customer,zip,{header}\nX,1000,40\nY,2000,30\n"),
        )])
        .costs(290.0)
        .quietly();
    }
    read(&[("customers.csv", "customer,Units,Pallets\nX,40,4\nY,30,3\n")]).refuses(&["no column \"demand\""]);
}

#[test]
fn a_header_of_other_words_is_quoted() {
    let name = "header-said-to-be-missing";
    let message = answer(name).refuses(&["the header has \"store\", \"amount\""]);
    let scratch = || copy_of(&in_project("tests/fixtures/answers").join(name));
    load(scratch().with("case.toml", advised(&message)).path("case"))
        .costs(170.0)
        .quietly();
    let imported = scratch();
    imported.succeeds("import case");
    assert_eq!(
        imported.tidied().0["customers.csv"],
        "customer,demand\nPine,30\nQuay,20\n"
    );
}

#[test]
fn a_rebate_is_added_but_no_total_is_negative() {
    answer("negative-add-refused").costs(150.0).quietly();
    let scratch = copy_of(&in_project("tests/fixtures/answers/negative-add-refused"));
    let scratch = scratch.with("rebates.csv", "from,to,rebate\nAlder,Quay,3\n");
    load(scratch.path("case"))
        .refuses(&["rebates.csv:2: this makes the cost of the arc from \"Alder\" to \"Quay\" negative"]);
}
