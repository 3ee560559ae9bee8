//! A column of the full network that can't apply is a mistake or a warning, with its file and line.

use crate::case_files::{Scratch, assert_says};

fn with(files: &[(&str, &str)]) -> Scratch {
    files
        .iter()
        .fold(Scratch::clean(), |scratch, (file, text)| scratch.with(file, text))
}

#[track_caller]
fn assert_refused(files: &[(&str, &str)], expected: &str) {
    let messages = with(files).refuses("check case");
    assert_says(&messages, expected);
    assert_eq!(messages.lines().count(), 1, "{messages}");
}

#[track_caller]
fn assert_warned(files: &[(&str, &str)], expected: &str) {
    assert_says(&with(files).tidied().1, expected);
}

fn facilities(columns: &str, first: &str, second: &str) -> String {
    format!("facility,fixed_cost,capacity,{columns}\nZürich,1,100,{first}\nNA,1,100,{second}\n")
}

#[test]
fn facilities_with_what_cannot_apply() {
    let warnings = [
        (
            facilities("closing_cost", "", "5"),
            "warning: facilities.csv:3: \"NA\" has a closing_cost",
        ),
        (
            facilities("min_throughput", "101", ""),
            "warning: facilities.csv:2: \"Zürich\" has a min_throughput above",
        ),
        (
            facilities("existing,opening_cost", "yes,5", ","),
            "warning: facilities.csv:2: \"Zürich\" is existing, and still",
        ),
    ];
    warnings
        .iter()
        .for_each(|(text, expected)| assert_warned(&[("facilities.csv", text)], expected));
    let mistakes = [
        (
            facilities("existing", "perhaps", ""),
            "facilities.csv:2: existing is \"perhaps\"",
        ),
        (facilities("reliability", "", "1.5"), "facilities.csv:3: reliability"),
        (
            "facility,size,fixed_cost,capacity\nZürich,S,1,5\nZürich,L,2,\nNA,,1,5\n".to_owned(),
            "has no capacity at size \"L\"",
        ),
        (
            facilities("size,usage", "S,2\nZürich,2,200,L,", ","),
            "facilities.csv:2: usage of \"Zürich\" can't vary by size",
        ),
    ];
    mistakes
        .iter()
        .for_each(|(text, expected)| assert_refused(&[("facilities.csv", text)], expected));
}

#[test]
fn a_distance_is_needed_wherever_something_depends_on_it() {
    for column in ["cost_per_distance", "emissions_per_distance", "max_distance"] {
        let arcs = format!("from,to,cost,{column}\nMill,facilities,1,\nfacilities,customers,1,2\n");
        assert_refused(
            &[("arcs.csv", &arcs)],
            &format!("arcs.csv:3: the arc from \"Zürich\" to \"London\" has a {column}, but no length"),
        );
    }
    assert_refused(
        &[("service.csv", "customers,distance,share\n*,100,0.9\n")],
        "service.csv:2: the arc",
    );
    assert_warned(
        &[("case.toml", "circuity = 1.2")],
        "warning: case.toml:1: circuity has no effect",
    );
    assert_warned(
        &[("case.toml", "\ncarbon_price = 80")],
        "warning: case.toml:2: carbon_price has no effect",
    );
}

#[test]
fn groups_must_name_sites_and_rows_must_not_tie() {
    assert_refused(
        &[("service.csv", "customers,share\nLondn,0.9\n")],
        "service.csv:2: no customer or kind is named \"Londn\"",
    );
    let arcs = "from,to,cost\nMill,facilities,1\nNA,customers,2\nfacilities,London,3\n";
    assert_refused(
        &[("arcs.csv", arcs)],
        "arcs.csv:4: cost of the arc from \"NA\" to \"London\" is \"3\" here, but \"2\" on line 3",
    );
    let (tables, _) = with(&[("arcs.csv", &format!("{arcs}NA,London,4\n"))]).tidied();
    assert_eq!(
        tables["arcs.csv"],
        "from,to,cost\nMill,Zürich,1\nMill,NA,1\nNA,London,4\nNA,007,2\nZürich,London,3\n"
    );
}

#[test]
fn bills_have_no_cycle_and_their_components_come_from_somewhere() {
    let rest = [
        ("suppliers.csv", "supplier,product,supply\nMill,flour,100\n"),
        (
            "customers.csv",
            "customer,product,demand\nLondon,bread,1\n007,bread,1\n",
        ),
        ("production.csv", "facility,product\nZürich,bread\nZürich,dough\n"),
    ];
    let files = |rows: &'static str| [&rest[..], &[("bom.csv", rows)]].concat();
    assert_refused(
        &files("product,component,quantity\nbread,dough,1\ndough,bread,0.1\ndough,flour,1\n"),
        "bom.csv:3: the bills go round in a cycle",
    );
    assert_refused(
        &files("product,component,quantity\nbread,flour,1\nbread,flour,2\n"),
        "bom.csv:3: \"bread\" takes \"flour\" on line 2 too",
    );
    assert_warned(
        &files("product,component,quantity\nbread,dough,1\ndough,yeast,1\n"),
        "warning: bom.csv:3: nothing supplies",
    );
    assert_warned(
        &files("product,recipe,component,quantity\nbread,rye,flour,1\n"),
        "warning: production.csv:2: \"bread\" at \"Zürich\" has no recipe",
    );
    assert_refused(
        &[("production.csv", "facility,product\nZurich,bread\n")],
        "production.csv:2: no facility is named \"Zurich\"",
    );
}

#[test]
fn format_1_ignores_what_format_2_would_read_and_says_so() {
    let old = with(&[
        ("case.toml", "format = 1"),
        ("facilities.csv", &facilities("size,reliability", "big,0.5", ",")),
        ("service.csv", "customers,share\n*,0.9\n"),
    ]);
    let (tables, remarks) = old.tidied();
    for ignored in ["size", "reliability", "service.csv"] {
        assert!(
            remarks
                .lines()
                .any(|line| line.contains(ignored) && line.contains("`format = 2`")),
            "{remarks}"
        );
    }
    assert_eq!(
        tables["facilities.csv"],
        "facility,fixed_cost,capacity\nZürich,1,100\nNA,1,100\n"
    );
    assert!(!tables.contains_key("service.csv"));
    assert_refused(
        &[("case.toml", "format = 1\ncircuity = 1.2")],
        "case.toml:2: circuity is a setting of format 2",
    );
}

#[test]
fn a_case_needs_no_facilities() {
    let direct = with(&[("arcs.csv", "from,to,cost\nMill,customers,1\n")]).without("facilities.csv");
    assert_eq!(direct.tidied().1.lines().count(), 1);
    assert_says(
        &Scratch::clean().without("facilities.csv").refuses("check case"),
        "facilities.csv",
    );
}
