//! Each mistake is refused with its file, line and value; each limit at once.

use std::io::{Cursor, Write};

use crate::case_files::{CLEAN, Scratch, assert_says};

fn refusal(scratch: Scratch) -> String {
    let messages = scratch.refuses("tidy case --out tidy");
    assert!(!scratch.path("tidy").exists());
    messages
}

/// The file has this one mistake, and it sets off no others.
#[track_caller]
fn assert_refused(file: &str, text: impl AsRef<[u8]>, expected: &str) {
    let messages = refusal(Scratch::clean().with(file, text));
    assert_says(&messages, &format!("{file}{expected}"));
    assert_eq!(messages.lines().count(), 1, "{messages}");
}

fn edited(file: &str, old: &str, new: &str) -> String {
    let (_, text) = CLEAN.iter().find(|(name, _)| *name == file).unwrap();
    assert!(text.contains(old));
    text.replacen(old, new, 1)
}

#[track_caller]
fn assert_edit_refused(file: &str, old: &str, new: &str, expected: &str) {
    assert_refused(file, edited(file, old, new), expected);
}

#[track_caller]
fn assert_edit_remarked(file: &str, old: &str, new: &str, expected: &str) {
    assert_says(
        &Scratch::clean().with(file, edited(file, old, new)).tidied().1,
        expected,
    );
}

fn rows(header: &str, count: usize, row: impl Fn(usize) -> String) -> String {
    (0..count).fold(format!("{header}\n"), |text, index| text + &row(index) + "\n")
}

#[test]
fn unknown_names_get_a_suggestion() {
    assert_edit_refused(
        "arcs.csv",
        "NA,London",
        "NA,Londn",
        ":6: no facility or customer is named \"Londn\"; did you mean \"London\"?",
    );
    assert_edit_refused(
        "arcs.csv",
        ",007",
        ",7",
        ":5: no facility or customer is named \"7\"; did you mean \"007\"?",
    );
    assert_edit_refused(
        "arcs.csv",
        "NA,London",
        "London,NA",
        ":6: no supplier or facility is named \"London\"; it is a customer",
    );
    assert_edit_refused(
        "customers.csv",
        "high",
        "hihg",
        ":3: no scenario is named \"hihg\"; did you mean \"high\"?",
    );
    assert_refused(
        "customers.csv",
        "customer,low,hihg\nLondon,1,2\n007,3,4\n",
        ":1: no scenario is named \"hihg\"",
    );
    assert_refused(
        "arcs.csv",
        ",Zürich,Londn,007\nMill,1,,\nZürich,,2,3\n",
        ":1: no facility or customer is named \"Londn\"",
    );
    assert_refused(
        "suppliers.csv",
        "supplier,supply,reliabilty\nMill,1,1\n",
        ":1: no column is named \"reliabilty\"; did you mean \"reliability\"?",
    );
    assert_edit_refused(
        "arcs.csv",
        "from",
        "form",
        ":1: no column is named \"form\"; did you mean \"from\"?",
    );
    assert_refused(
        "gaols.csv",
        "id\n",
        ": no table has this name; did you mean \"goals.csv\"?",
    );
}

#[test]
fn every_mistake_is_reported_in_one_pass_and_floods_are_capped() {
    let arcs = rows("from,to,cost", 1000, |_| "NA,Londn,1".to_owned()) + "Mill,NA,-1\n";
    let scratch = Scratch::clean()
        .with("arcs.csv", arcs)
        .with("case.toml", "budgte = 1")
        .with("suppliers.csv", "supplier,supply\nMill,lots\n");
    let messages = refusal(scratch);
    for expected in [
        "case.toml:1: ",
        "suppliers.csv:2: ",
        "arcs.csv:2: ",
        "arcs.csv:1002: ",
        "(also on lines 3, 4, 5, 6, 7, 8, 9, 10 and 991 more)",
    ] {
        assert_says(&messages, expected);
    }
}

