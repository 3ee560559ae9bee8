//! Files as people save them read as the clean ones do.

use crate::case_files::{CLEAN, Scratch, assert_says, tables};
use rust_xlsxwriter::{Format, Workbook};

/// Returns the remarks.
#[track_caller]
fn assert_reads_clean(scratch: Scratch) -> String {
    let (read, remarks) = scratch.tidied();
    assert_eq!(read, Scratch::clean().tidied().0, "{remarks}");
    remarks
}

#[track_caller]
fn assert_same(file: &str, text: &str) -> String {
    assert_reads_clean(Scratch::clean().with(file, text))
}

fn resaved<B: AsRef<[u8]>>(save: impl Fn(&str) -> B) -> Scratch {
    CLEAN
        .iter()
        .fold(Scratch::empty(), |scratch, (file, text)| scratch.with(file, save(text)))
}

/// A workbook in which each text is a sheet, starting at B3.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for (name, text) in sheets {
        let sheet = workbook
            .add_worksheet()
            .set_name(name.trim_end_matches(".csv"))
            .unwrap();
        for (row, line) in (2..).zip(text.lines()) {
            for (column, cell) in (1..).zip(line.split(',')) {
                match cell.parse::<f64>() {
                    Ok(number) if number.to_string() == cell => sheet.write_number(row, column, number).unwrap(),
                    _ => sheet.write_string(row, column, cell).unwrap(),
                };
            }
        }
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn clean_tables_come_back_unchanged_and_without_remarks() {
    let (read, remarks) = Scratch::clean().tidied();
    for (file, text) in CLEAN {
        assert_eq!(read[file], text);
    }
    assert!(!remarks.contains("note:") && !remarks.contains("warning:"), "{remarks}");
}

#[test]
fn encodings() {
    assert_reads_clean(resaved(|text| format!("\u{feff}{text}")));
    for mark in ["\u{feff}", ""] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_reads_clean(resaved(|text| {
                format!("{mark}{text}")
                    .encode_utf16()
                    .flat_map(order)
                    .collect::<Vec<_>>()
            }));
        }
    }
    let remarks = assert_reads_clean(resaved(|text| encoding_rs::WINDOWS_1252.encode(text).0.into_owned()));
    assert_says(
        &remarks,
        "note: facilities.csv:2: isn't UTF-8, so it is read as Windows-1252",
    );
}

#[test]
fn line_ends() {
    for end in ["\r\n", "\r", "\r\r\n", "\n\n"] {
        assert_reads_clean(resaved(|text| text.replace('\n', end)));
    }
    assert_reads_clean(resaved(|text| text.trim_end().to_owned()));
}

#[test]
fn delimiters() {
    for delimiter in [";", "\t", "|", " , "] {
        assert_reads_clean(resaved(|text| text.replace(',', delimiter)));
    }
    assert_reads_clean(resaved(|text| format!("sep=;\r\n{}", text.replace(',', ";"))));
    assert_reads_clean(resaved(|text| text.replace(',', ";").replace('.', ",")));
}

#[test]
fn numbers_in_local_dress() {
    for rows in [
        "facility,fixed_cost,capacity\nZürich,\"$1,850,000.00\",\"1,200.5\"\nNA,\"475,000\",900\n",
        "facility;fixed_cost;capacity\nZürich;1.850.000 €;1.200,5\nNA;475.000 €;900\n",
        "facility;fixed_cost;capacity\nZürich;1\u{a0}850\u{202f}000;1 200,50\nNA;475 000;900\n",
        "facility;fixed_cost;capacity\nZürich;CHF 1'850'000;1’200.5\nNA;CHF 475'000;900\n",
        "facility,fixed_cost,capacity\nZürich,\"18,50,000\",1200.5\nNA,\"4,75,000\",+900\n",
        "facility,fixed_cost,capacity\nZürich,1.85E+06,1200.5\nNA,4.75e5,900.\n",
        "facility;fixed_cost;capacity\nZürich;1,85E+06;1200,5\nNA;475000;900\n",
    ] {
        assert_same("facilities.csv", rows);
    }
}

#[test]
fn percentages_and_fractions() {
    assert_same("suppliers.csv", "supplier,supply,reliability\nMill,2500,90%\n");
    assert_same("suppliers.csv", "supplier,supply,Reliability (%)\nMill,2500,90\n");
    assert_same("scenarios.csv", "scenario,probability [%]\nlow,25\nhigh,75\n");
    assert_same("scenarios.csv", "scenario,probability\nlow,1/4\nhigh,75 %\n");
}

#[test]
fn a_doubtful_separator_is_settled_by_other_files_or_the_settings_or_refused() {
    let doubtful = "supplier;supply;reliability\nMill;2.500;90%\n";
    let refusal = Scratch::clean()
        .with("suppliers.csv", doubtful)
        .refuses("tidy case --out tidy");
    assert_says(
        &refusal,
        "suppliers.csv:2: \"2.500\" is ambiguous: it could be 2.5 or 2500",
    );
    assert_reads_clean(
        Scratch::clean()
            .with("suppliers.csv", doubtful)
            .with("case.toml", "decimal = \",\""),
    );
    let german = resaved(|text| text.replace(',', ";").replace('.', ","));
    assert_says(
        &assert_reads_clean(german.with("suppliers.csv", doubtful)),
        "\"2.500\" is read as 2500",
    );
}

