//! Mutated cases never make the reader panic, and whatever it accepts survives being written and read again.
//! `SCDGEN_FUZZ_RUNS` sets the number of runs.

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{draft_settings, read_comparisons};
use crate::case::{Case, Extent, Holds, Varying};
use crate::derive::Sampler;
use crate::export::{CaseFiles, Example};

/// The texts that a mutation may put into a file, separated by `~`.
const PIECES: &str = ",~;~\t~\n~\r~\"~\"\"~'~=~-~.~%~/~(~)~[~]~|~*~ ~\0~\u{feff}~é~\u{301}~€~0~1~1e308~1e-320~inf~\
                      #N/A~1,000~sep=;\n~scenario~product~from~cost~demand~\
                      boom~Lille~total~[[distribution]]\n~true~yes~size~mode~depot~facilities~nail~ore~period~2028~2028.0~holding_cost~down~\
                      A~B:C~header~{~}~Total~\"*\"~../~Rate ($/km)~demand_x~sum = \"demand\"\n~add = \"cost\"\n~header_row = 0\n~\
                      range = \"B2:C\"\n~names = \"A\"\n~unfold = { by = \"product\" }\n~hidden = \"skip\"\n~\
                      2026-02-30~1/2/26~45000~Q3 2026~9999-12-31~Portland~Texas~CA~date~city~demand_factor~/Area";

/// Wide tables, matrices and unusual delimiters.
const WIDE: [(&str, &str); 7] = [
    ("scenarios.csv", "Outlook\nscenario;probability (%)\nlow;25\nboom;75\n"),
    (
        "facilities.csv",
        ",facility,fixed_cost,capacity low,capacity boom,kind,status\n0,F,\"$1,000\",5,6,plant,open\n\
         1,G,2,inf,7,depot,\n",
    ),
    (
        "customers.csv",
        "scenario\tproduct\tC\tD\nlow\tred\t1,5\t2\nboom\t\t3\t4\nshortage_cost\t\t9\t\n",
    ),
    ("arcs.csv", "to,F,G\nG,1,\nC,2,3\nD,,4\n"),
    ("rules.csv", "facilities,min,max\n*,1,2\nF|depot,,2\n"),
    ("goals.csv", "g1,b1,cvar_weight,cvar_goal,alpha\n1,5,1/3,9,90%\n"),
    ("comparisons.csv", ",mean,risk\nmean,1,1/3\nrisk,3,1\n"),
];

/// Products with measures and families, rate cards that price a history, a ledger's lines, and sites on a plane.
const SHIPPED: [(&str, &str); 7] = [
    (
        "products.csv",
        "product,weight,volume,value,family\nnail,0.5,0.1,3,metal\nore,2,1,1,metal\n",
    ),
    (
        "facilities.csv",
        "facility,product,fixed_cost,capacity,usage,turns,pooled_cost,cost_category,x,y\n\
         F,,10,500,weight,,2,rent,0,0\nF,metal,,,,12,,,,\n",
    ),
    (
        "customers.csv",
        "customer,product,demand,max_demand,x,y\nC,nail,4,9,30,40\nD,ore,2,,-5,12\n",
    ),
    (
        "arcs.csv",
        "from,to,product,rate_card,shipment_weight,duty_rate,speed,cost_category\n\
         F,customers,,parcel|truck,,5%,400,freight\nF,D,ore,truck,30,,,\n",
    ),
    (
        "rates.csv",
        "rate_card,max_distance,min_weight,per_shipment,per_distance,per_weight,minimum,vehicle_weight\n\
         parcel,100,,4,,1,,\nparcel,100,10,4,,0.8,15,\ntruck,,,50,1,,,1000\n",
    ),
    (
        "history.csv",
        "from,to,product,quantity,shipment\nF,C,nail,3,1\nF,C,ore,1,1\nF,C,nail,40,2\n",
    ),
    (
        "case.toml",
        "carrying_rate = 0.2\ncurrency = \"USD\"\nunit = \"cases\"\n",
    ),
];