#[test]
fn lines_are_counted_through_titles_gaps_and_quoted_breaks() {
    let text = "sep=,\nOur lanes\n\nfrom,to,cost,note\nMill,NA,2,\"two\nlines\"\n\nNA,Londn,5,\n";
    for end in ["\n", "\r\n", "\r"] {
        assert_refused("arcs.csv", text.replace('\n', end), ":8: no facility or customer");
    }
}

#[test]
fn bad_numbers() {
    for (cell, cause) in [
        ("-3", "can't be negative"),
        ("(3)", "can't be negative"),
        ("inf", "must be finite"),
        ("1e999", "too large"),
        ("NaN", "isn't a number"),
        ("-", "write 0 for zero"),
        ("3k", "isn't a number"),
        ("1.2.3", "isn't a number"),
        ("2024-01-03", "isn't a number"),
        ("3%", "a percentage"),
        ("#N/A", "a spreadsheet error"),
    ] {
        let messages = refusal(Scratch::clean().with("arcs.csv", edited("arcs.csv", ",3\n", &format!(",{cell}\n"))));
        assert_says(&messages, &format!("arcs.csv:4: cost is \"{cell}\""));
        assert_says(&messages, cause);
    }
    assert_edit_refused(
        "suppliers.csv",
        "0.9",
        "90",
        ":2: reliability is \"90\", but it must be from 0 to 1",
    );
    assert_edit_refused(
        "suppliers.csv",
        "reliability",
        "reliability (%)",
        ":1: \"reliability (%)\" says per cent",
    );
    assert_edit_refused(
        "arcs.csv",
        ",3\n",
        ",\"3,5\"\n",
        ":4: \"3,5\" has a decimal comma, but \"1.5\" on line 2",
    );
    assert_edit_refused(
        "arcs.csv",
        "1.5\nMill,NA,2",
        "$1.5\nMill,NA,€2",
        ":3: € here, but $ on line 2",
    );
}

#[test]
fn rows_that_do_not_line_up() {
    assert_edit_refused(
        "facilities.csv",
        "475000",
        "475,000",
        ":3: has 4 cells, but the header has 3",
    );
    assert_edit_refused(
        "arcs.csv",
        "Mill,NA",
        "\"Mill,NA",
        ":3: a quote (\") opens here and is never closed",
    );
    assert_edit_refused("customers.csv", "London,high", ",high", ":3: \"customer\" is blank");
    assert_refused(
        "customers.csv",
        format!("{}Total,,1570.5\n", CLEAN[3].1),
        ":6: \"Total\" looks like a row of totals",
    );
}

#[test]
fn conflicts_name_both_lines() {
    assert_edit_refused(
        "customers.csv",
        "007,high",
        "007,low",
        ":5: demand of \"007\" is \"40\" here, but \"20.5\" on line 4",
    );
    let crossed = "customer,product,scenario,demand\nLondon,red,,1\nLondon,,low,2\n007,,,1\n";
    assert_refused(
        "customers.csv",
        crossed,
        ":3: demand of \"London\" is \"2\" here, but \"1\" on line 2; neither is more specific",
    );
    let narrowed = "facility,scenario,fixed_cost,capacity\nZürich,,1,1\nNA,,,1\nNA,low,5,\n";
    assert_refused(
        "facilities.csv",
        narrowed,
        ":4: fixed_cost of \"NA\" can't vary by scenario",
    );
    assert_refused(
        "suppliers.csv",
        "supplier,supply,Supply\nMill,1,2\n",
        ":1: columns \"supply\" and \"Supply\" both stand for",
    );
    assert_says(
        &refusal(Scratch::clean().with("arcs.tsv", CLEAN[4].1)),
        "arcs.tsv: arcs.csv also holds the arcs",
    );
}