#[test]
fn titles_gaps_indexes_and_column_order() {
    assert_reads_clean(resaved(|text| format!("Network study, draft\n\n{text},,\n\n")));
    assert_reads_clean(resaved(|text| {
        text.lines()
            .map(|line| format!(",{},,\n", line.replacen(',', ",,", 1)))
            .collect::<String>()
    }));
    assert_same("scenarios.csv", ",scenario,probability\n0,low,0.25\n1,high,0.75\n");
    assert_same(
        "scenarios.csv",
        "Unnamed: 0,scenario,probability\n0,low,0.25\n1,high,0.75\n",
    );
    assert_same("scenarios.csv", ",probability\nlow,0.25\nhigh,0.75\n");
    assert_same(
        "scenarios.csv",
        "Scenarios\nprobability,scenario\n0.25,low\n# the likely one\n0.75,high\n",
    );
}

#[test]
fn other_spellings_of_files_headers_and_names() {
    let arcs = "Origin, DESTINATION ,Cost ($/t)\n mill ,Zu\u{308}rich,1.5\nMILL,na,2\nZÜRICH,london\u{a0},3\n\
                zürich,=\"007\",4\nNA,London,5\n";
    assert_reads_clean(Scratch::clean().without("arcs.csv").with(" Arcs .CSV", arcs));
    assert_reads_clean(Scratch::clean().without("arcs.csv").with("lanes.csv.txt", arcs));
    assert_same(
        "suppliers.csv",
        "Location,Vendor ID,supply,reliability\nLeeds,Mill,2500,0.9\n",
    );
    assert_same(
        "arcs.csv",
        &format!(
            "```csv\n{}```\n",
            CLEAN[4].1.replace("NA,London,5", "ＮＡ,London,５．０")
        ),
    );
    assert_same(
        "facilities.csv",
        "Plant,Fixed Cost [EUR],CAPACITY\nZürich,1850000,1200.5\nNA,475000,900\n",
    );
}

#[test]
fn spare_columns_and_scaled_units_draw_a_remark() {
    let remarks = assert_same(
        "suppliers.csv",
        "supplier,name,supply (000 t),reliability,contact\nMill,Old Mill,2500,0.9,Jo\n",
    );
    assert_says(&remarks, "note: suppliers.csv:1: column \"contact\" is ignored");
    assert_says(
        &remarks,
        "warning: suppliers.csv:1: the unit of \"supply (000 t)\" isn't converted",
    );
}

#[test]
fn wide_demand() {
    for text in [
        "customer,low,high\nLondon,10,1500\n007,20.5,40\n",
        "Demand\n,High,Low,Total\nLondon,1500,10,1510\n007,40,20.5,60.5\n",
        "customer,demand_low,Demand (high)\nLondon,10,1500\n007,20.5,40\n",
        "scenario,London,007\nlow,10,20.5\nhigh,1500,40\n",
        "Demand by year\n,London,007,Total\nlow,10,20.5,30.5\nhigh,1500,40,1540\n",
        "Demand (t),London,007\nlow,10,20.5\nhigh,1500,40\n",
    ] {
        assert_same("customers.csv", text);
    }
}

#[test]
fn wide_demand_keeps_shortage_costs_and_products() {
    let read = |text| Scratch::clean().with("customers.csv", text).tidied().0;
    let long = "customer,product,scenario,demand,shortage_cost\nLondon,,,,9\n007,,,,8\nLondon,red,low,1,\n\
                London,red,high,2,\nLondon,white,low,3,\nLondon,white,high,4,\n007,red,,5,\n";
    assert_eq!(
        read(
            "customer,product,low,high,shortage_cost\nLondon,red,1,2,9\nLondon,white,3,4,9\n007,red,5,5,8\n007,,,,8\n"
        ),
        read(long)
    );
    assert_eq!(
        read(
            "scenario,product,London,007\nlow,red,1,5\nhigh,red,2,5\nlow,white,3,\nhigh,white,4,\nshortage_cost,,9,8\n"
        ),
        read(long)
    );
}

#[test]
fn a_freight_matrix_either_way_round() {
    assert_same(
        "arcs.csv",
        "Freight\nfrom \\ to,Zürich,NA,London,007\nMill,1.5,2,,\nZürich,0,,3,4\nNA,,0,5,\n",
    );
    assert_same(
        "arcs.csv",
        ";Zürich;NA;London;007\nMill;1,5;2;;\nZürich;;;3;4\nNA;;;5;\nLondon;;;;\n",
    );
    let turned = ",Mill,Zürich,NA\nZürich,1.5,,\nNA,2,,\nLondon,,3,5\n007,,4,\n";
    let (read, remarks) = Scratch::clean().with("arcs.csv", turned).tidied();
    assert_eq!(
        read["arcs.csv"],
        "from,to,cost\nMill,Zürich,1.5\nMill,NA,2\nZürich,London,3\nNA,London,5\nZürich,007,4\n"
    );
    assert_says(&remarks, "origins across the top");
}