/// A dated history in several files, sites in towns, groups, a ledger, and the keys of source blocks that those need.
const DATED: [(&str, &str); 11] = [
    (
        "periods.csv",
        "period,start,end\nH1,2026-01-01,30 Jun 2026\nH2,July 2026,2026-12\n",
    ),
    (
        "sites.csv",
        "Site,kind,existing,city,region,Area,Rent\nF,depot,yes,St. Louis,MO,3,4\nG,depot,,Reno,Nevada,2,5\n",
    ),
    ("staff.csv", "Site,Handling\nF,1\nG,2\n"),
    (
        "codes.csv",
        "postal_code,country,latitude,longitude\n10001,US,40.75,-74\n",
    ),
    (
        "sold-a.csv",
        "No,Day,From,Town,State,Qty\n1,13/02/2026,F,Salem,OR,3\n1,13/02/2026,F,Salem,OR,1\n",
    ),
    (
        "sold-b.csv",
        "No,Day,From,Town,State,Qty\n2,2026-08-01 09:30,F,Salem,MA,5\n3,,G,Tulsa,OK,2\n",
    ),
    (
        "customers.csv",
        "customer,period,kind,demand,demand_factor,postal_code\nNYC,,east,4,,10001\neast,H2,,,1.2,\n",
    ),
    (
        "arcs.csv",
        "from,to,cost_per_distance,cost_category\ndepot,customers,0.1,Freight\n",
    ),
    ("actuals.csv", "category,amount\nFreight,900\nRent,24\n"),
    (
        "whatifs.csv",
        "name,table,column,set\ngrowth,customers,demand_factor,2\n",
    ),
    (
        "case.toml",
        r#"format = 3
country = "US"
places = "codes.csv"
history_start = 2026-01-01
history_end = "31 Dec 2026"
date_order = "dmy"
[[source]]
table = "facilities"
file = "sites.csv"
lookup = { file = "staff.csv", by = "Site", take = "Handling" }
columns = { fixed_cost = "Rent", unit_cost = "Handling" }
scale = { fixed_cost = ["Area", 0.5] }
set = { capacity = "inf", cost_category = "Rent" }
[[source]]
table = "customers"
file = "sold-*.csv"
columns = { customer = ["Town", "State"], city = "Town", region = "State" }
ignore = "*"
[[source]]
table = "history"
file = "sold-*.csv"
columns = { to = ["Town", "State"], shipment = "No", date = "Day", quantity = "Qty" }
guess = "these were shipped"
"#,
    ),
];

/// Every table and every key of the full network.
const FULL: [(&str, &str); 9] = [
    ("scenarios.csv", "scenario,probability\nlow,0.25\nboom,0.75\n"),
    (
        "suppliers.csv",
        "supplier,product,total_supply,fixed_cost,kind,latitude,longitude\nS,,90,5,mill,50,3\nS,ore,,,,,\n",
    ),
    (
        "facilities.csv",
        "facility,size,opening_cost,capacity,min_throughput,existing,closing_cost,kind,reliability,lat,lon\n\
         F,,,,,yes,-4,plant,0.9,48,2\nF,small,0,9,1,,,,,,\nF,large,7,30,,,,,,,\nG,,3,inf,,yes,2,depot,,45,5\n",
    ),
    (
        "production.csv",
        "facility,product,recipe,capacity\nF,bar,,40\nF,nail,cut,\nF,nail,cast,5\n",
    ),
    (
        "bom.csv",
        "product,recipe,component,quantity\nbar,,ore,2\nnail,cut,bar,1/3\nnail,cast,ore,1\n",
    ),
    (
        "customers.csv",
        "customer,product,demand,price,single_source,kind,latitude,longitude\nC,nail,4,9,yes,city,44,1\nD,bar,2,,no,,47,7\n",
    ),
    (
        "arcs.csv",
        "from,to,mode,product,cost_per_distance,max_distance,min_flow,emissions\nmill,plant,,ore,0.1,,,\n\
         facilities,facilities,,,0.2,,,1\nF,G,rail,,0.05,,2,\ndepot,customers,,,0.3,900,,\nG,C,,nail,0.4,,,\n",
    ),
    ("service.csv", "customers,distance,share\ncity|D,400,50%\n*,,0.2\n"),
    (
        "case.toml",
        "distance_unit = \"mi\"\ncircuity = 1.2\ncarbon_price = 2\nemissions_limit = 500\nbudget = -5\n",
    ),
];

