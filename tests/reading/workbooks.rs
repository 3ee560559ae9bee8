//! A workbook is read as it is shown. LibreOffice saved the fixtures, from one workbook in three formats.

use std::fs;
use std::io::Write;

use rust_xlsxwriter::{Format, Workbook, Worksheet};

use crate::case_files::{Scratch, assert_says};
use crate::support::{answer, in_project, load, on_disk};

fn fixture(extension: &str) -> Scratch {
    let file = format!("looks.{extension}");
    Scratch::empty().with(
        &file,
        fs::read(in_project("tests/fixtures/workbooks").join(&file)).unwrap(),
    )
}

fn book(sheets: &[(&str, &str)], finish: impl Fn(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for (name, text) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        (0..)
            .zip(text.lines())
            .for_each(|(row, line)| _ = sheet.write_row(row, 0, line.split(',')).unwrap());
        finish(sheet);
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn percentages_merged_cells_times_and_hidden_parts_in_each_format() {
    for extension in ["xlsx", "xls", "ods"] {
        let (read, remarks) = fixture(extension).tidied();
        assert_eq!(
            read["suppliers.csv"],
            "supplier,supply,reliability\nS1,1000,0.9\nS2,1000,0.95\n"
        );
        assert_eq!(
            read["facilities.csv"],
            "facility,fixed_cost,capacity\nF1 & Söhne,1000,500\nF2,1500,500\n"
        );
        assert_eq!(
            read["scenarios.csv"],
            "scenario,probability\n2030-01-01 06:00,0.5\n2030-01-01 18:30,0.5\n"
        );
        assert_says(&read["arcs.csv"], "F1 & Söhne,C1,1\nF1 & Söhne,C2,1\n");
        assert_says(&read["customers.csv"], "C2,2030-01-01 18:30,300");
        for warning in [
            "[facilities]: has hidden columns (C)",
            "[customers]: has hidden rows (5)",
            "[rules]: is a hidden sheet",
        ] {
            assert_says(&remarks, warning);
        }
    }
}

#[test]
fn a_block_says_whether_what_is_hidden_counts() {
    let settings = r#"
        ignore = "rules"
        source = [
            { table = "facilities", sheet = "facilities", hidden = "read" },
            { table = "customers", sheet = "Customers", hidden = "skip" },
        ]"#;
    let (read, remarks) = fixture("ods").with("case.toml", settings).tidied();
    assert!(
        !remarks.contains("hidden") && !read.contains_key("rules.csv") && !read["customers.csv"].contains("300"),
        "{remarks}"
    );
}

#[test]
fn a_block_of_merged_cells_is_filled_but_a_widened_column_is_not() {
    let merged = |text: &str, merges: &[(u32, u16, u32, u16, &str)]| {
        let merge = |sheet: &mut Worksheet| {
            merges.iter().for_each(|&(top, left, bottom, right, text)| {
                _ = sheet
                    .merge_range(top, left, bottom, right, text, &Format::new())
                    .unwrap()
            });
        };
        on_disk(&[("arcs.csv", "")]).with("arcs.xlsx", book(&[("Sheet1", text)], merge))
    };
    let scratch = merged(",X,Y\nA\nB", &[(1, 1, 2, 2, "2")]);
    assert_eq!(
        scratch.tidied().0["arcs.csv"],
        "from,to,cost\nA,X,2\nA,Y,2\nB,X,2\nB,Y,2\n"
    );
    let scratch = merged(
        "from,,to,cost\n,,X,1\nA,,Y,5\nB,,Y,1",
        &[(0, 0, 0, 1, "from"), (1, 0, 1, 1, "A")],
    );
    load(scratch.path("case")).costs(290.0).quietly();
}

#[test]
fn the_sheets_of_one_tables_workbook() {
    let sheets = [
        ("Road", "from,to,cost\nA,X,1\nA,Y,5\nB,Y,9"),
        ("Rail", "from,to,cost\nA,Y,2"),
        ("Old rates", "from,to,cost\nA,X,0"),
    ];
    let scratch = on_disk(&[("arcs.csv", "")]).with("lanes.xlsx", book(&sheets, |_| {}));
    load(scratch.path("case"))
        .costs(200.0)
        .warns(&["lanes.xlsx[Old rates]: is ignored"]);
    let scratch = on_disk(&[("arcs.csv", "")]).with("arcs.xlsx", book(&[("Sheet1", ",X,Y\nA,1,5\nB,4,x")], |_| {}));
    load(scratch.path("case")).refuses(&["arcs.xlsx:3: cost is \"x\"", "(cell C3)"]);
}

#[test]
fn text_under_the_name_of_a_workbook_is_read_and_a_damaged_workbook_is_refused() {
    let scratch = on_disk(&[
        ("customers.csv", ""),
        ("customers.xls", "customer\tdemand\nX\t40\nY\t30\n"),
    ]);
    load(scratch.path("case")).costs(290.0).quietly();
    for extension in ["xls", "ods"] {
        let whole = fs::read(in_project(&format!("tests/fixtures/workbooks/looks.{extension}"))).unwrap();
        let scratch = Scratch::empty().with(&format!("cut.{extension}"), &whole[..whole.len() / 2]);
        load(scratch.path("case")).refuses(&["can't be read as an"]);
    }
}

#[test]
fn a_merged_amount_is_added_once() {
    let merge = |sheet: &mut Worksheet| _ = sheet.merge_range(1, 2, 2, 2, "40", &Format::new()).unwrap();
    let scratch = on_disk(&[
        ("customers.csv", ""),
        (
            "case.toml",
            "source = [{ table = \"customers\", file = \"o.xlsx\", sum = \"demand\" }]",
        ),
    ]);
    let scratch = scratch.with(
        "o.xlsx",
        book(&[("Sheet1", "order,customer,qty\n1,X\n2,X\n3,Y,30")], merge),
    );
    load(scratch.path("case")).costs(290.0).quietly();
}

#[test]
fn a_record_of_the_wrong_length_is_a_mistake_and_no_panic() {
    let mut bytes = fs::read(in_project("tests/fixtures/workbooks/looks.xls")).unwrap();
    [(5423, 255), (3582, 255), (7983, 93), (884, 0)]
        .into_iter()
        .for_each(|(at, byte)| bytes[at] = byte);
    let message = Scratch::empty().with("damaged.xls", bytes).refuses("check case");
    assert_eq!(
        message,
        "damaged.xls: can't be read as an .xls workbook (it is damaged); save it again\n"
    );
}

#[test]
fn text_that_is_no_cells_is_not_read() {
    for file in ["merged-hidden-value/merged", "xls-protected-structure/protected"] {
        for extension in ["xlsx", "ods"] {
            answer(&format!("{file}.{extension}")).costs(410.0).quietly();
        }
    }
    for file in ["box.xlsx", "box.ods", "below.ods", "name.ods"] {
        answer(&format!("ods-shape-text/{file}")).costs(410.0).quietly();
    }
    for file in [
        "merged-hidden-value/merged.xls",
        "ods-external-link/link.ods",
        "ods-external-link/link.xlsx",
    ] {
        answer(file).costs(410.0).quietly();
    }
    answer("xls-protected-structure/protected.xls").refuses(&["unprotect it, or save it as .xlsx"]);
}

/// The base case, with its demand in an .ods whose cell for X holds this.
fn with_ods_cell(content: &str) -> Scratch {
    let cell = |content: &str| format!("<table:table-cell>{content}</table:table-cell>");
    let text = |text: &str| cell(&format!("<t:p>{text}</t:p>"));
    let rows = [
        [text("customer"), text("demand")],
        [text("X"), cell(content)],
        [text("Y"), text("30")],
    ];
    let rows = String::from_iter(rows.map(|cells| format!("<table:table-row>{}</table:table-row>", cells.concat())));
    let namespace = "xmlns:t=\"urn:oasis:names:tc:opendocument:xmlns:text:1.0\"";
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive
        .start_file("content.xml", zip::write::SimpleFileOptions::default())
        .unwrap();
    let table = format!("<table:table table:name=\"Sheet1\">{rows}</table:table>");
    write!(
        archive,
        "<office:document-content {namespace}>{table}</office:document-content>"
    )
    .unwrap();
    on_disk(&[("customers.csv", "")]).with("customers.ods", archive.finish().unwrap().into_inner())
}

#[test]
fn nothing_else_that_an_ods_cell_may_hold_is_its_text() {
    let drawings = "a caption circle connector control custom-shape ellipse frame g line measure page-thumbnail path \
                    polygon polyline rect regular-polygon";
    let others = [
        "office:annotation",
        "dr3d:scene",
        "table:detective",
        "table:cell-range-source",
        "t:note",
    ];
    for name in drawings
        .split_whitespace()
        .map(|name| format!("draw:{name}"))
        .chain(others.map(str::to_owned))
    {
        let stray = format!("<{name}><svg:title>7</svg:title><t:p>1</t:p></{name}>");
        let content = format!("{stray}<t:p>4<t:span>0</t:span>{stray}</t:p>{stray}");
        load(with_ods_cell(&content).path("case")).costs(290.0).quietly();
    }
    let inner = "<table:table><table:table-row><table:table-cell><t:p>1</t:p></table:table-cell></table:table-row></table:table>";
    for shown in [
        "<t:h>40</t:h>",
        "<t:list><t:list-item><t:p><t:a>40</t:a></t:p></t:list-item></t:list>",
    ] {
        load(with_ods_cell(&format!("{inner}{shown}")).path("case"))
            .costs(290.0)
            .quietly();
    }
}

#[test]
fn a_moment_is_the_same_in_each_kind_of_workbook() {
    let periods = |file: &str| {
        let bytes = fs::read(in_project("tests/fixtures/answers/dates").join(file)).unwrap();
        Scratch::empty().with(file, bytes).tidied().0["periods.csv"].clone()
    };
    assert_says(&periods("hours.xlsx"), "2030-01-31 23:00,1\n2030-02-01,1\n");
    assert_says(&periods("iso.xlsx"), "\n2030-01-31,1\n");
    assert_says(&periods("dates.ods"), "\n06:30,1\n36:00,1\n2030-11-13 01:00,1\n");
    assert_eq!(periods("dates.ods"), periods("dates.xlsx"));
}

#[test]
fn a_percentage_among_amounts_is_a_warning() {
    let percent = |sheet: &mut Worksheet| {
        sheet
            .write_number_with_format(1, 3, 0.15, &Format::new().set_num_format("0%"))
            .unwrap();
    };
    let facilities = book(
        &[(
            "Sheet1",
            "facility,fixed_cost,capacity,expansion_limit\nA,100,200\nB,150,200",
        )],
        percent,
    );
    let scratch = on_disk(&[("facilities.csv", "")]).with("facilities.xlsx", facilities);
    load(scratch.path("case"))
        .costs(290.0)
        .warns(&["expansion_limit shows 15%", "read as 0.15", "(cell D2)"]);
}