#[test]
fn a_flattened_export_may_repeat_what_does_not_vary() {
    let rows = "facility,scenario,fixed_cost,capacity\nZürich,low,1850000,1200.5\nZürich,high,1850000,1200.5\n\
                NA,low,475000,900\nNA,high,475000,900\n";
    assert_same("facilities.csv", rows);
}

#[test]
fn the_most_specific_row_wins() {
    let rows = "customer,product,scenario,demand\nLondon,,,1\nLondon,red,,2\nLondon,,high,3\nLondon,red,high,4\n\
                007,white,,5\n";
    let expected = "customer,product,scenario,demand\nLondon,red,low,2\nLondon,red,high,4\nLondon,white,low,1\n\
                    London,white,high,3\n007,red,,0\n007,white,,5\n";
    assert_eq!(
        Scratch::clean().with("customers.csv", rows).tidied().0["customers.csv"],
        expected
    );
}

#[test]
fn goals_take_the_papers_headers_and_number_themselves() {
    let goals = "g1,g2,g3,b1,b2,b3,omega\n1e-06,0.99999,0,-5,1e+09,10%,2180000\n1,1,1,7,,,\n";
    let expected = "id,mean_weight,variance_weight,risk_weight,mean_goal,variance_goal,risk_goal,budget\n\
                    1,1e-6,0.99999,0,-5,1000000000,0.1,2180000\n2,1,,,7,,,\n";
    assert_eq!(
        Scratch::clean().with("goals.csv", goals).tidied().0["goals.csv"],
        expected
    );
}

#[test]
fn workbooks() {
    let scratch = Scratch::empty()
        .with("Plan.xlsx", workbook(&CLEAN))
        .with("~$Plan.xlsx", "lock");
    scratch.succeeds("tidy case/Plan.xlsx --out direct");
    assert_eq!(tables(&scratch.path("direct"))["arcs.csv"], CLEAN[4].1);
    assert_reads_clean(scratch);
    assert_reads_clean(
        Scratch::clean()
            .without("arcs.csv")
            .with("arcs.xlsx", workbook(&[("Sheet1", CLEAN[4].1)])),
    );
}

#[test]
fn merged_cells_apply_to_each_row_they_span() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["customer", "demand", "scenario"]).unwrap();
    sheet.write_column(1, 0, ["London", "007", "London", "007"]).unwrap();
    sheet.write_column(1, 1, [10.0, 20.5, 1500.0, 40.0]).unwrap();
    sheet.merge_range(1, 2, 2, 2, "low", &Format::new()).unwrap();
    sheet.merge_range(3, 2, 4, 2, "high", &Format::new()).unwrap();
    assert_reads_clean(
        Scratch::clean()
            .without("customers.csv")
            .with("customers.xlsx", book.save_to_buffer().unwrap()),
    );
}

#[test]
fn every_example_reads_the_same_from_a_folder_and_a_workbook() {
    for example in ["starter", "wine", "wine-sampled", "small"] {
        let scratch = Scratch::empty();
        scratch.succeeds(&format!("init case --example {example}"));
        let (read, remarks) = scratch.tidied();
        assert!(!remarks.contains("warning:"), "{remarks}");
        for (target, case) in [("a/case --xlsx", "a/case"), ("b/case.xlsx", "b/case.xlsx")] {
            scratch.succeeds(&format!("init {target} --example {example}"));
            scratch.succeeds(&format!("tidy {case} --out again"));
            assert_eq!(tables(&scratch.path("again")), read);
        }
    }
}

#[test]
fn names_never_open_as_formulas_and_survive_a_round_trip() {
    let scratch = resaved(|text| {
        text.replace("London", "=1+1")
            .replace("Mill", "@Mill")
            .replace("low", "-10%")
            .replace("NA", "''+x")
    });
    let (read, _) = scratch.tidied();
    assert_says(&read["arcs.csv"], "'@Mill,''+x,2\nZürich,'=1+1,3");
    assert_says(&read["scenarios.csv"], "'-10%,0.25");
    scratch.succeeds("tidy tidy --out book.xlsx");
    scratch.succeeds("tidy book.xlsx --out again");
    assert_eq!(tables(&scratch.path("again")), read);
}

#[test]
fn nothing_is_overwritten_or_mixed_into_another_case() {
    let scratch = Scratch::clean().without("scenarios.csv");
    let before = tables(&scratch.path("case"));
    for command in ["init case", "init case --xlsx"] {
        assert_says(&scratch.refuses(command), "already exists");
    }
    assert_eq!(tables(&scratch.path("case")), before);
    assert_says(
        &Scratch::empty().with("rules.csv", "mine").refuses("init case"),
        "rules.csv: already exists",
    );
}
