//! `--format xlsx`, read back by another library than the one that writes it.

use calamine::{Data, Reader, Xlsx};

use crate::support::Desk;

fn sheets(desk: &Desk, command: &str) -> indexmap::IndexMap<String, Vec<Vec<Data>>> {
    desk.shell(&format!("\"$SCDGEN\" {command} --format xlsx > book.xlsx"))
        .exits(0);
    let mut book: Xlsx<_> = calamine::open_workbook(desk.path("book.xlsx")).unwrap();
    assert!(
        book.sheet_names()
            .iter()
            .all(|name| book.worksheet_formula(name).unwrap().is_empty())
    );
    book.worksheets()
        .into_iter()
        .map(|(name, range)| (name, range.rows().map(<[Data]>::to_vec).collect()))
        .collect()
}

fn cells(sheet: &[Vec<Data>], column: &str) -> Vec<Data> {
    let at = sheet[0].iter().position(|cell| cell == column).unwrap();
    sheet[1..].iter().map(|line| line[at].clone()).collect()
}

fn texts<const COUNT: usize>(texts: [&str; COUNT]) -> [Data; COUNT] {
    texts.map(|text| Data::String(text.to_owned()))
}

#[test]
fn results_and_plans_are_one_workbook_whose_names_stay_text() {
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            ("periods", "period\n2027\n"),
            ("facilities", "facility,fixed_cost,capacity\n=1+1,10,inf\n"),
            ("customers", "customer,product,demand\n007,1e5,3\n"),
            ("arcs", "from,to,cost\n=1+1,007,2.5\n"),
            ("whatifs", "name,table,column,multiply\n2030,customers,demand,2\n"),
        ],
    );
    let book = sheets(&desk, "compare case");
    let names = [
        "results",
        "design",
        "flows",
        "production",
        "scenario_costs",
        "period_costs",
        "road_map",
        "cost_categories",
        "notes",
    ];
    assert_eq!(Vec::from_iter(book.keys()), names);
    assert_eq!(cells(&book["results"], "id"), texts(["base", "2030"]));
    assert_eq!(cells(&book["results"], "mean"), [17.5, 25.0].map(Data::Float));
    for (column, text) in [("from", "=1+1"), ("to", "007"), ("product", "1e5"), ("period", "2027")] {
        assert_eq!(cells(&book["flows"], column), texts([text; 2]));
    }
    assert_eq!(cells(&book["flows"], "quantity"), [3.0, 6.0].map(Data::Float));

    desk.scdgen("compare case --out results").exits(0);
    assert_eq!(sheets(&desk, "report results")["flows"], book["flows"]);
    assert_eq!(
        cells(&sheets(&desk, "evaluate case --open =1+1")["cost_to_serve"], "customer"),
        texts(["007"])
    );
    assert!(sheets(&desk, "check case").contains_key("balance"));
}

#[test]
fn the_first_release_s_folders_become_workbooks() {
    let desk = Desk::with_fixtures("release-92f0505");
    let flows = cells(&sheets(&desk, "report runs/goals")["flows"], "id");
    assert_eq!((flows.len(), &flows[0]), (19 + 26, &texts(["cheap"])[0]));
    for run in ["frontier", "operable", "evaluate", "analyze", "replicate"] {
        assert!(sheets(&desk, &format!("report runs/{run}"))["results"].len() > 1);
    }
}
