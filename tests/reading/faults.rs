//! Ordinary tables that can be misread, one kind each. Costs are worked out by hand.

use crate::support::{Outcome, advised, copy_of, in_project, load};

fn fault(name: &str) -> Outcome {
    load(in_project("tests/fixtures/reading").join(name))
}

#[test]
fn these_are_read_as_meant_without_a_warning() {
    for (name, cost) in [
        ("rate-per-km", 320.0),
        ("equal-lanes-count-once", 290.0),
        ("lane-fixed-cost-advice", 342.0),
        ("keep-one-sizes", 280.0),
        ("keep-one-modes", 330.0),
        ("keep-one-plants-warehouses", 290.0),
        ("same-names-matrix", 290.0),
        ("lane-list-taken-for-matrix", 290.0),
        ("demand-file-cause-hidden", 290.0),
        ("expansion-cost-per-unit", 320.0),
        ("no-facilities", 70.0),
        ("percent-mixed.xlsx", 3182.5),
        ("percent-cells.xlsx", 3182.5),
        ("times-as-names.xlsx", 3182.5),
        ("merged-across.xlsx", 3182.5),
    ] {
        println!("{name}");
        fault(name).costs(cost).quietly();
    }
}

#[test]
fn these_keep_their_number_and_say_what_was_assumed() {
    for (name, cost, texts) in [
        (
            "depot-makes-goods",
            340.0,
            &["no arc enters \"B\"", "production.csv"][..],
        ),
        (
            "transfer-lane-stops-plant",
            340.0,
            &["an arc enters \"A\"", "production.csv"],
        ),
        (
            "unlisted-product-made-free",
            370.0,
            &["\"A\" has no unit_cost for \"nuts\"", "\"B\""],
        ),
        (
            "supplier-capacity-per-product",
            360.0,
            &["supply of \"Near\"", "total_supply"],
        ),
        (
            "material-column-multiplies-demand",
            390.0,
            &["demand of \"X\"", "\"virgin resin\" and \"recycled resin\""],
        ),
        (
            "equal-supply-rows-count-once",
            675.0,
            &["suppliers.csv:3: repeats the supply of line 2"],
        ),
        (
            "scaled-unit-no-warning",
            1392.65,
            &["\"Fixed cost (k$/month)\" isn't converted"],
        ),
        (
            "scaled-unit-no-warning",
            1392.65,
            &["\"Capacity (kUnits/month)\" isn't converted"],
        ),
        (
            "cost-columns-only-noted",
            290.0,
            &["\"operating_cost\", \"Var Cost\" and \"Cost/unit\" are ignored"],
        ),
        (
            "product-columns-cause-hidden",
            290.0,
            &["name products: \"bolts\" and \"nuts\""],
        ),
        ("hidden-sheet.xlsx", 3307.25, &["[rules]: is a hidden sheet"]),
    ] {
        println!("{name}");
        fault(name).costs(cost).warns(texts);
    }
}

#[test]
fn these_are_one_mistake_each() {
    fault("demand-column-dropped").refuses(&["customers.csv:1: no product is named \"washers\""]);
    fault("error-as-name.xlsx").refuses(&["[facilities]:3: kind is \"#BUSY!\"", "(cell D3)"]);
    fault("total-as-product").refuses(&["customers.csv:4: \"Total\" looks like a row of totals", "line 7"]);
}

#[test]
fn the_advice_in_a_message_can_be_pasted_as_it_is() {
    // With 70 from S at 1 a unit, T isn't needed.
    for (name, cost) in [
        ("keep-one-order-lines", 290.0),
        ("total-as-product", 290.0),
        ("demand-column-dropped", 290.0),
        ("cost-columns-only-noted", 290.0),
        ("product-columns-cause-hidden", 290.0),
        ("equal-supply-rows-count-once", 360.0),
    ] {
        println!("{name}");
        let scratch = copy_of(&in_project("tests/fixtures/reading").join(name));
        let message = scratch.refuses("check case --strict");
        let scratch = scratch.with("case.toml", advised(&message));
        load(scratch.path("case")).costs(cost).quietly();
    }
}

#[test]
fn a_free_site_that_carries_nothing_is_not_listed() {
    assert_eq!(fault("idle-site-listed-open").costs(70.0).row().open, ["A"]);
}