#[test]
fn what_is_missing() {
    assert_edit_refused("facilities.csv", "475000", "", ":3: \"NA\" has no fixed_cost");
    assert_refused(
        "facilities.csv",
        "facility,fixed_cost\nZürich,1\nNA,1\n",
        ":1: there is no column \"capacity\"",
    );
    assert_refused("customers.csv", "", ": has no rows");
    assert_refused("customers.csv", [0, 0, 0, 0, 1, 2, 3, 4], ": isn't text");
    assert_refused(
        "customers.csv",
        b"PK\x03\x04 cut short",
        ": can't be read as an .xlsx workbook",
    );
    assert_says(&refusal(Scratch::clean().without("arcs.csv")), "arcs.csv: is missing");
    assert_says(&refusal(Scratch::empty()), "holds no case");
    assert_says(
        &Scratch::empty().refuses("tidy nowhere --out tidy"),
        "nowhere: can't be opened",
    );
}

#[test]
fn a_name_shared_between_roles_needs_a_type_only_where_it_is_ambiguous() {
    let shared = || Scratch::clean().with("customers.csv", "customer,demand\nNA,5\n");
    assert_says(
        &refusal(shared().with("arcs.csv", "from,to,cost\nMill,NA,1\n")),
        "arcs.csv:2: \"NA\" is both a facility and a customer",
    );
    let (read, _) = shared()
        .with("arcs.csv", "from,to,to_type,cost\nMill,NA,Facility,1\nNA,NA,,2\n")
        .tidied();
    assert_eq!(
        read["arcs.csv"],
        "from,to,to_type,cost\nMill,NA,facility,1\nNA,NA,customer,2\n"
    );
    assert_edit_refused("arcs.csv", "Mill,NA", "NA,NA", ":3: the arc joins \"NA\" to itself");
}

#[test]
fn probabilities_sum_to_one_but_for_rounding() {
    assert_edit_refused("scenarios.csv", "0.75", "0.74", ":3: the probabilities sum to 0.99");
    assert_refused(
        "scenarios.csv",
        "scenario,probability\nlow,0.3\nhigh,0.3\nmid,0.3\n",
        ":4: the probabilities sum to 0.9",
    );
    let (read, remarks) = Scratch::clean()
        .with(
            "scenarios.csv",
            "scenario,probability\nlow,0.333\nhigh,0.333\nmid,0.333\n",
        )
        .tidied();
    assert_says(&read["scenarios.csv"], "low,0.33333333333333");
    assert_says(
        &remarks,
        "note: scenarios.csv: the probabilities sum to 0.999, so they are rescaled",
    );
}

#[test]
fn bad_goals_rules_and_settings() {
    for (row, expected) in [
        ("b,,5,,,,,,", "mean_goal is stated but mean_weight is blank"),
        ("b,-1,5,,,,,,", "mean_weight is \"-1\", but it can't be negative"),
        ("b,1,,,,,,,", "the row has no goal"),
        ("b,,,1,0.1,,,,", "a risk_goal needs a budget"),
        ("b,,,,,1,1,1,1", "the row has both a variance_goal and a cvar_goal"),
        ("A,1,5,,,,,,", "the id \"A\" is also on line 2"),
    ] {
        let header =
            "id,mean_weight,mean_goal,risk_weight,risk_goal,variance_weight,variance_goal,cvar_weight,cvar_goal";
        assert_refused(
            "goals.csv",
            format!("{header}\na,1,5,,,,,,\n{row}\n"),
            &format!(":3: {expected}"),
        );
    }
    assert_refused(
        "rules.csv",
        "facilities,max\nNA|Zurich,1\n",
        ":2: no facility or kind is named \"Zurich\"; did you mean \"Zürich\"?",
    );
    assert_refused("rules.csv", "facilities,min\n*,3\n", ":2: min is 3, but only 2");
    assert_refused(
        "rules.csv",
        "facilities,max\n*,1.5\n",
        ":2: max is 1.5, but it must be a whole number",
    );
    assert_refused(
        "case.toml",
        "format = 4\nnovelty = true\n",
        ":1: the case is in format 4",
    );
    assert_refused("case.toml", "format = 1\nbudget = 2,000\n", ":2: isn't valid TOML");
    assert_refused("case.toml", "variance = \"big\"\n", ":1: variance is \"big\"");
}

