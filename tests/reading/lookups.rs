//! Source blocks that join columns, look them up, scale by them, or read several files.

use crate::case_files::assert_says;
use crate::support::{Outcome, load, on_disk, read};

fn block(lines: &str) -> String {
    format!("[[source]]\n{}\n", lines.replace("; ", "\n"))
}

#[test]
fn a_name_is_built_from_several_columns() {
    let settings = block(r#"table = "customers"; file = "towns.csv"; columns = { customer = ["Town", "State"] }"#);
    read(&[
        ("customers.csv", ""),
        ("towns.csv", "Town,State,demand\nSalem,OR,40\nSalem,MA,30\n"),
        (
            "arcs.csv",
            "from,to,cost\nA,\"Salem, OR\",1\nfacilities,\"Salem, MA\",5\n",
        ),
        ("case.toml", &settings),
    ])
    .costs(290.0)
    .quietly();
}

fn with_rents(rents: &str, lookup: &str) -> Outcome {
    let settings = block(&format!(
        r#"table = "facilities"; file = "sites.csv"; lookup = {{ file = "rents.csv", {lookup} }}; columns = {{ fixed_cost = "Rent" }}; scale = {{ fixed_cost = "Area" }}"#
    ));
    read(&[
        ("facilities.csv", ""),
        (
            "sites.csv",
            "facility,Zone,Area,capacity\nA,north,40,200\nB,south,100,200\n",
        ),
        ("rents.csv", rents),
        ("case.toml", &settings),
    ])
}

#[test]
fn a_column_is_looked_up_and_scaled_by_another() {
    let by_zone = r#"by = "Zone", take = "Rent""#;
    with_rents("Zone,Rent\nSouth,1.5\nnorth,2.5\nwest,9\n", by_zone)
        .costs(290.0)
        .quietly();
    with_rents("Zone;Rent\nsouth;1,5\nnorth;2,5\nnorth;2,5\n", by_zone)
        .costs(290.0)
        .quietly();
    with_rents(
        "Region,Rent\nsouth,1.5\nnorth,2.5\n",
        r#"by = { Zone = "Region" }, take = "Rent""#,
    )
    .costs(290.0);
}

#[test]
fn a_lookup_needs_exactly_one_answer() {
    let by_zone = r#"by = "Zone", take = "Rent""#;
    with_rents("Zone,Rent\nnorth,2.5\nsuoth,1\n", by_zone)
        .refuses(&["sites.csv:3", "rents.csv has no row for \"south\""]);
    with_rents("Zone,Rent\nnorth,2.5\nsouth,1\nnorth,3\n", by_zone).refuses(&["rents.csv:4", "line 2"]);
}

#[test]
fn a_mistake_in_a_cell_that_is_looked_up_names_its_own_file() {
    with_rents(
        "Zone,Rent\nwest,9\nnorth,2.5\nsouth,tbc\n",
        r#"by = "Zone", take = "Rent""#,
    )
    .refuses(&["rents.csv:4", "tbc"]);
}

fn with_scale(scale: &str, area: &str) -> crate::case_files::Scratch {
    let settings = block(&format!(
        r#"table = "facilities"; file = "facilities.csv"; scale = {{ fixed_cost = {scale} }}"#
    ));
    let facilities = format!("facility,fixed_cost,capacity,Area\nA,50,200,{area}\nB,900,200,4\n");
    on_disk(&[("facilities.csv", &facilities), ("case.toml", &settings)])
}

#[test]
fn scales_multiply_and_divide_and_check_shows_them() {
    let scratch = with_scale(r#"["/Area", 8]"#, "4");
    load(scratch.path("case")).costs(290.0).quietly();
    assert_says(&scratch.prints("check case"), "fixed_cost / Area × 8");
    for (scale, area) in [(r#""Area""#, ""), (r#""Area""#, "big"), (r#""/Area""#, "0")] {
        assert_says(&with_scale(scale, area).refuses("check case"), "facilities.csv:2");
    }
}

#[test]
fn files_that_fit_a_pattern_are_one_table_and_keep_their_own_lines() {
    let settings = block(r#"table = "customers"; file = "sales-*.csv"; columns = { demand = "Qty" }; sum = "demand""#);
    let with_second = |second| {
        read(&[
            ("customers.csv", ""),
            ("sales-1.csv", "customer,Qty\nX,15\nY,30\n"),
            ("sales-2.csv", second),
            ("case.toml", &settings),
        ])
    };
    with_second("Qty,customer\n25,X\n").costs(290.0).quietly();
    with_second("customer,Qty\nX,20\nX,five\n").refuses(&["sales-2.csv:3", "five"]);
    with_second("customer,Amount\nX,25\n").refuses(&["sales-2.csv", "Qty"]);
}

#[test]
fn a_files_name_may_give_the_period() {
    let settings = block(r#"table = "customers"; file = "plan *.csv"; set = { period = "*" }"#);
    read(&[
        ("customers.csv", ""),
        ("periods.csv", "period\n2027\n2028\n"),
        ("plan 2027.csv", "customer,demand\nX,40\nY,30\n"),
        ("plan 2028.csv", "customer,demand\nX,50\nY,30\n"),
        ("case.toml", &settings),
    ])
    .costs(590.0)
    .quietly();
}

#[test]
fn scenarios_come_from_a_long_table() {
    let settings = block(
        r#"table = "scenarios"; file = "plan.csv"; columns = { scenario = "Case", probability = "Chance" }; ignore = "*""#,
    ) + &block(
        r#"table = "customers"; file = "plan.csv"; columns = { scenario = "Case" }; ignore = "Chance""#,
    );
    let with_last = |last: &str| {
        let plan = format!("customer,Case,Chance,demand\nX,low,0.25,10\nY,low,0.25,30\nX,high,0.75,50\n{last}\n");
        read(&[("customers.csv", ""), ("plan.csv", &plan), ("case.toml", &settings)])
    };
    with_last("Y,high,0.75,30").costs(290.0).quietly();
    with_last("Y,high,0.7,30").refuses(&["plan.csv:5", "line 4"]);
}
