//! What only the library shows: scenarios, samples in memory and comparisons.

use super::*;
use super::{LaneTerms, Measures};
use crate::derive::Sampler;
use crate::export::{CaseFiles, Example};
use crate::input::{is_case, read_comparisons};

fn with_suppliers(suppliers: &str) -> anyhow::Result<Case> {
    Case::from_tables([
        ("scenarios.csv", "scenario,probability\nlow,0.25\nhigh,0.75\n"),
        ("suppliers.csv", suppliers),
        (
            "facilities.csv",
            "facility,fixed_cost,capacity,kind\nF,1,inf,plant\nG,1,5,depot\nH,1,5,depot\n",
        ),
        ("customers.csv", "customer,demand\nC,1\n"),
        ("arcs.csv", "from,to,cost\nF,G,1\nG,C,1\n"),
        ("rules.csv", "facilities,min,max\n*,1,\nDepot,,1\nH|f,1,9\n"),
    ])
}

#[test]
fn scenarios_are_supplier_states_times_economies() {
    let case = with_suppliers("supplier,supply,reliability\nA,1,0.5\nB,1,0\nD,1,0.75\n").unwrap();
    assert_eq!(case.scenarios.len(), 8);
    assert_eq!(case.probabilities().iter().sum::<f64>(), 1.0);
    let first = &case.scenarios.raw[0];
    let last = &case.scenarios.raw[7];
    let failed = |scenario: &Scenario| scenario.failed(PeriodId::FIRST).collect::<Vec<_>>();
    assert_eq!(
        (&*first.name, &*failed(first), first.probability),
        ("low", &[Site::from(SupplierId(1))][..], 0.25 * 0.5 * 0.75)
    );
    assert_eq!(
        (&*last.name, &*failed(last), last.economy),
        (
            "high, A and D down",
            &[0, 1, 2].map(|index| Site::from(SupplierId(index)))[..],
            EconomyId(1)
        )
    );
}

#[test]
fn without_suppliers_a_facility_that_no_arc_enters_makes() {
    let makers = |suppliers| {
        with_suppliers(suppliers)
            .unwrap()
            .processes
            .iter()
            .map(|process| process.facility.0)
            .collect::<Vec<_>>()
    };
    assert_eq!(makers("supplier,supply\n"), [0]);
    assert_eq!(makers("supplier,supply\nA,1\n"), [0; 0]);
}

#[test]
fn rules_name_all_a_kind_or_a_list() {
    let rules = with_suppliers("").unwrap().rules;
    let mut read = Vec::new();
    for rule in rules {
        let facilities: Vec<usize> = rule.facilities.iter().map(|id| id.0).collect();
        read.push((facilities, rule.min, rule.most()));
    }
    assert_eq!(read, [(vec![0, 1, 2], 1, 3), (vec![1, 2], 0, 1), (vec![0, 2], 1, 2)]);
}

#[test]
fn too_many_supplier_states_point_to_sampling() {
    let rows: String = (0..60).map(|number| format!("S{number},1,0.9\n")).collect();
    let refusal = with_suppliers(&format!("supplier,supply,reliability\n{rows}"))
        .unwrap_err()
        .to_string();
    assert!(
        refusal.starts_with("suppliers.csv: 60 unreliable suppliers") && refusal.contains("scdgen sample"),
        "{refusal}"
    );
}

#[test]
fn too_large_a_model_is_refused() {
    let suppliers: String = (0..17).map(|number| format!("S{number},1,0.9\n")).collect();
    let customers: String = (0..100).map(|number| format!("C{number},P{number},1\n")).collect();
    let refusal = Case::from_tables([
        ("suppliers.csv", &*format!("supplier,supply,reliability\n{suppliers}")),
        ("facilities.csv", "facility,fixed_cost,capacity\nF,1,1\n"),
        ("customers.csv", &*format!("customer,product,demand\n{customers}")),
        ("arcs.csv", "from,to,cost\nS0,F,1\n"),
    ]);
    assert!(refusal.unwrap_err().to_string().contains("columns, over the limit"));
}