/// Periods as rows and as columns, stock, lifetimes and growth.
const TIMED: [(&str, &str); 9] = [
    ("periods.csv", "period,discount_factor\n2027,1\n2028,90%\n2029,0.8\n"),
    ("scenarios.csv", "scenario,probability\nlow,0.25\nboom,0.75\n"),
    (
        "suppliers.csv",
        "supplier,period,supply,reliability,fixed_cost\nS,,50,0.9,\nS,2029,20,0.5,3\n",
    ),
    (
        "facilities.csv",
        "facility,product,period,fixed_cost 2027,fixed_cost,capacity,reliability,holding_cost,min_stock,initial_stock,\
         storage_capacity\nF,,,4,5,30,0.9,,,,25\nF,nail,,,,,,1,2,6,\nG,,,,7,inf,,,,,\nG,ore,2028,,,,,2,,,\n",
    ),
    (
        "customers.csv",
        "customer,product,scenario,2027,2028,2029,shortage_cost\nC,nail,,1,2,3,9\nC,ore,boom,,5,7,\n",
    ),
    (
        "arcs.csv",
        "from,to,period,cost,min_flow\nS,facilities,,1,\nF,C,,2,\nG,C,2028,3,1\nG,C,2029,4,\n",
    ),
    ("rules.csv", "facilities,period,min,max\n*,2027,,1\nF,,1,\n"),
    ("service.csv", "customers,period,share\n*,,0.1\n*,2029,0.3\n"),
    (
        "case.toml",
        "[[distribution]]\nof = \"demand\"\nshape = \"normal\"\nrelative = true\nsd = 0.1\ngrowth = 0.05\n\
         period_correlation = 0.7\nperiods = [2028, 2029]\n",
    ),
];

/// Every key of a source block, and tables in several parts.
const MAPPED: [(&str, &str); 8] = [
    (
        "nodes.csv",
        "Network\nid;type;net;lat;lon\nS;mill;9,5;50;3\nF;plant;0;48;2\nC;shop;-4;44;1\n",
    ),
    (
        "sales.csv",
        "no,client,sku,qty,state\n1,K-C,nail,2,ok\n2,K-C,nail,3,ok\n3,K-D,bolt,1,ok\n4,K-D,bolt,8,void\n",
    ),
    ("plan.csv", ",nail,,bolt,\n,low,boom,low,boom\nE,1,2,3,4\n"),
    ("sizes.csv", "x,site,cap small,cap large,Total\n1,F,5,9,14\n2,G,6,,6\n"),
    ("legs.csv", "F,C,1\nG,D,2\nG,E,2\nS,F,3\nS,G,1\n"),
    ("distances.csv", ",C,D,F\nF,10,20,0\nG,30,40,5\n"),
    ("scenarios.csv", "scenario,probability\nlow,0.25\nboom,0.75\n"),
    (
        "case.toml",
        r#"ignore = ["old*"]
[[source]]
table = "suppliers"
file = "nodes.csv"
header_row = 2
columns = { total_supply = "net" }
keep = { net = { above = 0 }, type = ["mill", "mine*"] }
scale = { total_supply = 10 }
[[source]]
table = "customers"
file = "sales.csv"
skip = { state = "void" }
values = { customer = { "K-*" = "*" } }
sum = "demand"
[[source]]
table = "customers"
file = "plan.csv"
unfold = { by = ["product", "scenario"] }
add = "demand"
[[source]]
table = "facilities"
file = "sizes.csv"
range = "B1:E"
unfold = { by = "size", value = "capacity", columns = "cap *" }
ignore = "Total"
[[source]]
table = "facilities"
file = "legs.csv"
header_row = 0
names = { in = "A", also_in = "B" }
set = { fixed_cost = 7 }
[[source]]
table = "arcs"
file = "legs.csv"
header_row = 0
columns = { from = "A", to = "B", cost = "C" }
hidden = "read"
[[source]]
table = "arcs"
set = { from = "facilities", to = "customers", cost = 0.5 }
add = "cost"
"#,
    ),
];

type Folder = Vec<(String, Vec<u8>)>;

/// A change to a packed file only breaks its checksum, so an .ods is changed as XML and packed afterwards.
fn unpacked_content(ods: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(ods)).unwrap();
    std::io::read_to_string(archive.by_name("content.xml").unwrap())
        .unwrap()
        .into_bytes()
}

fn packed(content: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file("content.xml", zip::write::SimpleFileOptions::default())
        .unwrap();
    archive.write_all(content).unwrap();
    archive.finish().unwrap().into_inner()
}