#[test]
fn warnings_about_sites_that_cannot_take_part() {
    assert_edit_remarked(
        "arcs.csv",
        "Zürich,007,4\n",
        "",
        "warning: customers.csv:4: nothing reaches customer \"007\"",
    );
    assert_edit_remarked(
        "arcs.csv",
        "Mill,NA,2\n",
        "",
        "warning: facilities.csv:3: facility \"NA\" can't be used",
    );
    assert_edit_remarked(
        "customers.csv",
        "London,high",
        "Londn,high",
        "nothing reaches customer \"Londn\"; did you mean \"London\"?",
    );
    assert_edit_remarked(
        "customers.csv",
        "007,high,40\n",
        "",
        "customers.csv:4: \"007\" has no demand in scenario \"high\"",
    );
    let misspelt = Scratch::clean()
        .with("suppliers.csv", "supplier,product,supply\nMill,flour,9\n")
        .with(
            "customers.csv",
            "customer,product,demand\nLondon,flour,1\n007,fluor,1\n",
        );
    assert_says(
        &misspelt.tidied().1,
        "product \"fluor\" can't reach customer \"007\"; did you mean \"flour\"?",
    );
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let scratch = Scratch::clean();
    std::fs::File::create(scratch.path("case/arcs.csv"))
        .unwrap()
        .set_len(1100 << 20)
        .unwrap();
    assert_says(&refusal(scratch), "over the limit of 1000 MB");
}

#[test]
fn a_workbook_that_unpacks_to_too_much_is_refused() {
    const SIZE: u32 = 1 << 20;
    let mut one = zip::ZipWriter::new(Cursor::new(Vec::new()));
    one.start_file("zeros", zip::write::SimpleFileOptions::default())
        .unwrap();
    one.write_all(&vec![0; SIZE as usize]).unwrap();
    let mut one = one.finish_into_readable().unwrap();
    let mut many = zip::ZipWriter::new(Cursor::new(Vec::new()));
    (0..520).for_each(|copy| {
        many.raw_copy_file_rename(one.by_index_raw(0).unwrap(), format!("{copy}.xml"))
            .unwrap()
    });
    many.raw_copy_file_rename(one.by_index_raw(0).unwrap(), "_rels/.rels")
        .unwrap();
    let honest = many.finish().unwrap().into_inner();
    assert_says(
        &refusal(Scratch::empty().with("case.xlsx", &honest)),
        "unpacks to over the limit of 512 MB",
    );

    // An entry that understates its size is unpacked no further than that.
    let mut lying = honest.clone();
    for (at, _) in honest
        .windows(4)
        .enumerate()
        .filter(|(_, field)| **field == SIZE.to_le_bytes())
    {
        lying[at..at + 4].copy_from_slice(&(SIZE / 4).to_le_bytes());
    }
    assert_says(
        &refusal(Scratch::empty().with("case.xlsx", lying)),
        "larger than its declared",
    );
}

#[test]
fn tables_that_spell_out_to_too_much_are_refused() {
    let scenarios = rows("scenario,probability", 1000, |index| format!("s{index},0.001"));
    let customers = rows("customer,product,scenario,demand", 1000, |index| {
        format!("c{index},p{index},s{index},1")
    });
    let scratch = Scratch::clean()
        .with("scenarios.csv", scenarios)
        .with("customers.csv", customers);
    assert_says(&refusal(scratch), "over the limit of 50000000");
    assert_refused(
        "arcs.csv",
        format!("from,to,cost{}\n", ",".repeat(200_000)),
        ":1: is over the limit of 100000 columns",
    );
}