#[test]
fn a_sample_in_memory_is_the_one_on_disk() {
    let folder = tempfile::tempdir().unwrap();
    for (name, example) in [("a", Example::Small), ("b", Example::WineSampled)] {
        let source = folder.path().join(name);
        let out = folder.path().join(name).join("drawn");
        example.files().save(&source).unwrap();
        let drawn = Sampler::load(&source, &[]).unwrap().draw(9, 4).unwrap();
        CaseFiles::of(&drawn).unwrap().save(&out).unwrap();
        let read = Case::load(&out).unwrap();
        assert!(is_case(&out) && !is_case(folder.path()));
        assert_eq!(
            format!("{:?}", (&read.products, &read.scenarios)),
            format!("{:?}", (&drawn.products, &drawn.scenarios))
        );
        let last = drawn.products.last_key().unwrap();
        let demands = |case: &Case| {
            case.whens()
                .map(|when| case.customers.raw[1].demand.at(last, when))
                .collect::<Vec<_>>()
        };
        assert_eq!(demands(&read), demands(&drawn));
    }
}

#[test]
fn comparisons_are_read_by_name_or_bare() {
    let read = |text: &str| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        read_comparisons(&crate::input::TableInput::file(file.path()))
    };
    let (names, cells) = read("Our view\n;Risk;Mean\nmean;1/4;1\nrisk;;2,5\n").unwrap();
    assert_eq!(names, ["mean", "risk"]);
    assert_eq!(cells, [[Some(1.0), Some(0.25)], [Some(2.5), None]]);
    let (names, cells) = read("1,3,5\n1/3,1,2\n,,1\n").unwrap();
    assert_eq!(names, ["mean", "variance", "risk"]);
    assert_eq!(cells[1], [Some(1.0 / 3.0), Some(1.0), Some(2.0)]);
    assert!(
        read(",a,b\na,1,0\nb,1,1\n")
            .unwrap_err()
            .to_string()
            .contains(":2: \"0\" isn't a positive number")
    );
    assert!(
        read(",a,b\na,1,2\n")
            .unwrap_err()
            .to_string()
            .contains("must be square")
    );
}

#[test]
fn the_manual_lists_every_parameter_as_it_is_read() {
    let manual = include_str!("../../docs/case-format.md").replace("\\|", "");
    let tables = [
        ("suppliers", Supplier::PARAMETERS),
        ("facilities", Facility::PARAMETERS),
        ("facilities", Size::PARAMETERS),
        ("production", Process::PARAMETERS),
        ("customers", Customer::PARAMETERS),
        ("arcs", Lane::PARAMETERS),
        ("arcs", LaneTerms::PARAMETERS),
        ("products", Measures::PARAMETERS),
    ];
    for (table, columns) in tables {
        let rows: Vec<Vec<&str>> = manual
            .lines()
            .skip_while(|line| !line.starts_with(&format!("| **{table}.csv**")))
            .skip(1)
            .take_while(|line| line.starts_with("| |"))
            .map(|line| line.split('|').map(str::trim).collect())
            .collect();
        for column in columns {
            let row = rows.iter().find(|row| row[2].contains(&format!("`{}`", column.name)));
            let row = row.unwrap_or_else(|| panic!("{table}.csv lacks {}", column.name));
            let unstated = match column.unstated {
                Unstated::Default(f64::INFINITY) => "no limit".to_owned(),
                Unstated::Default(value) => value.to_string(),
                Unstated::Zero => "0".to_owned(),
                Unstated::Refused => "required".to_owned(),
                Unstated::Absent => row[4].to_owned(),
            };
            // Whatever varies by scenario varies by period too, which the manual says once.
            let keys = ["product", "period", "scenario", "size"].map(|key| row[3].contains(key));
            let read = [
                column.by_product,
                column.by_period && !column.by_scenario,
                column.by_scenario,
                column.by_size,
            ];
            assert_eq!((keys, row[4]), (read, unstated.as_str()), "{}", column.name);
        }
    }
}
