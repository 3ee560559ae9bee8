//! Periods and stock that can't be meant as written are a mistake or a warning, with their file and line.

use crate::case_files::{Scratch, assert_says};

fn with(file: &str, text: &str) -> Scratch {
    Scratch::clean()
        .with("periods.csv", "period,discount_factor\n2027,1\n2028,0.9\n")
        .with(file, text)
}

#[test]
fn mistakes() {
    let facilities =
        |columns: &str, rows: &str| format!("facility,period,fixed_cost,capacity,{columns}\nNA,,1,9,\n{rows}");
    let growth =
        |line: &str| format!("[[distribution]]\nof = 'demand'\nshape = 'normal'\nrelative = true\nsd = 0.1\n{line}");
    let mistakes = [
        (
            "periods.csv",
            "period\n2027\n2027\n".to_owned(),
            "periods.csv:3: period \"2027\" is also on line 2",
        ),
        (
            "periods.csv",
            "period,discount_factor\n2027,-1\n".to_owned(),
            "periods.csv:2: discount_factor",
        ),
        (
            "periods.csv",
            "period,discount_rate\n2027,0.08\n".to_owned(),
            "give each period its discount_factor",
        ),
        (
            "customers.csv",
            "customer,period,demand\nLondon,,1\n007,2029,1\n".to_owned(),
            "customers.csv:3:",
        ),
        (
            "customers.csv",
            "customer,2027,2028,2029\nLondon,1,2,3\n007,1,2,3\n".to_owned(),
            "2029",
        ),
        (
            "facilities.csv",
            facilities("initial_stock", "Zürich,,1,9,\nZürich,2028,,,5\n"),
            "facilities.csv:4: initial_stock",
        ),
        (
            "facilities.csv",
            facilities("holding_cost", "Zürich,,1,9,-2\n"),
            "facilities.csv:3: holding_cost",
        ),
        (
            "facilities.csv",
            facilities("kind", "Zürich,2027,1,9,\nZürich,2028,1,,\n"),
            "2028",
        ),
        (
            "rules.csv",
            "facilities,period,max\n*,2030,1\n".to_owned(),
            "rules.csv:2:",
        ),
        ("case.toml", growth("growth = -2"), "case.toml:6: growth is -2"),
        (
            "case.toml",
            growth("period_correlation = 3"),
            "case.toml:6: period_correlation",
        ),
        ("case.toml", growth("periods = [2031]"), "case.toml:6:"),
    ];
    for (file, text, expected) in mistakes {
        let messages = with(file, &text).refuses("check case");
        assert_says(&messages, expected);
        assert_eq!(messages.lines().count(), 1, "{messages}");
    }
}

#[test]
fn years_across_a_table_need_their_list() {
    let case = Scratch::clean().with("customers.csv", "customer,2027,2028\nLondon,1,2\n007,1,2\n");
    assert_says(
        &case.refuses("check case"),
        "if the numbers are periods, list them in periods.csv",
    );
}

#[test]
fn warnings() {
    let warnings = [
        (
            "periods.csv",
            "period\n2028\n2027\n",
            "periods.csv:3: \"2027\" comes after \"2028\"",
        ),
        (
            "periods.csv",
            "period,discount_factor\n2027,0.9\n2028,0.9\n",
            "factors aren't compounded",
        ),
        (
            "periods.csv",
            "period,discount_factor\n2027,1\n2028,8%\n",
            "periods.csv:3: the discount_factor falls from 1 to 0.08",
        ),
        (
            "periods.csv",
            "period,discount_factor\n2027,0\n2028,1\n",
            "periods.csv:2: the discount_factor of \"2027\" is 0",
        ),
        (
            "customers.csv",
            "customer,period,demand\nLondon,2027,1\n007,,1\n",
            "2028",
        ),
        (
            "facilities.csv",
            "facility,fixed_cost,capacity,min_stock,max_stock\nZürich,1,9,5,4\nNA,1,9,,\n",
            "facilities.csv:2: \"Zürich\" has a min_stock",
        ),
    ];
    for (file, text, expected) in warnings {
        let messages = with(file, text).tidied().1;
        assert_says(&messages, "warning: ");
        assert_says(&messages, expected);
    }
}

#[test]
fn a_period_column_needs_its_table() {
    let scratch = with("customers.csv", "customer,period,demand\nLondon,2027,1\n007,2028,1\n").without("periods.csv");
    assert_says(&scratch.tidied().1, "periods.csv");
    assert_says(
        &scratch.with("case.toml", "format = 2").refuses("check case"),
        "periods.csv",
    );
}

#[test]
fn periods_are_read_alike_as_rows_and_as_columns() {
    let tidied = |file: &str, text: &str| with(file, text).tidied().0;
    let long = "customer,period,demand\nLondon,2027,1\nLondon,2028,2\n007,2027,3\n007,2028,4\n";
    let layouts = [
        "customer,2027,2028\nLondon,1,2\n007,3,4\n",
        "customer,2028.0,2027.0\nLondon,2,1\n007,4,3\n",
        "customer,demand_2027,Demand (2028)\nLondon,1,2\n007,3,4\n",
        "customer,demand,2028\nLondon,1,2\n007,3,4\n",
        "period,London,007\n2027,1,3\n2028,2,4\n",
    ];
    for layout in layouts {
        assert_eq!(
            tidied("customers.csv", layout),
            tidied("customers.csv", long),
            "{layout}"
        );
    }
    let pairs = [
        (
            "facilities.csv",
            "facility,fixed_cost,capacity 2027,capacity 2028\nZürich,1,5,6\nNA,2,7,7\n",
            "facility,period,fixed_cost,capacity\nZürich,,1,5\nZürich,2028,,6\nNA,,2,7\n",
        ),
        (
            "service.csv",
            "customers,2027,2028\n*,0.5,0.6\n",
            "customers,period,share\n*,,0.5\n*,2028,0.6\n",
        ),
        (
            "rules.csv",
            "facilities,max 2027\n*,1\n",
            "facilities,period,max\n*,2027,1\n",
        ),
    ];
    for (file, wide, long) in pairs {
        assert_eq!(tidied(file, wide), tidied(file, long), "{wide}");
    }
}
