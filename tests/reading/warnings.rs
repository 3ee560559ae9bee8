//! Warnings go wherever a result goes, and `check` says what it understood.

use std::fs;

use scdgen::Options;
use serde_json::json;

use crate::case_files::{Scratch, assert_says};
use crate::support::{copy_of, in_project, on_disk, read};

const SPARE: (&str, &str) = ("customers.csv", "customer,demand,<b>rebate\nX,40,1\nY,30,2\n");
const WARNING: &str = "customers.csv:1: column \"<b>rebate\" is ignored";

#[track_caller]
fn assert_warned(scratch: &Scratch, command: &str) {
    assert_says(scratch.json(command)["warnings"][0].as_str().unwrap(), WARNING);
    let page = scratch.prints(&format!("{command} --format html"));
    assert!(
        page.contains("&lt;b&gt;rebate") && !page.contains("<b>rebate"),
        "{command}"
    );
    assert_says(&scratch.prints(&format!("{command} --format markdown")), "rebate");
    assert_says(&scratch.refuses(&format!("{command} --strict --quiet")), WARNING);
}

#[test]
fn every_result_carries_them() {
    let scratch = on_disk(&[SPARE]);
    for command in [
        "check case",
        "run case",
        "frontier case",
        "evaluate case --open A",
        "analyze case",
        "replicate case --scenarios 2 --replications 2",
    ] {
        assert_warned(&scratch, command);
    }
    scratch.succeeds("run case --out kept");
    scratch.succeeds("build case --out built");
    fs::remove_dir_all(scratch.path("case")).unwrap();
    assert_says(&fs::read_to_string(scratch.path("kept/warnings.txt")).unwrap(), WARNING);
    assert_warned(&scratch, "report kept");
    assert_says(&scratch.refuses("collect built --strict"), WARNING);
    assert_eq!(on_disk(&[]).json("run case --strict")["warnings"], json!([]));
}

#[test]
fn strict_writes_nothing() {
    let scratch = on_disk(&[SPARE]);
    for command in ["run case", "tidy case", "build case", "sample case --scenarios 2"] {
        assert_says(&scratch.refuses(&format!("{command} --strict --out new")), WARNING);
        assert!(!scratch.path("new").exists());
    }
}

#[test]
fn the_library_has_them() {
    let outcome = read(&[SPARE]).warns(&[WARNING]);
    assert_eq!(
        scdgen::solve(outcome.case(), &Options::default()).unwrap().warnings(),
        outcome.case().warnings()
    );
    assert_says(
        &scdgen::solve(outcome.case(), &Options::default().strict(true))
            .unwrap_err()
            .to_string(),
        WARNING,
    );
}

#[test]
fn check_says_what_it_understood() {
    let scratch = copy_of(&in_project("cases/own-files"));
    let said = scratch.json("check case");
    assert_eq!(
        said["notes"][0],
        "Goods go from 1 facility (plant) to 2 facilities (depot) to 3 customers."
    );
    assert_eq!(said["sources"][0]["made_by"], "Ghent");
    let balance =
        ["demand", "supply", "production", "delivery_capacity"].map(|key| said["balance"][0][key].as_f64().unwrap());
    assert_eq!(balance, [1000.0, 0.0, 2000.0, 1800.0]);
    assert_eq!(
        (&said["costs"][0]["range"], &said["costs"][0]["read_from"]),
        (&json!("9000 to 20000"), &json!("Rent (k€) × 1000"))
    );

    let expanding = copy_of(&in_project("tests/fixtures/reading/expansion-cost-per-unit")).prints("check case");
    assert_says(&expanding, "per unit of extra capacity; a lump sum needs a size");
    let short = on_disk(&[("customers.csv", "customer,product,demand\nX,bolts,401\nY,nuts,30\n")]).prints("check case");
    assert_says(
        &short,
        "The demand for bolts is more than all that can be bought or made.",
    );
    assert_says(
        &on_disk(&[("facilities.csv", "facility,fixed_cost,capacity\nA,1,inf\nB,1,5\n")]).prints("check case"),
        "unlimited",
    );
}

#[test]
fn a_scripts_own_file_of_warnings_is_left_alone() {
    let scratch = on_disk(&[SPARE]);
    fs::create_dir(scratch.path("kept")).unwrap();
    fs::write(scratch.path("kept/warnings.txt"), "mine").unwrap();
    scratch.succeeds("run case --out kept");
    assert_eq!(fs::read_to_string(scratch.path("kept/warnings.txt")).unwrap(), "mine");
    assert_warned(&scratch, "report kept");
}

#[test]
fn the_road_maps_note_is_a_note_and_no_warning() {
    let scratch = on_disk(&[("periods.csv", "period\n1\n2\n")]);
    let [table, markdown] = ["table", "markdown"].map(|format| scratch.prints(&format!("run case --format {format}")));
    assert_says(&table, "A road map's figures are means");
    assert!(!markdown.contains("Warning"), "{markdown}");
}