fn seeds(scratch: &Path) -> Vec<Folder> {
    let of = |CaseFiles(files)| {
        files
            .into_iter()
            .map(|(name, text)| (name, text.into_bytes()))
            .collect()
    };
    let book = scratch.join("book.xlsx");
    Example::Starter.files().save(&book).unwrap();
    let texts = |files: &[(&str, &str)]| {
        files
            .iter()
            .map(|&(name, text)| (name.to_owned(), text.into()))
            .collect()
    };
    let workbook = vec![("book.xlsx".to_owned(), fs::read(book).unwrap())];
    vec![
        of(Example::Starter.files()),
        of(Example::WineSampled.files()),
        texts(&WIDE),
        texts(&WIDE),
        texts(&FULL),
        texts(&FULL),
        texts(&TIMED),
        texts(&TIMED),
        texts(&MAPPED),
        texts(&MAPPED),
        texts(&MAPPED),
        of(Example::Importer.files()),
        of(Example::Recycler.files()),
        texts(&SHIPPED),
        texts(&SHIPPED),
        texts(&DATED),
        texts(&DATED),
        texts(&DATED),
        workbook,
        vec![(
            "book.xls".to_owned(),
            include_bytes!("../../tests/fixtures/workbooks/looks.xls").to_vec(),
        )],
        vec![(
            "book.ods".to_owned(),
            unpacked_content(include_bytes!("../../tests/fixtures/workbooks/looks.ods")),
        )],
    ]
}

fn mutate(bytes: &mut Vec<u8>, random: &mut ChaCha8Rng) {
    let start = random.random_range(0..=bytes.len());
    let cell_end = start
        + bytes[start..]
            .iter()
            .take_while(|byte| !b",;\t\n".contains(byte))
            .count();
    let span_end = bytes.len().min(start + random.random_range(0..40));
    let pieces: Vec<&str> = PIECES.split('~').collect();
    let piece = pieces.choose(random).unwrap().as_bytes().to_vec();
    let elsewhere = random.random_range(0..=bytes.len());
    let (range, replacement) = match random.random_range(0..12) {
        0 => (start..bytes.len(), Vec::new()),
        1 => (start..span_end, Vec::new()),
        2 => (elsewhere..elsewhere, bytes[start..span_end].to_vec()),
        3 => (start..bytes.len().min(start + 1), vec![random.random()]),
        4 | 5 => (start..cell_end, Vec::new()),
        6..9 => (start..cell_end, piece),
        _ => (start..start, piece),
    };
    bytes.splice(range, replacement);
}

/// Every field of a case, with each parameter spelled out by product, period and economy. It owes nothing to the
/// writer, so it shows a column that the writer drops.
fn meaning(case: &Case) -> String {
    let extent = Extent {
        products: case.products.len(),
        periods: case.periods.len(),
        economies: case.economies.len(),
    };
    let spelled_out = |values: &Varying, are_labels: bool| {
        Varying::tabulate(extent, |product, when| {
            let value = values.stated(product, when)? + 0.0;
            // A label's number depends on the order of the rows, so it is replaced by one that its text gives.
            let of_text = || {
                case.label(value)
                    .bytes()
                    .fold(0.0, |hash, byte| (hash * 257.0 + f64::from(byte)) % 1e12)
            };
            Some(if are_labels && value >= 0.0 { of_text() } else { value })
        })
    };
    let mut comparable = Case {
        fingerprint: Default::default(),
        remarks: Default::default(),
        labels: Default::default(),
        scenarios: case.scenarios.clone(),
        ..case.over(
            case.economies.clone(),
            |economy| economy,
            |_, column, values| spelled_out(values, column.holds == Holds::Label),
        )
    };
    let all_words = (comparable.suppliers.iter_mut().map(|it| &mut it.words))
        .chain(comparable.facilities.iter_mut().map(|it| &mut it.words))
        .chain(comparable.sizes.iter_mut().map(|it| &mut it.words))
        .chain(comparable.processes.iter_mut().map(|it| &mut it.words))
        .chain(comparable.lanes.iter_mut().map(|it| &mut it.words));
    for words in all_words {
        for (column, table) in words.clone().iter() {
            words.set(column, spelled_out(table, true));
        }
    }
    // This says how the rows were written, as the origin does, and a written case names both ends of each lane.
    for lane in &mut comparable.lanes {
        lane.is_quoted_for = [false; 2];
    }
    format!("{comparable:#?}")
}

fn assert_round_trip(case: &Case) {
    let CaseFiles(written) = CaseFiles::of(case).unwrap();
    let read = Case::from_tables(written.iter().map(|(name, text)| (name.as_str(), text.as_str()))).unwrap();
    let before = meaning(case);
    let after = meaning(&read);
    let first_difference = before
        .lines()
        .zip(after.lines())
        .find(|(before, after)| before != after);
    assert_eq!(first_difference, None, "{written:#?}");
    let CaseFiles(written_again) = CaseFiles::of(&read).unwrap();
    assert_eq!(written_again, written);
}

/// This fills every column itself, so that a new one is tried although no seed of the fuzzer holds it.
#[test]
fn every_parameter_survives_being_written() {
    assert_round_trip(&Case::from_tables(TIMED).unwrap());
    assert_round_trip(&Case::from_tables(MAPPED).unwrap());
    assert_round_trip(&Case::from_tables(SHIPPED).unwrap());
    assert_round_trip(&Case::from_tables(DATED).unwrap());
    let case = Case::from_tables(FULL.into_iter().chain([TIMED[0]])).unwrap();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut filled = case.over(
        case.economies.clone(),
        |economy| economy,
        |_, column, _| {
            let count = |varies: bool, count: usize| if varies { count } else { 1 };
            let extent = Extent {
                products: count(column.by_product, case.products.len()),
                periods: count(column.by_period, case.periods.len()),
                economies: count(column.by_scenario, case.economies.len()),
            };
            Varying::tabulate(extent, |_, _| {
                let value: f64 = random.random_range(0.1..0.9);
                Some(if column.is_numeric() { value } else { value.round() })
            })
        },
    );
    for lane in &mut filled.lanes {
        lane.length = lane.distance.greatest();
        lane.max_distance = Varying::constant(1.0);
    }
    filled.settle();
    filled.list_scenarios().unwrap();
    assert_round_trip(&filled);
}

/// A seed with a few mutations. Where it has source blocks, most of those are in its case.toml.
fn mutated(seeds: &[Folder], random: &mut ChaCha8Rng) -> Folder {
    let mut files = seeds.choose(random).unwrap().clone();
    let has_blocks = files
        .last()
        .is_some_and(|(_, bytes)| String::from_utf8_lossy(bytes).contains("[[source]]"));
    for _ in 0..random.random_range(1..4) {
        let index = if has_blocks && random.random() {
            files.len() - 1
        } else {
            random.random_range(0..files.len())
        };
        let (_, bytes) = &mut files[index];
        mutate(bytes, random);
    }
    files
}

fn write(files: &Folder, folder: &Path) {
    fs::create_dir(folder).unwrap();
    for (name, bytes) in files {
        let content = if name.ends_with(".ods") {
            packed(bytes)
        } else {
            bytes.clone()
        };
        fs::write(folder.join(name), content).unwrap();
    }
}

/// Puts a folder through every reader, and says whether it is accepted as a case.
fn is_accepted(folder: &Path, seed: u64) -> bool {
    drop(read_comparisons(&super::TableInput::file(
        folder.join("comparisons.csv"),
    )));
    if let Ok(draft) = draft_settings(folder) {
        draft.text.parse::<toml::Table>().unwrap();
    }
    match Case::load(folder) {
        Ok(case) => assert_round_trip(&case),
        Err(error) => {
            assert!(!error.to_string().is_empty());
            return false;
        }
    }
    if let Ok(sample) = Sampler::load(folder, &[]).unwrap().draw(2, seed) {
        assert_round_trip(&sample);
    }
    true
}

#[test]
fn mutated_cases_are_read_or_refused() {
    let runs = std::env::var("SCDGEN_FUZZ_RUNS").map_or(300, |runs| runs.parse().unwrap());
    let scratch = tempfile::tempdir().unwrap();
    let seeds = seeds(scratch.path());
    let folder = scratch.path().join("case");
    let mut accepted = 0;
    for run in 0..runs {
        let files = mutated(&seeds, &mut ChaCha8Rng::seed_from_u64(run));
        write(&files, &folder);
        let Ok(is_accepted) = std::panic::catch_unwind(|| is_accepted(&folder, run)) else {
            let texts: Vec<String> = files
                .iter()
                .map(|(name, bytes)| format!("{name}\n{}", String::from_utf8_lossy(bytes)))
                .collect();
            panic!("run {run}:\n{}", texts.join("\n"));
        };
        accepted += u64::from(is_accepted);
        fs::remove_dir_all(&folder).unwrap();
    }
    assert!(
        accepted > runs / 20,
        "only {accepted} cases got through the whole reader"
    );
}
